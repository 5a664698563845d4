#include "policy/rules/marginal/drift.h"

enum { BLOCKS = 16, LEAST_BLOCK = 4, DISCOUNTS = 4 };

/* Each discount is this times the one before. */
#define DISCOUNT_RATIO 0.7

/* A discount must beat the plain mean by this factor, which chance seldom gives. */
#define EVIDENCE 1.5

/* Blocks that differ by less than this many times their sampling variance do not drift. */
#define NOISE_MOST 2.5

/* The prices must suit all the rounds left, and not just the present season. So weights fade over
 * no less than this share of those. */
#define LEAST_MEMORY 0.2

/* More would hold back a budget through seasons, for a rise that never comes. */
#define ERROR_MOST 0.01

/* The mean squared error of predicting each block from the older ones. */
static double smoothing_error(const double *means, double discount) {
    double sum = means[BLOCKS - 1], weight = 1, errors = 0;
    for (size_t block = BLOCKS - 1; block-- > 0;) {
        errors += pow(means[block] - sum / weight, 2);
        sum = discount * sum + means[block];
        weight = discount * weight + 1;
    }
    return errors / (BLOCKS - 1);
}

/* Sets means [BLOCKS], the latest first, and returns the variance of one round. */
static double block_means(const Sample *sample, double *means) {
    const Menus *menus = &sample->menus;
    double sum = 0, squares = 0;
    for (size_t block = 0; block < BLOCKS; block++) {
        const size_t from = block * sample->held / BLOCKS, to = (block + 1) * sample->held / BLOCKS;
        const double before = sum;
        for (size_t age = from; age < to; age++) {
            const double reward = menus->rewards[menus->all[sample->menu_of_age[age]].best];
            sum += reward;
            squares += reward * reward;
        }
        means[block] = (sum - before) / (double)(to - from);
    }
    return squares / (double)sample->held - pow(sum / (double)sample->held, 2);
}

Drift ospo_drift_measure(const Sample *sample) {
    const Drift none = {1, 0};
    if (sample->held < (size_t)BLOCKS * LEAST_BLOCK)
        return none;
    double means[BLOCKS];
    const double variance = block_means(sample, means), rounds = (double)sample->held / BLOCKS;
    const double plain = smoothing_error(means, 1);
    if (!(variance > 1e-12 * means[0] * means[0]) || plain < NOISE_MOST * variance / rounds)
        return none;
    double chosen = 1, least = plain / EVIDENCE, discount = 1;
    for (int at = 0; at < DISCOUNTS; at++) {
        discount *= DISCOUNT_RATIO;
        const double error = smoothing_error(means, discount);
        if (error < least) {
            least = error;
            chosen = discount;
        }
    }
    const double error = fmin(ERROR_MOST, plain / variance - NOISE_MOST / rounds);
    const double share = 1 / ospo_multipliers_priced(sample->menus.multipliers);
    const double left = ospo_rounds_left(&sample->context->budget);
    const double least_keep = exp(-1 / (LEAST_MEMORY * fmax(left, 1)));
    return (Drift){fmax(pow(chosen, share / rounds), least_keep), share * error};
}
