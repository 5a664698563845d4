#include "problem/offline/rounds.h"

#include "problem/vector.h"

Play ospo_play_create(Arena *arena, const Problem *problem) {
    return (Play){NEW(arena, double, problem->items), NEW(arena, double, problem->items),
                  NEW(arena, double, 1 + problem->resources),
                  NEW(arena, ResourceUse, problem->most_uses)};
}

static Status decide(const Problem *problem, const Rounds *rounds, size_t t, const double *price,
                     const Play *play, double *extra, Error *error) {
    ospo_problem_cost(problem, ospo_round_outcome(problem, rounds, t), price, play->cost);
    return ospo_region_solve(problem->region, play->cost, ospo_round_present(problem, rounds, t),
                             play->decision, extra, error);
}

Status ospo_rounds_play(const Problem *problem, const Rounds *rounds, size_t t, const double *price,
                        const Play *play, Error *error) {
    const size_t m = problem->resources;
    const double *outcome = ospo_round_outcome(problem, rounds, t);
    double extra = 0, *plan = play->plan;
    TRY(decide(problem, rounds, t, price, play, &extra, error));
    plan[0] = extra + ospo_problem_apply(problem, outcome, play->decision, plan + 1);
    if (problem->hard && plan[0] < ospo_dot(price, plan + 1, m))
        memset(plan, 0, (1 + m) * sizeof *plan);
    return STATUS_OK;
}

/* Adds the reward and the consumption of the play's decision, item by item. */
static void add_items(const Problem *problem, const double *outcome, const Play *play,
                      double weight, double *sum) {
    for (size_t j = 0; j < problem->items; j++) {
        if (play->decision[j] == 0)
            continue;
        const double times = weight * play->decision[j];
        const size_t count = ospo_list_uses(problem, outcome, j, play->uses);
        sum[0] += times * outcome[j];
        for (size_t at = 0; at < count; at++)
            sum[1 + play->uses[at].resource] += times * play->uses[at].amount;
    }
}

Status ospo_rounds_add_best(const Problem *problem, const Rounds *rounds, size_t t,
                            const double *price, const Play *play, double *sum, Error *error) {
    const double weight = ospo_round_weight(rounds, t);
    if (!ospo_is_sparse(problem)) {
        TRY(ospo_rounds_play(problem, rounds, t, price, play, error));
        ospo_add_scaled(sum, weight, play->plan, 1 + problem->resources);
        return STATUS_OK;
    }
    double extra = 0, priced = 0;
    TRY(decide(problem, rounds, t, price, play, &extra, error));
    for (size_t j = 0; j < problem->items; j++)
        if (play->decision[j] != 0)
            priced += play->decision[j] * play->cost[j];
    if (problem->hard && priced + extra < 0)
        return STATUS_OK;
    sum[0] += weight * extra;
    add_items(problem, ospo_round_outcome(problem, rounds, t), play, weight, sum);
    return STATUS_OK;
}

double ospo_sum_upward(const double *terms, size_t count) {
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += terms[i] + 1e-13 * fabs(terms[i]);
    return sum;
}

bool ospo_is_near_the_set(ResourceSet *set, const double *v, double *nearest) {
    if (set->ops->project(set, v, nearest, &(Error){0}) != STATUS_OK)
        return false;
    const double size = ospo_norm(nearest, set->resources);
    return ospo_distance(v, nearest, set->resources) <= OFFLINE_GAP * (size > 0 ? size : set->size);
}
