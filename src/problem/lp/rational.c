/* Branch and bound over GLPK's simplex method in rational arithmetic.
 *
 * That method reads a whole number exactly, and any other as a simple fraction nearby, which would
 * lose the half of 1e12 + 0.5. So rows are multiplied until they are whole, and bounds move
 * outwards by what the reading may cut off. */
#include <float.h>
#include <glpk.h>

#include "problem/lp/backends.h"
#include "problem/lp/glpk_session.h"
#include "problem/vector.h"

/* Counts and not times, so that a trial ends the same way on every machine. */
enum { NODES_MOST = 20000, DEPTH_MOST = 1000, PIVOTS_PER_SLICE = 200 };

/* A branch must promise this share of the best value on top of it. */
static const double GAIN = 1e-12;

enum { DECIMALS_MOST = 9 };

/* The share by which GLPK's fraction may differ from the number. */
static const double MISREAD = 2e-9;

/* The share by which a double may differ from what was meant. In a fraction from LARGE up, which is
 * a big M plus a little, that is too much to allow for, and the double is taken as it is. */
static const double ROUNDING = 2 * DBL_EPSILON, LARGE = 1e6;

/* These make whole every number from 1024 up, and every number that matters. */
static const double LARGE_WHOLE = 0x1p42, ALL_WHOLE = 0x1p200;

typedef struct {
    const Context *context;
    const Rows *rows;
    const LinearProgram *program;
    LpSolution *solution;
    glp_prob *lp;
    int *indices;   /* [1 + columns] of scratch */
    double *values; /* likewise */
    double best;
    int nodes;
} Search;

/* Whether the factor makes it whole, but for rounding. */
static bool is_decimal(double value, double factor) {
    const double scaled = factor * value;
    return value == floor(value) || (fabs(value) < LARGE && fabs(scaled) < 1e12 &&
                                     fabs(scaled - round(scaled)) <= ROUNDING * fabs(scaled));
}

/* The power of ten that makes all of a row's numbers whole; or 0. */
static double decimal_factor(const Rows *rows, const LinearProgram *program, size_t i) {
    const Range range = program->range[i];
    double factor = 1;
    for (int decimals = 0; decimals <= DECIMALS_MOST; decimals++) {
        bool whole = is_decimal(range.low, factor) && is_decimal(range.high, factor);
        for (const RowTerm *term = rows->start[i]; term < rows->start[i + 1]; term++)
            whole &= is_decimal(program->entry[term->at], factor);
        if (whole)
            return factor;
        factor *= 10;
    }
    return 0;
}

/* A row of short decimals is read as it was written. Any other equation gets GLPK's fractions, so
 * that three thirds make one. An inequality gets its doubles, with a fraction moved by its rounding
 * in the direction (1 or -1) that loosens the row. */
static double enlarge(double value, double factor, bool equation, double direction) {
    if (factor > 0)
        return round(factor * value);
    if (equation)
        return LARGE_WHOLE * value;
    const bool rounded = value != floor(value) && fabs(value) < LARGE;
    return ALL_WHOLE * (rounded ? value + direction * ROUNDING * fabs(value) : value);
}

static void load_row(const Search *search, size_t i) {
    const Rows *rows = search->rows;
    const LinearProgram *program = search->program;
    const Range range = program->range[i];
    const double factor = decimal_factor(rows, program, i);
    const bool equation = range.low == range.high;
    const double looser = (isfinite(range.low) != 0) - (isfinite(range.high) != 0);
    int count = 0;
    for (const RowTerm *term = rows->start[i]; term < rows->start[i + 1]; term++) {
        const Range own = program->range[program->rows + (size_t)term->column];
        const double sign = (own.low >= 0) - (own.high <= 0);
        search->indices[++count] = term->column + 1;
        search->values[count] = enlarge(program->entry[term->at], factor, equation, looser * sign);
    }
    glp_set_mat_row(search->lp, (int)i + 1, count, search->indices, search->values);
    const double low = enlarge(range.low, factor, equation, -1);
    const double high = enlarge(range.high, factor, equation, 1);
    glp_set_row_bnds(search->lp, (int)i + 1, ospo_glpk_range_type(low, high), low, high);
}

/* How far a column's bound must move outwards, for GLPK's reading of it to cut off no point. */
static double margin(double bound) {
    const bool simple = bound == floor(bound) || (fabs(bound) < 1e3 && is_decimal(bound, 100));
    return simple ? 0 : 2 * MISREAD * fabs(bound);
}

static void set_range(glp_prob *lp, int column, Range range) {
    const double low = range.low - margin(range.low), high = range.high + margin(range.high);
    glp_set_col_bnds(lp, column + 1, ospo_glpk_range_type(low, high), low, high);
}

static void load(Search *search) {
    const LinearProgram *program = search->program;
    search->indices = glp_alloc(1 + (int)program->columns, sizeof(int));
    search->values = glp_alloc(1 + (int)program->columns, sizeof(double));
    glp_prob *lp = search->lp = glp_create_prob();
    glp_set_obj_dir(lp, GLP_MAX);
    glp_add_rows(lp, (int)program->rows);
    glp_add_cols(lp, (int)program->columns);
    for (size_t i = 0; i < program->rows; i++)
        load_row(search, i);
    for (int j = 0; j < (int)program->columns; j++) {
        set_range(lp, j, program->range[program->rows + (size_t)j]);
        glp_set_obj_coef(lp, j + 1, ALL_WHOLE * program->cost[j]);
    }
}

static Status unreliable(const char *reason, Error *error) {
    return FAIL(error, STATUS_FAILED,
                "the region cannot be solved reliably: %s. Make each big M smaller, or bound the "
                "columns that it switches",
                reason);
}

static Status solve_node(Search *search, Error *error) {
    const LinearProgram *program = search->program;
    glp_smcp options;
    glp_init_smcp(&options);
    options.msg_lev = GLP_MSG_OFF;
    options.it_lim = PIVOTS_PER_SLICE;
    int code = GLP_EITLIM;
    size_t slices = 2 + 50 * (program->rows + program->columns) / PIVOTS_PER_SLICE;
    for (; code == GLP_EITLIM && slices > 0; slices--) {
        TRY(ospo_check_stop(search->context, error));
        code = glp_exact(search->lp, &options);
    }
    return code == 0 ? STATUS_OK : unreliable("the exact simplex method does not end", error);
}

/* The integer column that is furthest from whole, among those that are not fixed; or -1. */
static int pick_column(const Search *search, const double *x, double *distance) {
    int picked = -1;
    *distance = 0;
    for (int j = 0; j < (int)search->program->columns; j++) {
        if (!ospo_is_integer(search->program, j) || glp_get_col_type(search->lp, j + 1) == GLP_FX)
            continue;
        const double off = fabs(x[j] - round(x[j]));
        if (picked < 0 || off > *distance) {
            picked = j;
            *distance = off;
        }
    }
    return picked;
}

static Status explore(Search *search, int depth, Error *error);

/* A value that looks whole hides a fraction too small for a double, and gets its own branch. */
static Status branch(Search *search, int j, double value, int depth, Error *error) {
    const Range range =
        ospo_glpk_range(glp_get_col_lb(search->lp, j + 1), glp_get_col_ub(search->lp, j + 1));
    const bool whole = value == floor(value);
    const Range parts[] = {
        whole ? (Range){value, value} : (Range){1, 0},
        {floor(value) + 1, range.high},
        {range.low, ceil(value) - 1},
    };
    for (size_t at = 0; at < sizeof parts / sizeof *parts; at++) {
        if (parts[at].low > parts[at].high)
            continue;
        set_range(search->lp, j, parts[at]);
        TRY(explore(search, depth + 1, error));
    }
    set_range(search->lp, j, range);
    return STATUS_OK;
}

static Status explore(Search *search, int depth, Error *error) {
    const LinearProgram *program = search->program;
    LpSolution *solution = search->solution;
    if (++search->nodes > NODES_MOST || depth > DEPTH_MOST)
        return unreliable("the exact search for integer points grows too large", error);
    TRY(solve_node(search, error));
    if (glp_get_status(search->lp) == GLP_UNBND)
        solution->verdict = LP_UNBOUNDED;
    if (glp_get_status(search->lp) != GLP_OPT)
        return STATUS_OK;
    double *x = search->values;
    for (int j = 0; j < (int)program->columns; j++)
        x[j] = glp_get_col_prim(search->lp, j + 1);
    const double value = ospo_dot(program->cost, x, program->columns);
    if (solution->verdict == LP_OPTIMAL && value <= search->best + GAIN * fabs(search->best))
        return STATUS_OK;
    double distance = 0;
    const int j = pick_column(search, x, &distance);
    if (distance == 0 && ospo_rows_hold(search->rows, program, x)) {
        search->best = value;
        solution->verdict = LP_OPTIMAL;
        memcpy(solution->x, x, program->columns * sizeof *x);
        return STATUS_OK;
    }
    if (j < 0)
        return unreliable("its best point breaks a row once it is rounded", error);
    return branch(search, j, x[j], depth, error);
}

static Status search_job(void *data, const char *printed, Error *error) {
    (void)printed;
    Search *search = data;
    load(search);
    search->solution->verdict = LP_INFEASIBLE;
    return explore(search, 0, error);
}

Status ospo_rational_solve(const Context *context, const Rows *rows, const LinearProgram *program,
                           LpSolution *solution, Error *error) {
    Search search = {context, rows, program, .solution = solution};
    return ospo_glpk_run(search_job, &search, error);
}
