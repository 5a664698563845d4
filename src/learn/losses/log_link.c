/* Regression that heavy tails cannot dominate. An output z predicts
 *
 *     mean = a e^z - b e^-z,    with gradient (mean - actual) / (d mean / d z),
 *
 * where a and b are the block's mean positive and negative parts. For data of one sign this is
 * Gamma deviance under a log link; with both signs the link passes through zero like a sinh. Errors
 * count relative to the size of what is predicted, and the minimiser is still the conditional mean.
 */
#include "learn/losses/loss.h"

/* A value thousands of times its prediction would otherwise stall Adam for thousands of steps. */
#define RESIDUAL_MOST 100.0F

static Status gradient(const Batch *batch, Error *error) {
    (void)error;
    for (size_t k = 0, at = 0; k < batch->task->blocks; k++, at += batch->size) {
        const BlockScale *block = &batch->scales[batch->task->first_target_block + k];
        const BlockScale scale = ospo_output_scale(batch->task, block);
        /* A block that has been all zeros has no scale yet. */
        const bool known = block->size > 0;
        batch->task->context->kernels->link(batch->predicted + at, batch->actual + at, batch->size,
                                            known ? scale.positive : 1, scale.negative,
                                            known ? RESIDUAL_MOST : 0, batch->gradient + at);
    }
    return STATUS_OK;
}

static void mean(const Kernels *kernels, const BlockScale *scale, float *z, size_t size) {
    kernels->link(z, NULL, size, scale->positive, scale->negative, 0, z);
}

const Loss ospo_log_link = {"log_link",           TARGET_OUTCOME,       .units = 0,
                            .split = SPLIT_ASINH, .gradient = gradient, .link = mean};
