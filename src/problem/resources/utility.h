/* The concave utility u(v) of the average consumption v [resources].
 *
 * Its dual lambda is a slope of -u. Where u is a sum over the resources, the range of lambda is the
 * box [low, high]. Where it is the least of them, the range is a simplex within that box. */
#ifndef OSPO_PROBLEM_RESOURCES_UTILITY_H
#define OSPO_PROBLEM_RESOURCES_UTILITY_H

#include "kernels/context.h"

typedef struct Utility Utility;

typedef struct {
    double (*value)(const Utility *utility, const double *v);
    /* Resource k's share of the value, where it consumes v. NULL where u is no sum. */
    double (*term)(const Utility *utility, size_t k, double v);
    /* A finite point that maximises lambda'v + u(v), for lambda in the range: a gradient of the
     * conjugate of -u. Of several, one close to `near`. */
    void (*support)(const Utility *utility, const double *lambda, const double *near,
                    double *point);
    /* A gradient of -u at v. */
    void (*slope)(const Utility *utility, const double *v, double *lambda);
} UtilityOps;

/* The first member of each utility's own struct. */
struct Utility {
    const UtilityOps *ops;
    size_t resources;         /* m */
    const double *low, *high; /* [resources]; both 0 for no utility */
    bool
        steep; /* -u has every slope, and `support` takes any lambda; else none outside the range */
    /* [resources]: the simplex has corners[k] e_k as a corner, unless that is 0. NULL for a box. */
    const double *corners;
};

/* The sum of the terms: the `value` of a utility that has them. */
double ospo_utility_sum(const Utility *utility, const double *v);

/* Whether the range is one point. */
bool ospo_utility_is_linear(const Utility *utility);

/* Projects lambda [resources] onto the range. */
void ospo_clip_lambda(const Utility *utility, double *lambda);

/* Sets pull [resources] to the way in which each entry of lambda should move, if the average
 * consumption will be v. It is 0 where lambda is a slope of -u at v. */
void ospo_lambda_pull(const Utility *utility, const double *lambda, const double *v, double *pull);

/* For a simplex alone. */

size_t ospo_count_corners(const Utility *utility);

/* Keeps the part of a change [resources] of lambda that stays in the simplex. Each entry is a share
 * of the width of its range, times any one factor. */
void ospo_keep_along_simplex(const Utility *utility, const double *lambda, double *change);

#endif
