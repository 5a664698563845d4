/* Re-solves for the price at which the rest of the horizon would end on target.
 *
 * The recent rounds give v(price), the realised consumption of the model's decisions on past
 * rounds, so the projected final average is (used + (T - t) v(price)) / T. The price is lambda plus
 * a sum of the set's rays with weights >= 0. Each weight rises while the projection is past its
 * face, and lambda follows the utility's slope there. Steps use signs alone and adapt their own
 * lengths (Rprop), so resources may have any units, and the search goes on from one update to the
 * next. Where there is a forecast, its rounds to come stand in for the recent ones.
 * With several periods, the set's projection is that of the current one. */
#include <math.h>

#include "policy/rules/coming_rounds.h"
#include "policy/rules/recent_rounds.h"

/* A weight stops at this multiple of its unit, where no price would reach the face. */
#define WEIGHT_MOST 1000

/* The first search against a forecast starts from nothing, and takes this many steps. */
enum { FIRST_ITERATIONS = 60 };

/* The first search of a later period starts from that of the one before. */
enum { OPENING_ITERATIONS = 12 };

typedef struct {
    double value, length, last; /* `last` is the previous gradient */
} Coordinate;

typedef struct {
    Rule rule;
    const RuleContext *context;
    RecentRounds *recent; /* one of these two is NULL */
    ComingRounds *coming;
    Coordinate *weights; /* [ray_count] */
    Coordinate *opening; /* [ray_count]: the weights at the start of a period; only with several */
    Coordinate *slopes;  /* [resources]: lambda */
    double *sizes, *squares; /* [blocks]: the sums of absolute and of squared outcomes */

    /* For one update. */
    double *units; /* [ray_count]: a typical reward over a typical consumption along the ray */
    double *final, *dual, *target, *lambda, *overall; /* [resources] */
    ResourceUse *uses;                                /* [most_uses] */
} Resolve;

static void step(Coordinate *c, double gradient, double low, double high) {
    if ((gradient <= 0 && c->value <= low) || (gradient >= 0 && c->value >= high))
        gradient = 0;
    c->length *= gradient * c->last > 0 ? 1.5 : gradient * c->last < 0 ? 0.5 : 1;
    c->last = gradient;
    c->value = fmin(high, fmax(low, c->value + ((gradient > 0) - (gradient < 0)) * c->length));
}

static void set_price(Resolve *r) {
    const ResourceSet *set = r->context->problem->set;
    for (size_t k = 0; k < set->resources; k++)
        r->context->price[k] = r->slopes[k].value;
    for (size_t i = 0; i < set->ray_count; i++)
        if (r->weights[i].value > 0)
            ospo_face_add(ospo_face(set, i), r->weights[i].value, r->context->price);
}

static Status step_weights(Resolve *r, Error *error) {
    ResourceSet *set = r->context->problem->set;
    /* A curved set has no faces: measure from its support point instead. */
    if (!set->offsets && set->ray_count > 0) {
        for (size_t k = 0; k < set->resources; k++)
            r->dual[k] = r->context->price[k] - r->slopes[k].value;
        TRY(set->ops->support(set, r->dual, r->final, r->target, error));
    }
    for (size_t i = 0; i < set->ray_count; i++) {
        double excess = set->offsets ? -set->offsets[i] : 0;
        const Face face = ospo_face(set, i);
        for (size_t k = face.first; k < face.end; k++)
            excess += face.ray[k] * (r->final[k] - r->target[k]);
        step(&r->weights[i], excess, 0, WEIGHT_MOST * r->units[i]);
    }
    return STATUS_OK;
}

static double markup(const Resolve *r, size_t resource) {
    const Problem *problem = r->context->problem;
    if (r->coming || !problem->hard || ospo_is_soft(problem, resource) ||
        r->context->spec->consumption_known || r->sizes[1 + resource] == 0)
        return 1;
    const double played = (double)r->context->round_count, size = r->sizes[1 + resource];
    const double spread =
        r->squares[1 + resource] * played * (double)problem->catalog / (size * size) - 1;
    return ospo_cautious_markup(r->context, spread, played);
}

static void step_slopes(Resolve *r) {
    const Utility *utility = r->context->problem->utility;
    double *lambda = r->lambda;
    for (size_t k = 0; k < utility->resources; k++)
        lambda[k] = r->slopes[k].value;
    ospo_lambda_pull(utility, lambda, r->overall, r->dual);
    for (size_t k = 0; k < utility->resources; k++) {
        step(&r->slopes[k], r->dual[k], utility->low[k], utility->high[k]);
        lambda[k] = r->slopes[k].value;
    }
    ospo_clip_lambda(utility, lambda);
    for (size_t k = 0; k < utility->resources; k++)
        r->slopes[k].value = lambda[k];
}

static Status iterate(Resolve *r, Error *error) {
    const RuleContext *context = r->context;
    const RemainingBudget *budget = &context->budget;
    const double later = (double)(context->horizon - ospo_period_end(budget));

    TRY(r->coming ? ospo_coming_consumption(r->coming, context->price, r->final, error)
                  : ospo_recent_consumption(r->recent, context->price, r->final, error));
    for (size_t k = 0; k < context->problem->resources; k++) {
        const double more = ospo_rounds_left(budget) * markup(r, k) * r->final[k];
        r->final[k] = ospo_budget_average(budget, k, more);
        r->overall[k] = (context->used[k] + more + later * r->final[k]) / (double)context->horizon;
    }
    TRY(step_weights(r, error));
    step_slopes(r);
    set_price(r);
    return STATUS_OK;
}

/* Lets the steps grow back to this share of a price. */
static void restart(Resolve *r, double share) {
    const Problem *problem = r->context->problem;
    const ResourceSet *set = problem->set;
    const double played = (double)(r->coming ? r->context->horizon : r->context->round_count);
    for (size_t i = 0; i < set->ray_count; i++) {
        const Face face = ospo_face(set, i);
        double along = 0;
        for (size_t k = face.first; k < face.end; k++)
            along +=
                fabs(face.ray[k]) *
                (ospo_is_identity(problem) ? played * (double)problem->items : r->sizes[1 + k]);
        r->units[i] = along > 0 ? r->sizes[0] / along : 0;
        Coordinate *c = &r->weights[i];
        c->length =
            fmin(fmax(c->length, share * (r->units[i] / 2 + c->value)), r->units[i] + c->value / 2);
        c->last = 0;
    }
    for (size_t k = 0; k < set->resources; k++)
        r->slopes[k] =
            (Coordinate){r->slopes[k].value,
                         share * (problem->utility->high[k] - problem->utility->low[k]) / 2, 0};
}

static Status search(Resolve *r, double share, int64_t iterations, Error *error) {
    if (r->context->problem->resources == 0 || r->context->budget.closed)
        return STATUS_OK;
    TRY(r->coming ? ospo_coming_refresh(r->coming, error) : ospo_recent_refresh(r->recent, error));
    restart(r, share);
    for (int64_t i = 0; i < iterations; i++)
        TRY(iterate(r, error));
    return STATUS_OK;
}

/* New rounds move the solution by about 1 / sqrt(n), for the n rounds that it rests on: those
 * so far, or those that are left. */
static Status update(Rule *rule, Error *error) {
    Resolve *r = (Resolve *)rule;
    const RuleContext *context = r->context;
    const double left = ospo_rounds_left(&context->budget), seen = (double)context->round_count;
    const double rounds = r->coming ? left : r->opening ? fmin(left, seen) : seen;
    return search(r, 0.5 / sqrt(rounds), context->settings.iterations, error);
}

static Status renew(Rule *rule, Error *error) {
    Resolve *r = (Resolve *)rule;
    const RuleContext *context = r->context;
    const size_t size = context->problem->set->ray_count * sizeof *r->weights;
    if (!r->coming && context->learner && !ospo_learner_is_fitted(context->learner))
        return STATUS_OK;
    const size_t periods = context->budget.first / context->problem->period;
    memcpy(r->weights, r->opening, size);
    set_price(r);
    TRY(search(r, 0.5 / sqrt((double)periods), OPENING_ITERATIONS, error));
    memcpy(r->opening, r->weights, size);
    return STATUS_OK;
}

static Status start(Rule *rule, Error *error) {
    Resolve *r = (Resolve *)rule;
    return r->coming ? search(r, 0.5, FIRST_ITERATIONS, error) : STATUS_OK;
}

static void add_sparse_sizes(Resolve *r, const double *outcome, double times) {
    const Problem *problem = r->context->problem;
    for (size_t j = 0; j < problem->items; j++) {
        const size_t count = ospo_list_uses(problem, outcome, j, r->uses);
        for (const ResourceUse *use = r->uses; use < r->uses + count; use++) {
            r->sizes[1 + use->resource] += times * fabs(use->amount);
            r->squares[1 + use->resource] += times * use->amount * use->amount;
        }
    }
}

static void add_sizes(Resolve *r, const double *outcome, double times) {
    const Problem *problem = r->context->problem;
    if (ospo_is_sparse(problem))
        add_sparse_sizes(r, outcome, times);
    for (size_t k = 0; k < ospo_dense_blocks(problem); k++) {
        const double *block = outcome + k * problem->items;
        double size = 0, square = 0;
        for (size_t j = 0; j < problem->items; j++) {
            size += fabs(block[j]);
            square += block[j] * block[j];
        }
        r->sizes[k] += times * size;
        r->squares[k] += times * square;
    }
}

static Status observe(Rule *rule, const Feedback *feedback, Error *error) {
    (void)error;
    Resolve *r = (Resolve *)rule;
    if (r->coming)
        return STATUS_OK;
    ospo_recent_record(r->recent, feedback);
    add_sizes(r, feedback->outcome, 1);
    return STATUS_OK;
}

static void restore(Rule *rule) {
    Resolve *r = (Resolve *)rule;
    if (r->recent)
        ospo_recent_restore(r->recent);
}

static Status take_forecast(Resolve *r, Error *error) {
    const RuleContext *context = r->context;
    const Forecast *forecast = context->spec->forecast;
    Demand demand;
    TRY(ospo_demand_create(context, &demand, error));
    TRY(ospo_coming_create(context, &demand, &r->coming, error));
    for (size_t type = 0; type < forecast->types; type++)
        add_sizes(r, ospo_demand_outcome(&demand, type), ospo_demand_after(&demand, 0, type));
    return STATUS_OK;
}

static double estimate(const RuleContext *context) {
    const double rounds = fmin((double)context->horizon / 2, context->settings.memory.number);
    return (double)context->settings.iterations * rounds *
           ospo_region_estimate(context->problem->region);
}

static Status create(const RuleContext *context, Rule **rule, Error *error) {
    Arena *arena = context->base->arena;
    const Problem *problem = context->problem;
    Resolve *r = NEW(arena, Resolve, 1);
    TRY(ospo_arena_check(arena, error));
    *r = (Resolve){
        .rule = {observe, update, restore, .after_fit = true, .start = start, .renew = renew},
        .context = context,
        .weights = NEW_STATE(arena, "rule.weights", Coordinate, problem->set->ray_count),
        .slopes = NEW_STATE(arena, "rule.slopes", Coordinate, problem->resources),
        .sizes = NEW_STATE(arena, "rule.sizes", double, problem->blocks),
        .squares = NEW_STATE(arena, "rule.squares", double, problem->blocks),
        .units = NEW(arena, double, problem->set->ray_count),
        .uses = NEW(arena, ResourceUse, problem->most_uses),
        .final = NEW(arena, double, problem->resources),
        .overall = NEW(arena, double, problem->resources),
        .lambda = NEW(arena, double, problem->resources),
        .dual = NEW(arena, double, problem->resources),
        .target = NEW(arena, double, problem->resources)};
    if (problem->period > 0)
        r->opening = NEW_STATE(arena, "rule.opening", Coordinate, problem->set->ray_count);
    TRY(ospo_arena_check(arena, error));
    TRY(context->spec->forecast ? take_forecast(r, error)
                                : ospo_recent_create(context, &r->recent, error));
    ospo_clip_lambda(problem->utility, r->dual);
    for (size_t k = 0; k < problem->resources; k++)
        r->slopes[k].value = r->dual[k];
    set_price(r);
    *rule = &r->rule;
    return STATUS_OK;
}

const RuleKind ospo_resolve_rule = {"resolve", RESOLVE_KEYS, .create = create,
                                    .estimate = estimate};
