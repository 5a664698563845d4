/* Tries the kept tableau, then GLPK, then GLPK with tightened coefficients, and last rational
 * arithmetic.
 *
 * GLPK takes y = 1e-8 for 0, so under x <= 1e8 y it gets x = 1 without paying for y. Where the
 * coefficients of a row are far apart it may also miss the optimum, or every point. So an answer
 * that breaks a row, and any answer to such a wide program, is found again. */
#include "problem/lp/solver.h"

#include <string.h>

#include "problem/lp/backends.h"

/* Objectives that differ by this share of their terms are equal. */
static const double TIE = 2e-8;

/* A column that is fixed at a fraction holds a rounded value, such as an earlier answer. So it may
 * move by LEEWAY of that value and NOISE of its grain, which is more than ospo_rows_hold allows. */
static const double LEEWAY = 1e-7, NOISE = 2e-9;

typedef struct Verifier {
    Rows rows;
    bool wide, has_integers;
    LinearProgram tight; /* with entries and ranges of its own */
    Range *implied;      /* [columns] */
    LpSolution second;
} Verifier;

static Status create_verifier(Arena *arena, const LinearProgram *program, Verifier *self,
                              Error *error) {
    TRY(ospo_rows_create(arena, program, &self->rows, error));
    const size_t columns = program->columns, variables = program->rows + columns;
    self->wide = ospo_rows_are_wide(&self->rows, program);
    self->has_integers = program->integer && memchr(program->integer, 1, columns);
    if (!self->wide && !self->has_integers)
        return STATUS_OK;
    self->tight.range = NEW(arena, Range, variables);
    self->tight.entry = NEW(arena, double, 1 + (size_t)program->start[columns]);
    self->implied = NEW(arena, Range, columns);
    self->second.basis = NEW(arena, uint8_t, variables);
    self->second.x = NEW(arena, double, columns);
    return ospo_arena_check(arena, error);
}

Status ospo_lp_solver_create(const Context *context, LinearProgram *program, LpSettings settings,
                             LpSolver *solver, Error *error) {
    Arena *arena = context->arena;
    const size_t columns = program->arena ? program->room.columns : program->columns;
    const bool direct = settings.method == LP_DIRECT;
    *solver = (LpSolver){context,
                         program,
                         settings,
                         .solution.basis = NEW(arena, uint8_t, program->rows + columns),
                         .solution.x = NEW(arena, double, columns),
                         .solution.duals = direct ? NEW(arena, double, program->rows) : NULL,
                         .verifier = direct ? NULL : NEW(arena, Verifier, 1)};
    TRY(ospo_arena_check(arena, error));
    if (direct)
        return STATUS_OK;
    TRY(create_verifier(arena, program, solver->verifier, error));
    const bool has_big_m = solver->verifier->wide && solver->verifier->has_integers;
    if (settings.method == LP_REPEATED && !has_big_m)
        return ospo_warm_create(context, program, &solver->warm, error);
    return STATUS_OK;
}

static bool is_sound(const Verifier *self, const LinearProgram *program, Status status,
                     const LpSolution *solution) {
    return status == STATUS_OK && solution->verdict == LP_OPTIMAL &&
           ospo_rows_hold(&self->rows, program, solution->x);
}

static bool is_fixed_at_fraction(Range range) {
    return range.low == range.high && range.low != floor(range.low);
}

static bool is_worse(const LinearProgram *program, const double *x, const double *other) {
    double lead = 0, size = 0, tie = TIE;
    for (size_t j = 0; j < program->columns; j++) {
        lead += program->cost[j] * (other[j] - x[j]);
        if (!ospo_is_integer(program, (int)j) || x[j] != other[j])
            size += fabs(program->cost[j] * other[j]);
        if (is_fixed_at_fraction(program->range[program->rows + j]))
            tie = TIE + 2 * LEEWAY;
    }
    return lead > tie * size;
}

static void copy_with_leeway(Verifier *self, const LinearProgram *program) {
    LinearProgram copy = *program;
    const size_t entries = 1 + (size_t)program->start[program->columns];
    const size_t variables = program->rows + program->columns;
    copy.range = memcpy(self->tight.range, program->range, variables * sizeof(Range));
    copy.entry = memcpy(self->tight.entry, program->entry, entries * sizeof(double));
    copy.scale = NULL;
    copy.scale_afresh = true;
    for (size_t j = 0; j < program->columns; j++) {
        Range *range = &copy.range[program->rows + j];
        const double value = range->low, room = LEEWAY * fabs(value) + NOISE * self->rows.grain[j];
        if (is_fixed_at_fraction(*range))
            *range = (Range){value - room, value + room};
    }
    self->tight = copy;
}

/* Fills the verifier's second solution, from a cold start. */
static Status solve_again(const LpSolver *solver, Error *error) {
    Verifier *self = solver->verifier;
    const LinearProgram *program = solver->program;
    LinearProgram *tight = &self->tight;
    LpSolution *second = &self->second;
    copy_with_leeway(self, program);
    ospo_tighten(&self->rows, tight, 0, self->implied);
    if (!ospo_rows_are_wide(&self->rows, tight)) {
        memset(second->basis, 0, program->rows + program->columns);
        const Status status =
            ospo_glpk_solve(solver->context, tight, solver->settings, second, error);
        if (status != STATUS_OK && status != STATUS_FAILED)
            return status;
        if (is_sound(self, tight, status, second) ||
            (status == STATUS_OK && second->verdict == LP_WORK_LIMIT))
            return STATUS_OK;
    }
    /* With no tolerance to make up for rounding, the coefficients need headroom. */
    copy_with_leeway(self, program);
    ospo_tighten(&self->rows, tight, LEEWAY, self->implied);
    return ospo_rational_solve(solver->context, &self->rows, tight, second, error);
}

/* The first answer stands wherever it is right, as its basis is what settles ties. */
static Status solve_and_verify(LpSolver *solver, Error *error) {
    const Verifier *self = solver->verifier;
    const LinearProgram *program = solver->program;
    LpSolution *solution = &solver->solution;
    const Status status =
        ospo_glpk_solve(solver->context, program, solver->settings, solution, error);
    const bool mixed = self->has_integers && program->integer;
    const bool optimal = status == STATUS_OK && solution->verdict == LP_OPTIMAL;
    if ((status != STATUS_OK && status != STATUS_FAILED) ||
        (status == STATUS_OK && solution->verdict == LP_WORK_LIMIT) || (optimal && !mixed))
        return status;
    const bool sound = is_sound(self, program, status, solution);
    if (!self->wide && (sound || !optimal))
        return status;
    const LpSolution *second = &self->second;
    TRY(solve_again(solver, error));
    const bool found = second->verdict == LP_OPTIMAL;
    if (sound &&
        (found ? !is_worse(program, solution->x, second->x) : second->verdict == LP_INFEASIBLE))
        return STATUS_OK;
    solution->verdict = second->verdict;
    if (found)
        memcpy(solution->x, second->x, program->columns * sizeof *solution->x);
    return STATUS_OK;
}

static bool solve_on_tableau(LpSolver *solver, LpHint hint) {
    const Verifier *self = solver->verifier;
    if (!solver->warm || hint.aside || !ospo_warm_solve(solver->warm, hint, &solver->solution))
        return false;
    return !self->has_integers || ospo_rows_hold(&self->rows, solver->program, solver->solution.x);
}

Status ospo_lp_solve(LpSolver *solver, const LpHint *hint, Error *error) {
    if (solver->settings.method == LP_DIRECT)
        return ospo_glpk_solve(solver->context, solver->program, solver->settings,
                               &solver->solution, error);
    if (solve_on_tableau(solver, hint ? *hint : (LpHint){0}))
        return STATUS_OK;
    if (solver->settings.method == LP_REPEATED)
        ospo_program_normalise_costs(solver->program);
    return solve_and_verify(solver, error);
}
