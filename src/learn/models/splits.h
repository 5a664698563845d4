/* What a forest's trees split by, in order to follow a loss. */
#ifndef OSPO_LEARN_MODELS_SPLITS_H
#define OSPO_LEARN_MODELS_SPLITS_H

#include "learn/models/tree.h"

/* The loss's own rule, or else the nearest to its target. SPLIT_DECISION needs a leaf to have one
 * decision. It has none with per-item features, or where each round adds what it knows to the
 * leaf's cost, and then SPLIT_COST stands in. */
SplitRule ospo_split_rule(const Loss *loss, bool leaves_decide);

static inline SplitRule ospo_split_rule_for(const Task *task) {
    return ospo_split_rule(task->loss, !task->spec->per_item && !task->spec->knows_some);
}

typedef struct {
    const History *history;
    SplitRule rule;
    size_t width;   /* of an example's scores */
    TreeRule tree;  /* whose targets are those scores, or a few random sums of them */
    float *scores;  /* [examples][width] */
    float *ranking; /* [examples]: one number to rank labels by, with a mean of 0 */
    float *entries; /* as Growth has them */
    float *charge, *mix;
    double *means;
    uint32_t *words;
} Splits;

Status ospo_splits_create(const History *history, size_t examples_most, Splits *splits,
                          Error *error);

/* Sets the scores and the ranking. */
void ospo_splits_score(Splits *splits, Pool pool, const double *price);

/* Sets the entries for the first tree after that, and for each later one where they are sums. */
void ospo_splits_enter(Splits *splits, size_t count, bool first, uint64_t index);

/* Target `entry` of [blocks][outputs]. */
static inline float ospo_example_target(const History *history, uint32_t example, size_t entry) {
    const size_t per_round = history->task->examples_per_round;
    return ospo_history_targets(history,
                                example / per_round)[entry * per_round + example % per_round];
}

#endif
