/* The Bayes selector of Vera and Banerjee. The deterministic LP is solved for every offer, on that
 * offer and the demand that follows it. The offer gets the action that the LP gives to most of its
 * type. One that is of no type goes by the LP's prices. Updates set only the reported price, and
 * the basis from which those solves start. */
#include "policy/rules/planning/fluid.h"

typedef struct {
    Rule rule;
    Fluid fluid;
    /* Scratch, for one offer. */
    size_t *types;  /* [types]: those that it may be of */
    uint8_t *basis; /* [rows + columns] */
    double *price;  /* [resources] */
} Bayes;

static Status update(Rule *rule, Error *error) {
    return ospo_fluid_update(&((Bayes *)rule)->fluid, error);
}

static bool same(const double *a, const double *b, size_t count) {
    for (size_t at = 0; at < count; at++)
        if (a[at] != b[at])
            return false;
    return true;
}

/* Whether all that is seen of the offer is as the type has it. */
static bool is_of_type(const Demand *demand, const Offer *offer, size_t type) {
    const Problem *problem = demand->context->problem;
    const size_t items = problem->items, width = demand->context->spec->width;
    const double *outcome = ospo_demand_outcome(demand, type);
    const uint8_t *present = ospo_demand_present(demand, type);
    const Known *known = &offer->known;
    return (!known->reward || same(known->reward, outcome, items)) &&
           (!known->consumption || same(known->consumption, outcome + items,
                                        ospo_outcome_extent(problem, outcome) - items)) &&
           (!offer->ids || memcmp(offer->ids, demand->forecast->ids + type * items,
                                  items * sizeof *offer->ids) == 0) &&
           (!width || same(offer->features, demand->forecast->features + type * width, width)) &&
           (!present || memcmp(offer->present, present, items) == 0);
}

/* Adds the offer to the demand, shared among its types as they were expected. Returns how many
 * there are. */
static size_t add_offer(Bayes *bayes, const Offer *offer) {
    Fluid *fluid = &bayes->fluid;
    const size_t played = ospo_played_before(offer);
    size_t count = 0;
    double expected = 0;
    for (size_t type = 0; type < fluid->demand.forecast->types; type++) {
        if (!is_of_type(&fluid->demand, offer, type))
            continue;
        bayes->types[count++] = type;
        expected += ospo_demand_within(&fluid->demand, &offer->budget, played, type);
    }
    for (const size_t *type = bayes->types; type < bayes->types + count; type++)
        fluid->rounds[*type] +=
            expected > 0
                ? ospo_demand_within(&fluid->demand, &offer->budget, played, *type) / expected
                : 1 / (double)count;
    return count;
}

/* An item's cost is its share of the demand less the share that is turned away, in units of the
 * largest reward. A tie goes to an item, if the LP takes it at all. */
static Status set_cost(Rule *rule, const Offer *offer, const double *outcome, double *cost,
                       Error *error) {
    Bayes *bayes = (Bayes *)rule;
    Fluid *fluid = &bayes->fluid;
    const Problem *problem = fluid->demand.context->problem;
    const size_t items = problem->items;
    ospo_fluid_expect(fluid, &offer->budget, ospo_played_before(offer) + 1);
    const size_t count = add_offer(bayes, offer);
    memcpy(bayes->basis, fluid->basis, fluid->program.rows + fluid->program.columns);
    TRY(ospo_fluid_solve(fluid, &offer->unreserved, bayes->basis, bayes->price, error));
    if (count == 0) {
        ospo_fluid_cost(problem, outcome, bayes->price, cost);
        return STATUS_OK;
    }
    double rounds = 0;
    memset(cost, 0, items * sizeof *cost);
    for (const size_t *type = bayes->types; type < bayes->types + count; type++) {
        rounds += fluid->rounds[*type];
        ospo_add_scaled(cost, 1, fluid->taken + *type * items, items);
    }
    double refused = rounds;
    for (size_t j = 0; j < items; j++)
        refused -= cost[j];
    for (size_t j = 0; j < items; j++)
        cost[j] = fluid->units[0] * ((cost[j] - refused) / rounds + (cost[j] > 0 ? 1e-9 : -1e-9));
    return STATUS_OK;
}

static Status create(const RuleContext *context, Rule **rule, Error *error) {
    Arena *arena = context->base->arena;
    TRY(ospo_check_plannable(context, "bayes", true, error));
    Bayes *bayes = NEW(arena, Bayes, 1);
    TRY(ospo_arena_check(arena, error));
    TRY(ospo_fluid_create(context, &bayes->fluid, error));
    const LinearProgram *program = &bayes->fluid.program;
    bayes->rule = (Rule){.update = update, .start = update, .cost = set_cost, .renew = update};
    bayes->types = NEW(arena, size_t, context->spec->forecast->types);
    bayes->basis = NEW(arena, uint8_t, program->rows + program->columns);
    bayes->price = NEW(arena, double, context->problem->resources);
    *rule = &bayes->rule;
    return ospo_arena_check(arena, error);
}

const RuleKind ospo_bayes_rule = {"bayes", "data.forecast", .create = create,
                                  .estimate = ospo_fluid_estimate, .needs_forecast = true};
