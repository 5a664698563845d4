/* The public API: playing rounds. Input is checked into scratch space before the referee sees it.
 */
#include <string.h>

#include "api/api.h"

static ospo_status check_handle(const ospo_policy *policy, ospo_error *error) {
    if (!policy)
        return ospo_api_report(OSPO_BAD_INPUT, "policy is NULL", error);
    return policy->broken ? ospo_api_report(OSPO_FAILED, BROKEN_MESSAGE, error) : OSPO_OK;
}

static ospo_status give_up(ospo_policy *policy, const Error *cause, ospo_error *error) {
    policy->broken = true;
    return ospo_api_report(OSPO_FAILED, cause->message, error);
}

static bool wants_history(const Referee *referee) {
    return referee->learned && *referee->learned < referee->spec->history;
}

static ospo_status report_spent(ospo_error *error) {
    return ospo_api_report(OSPO_BUDGET_SPENT, "a hard budget has run out", error);
}

/* least: the most that feedback.kind may show for the call to be enough. */
static ospo_status check_kind(const ospo_policy *policy, FeedbackKind least, ospo_error *error) {
    if (policy->settings.policy.feedback.kind >= least)
        return OSPO_OK;
    return ospo_api_report(OSPO_BAD_INPUT,
                           least == FEEDBACK_TOTAL
                               ? "totals are enough only where feedback.kind is total"
                               : "a past decision needs feedback.kind to be chosen or total",
                           error);
}

/* kind: what the round has of its outcome. A partial one has a decision, and may have totals. */
static ospo_status learn(ospo_policy *policy, FeedbackKind kind, const ospo_arrival *past,
                         const double *decision, const Totals *totals, ospo_error *error) {
    ospo_status turn = check_handle(policy, error);
    if (turn == OSPO_OK)
        turn = check_kind(policy, kind, error);
    if (turn != OSPO_OK)
        return turn;
    Referee *referee = &policy->referee;
    const Room *room = &policy->room;
    if (!wants_history(referee))
        return ospo_api_report(OSPO_OUT_OF_ORDER,
                               "ospo_learn takes no more rounds than data.history says", error);
    Error cause;
    const Status taken =
        kind == FEEDBACK_FULL
            ? ospo_take_arrival(&policy->problem, &policy->spec, past, PARTS_ALL, room, &cause)
            : ospo_take_past(referee, past, decision, totals, room, &cause);
    if (taken != STATUS_OK)
        return ospo_api_report(OSPO_BAD_INPUT, cause.message, error);
    Arrival arrival = ospo_room_arrival(room);
    arrival.decision = decision ? room->decision : NULL;
    arrival.totals = totals;
    if (ospo_referee_warm_start(referee, &arrival, &cause) != STATUS_OK ||
        (!wants_history(referee) && ospo_referee_start(referee, &cause) != STATUS_OK))
        return give_up(policy, &cause, error);
    return OSPO_OK;
}

ospo_status ospo_learn(ospo_policy *policy, const ospo_arrival *past, ospo_error *error) {
    return learn(policy, FEEDBACK_FULL, past, NULL, NULL, error);
}

ospo_status ospo_learn_decision(ospo_policy *policy, const ospo_arrival *past,
                                const double *decision, ospo_error *error) {
    return learn(policy, FEEDBACK_CHOSEN, past, decision, NULL, error);
}

ospo_status ospo_learn_total(ospo_policy *policy, const ospo_arrival *past, const double *decision,
                             double reward, const double *consumed, ospo_error *error) {
    return learn(policy, FEEDBACK_TOTAL, past, decision, &(Totals){reward, consumed}, error);
}

static ospo_status check_can_decide(const Referee *referee, ospo_error *error) {
    if (wants_history(referee))
        return ospo_api_report(OSPO_OUT_OF_ORDER,
                               "ospo_learn has not yet had all the rounds of data.history", error);
    if (referee->open == referee->slots)
        return ospo_api_report(
            OSPO_OUT_OF_ORDER,
            referee->slots == 1
                ? "the last decision still needs its ospo_observe"
                : "feedback.delay allows no more open decisions: the oldest needs its ospo_observe",
            error);
    if (ospo_referee_is_spent(referee))
        return report_spent(error);
    if (!ospo_referee_can_decide(referee))
        return ospo_api_report(OSPO_HORIZON_REACHED, "the horizon has been reached", error);
    return OSPO_OK;
}

static Status decide(ospo_policy *policy, const ospo_arrival *given, double *decision,
                     Error *error) {
    Referee *referee = &policy->referee;
    if (!decision)
        return FAIL(error, STATUS_BAD_INPUT, "decision is NULL");
    TRY(ospo_take_arrival(&policy->problem, &policy->spec, given, PARTS_KNOWN, &policy->room,
                          error));
    const Arrival arrival = ospo_room_arrival(&policy->room);
    TRY(ospo_referee_decide(referee, &arrival, error));
    memcpy(decision, referee->decision, policy->problem.items * sizeof *decision);
    return STATUS_OK;
}

ospo_status ospo_decide_arrival(ospo_policy *policy, const ospo_arrival *arrival, double *decision,
                                ospo_error *error) {
    ospo_status turn = check_handle(policy, error);
    if (turn == OSPO_OK)
        turn = check_can_decide(&policy->referee, error);
    if (turn != OSPO_OK)
        return turn;
    Error cause;
    return ospo_api_finish(decide(policy, arrival, decision, &cause), &cause, error);
}

ospo_status ospo_decide(ospo_policy *policy, const double *features, const unsigned char *present,
                        double *decision, ospo_error *error) {
    return ospo_decide_arrival(policy, &(ospo_arrival){.features = features, .present = present},
                               decision, error);
}

/* With totals, the two arrays are not read. */
static ospo_status observe(ospo_policy *policy, const double *reward, const double *consumption,
                           const Totals *totals, ospo_error *error) {
    ospo_status turn = check_handle(policy, error);
    if (turn == OSPO_OK && totals)
        turn = check_kind(policy, FEEDBACK_TOTAL, error);
    if (turn != OSPO_OK)
        return turn;
    Referee *referee = &policy->referee;
    if (referee->open == 0)
        return ospo_api_report(OSPO_OUT_OF_ORDER,
                               "ospo_observe needs a decision from ospo_decide first", error);
    const uint64_t played = referee->accounts->played;
    const OpenRound oldest = ospo_referee_round(referee, referee->accounts->rounds + 1);
    Error cause;
    const Room *room = &policy->room;
    const Status taken =
        totals ? ospo_take_totals(referee, &oldest, totals, room, &cause)
               : ospo_take_outcome(referee, &oldest, reward, consumption, room, &cause);
    if (taken != STATUS_OK)
        return ospo_api_report(OSPO_BAD_INPUT, cause.message, error);
    if (ospo_referee_settle_totals(referee, room->outcome, totals, &cause) != STATUS_OK)
        return give_up(policy, &cause, error);
    if (ospo_referee_is_spent(referee))
        return report_spent(error);
    if (referee->accounts->played == played)
        return ospo_api_report(OSPO_REJECTED, "the round does not fit in the budget, and is void",
                               error);
    return OSPO_OK;
}

ospo_status ospo_observe(ospo_policy *policy, const double *reward, const double *consumption,
                         ospo_error *error) {
    return observe(policy, reward, consumption, NULL, error);
}

ospo_status ospo_observe_total(ospo_policy *policy, double reward, const double *consumed,
                               ospo_error *error) {
    return observe(policy, NULL, NULL, &(Totals){reward, consumed}, error);
}

ospo_status ospo_prices(const ospo_policy *policy, double *prices, ospo_error *error) {
    if (!policy)
        return ospo_api_report(OSPO_BAD_INPUT, "policy is NULL", error);
    if (!prices && policy->problem.resources > 0)
        return ospo_api_report(OSPO_BAD_INPUT, "prices is NULL", error);
    for (size_t k = 0; k < policy->problem.resources; k++)
        prices[k] = policy->referee.policy->price[k];
    return OSPO_OK;
}

const char *ospo_item_name(const ospo_policy *policy, size_t item) {
    const Region *region = policy ? policy->problem.region : NULL;
    return region && region->names && item < region->items ? region->names[item] : NULL;
}

size_t ospo_count(const ospo_policy *policy, ospo_counter counter) {
    if (!policy)
        return 0;
    switch (counter) {
    case OSPO_FEATURES:
        return policy->spec.features;
    case OSPO_ITEMS:
        return policy->problem.items;
    case OSPO_RESOURCES:
        return policy->problem.resources;
    case OSPO_ROUNDS:
        return policy->referee.accounts->rounds;
    case OSPO_OPEN:
        return policy->referee.open;
    case OSPO_HORIZON:
        return policy->spec.horizon;
    case OSPO_PER_ITEM:
        return policy->spec.per_item;
    }
    return 0;
}
