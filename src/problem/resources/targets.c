/* In hard mode, parts the resource set into the budget, which no round may leave, and the targets,
 * which hold only at the end. */
#include "problem/kinds.h"

static Status mark_soft(Arena *arena, const ResourceSettings *settings, Problem *problem,
                        Error *error) {
    if (!settings->radius.word)
        return REFUSE(error, "resources.soft",
                      "a ball bounds all the resources together, so resources.soft cannot pick "
                      "some; use resources.mode: soft");
    uint8_t *soft = NEW(arena, uint8_t, problem->resources);
    TRY(ospo_arena_check(arena, error));
    for (size_t at = 0; at < settings->soft.columns; at++) {
        const double number = settings->soft.values[at];
        if (number != floor(number) || number > (double)problem->resources)
            return REFUSE(error, "resources.soft",
                          "resources.soft lists resources by their number, from 1, but it has %g "
                          "and the problem has %zu resource%s",
                          number, problem->resources, problem->resources == 1 ? "" : "s");
        soft[(size_t)number - 1] = true;
    }
    problem->soft = soft;
    return STATUS_OK;
}

static bool has_minimum(const ResourceSettings *settings) {
    for (size_t k = 0; k < settings->lower.columns; k++)
        if (settings->lower.values[k] > 0)
            return true;
    return false;
}

static Status drop_soft_bounds(Arena *arena, const Problem *problem, ResourceSettings *settings,
                               Error *error) {
    const size_t resources = problem->resources;
    double *upper = NEW(arena, double, resources), *lower = NEW(arena, double, resources);
    TRY(ospo_arena_check(arena, error));
    for (size_t k = 0; k < resources; k++) {
        const double least = ospo_entry(&settings->lower, k, -INFINITY);
        upper[k] = ospo_is_soft(problem, k) ? INFINITY : ospo_entry(&settings->upper, k, INFINITY);
        lower[k] = ospo_is_soft(problem, k) || least > 0 ? -INFINITY : least;
    }
    settings->upper = (Numbers){upper, 1, resources};
    settings->lower = (Numbers){lower, 1, resources};
    return STATUS_OK;
}

static bool has_soft_entry(const Problem *problem, const double *row) {
    for (size_t k = 0; k < problem->resources; k++)
        if (row[k] != 0 && ospo_is_soft(problem, k))
            return true;
    return false;
}

static Status drop_soft_rows(Arena *arena, const Problem *problem, ResourceSettings *settings,
                             Error *error) {
    const size_t resources = problem->resources, rows = settings->matrix.rows;
    const size_t entries = rows * resources;
    double *matrix = NEW(arena, double, entries), *limits = NEW(arena, double, rows);
    TRY(ospo_arena_check(arena, error));
    size_t kept = 0;
    for (size_t i = 0; i < rows; i++) {
        const double *row = settings->matrix.values + i * resources;
        if (has_soft_entry(problem, row))
            continue;
        memcpy(matrix + kept * resources, row, resources * sizeof *row);
        limits[kept++] = ospo_entry(&settings->limits, i, 0);
    }
    settings->matrix = kept > 0 ? (Numbers){matrix, kept, resources} : (Numbers){0};
    settings->limits = kept > 0 ? (Numbers){limits, 1, kept} : (Numbers){0};
    return STATUS_OK;
}

Status ospo_find_budget(const Context *context, const ResourceSettings *settings, Problem *problem,
                        Error *error) {
    ResourceSet *budget = problem->budget = problem->set;
    if (settings->mode == MODE_SOFT)
        return STATUS_OK;
    if (settings->soft.columns > 0)
        TRY(mark_soft(context->arena, settings, problem, error));
    if (problem->soft || has_minimum(settings)) {
        ResourceSettings hard = *settings;
        TRY(drop_soft_bounds(context->arena, problem, &hard, error));
        TRY(drop_soft_rows(context->arena, problem, &hard, error));
        TRY(ospo_resource_set_create(context, &hard, problem->resources, &budget, error));
    }
    problem->hard = budget->ray_count > 0;
    if (problem->hard && budget->ray_count < problem->set->ray_count)
        problem->budget = budget;
    if (problem->hard && !ospo_resource_set_has_zero(budget))
        return REFUSE(error, "resources.mode",
                      "hard mode needs 0 in the resource set, since a trial starts with nothing "
                      "consumed: set resources.mode to soft%s",
                      budget->offsets ? ", or list the resource in resources.soft" : "");
    return STATUS_OK;
}
