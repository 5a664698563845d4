/* SPO+ (Elmachtoub and Grigas), for maximisation:
 *
 *     loss     = max over S of (2 c_hat - c)'w - 2 c_hat'w*(c) + c'w*(c)
 *     gradient = 2 (w*(2 c_hat - c) - w*(c)) */
#include "learn/losses/loss.h"

static Status gradient(const Batch *batch, Error *error) {
    const float *c_hat = batch->predicted, *c = batch->actual;
    TRY(ospo_batch_solve(batch, 2, c_hat, -1, c, batch->gradient, error));
    TRY(ospo_batch_solve(batch, 0, c, 1, c, batch->spare, error));
    batch->task->context->kernels->combine(2, batch->gradient, -2, batch->spare, batch->size,
                                           batch->gradient);
    return STATUS_OK;
}

static double estimate(const Task *task) {
    return ospo_oracle_cache_estimate(task, 1, 1);
}

const Loss ospo_spo_plus = {"spo_plus",
                            TARGET_DECISION,
                            .units = 1,
                            .split = SPLIT_DECISION,
                            .keys = "training.solve_ratio",
                            .gradient = gradient,
                            .estimate = estimate};
