#include "check.h"

#include "cluster/schedule.h"

typedef struct {
    Arena arena;
    Manifest manifest;
    TrialTable table;
    Schedule schedule;
} Sweep;

static void load(Sweep *sweep, const char *const *overrides, size_t count) {
    Error error;
    Plan *plan = NULL;
    assert_ok(plan_load(OSPO_SOURCE_DIR "/configs/knapsack.yaml", (Names){overrides, count},
                        &sweep->arena, &plan, &error));
    assert_ok(manifest_create(plan, &sweep->arena, &sweep->manifest, &error));
    assert_ok(trial_table_create(plan_trial_count(plan), &sweep->arena, &sweep->table, &error));
}

static void schedule_for(Sweep *sweep, size_t ranks) {
    Error error;
    assert_ok(schedule_create(&sweep->manifest, &sweep->table, ranks, &sweep->arena,
                              &sweep->schedule, &error));
}

static void each_trial_that_is_left_goes_out_once_longest_first(void **state) {
    (void)state;
    uint64_t seed = 1;
    for (size_t ranks = 1; ranks < 10000; ranks *= 7) {
        Sweep sweep = {0};
        load(&sweep, NULL, 0);
        for (size_t trial = 0; trial < sweep.table.trials; trial++)
            trial_table_load(&sweep.table, trial, &(Record){.status = (int8_t)draw(&seed, 0, 3)},
                             BACKFILL_NONE);
        schedule_for(&sweep, ranks);
        double previous = INFINITY;
        for (Batch batch; (batch = schedule_next(&sweep.schedule)).tag != TAG_END;) {
            assert_in_range(batch.count, 1, layout_buffer_rows(&sweep.manifest.layout));
            for (const Assignment *assignment = batch.assignments;
                 assignment < batch.assignments + batch.count; assignment++) {
                assert_int_equal(sweep.table.records[assignment->trial].status, TRIAL_LEFT);
                trial_table_load(&sweep.table, assignment->trial, &(Record){.status = TRIAL_DONE},
                                 BACKFILL_NONE);
                assert_at_most(assignment->seconds, fmax(previous, sweep.schedule.least_seconds));
                previous = assignment->seconds;
            }
        }
        assert_int_equal(trial_table_left(&sweep.table), 0);
        ospo_arena_free(&sweep.arena);
    }
}

static void trials_that_prove_long_go_singly_and_without_prefetch(void **state) {
    (void)state;
    Sweep sweep = {0};
    load(&sweep, NULL, 0);
    schedule_for(&sweep, 2);
    Batch batch = schedule_next(&sweep.schedule);
    assert_true(batch.count > 1 && batch.tag == TAG_BATCH);
    schedule_note(&sweep.schedule, (Tally){1, 3600, batch.assignments[0].seconds});
    batch = schedule_next(&sweep.schedule);
    assert_true(batch.count == 1 && batch.tag == TAG_LONG_BATCH);
    ospo_arena_free(&sweep.arena);
}

/* Every third cell is untimed, and really takes from 0.01 to 100 s a trial. */
static double true_seconds(const Sweep *sweep, const Assignment *assignment) {
    const size_t cell = assignment->trial / plan_seed_count(sweep->manifest.plan);
    return cell % 3 ? 2 * assignment->seconds : pow(10, (double)(cell % 5) - 2);
}

static void untimed_trials_go_singly_until_measured_and_the_share_follows_them(void **state) {
    (void)state;
    Sweep sweep = {0};
    load(&sweep, (const char *const[]){"seed=1..200"}, 1);
    CellSize *cells = (CellSize *)sweep.manifest.size.cells;
    size_t untimed = 0, handed = 0, largest = 0;
    for (size_t cell = 0; cell < plan_cell_count(sweep.manifest.plan); cell += 3, untimed++)
        cells[cell].untimed = true;
    sweep.manifest.size.untimed = untimed;
    schedule_for(&sweep, 2);
    Schedule *schedule = &sweep.schedule;
    double total = 0, spent = 0, share = 0;
    for (size_t at = 0; at < schedule->count; at++)
        total += true_seconds(&sweep, &schedule->assignments[at]);
    for (Batch batch; (batch = schedule_next(schedule)).tag != TAG_END; handed += batch.count) {
        assert_int_equal(schedule_share(schedule, &share), handed >= untimed);
        if (handed < untimed)
            assert_true(batch.count == 1 && batch.tag == TAG_LONG_BATCH);
        else
            assert_at_most(fabs(share - spent / total), 0.01);
        const double before = spent;
        for (const Assignment *assignment = batch.assignments;
             assignment < batch.assignments + batch.count; assignment++) {
            const double seconds = true_seconds(&sweep, assignment);
            schedule_note(schedule,
                          (Tally){1, assignment->seconds > 0 ? seconds : 0, assignment->seconds});
            schedule_note_trial(schedule, assignment->trial, seconds);
            spent += seconds;
        }
        if (batch.count > 1)
            assert_at_most(spent - before, 2.001 * BATCH_SECONDS_MOST);
        if (batch.assignments->seconds == 0 && batch.count > largest)
            largest = batch.count;
    }
    assert_int_equal(handed, plan_trial_count(sweep.manifest.plan));
    assert_true(largest > 50);
    ospo_arena_free(&sweep.arena);
}

typedef struct {
    double asks_at, free_at;
    size_t unreported;
} Rank;

/* ranks: a heap on asks_at, but for its first entry. */
static void sift_down(Rank *ranks, size_t count) {
    for (size_t at = 0, child = 1; child < count; at = child, child = 2 * at + 1) {
        child += child + 1 < count && ranks[child + 1].asks_at < ranks[child].asks_at;
        if (ranks[at].asks_at <= ranks[child].asks_at)
            return;
        Rank held = ranks[at];
        ranks[at] = ranks[child];
        ranks[child] = held;
    }
}

/* The share of the ranks' time spent in trials, with the real schedule and a root that serves one
 * request at a time, `slowness` times slower than the model has it. */
static double simulate(Sweep *sweep, size_t count, double slowness) {
    schedule_for(sweep, count);
    Rank *ranks = NEW(&sweep->arena, Rank, count);
    ranks[count - 1].asks_at = schedule_includes_root(&sweep->schedule) ? 0 : INFINITY;
    uint64_t seed = 2;
    double root_free_at = 0;
    double end = 0;
    double work = 0;
    for (Batch batch; (batch = schedule_next(&sweep->schedule)).tag != TAG_END;) {
        Rank *rank = &ranks[0];
        double cost = ROOT_SECONDS_PER_BATCH + (double)rank->unreported * ROOT_SECONDS_PER_TRIAL;
        root_free_at = fmax(root_free_at, rank->asks_at) + slowness * cost / ROOT_LOAD_MOST;
        double seconds = 0;
        for (size_t at = 0; at < batch.count; at++)
            seconds += batch.assignments[at].seconds * draw(&seed, 0.5, 1.5);
        double start = fmax(root_free_at, rank->free_at);
        *rank =
            (Rank){batch.tag == TAG_BATCH ? start : start + seconds, start + seconds, batch.count};
        end = fmax(end, rank->free_at);
        work += seconds;
        sift_down(ranks, count);
    }
    return work / (end * (double)count);
}

static void a_simulated_root_keeps_4096_ranks_busy(void **state) {
    (void)state;
    Sweep sweep = {0};
    load(&sweep, (const char *const[]){"seed=1..200000"}, 1);
    assert_true(usable_ranks(&sweep.manifest).usable >= 4096);
    double busy = simulate(&sweep, 4096, 1);
    print_message("4096 ranks are %.1f%% busy\n", 100 * busy);
    assert_at_most(0.95, busy);
    ospo_arena_free(&sweep.arena);
}

static void the_simulation_notices_a_slow_root(void **state) {
    (void)state;
    Sweep sweep = {0};
    load(&sweep, (const char *const[]){"seed=1..2000"}, 1);
    assert_at_most(0.95, simulate(&sweep, 64, 1));
    assert_at_most(simulate(&sweep, 64, 1000), 0.5);
    ospo_arena_free(&sweep.arena);
}

static void a_few_long_trials_use_as_many_ranks(void **state) {
    (void)state;
    Sweep sweep = {0};
    load(&sweep,
         (const char *const[]){"seed=1..7", "horizon=1000000", "noise=0", "loss=spo_plus",
                               "model=mlp"},
         5);
    assert_int_equal(usable_ranks(&sweep.manifest).usable, 7);
    ospo_arena_free(&sweep.arena);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_trial_that_is_left_goes_out_once_longest_first),
        cmocka_unit_test(trials_that_prove_long_go_singly_and_without_prefetch),
        cmocka_unit_test(untimed_trials_go_singly_until_measured_and_the_share_follows_them),
        cmocka_unit_test(a_simulated_root_keeps_4096_ranks_busy),
        cmocka_unit_test(the_simulation_notices_a_slow_root),
        cmocka_unit_test(a_few_long_trials_use_as_many_ranks),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
