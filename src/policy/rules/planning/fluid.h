/* The deterministic LP: how often to take each item of each type, if just the expected demand
 * came. It maximises the reward within what is left of the budgets. */
#ifndef OSPO_POLICY_RULES_PLANNING_FLUID_H
#define OSPO_POLICY_RULES_PLANNING_FLUID_H

#include "policy/rules/planning/demand.h"
#include "problem/lp/solver.h"

typedef struct {
    Demand demand;
    /* A column for each item of each type. A row for each resource; then one for each type, where
     * a round cannot take all its items. Rewards and resources are measured in `units`. */
    LinearProgram program;
    LpSolver solver;
    double *units;   /* [1 + resources] */
    double *budgets; /* [resources]: of one round */
    double *rounds;  /* [types]: the demand that is planned for */
    double *taken;   /* [types][items]: the last solution */
    uint8_t *basis;  /* [rows + columns]: that of the last update, from which a solve starts */
} Fluid;

/* For a problem that ospo_check_plannable admits. The fluid must not move. */
Status ospo_fluid_create(const RuleContext *context, Fluid *fluid, Error *error);

/* Sets `rounds` to the demand that follows the first `played` rounds, in this period. */
void ospo_fluid_expect(Fluid *fluid, const RemainingBudget *period, size_t played);

/* Solves for `rounds`, within what is left of the budget. */
Status ospo_fluid_solve(Fluid *fluid, const RemainingBudget *budget, uint8_t *basis, double *price,
                        Error *error);

/* Sets the context's price, for the rounds that have not been observed. */
Status ospo_fluid_update(Fluid *fluid, Error *error);

/* cost [items] = r - V price, and a trifle more, so that an item that just pays is taken. */
void ospo_fluid_cost(const Problem *problem, const double *outcome, const double *price,
                     double *cost);

/* A guess at the nanoseconds of one solve. */
double ospo_fluid_estimate(const RuleContext *context);

#endif
