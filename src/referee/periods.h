/* The referee's accounts of the current period: that of the oldest round that is not settled, or
 * the last. Without resources.period, the horizon is the only one. */
#ifndef OSPO_REFEREE_PERIODS_H
#define OSPO_REFEREE_PERIODS_H

#include "problem/budget/budget.h"

typedef struct {
    uint64_t first;         /* the rounds of the earlier periods */
    uint64_t played_before; /* those of them that counted */
    uint64_t closed;        /* 1 once an overdraft has ended it */
    double distances; /* from the earlier periods' averages to the set, summed over their rounds */
} PeriodAccounts;

typedef struct {
    const Problem *problem;
    size_t horizon;
    PeriodAccounts *accounts;
    double *used;          /* [resources]: the sum over its settled rounds */
    const double *nothing; /* [resources]: all 0 */
    double *average;       /* [resources] of scratch */
} Periods;

/* used [resources]: the horizon's total, which a lone period shares. */
Status ospo_periods_create(Arena *arena, const Problem *problem, size_t horizon, double *used,
                           Periods *periods, Error *error);

/* The budget of the round that follows the first `decided`, as far as the rounds are settled. */
static inline RemainingBudget ospo_periods_budget(const Periods *periods, size_t decided) {
    RemainingBudget budget = ospo_period_after(periods->problem, periods->horizon, decided);
    const bool is_current = budget.first == periods->accounts->first;
    budget.used = is_current ? periods->used : periods->nothing;
    budget.closed = is_current && periods->accounts->closed;
    return budget;
}

/* Starts the next period. played: the rounds that have counted so far. */
Status ospo_periods_advance(Periods *periods, size_t played, Error *error);

/* The distance from each period's average to the resource set, averaged over the first `rounds`,
 * of which the last are in the current period. */
Status ospo_periods_infeasibility(const Periods *periods, size_t rounds, double *infeasibility,
                                  Error *error);

/* Whether accounts that were loaded go with so many rounds settled and counted. */
bool ospo_periods_agree(const Periods *periods, size_t settled, size_t played);

#endif
