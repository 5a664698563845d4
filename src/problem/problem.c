#include "problem/problem.h"

#include <string.h>

#include "problem/kinds.h"
#include "problem/sparse_consumption.h"

Status ospo_problem_read(const ProblemSettings *settings, ReadContext context, Arena *arena,
                         Blob *file, Error *error) {
    const RegionKind *kind = ospo_region_kind(settings->kind);
    *file = (Blob){0};
    if (!kind->read)
        return STATUS_OK;
    if (!settings->file)
        return REFUSE(error, "problem.kind", "problem.kind is %s, which needs problem.file",
                      kind->name);
    return kind->read(settings, context, arena, file, error);
}

Status ospo_problem_verify(const ProblemSettings *settings, Blob file, Error *error) {
    const RegionKind *kind = ospo_region_kind(settings->kind);
    if (kind->read && !kind->is_sound(file))
        return FAIL(error, STATUS_BAD_INPUT, "the %s region is malformed", kind->name);
    return STATUS_OK;
}

static Status create_region(const Context *context, const ProblemSettings *settings,
                            const ProblemInputs *inputs, Region **region, Error *error) {
    static const RegionKind callback = {"oracle", .create = ospo_callback_create};
    const RegionKind *kind = inputs->oracle ? &callback : ospo_region_kind(settings->kind);
    if (kind->read && inputs->file.size == 0)
        return REFUSE(error, "problem.file", "problem.file has not been read");
    TRY(kind->create(context, settings, inputs, region, error));
    size_t items = (*region)->items;
    if (inputs->from_log && inputs->items != items)
        return REFUSE(error, settings->items.word ? "problem.kind" : "problem.items",
                      "the %s problem has %zu items, but the log has %zu", kind->name, items,
                      inputs->items);
    return STATUS_OK;
}

/* Packs the items where the region cannot tell, and makes room for its solves. */
static Status lay_out_items(Arena *arena, size_t places, Problem *problem, Error *error) {
    Region *region = problem->region;
    problem->catalog = region->items;
    problem->long_catalog =
        region->items >= LONG_CATALOG && region->interchangeable && !ospo_is_identity(problem);
    if (problem->long_catalog && places > 0 && places < region->items)
        region->items = places > region->most ? places : region->most;
    const size_t items = problem->items = region->items;
    region->scratch = NEW(arena, double, 2 * items);
    region->first.decision = NEW(arena, double, items);
    region->latest.decision = NEW(arena, double, items);
    return ospo_arena_check(arena, error);
}

static void lay_out_consumption(size_t uses, Problem *problem) {
    const bool identity = ospo_is_identity(problem);
    problem->blocks = identity ? 1 : 1 + problem->resources;
    problem->most_uses = identity ? 1 : problem->resources;
    problem->consumption_size = (problem->blocks - 1) * problem->items;
    if (uses > 0 && !identity)
        ospo_sparse_lay_out(problem, uses);
}

/* Turns resources.total into resources.upper. */
static Status spread_total(size_t horizon, ResourceSettings *resources, Arena *arena,
                           Error *error) {
    const size_t count = resources->total.columns;
    if (count == 0)
        return STATUS_OK;
    if (resources->upper.columns > 0)
        return REFUSE(error, "resources.total",
                      "resources.total is the budget of the whole horizon, and resources.upper "
                      "that of one round: give only one");
    double *upper = NEW(arena, double, count);
    TRY(ospo_arena_check(arena, error));
    const double rounds = resources->period.word ? (double)horizon : resources->period.number;
    for (size_t k = 0; k < count; k++)
        upper[k] = resources->total.values[k] / rounds;
    resources->upper = (Numbers){upper, 1, count};
    return STATUS_OK;
}

static Status set_period(const ResourceSettings *resources, size_t horizon, Problem *problem,
                         Error *error) {
    if (resources->period.word)
        return STATUS_OK;
    if (problem->resources == 0)
        return REFUSE(error, "resources.period",
                      "resources.period renews a budget, but there is none: give resources.total");
    const size_t period = (size_t)resources->period.number;
    problem->period = period < horizon && problem->set->ray_count > 0 ? period : 0;
    return STATUS_OK;
}

Status ospo_problem_create(const Context *context, const ProblemSettings *given,
                           const ProblemInputs *inputs, Problem *problem, Error *error) {
    ProblemSettings spread = *given;
    const ProblemSettings *settings = &spread;
    const ResourceSettings *resources = &settings->resources;
    if (resources->overdraw == OVERDRAW_REJECT && resources->mode == MODE_SOFT)
        return REFUSE(error, "resources.overdraw",
                      "resources.overdraw is reject, but under resources.mode: soft every round "
                      "fits; make the mode hard");
    const bool identity = resources->consumption == CONSUMPTION_IDENTITY;
    *problem = (Problem){
        .consumption = identity ? &ospo_identity_consumption : &ospo_dense_consumption,
        .overdraw = resources->overdraw,
        .sign = settings->sense == SENSE_MINIMIZE ? -1 : 1,
    };
    TRY(create_region(context, settings, inputs, &problem->region, error));
    TRY(lay_out_items(context->arena, inputs->sparsity.places, problem, error));
    TRY(ospo_count_resources(settings, inputs, problem->catalog, &problem->resources, error));
    TRY(spread_total(inputs->horizon, &spread.resources, context->arena, error));
    lay_out_consumption(inputs->sparsity.uses, problem);
    TRY(ospo_resource_set_create(context, resources, problem->resources, &problem->set, error));
    TRY(ospo_utility_create(context, settings, problem->resources, &problem->utility, error));
    TRY(set_period(resources, inputs->horizon, problem, error));
    return ospo_find_budget(context, resources, problem, error);
}

void ospo_problem_signed(const Problem *problem, const double *given, double *outcome) {
    memcpy(outcome, given, ospo_outcome_extent(problem, given) * sizeof *outcome);
    if (problem->sign < 0)
        for (size_t j = 0; j < problem->items; j++)
            outcome[j] = -outcome[j];
}
