/* Bid prices from the deterministic LP, solved before round 1 and at each update. */
#include "policy/rules/planning/fluid.h"

typedef struct {
    Rule rule;
    Fluid fluid;
} Dlp;

static Status update(Rule *rule, Error *error) {
    return ospo_fluid_update(&((Dlp *)rule)->fluid, error);
}

static Status set_cost(Rule *rule, const Offer *offer, const double *outcome, double *cost,
                       Error *error) {
    (void)offer, (void)error;
    const RuleContext *context = ((Dlp *)rule)->fluid.demand.context;
    ospo_fluid_cost(context->problem, outcome, context->price, cost);
    return STATUS_OK;
}

static Status create(const RuleContext *context, Rule **rule, Error *error) {
    TRY(ospo_check_plannable(context, "dlp", false, error));
    Dlp *dlp = NEW(context->base->arena, Dlp, 1);
    TRY(ospo_arena_check(context->base->arena, error));
    dlp->rule = (Rule){.update = update, .start = update, .cost = set_cost, .renew = update};
    *rule = &dlp->rule;
    return ospo_fluid_create(context, &dlp->fluid, error);
}

const RuleKind ospo_dlp_rule = {"dlp", "data.forecast", .create = create,
                                .estimate = ospo_fluid_estimate, .needs_forecast = true};
