/* Tries the cheap ways first: leaving out the items that are too large, then the region's program
 * with the budget as rows, and last a search over prices. */
#include "problem/budget/oracle.h"

#include "problem/budget/search.h"

/* More than the rounding of a decision's own consumption, as a share of it. */
static const double OWN_ROUNDING = 2e-9;

/* The faces of a box rise by resource. */
static size_t *index_faces(const ResourceSet *set, Arena *arena) {
    size_t *first = set->offsets && set->axes ? NEW(arena, size_t, set->resources + 1) : NULL;
    for (size_t k = 0, face = 0; first && k <= set->resources; k++) {
        while (face < set->ray_count && set->axes[face] < k)
            face++;
        first[k] = face;
    }
    return first;
}

Status ospo_budgeted_create(const Context *context, const Problem *problem, BudgetedOracle **oracle,
                            Error *error) {
    Arena *arena = context->arena;
    const size_t items = problem->items, resources = problem->resources;
    const BudgetedOracle made = {
        .context = context,
        .problem = problem,
        .consumed = NEW(arena, double, resources),
        .average = NEW(arena, double, resources),
        .normal = NEW(arena, double, resources),
        .nearest = NEW(arena, double, resources),
        .uses = NEW(arena, ResourceUse, problem->most_uses),
        .first_face = index_faces(problem->budget, arena),
        .tried = NEW(arena, double, items),
        .slopes = NEW(arena, double, items),
        .penalty = NEW(arena, double, items),
        .priced = NEW(arena, double, items),
        .allowed = NEW(arena, uint8_t, items),
        .best = NEW(arena, double, items),
    };
    *oracle = NEW(arena, BudgetedOracle, 1);
    TRY(ospo_arena_check(arena, error));
    **oracle = made;
    const Region *region = problem->region;
    return region->ops->describe ? region->ops->describe(region, arena, &(*oracle)->model, error)
                                 : STATUS_OK;
}

/* Whether a box has room for one use, whatever becomes of the other resources. */
static bool use_fits(BudgetedOracle *oracle, ResourceUse use) {
    const Problem *problem = oracle->problem;
    const RemainingBudget *budget = &oracle->round.budget;
    const size_t k = use.resource;
    oracle->consumed[k] = use.amount;
    oracle->average[k] = ospo_budget_average(budget, k, use.amount);
    const Rounded sum = ospo_budget_sum(problem, budget, oracle->average, oracle->consumed);
    for (size_t face = oracle->first_face[k]; face < oracle->first_face[k + 1]; face++)
        if (!ospo_face_admits(problem->budget, face, &sum))
            return false;
    return true;
}

/* False only where the item does not fit. */
static bool may_fit_alone(BudgetedOracle *oracle, size_t item) {
    const Problem *problem = oracle->problem;
    if (oracle->first_face) {
        const size_t count =
            problem->consumption->list(problem, oracle->round.consumption, item, oracle->uses);
        for (size_t n = 0; n < count; n++)
            if (!use_fits(oracle, oracle->uses[n]))
                return false;
        return true;
    }
    for (size_t k = 0; k < problem->resources; k++)
        oracle->consumed[k] =
            problem->consumption->amount(problem, oracle->round.consumption, item, k);
    return ospo_budget_admits(problem, &oracle->round.budget, oracle->consumed, 1, oracle->average);
}

/* Leaves out each item that breaks a face even with all that the others can give back. */
static void leave_out_by_faces(BudgetedOracle *oracle) {
    const ResourceSet *set = oracle->problem->budget;
    const size_t items = oracle->problem->items;
    const double *slopes = oracle->slopes;
    for (size_t i = 0; i < set->ray_count; i++) {
        const HalfSpace half = ospo_budgeted_half_space(oracle, ospo_face(set, i), set->offsets[i]);
        double returned = 0;
        for (size_t j = 0; j < items; j++)
            returned -= oracle->allowed[j] && slopes[j] < 0 ? slopes[j] : 0;
        const double room = half.room + half.rounding + (1 + OWN_ROUNDING) * returned;
        for (size_t j = 0; j < items; j++)
            oracle->allowed[j] &= slopes[j] <= 0 || (1 - OWN_ROUNDING) * slopes[j] <= room;
    }
}

/* For decisions of 0s and 1s. What is left out is in no decision that fits, so the best of the rest
 * is the answer if it fits. */
static Status by_leaving_out(BudgetedOracle *oracle, bool *settled, Error *error) {
    Region *region = oracle->problem->region;
    if (region->most == 1) {
        for (size_t j = 0; j < region->items; j++)
            oracle->allowed[j] = oracle->allowed[j] && may_fit_alone(oracle, j);
    } else if (oracle->problem->budget->offsets) {
        leave_out_by_faces(oracle);
    }
    TRY(ospo_region_solve(region, oracle->round.cost, oracle->allowed, oracle->tried, NULL, error));
    TRY(ospo_budgeted_try(oracle, settled, error));
    /* An empty answer that the region refuses means that the rest make up no decision. */
    if (!*settled && ospo_norm(oracle->tried, region->items) == 0)
        *settled = region->ops->check(region, oracle->tried, oracle->round.present, &(double){0},
                                      error) != STATUS_OK;
    return STATUS_OK;
}

static Status search(BudgetedOracle *oracle, const double *decision, Error *error) {
    const Region *region = oracle->problem->region;
    const size_t size = region->items * sizeof *decision;
    for (size_t j = 0; j < region->items; j++)
        oracle->allowed[j] = !oracle->round.present || oracle->round.present[j];
    memcpy(oracle->tried, decision, size);
    bool settled = false;
    if (region->most > 0)
        TRY(by_leaving_out(oracle, &settled, error));
    if (!settled && region->ops->describe) {
        TRY(ospo_budgeted_by_program(oracle, &settled, error));
        memset(oracle->tried, 0, size);
        if (!settled)
            TRY(ospo_budgeted_try(oracle, &(bool){false}, error));
    }
    if (settled)
        return STATUS_OK;
    memcpy(oracle->tried, decision, size);
    return ospo_budgeted_by_prices(oracle, error);
}

/* The referee trusts the oracle's answers, so it is shown only the one that is returned. */
Status ospo_budgeted_solve(BudgetedOracle *oracle, const BudgetedRound *round, double *decision,
                           Error *error) {
    oracle->round = *round;
    if (ospo_budgeted_fits(oracle, decision))
        return STATUS_OK;
    Region *region = oracle->problem->region;
    const bool watched = region->watched;
    region->watched = false;
    oracle->value = -INFINITY;
    const Status status = search(oracle, decision, error);
    region->watched = watched;
    if (status == STATUS_OK && oracle->value > -INFINITY) {
        memcpy(decision, oracle->best, region->items * sizeof *decision);
        ospo_region_note(region, decision, oracle->extra);
    }
    return status;
}
