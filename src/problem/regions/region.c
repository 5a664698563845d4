#include "problem/regions/region.h"

#include "problem/regions/lp_model.h"
#include "problem/vector.h"

static Status not_finite(Error *error) {
    return FAIL(error, STATUS_FAILED,
                "a cost is not finite: the model has diverged, or the data overflow");
}

void ospo_region_note(Region *region, const double *decision, double extra) {
    if (!region->watched)
        return;
    Answer *answer = region->answers++ == 0 ? &region->first : &region->latest;
    answer->extra = extra;
    memcpy(answer->decision, decision, region->items * sizeof *decision);
}

/* Solves as if the region had only its first `count` items, which only an interchangeable one can.
 */
static Status solve_first(Region *region, size_t count, const double *cost, double *decision,
                          double *extra, Error *error) {
    const size_t items = region->items;
    if (count < items)
        memset(decision + count, 0, (items - count) * sizeof *decision);
    region->items = count;
    const Status status = region->ops->solve(region, cost, decision, extra, error);
    region->items = items;
    return status;
}

/* How many of the first items a solve must look at. */
static size_t items_to_solve(const Region *region, const uint8_t *present) {
    if (!region->interchangeable)
        return region->items;
    const size_t used = ospo_places_used(present, region->items);
    return used > region->most ? used : region->most;
}

Status ospo_region_solve(Region *region, const double *cost, const uint8_t *present,
                         double *decision, double *extra, Error *error) {
    double ignored = 0;
    const size_t count = items_to_solve(region, present);
    if (present) {
        bool finite = true;
        for (size_t j = 0; j < count; j++) {
            finite &= !present[j] || isfinite(cost[j]);
            region->scratch[j] = present[j] ? cost[j] : -INFINITY;
        }
        if (!finite)
            return not_finite(error);
        cost = region->scratch;
    } else if (!ospo_all_finite(cost, region->items)) {
        return not_finite(error);
    }
    extra = extra ? extra : &ignored;
    *extra = 0;
    TRY(solve_first(region, count, cost, decision, extra, error));
    ospo_region_note(region, decision, *extra);
    return STATUS_OK;
}

Status ospo_region_solve_lane(Region *region, const float *cost, size_t lanes, size_t lane,
                              void *hint, float *decision, double *extra, Error *error) {
    const size_t items = region->items;
    double *one_cost = region->scratch, *one_decision = region->scratch + items;
    for (size_t j = 0; j < items; j++) {
        one_cost[j] = cost[j * lanes + lane];
        if (!(one_cost[j] < INFINITY))
            return not_finite(error);
    }
    TRY(ospo_check_stop(region->context, error));
    *extra = 0;
    region->hint = hint;
    const Status status = region->ops->solve(region, one_cost, one_decision, extra, error);
    region->hint = NULL;
    TRY(status);
    for (size_t j = 0; j < items; j++)
        decision[j * lanes + lane] = (float)one_decision[j];
    return STATUS_OK;
}

Status ospo_region_solve_lanes(Region *region, const float *cost, size_t lanes, size_t count,
                               float *decision, Error *error) {
    if (region->ops->solve_lanes) {
        region->ops->solve_lanes(region, cost, lanes, decision);
        return STATUS_OK;
    }
    double extra = 0;
    memset(decision, 0, region->items * lanes * sizeof *decision);
    for (size_t lane = 0; lane < count; lane++)
        TRY(ospo_region_solve_lane(region, cost, lanes, lane, NULL, decision, &extra, error));
    return STATUS_OK;
}

Status ospo_region_count_chosen(const Region *region, const double *decision, size_t *chosen,
                                Error *error) {
    *chosen = 0;
    for (size_t j = 0; j < region->items; j++) {
        if (decision[j] != 0 && decision[j] != 1)
            return FAIL(error, STATUS_BAD_INPUT, "decision[%zu] is %.17g, and must be 0 or 1", j,
                        decision[j]);
        *chosen += decision[j] == 1;
    }
    return STATUS_OK;
}

Status ospo_region_start_model(const Region *region, size_t rows, Arena *arena, LpModel *model,
                               Error *error) {
    const size_t items = region->items;
    *model = (LpModel){.items = items, .column = NEW(arena, uint32_t, items)};
    const ProgramRoom room = {.rows = rows, .columns = items, .entries = 2 * items};
    TRY(ospo_program_create(arena, room, &model->program, error));
    for (size_t j = 0; j < items; j++)
        model->column[j] = (uint32_t)j;
    return STATUS_OK;
}

double ospo_region_estimate(const Region *region) {
    if (region->nanoseconds > 0)
        return region->nanoseconds;
    return (double)region->items * (region->ops->solve_lanes ? 0.5 : 100);
}
