/* The price as a sum of Lagrange multipliers, each along a ray: one for each face of the resource
 * set, or for each resource of a curved set, and one for each resource that has a utility. */
#ifndef OSPO_POLICY_RULES_MARGINAL_MULTIPLIERS_H
#define OSPO_POLICY_RULES_MARGINAL_MULTIPLIERS_H

#include "policy/rules/marginal/cells.h"
#include "policy/rules/rule.h"

typedef enum { OF_FACE, OF_CURVED_SET, OF_UTILITY } MultiplierKind;

typedef struct {
    MultiplierKind kind;
    size_t index; /* the face, or the resource */
    Face ray;
    double low, high; /* its range */
} Multiplier;

/* A multiplier whose ray has this entry for a resource. */
typedef struct {
    size_t multiplier;
    double factor;
} RayEntry;

/* Of one resource, summed over the items seen that use it. */
typedef struct {
    double items;
    double rewards, swings; /* absolute, and from the round's mean where one must choose */
    double amounts;         /* absolute */
    double sum, squares;
    double least; /* of the amounts */
} UseSizes;

typedef struct {
    const RuleContext *context;
    size_t count;
    size_t first_of_utility; /* those come last */
    Multiplier *all;         /* [count] */
    double *values;          /* [count] */
    RayEntry *entries;       /* by resource */
    size_t *first_entry;     /* [resources + 1] */
    UseSizes *sizes;         /* [resources] */
    double *means;           /* [resources] of scratch, all 0 between calls */
    bool forced;             /* the region has no empty decision */
    bool can_subsidise;      /* some resource's price may be negative */
} Multipliers;

/* Each starts at the point of its range nearest to 0. */
Status ospo_multipliers_create(const RuleContext *context, Multipliers *multipliers, Error *error);

/* price [resources], of values [count]. */
void ospo_multipliers_price(const Multipliers *multipliers, const double *values, double *price);

/* Counts a round, so many times, in the sizes. Returns the sum of its items' gains. */
double ospo_multipliers_measure(Multipliers *multipliers, Cells round, double times);

/* How many are not 0; at least 1. The more, the less the rewards say of each. */
double ospo_multipliers_priced(const Multipliers *multipliers);

/* Of a max-min utility: the sum of its multipliers' shares of their corners. */
double ospo_multipliers_shares(const Multipliers *multipliers);

/* A typical value of multiplier i: a reward over a consumption along its ray; or 0. */
double ospo_multiplier_unit(const Multipliers *multipliers, size_t i);

/* What an item that moves along its ray typically moves, with the sign. */
double ospo_multiplier_lump(const Multipliers *multipliers, size_t i);

#endif
