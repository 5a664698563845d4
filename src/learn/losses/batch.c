/* The oracle, as a loss calls it on a batch. */
#include <math.h>

#include "learn/losses/loss.h"

Status ospo_batch_solve(const Batch *batch, float a, const float *x, float b, const float *y,
                        float *decision, Error *error) {
    Region *region = batch->task->problem->region;
    const bool actual = a == 0 && b == 1 && y == batch->actual;
    if (actual && !batch->present && !batch->oracle_cache)
        return ospo_region_solve_lanes(region, y, batch->lanes, batch->count, decision, error);
    float *cost = batch->shifted;
    batch->task->context->kernels->combine(a, x, b, y, batch->size, cost);
    if (batch->present)
        for (size_t i = 0; i < batch->size; i++)
            cost[i] += batch->present[i] == 0 ? -INFINITY : 0;
    if (batch->oracle_cache)
        return ospo_oracle_cache_solve(batch->oracle_cache, cost, batch->count, actual, decision,
                                       error);
    return ospo_region_solve_lanes(region, cost, batch->lanes, batch->count, decision, error);
}
