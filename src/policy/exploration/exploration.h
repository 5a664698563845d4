/* How a policy comes to try what it has not seen. To add a way, write NAME.c here and list it in
 * EXPLORATIONS. */
#ifndef OSPO_POLICY_EXPLORATION_EXPLORATION_H
#define OSPO_POLICY_EXPLORATION_EXPLORATION_H

#include "learn/learner.h"

/* What a way of exploring may know. It keeps no state of its own. */
typedef struct {
    const Problem *problem;
    const Learner *learner;
    const BlockScale *rewards; /* of those seen up to the last fit */
    uint64_t seed;
    double scale;        /* exploration.scale */
    bool may_pass;       /* choosing nothing is a decision */
    const double *price; /* [resources] */
    uint32_t *words;     /* [items] of scratch */
} ExplorationContext;

/* Either op may be NULL. */
typedef struct {
    const char *name;
    const char *keys; /* those that it reads, with spaces between */
    /* Sets shifts [blocks][items]: by how many of its standard errors each entry of the predicted
     * outcome moves before it is priced. */
    void (*shift)(const ExplorationContext *context, const Offer *offer, double *shifts);
    /* Changes the cost [items] that the decision will maximise. */
    void (*choose)(const ExplorationContext *context, const Offer *offer, double *cost);
    Width width;     /* of the standard errors that `shift` counts in */
    bool uses_range; /* of the rewards, which the learner then keeps */
    bool picks_one;  /* it needs a region whose decisions have at most one item */
} ExplorationKind;

#define EXPLORATIONS(X) X(greedy) X(epsilon) X(optimism) X(thompson) X(inverse_gap)

#define DECLARE_EXPLORATION(name) extern const ExplorationKind ospo_##name##_exploration;
EXPLORATIONS(DECLARE_EXPLORATION)

/* NULL past the end. */
const ExplorationKind *ospo_exploration_at(size_t at);
const char *ospo_exploration_name(size_t at);

/* A uniform draw from (0, 1) for this offer. */
double ospo_exploration_chance(const ExplorationContext *context, const Offer *offer);

/* Sets cost [items] to positive draws, so that the decision takes a random set of as many items as
 * it can. */
void ospo_random_cost(const ExplorationContext *context, const Offer *offer, double *cost);

#endif
