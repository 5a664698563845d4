#include "problem/budget/search.h"

bool ospo_budgeted_fits(BudgetedOracle *oracle, const double *decision) {
    ospo_problem_consume(oracle->problem, oracle->round.consumption, decision, oracle->consumed);
    return ospo_budget_admits(oracle->problem, &oracle->round.budget, oracle->consumed, 1,
                              oracle->average);
}

HalfSpace ospo_budgeted_half_space(BudgetedOracle *oracle, Face face, double offset) {
    const Problem *problem = oracle->problem;
    const size_t items = problem->items;
    double size = 0;
    memset(oracle->slopes, 0, items * sizeof *oracle->slopes);
    for (size_t k = face.first; k < face.end; k++) {
        size += fabs(face.ray[k] * oracle->round.budget.used[k]);
        if (ospo_is_identity(problem))
            oracle->slopes[k] = face.ray[k];
        else if (ospo_is_sparse(problem))
            for (size_t j = 0; j < items; j++)
                oracle->slopes[j] += face.ray[k] * problem->consumption->amount(
                                                       problem, oracle->round.consumption, j, k);
        else
            ospo_add_scaled(oracle->slopes, face.ray[k], oracle->round.consumption + k * items,
                            items);
    }
    return (HalfSpace){ospo_budget_room(&oracle->round.budget, face, offset),
                       2 * size *
                           ospo_rounding_share(oracle->round.budget.rounds + problem->catalog)};
}

Status ospo_budgeted_outward(BudgetedOracle *oracle, Face *face, Error *error) {
    ResourceSet *set = oracle->problem->budget;
    TRY(set->ops->project(set, oracle->average, oracle->nearest, error));
    const double distance = ospo_distance(oracle->average, oracle->nearest, set->resources);
    for (size_t k = 0; k < set->resources; k++)
        oracle->normal[k] = distance > 0 ? (oracle->average[k] - oracle->nearest[k]) / distance : 0;
    *face = (Face){oracle->normal, 0, set->resources};
    return STATUS_OK;
}

/* A region with no program has no check either, and is tried on its oracle's answers alone. */
Status ospo_budgeted_try(BudgetedOracle *oracle, bool *good, Error *error) {
    Region *region = oracle->problem->region;
    double extra = 0;
    *good = ospo_budgeted_fits(oracle, oracle->tried);
    if (*good && region->ops->describe) {
        const Status status =
            region->ops->check(region, oracle->tried, oracle->round.present, &extra, error);
        if (status != STATUS_OK && status != STATUS_BAD_INPUT && status != STATUS_FAILED)
            return status;
        *good = status == STATUS_OK;
    }
    if (!*good)
        return STATUS_OK;
    double value = extra;
    for (size_t j = 0; j < region->items; j++)
        value += oracle->tried[j] != 0 ? oracle->round.cost[j] * oracle->tried[j] : 0;
    if (value > oracle->value) {
        oracle->value = value;
        oracle->extra = extra;
        memcpy(oracle->best, oracle->tried, region->items * sizeof *oracle->best);
    }
    return STATUS_OK;
}
