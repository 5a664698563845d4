/* The one entry point for solving a program. backends.h has what lies behind it.
 *
 * An answer depends on the program, the basis that it starts from and, under LP_REPEATED, on the
 * solver's earlier solves. It never depends on a clock. */
#ifndef OSPO_PROBLEM_LP_SOLVER_H
#define OSPO_PROBLEM_LP_SOLVER_H

#include "kernels/context.h"
#include "problem/lp/program.h"

typedef enum {
    /* GLPK's answer, with integer columns rounded. For a well-scaled program of our own making.
     * Only this method gives duals, and lets the columns change between solves. */
    LP_DIRECT,
    /* An answer that meets the rows after rounding, whatever the size of a big M; or a failure.
     * Ranges and costs may change between solves, and integer columns may be relaxed. */
    LP_VERIFIED,
    /* As LP_VERIFIED, but first on a dense tableau that is kept, as state, from solve to solve.
     * A solve may rescale the program's costs. */
    LP_REPEATED,
} LpMethod;

typedef struct {
    LpMethod method;
    double tolerance; /* of reduced costs, where the largest cost is about 1; 0 for 1e-9 */
    /* Limits on GLPK's branch and bound; 0 for none. */
    int nodes;     /* past which the verdict is LP_WORK_LIMIT */
    size_t pivots; /* in one node, likewise */
    int seconds;   /* past which the solve is an error, so that a clock never picks an answer */
} LpSettings;

typedef enum { LP_OPTIMAL, LP_INFEASIBLE, LP_UNBOUNDED, LP_WORK_LIMIT } LpVerdict;

typedef struct {
    uint8_t *basis; /* [rows + columns]: where to start, all 0 for a cold start; then the last */
    double *x;      /* [columns]: an optimum; at the work limit, a guess that needs checking */
    double *duals;  /* [rows]; or NULL */
    LpVerdict verdict;
} LpSolution;

typedef struct {
    const Context *context;
    LinearProgram *program;
    LpSettings settings;
    LpSolution solution;
    struct Verifier *verifier; /* NULL under LP_DIRECT */
    struct WarmSolver *warm;   /* NULL where no tableau is kept */
} LpSolver;

/* What a solve under LP_REPEATED is told. */
typedef struct {
    bool other_basis;    /* the solution's basis is not that of the last optimum */
    const double *point; /* [columns] that may be good; or NULL */
    bool aside;          /* leave the tableau alone, so that no later answer changes */
} LpHint;

/* The context and the program must outlive the solver. */
Status ospo_lp_solver_create(const Context *context, LinearProgram *program, LpSettings settings,
                             LpSolver *solver, Error *error);

/* Fills solver->solution. Heeds the context's stop flag. hint may be NULL. */
Status ospo_lp_solve(LpSolver *solver, const LpHint *hint, Error *error);

/* About the most memory that GLPK takes, outside any arena, for a program that fills this room. */
size_t ospo_lp_solve_bytes(ProgramRoom room);

/* Fills program->scale from the matrix. */
Status ospo_lp_choose_scales(LinearProgram *program, Error *error);

/* In the basis that the next solve starts from, puts a column in the place of a row. */
void ospo_lp_exchange(LpSolver *solver, size_t row, size_t column);

/* Whether an entry of LpSolution.basis is in the basis. */
bool ospo_lp_is_basic(uint8_t status);

#endif
