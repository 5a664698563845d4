/* A dual rule: how prices follow consumption. To add one, write NAME.c here and list it in RULES.
 */
#ifndef OSPO_POLICY_RULES_RULE_H
#define OSPO_POLICY_RULES_RULE_H

#include "learn/learner.h"
#include "policy/policy.h"

typedef struct RuleKind RuleKind;

/* What a rule may know. It belongs to the policy, which keeps it current. */
typedef struct {
    const Context *base;
    const Problem *problem;
    const RoundSpec *spec;
    Learner *learner; /* NULL under foresight */
    double beta;      /* of the update schedule; 1 for a periodic one */

    /* Set by ospo_rule_create. */
    const RuleKind *kind;
    DualSettings settings; /* with duals.memory a number */
    size_t horizon;
    size_t picks;  /* where a decision is any set of at most this many items; else 0 */
    double *price; /* [resources]: the rule's to set */

    size_t rounds;          /* of the horizon, observed so far */
    size_t round_count;     /* those, and the rounds of the history */
    const double *used;     /* [resources]: their total consumption */
    RemainingBudget budget; /* what they leave of it in the period of the next decision */
} RuleContext;

typedef struct Rule Rule;

/* The first member of each rule's own struct. Any op may be NULL. Its state is named rule.*. */
struct Rule {
    /* The feedback's outcome is whole: what was not seen has been imputed. */
    Status (*observe)(Rule *rule, const Feedback *feedback, Error *error);
    /* Sets the price, at each update but never after the last round. */
    Status (*update)(Rule *rule, Error *error);
    /* After a saved state is loaded, rebuilds from the history what is not saved. */
    void (*restore)(Rule *rule);
    bool after_fit; /* the update follows the model's, as it asks the model */
    /* Sets the price of round 1, after the history. Not called for a restored state. */
    Status (*start)(Rule *rule, Error *error);
    /* Sets cost [items] for an offer with this expected outcome, in place of
     * r - V price. The offer may be one that is never played, so no state may change. */
    Status (*cost)(Rule *rule, const Offer *offer, const double *outcome, double *cost,
                   Error *error);
    /* Sets the price of a new period, where the last one's depended on what was left of it. */
    Status (*renew)(Rule *rule, Error *error);
};

struct RuleKind {
    const char *name;
    const char *keys; /* those that it reads, with spaces between */
    /* The context must outlive the rule. */
    Status (*create)(const RuleContext *context, Rule **rule, Error *error);
    /* A guess at the nanoseconds of one update; NULL where they are too few to count. */
    double (*estimate)(const RuleContext *context);
    bool needs_forecast;
};

/* A short history has not yet met its heaviest rounds, and a hard budget is never refunded. So
 * expect 1 + caution / rounds times the consumption seen; less where its tail is light, with a
 * `spread`, or squared coefficient of variation, under 4. */
static inline double ospo_cautious_markup(const RuleContext *context, double spread,
                                          double rounds) {
    return 1 + context->settings.caution * fmin(1, spread / 4) / rounds;
}

/* How many past rounds a rule has the learner predict at once. history may be NULL. */
static inline size_t ospo_replay_lanes(const History *history) {
    return history && history->task->lanes == LANES ? LANES : 2 * LANES;
}

#define RULES(X) \
    X(mirror)    \
    X(entropic) X(pacing) X(pid) X(resolve) X(fcfs) X(dlp) X(bayes) X(dp) X(auto) X(marginal)

#define DECLARE_RULE(name) extern const RuleKind ospo_##name##_rule;
RULES(DECLARE_RULE)

#define RESOLVE_KEYS "duals.memory duals.iterations duals.caution data.forecast"

/* NULL past the end. */
const RuleKind *ospo_rule_at(size_t at);
const char *ospo_rule_name(size_t at);

/* What is known of a user's rule before it is bound: all but how to make it. */
extern const RuleKind ospo_plugin_rule;

const RuleKind *ospo_rule_chosen(const DualSettings *duals);

/* Makes the rule that the settings name, and completes its context, which must not move. */
Status ospo_rule_create(const PolicySettings *settings, RuleContext *context, Rule **rule,
                        Error *error);

#endif
