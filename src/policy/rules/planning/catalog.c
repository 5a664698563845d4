#include "policy/rules/planning/catalog.h"

#include <math.h>

#include "problem/vector.h"

/* Past any table that could be held, and within a size_t. */
#define UNITS_MOST 1e9

/* The budget was divided by the horizon and multiplied again, so it may be a hair short. */
static double units_left(const Stock *stock, size_t rounds, double used) {
    return floor((stock->upper * (double)rounds * (1 + 1e-14) - used) / stock->unit);
}

ptrdiff_t ospo_stock_left(const Stock *stock, const RemainingBudget *period, double used) {
    if (stock->unit == 0)
        return 0;
    return (ptrdiff_t)fmin(fmax(units_left(stock, period->length, used), -1),
                           (double)stock->capacity);
}

static double amount_of(const Demand *demand, size_t type, size_t item, size_t k) {
    return ospo_demand_pays(demand, type, item)
               ? ospo_amount(demand->context->problem, ospo_demand_outcome(demand, type), item, k)
               : 0;
}

bool ospo_stock_measure(const RuleContext *context, size_t k, Stock *stock) {
    const Demand demand = {context, context->spec->forecast, NULL};
    *stock = (Stock){.upper = ospo_round_budget(context, k)};
    if (isinf(stock->upper))
        return true;
    double largest = 0;
    for (size_t type = 0; type < demand.forecast->types; type++) {
        for (size_t j = 0; j < context->problem->items; j++) {
            const double amount =
                ospo_amount(context->problem, ospo_demand_outcome(&demand, type), j, k);
            if (amount < 0 || amount != floor(amount))
                return false;
            stock->unit = ospo_common_divisor(amount, stock->unit);
            largest = fmax(largest, amount);
        }
    }
    const size_t rounds = ospo_period_after(context->problem, context->horizon, 0).length;
    if (largest * (double)rounds <= stock->upper * (double)rounds)
        stock->unit = 0;
    else
        stock->capacity = (size_t)fmin(units_left(stock, rounds, 0), UNITS_MOST);
    return true;
}

/* Returns their number, and writes them where there is room. */
static size_t list_uses(Catalog *catalog) {
    const Demand *demand = &catalog->demand;
    const Problem *problem = demand->context->problem;
    size_t count = 0;
    for (size_t type = 0; type < demand->forecast->types; type++) {
        for (size_t k = 0; k < problem->resources; k++) {
            const double unit = catalog->stocks[k].unit;
            for (size_t j = 0; j < problem->items; j++) {
                const double amount = amount_of(demand, type, j, k);
                if (unit == 0 || amount == 0)
                    continue;
                if (catalog->uses)
                    catalog->uses[count] = (Use){k, j, (size_t)fmin(amount / unit, UNITS_MOST)};
                count++;
            }
        }
        catalog->first_use[type + 1] = count;
    }
    return count;
}

Status ospo_catalog_create(const RuleContext *context, Catalog *catalog, Error *error) {
    Arena *arena = context->base->arena;
    const Forecast *forecast = context->spec->forecast;
    *catalog = (Catalog){.demand = {context, forecast, NULL},
                         .stocks = NEW(arena, Stock, context->problem->resources),
                         .first_use = NEW(arena, size_t, forecast->types + 1)};
    TRY(ospo_arena_check(arena, error));
    for (size_t k = 0; k < context->problem->resources; k++) {
        ospo_stock_measure(context, k, &catalog->stocks[k]);
        catalog->stocks[k].first = catalog->states;
        catalog->states += catalog->stocks[k].capacity + 2;
    }
    const size_t count = list_uses(catalog);
    catalog->uses = NEW(arena, Use, count + 1);
    TRY(ospo_arena_check(arena, error));
    list_uses(catalog);
    return STATUS_OK;
}
