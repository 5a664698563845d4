/* The methods behind solver.h, in the order in which it tries them. */
#ifndef OSPO_PROBLEM_LP_BACKENDS_H
#define OSPO_PROBLEM_LP_BACKENDS_H

#include "problem/lp/solver.h"

/* The simplex method and branch and bound on a dense tableau, which allocate nothing in a solve.
 * The tableau is state, since it settles ties and the last bits of the next answer. */
typedef struct WarmSolver WarmSolver;

/* The program outlives it. *solver is NULL where the program is too large for a dense tableau. */
Status ospo_warm_create(const Context *context, const LinearProgram *program, WarmSolver **solver,
                        Error *error);

/* Fills the solution with an answer that it has proved and returns true, or leaves it to GLPK. */
bool ospo_warm_solve(WarmSolver *solver, LpHint hint, LpSolution *solution);

/* GLPK in floating point. Integer columns are rounded with no look at the rows. */
Status ospo_glpk_solve(const Context *context, const LinearProgram *program, LpSettings settings,
                       LpSolution *solution, Error *error);

typedef struct {
    int column; /* from 0 */
    int at;     /* its coefficient's place in LinearProgram.entry */
} RowTerm;

/* The matrix row by row. It serves every program whose entries are in the same places. Some of them
 * may be 0. */
typedef struct {
    RowTerm **start; /* [rows + 1]: row i has the terms from start[i] up to start[i + 1] */
    /* [columns], at most 1: the amount of a continuous column that counts for as much, in some row,
     * as one unit of that row's finest column. Under x <= 1e9 s it is 1e-9 for s. */
    double *grain;
} Rows;

Status ospo_rows_create(Arena *arena, const LinearProgram *program, Rows *rows, Error *error);

/* Whether some row's coefficients are too far apart for GLPK's tolerances. */
bool ospo_rows_are_wide(const Rows *rows, const LinearProgram *program);

/* Whether x [columns], whose integer columns are whole, meets the rows and its own ranges. The
 * tolerance does not grow with the coefficient of an integer column. */
bool ospo_rows_hold(const Rows *rows, const LinearProgram *program, const double *x);

/* Coefficient tightening: with x <= 5, the row x <= 1e9 y becomes x <= 5 y. The integer points stay
 * the same. A new coefficient is larger than it need be by the share `headroom`; with 0, rounding
 * may leave it 1e-12 short. implied: [columns] of scratch. */
void ospo_tighten(const Rows *rows, LinearProgram *program, double headroom, Range *implied);

/* Branch and bound in rational arithmetic, which has no tolerances and is slow. The program has a
 * row. Sets the solution's verdict and x, or fails if the search grows too large. */
Status ospo_rational_solve(const Context *context, const Rows *rows, const LinearProgram *program,
                           LpSolution *solution, Error *error);

#endif
