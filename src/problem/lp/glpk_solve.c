/* GLPK's simplex method and its branch and bound, with limits on counted work. */
#include <glpk.h>
#include <string.h>

#include "problem/lp/backends.h"
#include "problem/lp/glpk_session.h"

/* The simplex method runs in slices of this many pivots, between which it can be stopped. */
enum { SLICE = 2000 };

/* Inside a node, where GLPK can cycle, only its clock interrupts it. So a search with a limit on
 * pivots is interrupted after this long, to count them. If they are within the limit, it starts
 * again from the beginning, and so finds what it would have found. */
enum { COUNT_AFTER_SECONDS = 10 };

/* A hundredth of GLPK's defaults, which would blur the offline bound's gap. */
static const double TOLERANCE = 1e-9;

typedef struct {
    const Context *context;
    const LinearProgram *program;
    LpSettings settings;
    LpSolution *solution;
    int pivots;  /* GLPK's count when it last called back */
    bool cycled; /* a node has passed the limit on pivots */
} Solve;

bool ospo_lp_is_basic(uint8_t status) {
    return status == GLP_BS;
}

/* GLPK corrects GLP_NL for a row that is fixed, or has no lower bound. */
void ospo_lp_exchange(LpSolver *solver, size_t row, size_t column) {
    solver->solution.basis[row] = GLP_NL;
    solver->solution.basis[solver->program->rows + column] = GLP_BS;
}

/* For its linked lists, the simplex method's copies by rows and by columns, and the basis's
 * factors. */
size_t ospo_lp_solve_bytes(ProgramRoom room) {
    enum { PER_VARIABLE = 256, PER_ENTRY = 112 };
    return PER_VARIABLE * (room.rows + room.columns) + PER_ENTRY * room.entries;
}

/* basis may be NULL. */
static glp_prob *load(const LinearProgram *program, const uint8_t *basis) {
    int rows = (int)program->rows;
    int columns = (int)program->columns;
    glp_prob *lp = glp_create_prob();
    glp_set_obj_dir(lp, GLP_MAX);
    if (rows > 0)
        glp_add_rows(lp, rows);
    glp_add_cols(lp, columns);
    for (int i = 0; i < rows; i++) {
        Range range = program->range[i];
        glp_set_row_bnds(lp, i + 1, ospo_glpk_range_type(range.low, range.high), range.low,
                         range.high);
        if (program->scale)
            glp_set_rii(lp, i + 1, program->scale[i]);
        if (basis && basis[i])
            glp_set_row_stat(lp, i + 1, basis[i]);
    }
    for (int j = 0; j < columns; j++) {
        Range range = program->range[rows + j];
        int start = program->start[j];
        glp_set_col_bnds(lp, j + 1, ospo_glpk_range_type(range.low, range.high), range.low,
                         range.high);
        glp_set_obj_coef(lp, j + 1, program->cost[j]);
        glp_set_mat_col(lp, j + 1, program->start[j + 1] - start, program->row + start,
                        program->entry + start);
        if (program->scale)
            glp_set_sjj(lp, j + 1, program->scale[rows + j]);
        if (program->integer && program->integer[j])
            glp_set_col_kind(lp, j + 1, GLP_IV);
        if (basis && basis[rows + j])
            glp_set_col_stat(lp, j + 1, basis[rows + j]);
    }
    if (program->scale_afresh)
        glp_scale_prob(lp, GLP_SF_GM | GLP_SF_EQ | GLP_SF_2N | GLP_SF_SKIP);
    return lp;
}

static Status scale_job(void *data, const char *printed, Error *error) {
    (void)printed, (void)error;
    const LinearProgram *program = data;
    LinearProgram unscaled = *program;
    unscaled.scale = NULL;
    unscaled.scale_afresh = true;
    glp_prob *lp = load(&unscaled, NULL);
    for (size_t i = 0; i < program->rows; i++)
        program->scale[i] = glp_get_rii(lp, (int)i + 1);
    for (size_t j = 0; j < program->columns; j++)
        program->scale[program->rows + j] = glp_get_sjj(lp, (int)j + 1);
    return STATUS_OK;
}

Status ospo_lp_choose_scales(LinearProgram *program, Error *error) {
    return ospo_glpk_run(scale_job, program, error);
}

/* Sets *code to GLPK's. The limit on pivots is met only by a run that cycles. */
static Status run_simplex(const Solve *solve, glp_prob *lp, glp_smcp *options, int *code,
                          Error *error) {
    size_t slices = 2 + 50 * (solve->program->rows + solve->program->columns) / SLICE;
    options->msg_lev = GLP_MSG_OFF;
    options->it_lim = SLICE;
    for (*code = GLP_EITLIM; *code == GLP_EITLIM && slices > 0; slices--) {
        TRY(ospo_check_stop(solve->context, error));
        *code = glp_simplex(lp, options);
    }
    return STATUS_OK;
}

/* Only an optimum is taken from the first attempt. The second starts cold, with GLPK's defaults. */
static Status solve_relaxation(const Solve *solve, glp_prob *lp, Error *error) {
    glp_smcp options;
    glp_init_smcp(&options);
    options.tol_bnd = TOLERANCE;
    options.tol_dj = solve->settings.tolerance > 0 ? solve->settings.tolerance : TOLERANCE;
    int code = 0;
    TRY(run_simplex(solve, lp, &options, &code, error));
    if (code != 0 || glp_get_status(lp) != GLP_OPT) {
        glp_init_smcp(&options);
        glp_adv_basis(lp, 0);
        TRY(run_simplex(solve, lp, &options, &code, error));
    }
    int status = glp_get_status(lp);
    if (code != 0 || (status != GLP_OPT && status != GLP_NOFEAS && status != GLP_UNBND))
        return ospo_glpk_broke_down(error);
    solve->solution->verdict = status == GLP_OPT     ? LP_OPTIMAL
                               : status == GLP_UNBND ? LP_UNBOUNDED
                                                     : LP_INFEASIBLE;
    return STATUS_OK;
}

/* Rounds the integer columns, and returns whether they were all whole already. */
static bool keep_relaxation(const Solve *solve, glp_prob *lp) {
    const LinearProgram *program = solve->program;
    LpSolution *solution = solve->solution;
    int rows = (int)program->rows;
    for (int i = 0; i < rows; i++) {
        solution->basis[i] = (uint8_t)glp_get_row_stat(lp, i + 1);
        if (solution->duals)
            solution->duals[i] = glp_get_row_dual(lp, i + 1);
    }
    bool whole = true;
    for (int j = 0; j < (int)program->columns; j++) {
        solution->basis[rows + j] = (uint8_t)glp_get_col_stat(lp, j + 1);
        double x = glp_get_col_prim(lp, j + 1);
        solution->x[j] = program->integer && program->integer[j] ? round(x) : x;
        whole &= fabs(solution->x[j] - x) <= TOLERANCE;
    }
    return whole;
}

/* GLPK calls back at least once in each node, and before it takes a point as its best. */
static void count_pivots(Solve *solve, glp_prob *lp) {
    const size_t made = (size_t)(glp_get_it_cnt(lp) - solve->pivots);
    solve->cycled |= solve->settings.pivots > 0 && made > solve->settings.pivots;
    solve->pivots = glp_get_it_cnt(lp);
}

static void heed_limits(glp_tree *tree, void *info) {
    Solve *solve = info;
    const atomic_bool *stop = solve->context->stop;
    int nodes = 0;
    glp_ios_tree_size(tree, NULL, NULL, &nodes);
    count_pivots(solve, glp_ios_get_prob(tree));
    if ((stop && atomic_load_explicit(stop, memory_order_relaxed)) || solve->cycled ||
        (solve->settings.nodes > 0 && nodes > solve->settings.nodes))
        glp_ios_terminate(tree);
}

/* Returns GLPK's code, which is GLP_ESTOP at either limit on work. */
static int branch_and_bound(Solve *solve, glp_prob *lp, int seconds) {
    glp_iocp options;
    glp_init_iocp(&options);
    options.msg_lev = GLP_MSG_OFF;
    options.tol_obj = TOLERANCE;
    options.tol_int = 100 * TOLERANCE;
    options.cb_func = heed_limits;
    options.cb_info = solve;
    if (seconds > 0)
        options.tm_lim = 1000 * seconds;
    solve->pivots = glp_get_it_cnt(lp);
    const int code = glp_intopt(lp, &options);
    count_pivots(solve, lp);
    return solve->cycled ? GLP_ESTOP : code;
}

static Status keep_integer_point(const Solve *solve, glp_prob *lp, int code, Error *error) {
    LpSolution *solution = solve->solution;
    if (code == GLP_ETMLIM)
        return FAIL(
            error, STATUS_BAD_INPUT,
            "GLPK's search for an integer point takes over %d seconds, and a trial needs thousands",
            solve->settings.seconds);
    if (code != 0 && code != GLP_ESTOP)
        return ospo_glpk_broke_down(error);
    const int status = glp_mip_status(lp);
    if (code != 0 || status != GLP_OPT)
        solution->verdict = code != 0 ? LP_WORK_LIMIT : LP_INFEASIBLE;
    if (status != GLP_OPT && status != GLP_FEAS)
        return STATUS_OK;
    for (int j = 0; j < (int)solve->program->columns; j++)
        solution->x[j] = glp_mip_col_val(lp, j + 1);
    return STATUS_OK;
}

static Status solve_job(void *data, const char *printed, Error *error) {
    (void)printed;
    Solve *solve = data;
    const size_t variables = solve->program->rows + solve->program->columns;
    const uint8_t *start =
        memcpy(glp_alloc(1 + (int)variables, 1), solve->solution->basis, variables);
    const LpSettings *limits = &solve->settings;
    for (int seconds = limits->pivots > 0 ? COUNT_AFTER_SECONDS : limits->seconds;;
         seconds = limits->seconds) {
        glp_prob *lp = load(solve->program, start);
        TRY(solve_relaxation(solve, lp, error));
        if (solve->solution->verdict != LP_OPTIMAL || keep_relaxation(solve, lp))
            return STATUS_OK;
        const int code = branch_and_bound(solve, lp, seconds);
        TRY(ospo_check_stop(solve->context, error));
        if (code != GLP_ETMLIM || seconds == limits->seconds)
            return keep_integer_point(solve, lp, code, error);
        glp_delete_prob(lp);
    }
}

Status ospo_glpk_solve(const Context *context, const LinearProgram *program, LpSettings settings,
                       LpSolution *solution, Error *error) {
    bool finite = true;
    for (size_t j = 0; j < program->columns; j++)
        finite &= isfinite(program->cost[j]) != 0;
    for (int at = 1; at <= program->start[program->columns]; at++)
        finite &= isfinite(program->entry[at]) != 0;
    if (!finite)
        return FAIL(error, STATUS_FAILED, "a coefficient of a linear program is not finite");
    Solve solve = {context, program, settings, .solution = solution};
    return ospo_glpk_run(solve_job, &solve, error);
}
