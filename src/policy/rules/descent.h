/* What the rules that step along a gradient share: the two duals, their step sizes, and zeta.
 *
 * lambda has an entry for each resource. theta has one for each face of the set, or for each
 * resource where the set is curved. Over the n rounds since the last update, an entry's gradient is
 * its consumption less n times its target, the consumption at which it would be right. A factor
 * brings each entry to a common unit, so that no resource's own unit matters. The price is
 * lambda + zeta * the sum over theta's entries of factor * value * ray. */
#ifndef OSPO_POLICY_RULES_DESCENT_H
#define OSPO_POLICY_RULES_DESCENT_H

#include "policy/rules/dual_scaling.h"

#define DESCENT_KEYS "duals.step duals.scale duals.gradient_bound duals.zeta"

typedef struct {
    size_t size;
    double *value;          /* [size] */
    double *target;         /* [size], as of the last update */
    double *factor;         /* [size], likewise */
    double *gradient;       /* [size], times the factor */
    const ResourceSet *set; /* whose faces the entries are; NULL where they are resources */
    double *squares;        /* the sum of |gradient|^2 over the updates */
    double *largest;        /* of the norms of single rounds' gradients, for the theory step */
    double spread;          /* D, the bound on Bregman distances */
    double reach;           /* multiplies the adaptive step: half the domain's width */
    bool largest_entry;     /* gradients are measured in the maximum norm */
} Dual;

/* The consumption that an entry prices, of v [resources]. */
static inline double ospo_dual_along(const Dual *dual, size_t i, const double *v) {
    return dual->set ? ospo_face_dot(ospo_face(dual->set, i), v) : v[i];
}

/* A number for zeta, the step or G is in the user's own units, so they are kept. */
static inline bool ospo_descent_has_one_unit(const DualSettings *settings) {
    return !settings->zeta.word || !settings->step.word ||
           (settings->step.word == STEP_THEORY && !settings->gradient_bound.word);
}

typedef struct Descent Descent;

/* The first member of each such rule's own struct. */
struct Descent {
    Rule rule;
    const RuleContext *context;
    /* Steps both duals, whose targets and gradients are set. */
    Status (*move)(Descent *descent, Error *error);
    Dual theta, lambda;
    DualScaling scaling;
    FaceSize *faces;   /* [theta.size], as of the last update; all zero for a curved set */
    uint8_t *one_unit; /* every factor is 1 */
    size_t *fresh;     /* n */
    double *spent;     /* [resources]: sum v over those rounds */
    double *direction; /* [resources]: what zeta multiplies */
    /* Scratch for what the price alone would have decided; only under hard periods. */
    double *cost, *decision, *demand; /* [items], [items], [resources] */
    double *mean;                     /* [resources] of scratch */
};

/* Allocates `size` bytes, and starts both duals at the point of their domains nearest to 0. */
Status ospo_descent_create(const RuleContext *context, size_t size,
                           Status (*move)(Descent *descent, Error *error), Descent **descent,
                           Error *error);

/* Counts the dual's gradient, and gives the step size eta for it. Once per dual and update. */
double ospo_descent_step(const Descent *descent, Dual *dual);

/* Projected gradient ascent on both duals. */
Status ospo_descent_euclidean(Descent *descent, Error *error);

#endif
