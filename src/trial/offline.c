/* The offline bound of a trial's rounds, and the policy's gap to it. */
#include <string.h>

#include "problem/offline/bound.h"
#include "trial/simulation.h"

/* How many places of the source to tell apart, where a sparse problem's rounds must share some: its
 * request types, and no request. Otherwise 0. */
static size_t count_types(const Simulation *s) {
    Source *source = s->source;
    if (!ospo_is_sparse(&s->offline) || !source->place || s->offline.period > 0)
        return 0;
    size_t types = 0;
    for (size_t round = 0; round < source->shape.horizon && types < source->shape.horizon;
         round++) {
        const size_t place = source->place(source, round);
        types = place < types ? types : place + 1;
    }
    return types < source->shape.horizon ? types : 0;
}

/* The rounds as the bound takes them. A type that comes often is kept once, with a weight. */
typedef struct {
    size_t room, count;
    double *outcomes; /* [room][the size of an outcome] */
    uint8_t *present; /* [room][items]; or NULL */
    double *weights;  /* [room]; NULL where every round is kept */
    size_t *rows;     /* [room]: 1 + the row of each type, or 0; likewise */
} KeptRounds;

static Status make_room(Simulation *s, KeptRounds *kept, Error *error) {
    Arena *arena = &s->arena;
    const Shape *shape = &s->source->shape;
    const size_t types = count_types(s), room = types > 0 ? types : shape->horizon;
    *kept = (KeptRounds){.room = room,
                         .outcomes = NEW(arena, double, ospo_outcome_size(&s->offline) * room),
                         .present =
                             shape->per_item ? NEW(arena, uint8_t, s->offline.items * room) : NULL,
                         .weights = types > 0 ? NEW(arena, double, room) : NULL,
                         .rows = types > 0 ? NEW(arena, size_t, room) : NULL};
    return ospo_arena_check(arena, error);
}

static void keep_round(const Simulation *s, size_t round, KeptRounds *kept) {
    const Problem *problem = &s->offline;
    const Arrival arrival = s->source->arrival(s->source, round);
    const size_t row = kept->count++;
    ospo_problem_signed(problem, arrival.outcome,
                        kept->outcomes + row * ospo_outcome_size(problem));
    if (kept->present)
        memcpy(kept->present + row * problem->items, arrival.present, problem->items);
}

static void count_round(const Simulation *s, size_t round, KeptRounds *kept) {
    size_t *row = &kept->rows[s->source->place(s->source, round)];
    if (*row == 0) {
        keep_round(s, round, kept);
        *row = kept->count;
    }
    kept->weights[*row - 1] += 1;
}

static Status find_bound(Simulation *s, OfflineBound *bound, Error *error) {
    KeptRounds kept;
    TRY(make_room(s, &kept, error));
    for (size_t round = 0; round < s->source->shape.horizon; round++) {
        TRY(ospo_check_stop(&s->context, error));
        if (kept.rows)
            count_round(s, round, &kept);
        else
            keep_round(s, round, &kept);
    }
    const Rounds rounds = {kept.count, kept.outcomes, kept.present, kept.weights,
                           .period = s->offline.period};
    return ospo_offline_bound(&s->context, &s->offline, &rounds, bound, error);
}

Status simulation_reserve_search(Simulation *s, size_t rounds, Error *error) {
    size_t bytes = 0;
    TRY(ospo_offline_size(&s->context, &s->offline, rounds, &bytes, error));
    NEW(&s->arena, char, bytes);
    return ospo_arena_check(&s->arena, error);
}

Status simulation_reserve_bound(Simulation *s, Error *error) {
    KeptRounds kept;
    TRY(make_room(s, &kept, error));
    return simulation_reserve_search(s, kept.room, error);
}

Status simulation_bound(Simulation *s, Summary *summary, Error *error) {
    MemoEntry *kept = memo_bound(s->trial->memo, s->trial->settings, s->source);
    OfflineBound bound;
    if (kept && kept->known)
        bound = (OfflineBound){kept->values[0], kept->values[1]};
    else
        TRY(find_bound(s, &bound, error));
    if (kept) {
        kept->values[0] = bound.value;
        kept->values[1] = bound.slack;
        kept->known = true;
    }
    summary->offline_bound = s->offline.sign * bound.value;
    summary->offline_gap = shortfall(s->offline.sign * summary->objective, bound.value);
    summary->offline_slack = bound.slack;
    return STATUS_OK;
}

Status trial_offline_bound(const Trial *trial, Summary *summary, Error *error) {
    Simulation s;
    Status status = simulation_build(&s, trial, BUILD_BOUND_ALONE, error);
    if (status == STATUS_OK)
        status = simulation_bound(&s, summary, error);
    ospo_arena_free(&s.arena);
    return status;
}
