/* A dense simplex tableau of a linear program, in the program's scaled units.
 *
 * The variables are the rows' activities and then the columns. Each has a place: the first `rows`
 * places are basic, and place rows + k is the tableau's column k. Basic variable i is the sum over
 * k of table[i][k] times the variable of column k, and the table's last row says the same of the
 * objective. All that changes lies in one block of bytes, to be saved or copied. */
#ifndef OSPO_PROBLEM_LP_TABLEAU_TABLEAU_H
#define OSPO_PROBLEM_LP_TABLEAU_TABLEAU_H

#include "kernels/context.h"
#include "problem/lp/program.h"

typedef struct {
    uint64_t pivots;  /* and flips, since the table was built */
    double objective; /* at the present values */
    double largest;   /* of the scaled costs' sizes; 1 if all are 0 */
} TableauTotals;

typedef struct {
    const Context *context;
    size_t rows, columns, width;
    const double *unit; /* [rows + columns]: a variable is this times its scaled value */
    double slack;       /* a value this near to a bound is on it */
    RowMix *mix;        /* scratch, for rows + 1 rows or for all the columns */
    double *lengths;    /* [width] of scratch */
    uint32_t *listed;   /* [columns] of scratch */
    double *costs;      /* [rows + columns] of scratch, scaled; the rows' stay 0 */

    size_t size;   /* of the block, which starts with the table */
    double *table; /* [rows + 1][width] */
    /* [width]: 1 where the column's variable can move that way, else 0 */
    double *rises, *falls;
    double *value;      /* [rows + columns], by place */
    Range *bounds;      /* [rows + columns], by place */
    Range *range;       /* [rows + columns], by variable and in the program's units */
    uint32_t *variable; /* [rows + columns], by place */
    uint32_t *place;    /* [rows + columns], by variable */
    TableauTotals *totals;
} Tableau;

/* All but the block, for programs with this one's matrix and scales. */
Status ospo_tableau_create(const Context *context, const LinearProgram *program, Tableau *tableau,
                           Error *error);

/* Points the arrays into a block of tableau->size bytes. */
void ospo_tableau_attach(Tableau *tableau, void *block);

/* Whether a block that was restored, or is all zeros, gives each variable one place. */
bool ospo_tableau_is_built(const Tableau *tableau);

/* Builds the table from the program's entries, and moves to the basis. */
void ospo_tableau_build(Tableau *tableau, const LinearProgram *program, const uint8_t *basis);

/* Pivots to a basis as in LpSolution, or as near to it as is regular. The objective is then stale.
 */
void ospo_tableau_move(Tableau *tableau, const uint8_t *basis);

void ospo_tableau_basis(const Tableau *tableau, uint8_t *basis);

/* Gives a variable another range, in the program's units. Basic values may leave their bounds. */
void ospo_tableau_restrict(Tableau *tableau, size_t variable, Range range);

/* Fills the objective's row, from cost [columns]. */
void ospo_tableau_price(Tableau *tableau, const double *cost);

/* Puts the entries of a column that are not 0 into tableau->mix, the objective's apart. */
void ospo_tableau_gather(Tableau *tableau, size_t column);

/* After a gather of the column: moves its variable to its upper or lower bound. */
void ospo_tableau_flip(Tableau *tableau, size_t column, bool upper);

/* After a gather of the column: moves its variable until the row's is at its upper or lower bound,
 * and exchanges the two. */
void ospo_tableau_pivot(Tableau *tableau, size_t row, size_t column, bool upper);

/* Works the basic values out from the others, which rids them of the rounding of past steps. */
void ospo_tableau_settle(Tableau *tableau);

/* x [columns] in the program's units. A value that is nearly on a bound is put on it. */
void ospo_tableau_point(const Tableau *tableau, double *x);

/* The primal and the dual simplex method. Their verdicts are claims, which certificate.h checks. */

typedef enum {
    SIMPLEX_OPTIMAL,
    SIMPLEX_CUT_OFF,    /* the optimum is at most the cutoff */
    SIMPLEX_INFEASIBLE, /* no step brings the basic variable of `row` back to its bounds */
    SIMPLEX_STUCK,      /* it cycles, finds a ray, or was asked to stop */
} SimplexVerdict;

typedef struct {
    SimplexVerdict verdict;
    size_t row;
    double sign; /* 1 where that variable is too low, and -1 where it is too high */
} SimplexEnd;

/* From any basis, for cost [columns]. */
SimplexEnd ospo_simplex_solve(Tableau *tableau, const double *cost);

/* From an optimum whose ranges have since been narrowed. */
SimplexEnd ospo_simplex_resume(Tableau *tableau, double cutoff);

/* The least that the objective loses for each scaled unit that a row's variable is moved, up for a
 * sign of 1 and down for -1. Infinite if it cannot move that way. */
double ospo_simplex_penalty(const Tableau *tableau, size_t row, double sign);

/* The prices [rows] of the program's rows, in its units, that prove the verdict. */
void ospo_simplex_duals(const Tableau *tableau, SimplexEnd end, double *duals);

static inline double *ospo_tableau_row(const Tableau *tableau, size_t row) {
    return tableau->table + row * tableau->width;
}

/* How far this value may be from a bound that it is on. */
static inline double ospo_tableau_slack(const Tableau *tableau, double value) {
    return tableau->slack + 1e-13 * fabs(value);
}

#endif
