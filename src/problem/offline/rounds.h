/* The rounds that an offline plan sees, and the oracle on one of them. */
#ifndef OSPO_PROBLEM_OFFLINE_ROUNDS_H
#define OSPO_PROBLEM_OFFLINE_ROUNDS_H

#include "problem/problem.h"

/* Takes the oracle's place, where the rounds of a period depend on each other. */
typedef struct Planner Planner;
struct Planner {
    /* As ospo_rounds_add_best, for the whole periods from round `first` to before `end`. */
    Status (*add_best)(Planner *planner, size_t first, size_t end, const double *price, double *sum,
                       Error *error);
};

typedef struct {
    size_t count;
    const double *outcomes; /* [count][the size of an outcome], with rewards to be maximised */
    const uint8_t *present; /* [count][items]; or NULL where every item always is */
    const double *weights;  /* [count], none negative: how often each comes; or NULL for once */
    size_t period;          /* so many in a row make up a period; 0 where they all do */
    Planner *planner;       /* or NULL */
} Rounds;

/* Where they have periods. */
static inline size_t ospo_count_periods(const Rounds *rounds) {
    return (rounds->count + rounds->period - 1) / rounds->period;
}

static inline double ospo_round_weight(const Rounds *rounds, size_t t) {
    return rounds->weights ? rounds->weights[t] : 1;
}

static inline const double *ospo_round_outcome(const Problem *problem, const Rounds *rounds,
                                               size_t t) {
    return rounds->outcomes + t * ospo_outcome_size(problem);
}

/* NULL where every item always is present. */
static inline const uint8_t *ospo_round_present(const Problem *problem, const Rounds *rounds,
                                                size_t t) {
    return rounds->present ? rounds->present + t * problem->items : NULL;
}

/* Gives the rounds new weights: the first of several equal rounds has theirs, and the rest 0. */
Status ospo_rounds_merge(Arena *arena, const Problem *problem, Rounds *rounds, Error *error);

/* The memory that it takes for so many rounds. */
size_t ospo_rounds_merge_bytes(size_t count);

/* A search ends at this gap between its bounds, relative to their size. */
#define OFFLINE_GAP 1e-7

typedef struct {
    double *cost, *decision; /* [items] */
    double *plan;            /* [1 + resources]: the reward, then the consumption */
    ResourceUse *uses;       /* [most_uses] of scratch */
} Play;

/* Its arrays are NULL where the arena is full. */
Play ospo_play_create(Arena *arena, const Problem *problem);

/* Fills the play with the best decision of round t at the price. A hard trial's last rounds may be
 * void, so there the plan is all 0 where that is better. */
Status ospo_rounds_play(const Problem *problem, const Rounds *rounds, size_t t, const double *price,
                        const Play *play, Error *error);

/* Likewise, but only the play's decision is sure to be set. Adds the plan, times the round's
 * weight, to sum [1 + resources], in a time that follows the non-zeros. */
Status ospo_rounds_add_best(const Problem *problem, const Rounds *rounds, size_t t,
                            const double *price, const Play *play, double *sum, Error *error);

/* The sum, rounded up so that a policy which is optimal does not exceed it in the last bits. */
double ospo_sum_upward(const double *terms, size_t count);

/* Whether v is in the set, but for the gap. nearest: [resources] of scratch. */
bool ospo_is_near_the_set(ResourceSet *set, const double *v, double *nearest);

#endif
