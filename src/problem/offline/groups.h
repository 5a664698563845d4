/* One pass of the oracle over the rounds, summed over groups of them.
 *
 * The master program mixes each group's plans apart from the others', so more groups take fewer
 * passes and a larger master. A dense problem has a few. A sparse one, whose plans are short, has a
 * group for each round, unless the rounds far outnumber the resources. Its master is then the whole
 * linear program, with the columns that the passes have offered. */
#ifndef OSPO_PROBLEM_OFFLINE_GROUPS_H
#define OSPO_PROBLEM_OFFLINE_GROUPS_H

#include "problem/offline/rounds.h"

/* A group's average reward and consumption under the decisions of one pass. */
typedef struct {
    double reward;
    const ResourceUse *uses; /* [count], by rising resource */
    size_t count;
} GroupPlan;

typedef struct {
    size_t first, end; /* its rounds */
    double weight;     /* theirs together */
    GroupPlan plan;    /* of the latest pass */
} Group;

typedef struct {
    const Context *context;
    const Problem *problem;
    const Rounds *rounds;
    Group *each; /* [count] */
    size_t count;
    bool single;       /* each is one round of a sparse problem */
    size_t longest;    /* the most uses that a plan can have */
    double weight;     /* of all the rounds */
    ResourceUse *uses; /* [count][longest] */
    Play play;
    double *sum; /* [1 + resources] of scratch */
} Groups;

/* Reads only the rounds' count and weights. All arguments must outlive the groups. */
Status ospo_groups_create(const Context *context, const Problem *problem, const Rounds *rounds,
                          Groups *groups, Error *error);

/* Sets each group's plan to its best at the price. Adds the mean of |w|_1 to *mass, if given. */
Status ospo_groups_play(Groups *groups, const double *price, double *mass, Error *error);

static inline double ospo_group_share(const Groups *groups, size_t g) {
    return groups->each[g].weight / groups->weight;
}

/* Returns the mean reward of the groups' plans, and sets their mean consumption [resources]. */
double ospo_groups_average(const Groups *groups, double *consumption);

#endif
