#include "learn/losses/oracle_cache.h"

#include "learn/losses/loss.h"
#include "learn/losses/solution_cache.h"

/* In a history too long for this, rows share the records. */
enum { RECORD_BYTES_MOST = 1 << 26 };

/* What is known of one round. Two hints follow it: for its true cost, and for any other. */
typedef struct {
    uint32_t round;  /* from 1; 0 until a true cost has been solved */
    float numbers[]; /* [2][items]: that cost, and its decision */
} Record;

struct OracleCache {
    const History *history;
    Region *region;
    const uint32_t *rows;
    size_t record_count, record_size, hints_offset;
    char *records;
    SolutionCache *solutions; /* or NULL */
    double *credit;           /* each solve adds training.solve_ratio, and an exact one takes 1 */
    bool *waiting;            /* [lanes]: for the cache's answer */
};

static bool is_worth_it(const Task *task) {
    return task->loss->target == TARGET_DECISION &&
           (task->problem->region->hint_size > 0 || task->settings.solve_ratio < 1);
}

Status ospo_oracle_cache_create(const History *history, const uint32_t *rows, OracleCache **cache,
                                Error *error) {
    const Task *task = history->task;
    *cache = NULL;
    if (!is_worth_it(task))
        return STATUS_OK;
    Arena *arena = task->context->arena;
    Region *region = task->problem->region;
    const size_t hints_offset = sizeof(double) + 2 * region->items * sizeof(float);
    const size_t size = hints_offset + 2 * region->hint_size, most = 1 + RECORD_BYTES_MOST / size;
    const size_t count = history->capacity < most ? history->capacity : most, bytes = count * size;
    OracleCache made = {history,
                        region,
                        rows,
                        count,
                        size,
                        hints_offset,
                        .records = NEW_STATE(arena, "region.records", char, bytes),
                        .credit = NEW_STATE(arena, "region.credit", double, 1),
                        .waiting = NEW(arena, bool, task->lanes)};
    *cache = NEW(arena, OracleCache, 1);
    TRY(ospo_arena_check(arena, error));
    if (task->settings.solve_ratio < 1)
        TRY(ospo_solutions_create(region, task->lanes, &made.solutions, error));
    **cache = made;
    return STATUS_OK;
}

static Record *record_of(const OracleCache *cache, size_t lane) {
    return (Record *)(cache->records +
                      cache->rows[lane] % cache->record_count * cache->record_size);
}

static uint32_t round_of(const OracleCache *cache, size_t lane) {
    const size_t rounds = *cache->history->rounds;
    return (uint32_t)(rounds - (rounds - 1 - cache->rows[lane]) % cache->history->capacity);
}

/* Gives the lane its true decision, if that is on record for this very cost. */
static bool copy_recorded_decision(const OracleCache *cache, const float *cost, size_t lane,
                                   float *decision) {
    const size_t items = cache->region->items, lanes = cache->history->task->lanes;
    const Record *record = record_of(cache, lane);
    if (record->round == 0)
        return false;
    for (size_t j = 0; j < items; j++)
        if (record->numbers[j] != cost[j * lanes + lane])
            return false;
    for (size_t j = 0; j < items; j++)
        decision[j * lanes + lane] = record->numbers[items + j];
    return true;
}

static Status solve_exactly(OracleCache *cache, const float *cost, size_t lane, bool actual,
                            float *decision, Error *error) {
    Region *region = cache->region;
    const size_t items = region->items, lanes = cache->history->task->lanes;
    Record *record = record_of(cache, lane);
    char *hint = (char *)record + cache->hints_offset + (actual ? 0 : region->hint_size);
    double extra = 0;
    TRY(ospo_region_solve_lane(region, cost, lanes, lane, hint, decision, &extra, error));
    if (cache->solutions)
        ospo_solutions_add(cache->solutions, decision, lane, extra);
    if (!actual)
        return STATUS_OK;
    record->round = round_of(cache, lane);
    for (size_t j = 0; j < items; j++) {
        record->numbers[j] = cost[j * lanes + lane];
        record->numbers[items + j] = decision[j * lanes + lane];
    }
    return STATUS_OK;
}

/* A round's first true decision is always exact, so that the cache follows the data. */
static bool is_for_cache(OracleCache *cache, size_t lane, bool actual) {
    if (!cache->solutions || (actual && record_of(cache, lane)->round != round_of(cache, lane)))
        return false;
    *cache->credit += cache->history->task->settings.solve_ratio;
    const bool exact = *cache->credit >= 1;
    *cache->credit -= exact;
    return !exact;
}

/* The records of a batch lie far apart, and a solve is too long for the CPU to look past. */
static void prefetch_record(const OracleCache *cache, size_t lane) {
    enum { LINE = 64 };
    const char *record = (const char *)record_of(cache, lane);
    for (size_t at = 0; at < cache->record_size + LINE; at += LINE)
        __builtin_prefetch(record + (at < cache->record_size ? at : cache->record_size - 1));
}

Status ospo_oracle_cache_solve(OracleCache *cache, const float *cost, size_t count, bool actual,
                               float *decision, Error *error) {
    const size_t lanes = cache->history->task->lanes;
    bool any_waiting = false;
    memset(cache->waiting, 0, lanes * sizeof *cache->waiting);
    memset(decision, 0, cache->region->items * lanes * sizeof *decision);
    for (size_t lane = 0; lane < count; lane++) {
        if (lane + 1 < count)
            prefetch_record(cache, lane + 1);
        if (actual && copy_recorded_decision(cache, cost, lane, decision))
            continue;
        if (is_for_cache(cache, lane, actual))
            any_waiting = cache->waiting[lane] = true;
        else
            TRY(solve_exactly(cache, cost, lane, actual, decision, error));
    }
    if (!any_waiting)
        return STATUS_OK;
    ospo_solutions_answer(cache->solutions, cost, cache->waiting, decision);
    for (size_t lane = 0; lane < count; lane++)
        if (cache->waiting[lane])
            TRY(solve_exactly(cache, cost, lane, actual, decision, error));
    return STATUS_OK;
}

double ospo_oracle_cache_estimate(const Task *task, double actual, double others) {
    static const double CACHED_PER_ITEM = 30;
    const Region *region = task->problem->region;
    const double ratio = task->settings.solve_ratio;
    const bool price_stands = is_worth_it(task) && task->problem->resources == 0;
    return (others + (price_stands ? 0 : actual)) *
           (ratio * ospo_region_estimate(region) +
            (1 - ratio) * CACHED_PER_ITEM * (double)region->items);
}
