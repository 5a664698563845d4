#include "cli/overrun.h"

#include <math.h>

#include "sweep/columns.h"

enum { RESOURCES_APART_MOST = 64 };

/* The finished trials of one cell. */
typedef struct {
    const Results *results;
    const Record *records; /* [seeds] */
    size_t first, seeds, done;
    double horizon;
    double *row; /* room for one row of any trace */
} Cell;

static size_t count_of(Numbers numbers) {
    return numbers.rows * numbers.columns;
}

static double larger_if_finite(double size, double value) {
    return isfinite(value) ? fmax(size, fabs(value)) : size;
}

static double largest_of(Numbers numbers) {
    double size = 0;
    for (size_t k = 0; k < count_of(numbers); k++)
        size = larger_if_finite(size, numbers.values[k]);
    return size;
}

/* In consumption per round. For a face of a polyhedron, its distance from 0. */
static double largest_bound(const ResourceSettings *set, double horizon) {
    double size = fmax(largest_of(set->total) / horizon, largest_of(set->upper));
    size = fmax(size, largest_of(set->lower));
    for (size_t face = 0; face < set->matrix.rows; face++) {
        double norm = 0;
        for (size_t k = 0; k < set->matrix.columns; k++)
            norm = hypot(norm, set->matrix.values[face * set->matrix.columns + k]);
        size =
            larger_if_finite(size, set->limits.values[count_of(set->limits) > 1 ? face : 0] / norm);
    }
    return set->radius.word ? size : larger_if_finite(size, set->radius.number);
}

/* `none` where the key is not given. */
static double bound_of(Numbers bounds, size_t resource, double none) {
    if (count_of(bounds) == 1)
        return bounds.values[0];
    return resource < count_of(bounds) ? bounds.values[resource] : none;
}

static double share_of(double excess, double bound, double largest) {
    return excess > 0 ? excess / (bound != 0 ? fabs(bound) : largest) : 0;
}

/* The largest mean excess over one side of one resource's bounds. Leaves `breach` as it is where
 * a trial has no record of its consumption. */
static Status worst_excess(const Cell *cell, const ResourceSettings *set, double *breach,
                           Error *error) {
    const size_t resources = cell->results->layout.resources;
    const double largest = largest_bound(set, cell->horizon);
    double above[RESOURCES_APART_MOST] = {0}, below[RESOURCES_APART_MOST] = {0}, worst = 0;
    for (size_t seed = 0; seed < cell->seeds; seed++) {
        if (cell->records[seed].status != TRIAL_DONE)
            continue;
        TRY(dataset_read(&cell->results->traces[TRACE_CONSUMED], cell->first + seed, 1, cell->row,
                         error));
        if (isnan(cell->row[0]))
            return STATUS_OK;
        for (size_t k = 0; k < resources; k++) {
            const double total = bound_of(set->total, k, INFINITY);
            const double upper = bound_of(set->upper, k, total / cell->horizon);
            const double lower = bound_of(set->lower, k, -INFINITY);
            above[k] += share_of(cell->row[k] - upper, upper, largest);
            below[k] += share_of(lower - cell->row[k], lower, largest);
            worst = fmax(worst, fmax(above[k], below[k]));
        }
    }
    *breach = worst / (double)cell->done;
    return STATUS_OK;
}

static Status mean_peak(const Cell *cell, double *peak, Error *error) {
    for (size_t seed = 0; seed < cell->seeds; seed++) {
        if (cell->records[seed].status != TRIAL_DONE)
            continue;
        TRY(dataset_read(&cell->results->traces[TRACE_INFEASIBILITY], cell->first + seed, 1,
                         cell->row, error));
        const Numbers trace = {cell->row, 1, cell->results->layout.points};
        *peak += largest_of(trace) / (double)cell->done;
    }
    return STATUS_OK;
}

/* overrun->breach comes in as the mean infeasibility. */
static Status scale_breach(const Cell *cell, const ResourceSettings *set, Overrun *overrun,
                           Error *error) {
    const Layout *layout = &cell->results->layout;
    const double largest = largest_bound(set, cell->horizon);
    if (largest > 0 && overrun->breach == 0)
        return STATUS_OK;
    if (largest == 0)
        return mean_peak(cell, &overrun->peak, error);
    overrun->breach /= largest;
    const bool is_box = set->matrix.rows == 0 && set->radius.word;
    if (!is_box || !layout->has_trace[TRACE_CONSUMED] || layout->resources > RESOURCES_APART_MOST)
        return STATUS_OK;
    return worst_excess(cell, set, &overrun->breach, error);
}

Status overrun_meter_create(const Plan *plan, const Results *results, const Record *records,
                            Arena *arena, OverrunMeter *meter, Error *error) {
    *meter = (OverrunMeter){.plan = plan, .results = results, .records = records};
    for (const Record *record = records; record < records + plan_trial_count(plan); record++)
        meter->any_infeasible |= record->status == TRIAL_DONE && record->summary.infeasibility > 0;
    meter->row = NEW(arena, double, results->layout.points + RESOURCES_APART_MOST);
    return ospo_arena_check(arena, error);
}

Status overrun_measure(const OverrunMeter *meter, size_t trial, Overrun *overrun, Error *error) {
    const Plan *plan = meter->plan;
    Cell cell = {.results = meter->results,
                 .records = meter->records + trial,
                 .row = meter->row,
                 .first = trial,
                 .seeds = plan_seed_count(plan),
                 .horizon = (double)plan_value(plan, trial, COLUMN_HORIZON).integer};
    *overrun = (Overrun){0};
    for (const Record *record = cell.records; record < cell.records + cell.seeds; record++) {
        if (record->status != TRIAL_DONE)
            continue;
        const double played = (double)record->summary.rounds_played;
        overrun->skipped += (cell.horizon - played) / fmax(played, 1);
        overrun->breach += record->summary.infeasibility;
        cell.done++;
    }
    if (cell.done == 0)
        return STATUS_OK;
    overrun->skipped /= (double)cell.done;
    overrun->breach /= (double)cell.done;
    if (!meter->any_infeasible)
        return STATUS_OK;

    TrialSettings settings = plan_settings(plan, trial);
    const ResourceSettings *set = &settings.policy.problem.resources;
    if (set->mode == MODE_SOFT || set->overdraw != OVERDRAW_KEEP)
        return scale_breach(&cell, set, overrun, error);
    overrun->breach = 0; /* the last round's excess, which the problem allows */
    return STATUS_OK;
}

/* As the theory's overrun falls, but from 5% to 50%. */
double overrun_tolerance(int64_t horizon) {
    return fmin(fmax(2 / sqrt((double)horizon), 0.05), 0.5);
}
