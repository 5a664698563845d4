/* Keeps a single round from breaking the budget, where its consumption is only predicted.
 *
 * Prices pace the average, but with heavy tails one round can take all that is left. The guard
 * tests a decision before it is played, and decides again at a higher price until it fits. */
#ifndef OSPO_PROBLEM_BUDGET_GUARD_H
#define OSPO_PROBLEM_BUDGET_GUARD_H

#include "problem/budget/budget.h"

typedef struct {
    const Problem *problem;
    double *price, *consumed, *average, *outward; /* [resources] */
    double *cost, *decision;                      /* [items] */
} BudgetGuard;

typedef struct {
    const double *predicted; /* [blocks][items]: the outcome */
    const uint8_t *present;  /* [items]; or NULL for all */
    const double *price;     /* [resources]: at which the decision was made */
    RemainingBudget budget;
    double margin; /* so many times the predicted consumption must fit */
} GuardedRound;

/* The problem must outlive the guard. */
Status ospo_budget_guard_create(Arena *arena, const Problem *problem, BudgetGuard *guard,
                                Error *error);

/* Changes decision [items] only where a higher price gives one that fits. */
Status ospo_budget_guard_review(BudgetGuard *guard, const GuardedRound *round, double *decision,
                                Error *error);

#endif
