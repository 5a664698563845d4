/* The registry of regions, resource sets and utilities, and what their constructors share.
 *
 * A constructor allocates from the context's arena and checks it. It copies what it needs of the
 * settings. */
#ifndef OSPO_PROBLEM_KINDS_H
#define OSPO_PROBLEM_KINDS_H

#include "problem/problem.h"

typedef Status RegionReader(const ProblemSettings *settings, ReadContext context, Arena *arena,
                            Blob *file, Error *error);
/* Whether every size and index in what claims to be a reader's bytes is in range. */
typedef bool RegionVerifier(Blob file);
typedef Status RegionMaker(const Context *context, const ProblemSettings *settings,
                           const ProblemInputs *inputs, Region **region, Error *error);
/* Leaves *set alone where the settings do not ask for a set of this kind. */
typedef Status SetMaker(const Context *context, const ResourceSettings *settings, size_t resources,
                        ResourceSet **set, Error *error);
typedef Status UtilityMaker(const Context *context, const ProblemSettings *settings,
                            size_t resources, Utility **utility, Error *error);

typedef struct {
    const char *name;
    RegionMaker *create;
    RegionReader *read;       /* NULL for a kind with no file */
    RegionVerifier *is_sound; /* likewise */
} RegionKind;

RegionMaker ospo_unweighted_create, ospo_weighted_create, ospo_grid_create, ospo_dag_create,
    ospo_lp_create, ospo_callback_create;
RegionReader ospo_dag_read, ospo_lp_read;
RegionVerifier ospo_dag_is_sound, ospo_lp_is_sound;
SetMaker ospo_ball_create, ospo_polyhedron_create, ospo_box_create;
UtilityMaker ospo_no_utility_create, ospo_leftover_create, ospo_balance_create,
    ospo_piecewise_create, ospo_max_min_create;

/* The choices of problem.kind and utility.kind; NULL past the end. */
const char *ospo_region_name(size_t at);
const char *ospo_utility_name(size_t at);

const RegionKind *ospo_region_kind(RegionId id);

/* The first kind of set that the settings ask for. */
SetMaker ospo_resource_set_create;
UtilityMaker ospo_utility_create;

/* The utility -price'v, which follows price [resources] as it changes. */
Status ospo_charges_create(const Context *context, const double *price, size_t resources,
                           Utility **utility, Error *error);

/* From a problem's set, fills its `budget`, `soft` and `hard`. */
Status ospo_find_budget(const Context *context, const ResourceSettings *settings, Problem *problem,
                        Error *error);

/* problem.items, with `auto` resolved. */
size_t ospo_items_wanted(const ProblemSettings *settings, const ProblemInputs *inputs);

/* m, from every setting and input that has a bearing on it. Refuses any two that disagree. */
Status ospo_count_resources(const ProblemSettings *settings, const ProblemInputs *inputs,
                            size_t items, size_t *resources, Error *error);

/* The key that gave the upper bounds, for messages. */
static inline const char *ospo_budget_key(const ResourceSettings *settings) {
    return settings->total.columns > 0 ? "resources.total" : "resources.upper";
}

/* Entry k of a vector with one entry per resource, or one for all; `absent` if it is not given. */
static inline double ospo_entry(const Numbers *vector, size_t k, double absent) {
    if (vector->columns == 0)
        return absent;
    return vector->values[vector->columns == 1 ? 0 : k];
}

#endif
