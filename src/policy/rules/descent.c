#include "policy/rules/descent.h"

#include <math.h>
#include <string.h>

#include "problem/vector.h"

static bool is_theory(const DualSettings *settings) {
    return settings->step.word == STEP_THEORY;
}

static double squared_norm(const double *x, size_t size, bool largest_entry) {
    double result = 0;
    for (size_t k = 0; k < size; k++)
        result = largest_entry ? fmax(result, x[k] * x[k]) : result + x[k] * x[k];
    return result;
}

static void measure_faces(Descent *descent) {
    Dual *theta = &descent->theta;
    const double unit = ospo_resource_set_unit(theta->set);
    ospo_scaling_measure(&descent->scaling, descent->faces);
    for (size_t i = 0; i < theta->size; i++)
        theta->factor[i] = *descent->one_unit ? 1 : unit / descent->faces[i].unit;
}

static Status find_targets(Descent *descent, const double *near, Error *error) {
    const Problem *problem = descent->context->problem;
    problem->utility->ops->support(problem->utility, descent->lambda.value, near,
                                   descent->lambda.target);
    if (!descent->theta.set)
        return problem->set->ops->support(problem->set, descent->theta.value, near,
                                          descent->theta.target, error);
    measure_faces(descent);
    return STATUS_OK;
}

/* Of `rounds` rounds that consumed this in all. */
static void set_gradient(Dual *dual, const double *consumption, double rounds) {
    for (size_t i = 0; i < dual->size; i++)
        dual->gradient[i] =
            dual->factor[i] * (ospo_dual_along(dual, i, consumption) - rounds * dual->target[i]);
}

/* The slack of a face that has no price moves nothing, but would shorten every other face's steps.
 * The paper's rule counts that of a budget that can bind, and no other. Nor does the part of a
 * gradient count that leads out of a simplex. */
static void drop_slack(const Descent *descent, Dual *dual) {
    const Utility *utility = descent->context->problem->utility;
    if (dual == &descent->lambda && utility->corners)
        ospo_keep_along_simplex(utility, dual->value, dual->gradient);
    if (!dual->set)
        return;
    for (size_t i = 0; i < dual->size; i++)
        if (dual->value[i] == 0 && dual->gradient[i] < 0 &&
            (descent->faces[i].idle || dual->target[i] <= 0))
            dual->gradient[i] = 0;
}

static void note_largest(const Descent *descent, Dual *dual, const double *consumption) {
    set_gradient(dual, consumption, 1);
    drop_slack(descent, dual);
    *dual->largest =
        fmax(*dual->largest, sqrt(squared_norm(dual->gradient, dual->size, dual->largest_entry)));
}

/* A hard budget keeps each period's consumption from showing that the price is too low, so the
 * price would sink from one period to the next. The gradient then goes by the decision that the
 * price alone gives, as that of Balseiro, Lu and Mirrokni does. */
static Status find_demand(Descent *descent, const Feedback *feedback, Error *error) {
    const RuleContext *context = descent->context;
    const Problem *problem = context->problem;
    const Offer *offer = feedback->offer;
    if (context->learner)
        ospo_learner_cost(context->learner, offer, context->price, descent->cost);
    else
        ospo_problem_cost(problem, offer->outcome, context->price, descent->cost);
    TRY(ospo_region_solve(problem->region, descent->cost, offer->present, descent->decision, NULL,
                          error));
    ospo_problem_apply(problem, feedback->outcome, descent->decision, descent->demand);
    return STATUS_OK;
}

static Status observe(Rule *rule, const Feedback *feedback, Error *error) {
    Descent *descent = (Descent *)rule;
    const RuleContext *context = descent->context;
    const Problem *problem = context->problem;
    if (descent->demand)
        TRY(find_demand(descent, feedback, error));
    const double *consumed = descent->demand ? descent->demand : feedback->consumed;
    ++*descent->fresh;
    for (size_t k = 0; k < problem->resources; k++)
        descent->spent[k] += consumed[k];
    if (problem->set->ray_count > 0)
        TRY(ospo_scaling_observe(&descent->scaling, feedback, error));
    if (is_theory(&context->settings) && context->settings.gradient_bound.word) {
        TRY(find_targets(descent, consumed, error));
        note_largest(descent, &descent->theta, consumed);
        note_largest(descent, &descent->lambda, consumed);
    }
    return STATUS_OK;
}

static void set_price(Descent *descent) {
    const RuleContext *context = descent->context;
    const ResourceSet *set = context->problem->set;
    const NumberOrWord *given = &context->settings.zeta;
    const Dual *theta = &descent->theta;
    if (theta->set) {
        memset(descent->direction, 0, set->resources * sizeof *descent->direction);
        for (size_t i = 0; i < theta->size; i++) {
            const double boost = given->word ? descent->faces[i].boost : 1;
            ospo_face_add(ospo_face(set, i), boost * theta->factor[i] * theta->value[i],
                          descent->direction);
        }
    }
    const double zeta = given->word
                            ? ospo_scaling_reward(&descent->scaling) / ospo_resource_set_unit(set)
                            : given->number;
    for (size_t k = 0; k < set->resources; k++)
        context->price[k] = descent->lambda.value[k] + zeta * descent->direction[k];
}

static Status update(Rule *rule, Error *error) {
    Descent *descent = (Descent *)rule;
    const size_t resources = descent->context->problem->resources;
    const double n = (double)*descent->fresh;
    if (n == 0)
        return STATUS_OK;
    for (size_t k = 0; k < resources; k++)
        descent->mean[k] = descent->spent[k] / n;
    TRY(find_targets(descent, descent->mean, error));
    set_gradient(&descent->theta, descent->spent, n);
    set_gradient(&descent->lambda, descent->spent, n);
    TRY(descent->move(descent, error));
    set_price(descent);
    *descent->fresh = 0;
    memset(descent->spent, 0, resources * sizeof *descent->spent);
    return STATUS_OK;
}

double ospo_descent_step(const Descent *descent, Dual *dual) {
    const RuleContext *context = descent->context;
    const DualSettings *settings = &context->settings;
    drop_slack(descent, dual);
    *dual->squares += squared_norm(dual->gradient, dual->size, dual->largest_entry);
    if (!settings->step.word)
        return settings->step.number;
    if (!is_theory(settings))
        return *dual->squares > 0 ? settings->scale * dual->reach / sqrt(*dual->squares) : 0;
    double bound = settings->gradient_bound.word ? *dual->largest : settings->gradient_bound.number;
    double rounds = pow((double)context->horizon, 1 - 1 / (2 * context->beta));
    return bound > 0 ? sqrt(dual->spread) / (bound * rounds) : 0;
}

Status ospo_descent_euclidean(Descent *descent, Error *error) {
    (void)error;
    Dual *theta = &descent->theta, *lambda = &descent->lambda;
    const double theta_step = ospo_descent_step(descent, theta);
    const double lambda_step = ospo_descent_step(descent, lambda);
    for (size_t k = 0; k < lambda->size; k++)
        lambda->value[k] += lambda_step * lambda->factor[k] * lambda->gradient[k];
    ospo_clip_lambda(descent->context->problem->utility, lambda->value);
    for (size_t i = 0; i < theta->size; i++)
        theta->value[i] =
            fmax(theta->value[i] + theta_step * theta->gradient[i], theta->set ? 0 : -INFINITY);
    const double norm = sqrt(squared_norm(theta->value, theta->size, false));
    if (norm > 1)
        for (size_t i = 0; i < theta->size; i++)
            theta->value[i] /= norm;
    return STATUS_OK;
}

/* An entry of lambda is measured in the width of its range, and always so in a simplex. */
static void measure_lambda(Descent *descent) {
    const Utility *utility = descent->context->problem->utility;
    const bool one_unit = *descent->one_unit && !utility->corners;
    double widest = 0;
    for (size_t k = 0; k < utility->resources; k++)
        widest = fmax(widest, utility->high[k] - utility->low[k]);
    for (size_t k = 0; k < utility->resources; k++) {
        const double width = utility->high[k] - utility->low[k];
        descent->lambda.factor[k] = one_unit || width == 0 ? 1 : width / widest;
    }
}

/* A state that has a direction and no weights for its faces, as release 1.0.0 saved it. */
static void restore(Rule *rule) {
    Descent *descent = (Descent *)rule;
    Dual *theta = &descent->theta;
    measure_lambda(descent);
    if (!theta->set || squared_norm(theta->value, theta->size, false) > 0)
        return;
    for (size_t i = 0; i < theta->size; i++)
        theta->value[i] = fmax(0, ospo_dual_along(theta, i, descent->direction));
}

static Dual new_dual(Arena *arena, size_t size, double *value, const char *squares,
                     const char *largest) {
    return (Dual){.size = size,
                  .value = value,
                  .target = NEW(arena, double, size),
                  .factor = NEW(arena, double, size),
                  .gradient = NEW(arena, double, size),
                  .squares = NEW_STATE(arena, squares, double, 1),
                  .largest = NEW_STATE(arena, largest, double, 1)};
}

static Status create_theta(Descent *d, Error *error) {
    Arena *arena = d->context->base->arena;
    const ResourceSet *set = d->context->problem->set;
    const size_t size = set->offsets ? set->ray_count : set->resources;
    double *value =
        set->offsets ? NEW_STATE(arena, "rule.face_weights", double, size) : d->direction;
    d->theta = new_dual(arena, size, value, "rule.theta_squares", "rule.theta_largest");
    d->faces = NEW(arena, FaceSize, size);
    TRY(ospo_arena_check(arena, error));
    d->theta.set = set->offsets ? set : NULL;
    d->theta.spread = 2; /* half the squared diameter of the unit ball */
    d->theta.reach = 1;
    for (size_t i = 0; i < size; i++) {
        d->theta.factor[i] = 1;
        d->theta.target[i] = set->offsets ? set->offsets[i] : 0;
    }
    return STATUS_OK;
}

static Status create_lambda(Descent *d, Error *error) {
    Arena *arena = d->context->base->arena;
    const Utility *utility = d->context->problem->utility;
    Dual *lambda = &d->lambda;
    *lambda = new_dual(arena, utility->resources,
                       NEW_STATE(arena, "rule.lambda", double, utility->resources),
                       "rule.lambda_squares", "rule.lambda_largest");
    TRY(ospo_arena_check(arena, error));
    measure_lambda(d);
    for (size_t k = 0; k < utility->resources; k++) {
        const double width = (utility->high[k] - utility->low[k]) / lambda->factor[k];
        lambda->spread += width * width / 2;
        lambda->reach = fmax(lambda->reach, width / 2);
    }
    if (utility->corners)
        lambda->spread = pow(2 * lambda->reach, 2);
    ospo_clip_lambda(utility, lambda->value);
    return STATUS_OK;
}

Status ospo_descent_create(const RuleContext *context, size_t size,
                           Status (*move)(Descent *descent, Error *error), Descent **descent,
                           Error *error) {
    Arena *arena = context->base->arena;
    const DualSettings *given = &context->settings;
    const size_t resources = context->problem->resources;
    Descent *d = *descent = ospo_arena_alloc(arena, 1, size, NULL);
    TRY(ospo_arena_check(arena, error));
    *d = (Descent){.rule = {observe, update, restore, .after_fit = false},
                   .context = context,
                   .move = move,
                   .one_unit = NEW_STATE(arena, "rule.one_unit", uint8_t, 1),
                   .fresh = NEW_STATE(arena, "rule.fresh", size_t, 1),
                   .spent = NEW_STATE(arena, "rule.spent", double, resources),
                   .direction = NEW_STATE(arena, "rule.theta", double, resources),
                   .mean = NEW(arena, double, resources)};
    if (context->problem->hard && context->problem->period > 0) {
        d->cost = NEW(arena, double, context->problem->items);
        d->decision = NEW(arena, double, context->problem->items);
        d->demand = NEW(arena, double, resources);
    }
    TRY(ospo_scaling_create(context, &d->scaling, error));
    *d->one_unit = ospo_descent_has_one_unit(given);
    TRY(create_theta(d, error));
    TRY(create_lambda(d, error));
    memcpy(context->price, d->lambda.value, resources * sizeof *context->price);
    return STATUS_OK;
}
