/* Random intercepts, shrunk by empirical Bayes: one for each item and target, where items share a
 * model.
 *
 * The intercepts of a target are taken to be drawn around 0 with the variance that the items' means
 * show beyond chance. So an item seen n times keeps the part n ratio / (1 + n ratio) of its own
 * intercept, where the ratio is that variance over the one within an item. */
#ifndef OSPO_LEARN_INTERCEPTS_H
#define OSPO_LEARN_INTERCEPTS_H

#include "learn/models/model.h"

typedef struct {
    double ratio;  /* 0 where the items are alike */
    double within; /* the standard deviation of one item's values */
} ItemSpread;

/* Of a target, by an analysis of variance of all the rounds recorded. */
ItemSpread ospo_item_spread(const History *history, size_t target);

/* The largest of the targets' ratios; 0 where the task has no intercepts. */
double ospo_largest_item_ratio(const History *history);

/* From each item's weighted sum of a target's values and its total weight: sets intercepts [d],
 * and returns the mean that they lie around. */
double ospo_intercepts_fit(const History *history, size_t target, const double *sums,
                           const double *weights, float *intercepts);

/* Adds intercepts [d] to one target's outputs for a batch. */
void ospo_intercepts_add(const Task *task, const float *intercepts, const Inputs *inputs,
                         float *outputs);

#endif
