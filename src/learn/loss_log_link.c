/* Regression that heavy tails cannot dominate. An output z predicts
 *
 *     mean = s (e^z - bend e^-z),    with gradient (mean - actual) / (d mean / d z),
 *
 * where s is the block's signed scale. For data of one sign bend is 0, and this is Gamma deviance
 * under a log link; with both signs the link bends through zero like a sinh. Errors count relative
 * to the size of what is predicted, and the minimiser is still the conditional mean. */
#include <math.h>

#include "learn/loss.h"

/* A value thousands of times its prediction would otherwise stall Adam for thousands of steps. */
#define RESIDUAL_MOST 100.0F

static float signed_scale(const BlockScale *scale) {
    return scale->sign * fmaxf(scale->size, 1e-30F);
}

static Status gradient(const Batch *batch, Error *error) {
    (void)error;
    for (size_t k = 0, at = 0; k < batch->task->problem->blocks; k++, at += batch->size)
        batch->task->context->kernels->link(batch->predicted + at, batch->actual + at, batch->size,
                                            signed_scale(&batch->scales[k]), batch->scales[k].bend,
                                            RESIDUAL_MOST, batch->gradient + at);
    return STATUS_OK;
}

static void mean(const Kernels *kernels, const BlockScale *scale, float *z, size_t size) {
    kernels->link(z, NULL, size, scale->sign * scale->size, scale->bend, 0, z);
}

const Loss ospo_log_link = {"log_link", TARGET_OUTCOME, .units = 0, .gradient = gradient,
                            .link = mean};
