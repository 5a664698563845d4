/* u(v) = y'(b - v): the resources left of the budget b, sold at prices y. No utility is y = 0. */
#include <math.h>
#include <string.h>

#include "problem/kinds.h"

typedef struct {
    Utility utility; /* low = high = y */
    double *budget;  /* [resources] */
} Linear;

static double term(const Utility *utility, size_t k, double v) {
    return utility->low[k] * (((const Linear *)utility)->budget[k] - v);
}

static double zero(const Utility *utility, const double *v) {
    (void)utility;
    (void)v;
    return 0;
}

static void support(const Utility *utility, const double *lambda, const double *near,
                    double *point) {
    (void)lambda;
    memmove(point, near, utility->resources * sizeof *point);
}

static void slope(const Utility *utility, const double *v, double *lambda) {
    (void)v;
    memcpy(lambda, utility->low, utility->resources * sizeof *lambda);
}

Status ospo_no_utility_create(const Context *context, const ProblemSettings *settings,
                              size_t resources, Utility **utility, Error *error) {
    static const UtilityOps ops = {zero, term, support, slope};
    (void)settings;
    Linear *linear = NEW(context->arena, Linear, 1);
    double *zeros = NEW(context->arena, double, resources);
    TRY(ospo_arena_check(context->arena, error));
    *linear = (Linear){{&ops, resources, zeros, zeros, .steep = false}, zeros};
    *utility = &linear->utility;
    return STATUS_OK;
}

static const UtilityOps PRICED = {ospo_utility_sum, term, support, slope};

Status ospo_charges_create(const Context *context, const double *price, size_t resources,
                           Utility **utility, Error *error) {
    Linear *linear = NEW(context->arena, Linear, 1);
    double *zeros = NEW(context->arena, double, resources);
    TRY(ospo_arena_check(context->arena, error));
    *linear = (Linear){{&PRICED, resources, price, price, .steep = false}, zeros};
    *utility = &linear->utility;
    return STATUS_OK;
}

Status ospo_leftover_create(const Context *context, const ProblemSettings *settings,
                            size_t resources, Utility **utility, Error *error) {
    if (settings->utility.prices.columns == 0)
        return REFUSE(error, "utility.kind", "the leftover utility needs utility.prices");
    Linear *linear = NEW(context->arena, Linear, 1);
    double *prices = NEW(context->arena, double, resources);
    double *budget = NEW(context->arena, double, resources);
    TRY(ospo_arena_check(context->arena, error));
    for (size_t k = 0; k < resources; k++) {
        prices[k] = ospo_entry(&settings->utility.prices, k, 0);
        budget[k] = prices[k] == 0 ? 0 : ospo_entry(&settings->resources.upper, k, INFINITY);
        if (!isfinite(budget[k]))
            return REFUSE(error, "utility.prices",
                          "the leftover utility sells what is left of %s, but "
                          "resource %zu has a price and no upper bound",
                          ospo_budget_key(&settings->resources), k + 1);
    }
    *linear = (Linear){{&PRICED, resources, prices, prices, .steep = false}, budget};
    *utility = &linear->utility;
    return STATUS_OK;
}
