/* Online mirror descent with the entropy: exponentiated gradient.
 *
 * theta is a mixture of 0 and the set's rays; for {v <= b}, the simplex {theta >= 0, sum theta <=
 * 1}. A face that cannot bind is left out of it. Each entry of lambda is a mixture of the ends of
 * its range, or lambda one of the corners of its simplex. The first update starts from the uniform
 * mixtures. */
#include <math.h>

#include "policy/rules/descent.h"

typedef struct {
    Descent descent;
    double *ray_logits; /* [ray_count]; that of 0 stays 0 */
    double *end_logits; /* [resources]: of the upper end against the lower, or of the corner */
} Entropic;

static bool takes_part(const Descent *descent, size_t ray) {
    return !descent->theta.set || !descent->faces[ray].idle || descent->theta.gradient[ray] > 0;
}

/* D is the divergence of a corner from the uniform mixture. A logit moves a weight of 1 / n by
 * about 1 / n of its own change, hence the longer reach. */
static void size_mixture(Descent *descent) {
    double parts = 1;
    for (size_t i = 0; i < descent->context->problem->set->ray_count; i++)
        parts += takes_part(descent, i);
    descent->theta.spread = log(parts);
    descent->theta.reach = parts;
}

/* The weights of the rays and of 0 are the softmax of their logits. */
static void mix_rays(Entropic *e) {
    Descent *descent = &e->descent;
    const ResourceSet *set = descent->context->problem->set;
    double *theta = descent->theta.value, top = 0;
    for (size_t i = 0; i < set->ray_count; i++)
        top = takes_part(descent, i) ? fmax(top, e->ray_logits[i]) : top;
    double total = exp(-top);
    for (size_t i = 0; i < set->ray_count; i++)
        total += takes_part(descent, i) ? exp(e->ray_logits[i] - top) : 0;
    memset(theta, 0, descent->theta.size * sizeof *theta);
    for (size_t i = 0; i < set->ray_count; i++) {
        const double weight = takes_part(descent, i) ? exp(e->ray_logits[i] - top) / total : 0;
        if (descent->theta.set)
            theta[i] = weight;
        else
            ospo_face_add(ospo_face(set, i), weight, theta);
    }
}

static void step_ends(Entropic *e, double step) {
    const Utility *utility = e->descent.context->problem->utility;
    Dual *lambda = &e->descent.lambda;
    for (size_t k = 0; k < utility->resources; k++) {
        double width = utility->high[k] - utility->low[k];
        e->end_logits[k] += step * (width / lambda->factor[k]) * lambda->gradient[k];
        lambda->value[k] = utility->low[k] + width / (1 + exp(-e->end_logits[k]));
    }
}

static void step_corners(Entropic *e, double step) {
    const double *corners = e->descent.context->problem->utility->corners;
    Dual *lambda = &e->descent.lambda;
    double top = -INFINITY, total = 0;
    for (size_t k = 0; k < lambda->size; k++) {
        e->end_logits[k] += step * (corners[k] / lambda->factor[k]) * lambda->gradient[k];
        top = corners[k] != 0 ? fmax(top, e->end_logits[k]) : top;
    }
    for (size_t k = 0; k < lambda->size; k++)
        total += lambda->value[k] = corners[k] != 0 ? exp(e->end_logits[k] - top) : 0;
    for (size_t k = 0; k < lambda->size; k++)
        lambda->value[k] *= corners[k] / total;
}

static Status move(Descent *descent, Error *error) {
    (void)error;
    Entropic *e = (Entropic *)descent;
    const ResourceSet *set = descent->context->problem->set;
    const Utility *utility = descent->context->problem->utility;
    Dual *theta = &descent->theta, *lambda = &descent->lambda;
    size_mixture(descent);
    const double theta_step = ospo_descent_step(descent, theta);
    const double lambda_step = ospo_descent_step(descent, lambda);
    for (size_t i = 0; i < set->ray_count; i++)
        e->ray_logits[i] +=
            theta_step *
            (theta->set ? theta->gradient[i] : ospo_face_dot(ospo_face(set, i), theta->gradient));
    mix_rays(e);
    (utility->corners ? step_corners : step_ends)(e, lambda_step);
    return STATUS_OK;
}

/* lambda's logits take the gradient times the width, which the step takes back out. */
static void size_lambda(const Utility *utility, Dual *lambda) {
    const double width = 2 * lambda->reach;
    if (utility->corners) {
        const double parts = (double)ospo_count_corners(utility);
        lambda->largest_entry = true;
        lambda->spread = log(parts) / (width * width);
        lambda->reach = parts / (2 * width);
        return;
    }
    lambda->spread = width > 0 ? (double)utility->resources * log(2) * 4 / (width * width) : 0;
    lambda->reach = width > 0 ? 2 / width : 0;
}

static Status create(const RuleContext *context, Rule **rule, Error *error) {
    Arena *arena = context->base->arena;
    const size_t rays = context->problem->set->ray_count;
    Descent *descent = NULL;
    TRY(ospo_descent_create(context, sizeof(Entropic), move, &descent, error));
    Entropic *e = (Entropic *)descent;
    e->ray_logits = NEW_STATE(arena, "rule.ray_logits", double, rays);
    e->end_logits = NEW_STATE(arena, "rule.end_logits", double, context->problem->resources);
    descent->theta.largest_entry = true;
    size_lambda(context->problem->utility, &descent->lambda);
    *rule = &descent->rule;
    return ospo_arena_check(arena, error);
}

const RuleKind ospo_entropic_rule = {"entropic", DESCENT_KEYS, .create = create};
