/* Sizes, refusals, and the arithmetic of outcomes. */
#include "problems.h"

static const ProblemInputs no_log = {0};

static void check_sizes(ProblemInputs inputs, const char *settings, size_t items, size_t resources,
                        size_t blocks, bool hard) {
    Built built = {.inputs = inputs};
    const Problem *problem = build(&built, "%s", settings);
    assert_int_equal(problem->items, items);
    assert_int_equal(problem->resources, resources);
    assert_int_equal(problem->blocks, blocks);
    assert_int_equal(problem->hard, hard);
    ospo_arena_free(&built.arena);
}

static void sizes_are_inferred(void **state) {
    (void)state;
    check_sizes(no_log, "", 10, 0, 1, false);
    check_sizes(no_log, "resources.count=2", 10, 2, 3, false);
    check_sizes(no_log, "resources.upper=20", 10, 1, 2, true);
    check_sizes(no_log, "resources.count=3 resources.upper=20", 10, 3, 4, true);
    check_sizes(no_log, "resources.upper=9 resources.lower=[0,-1]", 10, 2, 3, true);
    check_sizes(no_log, "resources.matrix=[[1,1,1,1]] resources.limits=5", 10, 4, 5, true);
    check_sizes(no_log, "utility.kind=piecewise_linear utility.slopes=[[1],[2]]", 10, 2, 3, false);
    check_sizes(no_log,
                "problem.kind=grid_path resources.consumption=identity resources.upper=0.6 "
                "resources.mode=soft",
                24, 24, 1, false);
    ProblemInputs log = {.from_log = true, .items = 7, .resources = 2};
    check_sizes(log, "resources.upper=20", 7, 2, 3, true);
    log.resources = 0;
    check_sizes(log, "resources.consumption=identity", 7, 7, 1, false);
}

static void contradictions_with_a_log_are_refused(void **state) {
    (void)state;
    ProblemInputs log = {.from_log = true, .items = 7, .resources = 2};
    assert_refused(log, "problem.items=8", "problem.items", "8 items, but the log has 7");
    assert_refused(log, "problem.kind=grid_path", "problem.kind", "24 items, but the log has 7");
    assert_refused(log, "resources.count=3", "resources.count", "data.consumption gives 2");
    assert_refused(log, "resources.consumption=identity", "resources.consumption", "left out");
    log.resources = 0;
    assert_refused(log, "resources.upper=3", "resources.upper", "gives no resources");
}

static void bad_settings_are_refused_with_their_key(void **state) {
    (void)state;
    static const char *const cases[][3] = {
        {"problem.accept=11", "problem.accept", "more than the 10 items"},
        {"problem.kind=lp", "problem.kind", "needs problem.file"},
        {"problem.kind=grid_path problem.rows=1 problem.columns=1", "problem.rows", "0 edges"},
        {"problem.kind=grid_path problem.rows=1e6 problem.columns=1e6", "problem.rows", "1000000"},
        {"resources.count=3 resources.upper=[1,2]", "resources.upper", "resources.count gives 3"},
        {"resources.count=3 resources.consumption=identity", "resources.count", "gives 10"},
        {"resources.count=0 resources.radius=1", "resources.radius", "gives no resources"},
        {"resources.lower=2 resources.upper=1", "resources.lower", "empty"},
        {"resources.upper=-1", "resources.mode", "needs 0 in the resource set"},
        {"resources.radius=1 resources.center=2", "resources.mode", "needs 0"},
        {"resources.matrix=[[1,1]] resources.limits=-1", "resources.mode", "needs 0"},
        {"resources.center=2", "resources.center", "needs resources.radius"},
        {"resources.radius=1 resources.upper=1", "resources.radius", "cannot also"},
        {"resources.limits=1", "resources.limits", "needs resources.matrix"},
        {"resources.matrix=[[1,1]]", "resources.matrix", "needs resources.limits"},
        {"resources.matrix=[[1,1]] resources.limits=[1,2]", "resources.limits", "has 1 row"},
        {"resources.matrix=[[1,1],[0,0]] resources.limits=1", "resources.matrix", "row 2"},
        {"resources.matrix=[[1,1]] resources.limits=1 resources.lower=0.6", "resources.limits",
         "empty"},
        {"resources.matrix=[[1,2],[-1,-2]] resources.limits=[1,-1.000001]", "resources.limits",
         "empty"},
        {"utility.kind=balance", "utility.kind", "no resources"},
        {"utility.kind=leftover resources.upper=1", "utility.kind", "needs utility.prices"},
        {"utility.kind=leftover utility.prices=1", "utility.prices", "no upper bound"},
        {"utility.kind=piecewise_linear utility.slopes=[2,1]", "utility.slopes", "one more"},
        {"utility.kind=piecewise_linear utility.slopes=[1,2] utility.breakpoints=1",
         "utility.slopes", "concave"},
        {"utility.kind=piecewise_linear utility.slopes=[3,2,1] utility.breakpoints=[1,1]",
         "utility.breakpoints", "must rise"},
    };
    for (size_t at = 0; at < sizeof cases / sizeof *cases; at++)
        assert_refused(no_log, cases[at][0], cases[at][1], cases[at][2]);
}

/* Small integers make every sum exact. */
static void check_outcome(const Problem *problem, uint64_t *seed) {
    size_t d = problem->items, m = problem->resources;
    double outcome[11 * 5], price[10], decision[5], cost[5], used[10];
    for (size_t at = 0; at < sizeof outcome / sizeof *outcome; at++)
        price[at % 10] = decision[at % 5] = outcome[at] = floor(draw(seed, -9, 9));
    ospo_problem_cost(problem, outcome, price, cost);
    double reward = ospo_problem_apply(problem, outcome, decision, used);
    for (size_t j = 0; j < d; j++) {
        reward -= outcome[j] * decision[j];
        for (size_t k = 0; k < m; k++) {
            double entry = ospo_is_identity(problem) ? j == k : outcome[(1 + k) * d + j];
            cost[j] += entry * price[k];
            used[k] -= entry * decision[j];
        }
        assert_near(cost[j], outcome[j], 0);
    }
    assert_near(reward, 0, 0);
    for (size_t k = 0; k < m; k++)
        assert_near(used[k], 0, 0);
}

static void cost_and_apply_match_their_formulas(void **state) {
    (void)state;
    uint64_t seed = 1;
    for (int items = 1; items <= 5; items++) {
        for (int resources = -1; resources <= 10; resources++) {
            Built built = {.inputs.items = (size_t)items};
            if (resources < 0)
                build(&built, "problem.accept=1 resources.consumption=identity");
            else
                build(&built, "problem.accept=1 resources.count=%d", resources);
            check_outcome(&built.problem, &seed);
            ospo_arena_free(&built.arena);
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sizes_are_inferred),
        cmocka_unit_test(contradictions_with_a_log_are_refused),
        cmocka_unit_test(bad_settings_are_refused_with_their_key),
        cmocka_unit_test(cost_and_apply_match_their_formulas),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
