/* The routines of LAPACK that least squares needs. */
#ifndef OSPO_LEARN_LAPACK_H
#define OSPO_LEARN_LAPACK_H

#include <stddef.h>

#include "base/error.h"

/* The last arguments are Fortran's hidden lengths of the strings. */
void dposv_(const char *triangle, const int *order, const int *sides, double *a, const int *a_rows,
            double *b, const int *b_rows, int *info, size_t length);
void dsytrd_(const char *triangle, const int *order, double *a, const int *a_rows, double *diagonal,
             double *beside, double *reflectors, double *work, const int *work_size, int *info,
             size_t length);
void dormtr_(const char *side, const char *triangle, const char *transpose, const int *rows,
             const int *columns, double *a, const int *a_rows, const double *reflectors, double *c,
             const int *c_rows, double *work, const int *work_size, int *info, size_t side_length,
             size_t triangle_length, size_t transpose_length);

/* Replaces b [sides][order] with the solutions of a x = b, for a positive definite a = L L'. Row i
 * of a becomes column i of L, from its diagonal on. */
static inline Status ospo_cholesky_solve(double *a, size_t order, double *b, size_t sides,
                                         Error *error) {
    const int rows = (int)order, columns = (int)sides;
    int info = 0;
    dposv_("L", &rows, &columns, a, &rows, b, &rows, &info, 1);
    if (info != 0)
        return FAIL(error, STATUS_FAILED, "the least-squares system is singular at input %d", info);
    return STATUS_OK;
}

#endif
