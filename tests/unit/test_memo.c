/* Trials that share their twin or their offline bound, against trials that do all their own work.
 */
#include "rig.h"
#include "scratch.h"

enum { POINTS = 5 };

typedef struct {
    Summary summary;
    int64_t round[POINTS];
    double regret[POINTS], relative[POINTS], infeasibility[POINTS];
} Result;

static Result run(Memo *memo, const char *problem, const char *change) {
    Rig rig;
    Error error;
    Result r = {0};
    rig_open(&rig, "horizon=30 schedule.period=4 loss=saa report.offline_bound=true %s %s", problem,
             change);
    rig.trial.memo = memo;
    const Traces traces = {POINTS, r.round, r.regret, r.relative, r.infeasibility, .prices = NULL};
    assert_ok(trial_run(&rig.trial, &r.summary, &traces, &error));
    ospo_arena_free(&rig.arena);
    return r;
}

#define LOG                                                                                \
    "data.kind=csv data.file=log.csv data.features=[x] data.reward=[r*] problem.accept=1 " \
    "resources.consumption=identity resources.upper=0.3 "

static int write_files(void **state) {
    if (enter_scratch_folder(state) != 0)
        return 1;
    write_file("region.lp",
               "max\n a + b + c\nst\n 0.3 a + 0.7 b + 1.1 c <= 1.3\n a + c <= 1\nend\n");
    FILE *file = create_file("log.csv");
    uint64_t seed = 1;
    fputs("x,r1,r2\n", file);
    for (int round = 0; round < 50; round++)
        fprintf(file, "%d,%g,%g\n", round, draw(&seed, 0, 1), draw(&seed, 0, 1));
    return fclose(file);
}

static void sharing_changes_no_bit(void **state) {
    (void)state;
    const char *const problems[] = {KNAPSACK "degree=2",
                                    KNAPSACK "degree=2 data.features=3",
                                    KNAPSACK "degree=3",
                                    PATH "problem.sense=minimize",
                                    "problem.kind=lp problem.file=region.lp resources.upper=[9,7]",
                                    LOG "data.order=file",
                                    LOG "data.order=shuffle"};
    const char *const changes[] = {"",
                                   "loss=ls_cost",
                                   "loss=hindsight",
                                   "feedback.known=[reward,consumption]",
                                   "feedback.delay=2",
                                   "seed=2",
                                   "horizon=31",
                                   "data.history=5",
                                   "schedule.period=3",
                                   "duals.rule=resolve",
                                   "duals.rule=resolve duals.memory=3",
                                   "duals.scale=2",
                                   "resources.mode=soft",
                                   "report.holdout=4"};
    Memo memo = {0};
    for (size_t p = 0; p < sizeof problems / sizeof *problems; p++) {
        for (size_t c = 0; c < sizeof changes / sizeof *changes; c++) {
            const Result alone = run(NULL, problems[p], changes[c]);
            for (int again = 0; again < 2; again++) {
                const Result shared = run(&memo, problems[p], changes[c]);
                assert_memory_equal(&shared, &alone, sizeof alone);
            }
        }
    }
    ospo_arena_free(&memo.arena);
}

/* Marks the entries of the first trial, and sees which marks the second one reports. */
static void check_sharing(const char *problem, const char *change, bool twin, bool bound) {
    const double mark = 1234.5;
    Memo memo = {0};
    Rig rig;
    run(&memo, problem, "");
    rig_open(&rig, "horizon=30 schedule.period=4 %s", problem);
    memo_twin(&memo, &rig.settings, rig.source, 0, POINTS)->values[POINTS] = mark;
    memo_bound(&memo, &rig.settings, rig.source)->values[0] = mark;
    const Summary summary = run(&memo, problem, change).summary;
    assert_int_equal(summary.hindsight_objective == mark, twin);
    assert_int_equal(summary.offline_bound == mark, bound);
    ospo_arena_free(&rig.arena);
    ospo_arena_free(&memo.arena);
}

static void methods_share_what_they_cannot_change(void **state) {
    (void)state;
    check_sharing(KNAPSACK, "loss=ls_pred model=mlp training.steps=2", true, true);
    check_sharing(KNAPSACK, "duals.momentum=0.1", true, true);
    check_sharing(KNAPSACK, "duals.rule=pacing", false, true);
    check_sharing(KNAPSACK, "seed=2", false, false);
    check_sharing(LOG "data.order=file", "seed=2", true, true);
}

static void a_trial_that_fails_leaves_nothing_to_share(void **state) {
    (void)state;
    Memo memo = {0};
    Rig rig;
    rig_open(&rig, KNAPSACK "horizon=60 resources.mode=soft loss=ls_pred");
    const Summary alone = rig_run(&rig);
    const NumberOrWord rate = rig.settings.policy.learn.rate;
    rig.trial.memo = &memo;
    rig.settings.policy.learn.rate.number = INFINITY;
    assert_int_equal(trial_run(&rig.trial, &(Summary){0}, NULL, &(Error){0}), STATUS_FAILED);
    rig.settings.policy.learn.rate = rate;
    assert_near(rig_run(&rig).hindsight_objective, alone.hindsight_objective, 0);
    ospo_arena_free(&rig.arena);
    ospo_arena_free(&memo.arena);
}

static void memory_is_bounded(void **state) {
    (void)state;
    Memo memo = {0};
    Rig rig;
    rig_open(&rig, KNAPSACK);
    assert_null(memo_twin(&memo, &rig.settings, rig.source, 0, 10000000));
    for (size_t points = 100000; points < 100100; points++) {
        memo_make_room(&memo);
        assert_non_null(memo_twin(&memo, &rig.settings, rig.source, 0, points));
        assert_true(memo.arena.used < 34 << 20);
    }
    ospo_arena_free(&rig.arena);
    ospo_arena_free(&memo.arena);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sharing_changes_no_bit),
        cmocka_unit_test(methods_share_what_they_cannot_change),
        cmocka_unit_test(a_trial_that_fails_leaves_nothing_to_share),
        cmocka_unit_test(memory_is_bounded),
    };
    return cmocka_run_group_tests(tests, write_files, remove_scratch_folder);
}
