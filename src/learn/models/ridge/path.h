/* A ridge regression at every penalty, with the marginal likelihood of each.
 *
 * X'X is reduced to a tridiagonal matrix T = Q'X'XQ once. After that, each penalty takes a number
 * of steps that is linear in the columns. */
#ifndef OSPO_LEARN_MODELS_RIDGE_PATH_H
#define OSPO_LEARN_MODELS_RIDGE_PATH_H

#include "base/arena.h"

typedef struct {
    /* The caller sets these, for centred columns and targets. */
    size_t columns;  /* in use */
    double freedom;  /* the examples, less one for the mean */
    double *gram;    /* [columns][columns]: X'X, each row as far as its diagonal */
    double *crosses; /* [targets][columns]: Y'X */
    double *squares; /* [targets]: y'y, or 0 for a target that has not varied */

    size_t targets;
    double *lengths;           /* the diagonal of X'X */
    double *diagonal, *beside; /* of T */
    double *reflectors;        /* with `gram`, they make Q */
    double *pivots, *work;
    size_t work_size;
} RidgePath;

/* For up to so many columns. The caller checks the arena. */
RidgePath ospo_ridge_path_create(Arena *arena, size_t columns, size_t targets);

/* Once, before the two below. */
void ospo_ridge_path_reduce(RidgePath *path);

/* The log of the marginal likelihood of `count` targets from `first` on, but for a constant. Each
 * has its own noise, and coefficients drawn around 0 with the noise's variance over the penalty. */
double ospo_ridge_path_evidence(RidgePath *path, size_t first, size_t count, double penalty);

/* Replaces those targets' crosses with their coefficients, and their squares with the variance of
 * their noise. */
void ospo_ridge_path_solve(RidgePath *path, size_t first, size_t count, double penalty);

#endif
