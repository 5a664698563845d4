#include "problem/offline/groups.h"

#include "base/number.h"
#include "problem/vector.h"

enum { DENSE_GROUPS = 8, PLANNED_GROUPS = 64 };

/* Past so many sparse rounds for each resource, a group for every two resources is the faster. */
enum { ROUNDS_PER_RESOURCE = 10 };

/* The most resources that the decisions of so many rounds can use. */
static size_t longest_plan(const Problem *problem, size_t rounds) {
    const size_t taken = problem->region->most ? problem->region->most : problem->items;
    return ospo_smaller(problem->resources, rounds * taken * problem->most_uses);
}

/* Shares out the `counted` rounds that have a weight, evenly and in order. */
static void share_out(Groups *groups, size_t counted) {
    size_t t = 0, placed = 0;
    for (size_t g = 0; g < groups->count; g++) {
        Group *group = &groups->each[g];
        for (group->first = t; placed < (g + 1) * counted / groups->count; t++) {
            group->weight += ospo_round_weight(groups->rounds, t);
            placed += ospo_round_weight(groups->rounds, t) > 0;
        }
        group->end = t;
        groups->weight += group->weight;
    }
}

static void share_out_periods(Groups *groups) {
    const Rounds *rounds = groups->rounds;
    size_t t = 0;
    for (size_t g = 0; g < groups->count; g++) {
        Group *group = &groups->each[g];
        const size_t periods = (g + 1) * ospo_count_periods(rounds) / groups->count;
        group->end = ospo_smaller(periods * rounds->period, rounds->count);
        for (group->first = t; t < group->end; t++)
            group->weight += ospo_round_weight(rounds, t);
        groups->weight += group->weight;
    }
}

static size_t count_groups(const Problem *problem, const Rounds *rounds, size_t counted) {
    if (rounds->planner)
        return ospo_smaller(ospo_count_periods(rounds), PLANNED_GROUPS);
    if (!ospo_is_sparse(problem))
        return ospo_smaller(counted, DENSE_GROUPS);
    if (counted <= ROUNDS_PER_RESOURCE * problem->resources)
        return counted;
    return ospo_smaller(counted, DENSE_GROUPS + problem->resources / 2);
}

Status ospo_groups_create(const Context *context, const Problem *problem, const Rounds *rounds,
                          Groups *groups, Error *error) {
    size_t counted = 0;
    for (size_t t = 0; t < rounds->count; t++)
        counted += ospo_round_weight(rounds, t) > 0;
    if (counted == 0)
        return FAIL(error, STATUS_FAILED, "no round has a weight");
    const size_t count = count_groups(problem, rounds, counted);
    const size_t longest =
        rounds->planner ? problem->resources : longest_plan(problem, (counted + count - 1) / count);
    Arena *arena = context->arena;
    *groups = (Groups){context,
                       problem,
                       rounds,
                       .each = NEW(arena, Group, count),
                       .count = count,
                       .single = ospo_is_sparse(problem) && !rounds->planner && count == counted,
                       .longest = longest,
                       .uses = NEW(arena, ResourceUse, count * longest),
                       .play = ospo_play_create(arena, problem),
                       .sum = NEW(arena, double, 1 + problem->resources)};
    TRY(ospo_arena_check(arena, error));
    if (rounds->planner)
        share_out_periods(groups);
    else
        share_out(groups, counted);
    return STATUS_OK;
}

static Status sum_rounds(Groups *groups, const Group *group, const double *price, double *mass,
                         Error *error) {
    const Problem *problem = groups->problem;
    memset(groups->sum, 0, (1 + problem->resources) * sizeof *groups->sum);
    Planner *planner = groups->rounds->planner;
    if (planner)
        return planner->add_best(planner, group->first, group->end, price, groups->sum, error);
    for (size_t t = group->first; t < group->end; t++) {
        const double weight = ospo_round_weight(groups->rounds, t);
        if (weight == 0)
            continue;
        TRY(ospo_check_stop(groups->context, error));
        TRY(ospo_rounds_add_best(problem, groups->rounds, t, price, &groups->play, groups->sum,
                                 error));
        for (size_t j = 0; mass && j < problem->items; j++)
            *mass += weight * fabs(groups->play.decision[j]) / groups->weight;
    }
    return STATUS_OK;
}

Status ospo_groups_play(Groups *groups, const double *price, double *mass, Error *error) {
    const double *sum = groups->sum;
    for (size_t g = 0; g < groups->count; g++) {
        Group *group = &groups->each[g];
        TRY(sum_rounds(groups, group, price, mass, error));
        ResourceUse *uses = groups->uses + g * groups->longest;
        size_t count = 0;
        for (size_t k = 0; k < groups->problem->resources; k++)
            if (sum[1 + k] != 0)
                uses[count++] = (ResourceUse){k, sum[1 + k] / group->weight};
        group->plan = (GroupPlan){sum[0] / group->weight, uses, count};
    }
    return STATUS_OK;
}

double ospo_groups_average(const Groups *groups, double *consumption) {
    double reward = 0;
    memset(consumption, 0, groups->problem->resources * sizeof *consumption);
    for (size_t g = 0; g < groups->count; g++) {
        const GroupPlan *plan = &groups->each[g].plan;
        const double share = ospo_group_share(groups, g);
        reward += share * plan->reward;
        for (size_t at = 0; at < plan->count; at++)
            consumption[plan->uses[at].resource] += share * plan->uses[at].amount;
    }
    return reward;
}
