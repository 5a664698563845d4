/* The best decision of a round among those that the remaining budget allows, where the round's
 * consumption, or a limit on it, is known. */
#ifndef OSPO_PROBLEM_BUDGET_ORACLE_H
#define OSPO_PROBLEM_BUDGET_ORACLE_H

#include "problem/budget/budget.h"

typedef struct BudgetedOracle BudgetedOracle;

typedef struct {
    const double *cost;        /* [items], to be maximised */
    const uint8_t *present;    /* [items]; or NULL for all */
    const double *consumption; /* [resources][items]; not read where V is the identity */
    RemainingBudget budget;
} BudgetedRound;

/* The context and the problem must outlive it. */
Status ospo_budgeted_create(const Context *context, const Problem *problem, BudgetedOracle **oracle,
                            Error *error);

/* decision [items] is the region's best on entry. Where that does not fit, replaces it with the
 * best that does; and leaves it where none is found. What replaces it always fits, and is in
 * the region. It may fall short of the best where a search reaches its limit, for a caller's own
 * oracle, and by a little for continuous items in a ball. */
Status ospo_budgeted_solve(BudgetedOracle *oracle, const BudgetedRound *round, double *decision,
                           Error *error);

#endif
