/* Certificates of feasibility and, by weak duality, of a bound. They read the program's own
 * entries, and nothing that a solver kept. */
#ifndef OSPO_PROBLEM_LP_TABLEAU_CERTIFICATE_H
#define OSPO_PROBLEM_LP_TABLEAU_CERTIFICATE_H

#include "problem/lp/program.h"

typedef struct {
    const LinearProgram *program;
    const double *unit; /* [rows + columns]: each variable's scale, for the tolerances */
    double *duals;      /* [rows] */
    double *reduced;    /* [columns] */
    double *sums;       /* [rows][2] of scratch */
    uint32_t *used;     /* [columns] of scratch */
} Certificate;

/* A sum, and the sum of its terms' sizes, which its rounding is in proportion to. */
typedef struct {
    double value, size;
} Sum;

Status ospo_certificate_create(Arena *arena, const LinearProgram *program, const double *unit,
                               Certificate *certificate, Error *error);

/* Whether x [columns] meets range [rows + columns], to within `slack` scaled units and rounding. */
bool ospo_certify_point(const Certificate *certificate, const Range *range, const double *x,
                        double slack);

/* No point within the ranges has a higher cost'x than this, whatever certificate->duals holds:
 * cost'x = duals'Ax + reduced'x, and each term is taken at its best bound. It may be infinite. A
 * cost of NULL is 0, so that a negative bound shows that there is no point. Fills `reduced`. One
 * that is within `noise` scaled units of 0 counts as 0, unless its own cost is that small. */
Sum ospo_certify_bound(const Certificate *certificate, const Range *range, const double *cost,
                       double noise);

#endif
