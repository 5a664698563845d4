/* Charges an item what its units of each resource are worth, by the dynamic programs of values.h.
 * The price is the worth of each resource's last unit, in the next round.
 *
 * The rule `auto` is this one where it applies at a modest size, and resolve elsewhere. */
#include "policy/rules/dp.h"

#include <math.h>

#include "policy/rules/planning/values.h"

/* An update sweeps once more, if 1 / LATER_SWEEPS of a period has passed since the last. */
enum { FIRST_SWEEPS = 2, LATER_SWEEPS = 8 };

/* Of the rounds times the states of all resources. */
#define CELLS_MOST 3e7

/* The most steps of a sweep that `auto` takes on. Results depend on it, so it is no time. */
#define AUTO_STEPS_MOST (4.5e10 / 14)

typedef struct {
    Rule rule;
    Catalog catalog;
    Values *values;
    uint64_t *swept; /* the rounds that were over at the last sweep */
} Dp;

/* What resource k loses if the budget's next round uses this amount. Past the budget it counts as
 * empty: the policy's own check keeps such an item out. */
static double loss_of(const Dp *dp, const RemainingBudget *budget, size_t k, double amount) {
    const Stock *stock = &dp->catalog.stocks[k];
    const size_t played = ospo_rounds_over(budget), end = ospo_period_end(budget);
    const double *worth = ospo_values_of(dp->values, played < end ? played + 1 : end, k);
    const ptrdiff_t before = ospo_stock_left(stock, budget, budget->used[k]);
    const ptrdiff_t after = ospo_stock_left(stock, budget, budget->used[k] + fmax(amount, 0));
    return fmax(worth[before > 0 ? before : 0] - worth[after > 0 ? after : 0], 0);
}

/* A resource that is used up keeps the price of its last unit. */
static void set_price(Dp *dp) {
    const RuleContext *context = dp->catalog.demand.context;
    const RemainingBudget *budget = &context->budget;
    for (size_t k = 0; k < context->problem->resources; k++) {
        const Stock *stock = &dp->catalog.stocks[k];
        if (ospo_stock_left(stock, budget, budget->used[k]) > 0)
            context->price[k] = loss_of(dp, budget, k, stock->unit) / stock->unit;
    }
}

/* Of every period, since under a delay one may begin before the rule hears of it. */
static Status start(Rule *rule, Error *error) {
    Dp *dp = (Dp *)rule;
    const RuleContext *context = dp->catalog.demand.context;
    for (size_t first = 0; first < context->horizon;) {
        RemainingBudget budget = ospo_period_after(context->problem, context->horizon, first);
        budget.used = context->used; /* still 0 */
        TRY(ospo_values_start(dp->values, &budget, error));
        for (int at = 0; at < FIRST_SWEEPS; at++)
            TRY(ospo_values_sweep(dp->values, &budget, error));
        first = ospo_period_end(&budget);
    }
    set_price(dp);
    return STATUS_OK;
}

static Status observe(Rule *rule, const Feedback *feedback, Error *error) {
    (void)feedback, (void)error;
    set_price((Dp *)rule);
    return STATUS_OK;
}

static Status update(Rule *rule, Error *error) {
    Dp *dp = (Dp *)rule;
    const RuleContext *context = dp->catalog.demand.context;
    if ((context->rounds - *dp->swept) * LATER_SWEEPS < context->budget.length)
        return STATUS_OK;
    TRY(ospo_values_sweep(dp->values, &context->budget, error));
    *dp->swept = context->rounds;
    set_price(dp);
    return STATUS_OK;
}

static Status set_cost(Rule *rule, const Offer *offer, const double *outcome, double *cost,
                       Error *error) {
    (void)error;
    const Dp *dp = (Dp *)rule;
    const Problem *problem = dp->catalog.demand.context->problem;
    for (size_t j = 0; j < problem->items; j++) {
        cost[j] = outcome[j];
        for (size_t k = 0; k < problem->resources; k++) {
            const double amount = ospo_amount(problem, outcome, j, k);
            if (amount != 0)
                cost[j] -= loss_of(dp, &offer->unreserved, k, amount);
        }
    }
    return STATUS_OK;
}

static Status check(const RuleContext *context, Error *error) {
    TRY(ospo_check_plannable(context, "dp", true, error));
    double cells = 0;
    for (size_t k = 0; k < context->problem->resources; k++) {
        Stock stock;
        if (!ospo_stock_measure(context, k, &stock))
            return REFUSE(error, "duals.rule",
                          "duals.rule dp counts units of capacity, but the forecast has an amount "
                          "of resource %zu that is negative or not whole; resolve takes any",
                          k + 1);
        cells += (double)(stock.capacity + 1) * (double)context->horizon;
    }
    if (cells > CELLS_MOST)
        return REFUSE(error, "duals.rule",
                      "duals.rule dp keeps a value for each round and unit of capacity, and %.3g "
                      "is more than the %.3g that it can; resolve takes any size",
                      cells, CELLS_MOST);
    return STATUS_OK;
}

/* How many values one sweep weighs. */
static double sweep_steps(const RuleContext *context) {
    const Problem *problem = context->problem;
    const Forecast *forecast = context->spec->forecast;
    const size_t size = ospo_outcome_size(problem);
    double steps = 0;
    for (size_t k = 0; k < problem->resources; k++) {
        Stock stock;
        ospo_stock_measure(context, k, &stock);
        for (size_t type = 0; type < forecast->types; type++)
            for (size_t j = 0; j < problem->items; j++)
                if (ospo_amount(problem, forecast->outcomes + type * size, j, k) != 0)
                    steps += (double)(stock.capacity + problem->catalog);
    }
    const double breadth = (double)ospo_values_breadth(forecast, context->horizon);
    return (double)context->horizon * steps * breadth / (double)forecast->types;
}

static double estimate(const RuleContext *context) {
    static const double PER_STEP = 2;
    const double sweeps = FIRST_SWEEPS + (double)LATER_SWEEPS / 3;
    return PER_STEP * sweeps * sweep_steps(context) /
           pow((double)context->horizon, 1 / context->beta);
}

static Status create(const RuleContext *context, Rule **rule, Error *error) {
    Arena *arena = context->base->arena;
    TRY(check(context, error));
    Dp *dp = NEW(arena, Dp, 1);
    uint64_t *swept = NEW_STATE(arena, "rule.swept", uint64_t, 1);
    TRY(ospo_arena_check(arena, error));
    *dp = (Dp){.rule = {observe, update, .start = start, .cost = set_cost}, .swept = swept};
    *rule = &dp->rule;
    TRY(ospo_catalog_create(context, &dp->catalog, error));
    return ospo_values_create(&dp->catalog, &dp->values, error);
}

const RuleKind ospo_dp_rule = {"dp", "data.forecast", .create = create, .estimate = estimate,
                               .needs_forecast = true};

bool ospo_dp_suits(const RuleContext *context) {
    const Forecast *forecast = context->spec->forecast;
    Error unused;
    return forecast && forecast->rates && check(context, &unused) == STATUS_OK &&
           sweep_steps(context) <= AUTO_STEPS_MOST;
}

static const RuleKind *auto_choice(const RuleContext *context) {
    return ospo_dp_suits(context) ? &ospo_dp_rule : &ospo_resolve_rule;
}

static Status create_auto(const RuleContext *context, Rule **rule, Error *error) {
    return auto_choice(context)->create(context, rule, error);
}

static double estimate_auto(const RuleContext *context) {
    return auto_choice(context)->estimate(context);
}

const RuleKind ospo_auto_rule = {"auto", RESOLVE_KEYS, .create = create_auto,
                                 .estimate = estimate_auto};
