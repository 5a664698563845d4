/* A policy decides and learns. It knows the problem, and of the rounds only what the referee shows
 * it. It keeps no accounts: the referee checks each decision and scores it.
 *
 * To implement one, make `Policy` the first member of your struct and fill in the ops. What must
 * outlive a call comes from NEW_STATE. problem/round.h says what it is shown. */
#ifndef OSPO_POLICY_POLICY_H
#define OSPO_POLICY_POLICY_H

#include "policy/settings.h"
#include "problem/budget/oracle.h"

typedef struct Policy Policy;

typedef struct {
    /* Sets all of decision [items] to a point of the region, with 0 for each absent item. Where the
     * offer's budget is closed, the referee puts 0 in its place. */
    Status (*decide)(Policy *policy, const Offer *offer, double *decision, Error *error);
    /* Follows each decision but the one that ends play, in their order. Under feedback.delay, later
     * decisions come first. A round of a partial history comes with its decision made. */
    Status (*observe)(Policy *policy, const Feedback *feedback, Error *error);

    /* The rest may be NULL. */

    /* Follows the history, and precedes the decision of round 1. */
    Status (*start)(Policy *policy, Error *error);
    /* The outcome that it expects, and the cost [items] that it would maximise at its price. The
     * offer may be one that is never played, and neither may change a later decision. */
    Status (*predict)(Policy *policy, const Offer *offer, double *outcome, Error *error);
    Status (*predict_cost)(Policy *policy, const Offer *offer, double *cost, Error *error);
    /* Follows the loading of a saved state, in which it had observed this many rounds, history
     * included. Refuses parts that are not sound, and rebuilds what is not saved. With `refit`, the
     * parts named model.* were not loaded. */
    Status (*restore)(Policy *policy, size_t observed, bool refit, Error *error);
    /* A guess at the nanoseconds that all its updates will take. */
    double (*estimate)(const Policy *policy);
} PolicyOps;

struct Policy {
    const PolicyOps *ops;
    const double *price; /* [resources], as the next decision will see it; NULL if it has none */
};

/* The settings have their preset spelled out. The context, the problem and the spec must outlive
 * the policy, and no other policy may use that problem. */
typedef Status PolicyMaker(const Context *context, const PolicySettings *settings,
                           const Problem *problem, const RoundSpec *spec, Policy **policy,
                           Error *error);

/* The built-in policy, with the parts that the settings name. */
PolicyMaker ospo_primal_dual_create;

/* Where the spec keeps the budget: an offer with these costs, for the budgeted oracle. */
static inline BudgetedRound ospo_budgeted_offer(const Problem *problem, const Offer *offer,
                                                const double *cost) {
    const double *most = offer->known.limit ? offer->known.limit : offer->known.consumption;
    if (offer->known.limit && offer->outcome) /* foresight needs no limit */
        most = offer->outcome + problem->items;
    return (BudgetedRound){cost, offer->present, most, offer->unreserved};
}

#endif
