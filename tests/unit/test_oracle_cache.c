/* What training remembers of the oracle: exact answers for fewer solves, and the solution cache. */
#include "learn/losses/solution_cache.h"
#include "learn_rig.h"
#include "saved_cases.h"

enum { SIX = 6, ROUNDS = 12, STEPS = 60 };

/* Two of six items, as the built-in knapsack can check. */
#define TWO_OF_SIX "Maximize\n a + b + c + d + e + f\nSubject To\n a + b + c + d + e + f <= 2.5\n"
#define BINARY "Binary\n a b c d e f\nEnd\n"

static RegionOps real_ops;
static size_t solves;

static Status count_solve(Region *region, const double *cost, double *decision, double *extra,
                          Error *error) {
    solves++;
    return real_ops.solve(region, cost, decision, extra, error);
}

typedef struct {
    Rig rig;
    OracleCache *oracle_cache;
    uint32_t rows[LANES];
    float cost[SIX][LANES], decision[SIX][LANES];
} Bench;

static void open_bench(Bench *b, const char *settings) {
    static RegionOps counting;
    Error error;
    write_file("six.lp", TWO_OF_SIX BINARY);
    rig_open(&b->rig, "problem.kind=lp problem.file=six.lp training.batch=16 %s", settings);
    Predictor *predictor = rig_predictor(&b->rig, false);
    *predictor->history.rounds = ROUNDS;
    assert_ok(ospo_oracle_cache_create(&predictor->history, b->rows, &b->oracle_cache, &error));
    counting = real_ops = *b->rig.problem.region->ops;
    counting.solve = count_solve;
    b->rig.problem.region->ops = &counting;
    solves = 0;
}

/* Each row has costs of its own, less the price, and one absent item. */
static void ask(Bench *b, uint64_t *seed, double unit, double price, bool actual) {
    Error error;
    for (size_t lane = 0; lane < LANES; lane++) {
        b->rows[lane] = (uint32_t)draw(seed, 0, ROUNDS);
        uint64_t own = (b->rows[lane] + 1) * 0x9e3779b97f4a7c15U;
        for (size_t j = 0; j < SIX; j++) {
            const double cost = draw(&own, -1, 2) - price + (actual ? 0 : draw(seed, -1, 1));
            b->cost[j][lane] = j == b->rows[lane] % SIX ? -INFINITY : (float)(unit * cost);
        }
    }
    assert_ok(
        ospo_oracle_cache_solve(b->oracle_cache, *b->cost, LANES, actual, *b->decision, &error));
}

static size_t count_optimal(const Bench *b) {
    float best[SIX][LANES];
    size_t optimal = 0;
    b->rig.context.kernels->top_k(*b->cost, SIX, 2, LANES, *best);
    for (size_t lane = 0; lane < LANES; lane++) {
        bool same = true;
        for (size_t j = 0; j < SIX; j++) {
            same &= best[j][lane] == b->decision[j][lane];
            assert_true(b->decision[j][lane] == 0 || isfinite(b->cost[j][lane]));
        }
        optimal += same;
    }
    return optimal;
}

static void a_true_decision_is_solved_once_for_each_price(void **state) {
    (void)state;
    static const double units[] = {1, 1e-6, 1e6};
    for (uint64_t at = 0, seed = 1; at < 3; at++) {
        Bench b;
        open_bench(&b, "");
        for (size_t step = 0; step < STEPS; step++) {
            for (int actual = 0; actual < 2; actual++) {
                ask(&b, &seed, units[at], step < STEPS / 2 ? 0 : 0.7, actual);
                assert_int_equal(count_optimal(&b), LANES);
            }
        }
        assert_int_equal(solves, STEPS * LANES + 2 * ROUNDS);
        ospo_arena_free(&b.rig.arena);
    }
}

/* The region has 22 points, so the cache soon has nearly all. */
static void the_ratio_is_the_share_of_exact_solves(void **state) {
    (void)state;
    Bench b;
    uint64_t seed = 1;
    size_t optimal = 0;
    open_bench(&b, "training.solve_ratio=0.25");
    for (size_t step = 0; step < STEPS; step++) {
        ask(&b, &seed, 1, 0, true);
        assert_int_equal(count_optimal(&b), LANES);
        ask(&b, &seed, 1, 0, false);
        optimal += count_optimal(&b);
    }
    assert_int_equal(solves, STEPS * LANES / 4 + ROUNDS);
    assert_in_range(optimal, STEPS * LANES * 9 / 10, STEPS * LANES - 1);
    ospo_arena_free(&b.rig.arena);
}

/* Decision n is (n, -n^2 / 2), which is the best for a cost of (n, 1). */
static float nearest_kept(SolutionCache *cache, float n, float second_cost) {
    float cost[2][LANES] = {{n}, {second_cost}}, decision[2][LANES] = {{NAN}};
    bool wanted[LANES] = {true};
    ospo_solutions_answer(cache, *cost, wanted, *decision);
    assert_int_equal(wanted[0], isnan(decision[0][0]) != 0);
    return wanted[0] ? -1 : decision[0][0];
}

static void keep(SolutionCache *cache, float n, double extra) {
    const float decision[2][LANES] = {{n}, {-n * n / 2}};
    ospo_solutions_add(cache, *decision, 0, extra);
}

static void the_cache_gives_its_best_and_drops_its_stalest(void **state) {
    (void)state;
    Rig rig;
    Error error;
    SolutionCache *cache = NULL;
    rig_open(&rig, "problem.items=2 problem.accept=1");
    assert_ok(ospo_solutions_create(rig.problem.region, LANES, &cache, &error));
    assert_near(nearest_kept(cache, 1, 1), -1, 0);
    for (int n = 1; n <= 2048; n++)
        keep(cache, (float)n, n == 100 ? 3 : 0);
    keep(cache, 2, 0);
    assert_near(nearest_kept(cache, 1, 1), 1, 0);
    assert_near(nearest_kept(cache, 2048, 1), 2048, 0);
    assert_near(nearest_kept(cache, 102, 1), 100, 0);
    assert_near(nearest_kept(cache, 5, -INFINITY), -1, 0);
    assert_near(nearest_kept(cache, 5, NAN), -1, 0);
    keep(cache, 0, 0);
    assert_near(nearest_kept(cache, 5, -INFINITY), 0, 0);
    assert_near(nearest_kept(cache, 2.9F, 1), 2, 0);
    ospo_arena_free(&rig.arena);
}

static Status check_decision(void *user, const RoundReport *report, Error *error) {
    double best[SIX];
    Rig *knapsack = user;
    TRY(ospo_region_solve(knapsack->problem.region, report->predicted, NULL, best, NULL, error));
    for (size_t j = 0; j < SIX; j++)
        assert_near(report->predicted[j] * (report->decision[j] - best[j]), 0, 0);
    return STATUS_OK;
}

static void decisions_are_exact_whatever_the_ratio(void **state) {
    (void)state;
    Rig rig, knapsack;
    write_file("six.lp", TWO_OF_SIX BINARY);
    rig_open(&knapsack, "problem.items=6 problem.accept=2");
    rig_open(&rig, "problem.kind=lp problem.file=six.lp horizon=60 training.solve_ratio=0");
    rig.trial.predictions = true;
    rig.trial.observer = check_decision;
    rig.trial.user = &knapsack;
    rig_run(&rig);
    ospo_arena_free(&rig.arena);
    ospo_arena_free(&knapsack.arena);
}

/* With a solve that takes a second, the estimate counts the solves. */
static void the_estimate_follows_the_timed_solves(void **state) {
    (void)state;
    static const char *const settings[] = {"", "resources.upper=20 resources.mode=soft",
                                           "training.solve_ratio=0.1"};
    static SolveTimer timer;
    write_file("six.lp", TWO_OF_SIX BINARY);
    for (size_t at = 0; at < sizeof settings / sizeof *settings; at++) {
        Rig rig;
        Error error;
        TrialSize size;
        rig_open(&rig, "problem.kind=lp problem.file=six.lp horizon=100 %s", settings[at]);
        rig.trial.timer = memset(&timer, 0, sizeof timer);
        assert_ok(trial_check(&rig.trial, &size, &error));
        assert_true(!size.untimed && timer.times[0].nanoseconds > 0);
        timer.times[0].nanoseconds = 1e9;
        assert_ok(trial_check(&rig.trial, &size, &error));
        const double in_a_step[] = {32, 64, 3.2}, expected = 2 * 100 + 100 * in_a_step[at];
        assert_near(size.seconds, expected, 0.15 * expected);
        ospo_arena_free(&rig.arena);
    }
}

#define FILE_REGION_KEYS "problem.kind=lp problem.file=region.lp problem.decisions=[a,b,c,d] "

static void a_restored_policy_goes_on_unchanged(void **state) {
    (void)state;
    static const Case cases[] = {
        {"exact", 51, FILE_REGION_KEYS BY_ITEM "training.window=15"},
        {"cache", 51, FILE_REGION_KEYS BY_ITEM "training.solve_ratio=0.003"},
        {"oracle", 64, "problem.items=4 loss=fenchel_young training.solve_ratio=0.07"},
    };
    for (const Case *which = cases; which < cases + sizeof cases / sizeof *cases; which++) {
        ospo_policy *policies[2] = {play_case(which)};
        void *bytes[2] = {NULL};
        size_t sizes[2] = {0};
        assert_int_equal(ospo_save(policies[0], bytes, sizes, NULL), OSPO_OK);
        policies[1] = restore_case(which, bytes[0], sizes[0]);
        free(bytes[0]);
        for (size_t at = 0; at < 2; at++) {
            for (size_t call = which->calls; call < LAST_CALL; call++)
                assert_int_equal(make_call(which, policies[at], call, (double[ITEMS]){0}), OSPO_OK);
            assert_int_equal(ospo_save(policies[at], &bytes[at], &sizes[at], NULL), OSPO_OK);
            ospo_destroy(policies[at]);
        }
        assert_int_equal(sizes[0], sizes[1]);
        assert_memory_equal(bytes[0], bytes[1], sizes[0]);
        free(bytes[0]);
        free(bytes[1]);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_true_decision_is_solved_once_for_each_price),
        cmocka_unit_test(the_ratio_is_the_share_of_exact_solves),
        cmocka_unit_test(the_cache_gives_its_best_and_drops_its_stalest),
        cmocka_unit_test(decisions_are_exact_whatever_the_ratio),
        cmocka_unit_test(the_estimate_follows_the_timed_solves),
        cmocka_unit_test(a_restored_policy_goes_on_unchanged),
    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, remove_scratch_folder);
}
