/* libospo: online predict-then-optimize under resource constraints.
 *
 * Each round, ospo_decide turns features x into a decision w over d items. ospo_observe then
 * takes the reward r of every item and what it would use of each of m resources, V; the round
 * earns r'w and consumes V'w. The policy learns to predict r and V, and prices the resources.
 *
 * Policies share nothing, so different threads may use different policies at once. The library
 * never prints or exits, and keeps no pointer to an argument but the oracle's `user`. */
#ifndef OSPO_OSPO_H
#define OSPO_OSPO_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif
#ifdef __GNUC__
#pragma GCC visibility push(default)
#endif

typedef struct ospo_policy ospo_policy;

typedef enum {
    OSPO_OK = 0,
    OSPO_HORIZON_REACHED = 1, /* every round has been played */
    OSPO_BUDGET_SPENT = 2,    /* a round overdrew a hard budget, which ends play */
    OSPO_BAD_INPUT = 3,       /* nothing has changed */
    OSPO_OUT_OF_ORDER = 4,    /* another call must come first; nothing has changed */
    OSPO_NO_MEMORY = 5,
    OSPO_FAILED = 6,  /* the oracle failed, or the model diverged */
    OSPO_REJECTED = 7 /* the round did not fit or its period has ended: it is void; play goes on */
} ospo_status;

/* Filled with one line whenever the status is not OSPO_OK. Every `error` may be NULL. */
typedef struct {
    char message[1024];
} ospo_error;

/* A key of `ospo options` and its value as text: {"resources.upper", "[10, 20]"}. */
typedef struct {
    const char *key, *value;
} ospo_option;

/* Your own region of decisions. `solve` sets decision [d] to a w that maximises cost'w, and
 * returns 0. A cost of -INFINITY marks an absent item, whose decision must be 0. */
typedef struct {
    int (*solve)(void *user, const double *cost, double *decision);
    void *user;
} ospo_oracle;

/* options: [count], and must give "horizon". oracle: in place of "problem.kind"; or NULL.
 * On failure *policy is NULL. */
ospo_status ospo_create(const ospo_option *options, size_t count, const ospo_oracle *oracle,
                        ospo_policy **policy, ospo_error *error);

/* One round, with each array as for ospo_decide and ospo_observe. */
typedef struct {
    const double *features;
    const unsigned char *present;
    const double *reward, *consumption;
    const double *limit; /* [m][d], with "data.consumption_limit": the most that an item may use */
} ospo_arrival;

/* What the rounds to come are expected to be like. */
typedef struct {
    const ospo_arrival *types; /* [count], each with its expected outcome */
    size_t count;
    /* [horizon][count]: the chance of each type in each round, which add up to at most 1. NULL
     * where the types are a log in time order, to be spread evenly over the horizon. */
    const double *rates;
} ospo_forecast;

/* ospo_create, for a policy that plans against a forecast. */
ospo_status ospo_create_with_forecast(const ospo_option *options, size_t count,
                                      const ospo_oracle *oracle, const ospo_forecast *forecast,
                                      ospo_policy **policy, ospo_error *error);

/* Gives a past round, with its outcome, which uses no budget. Call it "data.history" times before
 * the first decision. */
ospo_status ospo_learn(ospo_policy *policy, const ospo_arrival *past, ospo_error *error);

/* ospo_learn under partial feedback, for a past round that had this decision [d]. Its outcome is as
 * for ospo_observe, or as for ospo_observe_total with only what was known in the arrival. */
ospo_status ospo_learn_decision(ospo_policy *policy, const ospo_arrival *past,
                                const double *decision, ospo_error *error);
ospo_status ospo_learn_total(ospo_policy *policy, const ospo_arrival *past, const double *decision,
                             double reward, const double *consumed, ospo_error *error);

/* features: [p]. decision: [d]. present: NULL.
 * With "data.per_item", features is [d][p], and present may be [d], 0 for an absent item, whose
 * numbers are ignored here and in ospo_observe. */
ospo_status ospo_decide(ospo_policy *policy, const double *features, const unsigned char *present,
                        double *decision, ospo_error *error);

/* ospo_decide, where a round comes with a limit or with what "feedback.known" lists. The arrays
 * that are not known must be NULL. */
ospo_status ospo_decide_arrival(ospo_policy *policy, const ospo_arrival *arrival, double *decision,
                                ospo_error *error);

/* The outcome of the oldest open decision; "feedback.delay" + 1 may be open at once.
 * reward: [d]. consumption: [m][d], so that item j uses consumption[k * d + j] of resource k; NULL
 * where there are no resources or "resources.consumption" is "identity". What was known may be
 * NULL. Unless "feedback.kind" is "full", the numbers of an item that was not chosen are ignored,
 * and may be NaN. */
ospo_status ospo_observe(ospo_policy *policy, const double *reward, const double *consumption,
                         ospo_error *error);

/* ospo_observe where "feedback.kind" is "total". reward: r'w. consumed: [m], V'w. Either is ignored
 * where it follows from what was known, and `consumed` may then be NULL. */
ospo_status ospo_observe_total(ospo_policy *policy, double reward, const double *consumed,
                               ospo_error *error);

/* prices: [m], what the next decision pays for a unit of each resource. */
ospo_status ospo_prices(const ospo_policy *policy, double *prices, ospo_error *error);

/* p, d, m, the rounds observed so far, the decisions that await their outcomes, the horizon, and 1
 * or 0 for "data.per_item". */
typedef enum {
    OSPO_FEATURES = 0,
    OSPO_ITEMS = 1,
    OSPO_RESOURCES = 2,
    OSPO_ROUNDS = 3,
    OSPO_OPEN = 4,
    OSPO_HORIZON = 5,
    OSPO_PER_ITEM = 6
} ospo_counter;
size_t ospo_count(const ospo_policy *policy, ospo_counter counter);

/* What "problem.file" calls an item, counted from 0: a column of an LP, or an edge as "a->b". NULL
 * where the items have no names, or past the last. It lasts as long as the policy. */
const char *ospo_item_name(const ospo_policy *policy, size_t item);

/* The whole state, options included, at any point of a round. Release *bytes with free. */
ospo_status ospo_save(const ospo_policy *policy, void **bytes, size_t *size, ospo_error *error);

/* A new policy that goes on as the saved one would. Give an oracle if that one had one. Takes
 * the states of earlier versions, and refuses damaged bytes. On failure *policy is NULL. */
ospo_status ospo_restore(const void *bytes, size_t size, const ospo_oracle *oracle,
                         ospo_policy **policy, ospo_error *error);

/* policy may be NULL. */
void ospo_destroy(ospo_policy *policy);

/* As "MAJOR.MINOR.PATCH". */
const char *ospo_version(void);

#ifdef __GNUC__
#pragma GCC visibility pop
#endif
#ifdef __cplusplus
}
#endif

#endif
