/* The best decision that fits, and the offline bound over such decisions, against brute force. */
#include "problem/budget/oracle.h"
#include "problem/offline/bound.h"
#include "problem/vector.h"
#include "problems.h"

enum { D = 7, M = 2, HORIZON = 4, POINTS_MOST = 1 << D, ROUNDS = 150 };

#define WEIGHTS "problem.weights=[3,5,7,4,6,9,2] problem.capacity=13 "
#define COUNT(array) (sizeof(array) / sizeof *(array))

static const char *const regions[] = {
    "problem.items=7 problem.accept=1",
    "problem.items=7 problem.accept=4",
    "problem.items=7 problem.accept=1 problem.exactly=true",
    "problem.items=7 problem.accept=3 problem.exactly=true",
    WEIGHTS "problem.accept=7",
    WEIGHTS "problem.accept=2 problem.exactly=true",
    "problem.kind=grid_path problem.rows=2 problem.columns=3",
    "problem.kind=dag problem.file=edges.csv problem.sink=d",
    "problem.kind=lp problem.file=integer.lp problem.decisions=?",
};

/* Of totals over HORIZON rounds. The last has a resource for each item. */
static const char *const sets[] = {
    "resources.total=[4,3]",
    "resources.total=[4,0] resources.lower=[-0.5,-.inf]",
    "resources.matrix=[[1,1],[1,-2]] resources.limits=[1.25,0.5]",
    "resources.radius=1 resources.center=[0.25,0]",
    "resources.consumption=identity resources.total=2",
};

static int write_files(void **state) {
    if (enter_scratch_folder(state))
        return 1;
    write_file("edges.csv", "a,b\na,c\nb,c\nb,d\nc,d\na,d\nc,e\n");
    write_file("integer.lp", "min\n 0 a + 0 b + 0 c + 0 d + 0 e + 0 f + 0 g + 0.75 fee\nst\n"
                             " 3 a + 5 b + 7 c + 4 d + 6 e + 9 f + 2 g <= 13\n"
                             " a + b - 2 fee <= 0\nbinary\n a b c d e f g fee\nend\n");
    write_file("square.lp", "max\n x + y\nst\n x + y <= 9\nbounds\n x <= 3\n y <= 3\nend\n");
    write_file("whole.lp", "max\n x + y\nst\n x + y <= 9\nbounds\n x <= 3\n y <= 3\n"
                           "general\n x y\nend\n");
    return 0;
}

typedef struct {
    double w[POINTS_MOST][D], extra[POINTS_MOST];
    size_t count;
} Points;

static void list_points(Region *region, Points *points) {
    points->count = 0;
    for (unsigned set = 0; set < POINTS_MOST; set++) {
        double *w = points->w[points->count], *extra = &points->extra[points->count];
        for (int j = 0; j < D; j++)
            w[j] = set >> j & 1;
        *extra = 0;
        points->count += region->ops->check(region, w, NULL, extra, &(Error){0}) == STATUS_OK;
    }
}

static BudgetedOracle *open_oracle(Built *built) {
    Error error;
    BudgetedOracle *oracle = NULL;
    assert_ok(ospo_budgeted_create(&built->context, &built->problem, &oracle, &error));
    return oracle;
}

typedef struct {
    double cost[D], consumption[M * D], used[D];
    uint8_t present[D];
    BudgetedRound budgeted;
} Round;

/* Consumption is real, or whole so that it often meets the budget, or a hair above whole. What has
 * been used may itself lie outside the set. */
static void draw_round(Round *round, int kind, uint64_t *seed) {
    const double least = draw(seed, 0, 1) < 0.5 ? 0 : -2, absent = draw(seed, -0.4, 0.3);
    for (int at = 0; at < M * D; at++) {
        const double amount = draw(seed, least, 3);
        round->consumption[at] =
            kind == 0 ? amount : floor(amount) + (kind == 2 && draw(seed, 0, 1) < 0.3) * 1e-10;
    }
    for (int j = 0; j < D; j++) {
        round->cost[j] = draw(seed, -2, 5);
        round->present[j] = draw(seed, 0, 1) > absent;
        round->used[j] = floor(draw(seed, j == 1 ? -2 : 0, j == 0 ? 4 : 3));
    }
    round->budgeted = (BudgetedRound){
        round->cost, round->present, round->consumption, {round->used, 2, .length = HORIZON}};
}

static bool fits(const Problem *problem, const BudgetedRound *round, const double *decision) {
    double consumed[D], average[D];
    ospo_problem_consume(problem, round->consumption, decision, consumed);
    return ospo_budget_admits(problem, &round->budget, consumed, 1, average);
}

static double best_that_fits(const Problem *problem, const Points *points, const Round *round) {
    double best = -INFINITY;
    for (size_t at = 0; at < points->count; at++) {
        bool allowed = fits(problem, &round->budgeted, points->w[at]);
        for (int j = 0; j < D; j++)
            allowed &= round->present[j] || points->w[at][j] == 0;
        if (allowed)
            best = fmax(best, points->extra[at] + ospo_dot(round->cost, points->w[at], D));
    }
    return best;
}

/* Returns whether the decision was replaced. */
static bool check_round(const Problem *problem, BudgetedOracle *oracle, const Points *points,
                        const Round *round) {
    Region *region = problem->region;
    Error error;
    double first[D], w[D], extra = 0, noted = 0;
    ospo_region_watch(region);
    best_value(region, round->cost, round->present, first);
    assert_ok(ospo_budgeted_solve(oracle, &round->budgeted, memcpy(w, first, sizeof w), &error));
    assert_true(ospo_region_answered(region, w, &noted));
    const double best = best_that_fits(problem, points, round);
    if (best == -INFINITY) {
        assert_memory_equal(w, first, sizeof w);
        return false;
    }
    assert_true(fits(problem, &round->budgeted, w));
    assert_ok(region->ops->check(region, w, round->present, &extra, &error));
    assert_near(noted, extra, 1e-12);
    assert_near(extra + ospo_dot(round->cost, w, D), best, 1e-9);
    return ospo_distance(w, first, D) > 0;
}

static void finds_the_best_of_every_region_in_every_set(void **state) {
    (void)state;
    uint64_t seed = 1;
    for (size_t at = 0; at < COUNT(regions) * COUNT(sets); at++) {
        Built built = {.inputs.horizon = HORIZON};
        Region *region =
            build(&built, "%s %s", regions[at / COUNT(sets)], sets[at % COUNT(sets)])->region;
        BudgetedOracle *oracle = open_oracle(&built);
        Points points;
        list_points(region, &points);
        int replaced = 0;
        for (int turn = 0; turn < ROUNDS; turn++) {
            Round round;
            draw_round(&round, turn % 3, &seed);
            replaced += check_round(&built.problem, oracle, &points, &round);
        }
        assert_true(replaced > 0);
        ospo_arena_free(&built.arena);
    }
}

/* The best of x and y from 0 to 3, in so many steps, is a lower bound, and exact for whole ones. */
static void check_plane(const char *file, const char *set, int steps, double tolerance) {
    Built built = {.inputs.horizon = HORIZON};
    Region *region = build(&built, "problem.kind=lp problem.file=%s %s", file, set)->region;
    BudgetedOracle *oracle = open_oracle(&built);
    uint64_t seed = 2;
    Error error;
    for (int turn = 0; turn < ROUNDS; turn++) {
        Round round;
        double w[2], best = -INFINITY;
        draw_round(&round, turn % 3, &seed);
        round.budgeted.present = NULL;
        for (int x = 0; x <= steps; x++) {
            for (int y = 0; y <= steps; y++) {
                const double point[] = {3.0 * x / steps, 3.0 * y / steps};
                if (fits(&built.problem, &round.budgeted, point))
                    best = fmax(best, ospo_dot(round.cost, point, 2));
            }
        }
        best_value(region, round.cost, NULL, w);
        assert_ok(ospo_budgeted_solve(oracle, &round.budgeted, w, &error));
        assert_ok(region->ops->check(region, w, NULL, &(double){0}, &error));
        assert_true(best == -INFINITY || fits(&built.problem, &round.budgeted, w));
        assert_at_most(best, ospo_dot(round.cost, w, 2) + tolerance);
    }
    ospo_arena_free(&built.arena);
}

static void fits_amounts_that_are_not_0_or_1(void **state) {
    (void)state;
    for (size_t at = 0; at + 1 < COUNT(sets); at++) {
        check_plane("whole.lp", sets[at], 3, 1e-9);
        check_plane("square.lp", sets[at], 48, strstr(sets[at], "radius") ? 1e-3 : 1e-6);
    }
}

static int take_what_gains(void *user, const double *cost, double *decision) {
    (void)user;
    for (int j = 0; j < D; j++)
        decision[j] = cost[j] > 0;
    return 0;
}

/* Prices find the items in the order of their yield, which is the best where they weigh the same.
 */
static void prices_an_oracle_until_it_fits(void **state) {
    (void)state;
    Built built = {.inputs = {.horizon = 1, .oracle = take_what_gains}};
    Region *region = build(&built, "problem.items=7 resources.total=3.5")->region;
    const double cost[D] = {1, 7, 2, 6, 3, 5, 4}, ones[D] = {1, 1, 1, 1, 1, 1, 1};
    const BudgetedRound budgeted = {cost, NULL, ones, {(double[]){0}, .length = 1}};
    double w[D];
    Error error;
    ospo_region_watch(region);
    best_value(region, cost, NULL, w);
    assert_ok(ospo_budgeted_solve(open_oracle(&built), &budgeted, w, &error));
    assert_near(ospo_dot(cost, w, D), 18, 0);
    assert_true(ospo_region_answered(region, w, &(double){0}));
    ospo_arena_free(&built.arena);
}

/* Even amounts cannot fill an odd budget, and branch and bound takes for ever to prove it. */
static void settles_for_a_good_answer_where_the_search_is_hard(void **state) {
    (void)state;
    enum { MANY = 40 };
    Built built = {.inputs.horizon = 1};
    Region *region =
        build(&built, "problem.items=40 problem.accept=40 resources.total=30001")->region;
    double amounts[MANY], w[MANY];
    uint64_t seed = 3;
    for (int j = 0; j < MANY; j++)
        amounts[j] = 2 * floor(draw(&seed, 500, 1000));
    const BudgetedRound budgeted = {amounts, NULL, amounts, {(double[]){0}, .length = 1}};
    Error error;
    best_value(region, amounts, NULL, w);
    assert_ok(ospo_budgeted_solve(open_oracle(&built), &budgeted, w, &error));
    assert_at_most(ospo_dot(amounts, w, MANY), 30001);
    assert_at_most(30001 - 2000, ospo_dot(amounts, w, MANY));
    ospo_arena_free(&built.arena);
}

/* The best objective over every way to play or to void the rounds from `t` on. */
static double best_plan(const Problem *problem, const Points *points, const Rounds *rounds,
                        size_t t, double reward, const double *total) {
    if (t == rounds->count) {
        const double v[M] = {total[0] / (double)t, total[1] / (double)t};
        return problem->set->ops->contains(problem->set, v)
                   ? reward / (double)t + problem->utility->ops->value(problem->utility, v)
                   : -INFINITY;
    }
    const double *outcome = rounds->outcomes + t * (1 + M) * D;
    double best = best_plan(problem, points, rounds, t + 1, reward, total);
    for (size_t at = 0; at < points->count; at++) {
        double next[M];
        const double earned = ospo_problem_apply(problem, outcome, points->w[at], next);
        ospo_add_scaled(next, 1, total, M);
        best = fmax(best, best_plan(problem, points, rounds, t + 1,
                                    reward + earned + points->extra[at], next));
    }
    return best;
}

static void the_offline_bound_holds_where_any_round_may_be_void(void **state) {
    (void)state;
    static const char *const utilities[] = {"", "utility.kind=balance",
                                            "utility.kind=leftover utility.prices=[1,0.5]"};
    uint64_t seed = 4;
    Error error;
    for (size_t at = 0; at < COUNT(regions) * COUNT(utilities) * 6; at++) {
        Built built = {.inputs.horizon = 3};
        const Problem *problem =
            build(&built, "%s %s resources.total=[4,%d] resources.overdraw=reject",
                  regions[at % COUNT(regions)], utilities[at / COUNT(regions) % COUNT(utilities)],
                  (int)draw(&seed, 0, 5));
        Points points;
        list_points(problem->region, &points);
        double outcomes[3][1 + M][D] = {0};
        const double most = draw(&seed, 0, 1) < 0.4 ? 0 : 5; /* 0 for costs */
        const int empty = (int)draw(&seed, 0, 6);            /* a round with no request */
        for (int t = 0; t < 3; t++)
            for (int i = 0; t != empty && i < (1 + M) * D; i++)
                outcomes[t][i / D][i % D] = i < D ? draw(&seed, -2, most) : draw(&seed, -1, 3);
        const Rounds rounds = {3, &outcomes[0][0][0], .present = NULL};
        OfflineBound bound;
        assert_ok(ospo_offline_bound(&built.context, problem, &rounds, &bound, &error));
        assert_at_most(best_plan(problem, &points, &rounds, 0, 0, (double[M]){0}),
                       bound.value + 1e-12);
        assert_true(bound.slack < 1e-5 || fabs(bound.value) < 1e-6);
        ospo_arena_free(&built.arena);
    }
}

static void messages_name_the_budget_that_was_given(void **state) {
    (void)state;
    const ProblemInputs inputs = {.horizon = 2};
    assert_refused(inputs, "resources.total=-.inf", "resources.total", "resources.total over");
    assert_refused(inputs, "resources.total=1 resources.radius=1", NULL, "also have total");
    assert_refused(inputs, "resources.total=[1,.inf] utility.kind=leftover utility.prices=1", NULL,
                   "left of resources.total");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(finds_the_best_of_every_region_in_every_set),
        cmocka_unit_test(fits_amounts_that_are_not_0_or_1),
        cmocka_unit_test(prices_an_oracle_until_it_fits),
        cmocka_unit_test(settles_for_a_good_answer_where_the_search_is_hard),
        cmocka_unit_test(the_offline_bound_holds_where_any_round_may_be_void),
        cmocka_unit_test(messages_name_the_budget_that_was_given),
    };
    return cmocka_run_group_tests(tests, write_files, remove_scratch_folder);
}
