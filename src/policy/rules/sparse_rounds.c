#include "policy/rules/sparse_rounds.h"

SparseRounds ospo_sparse_rounds(Arena *arena, const Problem *problem, const RoundSpec *spec,
                                size_t capacity) {
    const size_t numbers = capacity * ospo_outcome_size(problem), marks = capacity * problem->items;
    return (SparseRounds){.problem = problem,
                          .outcomes = NEW_STATE(arena, "policy.sparse_outcomes", double, numbers),
                          .present = spec->per_item
                                         ? NEW_STATE(arena, "policy.sparse_present", uint8_t, marks)
                                         : NULL,
                          .cost = NEW(arena, double, problem->items),
                          .decision = NEW(arena, double, problem->items),
                          .uses = NEW(arena, ResourceUse, problem->most_uses)};
}

void ospo_sparse_rounds_record(SparseRounds *rounds, size_t slot, const Offer *offer) {
    const Problem *problem = rounds->problem;
    memcpy(rounds->outcomes + slot * ospo_outcome_size(problem), offer->outcome,
           ospo_outcome_extent(problem, offer->outcome) * sizeof *offer->outcome);
    if (rounds->present)
        memcpy(rounds->present + slot * problem->items, offer->present, problem->items);
}

Status ospo_sparse_rounds_replay(SparseRounds *rounds, size_t slot, const double *price,
                                 double *consumption, Error *error) {
    const Problem *problem = rounds->problem;
    const double *outcome = rounds->outcomes + slot * ospo_outcome_size(problem);
    const uint8_t *present = rounds->present ? rounds->present + slot * problem->items : NULL;
    ospo_problem_cost(problem, outcome, price, rounds->cost);
    TRY(ospo_region_solve(problem->region, rounds->cost, present, rounds->decision, NULL, error));
    const size_t places = ospo_places_used(present, problem->items);
    for (size_t j = 0; j < places; j++) {
        if (rounds->decision[j] == 0)
            continue;
        const size_t count = ospo_list_uses(problem, outcome, j, rounds->uses);
        for (const ResourceUse *use = rounds->uses; use < rounds->uses + count; use++)
            consumption[use->resource] += use->amount * rounds->decision[j];
    }
    return STATUS_OK;
}
