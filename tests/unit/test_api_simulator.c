/* Fed a trial's arrivals, the public API makes the simulator's decisions, bit for bit. */
#include "check.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include <ospo/ospo.h>

#include "policy/exploration/exploration.h"
#include "policy/preset.h"
#include "policy/rules/rule.h"
#include "trial/trial.h"

enum { MOST = 32 };

/* Each list of options ends with an empty one. */
typedef ospo_option Options[8];

static const Options KNAPSACK = {{"resources.count", "3"}, {"resources.upper", "20"}};
static const Options PATH = {{"problem.kind", "grid_path"},
                             {"resources.consumption", "identity"},
                             {"resources.upper", "0.6"},
                             {"resources.mode", "soft"},
                             {"utility.kind", "balance"}};

typedef struct {
    const ospo_option *problem, *method;
    size_t restore_every; /* calls; 0 for never */
    ospo_policy *policy;
    FeedbackKind feedback;
    size_t calls, rounds;
    Status status;
    Error error;
} Shadow;

/* Replaces the policy with its saved and restored self, where that is due. */
static bool move_house(Shadow *shadow, ospo_error *error) {
    if (shadow->restore_every == 0 || shadow->calls++ % shadow->restore_every != 0)
        return true;
    void *bytes = NULL;
    size_t size = 0;
    if (ospo_save(shadow->policy, &bytes, &size, error) != OSPO_OK)
        return false;
    ospo_destroy(shadow->policy);
    ospo_status status = ospo_restore(bytes, size, NULL, &shadow->policy, error);
    free(bytes);
    return status == OSPO_OK;
}

static bool same(const double *a, const double *b, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (a[i] != b[i])
            return false;
    return true;
}

/* Gives the library no more than the feedback kind shows. */
static ospo_status observe(Shadow *shadow, const RoundReport *report, ospo_error *said) {
    const Problem *problem = report->problem;
    if (shadow->feedback == FEEDBACK_TOTAL)
        return ospo_observe_total(shadow->policy, report->reward, report->consumption, said);
    double outcome[2 * MOST];
    for (size_t i = 0; i < ospo_outcome_size(problem); i++) {
        const bool seen =
            shadow->feedback == FEEDBACK_FULL || report->decision[i % problem->items] != 0;
        outcome[i] = seen ? report->arrival->outcome[i] : NAN;
    }
    const double *consumption = problem->blocks > 1 ? outcome + problem->items : NULL;
    return ospo_observe(shadow->policy, outcome, consumption, said);
}

static Status follow(void *user, const RoundReport *report, Error *error) {
    Shadow *shadow = user;
    const Problem *problem = report->problem;
    double decision[MOST], prices[MOST];
    ospo_error said = {""};
    if (!move_house(shadow, &said) || ospo_prices(shadow->policy, prices, &said) != OSPO_OK ||
        ospo_decide(shadow->policy, report->arrival->features, NULL, decision, &said) != OSPO_OK ||
        !move_house(shadow, &said))
        return FAIL(error, STATUS_FAILED, "round %zu: %s", report->round, said.message);
    if (!same(decision, report->decision, problem->items) ||
        !same(prices, report->price, problem->resources))
        return FAIL(error, STATUS_FAILED, "round %zu differs", report->round);
    ospo_status status = observe(shadow, report, &said);
    if (status != (report->counted ? OSPO_OK : OSPO_BUDGET_SPENT))
        return FAIL(error, STATUS_FAILED, "round %zu: status %d", report->round, (int)status);
    shadow->rounds++;
    return STATUS_OK;
}

static Status shadow_trial(Shadow *shadow, Arena *arena, Error *error) {
    ospo_option options[MOST] = {{"horizon", "80"}, {"training.standardize", "never"}};
    size_t count = 2;
    for (const ospo_option *option = shadow->problem; option->key; option++)
        options[count++] = *option;
    for (const ospo_option *option = shadow->method; option->key; option++)
        options[count++] = *option;

    TrialSettings settings = {0};
    TRY(ospo_options_defaults(trial_option_groups, &settings, arena, error));
    for (size_t i = 0; i < count; i++)
        TRY(ospo_options_set(trial_option_groups, &settings, options[i].key, options[i].value,
                             arena, error));
    const Preset *preset = ospo_preset_named_by(settings.policy.loss);
    if (preset)
        TRY(ospo_preset_apply(preset, trial_option_groups, &settings, arena, error));
    shadow->feedback = settings.policy.feedback.kind;
    TrialInputs inputs;
    TRY(trial_read_inputs(&settings, arena, &inputs, error));
    ospo_error said;
    if (ospo_create(options, count, NULL, &shadow->policy, &said) != OSPO_OK)
        return FAIL(error, STATUS_FAILED, "%s", said.message);
    Summary summary;
    Trial trial = {.settings = &settings, .inputs = &inputs, .observer = follow, .user = shadow};
    return trial_run(&trial, &summary, NULL, error);
}

static void *run_shadow(void *user) {
    Shadow *shadow = user;
    Arena arena = {0};
    shadow->status = shadow_trial(shadow, &arena, &shadow->error);
    ospo_destroy(shadow->policy);
    ospo_arena_free(&arena);
    return NULL;
}

static void assert_followed(const Shadow *shadow) {
    if (shadow->status != STATUS_OK)
        fail_msg("%s=%s: %s", shadow->method->key, shadow->method->value, shadow->error.message);
    assert_true(shadow->rounds > 20); /* past two updates */
}

/* With restores at an odd interval, so that they fall before and after decisions. */
static void check_method(const ospo_option *method) {
    const ospo_option *problems[] = {KNAPSACK, PATH};
    for (size_t i = 0; i < 4; i++) {
        Shadow shadow = {.problem = problems[i / 2], .method = method, .restore_every = i % 2 * 3};
        run_shadow(&shadow);
        assert_followed(&shadow);
    }
}

/* From the option table, so that a new part whose state is not saved fails here. */
static void every_loss_model_and_rule(void **state) {
    (void)state;
    const char *keys[] = {"loss", "model", "duals.rule"};
    for (size_t i = 0; i < sizeof keys / sizeof *keys; i++) {
        Error error;
        OptionField field;
        OptionWord word;
        assert_ok(ospo_options_find(trial_option_groups, keys[i], &field, &error));
        for (size_t at = 0; ospo_option_word(field.option, at, &word); at++) {
            const char *loss = strcmp(word.text, "forest") == 0 ? "loss" : NULL;
            const bool plans =
                i == 2 && ospo_rule_at(at)->needs_forecast; /* see test_baselines.c */
            if (!plans && !ospo_list_has("true_model hindsight", word.text))
                check_method((Options){{keys[i], word.text}, {loss, "ls_pred"}});
        }
    }
}

static void settings_that_keep_state(void **state) {
    (void)state;
    check_method((Options){{"schedule.beta", "1.5"}, {"duals.step", "theory"}});
    check_method((Options){{"training.window", "25"}, {"training.averaging", "0.5"}});
    check_method((Options){{"training.forgetting", "0.9"}, {"model", "mlp"}});
    check_method((Options){{"training.epochs", "2"}, {"seed", "7"}});
    check_method((Options){{"training.solver", "exact"}, {"loss", "ls_pred"}});
    check_method((Options){{"duals.guard", "1"}});
}

static void partial_feedback(void **state) {
    (void)state;
    for (size_t at = 0; at < 2; at++) {
        const ospo_option kind = {"feedback.kind", at ? "total" : "chosen"};
        for (size_t rule = 0; ospo_exploration_at(rule); rule++)
            if (!ospo_exploration_at(rule)->picks_one)
                check_method((Options){{"exploration.rule", ospo_exploration_name(rule)}, kind});
        check_method((Options){{"loss", "tuned"}, kind});
        check_method((Options){{"loss", "saa"}, {"duals.rule", "resolve"}, kind});
        check_method((Options){{"model", "forest"}, {"loss", "ls_pred"}, kind});
        check_method((Options){{"training.solver", "exact"},
                               {"loss", "ls_pred"},
                               {"training.window", "25"},
                               {"duals.rule", "resolve"},
                               kind});
    }
}

static void two_threads_do_not_disturb_each_other(void **state) {
    (void)state;
    static const Options methods[] = {{{"model", "mlp"}, {"schedule.period", "1"}, {"seed", "1"}},
                                      {{"model", "mlp"}, {"schedule.period", "1"}, {"seed", "2"}}};
    for (int repeat = 0; repeat < 4; repeat++) {
        Shadow shadows[] = {{.problem = KNAPSACK, .method = methods[0]},
                            {.problem = repeat % 2 ? PATH : KNAPSACK, .method = methods[1]}};
        pthread_t threads[2];
        for (int i = 0; i < 2; i++)
            assert_int_equal(pthread_create(&threads[i], NULL, run_shadow, &shadows[i]), 0);
        for (int i = 0; i < 2; i++)
            assert_int_equal(pthread_join(threads[i], NULL), 0);
        for (int i = 0; i < 2; i++)
            assert_followed(&shadows[i]);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_loss_model_and_rule),
        cmocka_unit_test(settings_that_keep_state),
        cmocka_unit_test(partial_feedback),
        cmocka_unit_test(two_threads_do_not_disturb_each_other),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
