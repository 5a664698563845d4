/* The restricted master program of Dantzig-Wolfe decomposition, for the offline bound: the best
 * mixture of the plans seen so far.
 *
 * The rounds are split into groups, and each group mixes its own plans. The utility and a curved
 * set enter resource by resource, as the hull of the points seen so far. So every solution is a
 * true fractional plan, but for one thing: the master may buy and sell consumption at the edges of
 * a box of prices, which keeps its own prices in that box (the boxstep method). */
#ifndef OSPO_PROBLEM_OFFLINE_MASTER_PROGRAM_H
#define OSPO_PROBLEM_OFFLINE_MASTER_PROGRAM_H

#include "problem/offline/groups.h"

typedef struct Master Master;

/* Typical sizes, by which the master's coefficients are divided. */
typedef struct {
    double reward;
    const double *consumption; /* [resources] */
    bool uneven;               /* some plans are far larger than these, so each is scaled as well */
} Units;

/* Duals, and the answers that maximise the Lagrangian there. Arrays are [resources]. */
typedef struct {
    double *theta, *lambda;
    double support; /* of a set with faces: at least the most of theta'v over it */
    double *set_point, *utility_point;
} DualPoint;

typedef struct {
    double value;        /* of the master, with what it buys and sells */
    bool trades;         /* it does buy or sell: the box of prices binds */
    double reward;       /* the average of its plan */
    double *consumption; /* [resources]: likewise */
} Mixture;

/* The groups must outlive the master. */
Status ospo_master_create(const Groups *groups, Master **made, Error *error);

/* The most memory that a solve takes beside the arena's. */
size_t ospo_master_solve_bytes(const Master *master);

/* Starts, or starts afresh, from the groups' plans and a dual point whose two points are one, and
 * in the set. The units' array must outlive the master. */
void ospo_master_start(Master *master, Units units, const DualPoint *dual);

/* Adds those of the groups' plans and the dual point's points that would improve the last solution.
 * Fails where the master is full. */
Status ospo_master_add(Master *master, const DualPoint *dual, bool *added, Error *error);

/* Solves with each price within `radius`, in the master's units, of center [resources]. Sets the
 * dual point's theta, lambda and support. */
Status ospo_master_solve(Master *master, const double *center, double radius, Mixture *mixture,
                         DualPoint *dual, Error *error);

#endif
