/* Least squares. ls_cost is |c_hat - c|^2. ls_pred is |r_hat - r|^2 plus, for each resource k,
 * (s_0 / s_k)^2 |V_hat_k - V_k|^2, with s the blocks' output scales, so that no unit matters. */
#include <float.h>

#include "learn/losses/loss.h"

static Status cost_gradient(const Batch *batch, Error *error) {
    (void)error;
    batch->task->context->kernels->combine(2, batch->predicted, -2, batch->actual, batch->size,
                                           batch->gradient);
    return STATUS_OK;
}

/* Block k predicts s_k z, so its term is s_0^2 |z - actual / s_k|^2. A block that has been all
 * zeros predicts them exactly, and while that is the reward, 1 stands in for s_0. */
static Status outcome_gradient(const Batch *batch, Error *error) {
    (void)error;
    const Task *task = batch->task;
    const Kernels *kernels = task->context->kernels;
    const float reward = ospo_output_scale(task, batch->scales).size;
    const size_t rewards = task->spec->reward_known ? 0 : 1;
    if (rewards)
        kernels->combine(2 * reward * reward, batch->predicted, -2 * reward, batch->actual,
                         batch->size, batch->gradient);
    const float weight = reward > 0 ? 2 * reward * reward : 2;
    for (size_t k = rewards, at = k * batch->size; k < task->blocks; k++, at += batch->size) {
        const float s = ospo_output_scale(task, &batch->scales[task->first_target_block + k]).size;
        float *gradient = batch->gradient + at;
        if (s < FLT_MIN) {
            memset(gradient, 0, batch->size * sizeof *gradient);
            continue;
        }
        /* In two passes, since the ratio of two units need not fit a float. */
        kernels->combine(1, batch->predicted + at, -1 / s, batch->actual + at, batch->size,
                         gradient);
        kernels->combine(weight, gradient, 0, gradient, batch->size, gradient);
    }
    return STATUS_OK;
}

const Loss ospo_ls_cost = {"ls_cost",       TARGET_COST,         .units = 2,
                           .squares = true, .split = SPLIT_COST, .gradient = cost_gradient};
const Loss ospo_ls_pred = {"ls_pred",       TARGET_OUTCOME,         .units = 2,
                           .squares = true, .split = SPLIT_OUTCOME, .gradient = outcome_gradient};
