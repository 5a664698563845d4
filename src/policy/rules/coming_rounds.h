/* The rounds that a forecast still expects, to answer the question of recent_rounds.h: at this
 * price, what would the policy's decisions on them consume?
 *
 * A decision goes by the model's prediction from the type's features, as a real one would; or by
 * the type's own outcome, where there is no fitted model. What it consumes is the forecast's. */
#ifndef OSPO_POLICY_RULES_COMING_ROUNDS_H
#define OSPO_POLICY_RULES_COMING_ROUNDS_H

#include "policy/rules/planning/demand.h"

typedef struct ComingRounds ComingRounds;

Status ospo_coming_create(const RuleContext *context, const Demand *demand, ComingRounds **coming,
                          Error *error);

/* Takes the types that are still to come in the period, and predicts them. Of a log it takes at
 * most duals.memory, evenly spaced. */
Status ospo_coming_refresh(ComingRounds *coming, Error *error);

/* consumption [resources]: the mean over the rounds that are left. */
Status ospo_coming_consumption(ComingRounds *coming, const double *price, double *consumption,
                               Error *error);

#endif
