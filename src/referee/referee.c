#include "referee/referee.h"

#include <math.h>
#include <string.h>

#include "problem/vector.h"

/* Policies always maximise. Copies into `room` only where the rewards are costs. */
static const double *to_maximise(const Problem *problem, const double *given, double *room) {
    if (problem->sign > 0)
        return given;
    ospo_problem_signed(problem, given, room);
    return room;
}

static inline double *entry(double *array, size_t slot, size_t size) {
    return array ? array + slot * size : NULL;
}

static inline OpenRound round_at(const Referee *referee, size_t round) {
    if (referee->slots == 1)
        return referee->ring;
    const Problem *problem = referee->problem;
    const OpenRound *ring = &referee->ring;
    const size_t slot = (round - 1) % referee->slots, items = problem->items;
    return (OpenRound){ring->turn + slot,
                       ring->features + slot * referee->spec->width,
                       ring->decision + slot * items,
                       ring->present ? ring->present + slot * items : NULL,
                       entry(ring->shown, slot, ospo_outcome_size(problem)),
                       entry(ring->limit, slot, problem->resources * items),
                       entry(ring->held, slot, problem->resources),
                       ring->ids ? ring->ids + slot * items : NULL};
}

OpenRound ospo_referee_round(const Referee *referee, size_t round) {
    return round_at(referee, round);
}

static size_t next_round(const Referee *referee) {
    return referee->accounts->rounds + referee->open + 1;
}

static void keep_shown(const Referee *referee, const Arrival *arrival, double *shown) {
    const Problem *problem = referee->problem;
    const size_t items = problem->items, size = ospo_outcome_extent(problem, arrival->outcome);
    if (referee->spec->foresight == FORESIGHT_OUTCOME) {
        ospo_problem_signed(problem, arrival->outcome, shown);
        return;
    }
    if (referee->spec->foresight == FORESIGHT_EXPECTED)
        ospo_problem_signed(problem, arrival->expected, shown);
    if (referee->spec->reward_known)
        for (size_t j = 0; j < items; j++)
            shown[j] = problem->sign * arrival->outcome[j];
    if (referee->spec->consumption_known)
        memcpy(shown + items, arrival->outcome + items, (size - items) * sizeof *shown);
}

/* The one place where an arrival becomes what a policy sees before it decides. */
static inline void take_in(Referee *referee, const Arrival *arrival, const OpenRound *kept) {
    const Problem *problem = referee->problem;
    const size_t width = referee->spec->width;
    if (width > 0)
        memcpy(kept->features, arrival->features, width * sizeof *kept->features);
    if (kept->present)
        memcpy(kept->present, arrival->present, problem->items);
    if (kept->ids)
        memcpy(kept->ids, arrival->ids, problem->items * sizeof *kept->ids);
    if (kept->limit)
        memcpy(kept->limit, arrival->limit,
               problem->resources * problem->items * sizeof *kept->limit);
    if (kept->shown)
        keep_shown(referee, arrival, kept->shown);
    else if (referee->spec->foresight == FORESIGHT_OUTCOME)
        referee->foreseen = to_maximise(problem, arrival->outcome, referee->shown);
    else if (referee->spec->foresight == FORESIGHT_EXPECTED)
        referee->foreseen = to_maximise(problem, arrival->expected, referee->shown);
}

/* Of the settled rounds alone. round: 0 for one of the history. */
static inline Offer *offer_of(Referee *referee, size_t round, const OpenRound *kept) {
    Offer *offer = &referee->offer;
    offer->round = round;
    offer->ordinal = (referee->learned ? *referee->learned : 0) + (round ? round : 1);
    offer->features = kept->features;
    offer->present = kept->present;
    offer->ids = kept->ids;
    offer->used = offer->reserved = referee->used;
    /* Each from the same value: a copy of one into the other would wait for its stores. */
    const RemainingBudget budget = ospo_periods_budget(&referee->periods, next_round(referee) - 1);
    offer->budget = budget;
    offer->unreserved = budget;
    offer->known = ospo_known_parts(referee->problem, referee->spec, kept->shown, kept->limit);
    offer->outcome =
        kept->shown && referee->spec->foresight != FORESIGHT_NONE ? kept->shown : referee->foreseen;
    return offer;
}

/* What the budget's period has used, with what its open rounds hold. */
static const double *reserved_in(Referee *referee, const RemainingBudget *budget) {
    const size_t resources = referee->problem->resources, settled = referee->accounts->rounds;
    if (referee->problem->period == 0)
        return referee->reserved;
    double *sum = memcpy(referee->period_reserved, budget->used, resources * sizeof *sum);
    for (size_t round = settled + referee->open; round > settled && round > budget->first; round--)
        ospo_add_scaled(sum, 1, referee->ring.held + (round - 1) % referee->slots * resources,
                        resources);
    return sum;
}

static inline const Offer *make_offer(Referee *referee, const Arrival *arrival, size_t round,
                                      const OpenRound *kept) {
    take_in(referee, arrival, kept);
    Offer *offer = offer_of(referee, round, kept);
    if (!referee->held)
        return offer;
    for (size_t k = 0; k < referee->problem->resources; k++)
        referee->reserved[k] = referee->used[k] + referee->held[k];
    offer->reserved = referee->reserved;
    offer->unreserved.used = reserved_in(referee, &offer->budget);
    if (!referee->spec->limited) {
        offer->used = offer->reserved;
        offer->budget = offer->unreserved;
    }
    return offer;
}

/* Sets the turn's extra reward; or gives STATUS_BAD_INPUT, and says what is wrong. */
static Status check_decision(Region *region, const OpenRound *kept, Error *error) {
    const double *decision = kept->decision;
    const bool from_oracle = ospo_region_answered(region, decision, &kept->turn->extra);
    if (kept->present)
        for (size_t j = 0; j < region->items; j++)
            if (decision[j] != 0 && !kept->present[j])
                return FAIL(error, STATUS_BAD_INPUT, "decision[%zu] is %g, but that item is absent",
                            j, decision[j]);
    if (from_oracle)
        return STATUS_OK;
    for (size_t j = 0; j < region->items; j++)
        if (!isfinite(decision[j]))
            return FAIL(error, STATUS_BAD_INPUT, "decision[%zu] is not finite", j);
    kept->turn->extra = 0;
    return region->ops->check(region, decision, kept->present, &kept->turn->extra, error);
}

static inline Status ask(Referee *referee, const Arrival *arrival, size_t round,
                         const OpenRound *kept, Error *error) {
    Policy *policy = referee->policy;
    const Offer *offer = make_offer(referee, arrival, round, kept);
    referee->decision = kept->decision;
    ospo_region_watch(referee->problem->region);
    TRY(policy->ops->decide(policy, offer, kept->decision, error));
    if (offer->budget.closed) {
        memset(kept->decision, 0, referee->problem->items * sizeof *kept->decision);
        kept->turn->extra = 0;
        return STATUS_OK;
    }
    const Status status = check_decision(referee->problem->region, kept, error);
    if (status != STATUS_BAD_INPUT)
        return status;
    ospo_error_prefix(error, "the policy's decision in round %zu is refused: ", round);
    return error->status = STATUS_FAILED;
}

static inline bool overdraws(Referee *referee, const RemainingBudget *budget, const double *more) {
    return referee->problem->hard &&
           !ospo_budget_admits(referee->problem, budget, more, 1, referee->average);
}

/* A round that is sure to be rejected holds nothing. */
static void hold(Referee *referee, const OpenRound *kept) {
    const Problem *problem = referee->problem;
    const bool certain = !referee->spec->limited;
    ospo_problem_consume(problem, certain ? referee->offer.known.consumption : kept->limit,
                         kept->decision, kept->held);
    if (certain && problem->overdraw == OVERDRAW_REJECT &&
        overdraws(referee, &referee->offer.unreserved, kept->held))
        memset(kept->held, 0, problem->resources * sizeof *kept->held);
    ospo_add_scaled(referee->held, 1, kept->held, problem->resources);
}

static void release(Referee *referee, const OpenRound *kept) {
    for (size_t k = 0; k < referee->problem->resources; k++)
        referee->held[k] = referee->open > 0 ? referee->held[k] - kept->held[k] : 0;
}

Status ospo_referee_decide(Referee *referee, const Arrival *arrival, Error *error) {
    const size_t round = next_round(referee);
    const OpenRound kept = round_at(referee, round);
    TRY(ask(referee, arrival, round, &kept, error));
    if (kept.held)
        hold(referee, &kept);
    kept.turn->open = true;
    referee->open++;
    return STATUS_OK;
}

/* What is left where consumption cancels is rounding, and must not overdraw a budget of 0 later. */
static void add_consumption(const Referee *referee, double *used) {
    for (size_t k = 0; k < referee->problem->resources; k++) {
        const double sum = used[k] + referee->consumed[k];
        used[k] = fabs(sum) < 0x1p-49 * fabs(referee->consumed[k]) ? 0 : sum;
    }
}

static void take_totals(Referee *referee, const Totals *totals, const OpenRound *kept) {
    const Problem *problem = referee->problem;
    if (!referee->spec->reward_known)
        referee->earned = problem->sign * totals->reward + kept->turn->extra;
    if (!referee->spec->consumption_known)
        memcpy(referee->consumed, totals->consumed, problem->resources * sizeof *totals->consumed);
}

static inline const double *score(Referee *referee, const double *outcome, const Totals *totals,
                                  const OpenRound *kept) {
    outcome = to_maximise(referee->problem, outcome, referee->outcome);
    referee->decision = kept->decision;
    referee->earned =
        ospo_problem_apply(referee->problem, outcome, kept->decision, referee->consumed) +
        kept->turn->extra;
    if (totals)
        take_totals(referee, totals, kept);
    return outcome;
}

/* The one place where an outcome becomes what a policy sees after it has decided. */
static const double *hide_unseen(Referee *referee, const OpenRound *kept, const double *outcome) {
    const Problem *problem = referee->problem;
    ospo_mark_seen(problem, referee->spec, referee->spec->feedback, kept->decision, kept->present,
                   referee->seen);
    for (size_t block = 0, at = 0; block < problem->blocks; block++) {
        for (size_t j = 0; j < problem->items; j++, at++) {
            const bool absent = kept->present && !kept->present[j];
            referee->outcome[at] = absent ? 0 : referee->seen[at] ? outcome[at] : NAN;
        }
    }
    return referee->outcome;
}

static inline Status tell(Referee *referee, size_t round, const OpenRound *kept,
                          const double *outcome, bool rejected, Error *error) {
    const bool partial = referee->spec->feedback != FEEDBACK_FULL;
    Offer *offer = offer_of(referee, round, kept);
    offer->budget.rounds = round > offer->budget.first ? round - offer->budget.first : 0;
    const Feedback feedback = {.offer = offer,
                               .decision = kept->decision,
                               .outcome = partial ? hide_unseen(referee, kept, outcome) : outcome,
                               .seen = partial ? referee->seen : NULL,
                               .earned = referee->earned,
                               .extra = kept->turn->extra,
                               .consumed = referee->consumed,
                               .rejected = rejected};
    return referee->policy->ops->observe(referee->policy, &feedback, error);
}

static void void_open_rounds(Referee *referee) {
    for (size_t slot = 0; slot < referee->slots; slot++)
        referee->ring.turn[slot].open = false;
    referee->open = 0;
}

/* Enters the round that has been scored in the accounts, unless it is void. Returns whether it
 * counts. */
static bool book(Referee *referee, const RemainingBudget *budget) {
    const Problem *problem = referee->problem;
    if (budget->closed)
        return false;
    if (overdraws(referee, budget, referee->consumed)) {
        referee->periods.accounts->closed = problem->overdraw != OVERDRAW_REJECT;
        if (problem->overdraw != OVERDRAW_KEEP)
            return false;
    }
    referee->accounts->played++;
    referee->accounts->reward += referee->earned;
    add_consumption(referee, referee->used);
    if (problem->period > 0)
        add_consumption(referee, referee->periods.used);
    return true;
}

Status ospo_referee_settle_totals(Referee *referee, const double *outcome, const Totals *totals,
                                  Error *error) {
    Accounts *accounts = referee->accounts;
    const OpenRound kept = round_at(referee, accounts->rounds + 1);
    outcome = score(referee, outcome, totals, &kept);
    kept.turn->open = false;
    referee->open--;
    if (kept.held)
        release(referee, &kept);
    const RemainingBudget budget = ospo_periods_budget(&referee->periods, accounts->rounds);
    const bool counts = book(referee, &budget);
    const size_t end = ospo_period_end(&budget);
    const bool is_complete = ++accounts->rounds == end;
    accounts->finished =
        end == referee->spec->horizon && (is_complete || referee->periods.accounts->closed);
    if (accounts->finished) {
        void_open_rounds(referee);
        return STATUS_OK;
    }
    if (is_complete)
        TRY(ospo_periods_advance(&referee->periods, accounts->played, error));
    return tell(referee, accounts->rounds, &kept, outcome, !counts, error);
}

bool ospo_referee_is_spent(const Referee *referee) {
    const PeriodAccounts *last = referee->periods.accounts;
    return referee->accounts->finished && referee->problem->overdraw != OVERDRAW_REJECT &&
           referee->accounts->played - last->played_before < referee->spec->horizon - last->first;
}

Status ospo_referee_settle(Referee *referee, const double *outcome, Error *error) {
    return ospo_referee_settle_totals(referee, outcome, NULL, error);
}

/* A past decision need not be in today's region. */
static void replay_decision(Referee *referee, const Arrival *arrival, const OpenRound *kept) {
    take_in(referee, arrival, kept);
    memcpy(kept->decision, arrival->decision, referee->problem->items * sizeof *kept->decision);
    kept->turn->extra = 0;
}

Status ospo_referee_warm_start(Referee *referee, const Arrival *arrival, Error *error) {
    const OpenRound *kept = &referee->ring;
    if (!arrival->decision)
        TRY(ask(referee, arrival, 0, kept, error));
    else if (referee->spec->foresight == FORESIGHT_NONE || referee->spec->knows_all)
        replay_decision(referee, arrival, kept);
    else
        return STATUS_OK; /* the round lacks what foresight would show */
    const double *outcome = score(referee, arrival->outcome, arrival->totals, kept);
    TRY(tell(referee, 0, kept, outcome, false, error));
    ++*referee->learned;
    return STATUS_OK;
}

Status ospo_referee_start(Referee *referee, Error *error) {
    Policy *policy = referee->policy;
    return policy->ops->start ? policy->ops->start(policy, error) : STATUS_OK;
}

static const Offer *trial_offer(Referee *referee, const Arrival *arrival) {
    const OpenRound kept = round_at(referee, next_round(referee));
    return make_offer(referee, arrival, next_round(referee), &kept);
}

Status ospo_referee_predict(Referee *referee, const Arrival *arrival, double *outcome,
                            Error *error) {
    const Problem *problem = referee->problem;
    Policy *policy = referee->policy;
    TRY(policy->ops->predict(policy, trial_offer(referee, arrival), outcome, error));
    for (size_t j = 0; j < problem->items; j++) {
        outcome[j] = problem->sign * outcome[j] + 0.0; /* never -0 */
        if (arrival->present && referee->spec->per_item && !arrival->present[j])
            for (size_t block = 0; block < ospo_dense_blocks(problem); block++)
                outcome[block * problem->items + j] = 0;
    }
    return STATUS_OK;
}

Status ospo_referee_predict_cost(Referee *referee, const Arrival *arrival, double *cost,
                                 Error *error) {
    Policy *policy = referee->policy;
    return policy->ops->predict_cost(policy, trial_offer(referee, arrival), cost, error);
}
