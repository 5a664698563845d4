#include "policy/rules/coming_rounds.h"

typedef struct {
    size_t type;
    double share;           /* of the rounds that are left */
    const double *expected; /* the outcome that its decision goes by */
} Coming;

struct ComingRounds {
    Demand demand;
    size_t capacity, count;
    Coming *rounds;          /* [capacity] */
    double *predicted;       /* [capacity][blocks][items], where there is a learner */
    double *cost, *decision; /* [items] */
    double *consumed;        /* [resources] */
};

Status ospo_coming_create(const RuleContext *context, const Demand *demand, ComingRounds **coming,
                          Error *error) {
    Arena *arena = context->base->arena;
    const Problem *problem = context->problem;
    const size_t types = demand->forecast->types, memory = (size_t)context->settings.memory.number;
    const size_t capacity = demand->forecast->rates || types < memory ? types : memory;
    const size_t predictions = context->learner ? capacity * ospo_outcome_size(problem) : 0;
    const ComingRounds made = {.demand = *demand,
                               .capacity = capacity,
                               .rounds = NEW(arena, Coming, capacity),
                               .predicted = NEW(arena, double, predictions),
                               .cost = NEW(arena, double, problem->items),
                               .decision = NEW(arena, double, problem->items),
                               .consumed = NEW(arena, double, problem->resources)};
    *coming = NEW(arena, ComingRounds, 1);
    TRY(ospo_arena_check(arena, error));
    **coming = made;
    return STATUS_OK;
}

static const double *expect(ComingRounds *coming, size_t type) {
    const RuleContext *context = coming->demand.context;
    const Problem *problem = context->problem;
    const double *outcome = ospo_demand_outcome(&coming->demand, type);
    if (!context->learner || !ospo_learner_is_fitted(context->learner))
        return outcome;
    double *predicted = coming->predicted + coming->count * ospo_outcome_size(problem);
    ospo_demand_predict(&coming->demand, type, predicted);
    return predicted;
}

Status ospo_coming_refresh(ComingRounds *coming, Error *error) {
    const Demand *demand = &coming->demand;
    const RuleContext *context = demand->context;
    const RemainingBudget *period = &context->budget;
    const size_t played = ospo_rounds_over(period);
    size_t first = 0, end = demand->forecast->types;
    while (first < end && ospo_demand_within(demand, period, played, first) == 0)
        first++;
    while (first < end && ospo_demand_within(demand, period, played, end - 1) == 0)
        end--;
    const size_t left = end - first, groups = left < coming->capacity ? left : coming->capacity;
    coming->count = 0;
    for (size_t group = 0; group < groups; group++) {
        TRY(ospo_check_stop(context->base, error));
        const size_t from = first + group * left / groups, to = first + (group + 1) * left / groups;
        const size_t type = (from + to) / 2;
        double rounds = 0;
        for (size_t member = from; member < to; member++)
            rounds += ospo_demand_within(demand, period, played, member);
        if (rounds == 0)
            continue;
        const Coming next = {type, rounds / ospo_rounds_left(period), expect(coming, type)};
        coming->rounds[coming->count++] = next;
    }
    return STATUS_OK;
}

Status ospo_coming_consumption(ComingRounds *coming, const double *price, double *consumption,
                               Error *error) {
    const Demand *demand = &coming->demand;
    const Problem *problem = demand->context->problem;
    memset(consumption, 0, problem->resources * sizeof *consumption);
    for (const Coming *next = coming->rounds; next < coming->rounds + coming->count; next++) {
        TRY(ospo_check_stop(demand->context->base, error));
        ospo_problem_cost(problem, next->expected, price, coming->cost);
        TRY(ospo_region_solve(problem->region, coming->cost,
                              ospo_demand_present(demand, next->type), coming->decision, NULL,
                              error));
        ospo_problem_apply(problem, ospo_demand_outcome(demand, next->type), coming->decision,
                           coming->consumed);
        ospo_add_scaled(consumption, next->share, coming->consumed, problem->resources);
    }
    return STATUS_OK;
}
