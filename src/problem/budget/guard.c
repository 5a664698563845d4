#include "problem/budget/guard.h"

/* The surcharge doubles, from 2^FIRST to 2^LAST times the predicted reward per unit consumed. */
enum { FIRST = -4, LAST = 10 };

Status ospo_budget_guard_create(Arena *arena, const Problem *problem, BudgetGuard *guard,
                                Error *error) {
    *guard = (BudgetGuard){.problem = problem,
                           .price = NEW(arena, double, problem->resources),
                           .consumed = NEW(arena, double, problem->resources),
                           .average = NEW(arena, double, problem->resources),
                           .outward = NEW(arena, double, problem->resources),
                           .cost = NEW(arena, double, problem->items),
                           .decision = NEW(arena, double, problem->items)};
    return ospo_arena_check(arena, error);
}

/* Sets the guard's `consumed` and `average` to the decision's, and returns whether it fits. */
static bool try_decision(BudgetGuard *guard, const GuardedRound *round, const double *decision) {
    ospo_problem_apply(guard->problem, round->predicted, decision, guard->consumed);
    return ospo_budget_admits(guard->problem, &round->budget, guard->consumed, round->margin,
                              guard->average);
}

/* The direction in which the last decision tried would leave the set, with each face's excess
 * measured in its own budget. */
static Status find_outward(BudgetGuard *guard, Error *error) {
    ResourceSet *set = guard->problem->budget;
    if (!set->offsets) {
        TRY(set->ops->project(set, guard->average, guard->outward, error));
        for (size_t k = 0; k < set->resources; k++)
            guard->outward[k] = guard->average[k] - guard->outward[k];
        return STATUS_OK;
    }
    memset(guard->outward, 0, set->resources * sizeof *guard->outward);
    for (size_t i = 0; i < set->ray_count; i++) {
        const Face face = ospo_face(set, i);
        const double excess = ospo_face_dot(face, guard->average) - set->offsets[i];
        if (excess <= 0)
            continue;
        const double factor =
            ospo_resource_set_unit(set) / (set->offsets[i] != 0 ? set->offsets[i] : excess);
        ospo_face_add(face, excess * factor * factor, guard->outward);
    }
    return STATUS_OK;
}

/* Raises the price in that direction, by `reward` for the whole of the decision's consumption. */
static Status add_surcharge(BudgetGuard *guard, double reward, Error *error) {
    const size_t resources = guard->problem->resources;
    TRY(find_outward(guard, error));
    double along = 0;
    for (size_t k = 0; k < resources; k++)
        along += guard->outward[k] * guard->consumed[k];
    if (along > 0)
        for (size_t k = 0; k < resources; k++)
            guard->price[k] += reward * guard->outward[k] / along;
    return STATUS_OK;
}

Status ospo_budget_guard_review(BudgetGuard *guard, const GuardedRound *round, double *decision,
                                Error *error) {
    const Problem *problem = guard->problem;
    if (try_decision(guard, round, decision))
        return STATUS_OK;
    /* Outside the set already, as under a lower bound not yet reached, there is nothing to keep. */
    if (!ospo_budget_admits(problem, &round->budget, guard->consumed, 0, guard->outward))
        return STATUS_OK;
    double reward = 0;
    for (size_t j = 0; j < problem->items; j++)
        reward += fabs(round->predicted[j] * decision[j]);
    memcpy(guard->price, round->price, problem->resources * sizeof *guard->price);
    for (int power = FIRST; power <= LAST; power++) {
        TRY(add_surcharge(guard, ldexp(reward, power), error));
        ospo_problem_cost(problem, round->predicted, guard->price, guard->cost);
        TRY(ospo_region_solve(problem->region, guard->cost, round->present, guard->decision, NULL,
                              error));
        if (try_decision(guard, round, guard->decision)) {
            memcpy(decision, guard->decision, problem->items * sizeof *decision);
            break;
        }
    }
    return STATUS_OK;
}
