#include "policy/rules/marginal/trend.h"

#include <math.h>

enum { LEAST_ROUNDS = 64 };

/* A slope counts from this many standard errors on; or from twice as many, while the line has risen
 * by less than this share of its mean, as seasons often do. */
#define DOUBT 1.5
#define SLIGHT_RISE 0.5

/* A line is followed for at most this share of the rounds that it was fitted to. */
#define REACH 0.5

/* A rising season looks like growth until it ends. So growth has a limit, and counts in full only
 * once it has been seen for this share of the rounds left. */
#define GROWTH_MOST 1.7
#define PROOF 0.5

/* The least power of 2 that leaves room for one more round. */
static uint64_t block_length(uint64_t rounds) {
    uint64_t length = 1;
    while (rounds / length >= TREND_BLOCKS)
        length *= 2;
    return length;
}

void ospo_trend_add(Trend *trend, double reward) {
    double *sums = trend->sums;
    const uint64_t length = block_length(trend->rounds);
    sums[trend->rounds++ / length] += reward;
    if (block_length(trend->rounds) > length)
        for (size_t at = 0; at < TREND_BLOCKS; at++)
            sums[at] = 2 * at < TREND_BLOCKS ? sums[2 * at] + sums[2 * at + 1] : 0;
}

/* The least-squares slope for each block, shrunk by its error. A season makes the residuals of
 * neighbours alike, so that they are as good as fewer. */
static double credible_slope(const double *sums, size_t blocks, double mean) {
    const double count = (double)blocks, middle = (count - 1) / 2;
    const double spread = count * (count * count - 1) / 12;
    double slope = 0, squares = 0, products = 0, before = 0;
    for (size_t at = 0; at < blocks; at++)
        slope += ((double)at - middle) * (sums[at] - mean) / spread;
    if (!(slope > 0))
        return 0;
    for (size_t at = 0; at < blocks; at++) {
        const double residual = sums[at] - mean - slope * ((double)at - middle);
        squares += residual * residual;
        products += residual * before;
        before = residual;
    }
    const double alike = products > 0 ? products / squares : 0;
    const double variance = squares / (count - 2) / spread * (1 + alike) / (1 - alike);
    const double doubt = slope * count < SLIGHT_RISE * mean ? 2 * DOUBT : DOUBT;
    return fmax(slope - doubt * doubt * variance / slope, 0);
}

double ospo_trend_growth(const Trend *trend, double age, double left) {
    if (trend->rounds < LEAST_ROUNDS)
        return 1;
    const double rounds = (double)trend->rounds, length = (double)block_length(trend->rounds);
    const size_t blocks = trend->rounds / block_length(trend->rounds);
    double mean = 0;
    for (size_t at = 0; at < blocks; at++)
        mean += trend->sums[at] / (double)blocks;
    const double slope = credible_slope(trend->sums, blocks, mean) / length;
    if (slope == 0)
        return 1;
    const double now = mean + slope * (rounds - (double)blocks * length / 2);
    const double then = now - slope * fmin(age, rounds / 2);
    const double later = now + slope * fmin(left / 2, REACH * rounds);
    return pow(fmin(later / then, GROWTH_MOST), fmin(rounds / (PROOF * left), 1));
}
