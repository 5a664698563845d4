#include "problem/kinds.h"

#include <string.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))

static const RegionKind regions[] = {
    {"knapsack", ospo_knapsack_create, NULL},
    {"grid_path", ospo_grid_create, NULL},
    {"dag", ospo_dag_create, ospo_dag_read},
    {"lp", ospo_lp_create, ospo_lp_read},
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
} utilities[] = {
    {"none", ospo_no_utility_create},
    {"leftover", ospo_leftover_create},
    {"balance", ospo_balance_create},
    {"piecewise_linear", ospo_piecewise_create},
};

const char *ospo_region_name(size_t at) {
    return at < COUNT(regions) ? regions[at].name : NULL;
}

const char *ospo_utility_name(size_t at) {
    return at < COUNT(utilities) ? utilities[at].name : NULL;
}

Status ospo_region_kind(const char *name, const RegionKind **kind, Error *error) {
    for (size_t at = 0; at < COUNT(regions); at++) {
        *kind = &regions[at];
        if (strcmp(name, regions[at].name) == 0)
            return STATUS_OK;
    }
    return REFUSE(error, "problem.kind", "problem.kind cannot be '%s'", name);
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
    const char *name = settings->utility.kind;
    if (resources == 0 && strcmp(name, "none") != 0)
        return REFUSE(error, "utility.kind",
                      "utility.kind is %s, but there are no resources: set resources.count or "
                      "resources.consumption",
                      name);
    for (size_t at = 0; at < COUNT(utilities); at++)
        if (strcmp(name, utilities[at].name) == 0)
            return utilities[at].create(context, settings, resources, utility, error);
    return REFUSE(error, "utility.kind", "utility.kind cannot be '%s'", name);
}
