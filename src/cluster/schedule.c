#include "cluster/schedule.h"

#include <math.h>
#include <stdlib.h>

#include "trial/instance.h"

/* A rank holds two batches, so this leaves half of its share to even out wrong estimates. */
enum { BATCHES_PER_SHARE = 4 };
enum { STRETCH_TRIALS = 2048, MANY_RANKS = 512, MANY_TRIALS_EACH = 100 };

#define GOLDEN_FRACTION 2654435769U /* of 2^32: its multiples spread evenly */
#define START_SECONDS 0.3           /* of a launch */
#define LONG_BATCH_SECONDS (2 * BATCH_SECONDS_MOST)
#define TRUSTED_SECONDS 0.01 /* how much measuring it takes to outweigh the estimates */

_Static_assert(sizeof(Report) <= 4000, "a report must stay under the eager limit");

/* Neighbouring trials of one cell. */
typedef struct {
    uint32_t first, count;
    float priority;
    uint32_t tie_break;
} Stretch;

static int by_priority(const void *left, const void *right) {
    const Stretch *one = left;
    const Stretch *other = right;
    if (one->priority != other->priority)
        return one->priority > other->priority ? -1 : 1;
    return one->tie_break < other->tie_break ? -1 : one->tie_break > other->tie_break;
}

static uint64_t instance_of(const Plan *plan, size_t cell) {
    const TrialSettings settings = plan_settings(plan, cell * plan_seed_count(plan));
    return trial_instance_key(&settings);
}

/* Longest first, so that no rank is left with a long trial at the end. Trials shorter than any
 * batch cannot do that, and are mixed instead: the shortest all at once would swamp the root. An
 * untimed trial may be the longest of all. */
static size_t order_stretches(const Manifest *manifest, double batch_least, Stretch *stretches) {
    size_t seeds = plan_seed_count(manifest->plan);
    size_t count = 0;
    for (size_t cell = 0; cell < plan_cell_count(manifest->plan); cell++) {
        const CellSize *size = &manifest->size.cells[cell];
        if (size->untimed && instance_of(manifest->plan, cell) != 0)
            continue;
        float priority = size->untimed ? INFINITY : fmaxf(size->seconds, (float)batch_least);
        for (size_t seed = 0; seed < seeds; seed += STRETCH_TRIALS, count++)
            stretches[count] = (Stretch){
                .first = (uint32_t)(cell * seeds + seed),
                .count = (uint32_t)(seeds - seed < STRETCH_TRIALS ? seeds - seed : STRETCH_TRIALS),
                .priority = priority,
                .tie_break = (uint32_t)count * GOLDEN_FRACTION};
    }
    qsort(stretches, count, sizeof *stretches, by_priority);
    return count;
}

/* The cell's mean time for a trial; 0 until one is measured. */
static double timings_mean(const Timings *timings, size_t cell) {
    const CellTiming *own = &timings->cells[cell];
    return own->measured > 0 ? own->seconds / own->measured : 0;
}

static void timings_note(Timings *timings, size_t cell, double seconds) {
    CellTiming *own = &timings->cells[cell];
    timings->to_come -= own->left * timings_mean(timings, cell);
    timings->unmeasured -= own->measured == 0;
    *own = (CellTiming){own->left - 1, own->measured + 1, own->seconds + seconds};
    timings->to_come += own->left * timings_mean(timings, cell);
    timings->spent += seconds;
}

static size_t cell_of(const Schedule *schedule, size_t trial) {
    return trial / plan_seed_count(schedule->manifest->plan);
}

/* One trial of each untimed cell goes to the very front, so that all their times are soon known. */
static void add_assignment(Schedule *schedule, Assignment assignment, size_t *probes) {
    const size_t cell = cell_of(schedule, assignment.trial);
    schedule->assignments[schedule->count++] = assignment;
    schedule->estimate += assignment.seconds;
    if (assignment.seconds > 0)
        return;
    if (schedule->timings.cells[cell].left++ == 0) {
        schedule->timings.unmeasured++;
        schedule->assignments[schedule->count - 1] = schedule->assignments[*probes];
        schedule->assignments[(*probes)++] = assignment;
    }
}

static void add_if_due(Schedule *schedule, const TrialTable *table, size_t trial, size_t *probes) {
    const Record *record = &table->records[trial];
    const Backfill backfill = (Backfill)table->backfills[trial];
    const bool is_due =
        trial_table_left(table) > 0 ? record->status == TRIAL_LEFT : backfill != BACKFILL_NONE;
    if (!is_due || manifest_original(schedule->manifest, trial) != trial)
        return;
    const CellSize size = manifest_size_of(schedule->manifest, trial);
    const float seconds = size.untimed ? 0 : fmaxf(size.seconds, 1e-6F);
    add_assignment(schedule,
                   (Assignment){(uint32_t)trial, size.trace_points, seconds, backfill,
                                record->summary.objective},
                   probes);
}

/* Trials of one instance of a generator are neighbours, so that a rank calls it once for them all.
 * They are untimed, so they go first, and the first seed probes each cell. */
static Status add_generated(Schedule *schedule, const TrialTable *table, Arena *arena,
                            Error *error) {
    const Plan *plan = schedule->manifest->plan;
    Stretch *cells = NEW(arena, Stretch, schedule->manifest->size.untimed);
    TRY(ospo_arena_check(arena, error));
    size_t count = 0;
    for (size_t cell = 0; cell < plan_cell_count(plan); cell++) {
        const CellSize *size = &schedule->manifest->size.cells[cell];
        const uint64_t instance =
            size->untimed && size->original == cell ? instance_of(plan, cell) : 0;
        if (instance != 0)
            cells[count++] = (Stretch){.first = (uint32_t)(cell * plan_seed_count(plan)),
                                       .tie_break = (uint32_t)(instance >> 32)};
    }
    qsort(cells, count, sizeof *cells, by_priority);
    for (size_t seed = 0; seed < plan_seed_count(plan); seed++)
        for (size_t at = 0; at < count; at++)
            add_if_due(schedule, table, cells[at].first + seed, &(size_t){schedule->count});
    return STATUS_OK;
}

Status schedule_create(const Manifest *manifest, const TrialTable *table, size_t ranks,
                       Arena *arena, Schedule *schedule, Error *error) {
    /* A batch must outlast the root's answers to all the other ranks. */
    double round = (double)ranks * ROOT_SECONDS_PER_BATCH / ROOT_LOAD_MOST;
    *schedule = (Schedule){.assignments =
                               NEW(arena, Assignment, trial_table_left(table) + table->to_backfill),
                           .ranks = ranks,
                           .batch_most = layout_buffer_rows(&manifest->layout),
                           .least_seconds = fmax(round, BATCH_SECONDS_LEAST),
                           .manifest = manifest};
    if (manifest->size.untimed > 0)
        schedule->timings.cells = NEW(arena, CellTiming, plan_cell_count(manifest->plan));
    size_t most = plan_cell_count(manifest->plan) + table->trials / STRETCH_TRIALS;
    Stretch *stretches = NEW(arena, Stretch, most);
    TRY(ospo_arena_check(arena, error));
    size_t count = order_stretches(manifest, schedule->least_seconds, stretches);
    TRY(add_generated(schedule, table, arena, error));
    size_t probes = schedule->count;
    for (const Stretch *stretch = stretches; stretch < stretches + count; stretch++)
        for (size_t trial = stretch->first; trial < stretch->first + stretch->count; trial++)
            add_if_due(schedule, table, trial, &probes);
    schedule->estimate_left = schedule->estimate;
    return STATUS_OK;
}

bool schedule_includes_root(const Schedule *schedule) {
    return schedule->ranks < MANY_RANKS || schedule->count < MANY_TRIALS_EACH * schedule->ranks;
}

static double pace_of(const Schedule *schedule) {
    return (schedule->finished.seconds + TRUSTED_SECONDS) /
           (schedule->finished.estimate + TRUSTED_SECONDS);
}

static double seconds_to_come(const Schedule *schedule, double estimate) {
    return pace_of(schedule) * estimate + fmax(schedule->timings.to_come, 0);
}

/* Infinite for a trial of an untimed cell that has not been measured yet. */
static double expected_seconds(const Schedule *schedule, const Assignment *assignment,
                               double pace) {
    if (assignment->seconds > 0)
        return pace * assignment->seconds;
    const double mean = timings_mean(&schedule->timings, cell_of(schedule, assignment->trial));
    return mean > 0 ? mean : INFINITY;
}

Batch schedule_next(Schedule *schedule) {
    size_t left = schedule->count - schedule->next;
    Batch batch = {schedule->assignments + schedule->next, 0, TAG_END};
    if (left == 0)
        return batch;
    size_t parts = BATCHES_PER_SHARE * schedule->ranks;
    double target = seconds_to_come(schedule, schedule->estimate_left) / (double)parts;
    target = fmax(fmin(target, BATCH_SECONDS_MOST), schedule->least_seconds);
    /* However wrong the estimates are, one batch is only part of a rank's share of the trials. */
    size_t most = schedule->count / parts < left ? schedule->count / parts : left;
    most = most < schedule->batch_most ? most : schedule->batch_most;
    const double pace = pace_of(schedule);
    double seconds = 0;
    do {
        seconds += expected_seconds(schedule, &batch.assignments[batch.count], pace);
        schedule->estimate_left -= batch.assignments[batch.count++].seconds;
    } while (batch.count < most &&
             seconds + expected_seconds(schedule, &batch.assignments[batch.count], pace) <= target);
    schedule->next += batch.count;
    bool is_long = seconds > LONG_BATCH_SECONDS || left <= 2 * schedule->ranks;
    batch.tag = is_long ? TAG_LONG_BATCH : TAG_BATCH;
    return batch;
}

void schedule_note(Schedule *schedule, Tally tally) {
    schedule->finished.trials += tally.trials;
    schedule->finished.seconds += tally.seconds;
    schedule->finished.estimate += tally.estimate;
}

void schedule_note_trial(Schedule *schedule, size_t trial, double seconds) {
    if (schedule->timings.cells && manifest_size_of(schedule->manifest, trial).untimed)
        timings_note(&schedule->timings, cell_of(schedule, trial), seconds);
}

bool schedule_share(const Schedule *schedule, double *share) {
    const Tally *finished = &schedule->finished;
    const double spent = finished->seconds + schedule->timings.spent;
    const bool is_known = schedule->timings.unmeasured == 0 && spent > 0;
    const double rest = seconds_to_come(schedule, fmax(schedule->estimate - finished->estimate, 0));
    *share = is_known ? spent / (spent + rest) : (double)finished->trials / (double)schedule->count;
    return is_known;
}

UsableRanks usable_ranks(const Manifest *manifest) {
    const Plan *plan = manifest->plan;
    const PlanSize *size = &manifest->size;
    const size_t runs = (plan_cell_count(plan) - size->repeats) * plan_seed_count(plan);
    double batch_most = (double)layout_buffer_rows(&manifest->layout);
    double root_seconds = 0;
    double longest = START_SECONDS;
    for (size_t cell = 0; cell < plan_cell_count(plan); cell++) {
        if (size->cells[cell].original != cell)
            continue;
        double seconds = size->cells[cell].seconds;
        double batch = fmin(fmax(floor(BATCH_SECONDS_MOST / seconds), 1), batch_most);
        root_seconds += (double)plan_seed_count(plan) *
                        (ROOT_SECONDS_PER_TRIAL + ROOT_SECONDS_PER_BATCH / batch);
        longest = fmax(longest, seconds);
    }
    UsableRanks ranks = {
        .by_work = (size_t)fmax(fmin(round(size->seconds / longest), (double)runs), 1),
        .by_root = (size_t)fmax(fmin(ROOT_LOAD_MOST * size->seconds / root_seconds, 1e9), 1),
    };
    ranks.usable = ranks.by_work < ranks.by_root ? ranks.by_work : ranks.by_root;
    return ranks;
}
