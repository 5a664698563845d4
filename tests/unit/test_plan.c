#include "check.h"

#include <string.h>

#include "learn/models/model.h"
#include "policy/method.h"
#include "sweep/block.h"
#include "sweep/check.h"
#include "sweep/columns.h"
#include "sweep/config/config.h"
#include "sweep/differences.h"
#include "sweep/match.h"

static Arena arena;
static Error error;

static int tear_down(void **state) {
    (void)state;
    ospo_arena_free(&arena);
    return 0;
}

static Plan *parse(const char *yaml) {
    Plan *plan = NULL;
    assert_ok(
        plan_parse("/a/test.yaml", (Blob){yaml, strlen(yaml)}, (Names){0}, &arena, &plan, &error));
    return plan;
}

static Plan *restored(Plan *plan) {
    const char *yaml = NULL;
    Plan *copy = NULL;
    assert_ok(plan_dump(plan, &arena, &yaml, &error));
    assert_ok(plan_restore("dump", yaml, (Names){0}, &arena, &copy, &error));
    assert_ok(plan_find_used_keys(copy, &error));
    return copy;
}

static PlanMatch *match_of(const Plan *before, const Plan *after) {
    PlanMatch *match = NULL;
    assert_ok(plan_match_create(before, after, &arena, &match, &error));
    return match;
}

static PlanSize checked(Plan *plan) {
    TrialInputs *inputs = NULL;
    PlanSize size;
    assert_ok(plan_read_inputs(plan, &inputs, &error));
    assert_ok(plan_check(plan, inputs, &size, &error));
    return size;
}

/* A mistake in a table would otherwise show only when someone used that key. */
static void every_row_of_the_tables_is_sound(void **state) {
    (void)state;
    const OptionGroup *groups = NULL;
    assert_ok(config_options(&arena, &groups, &error));
    for (const OptionGroup *group = groups; group->options; group++) {
        for (const Option *option = group->options; option->key; option++) {
            OptionField field;
            assert_ok(ospo_options_find(groups, option->key, &field, &error));
            assert_ptr_equal(field.option, option);
            assert_non_null(option->help);
            for (const char *at = option->used; at; at = strchr(at + 1, ' ')) {
                const Option subject = {.when = at + (*at == ' ')};
                assert_non_null(ospo_option_condition(groups, &subject).option);
            }
            if (!option->when)
                continue;
            const Option *condition = ospo_option_condition(groups, option).option;
            assert_non_null(condition);
            const Option needed = {.words = strchr(option->when, '=') + 1};
            OptionWord word;
            for (size_t at = 0; ospo_option_word(&needed, at, &word); at++) {
                OptionValue value;
                assert_ok(ospo_option_read(condition, &(Value){.text = word.text}, &arena, &value,
                                           &error));
                assert_true(ospo_option_condition_holds(option, condition, &value));
            }
        }
    }
}

static void trials_follow_plan_order(void **state) {
    (void)state;
    const Plan *plan = parse("sweep:\n  seed: [9, 1..2]\n  training.rate: [0.5, 0.25]\n"
                             "  model: [mlp, linear]\n  loss: [saa, ls_pred]\n"
                             "  duals: {step: [theory, 0.1]}\n  horizon: [20, 10]\n");
    static const char *const methods[][2] = {
        {"saa", "none"}, {"ls_pred", "mlp"}, {"ls_pred", "linear"}};
    static const int64_t seeds[] = {9, 1, 2};
    assert_string_equal(plan->blocks[0].base.name, "test");
    assert_int_equal(plan_column_count(plan), 8);
    assert_string_equal(plan_column(plan, 6).name, "duals.step");
    assert_int_equal(plan_column(plan, 6).type, PLAN_TEXT);
    assert_int_equal(plan_column(plan, 6).width, strlen("theory"));
    assert_int_equal(plan_column(plan, 7).type, PLAN_REAL);
    size_t trial = 0;
    for (int slow = 0; slow < 8; slow++) {
        for (int method = 0; method < 3; method++) {
            for (int seed = 0; seed < 3; seed++, trial++) {
                TrialSettings settings = plan_settings(plan, trial);
                const PolicySettings *policy = &settings.policy;
                assert_near(policy->horizon.number, slow & 4 ? 10 : 20, 0);
                assert_int_equal(policy->duals.step.word == 0, (slow & 2) != 0);
                assert_near(policy->learn.rate.number, slow & 1 ? 0.25 : 0.5, 0);
                assert_string_equal(ospo_method_name((size_t)policy->loss), methods[method][0]);
                assert_string_equal(ospo_model_name((size_t)policy->learn.model),
                                    method == 1 ? "mlp" : "linear");
                assert_int_equal(policy->seed, seeds[seed]);
                assert_int_equal(plan_value(plan, trial, 0).integer, slow & 4 ? 10 : 20);
                assert_string_equal(plan_value(plan, trial, 4).text, methods[method][1]);
                assert_int_equal(plan_value(plan, trial, 5).integer, seeds[seed]);
                assert_string_equal(plan_value(plan, trial, 6).text, slow & 2 ? "0.1" : "theory");
                assert_near(plan_value(plan, trial, 7).real, policy->learn.rate.number, 0);
            }
        }
    }
    assert_int_equal(plan_trial_count(plan), trial);
}

static void memory_does_not_grow_with_the_trials(void **state) {
    (void)state;
    parse("sweep: {seed: 1..2, horizon: 1..2}");
    size_t small = arena.used;
    const Plan *plan = parse("sweep: {seed: 1..10_000_000, horizon: 1..10}");
    assert_at_most((double)(arena.used - small), (double)small + 1000);
    const TrialSettings settings = plan_settings(plan, 99999999);
    assert_int_equal(settings.policy.seed, 10000000);
    assert_near(settings.policy.horizon.number, 10, 0);
}

/* Each axis is left out, or has some of its values from a random start. */
static Plan *random_plan(uint64_t *seed) {
    static const char *const axes[][4] = {
        {"horizon", "auto", "11", "12"},      {"seed", "1", "2", "3"},
        {"loss", "spo_plus", "saa", "tuned"}, {"model", "linear", "mlp", NULL},
        {"duals.step", "adaptive", "1", "2"}, {"training.batch", "32", "33", "31"},
    };
    static const char *const sets[] = {
        "", "", "methods: {a: {}, b: {loss: tuned, training.batch: [31, 32]}}\n",
        "cases: {c: {horizon: 11}, d: {}}\nmethods: {a: {model: mlp, duals.step: 1}}\n"};
    Text yaml = {.arena = &arena};
    ospo_text_format(&yaml, "resources.upper: 1\n%ssweep:\n", sets[(int)draw(seed, 0, 4)]);
    for (size_t k = 0; k < sizeof axes / sizeof *axes; k++) {
        int most = axes[k][3] ? 3 : 2;
        int count = (int)draw(seed, 0, most + 1), start = (int)draw(seed, 0, most);
        if (count)
            ospo_text_format(&yaml, "  %s:\n", axes[k][0]);
        for (int at = 0; at < count; at++)
            ospo_text_format(&yaml, "  - %s\n", axes[k][1 + (start + at) % most]);
    }
    return parse(ospo_text_string(&yaml));
}

/* By what docs/method.md says that each of these methods reads. */
static bool same_trial(const Plan *one, size_t left, const Plan *other, size_t right) {
    TrialSettings was = plan_settings(one, left);
    TrialSettings now = plan_settings(other, right);
    const PolicySettings *a = &was.policy, *b = &now.policy;
    const bool trains = a->loss != METHOD_SAA, steps = a->loss != LOSS_log_link;
    return a->horizon.number == b->horizon.number && a->seed == b->seed && a->loss == b->loss &&
           (!steps || a->duals.step.number == b->duals.step.number) &&
           (!trains || (a->learn.batch == b->learn.batch && a->learn.model == b->learn.model));
}

static void growth_agrees_with_a_search_of_all_trials(void **state) {
    uint64_t seed = 7;
    size_t kept = 0, dropped = 0;
    for (int round = 0; round < 200; round++) {
        Plan *first = random_plan(&seed), *before = restored(first), *after = random_plan(&seed);
        assert_true(plan_match_is_identity(match_of(before, first)));
        PlanMatch *match = match_of(before, after);
        for (size_t trial = 0; trial < plan_trial_count(before); trial++) {
            assert_true(same_trial(before, trial, first, trial));
            bool exists = false;
            for (size_t other = 0; !exists && other < plan_trial_count(after); other++)
                exists = same_trial(first, trial, after, other);
            const size_t found = plan_match_find(match, trial);
            assert_int_equal(found != PLAN_NO_TRIAL, exists);
            assert_true(!exists || same_trial(first, trial, after, found));
            assert_true(found == trial || !plan_match_is_identity(match));
            *(exists ? &kept : &dropped) += 1;
        }
        tear_down(state);
    }
    assert_true(kept > 100 && dropped > 100);
}

static void repeats_agree_with_a_search_of_all_cells(void **state) {
    uint64_t seed = 11;
    size_t repeats = 0;
    for (int round = 0; round < 40; round++) {
        Plan *plan = random_plan(&seed);
        const PlanSize size = checked(plan);
        const size_t seeds = plan_seed_count(plan);
        for (size_t cell = 0; cell < plan_cell_count(plan); cell++) {
            size_t first = 0;
            while (!same_trial(plan, first * seeds, plan, cell * seeds))
                first++;
            assert_int_equal(size.cells[cell].original, first);
            repeats += first != cell;
        }
        tear_down(state);
    }
    assert_true(repeats > 100);
}

static void differences_name_the_keys_of_the_trials_asked_about(void **state) {
    (void)state;
    Differences *differences = NULL;
    assert_ok(
        differences_create(parse("name: a\nsweep: {seed: 1..40}"),
                           parse("name: b\ntraining: {rate: 3e-3, trees: 5}\nsweep: {seed: 1..30}"),
                           &arena, &differences, &error));
    Text text = {.arena = &arena};
    differences_note(differences, 0);
    differences_describe(differences, &text);
    assert_string_equal(ospo_text_string(&text), "training.rate (was 0.01, now 0.003)");
    ospo_text_clear(&text);
    differences_note(differences, 35);
    differences_describe(differences, &text);
    assert_string_equal(ospo_text_string(&text),
                        "seed (was 36, now 1..30); training.rate (was 0.01, now 0.003)");
}

static void what_has_no_bearing_on_a_trial_does_not_unmatch_it(void **state) {
    (void)state;
    Plan *older = NULL;
    assert_ok(
        plan_restore("old", "name: a\nsweep: {seed: 1..3}", (Names){0}, &arena, &older, &error));
    assert_ok(plan_find_used_keys(older, &error));
    assert_true(
        plan_match_is_identity(match_of(older, parse("name: b\nsweep: {seed: [1, 2, 3]}"))));
    const Plan *wider =
        parse("problem.rows: 7\nsweep: {problem.kind: [grid_path, knapsack], seed: 1..3}");
    assert_int_equal(plan_match_find(match_of(older, wider), 2), 5);
    const Plan *here = parse("data: {kind: csv, file: log.csv}");
    assert_true(
        plan_match_is_identity(match_of(here, parse("data: {kind: csv, file: /b/log.csv}"))));
}

static void trials_share_inputs_unless_an_input_key_differs(void **state) {
    (void)state;
    const Plan *plan =
        parse("data.kind: csv\nsweep: {data.file: [a, b, c], data.features: [[x], [y]],"
              " horizon: [1, 2], duals.scale: [1, 2], seed: 1..2}");
    assert_int_equal(plan_input_count(plan), 6);
    for (size_t trial = 0; trial < plan_trial_count(plan); trial++) {
        size_t input = plan_input_of(plan, trial);
        const TrialSettings own = plan_settings(plan, trial);
        const TrialSettings reader = plan_settings(plan, plan_input_trial(plan, input));
        assert_in_range(input, 0, 5);
        assert_string_equal(own.data.file, reader.data.file);
        assert_string_equal(own.policy.features.names.names[0],
                            reader.policy.features.names.names[0]);
        assert_int_equal(plan_value(plan, trial, 1).integer, 0);
    }
}

static void the_check_resolves_auto_and_sizes_the_sweep(void **state) {
    (void)state;
    Plan *plan = parse("resources.upper: 20\nreport.trace_points: all\n"
                       "sweep: {horizon: [50, auto], resources.count: [4, 2], seed: 1..3}");
    PlanSize size = checked(plan);
    assert_int_equal(size.horizon, 1000);
    assert_int_equal(size.resources, 4);
    assert_int_equal(size.trace_points, 1000);
    assert_int_equal(size.cells[1].trace_points, 50);
    assert_true(size.cells[0].seconds < size.cells[2].seconds);
    assert_int_equal(plan_value(plan, 6, 0).integer, 1000);
    assert_int_equal(plan_value(restored(plan), 6, 0).integer, 1000);
}

int main(void) {
#define TEST(name) cmocka_unit_test_teardown(name, tear_down)
    const struct CMUnitTest tests[] = {
        TEST(every_row_of_the_tables_is_sound),
        TEST(trials_follow_plan_order),
        TEST(memory_does_not_grow_with_the_trials),
        TEST(growth_agrees_with_a_search_of_all_trials),
        TEST(repeats_agree_with_a_search_of_all_cells),
        TEST(differences_name_the_keys_of_the_trials_asked_about),
        TEST(what_has_no_bearing_on_a_trial_does_not_unmatch_it),
        TEST(trials_share_inputs_unless_an_input_key_differs),
        TEST(the_check_resolves_auto_and_sizes_the_sweep),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
