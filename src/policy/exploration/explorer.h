/* Exploration under partial feedback: forced tries at the start, and then one of the ways in
 * exploration.h. */
#ifndef OSPO_POLICY_EXPLORATION_EXPLORER_H
#define OSPO_POLICY_EXPLORATION_EXPLORER_H

#include "learn/learner.h"
#include "policy/settings.h"

typedef struct Explorer Explorer;

/* price: [resources], which the policy keeps current. */
Status ospo_explorer_create(const PolicySettings *settings, Learner *learner, const double *price,
                            Explorer **explorer, Error *error);

/* Says whether the round must be a forced try. If so, cost [items] is that of a random decision
 * that favours the items tried least. */
Status ospo_explorer_force(Explorer *explorer, const Offer *offer, double *cost, bool *forced,
                           Error *error);

/* In any other round: the outcome to price in place of the predicted one ... */
const double *ospo_explorer_shift(Explorer *explorer, const Offer *offer, const double *predicted);

/* ... and then any change to its cost [items]. */
void ospo_explorer_choose(Explorer *explorer, const Offer *offer, double *cost);

/* Once for each decision [items]. */
void ospo_explorer_count_tries(Explorer *explorer, const double *decision);

#endif
