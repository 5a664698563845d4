/* A forecast as the rules that plan on it ask: how much of each type is still to come. */
#ifndef OSPO_POLICY_RULES_PLANNING_DEMAND_H
#define OSPO_POLICY_RULES_PLANNING_DEMAND_H

#include "policy/rules/rule.h"

typedef struct {
    const RuleContext *context;
    const Forecast *forecast;
    double *after; /* [horizon + 1][types]: the rates summed from the end; NULL for a log */
} Demand;

/* The context's spec has a forecast. */
Status ospo_demand_create(const RuleContext *context, Demand *demand, Error *error);

/* The expected number of rounds of this type, once `played` rounds are over. */
double ospo_demand_after(const Demand *demand, size_t played, size_t type);

/* The same up to the end of a period, once `played` rounds of the horizon are over. */
static inline double ospo_demand_within(const Demand *demand, const RemainingBudget *period,
                                        size_t played, size_t type) {
    const size_t end = ospo_period_end(period);
    return ospo_demand_after(demand, played, type) -
           (end < demand->context->horizon ? ospo_demand_after(demand, end, type) : 0);
}

static inline const double *ospo_demand_outcome(const Demand *demand, size_t type) {
    return demand->forecast->outcomes + type * ospo_outcome_size(demand->context->problem);
}

/* The outcome that the context's learner expects of a type, from what an offer of it would show. */
void ospo_demand_predict(const Demand *demand, size_t type, double *predicted);

/* [items]; or NULL for all. */
static inline const uint8_t *ospo_demand_present(const Demand *demand, size_t type) {
    const uint8_t *present = demand->forecast->present;
    return present ? present + type * demand->context->problem->items : NULL;
}

/* Whether the item is present and earns something. */
static inline bool ospo_demand_pays(const Demand *demand, size_t type, size_t item) {
    const uint8_t *present = ospo_demand_present(demand, type);
    return (!present || present[item]) && ospo_demand_outcome(demand, type)[item] > 0;
}

/* Refuses, in the name of a rule, a problem that is not a choice of items under an upper budget
 * for each resource. With `single`, a round takes at most one item, whose consumption is known. */
Status ospo_check_plannable(const RuleContext *context, const char *rule, bool single,
                            Error *error);

/* The budget of resource k for one round, in such a problem. It may be infinite. */
double ospo_round_budget(const RuleContext *context, size_t k);

#endif
