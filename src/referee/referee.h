/* The referee stands between the arrivals and one policy. It chooses what the policy is shown and
 * when, checks each decision, keeps the accounts, and ends play.
 *
 * A round is open from its decision until it is settled. Rounds are settled in their order, and at
 * most `slots` are open at once. */
#ifndef OSPO_REFEREE_REFEREE_H
#define OSPO_REFEREE_REFEREE_H

#include "policy/policy.h"
#include "referee/periods.h"

/* A round's r'w and V'w, as users give them. They stand in for each part of its outcome that was
 * not known before the decision. */
typedef struct {
    double reward;
    const double *consumed; /* [resources] */
} Totals;

/* All that is known of a round. Rewards are as users give them, so a cost is not negated. */
typedef struct {
    const double *features; /* [features], or [items][features] per item; 0 for an absent item */
    const uint8_t *present; /* [items]; NULL unless the shape is per item */
    const double *outcome;  /* [blocks][items]; 0 for an absent item */
    const double *expected; /* its mean given the features, where the source has it */
    const double *limit;    /* [resources][items], where the shape is limited */
    const uint32_t *ids;    /* [items], as in an Offer */

    /* Only in a partial history: what was decided then, [items]. The outcome is as far as that
     * showed it, and finite elsewhere. With totals, it has only what was known. */
    const double *decision;
    const Totals *totals;
} Arrival;

typedef struct {
    uint64_t rounds;   /* settled, void ones included */
    uint64_t played;   /* counted in the sums */
    uint64_t finished; /* 1 at the horizon, or once an overdraft has ended the last period */
    double reward;     /* the sum, to be maximised */
} Accounts;

typedef struct {
    uint64_t open; /* 1 while the decision awaits its outcome */
    double extra;  /* its reward from the region's other variables */
} Turn;

/* What is kept of one open round. An array is NULL where it has no use. */
typedef struct {
    Turn *turn;
    double *features, *decision;
    uint8_t *present;
    double *shown; /* [blocks][items]: what the policy saw of the outcome, and 0 for the rest */
    double *limit; /* [resources][items] */
    double *held;  /* [resources]: what the decision is known to use at most */
    uint32_t *ids;
} OpenRound;

/* Others may read it, and only the referee writes it. */
typedef struct {
    const Problem *problem;
    const RoundSpec *spec;
    Policy *policy;

    Accounts *accounts;
    double *used;      /* [resources]: the sum over the settled rounds */
    uint64_t *learned; /* rounds of the history so far; NULL where there is none */
    Periods periods;

    size_t slots, open;
    OpenRound ring;          /* each array has [slots] entries of its kind */
    double *held;            /* [resources]: the sum over the open rounds; or NULL */
    double *reserved;        /* [resources]: that, plus `used` */
    double *period_reserved; /* [resources]: the part of it in the latest offer's period */
    const double *foreseen;  /* what foresight showed, where the ring keeps no copy */

    /* Of the latest round to be decided or settled. */
    const double *decision;
    double earned;    /* once it is settled; to be maximised */
    double *consumed; /* [resources], likewise */

    Offer offer;
    double *shown, *outcome; /* [blocks][items] of scratch */
    uint8_t *seen;           /* likewise */
    double *average;         /* [resources] of scratch */
} Referee;

/* The problem, the spec and the policy must outlive the referee. */
Status ospo_referee_create(const Context *context, const Problem *problem, const RoundSpec *spec,
                           Policy *policy, Referee *referee, Error *error);

/* Before the start, up to spec->history times: the policy plays a round that counts for nothing,
 * and sees its outcome at once. Where the arrival has its decision, the policy only sees that. */
Status ospo_referee_warm_start(Referee *referee, const Arrival *arrival, Error *error);

/* Before the first decision. */
Status ospo_referee_start(Referee *referee, Error *error);

/* Whether there is a round left to decide, and room to keep it open. */
static inline bool ospo_referee_can_decide(const Referee *referee) {
    return !referee->accounts->finished && referee->open < referee->slots &&
           referee->accounts->rounds + referee->open < referee->spec->horizon;
}

/* Whether an overdraft has ended play, and left a round void. */
bool ospo_referee_is_spent(const Referee *referee);

/* Asks the policy, and sets `decision`. A decision that breaks the rules fails with the reason, and
 * leaves the accounts alone. Of the arrival's outcome it reads only what the policy may see. With
 * foresight and no delay, that array must last until the round is settled. */
Status ospo_referee_decide(Referee *referee, const Arrival *arrival, Error *error);

/* The open round of this number, from 1. */
OpenRound ospo_referee_round(const Referee *referee, size_t round);

/* Scores the oldest open decision on the outcome, which is finite and as users give it. Unless that
 * ends play, gives the policy its feedback. An overdraft makes the rest of its period void. */
Status ospo_referee_settle(Referee *referee, const double *outcome, Error *error);

/* The same under feedback.kind: total, where the caller has no more than the policy will see.
 * totals may be NULL. */
Status ospo_referee_settle_totals(Referee *referee, const double *outcome, const Totals *totals,
                                  Error *error);

/* Where a round could be decided or play is over, and for a policy that has the op: its prediction
 * for an arrival, of which it is shown what it would be shown in play. outcome [blocks][items] is
 * as users see it, with 0 for an absent item. cost [items] is to be maximised. */
Status ospo_referee_predict(Referee *referee, const Arrival *arrival, double *outcome,
                            Error *error);
Status ospo_referee_predict_cost(Referee *referee, const Arrival *arrival, double *cost,
                                 Error *error);

/* Follows the loading of a saved state: refuses one that is not sound, and has the policy do the
 * same. `refit` is as for PolicyOps.restore. */
Status ospo_referee_restore(Referee *referee, bool refit, Error *error);

#endif
