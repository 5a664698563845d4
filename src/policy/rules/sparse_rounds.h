/* What recent_rounds.h keeps where the consumption is sparse: the outcomes as they came. No policy
 * with a learner has such rounds, so each was also what its decision went by. */
#ifndef OSPO_POLICY_RULES_SPARSE_ROUNDS_H
#define OSPO_POLICY_RULES_SPARSE_ROUNDS_H

#include "problem/round.h"

typedef struct {
    const Problem *problem;
    double *outcomes;        /* [capacity][the size of an outcome] */
    uint8_t *present;        /* [capacity][items]; or NULL */
    double *cost, *decision; /* [items] of scratch */
    ResourceUse *uses;       /* [most_uses] of scratch */
} SparseRounds;

/* The caller checks the arena. */
SparseRounds ospo_sparse_rounds(Arena *arena, const Problem *problem, const RoundSpec *spec,
                                size_t capacity);

void ospo_sparse_rounds_record(SparseRounds *rounds, size_t slot, const Offer *offer);

/* Adds to consumption [resources] what the best decision at this price uses in a slot's round. */
Status ospo_sparse_rounds_replay(SparseRounds *rounds, size_t slot, const double *price,
                                 double *consumption, Error *error);

#endif
