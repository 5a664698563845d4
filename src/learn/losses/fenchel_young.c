/* The perturbed Fenchel-Young loss (Berthet et al.). With Z standard normal, and sigma the
 * perturbation times the mean absolute reward,
 *
 *     loss     = E max over S of (c_hat + sigma Z)'w - c_hat'w*(c)
 *     gradient = E w*(c_hat + sigma Z) - w*(c)
 *
 * and the expectation is taken over training.samples draws. */
#include "base/random.h"
#include "learn/losses/loss.h"

/* Gives each lane's n-th present item the noise of place n. */
static void move_to_present(const Batch *batch, float *noise) {
    for (size_t lane = 0; lane < batch->lanes; lane++) {
        size_t from = lane;
        for (size_t at = lane; at < batch->size; at += batch->lanes)
            from += batch->present[at] != 0 ? batch->lanes : 0;
        for (size_t at = batch->size + lane; from > lane;) {
            at -= batch->lanes;
            if (batch->present[at] != 0)
                noise[at] = noise[from -= batch->lanes];
        }
    }
}

static void draw_noise(const Batch *batch, uint64_t sample, float *noise) {
    const Problem *problem = batch->task->problem;
    const uint64_t index = (batch->step * (uint64_t)batch->task->settings.samples + sample) *
                           problem->catalog * batch->lanes;
    for (size_t at = 0; at < batch->size; at += LANES) {
        double normals[LANES];
        ospo_random_normals(batch->task->seed, STREAM_PERTURBATION, index + at, normals, LANES);
        for (size_t i = 0; i < LANES; i++)
            noise[at + i] = (float)normals[i];
    }
    if (problem->long_catalog && batch->present)
        move_to_present(batch, noise);
}

static Status gradient(const Batch *batch, Error *error) {
    const LearnSettings *settings = &batch->task->settings;
    const float sigma = (float)settings->perturbation * batch->scales[0].size;
    TRY(ospo_batch_solve(batch, 0, batch->actual, 1, batch->actual, batch->gradient, error));
    for (int64_t sample = 0; sample < settings->samples; sample++) {
        draw_noise(batch, (uint64_t)sample, batch->spare);
        TRY(ospo_batch_solve(batch, 1, batch->predicted, sigma, batch->spare, batch->spare, error));
        batch->task->context->kernels->combine(sample == 0 ? -1.0F : 1.0F, batch->gradient,
                                               1 / (float)settings->samples, batch->spare,
                                               batch->size, batch->gradient);
    }
    return STATUS_OK;
}

static double estimate(const Task *task) {
    return ospo_oracle_cache_estimate(task, 1, (double)task->settings.samples);
}

const Loss ospo_fenchel_young = {
    "fenchel_young",      TARGET_DECISION,
    .units = 1,           .keys = "training.perturbation training.samples training.solve_ratio",
    .gradient = gradient, .estimate = estimate};
