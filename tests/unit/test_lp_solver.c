/* The builder of programs, and that no answer depends on GLPK's clock. */
#include <sys/select.h>

#include "problem/budget/oracle.h"
#include "problem/lp/solver.h"
#include "problems.h"

/* GLPK reads this clock in place of the system's. It stands still but for one jump, as on a process
 * that was suspended, or else it runs at `pace`. */
static struct FakeClock { long readings, jump_at, pace; } fake;

enum { JUMP_SECONDS = 100 };

__attribute__((visibility("default"))) int gettimeofday(struct timeval *now, void *zone);

int gettimeofday(struct timeval *now, void *zone) {
    (void)zone;
    fake.readings++;
    const bool jumped = fake.jump_at > 0 && fake.readings >= fake.jump_at;
    *now = (struct timeval){.tv_sec = fake.pace * fake.readings + (jumped ? JUMP_SECONDS : 0)};
    return 0;
}

enum { ROWS = 4, COLUMNS = 20 };

/* A knapsack with several rows, whose search takes some hundreds of nodes. */
static void build_knapsack(Arena *arena, LinearProgram *program) {
    Error error;
    uint64_t seed = 1;
    assert_ok(ospo_program_create(arena, (ProgramRoom){ROWS, .columns = COLUMNS}, program, &error));
    for (size_t i = 0; i < ROWS; i++)
        program->range[i] = (Range){-INFINITY, COLUMNS / 4.0};
    for (size_t j = 0; j < COLUMNS; j++) {
        ospo_program_add_column(program, draw(&seed, 0.5, 1), (Range){0, 1}, true);
        for (size_t i = 0; i < ROWS; i++)
            ospo_program_add_entry(program, i, draw(&seed, 0.2, 1));
    }
}

typedef struct {
    Status status;
    LpVerdict verdict;
    double x[COLUMNS];
    long readings;
    Error error;
} Result;

static Result solve_knapsack(LpSettings settings, struct FakeClock clock) {
    Arena arena = {0};
    const Context context = {.arena = &arena};
    LinearProgram program;
    LpSolver solver;
    Result result = {0};
    Error error;
    build_knapsack(&arena, &program);
    assert_ok(ospo_lp_solver_create(&context, &program, settings, &solver, &error));
    fake = clock;
    result.status = ospo_lp_solve(&solver, NULL, &result.error);
    result.readings = fake.readings;
    result.verdict = solver.solution.verdict;
    memcpy(result.x, solver.solution.x, sizeof result.x);
    ospo_arena_free(&arena);
    return result;
}

/* Returns how often GLPK read the clock where it stood still. */
static long assert_same_after_any_jump(LpSettings settings, LpVerdict verdict) {
    const Result steady = solve_knapsack(settings, (struct FakeClock){0});
    assert_int_equal(steady.status, STATUS_OK);
    assert_int_equal(steady.verdict, verdict);
    int restarts = 0;
    for (long at = 1; at <= steady.readings; at += 1 + steady.readings / 100) {
        const Result jumped = solve_knapsack(settings, (struct FakeClock){.jump_at = at});
        assert_int_equal(jumped.status, STATUS_OK);
        assert_int_equal(jumped.verdict, verdict);
        assert_memory_equal(jumped.x, steady.x, sizeof steady.x);
        restarts += jumped.readings > steady.readings;
    }
    assert_true(restarts > 0);
    return steady.readings;
}

static void a_search_ends_on_counts_whatever_the_clock_does(void **state) {
    (void)state;
    const long whole =
        assert_same_after_any_jump((LpSettings){.pivots = 1000, .seconds = 600}, LP_OPTIMAL);
    const LpSettings few_nodes = {.nodes = 60, .pivots = 1000, .seconds = 600};
    const LpSettings few_pivots = {.pivots = 3, .seconds = 600};
    assert_true(assert_same_after_any_jump(few_nodes, LP_WORK_LIMIT) < whole);
    assert_true(assert_same_after_any_jump(few_pivots, LP_WORK_LIMIT) < whole);
}

static void a_search_that_is_out_of_time_is_an_error(void **state) {
    (void)state;
    for (LpMethod method = LP_DIRECT; method <= LP_VERIFIED; method++) {
        const LpSettings settings = {method, .pivots = 1000, .seconds = 60};
        const Result result = solve_knapsack(settings, (struct FakeClock){.pace = 1});
        assert_int_equal(result.status, STATUS_BAD_INPUT);
        assert_non_null(strstr(result.error.message, "takes over 60 seconds"));
    }
}

enum { ITEMS = 40 };

/* Even amounts cannot fill an odd budget, so the search reaches its limit on nodes. */
static Status fill_odd_budget(struct FakeClock clock, double *decision) {
    Built built = {.inputs.horizon = 1};
    const Problem *problem =
        build(&built, "problem.items=40 problem.accept=40 resources.total=30001");
    double amounts[ITEMS];
    uint64_t seed = 3;
    for (int j = 0; j < ITEMS; j++)
        amounts[j] = 2 * floor(draw(&seed, 500, 1000));
    const BudgetedRound round = {amounts, NULL, amounts, {(double[]){0}, .length = 1}};
    BudgetedOracle *oracle = NULL;
    Error error;
    assert_ok(ospo_budgeted_create(&built.context, problem, &oracle, &error));
    best_value(problem->region, amounts, NULL, decision);
    fake = clock;
    const Status status = ospo_budgeted_solve(oracle, &round, decision, &error);
    ospo_arena_free(&built.arena);
    return status;
}

static void a_slow_machine_plays_the_same_decision_or_fails(void **state) {
    (void)state;
    double steady[ITEMS], slow[ITEMS];
    assert_int_equal(fill_odd_budget((struct FakeClock){0}, steady), STATUS_OK);
    assert_int_equal(fill_odd_budget((struct FakeClock){.jump_at = 50}, slow), STATUS_OK);
    assert_memory_equal(slow, steady, sizeof steady);
    assert_int_equal(fill_odd_budget((struct FakeClock){.pace = 1}, slow), STATUS_BAD_INPUT);
}

static void a_region_that_takes_too_long_to_check_is_refused(void **state) {
    (void)state;
    write_file("parity.lp", "max\n a\nst\n 2 a + 2 b + 2 c - 2 d - 2 e - 2 f = 1\n"
                            "binary\n a b c d e f\nend\n");
    const char *settings = "problem.kind=lp problem.file=parity.lp";
    fake = (struct FakeClock){0};
    assert_refused((ProblemInputs){0}, settings, NULL, "no integer point meets");
    fake = (struct FakeClock){.pace = 30};
    assert_refused((ProblemInputs){0}, settings, NULL, "takes over 60 seconds");
}

/* Three copies of {x + 2 y <= 4, x <= 3} earn x + 3 y times 1, 1.5 and 2, and share 3.25 of y. Each
 * takes the half that displaces no x. The rest goes to the third and then the second, whose gain of
 * 1.5 a unit is the shared row's dual. */
static void copies_a_program_as_blocks_under_a_further_row(void **state) {
    (void)state;
    enum { COPIES = 3, SHARED_ROW = COPIES };
    Arena arena = {0};
    Error error;
    LinearProgram block, whole;
    assert_ok(ospo_program_create(&arena, (ProgramRoom){1, .columns = 2}, &block, &error));
    block.range[0] = (Range){-INFINITY, 4};
    ospo_program_add_column(&block, 1, (Range){0, 3}, false);
    ospo_program_add_entry(&block, 0, 1);
    ospo_program_add_column(&block, 3, (Range){0, INFINITY}, false);
    ospo_program_add_entry(&block, 0, 2);

    const ProgramRoom room = {COPIES + 1, .columns = COPIES * block.columns};
    assert_ok(ospo_program_create(&arena, room, &whole, &error));
    whole.range[SHARED_ROW] = (Range){-INFINITY, 3.25};
    for (size_t copy = 0; copy < COPIES; copy++) {
        ospo_program_copy_rows(&whole, &block, copy);
        for (size_t j = 0; j < block.columns; j++) {
            ospo_program_copy_column(&whole, &block, j, copy);
            whole.cost[whole.columns - 1] *= 1 + (double)copy / 2;
            ospo_program_add_entry(&whole, SHARED_ROW, j == 1);
        }
    }
    assert_int_equal(whole.start[whole.columns], 3 * COPIES);
    const Context context = {.arena = &arena};
    LpSolver solver;
    assert_ok(ospo_lp_solver_create(&context, &whole, (LpSettings){0}, &solver, &error));
    assert_ok(ospo_lp_solve(&solver, NULL, &error));
    const double expected[] = {3, 0.5, 2.5, 0.75, 0, 2};
    for (size_t j = 0; j < whole.columns; j++)
        assert_near(solver.solution.x[j], expected[j], 1e-12);
    assert_near(solver.solution.duals[SHARED_ROW], 1.5, 1e-12);
    ospo_arena_free(&arena);
}

static void a_program_that_outgrows_its_arena_says_so(void **state) {
    (void)state;
    enum { MANY = 1000 };
    Arena arena = {.limit = 200000};
    Error error;
    LinearProgram program;
    assert_ok(ospo_program_create(&arena, (ProgramRoom){MANY, .columns = MANY}, &program, &error));
    for (size_t j = 0; j < MANY; j++) {
        ospo_program_add_column(&program, 1, (Range){0, 1}, false);
        for (size_t i = 0; i < MANY; i += 10)
            ospo_program_add_entry(&program, i, 1);
    }
    assert_int_equal(ospo_arena_check(&arena, &error), STATUS_NO_MEMORY);
    ospo_arena_free(&arena);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_search_ends_on_counts_whatever_the_clock_does),
        cmocka_unit_test(a_search_that_is_out_of_time_is_an_error),
        cmocka_unit_test(a_slow_machine_plays_the_same_decision_or_fails),
        cmocka_unit_test(a_region_that_takes_too_long_to_check_is_refused),
        cmocka_unit_test(copies_a_program_as_blocks_under_a_further_row),
        cmocka_unit_test(a_program_that_outgrows_its_arena_says_so),
    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, remove_scratch_folder);
}
