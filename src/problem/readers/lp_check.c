/* Makes sure that a linear program's oracle has an answer for every cost. */
#include <math.h>
#include <string.h>

#include "problem/lp/solver.h"
#include "problem/readers/region_file.h"
#include "problem/regions/lp_model.h"

/* This turns a hang into a refusal. Nothing that the search finds is kept. */
enum { SEARCH_SECONDS = 60 };

typedef struct {
    const LpModel *model;
    const char *const *names;
    LinearProgram program; /* with costs of its own */
    LpSolver solver;
} Check;

static Status check_ranges(const Check *check, Error *error) {
    const LinearProgram *program = &check->program;
    for (size_t at = 0; at < program->rows + program->columns; at++) {
        Range range = program->range[at];
        if (range.low <= range.high && range.low < INFINITY && range.high > -INFINITY)
            continue;
        return FAIL(error, STATUS_BAD_INPUT,
                    "the region is infeasible: %s would be at least %g and at most %g",
                    at < program->rows ? "a row" : check->names[at - program->rows], range.low,
                    range.high);
    }
    return STATUS_OK;
}

static Status check_feasible(Check *check, Error *error) {
    TRY(ospo_lp_solve(&check->solver, NULL, error));
    if (check->solver.solution.verdict != LP_OPTIMAL)
        return FAIL(error, STATUS_BAD_INPUT,
                    "the region is infeasible: no %spoint meets all of its constraints",
                    check->program.integer ? "integer " : "");
    return STATUS_OK;
}

static Range item_range(const Check *check, size_t item) {
    return check->program.range[check->program.rows + check->model->column[item]];
}

/* Looks for an item from `first` to `end` that has no limit in the direction (1 or -1). Items that
 * have a bound on the other side are bounded together if their sum is, so that one solve settles
 * many; a free item needs its own. */
static Status check_items(Check *check, size_t first, size_t end, int direction, Error *error) {
    memset(check->program.cost, 0, check->program.columns * sizeof *check->program.cost);
    size_t open = 0;
    bool any_free = false;
    for (size_t item = first; item < end; item++) {
        Range range = item_range(check, item);
        if (isfinite(direction > 0 ? range.high : range.low))
            continue;
        check->program.cost[check->model->column[item]] = direction;
        any_free |= !isfinite(range.low) && !isfinite(range.high);
        open++;
    }
    if (open == 0)
        return STATUS_OK;
    if (open == 1 || !any_free) {
        TRY(ospo_lp_solve(&check->solver, NULL, error));
        if (check->solver.solution.verdict == LP_OPTIMAL)
            return STATUS_OK;
    }
    if (end - first == 1)
        return FAIL(error, STATUS_BAD_INPUT,
                    "the region is unbounded: nothing limits the decision %s from %s; bound it, or "
                    "leave it out of problem.decisions",
                    check->names[check->model->column[first]], direction > 0 ? "above" : "below");
    size_t middle = first + (end - first) / 2;
    TRY(check_items(check, first, middle, direction, error));
    return check_items(check, middle, end, direction, error);
}

Status ospo_lp_check(const LpModel *model, Arena *scratch, Error *error) {
    size_t columns = model->program.columns;
    const Context context = {.arena = scratch};
    const LpSettings settings = {LP_VERIFIED, .seconds = SEARCH_SECONDS};
    Check check = {
        .model = model,
        .names = ospo_split_names(scratch, model->names, columns),
        .program = model->program,
    };
    check.program.cost = NEW(scratch, double, columns);
    TRY(ospo_arena_check(scratch, error));
    TRY(check_ranges(&check, error));
    TRY(ospo_lp_solver_create(&context, &check.program, settings, &check.solver, error));
    /* An integer region that has a point is bounded wherever its relaxation is. */
    check.program.integer = NULL;
    TRY(check_feasible(&check, error));
    TRY(check_items(&check, 0, model->items, 1, error));
    TRY(check_items(&check, 0, model->items, -1, error));
    memcpy(check.program.cost, model->program.cost, columns * sizeof *check.program.cost);
    TRY(ospo_lp_solve(&check.solver, NULL, error));
    if (check.solver.solution.verdict != LP_OPTIMAL)
        return FAIL(error, STATUS_BAD_INPUT,
                    "the objective is unbounded in the columns outside problem.decisions");
    memset(check.program.cost, 0, columns * sizeof *check.program.cost);
    check.program.integer = model->program.integer;
    return check_feasible(&check, error);
}
