/* Whether rewards are growing. A budget that is spent cannot be had back for richer rounds, whereas
 * one that is held back can still be spent. So a rise is expected to go on, and a fall is not. */
#ifndef OSPO_POLICY_RULES_MARGINAL_TREND_H
#define OSPO_POLICY_RULES_MARGINAL_TREND_H

#include <stddef.h>
#include <stdint.h>

enum { TREND_BLOCKS = 32 };

/* All rounds so far, in blocks that are merged in pairs when they run out. All 0 is empty. */
typedef struct {
    double sums[TREND_BLOCKS];
    uint64_t rounds;
} Trend;

/* reward: what the round had on offer, at least 0. */
void ospo_trend_add(Trend *trend, double reward);

/* The mean reward of the next `left` rounds over that of `age` rounds ago; at least 1. */
double ospo_trend_growth(const Trend *trend, double age, double left);

#endif
