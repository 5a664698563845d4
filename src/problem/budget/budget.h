/* What is left of the budget and over how many rounds, and the one test of whether a round's
 * consumption fits in it. Without resources.period, the horizon is the only period. */
#ifndef OSPO_PROBLEM_BUDGET_BUDGET_H
#define OSPO_PROBLEM_BUDGET_BUDGET_H

#include "problem/problem.h"

typedef struct {
    const double *used; /* [resources]: the period's total so far */
    size_t rounds;      /* how many make up that total */
    size_t length;      /* of the period: what it is averaged over */
    size_t first;       /* how many rounds came before the period */
    bool closed;        /* an overdraft has made the rest of it void */
} RemainingBudget;

/* Of the round that follows the first `played`; or of the last, where none does. The caller sets
 * `used`. */
static inline RemainingBudget ospo_period_after(const Problem *problem, size_t horizon,
                                                size_t played) {
    const size_t period = problem->period;
    if (period == 0)
        return (RemainingBudget){.rounds = played, .length = horizon};
    const size_t first = (played < horizon ? played : horizon - 1) / period * period;
    const size_t length = horizon - first < period ? horizon - first : period;
    return (RemainingBudget){.rounds = played - first, .length = length, .first = first};
}

/* How many rounds of the horizon are over, or are of an earlier period. */
static inline size_t ospo_rounds_over(const RemainingBudget *budget) {
    return budget->first + budget->rounds;
}

static inline double ospo_rounds_left(const RemainingBudget *budget) {
    return (double)(budget->length - budget->rounds);
}

/* How many rounds of the horizon are over when the period is. */
static inline size_t ospo_period_end(const RemainingBudget *budget) {
    return budget->first + budget->length;
}

/* The period's average of resource k, if it uses so much more. */
static inline double ospo_budget_average(const RemainingBudget *budget, size_t k, double more) {
    return (budget->used[k] + more) / (double)budget->length;
}

/* What the period may still use of resource k, if its bound is `upper` a round. */
static inline double ospo_budget_left(const RemainingBudget *budget, size_t k, double upper) {
    return upper * (double)budget->length - budget->used[k];
}

/* What the period may still use along a face'v <= offset. */
static inline double ospo_budget_room(const RemainingBudget *budget, Face face, double offset) {
    return offset * (double)budget->length - ospo_face_dot(face, budget->used);
}

/* Such an average [resources], as a sum whose last term was consumed [resources]. */
static inline Rounded ospo_budget_sum(const Problem *problem, const RemainingBudget *budget,
                                      const double *average, const double *consumed) {
    return (Rounded){average, consumed, budget->rounds + problem->catalog, budget->length};
}

/* Sets average [resources] to the period's with `times` consumed more, and returns whether the
 * problem's budget has it, but for the rounding of that sum. */
static inline bool ospo_budget_admits(const Problem *problem, const RemainingBudget *budget,
                                      const double *consumed, double times, double *average) {
    for (size_t k = 0; k < problem->resources; k++)
        average[k] = ospo_budget_average(budget, k, times * consumed[k]);
    const Rounded sum = ospo_budget_sum(problem, budget, average, consumed);
    return ospo_resource_set_admits(problem->budget, &sum);
}

#endif
