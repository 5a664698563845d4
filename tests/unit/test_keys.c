/* The parts' lists of keys are right. Sweeps compute a trial once for all the values of a key that
 * it does not use, so such a key must change no bit. A key that is used must matter somewhere. */
#include "policy/exploration/exploration.h"
#include "policy/method.h"
#include "policy/rules/rule.h"
#include "rig.h"
#include "scratch.h"

enum { MOST_KEYS = 128 };

#define SMALL                                                                                   \
    "horizon=40 degree=2 data.features=2 report.holdout=10 schedule.period=6 training.steps=4 " \
    "training.batch=8 training.hidden=8 training.trees=2 training.warm_start=6 "
#define TIGHT "problem.items=5 resources.count=2 resources.upper=4 "

/* Between them, these meet and fail each condition under which a key has an effect. */
static const char *const SETTINGS[] = {
    TIGHT "degree=6 resources.upper=30",
    TIGHT "resources.mode=soft duals.step=theory schedule.beta=1.5 training.epochs=1",
    PATH "problem.rows=2 problem.columns=3 resources.mode=hard duals.step=0.05",
    "problem.items=5 resources.count=2",
};

/* A forest ignores the scale of a feature, until it spans more than a float holds.
 */
#define WIDE_LOG                                                                          \
    "data.kind=csv data.file=log.csv data.order=file data.features=[x] data.reward=[r*] " \
    "problem.accept=1 training.standardize=never"

#define ITEM_LOG                                                                           \
    "data.kind=csv data.file=items.csv data.round=round data.item=item data.features=[x] " \
    "data.reward=[r] problem.accept=1"

static int write_logs(void **state) {
    if (enter_scratch_folder(state) != 0)
        return 1;
    FILE *file = create_file("log.csv");
    uint64_t seed = 1;
    fputs("x,r1,r2\n", file);
    for (int round = 0; round < 50; round++) {
        const double x = draw(&seed, 0, 1);
        fprintf(file, "%g,%g,%g\n", round == 1 ? 1e9 : x, x, draw(&seed, 0.4, 0.6));
    }
    if (fclose(file) != 0)
        return 1;
    file = create_file("items.csv");
    fputs("round,item,x,r\n", file);
    for (int row = 0; row < 100; row++)
        fprintf(file, "%d,%d,%g,%g\n", row / 2, row % 2, draw(&seed, 0, 1),
                draw(&seed, 0, 1) + row % 2);
    return fclose(file);
}

/* Another value for each key that takes a number. A choice takes its next word, and a flag its
 * opposite. */
static const PresetKey CHANGES[] = {
    {"schedule.period", "7"},
    {"schedule.beta", "1.3"},
    {"duals.step", "0.002"},
    {"duals.scale", "0.1"},
    {"duals.gradient_bound", "500"},
    {"duals.zeta", "0.3"},
    {"duals.momentum", "0.3"},
    {"duals.integral", "0.9"},
    {"duals.derivative", "1"},
    {"duals.memory", "3"},
    {"duals.iterations", "1"},
    {"duals.caution", "200"},
    {"duals.guard", "25"},
    {"training.hidden", "20"},
    {"training.layers", "2"},
    {"training.steps", "9"},
    {"training.batch", "40"},
    {"training.epochs", "3"},
    {"training.rate", "0.2"},
    {"training.rate_decay", "5"},
    {"training.averaging", "0.9"},
    {"training.weight_decay", "20"},
    {"training.window", "4"},
    {"training.forgetting", "0.6"},
    {"training.perturbation", "3"},
    {"training.warm_start", "0"},
    {"training.samples", "5"},
    {"training.trees", "5"},
    {"training.leaf_size", "1"},
    {"training.solve_ratio", "0.1"},
    {"exploration.scale", "4"},
    {"exploration.start", "9"},
    {0},
};

static void change(Rig *rig, OptionField field) {
    Error error;
    const Option *option = field.option;
    OptionValue value = ospo_option_get(field, &rig->settings);
    if (option->type == OPTION_BOOL) {
        value.flag = !value.flag;
        ospo_option_put(field, &rig->settings, &value);
        return;
    }
    if (option->type == OPTION_CHOICE) {
        OptionWord word;
        value.choice =
            ospo_option_word(option, (size_t)value.choice + 1, &word) ? value.choice + 1 : 0;
        ospo_option_put(field, &rig->settings, &value);
        return;
    }
    const PresetKey *other = CHANGES;
    while (other->key && strcmp(other->key, option->key) != 0)
        other++;
    if (!other->key)
        fail_msg("give %s a row in CHANGES", option->key);
    assert_ok(ospo_options_set(trial_option_groups, &rig->settings, option->key, other->value,
                               &rig->arena, &error));
}

/* For each key, by its place in the table. */
typedef struct {
    const char *used[MOST_KEYS];
    bool mattered[MOST_KEYS];
} Findings;

static void try_keys(const char *settings, const char *method, Findings *findings) {
    static Transcript plain, changed;
    Rig rig;
    rig_open(&rig, SMALL "%s %s", settings, method);
    rig.trial.predictions = true;
    /* So that every way of exploring applies. */
    if (rig.settings.policy.feedback.kind == FEEDBACK_CHOSEN) {
        rig.settings.policy.problem.kind = REGION_KNAPSACK;
        rig.settings.policy.problem.accept = 1;
    }
    const TrialSettings before = rig.settings;
    const MethodKeys keys = ospo_method_keys(&before.policy);
    rig_transcribe(&rig, &plain);
    size_t at = 0;
    for (OptionWalk walk = {.group = trial_option_groups}; ospo_options_next(&walk); at++) {
        const Option *option = walk.field.option;
        assert_true(at < MOST_KEYS);
        if (!(option->flags & OPTION_METHOD) || ospo_list_has("loss policy", option->key))
            continue;
        const bool used = ospo_key_is_used(trial_option_groups, option, &before, &keys);
        if (used && findings->mattered[at])
            continue;
        change(&rig, walk.field);
        rig_transcribe(&rig, &changed);
        rig.settings = before;
        if (used) {
            findings->used[at] = option->key;
            findings->mattered[at] = !same_bits(&plain, &changed);
        } else if (!same_bits(&plain, &changed)) {
            fail_msg("%s changes a trial that does not list it: %s %s", option->key, settings,
                     method);
        }
    }
    ospo_arena_free(&rig.arena);
}

__attribute__((format(printf, 1, 2))) static void check_method(const char *format, ...) {
    char method[256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(method, sizeof method, format, arguments);
    va_end(arguments);
    Findings findings = {0};
    for (size_t at = 0; at < sizeof SETTINGS / sizeof *SETTINGS; at++)
        try_keys(SETTINGS[at], method, &findings);
    if (!strstr(method, "true_model")) {
        try_keys(WIDE_LOG, method, &findings);
        try_keys(ITEM_LOG, method, &findings);
    }
    for (size_t at = 0; at < MOST_KEYS; at++)
        if (findings.used[at] && !findings.mattered[at])
            fail_msg("%s lists %s, which never changes its trials", method, findings.used[at]);
}

static void losses_and_models_list_their_keys(void **state) {
    (void)state;
    for (size_t loss = 0; loss < LOSS_COUNT; loss++) {
        for (size_t model = 0; ospo_model_name(model); model++) {
            const char *names[] = {ospo_method_name(loss), ospo_model_name(model)};
            check_method("loss=%s model=%s training.solver=adam", names[0], names[1]);
            check_method("loss=%s model=%s training.solver=exact", names[0], names[1]);
        }
    }
}

static void benchmarks_and_rules_list_their_keys(void **state) {
    (void)state;
    for (size_t rule = 0; rig_rule_name(rule); rule++) {
        for (size_t loss = METHOD_SAA; loss < METHOD_FIRST_PRESET; loss++)
            check_method("loss=%s duals.rule=%s", ospo_method_name(loss), rig_rule_name(rule));
        for (size_t model = 0; ospo_model_name(model); model++)
            check_method("loss=ls_pred training.solver=exact model=%s duals.rule=%s",
                         ospo_model_name(model), rig_rule_name(rule));
    }
}

static void explorations_and_imputers_list_their_keys(void **state) {
    (void)state;
    for (size_t rule = 0; ospo_exploration_at(rule); rule++)
        check_method("loss=saa feedback.kind=chosen exploration.rule=%s",
                     ospo_exploration_name(rule));
    check_method("loss=saa feedback.kind=total exploration.rule=greedy");
    check_method("loss=ls_pred model=forest feedback.kind=chosen exploration.rule=greedy");
    check_method("loss=spo_plus model=linear feedback.kind=total exploration.rule=epsilon");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(losses_and_models_list_their_keys),
        cmocka_unit_test(benchmarks_and_rules_list_their_keys),
        cmocka_unit_test(explorations_and_imputers_list_their_keys),
    };
    return cmocka_run_group_tests(tests, write_logs, remove_scratch_folder);
}
