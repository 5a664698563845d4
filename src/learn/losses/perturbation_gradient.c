/* The perturbation gradient loss (Huang and Gupta), by central differences. With z(c) = max over S
 * of c'w, the reward c'w*(c_hat) is the derivative of z at c_hat along c, so
 *
 *     loss     = (z(c_hat - h c) - z(c_hat + h c)) / (2 h)
 *     gradient = (w*(c_hat - h c) - w*(c_hat + h c)) / (2 h)
 *
 * An LP's kept objective is a part of both c_hat and c, so c_hat + h c has 1 + h times it. The
 * oracle adds it once, and so is asked for (c_hat + h c) / (1 + h), and likewise for -h.
 *
 * The loss is flat far from the truth, where a fresh model starts, so the first steps follow SPO+.
 */
#include <math.h>

#include "learn/losses/loss.h"

/* With a kept objective, the longest step back. From 1 on, the oracle would have to minimise it. */
#define BACK_MOST 0.99F

/* decision = w*(c_hat + step c) */
static Status solve_at(const Batch *batch, float step, float *decision, Error *error) {
    const float kept = batch->task->problem->region->has_extra ? 1 + step : 1;
    return ospo_batch_solve(batch, 1 / kept, batch->predicted, step / kept, batch->actual, decision,
                            error);
}

static Status gradient(const Batch *batch, Error *error) {
    if (batch->step < (uint64_t)batch->task->settings.warm_start)
        return ospo_spo_plus.gradient(batch, error);
    const float h = (float)batch->task->settings.perturbation;
    const float back = batch->task->problem->region->has_extra ? fminf(h, BACK_MOST) : h;
    TRY(solve_at(batch, -back, batch->gradient, error));
    TRY(solve_at(batch, h, batch->spare, error));
    batch->task->context->kernels->combine(1 / (back + h), batch->gradient, -1 / (back + h),
                                           batch->spare, batch->size, batch->gradient);
    return STATUS_OK;
}

static double estimate(const Task *task) {
    return ospo_oracle_cache_estimate(task, 0, 2);
}

const Loss ospo_perturbation_gradient = {
    "perturbation_gradient",
    TARGET_DECISION,
    .units = 1,
    .keys = "training.perturbation training.warm_start training.solve_ratio",
    .gradient = gradient,
    .estimate = estimate};
