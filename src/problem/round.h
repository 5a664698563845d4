/* What a round is: what comes with it, and when a policy sees each part.
 *
 * A RoundSpec is derived once for each policy, and never changes. The referee, the policy, its
 * learner and its dual rule all read that one. A round then reaches the policy twice: as an Offer
 * before the decision, and as a Feedback after it. Rewards are to be maximised throughout, so a
 * cost arrives negated. */
#ifndef OSPO_PROBLEM_ROUND_H
#define OSPO_PROBLEM_ROUND_H

#include "problem/budget/budget.h"

/* How far past 1 the rates of a round may add up, as those of a file are rounded. */
#define RATES_SLACK 1e-6

/* What a policy may expect: types of round, each laid out like a real one, and when they are due.
 * It is never the rounds themselves. */
typedef struct {
    size_t types;
    const double *features; /* [types][the features of one round] */
    const uint8_t *present; /* [types][items]; NULL unless items have their own features */
    const uint32_t *ids;    /* [types][items], as in an Offer */
    const double *outcomes; /* [types][the size of an outcome] */
    const double *limits;   /* [types][resources][items]; NULL unless rounds come with a limit */
    /* [horizon][types]: the chance of each type in each round; the rest is that of a round with
     * nothing on offer. Where it is NULL, the types are a log in time order, spread evenly over
     * the horizon: each stands for horizon / types rounds. */
    const double *rates;
} Forecast;

/* Categorical features as codes, in place of a 0/1 feature for each label. An example's features
 * then end with a code for each such column: its label's number, counted on through the columns. */
typedef struct {
    size_t columns, labels; /* both 0 where nothing is coded */
    const uint32_t *sizes;  /* [columns]: how many of the labels each has */
} Coding;

/* What a source says of its rounds. */
typedef struct {
    size_t horizon;
    size_t features; /* p */
    bool per_item;   /* each item has its own p features, and may be absent from a round */
    bool raw;        /* features come in their own units: what `standardize: auto` goes by */
    bool limited;    /* each round comes with an upper limit on its consumption */
    size_t history;  /* the most rounds to learn from before round 1 */
    const Forecast *forecast; /* or NULL */
    Coding coding;
} Shape;

/* How many numbers the features of one round are. */
static inline size_t ospo_shape_width(const Shape *shape, size_t items) {
    return shape->features * (shape->per_item ? items : 1);
}

/* The words of feedback.known, as bits. */
enum { KNOWN_REWARD = 1, KNOWN_CONSUMPTION = 2 };

/* The words of feedback.kind, from the most that is seen to the least. */
typedef enum { FEEDBACK_FULL, FEEDBACK_CHOSEN, FEEDBACK_TOTAL } FeedbackKind;

/* The keys under feedback. */
typedef struct {
    FeedbackKind kind;
    int known; /* the KNOWN_ bits */
    int64_t delay;
} FeedbackSettings;

/* What a policy is shown of the whole outcome before it decides: nothing, its mean, or itself. */
typedef enum { FORESIGHT_NONE, FORESIGHT_EXPECTED, FORESIGHT_OUTCOME } Foresight;

typedef struct {
    /* What comes with a round, as the Shape has it. */
    size_t horizon, history, features;
    size_t width; /* the features of one round, all items' together */
    bool per_item, raw, limited;
    const Forecast *forecast;
    Coding coding;

    /* Seen before the decision. A V that is the same in every round is always known. */
    bool reward_known, consumption_known;
    Foresight foresight; /* FORESIGHT_OUTCOME too where both are known */

    /* How the other blocks are seen, and how many rounds later. */
    FeedbackKind feedback;
    size_t delay;

    /* What follows from those. */
    FeedbackKind evidence; /* what can be learned from: a total of one item is that item's own */
    bool shows_blocks;     /* an offer has a block of its outcome */
    bool knows_some;       /* it has that, or a limit */
    bool knows_all;        /* there is nothing to learn */
    bool keeps_budget;     /* a decision can be made to fit a hard budget for certain */
    bool reserves;         /* an open round sets aside the most that it can use */
} RoundSpec;

/* Refuses feedback that makes no sense for these rounds. foresight: that of the method itself. */
Status ospo_round_spec(const Problem *problem, const Shape *shape, const FeedbackSettings *feedback,
                       Foresight foresight, RoundSpec *spec, Error *error);

static inline bool ospo_block_is_known(const RoundSpec *spec, size_t block) {
    return block == 0 ? spec->reward_known : spec->consumption_known;
}

/* What is known of a round's outcome before its decision; NULL for what is not. */
typedef struct {
    const double *reward;      /* [items] */
    const double *consumption; /* [resources][items]; NULL too where the outcome has none */
    const double *limit;       /* [resources][items]: no consumption will be above it */
} Known;

/* The known parts of an outcome, which may be NULL unless the spec shows blocks. */
static inline Known ospo_known_parts(const Problem *problem, const RoundSpec *spec,
                                     const double *outcome, const double *limit) {
    const bool shows_consumption = spec->consumption_known && problem->blocks > 1;
    return (Known){spec->reward_known ? outcome : NULL,
                   shows_consumption ? outcome + problem->items : NULL, limit};
}

/* Sets seen [blocks][items] to 1 where an entry has been seen after a decision, under feedback of
 * a partial kind. Known blocks and absent items always have. present may be NULL. */
void ospo_mark_seen(const Problem *problem, const RoundSpec *spec, FeedbackKind kind,
                    const double *decision, const uint8_t *present, uint8_t *seen);

/* A round before its decision. The arrays last until the call returns. */
typedef struct {
    size_t round;           /* from 1; 0 for a round of the history, which earns and uses nothing */
    size_t ordinal;         /* from 1, counting the history too */
    const double *features; /* [features], or [items][features] per item */
    const uint8_t *present; /* [items], 0 for an absent item; NULL unless per item */
    const uint32_t *ids;    /* [items]: which item is in each place; NULL unless they are packed */
    const double *used;     /* [resources]: the total consumption, as far as it has been seen */
    const double *reserved; /* [resources]: that, plus the limits of the open rounds */
    RemainingBudget budget; /* of the round's period, by the part of `used` that lies in it */
    RemainingBudget unreserved; /* likewise, by that of `reserved` */
    Known known;
    const double *outcome; /* what foresight shows; or NULL */
} Offer;

/* The item in a place, as users count them. ids: an offer's. */
static inline size_t ospo_item_at(const uint32_t *ids, size_t place) {
    return ids ? ids[place] : place;
}

/* Rounds of the horizon before an offer. */
static inline size_t ospo_played_before(const Offer *offer) {
    return offer->round ? offer->round - 1 : 0;
}

/* A round after its decision. The arrays last until the call returns. */
typedef struct {
    /* As it was made, but that `used` is now the total up to this round, and `budget` is what the
     * settled rounds leave to the next decision. */
    const Offer *offer;
    const double *decision; /* [items] */
    const double *outcome;  /* [blocks][items]: 0 for an absent item, and NaN where not seen */
    const uint8_t *seen;    /* [blocks][items], from ospo_mark_seen; NULL where all is */
    double earned;          /* r'w + extra */
    double extra;           /* the reward of the region's other variables */
    const double *consumed; /* [resources]: V'w */
    bool rejected;          /* it is void, so neither its reward nor its use was counted */
} Feedback;

#endif
