#include "problem/kinds.h"

#define COUNT(array) (sizeof(array) / sizeof *(array))

static Status create_knapsack(const Context *context, const ProblemSettings *settings,
                              const ProblemInputs *inputs, Region **region, Error *error) {
    if (settings->weights.columns > 0 || settings->capacity > 0)
        return ospo_weighted_create(context, settings, inputs, region, error);
    return ospo_unweighted_create(context, settings, inputs, region, error);
}

static const RegionKind regions[REGION_KINDS] = {
    [REGION_KNAPSACK] = {"knapsack", .create = create_knapsack},
    [REGION_GRID_PATH] = {"grid_path", .create = ospo_grid_create},
    [REGION_DAG] = {"dag", ospo_dag_create, ospo_dag_read, ospo_dag_is_sound},
    [REGION_LP] = {"lp", ospo_lp_create, ospo_lp_read, ospo_lp_is_sound},
};

/* The box comes last: with no bounds it is all of space. */
static SetMaker *const sets[] = {
    ospo_ball_create,
    ospo_polyhedron_create,
    ospo_box_create,
};

static const struct {
    const char *name;
    UtilityMaker *create;
} utilities[UTILITY_KINDS] = {
    [UTILITY_NONE] = {"none", ospo_no_utility_create},
    [UTILITY_LEFTOVER] = {"leftover", ospo_leftover_create},
    [UTILITY_BALANCE] = {"balance", ospo_balance_create},
    [UTILITY_PIECEWISE] = {"piecewise_linear", ospo_piecewise_create},
    [UTILITY_MAX_MIN] = {"max_min", ospo_max_min_create},
};

const char *ospo_region_name(size_t at) {
    return at < COUNT(regions) ? regions[at].name : NULL;
}

const char *ospo_utility_name(size_t at) {
    return at < COUNT(utilities) ? utilities[at].name : NULL;
}

const RegionKind *ospo_region_kind(RegionId id) {
    return &regions[id];
}

Status ospo_resource_set_create(const Context *context, const ResourceSettings *settings,
                                size_t resources, ResourceSet **set, Error *error) {
    *set = NULL;
    for (size_t at = 0; at < COUNT(sets); at++) {
        TRY(sets[at](context, settings, resources, set, error));
        if (*set) {
            (*set)->scratch = NEW(context->arena, double, resources);
            return ospo_arena_check(context->arena, error);
        }
    }
    return REFUSE(error, "resources", "the keys under resources describe no set");
}

Status ospo_utility_create(const Context *context, const ProblemSettings *settings,
                           size_t resources, Utility **utility, Error *error) {
    const UtilityId kind = settings->utility.kind;
    if (resources == 0 && kind != UTILITY_NONE)
        return REFUSE(error, "utility.kind",
                      "utility.kind is %s, but there are no resources: set resources.count or "
                      "resources.consumption",
                      utilities[kind].name);
    return utilities[kind].create(context, settings, resources, utility, error);
}
