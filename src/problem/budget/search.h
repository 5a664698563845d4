/* What the ways of finding a decision that fits have in common. */
#ifndef OSPO_PROBLEM_BUDGET_SEARCH_H
#define OSPO_PROBLEM_BUDGET_SEARCH_H

#include "problem/budget/oracle.h"
#include "problem/regions/lp_model.h"

struct BudgetedOracle {
    const Context *context;
    const Problem *problem;
    BudgetedRound round;        /* that is being solved */
    LpModel model;              /* with no columns for a region that cannot describe itself */
    double *consumed, *average; /* [resources]: of the decision last tested */
    double *normal, *nearest;   /* [resources] */
    ResourceUse *uses;          /* [most_uses] */
    size_t *first_face;         /* [resources + 1]: each one's faces, of a box; or NULL */
    double *tried, *slopes;     /* [items] */
    double *penalty, *priced;   /* [items] */
    uint8_t *allowed;           /* [items]: present, and not known to be too large */
    double *best;               /* [items]: the best decision found that fits */
    double value, extra;        /* of that one; the value is -infinity before there is one */
};

/* A half-space of the set, as slopes'w <= room for the round's decision. */
typedef struct {
    double room;
    double rounding; /* of the total so far: a decision that fits may exceed the room by this */
} HalfSpace;

/* Sets the oracle's `consumed` and `average` to the decision's, and returns whether it fits. */
bool ospo_budgeted_fits(BudgetedOracle *oracle, const double *decision);

/* Of the half-space face'v <= offset. Sets oracle->slopes. */
HalfSpace ospo_budgeted_half_space(BudgetedOracle *oracle, Face face, double offset);

/* The direction from the set to the decision last tested, which lies outside it. */
Status ospo_budgeted_outward(BudgetedOracle *oracle, Face *face, Error *error);

/* Sets whether oracle->tried fits and is in the region, and keeps it if it is the best such. */
Status ospo_budgeted_try(BudgetedOracle *oracle, bool *good, Error *error);

/* Both start from oracle->tried, which does not fit. */

/* Adds the limits to the region's program. *settled: no better decision fits than the best. */
Status ospo_budgeted_by_program(BudgetedOracle *oracle, bool *settled, Error *error);

/* Raises the prices of what is overdrawn until the oracle's answer fits. */
Status ospo_budgeted_by_prices(BudgetedOracle *oracle, Error *error);

#endif
