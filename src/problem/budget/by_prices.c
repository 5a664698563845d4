/* Lagrangian relaxation of the budget: a penalty grows until the oracle's answer fits, and
 * bisection then finds the least share of it that does. The answer need not be the best. */
#include "problem/budget/search.h"

enum { RAISES_MOST = 80, HALVINGS = 12 };

/* The first raise, as a share of the largest cost, and the ratio of each to the one before. */
static const double FIRST_RAISE = 1.0 / 64, GROWTH = 1.3;

static double largest(const double *values, const uint8_t *present, size_t items) {
    double size = 0;
    for (size_t j = 0; j < items; j++)
        if (!present || present[j])
            size = fmax(size, fabs(values[j]));
    return size;
}

static Status try_share(BudgetedOracle *oracle, double share, bool *good, Error *error) {
    Region *region = oracle->problem->region;
    for (size_t j = 0; j < region->items; j++)
        oracle->priced[j] = oracle->round.cost[j] - share * oracle->penalty[j];
    TRY(ospo_region_solve(region, oracle->priced, oracle->round.present, oracle->tried, NULL,
                          error));
    return ospo_budgeted_try(oracle, good, error);
}

Status ospo_budgeted_by_prices(BudgetedOracle *oracle, Error *error) {
    const size_t items = oracle->problem->items;
    const double size = largest(oracle->round.cost, oracle->round.present, items);
    double raise = FIRST_RAISE * (size > 0 ? size : 1);
    bool good = ospo_budgeted_fits(oracle, oracle->tried);
    memset(oracle->penalty, 0, items * sizeof *oracle->penalty);
    for (int raises = 0; !good; raises++) {
        Face face;
        TRY(ospo_budgeted_outward(oracle, &face, error));
        ospo_budgeted_half_space(oracle, face, 0);
        const double steepest = largest(oracle->slopes, oracle->round.present, items);
        if (raises == RAISES_MOST || !isnormal(steepest))
            return STATUS_OK;
        ospo_add_scaled(oracle->penalty, raise / steepest, oracle->slopes, items);
        TRY(try_share(oracle, 1, &good, error));
        raise *= GROWTH;
    }
    Range share = {0, 1};
    for (int halving = 0; halving < HALVINGS; halving++) {
        const double middle = (share.low + share.high) / 2;
        TRY(try_share(oracle, middle, &good, error));
        *(good ? &share.high : &share.low) = middle;
    }
    return STATUS_OK;
}
