#include "policy/rules/planning/demand.h"

#include <math.h>

Status ospo_demand_create(const RuleContext *context, Demand *demand, Error *error) {
    const Forecast *forecast = context->spec->forecast;
    *demand = (Demand){context, forecast, NULL};
    if (!forecast->rates)
        return STATUS_OK;
    const size_t types = forecast->types, cells = context->horizon * types;
    demand->after = NEW(context->base->arena, double, cells + types);
    TRY(ospo_arena_check(context->base->arena, error));
    for (size_t at = cells; at-- > 0;)
        demand->after[at] = demand->after[at + types] + forecast->rates[at];
    return STATUS_OK;
}

double ospo_demand_after(const Demand *demand, size_t played, size_t type) {
    const size_t types = demand->forecast->types, horizon = demand->context->horizon;
    if (demand->after)
        return demand->after[(played < horizon ? played : horizon) * types + type];
    const double span = (double)horizon / (double)types;
    return ospo_clamp((double)(type + 1) * span - (double)played, 0, span);
}

void ospo_demand_predict(const Demand *demand, size_t type, double *predicted) {
    const RuleContext *context = demand->context;
    const Problem *problem = context->problem;
    const Forecast *forecast = demand->forecast;
    const double *outcome = ospo_demand_outcome(demand, type);
    const size_t width = context->spec->width;
    const double *limit =
        forecast->limits ? forecast->limits + type * problem->resources * problem->items : NULL;
    const Offer offer = {.features = width ? forecast->features + type * width : NULL,
                         .ids = forecast->ids ? forecast->ids + type * problem->items : NULL,
                         .known = ospo_known_parts(problem, context->spec, outcome, limit)};
    ospo_learner_predict(context->learner, &offer, predicted);
}

static bool has_upper_budgets_alone(const ResourceSet *set) {
    if (!set->offsets || !set->axes)
        return false;
    for (size_t i = 0; i < set->ray_count; i++)
        if (ospo_face(set, i).ray[set->axes[i]] < 0 || set->offsets[i] < 0)
            return false;
    return true;
}

static const char *lack_of(const RuleContext *context, bool single) {
    const Problem *problem = context->problem;
    for (size_t k = 0; k < problem->resources; k++)
        if (problem->utility->low[k] != 0 || problem->utility->high[k] != 0)
            return "a problem with no utility";
    if (!has_upper_budgets_alone(problem->set))
        return "budgets of at least 0 from resources.total or resources.upper, and no other bound";
    if (context->picks == 0)
        return "a knapsack without problem.weights or problem.exactly";
    if (single && context->picks > 1)
        return "problem.accept: 1";
    if (single && (!problem->hard || problem->budget != problem->set))
        return "a hard budget, with no resources.soft";
    if (single && (!context->spec->keeps_budget || context->spec->limited))
        return "consumption in feedback.known";
    return NULL;
}

Status ospo_check_plannable(const RuleContext *context, const char *rule, bool single,
                            Error *error) {
    const char *lack = lack_of(context, single);
    if (!lack)
        return STATUS_OK;
    return REFUSE(error, "duals.rule", "duals.rule %s needs %s; resolve plans on any problem", rule,
                  lack);
}

double ospo_round_budget(const RuleContext *context, size_t k) {
    const ResourceSet *set = context->problem->set;
    for (size_t i = 0; i < set->ray_count; i++)
        if (set->axes[i] == k)
            return set->offsets[i];
    return INFINITY;
}
