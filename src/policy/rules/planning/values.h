/* Dynamic programming decomposition by resource: each has a value function of its own, over its
 * remaining capacity and the round.
 *
 * A resource's program sees an item's reward less what the item costs the other resources. That
 * cost is random, since their capacities are. A sweep first goes forward, to find the chance of
 * each capacity in each round under the present values, and then backward, to find the values under
 * those chances. Capacities are taken as independent, and the others' cost at its mean where it is
 * below the reward. With one resource, one sweep is exact. */
#ifndef OSPO_POLICY_RULES_PLANNING_VALUES_H
#define OSPO_POLICY_RULES_PLANNING_VALUES_H

#include "policy/rules/planning/catalog.h"

typedef struct Values Values;

/* The catalog must not move. All values start at 0. */
Status ospo_values_create(const Catalog *catalog, Values **values, Error *error);

/* The first values, with each reward shared equally among its resources. Sweeps from values of 0
 * can settle where two resources sell out early, each because it expects the other to. */
Status ospo_values_start(Values *values, const RemainingBudget *budget, Error *error);

/* Improves the values of the rounds that are left of the budget's period. */
Status ospo_values_sweep(Values *values, const RemainingBudget *budget, Error *error);

/* [capacity + 1]: the value of each number of units of resource k, once `played` rounds are over.
 * Where that ends a period, they are 0.
 */
const double *ospo_values_of(const Values *values, size_t played, size_t k);

/* How many types one round's program weighs. */
size_t ospo_values_breadth(const Forecast *forecast, size_t horizon);

#endif
