/* Making a referee, anew or from a saved state. */
#include "problem/vector.h"
#include "referee/referee.h"

static bool accounts_agree(const Referee *referee) {
    const Accounts *accounts = referee->accounts;
    const size_t horizon = referee->spec->horizon;
    const bool plays_on =
        referee->problem->overdraw == OVERDRAW_REJECT || referee->problem->period > 0;
    if (accounts->finished > 1 || accounts->played > accounts->rounds ||
        accounts->rounds > horizon ||
        (referee->learned && *referee->learned > referee->spec->history) ||
        (!plays_on && accounts->rounds - accounts->played > accounts->finished) ||
        !ospo_periods_agree(&referee->periods, accounts->rounds, accounts->played))
        return false;
    return accounts->finished
               ? accounts->rounds > 0 && referee->open == 0
               : accounts->rounds < horizon && referee->open <= horizon - accounts->rounds;
}

/* The open rounds are those that follow the last settled one. */
static bool count_open(Referee *referee) {
    referee->open = 0;
    for (size_t at = 0; at < referee->slots; at++) {
        const uint64_t open =
            ospo_referee_round(referee, referee->accounts->rounds + 1 + at).turn->open;
        const bool follows_open_ones = referee->open == at;
        if (open > 1 || (open && !follows_open_ones))
            return false;
        referee->open += open;
    }
    return true;
}

Status ospo_referee_restore(Referee *referee, bool refit, Error *error) {
    const Problem *problem = referee->problem;
    const Accounts *accounts = referee->accounts;
    const OpenRound *ring = &referee->ring;
    const size_t slots = referee->slots;
    Policy *policy = referee->policy;
    if (!count_open(referee) || !accounts_agree(referee))
        return FAIL(error, STATUS_BAD_INPUT, "its accounts do not add up");
    if (!ospo_all_finite(ring->features, slots * referee->spec->width) ||
        (ring->shown && !ospo_all_finite(ring->shown, slots * ospo_outcome_size(problem))) ||
        (ring->limit && !ospo_all_finite(ring->limit, slots * problem->resources * problem->items)))
        return FAIL(error, STATUS_BAD_INPUT, "a number of its latest rounds is not finite");
    if (!policy->ops->restore)
        return STATUS_OK;
    const size_t observed =
        (referee->learned ? *referee->learned : 0) + accounts->rounds - accounts->finished;
    return policy->ops->restore(policy, observed, refit, error);
}

static OpenRound new_ring(const Referee *referee, Arena *arena) {
    const Problem *problem = referee->problem;
    const RoundSpec *spec = referee->spec;
    const size_t slots = referee->slots, marks = slots * problem->items;
    const size_t features = slots * spec->width;
    const size_t outcomes = slots * ospo_outcome_size(problem), limits = marks * problem->resources,
                 amounts = slots * problem->resources;
    const bool keeps_shown = spec->shows_blocks || (spec->foresight != FORESIGHT_NONE && slots > 1);
    return (OpenRound){
        .turn = NEW_STATE(arena, "referee.turn", Turn, slots),
        .features = NEW_STATE(arena, "referee.features", double, features),
        .decision = NEW_STATE(arena, "referee.decision", double, marks),
        .present = spec->per_item ? NEW_STATE(arena, "referee.present", uint8_t, marks) : NULL,
        .shown = keeps_shown ? NEW_STATE(arena, "referee.shown", double, outcomes) : NULL,
        .limit = spec->limited ? NEW_STATE(arena, "referee.limit", double, limits) : NULL,
        .held = spec->reserves ? NEW_STATE(arena, "referee.held_each", double, amounts) : NULL,
        .ids = ospo_is_packed(problem) ? NEW_STATE(arena, "referee.ids", uint32_t, marks) : NULL,
    };
}

Status ospo_referee_create(const Context *context, const Problem *problem, const RoundSpec *spec,
                           Policy *policy, Referee *referee, Error *error) {
    Arena *arena = context->arena;
    const size_t resources = problem->resources;
    *referee = (Referee){
        .problem = problem,
        .spec = spec,
        .policy = policy,
        .accounts = NEW_STATE(arena, "referee.accounts", Accounts, 1),
        .used = NEW_STATE(arena, "referee.used", double, resources),
        .learned = spec->history > 0 ? NEW_STATE(arena, "referee.learned", uint64_t, 1) : NULL,
        .slots = spec->delay < spec->horizon ? spec->delay + 1 : spec->horizon,
        .held = spec->reserves ? NEW_STATE(arena, "referee.held", double, resources) : NULL,
        .reserved = NEW(arena, double, resources),
        .period_reserved = NEW(arena, double, resources),
        .consumed = NEW(arena, double, resources),
        .shown = NEW(arena, double, ospo_outcome_size(problem)),
        .outcome = NEW(arena, double, ospo_outcome_size(problem)),
        .seen = NEW(arena, uint8_t, ospo_outcome_size(problem)),
        .average = NEW(arena, double, resources),
    };
    referee->ring = new_ring(referee, arena);
    return ospo_periods_create(arena, problem, spec->horizon, referee->used, &referee->periods,
                               error);
}
