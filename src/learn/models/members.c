#include "learn/models/members.h"

#include "learn/models/exact_partial.h"

/* Past these sizes the blend has no ridge, whose Cholesky solves would outweigh the networks.
 * Results depend on them, so they are counts and not times. */
enum { RIDGE_FEATURES_MOST = 256 };
#define PARTIAL_RIDGE_MULTIPLICATIONS_MOST 2e7

/* The one that the keys describe. A round of partial feedback shows less, so it then takes more
 * steps. */
static const ModelKind *network(Task *task) {
    if (ospo_judged_by_error(task))
        task->settings.steps += task->settings.steps / 2;
    return &ospo_mlp_model;
}

static const ModelKind *spo_member(Task *task) {
    if (ospo_judged_by_error(task))
        return NULL;
    task->loss = &ospo_spo_plus;
    task->settings.weight_decay = (NumberOrWord){.number = 0.3};
    return &ospo_mlp_model;
}

/* A fixed penalty is the best one where the features share a third of the variance evenly. */
static const ModelKind *ridge(Task *task) {
    task->loss = &ospo_ls_pred;
    if (ospo_in_robust_blend(task) && !ospo_fits_totals(task))
        return &ospo_ridge_model;
    task->ridge = 2 * (double)ospo_one_hot_features(task);
    /* Beside coded labels, each item's intercept would be one more unknown. */
    if (task->spec->coding.labels > 0 && ospo_intercept_count(task) > RIDGE_FEATURES_MOST)
        task->intercepts = false;
    if (ospo_needs_exact_partial(task) &&
        (task->per_unit || task->spec->coding.labels > 0 ||
         ospo_exact_partial_multiplications(task) > PARTIAL_RIDGE_MULTIPLICATIONS_MOST))
        return NULL;
    return ospo_one_hot_features(task) <= RIDGE_FEATURES_MOST ? &ospo_exact_model : NULL;
}

/* A value often goes with the item's size, as a loan's profit does with its amount. */
static const ModelKind *density(Task *task) {
    task->per_unit = true;
    task->intercepts = false;
    const bool sized = task->features > task->raw_features ||
                       (task->spec->per_item && task->problem->region->weights);
    return sized && task->outputs == 1 && !task->spec->limited ? ridge(task) : NULL;
}

/* Leaves are larger where a round's items share its luck, and where wide ones would fill memory.
 * Of totals it would learn only the parts that the other members imputed. */
static const ModelKind *forest(Task *task) {
    if (ospo_in_robust_blend(task) && ospo_fits_totals(task) && ospo_judged_by_error(task))
        return NULL;
    task->loss = &ospo_ls_pred;
    task->settings.trees = 16;
    task->settings.leaf_size =
        (task->spec->per_item ? 8 : 1) + (int64_t)(task->blocks * task->outputs) / 32;
    return &ospo_forest_model;
}

static const struct {
    const char *name; /* in saved states */
    const ModelKind *(*make)(Task *task);
} MEMBERS[MEMBER_COUNT] = {{"network", network},
                           {"decider", spo_member},
                           {"ridge", ridge},
                           {"density", density},
                           {"forest", forest}};

const char *ospo_member_name(size_t at) {
    return MEMBERS[at].name;
}

const ModelKind *ospo_member_task(size_t at, const Task *blend, Task *own) {
    *own = *blend;
    own->pace = PACE_MEMBER;
    own->seed = blend->seed + ((uint64_t)at << 40);
    const ModelKind *kind = MEMBERS[at].make(own);
    own->clips = kind && kind->uses_gradient;
    return kind;
}
