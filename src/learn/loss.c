#include "learn/loss.h"

#include <math.h>
#include <string.h>

static const Loss *const LOSSES[] = {
    &ospo_spo_plus,      &ospo_ls_cost,  &ospo_ls_pred, &ospo_perturbation_gradient,
    &ospo_fenchel_young, &ospo_log_link, NULL,
};

const Loss *ospo_loss_at(size_t at) {
    return at < sizeof LOSSES / sizeof LOSSES[0] ? LOSSES[at] : NULL;
}

const Loss *ospo_loss_find(const char *name) {
    const Loss *const *loss = LOSSES;
    while (*loss && strcmp((*loss)->name, name) != 0)
        loss++;
    return *loss;
}

Status ospo_batch_solve(const Batch *batch, float a, const float *x, float b, const float *y,
                        float *decision, Error *error) {
    float *cost = batch->shifted;
    batch->task->context->kernels->combine(a, x, b, y, batch->size, cost);
    if (batch->present)
        for (size_t i = 0; i < batch->size; i++)
            cost[i] += batch->present[i] == 0 ? -INFINITY : 0;
    return ospo_region_solve_lanes(batch->task->problem->region, cost, batch->lanes, batch->count,
                                   decision, error);
}
