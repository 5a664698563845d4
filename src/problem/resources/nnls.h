/* Non-negative least squares, by the active-set method of Lawson and Hanson. */
#ifndef OSPO_PROBLEM_RESOURCES_NNLS_H
#define OSPO_PROBLEM_RESOURCES_NNLS_H

#include "base/arena.h"

typedef struct Nnls Nnls;

/* Room for vectors of up to `length` entries, and up to `count` generators. */
Status ospo_nnls_create(Arena *arena, size_t length, size_t count, Nnls **nnls, Error *error);

/* residual [length] = target - the nearest non-negative combination of the generators, which are
 * [count][length] and have norms near 1. */
Status ospo_nnls_residual(Nnls *nnls, const double *generators, size_t count, size_t length,
                          const double *target, double *residual, Error *error);

#endif
