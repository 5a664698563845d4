/* The region of a linear or mixed-integer program. Each solve starts from the last one's basis, or
 * from a hint's: on a kept tableau where that gives a proved answer, and otherwise in GLPK. */
#include <math.h>
#include <string.h>

#include "problem/kinds.h"
#include "problem/lp/solver.h"
#include "problem/readers/region_file.h"
#include "problem/regions/lp_model.h"
#include "problem/vector.h"

typedef struct {
    Region region;
    LpModel model;
    LinearProgram program; /* with ranges and costs of its own */
    uint8_t *basis;        /* [rows + columns]: that of the last optimum */
    LpSolver solver;
    size_t point_size; /* in a hint */
} Lp;

/* How far a checked decision may be from its bounds, or from a whole number: GLPK's default. */
static const double SLACK = 1e-7;

/* An absent item is fixed at 0. False if its bounds rule that out. */
static bool set_costs(Lp *lp, const double *cost) {
    LinearProgram *program = &lp->program;
    memcpy(program->cost, lp->model.program.cost, program->columns * sizeof *cost);
    for (size_t item = 0; item < lp->model.items; item++) {
        size_t j = lp->model.column[item];
        Range range = lp->model.program.range[program->rows + j];
        bool absent = cost[item] == -INFINITY;
        if (absent && (range.low > 0 || range.high < 0))
            return false;
        program->range[program->rows + j] = absent ? (Range){0, 0} : range;
        program->cost[j] = absent ? 0 : cost[item];
    }
    return true;
}

/* A hint has the last point, where columns are integers, and then the last basis. */
static Status optimise_from_hint(Lp *lp, Error *error) {
    const size_t variables = lp->program.rows + lp->program.columns;
    void *point = lp->region.hint;
    uint8_t *basis = point ? (uint8_t *)point + lp->point_size : NULL;
    const bool filled = basis && basis[0] != 0;
    const LpHint hint = {.other_basis = filled, .point = filled && lp->point_size ? point : NULL};
    memcpy(lp->solver.solution.basis, filled ? basis : lp->basis, variables);
    TRY(ospo_lp_solve(&lp->solver, &hint, error));
    if (lp->solver.solution.verdict != LP_OPTIMAL)
        return STATUS_OK;
    memcpy(lp->basis, lp->solver.solution.basis, variables);
    if (point) {
        memcpy(point, lp->solver.solution.x, lp->point_size);
        memcpy(basis, lp->basis, variables);
    }
    return STATUS_OK;
}

static Status solve(Region *region, const double *cost, double *decision, double *extra,
                    Error *error) {
    Lp *lp = (Lp *)region;
    size_t rows = lp->program.rows;
    size_t columns = lp->program.columns;
    LpSolution *solution = &lp->solver.solution;
    solution->verdict = LP_INFEASIBLE;
    if (set_costs(lp, cost))
        TRY(optimise_from_hint(lp, error));
    if (solution->verdict != LP_OPTIMAL)
        return FAIL(error, STATUS_FAILED, "%s",
                    solution->verdict == LP_INFEASIBLE
                        ? "the region has no point without the items absent from this round"
                        : "GLPK finds the region unbounded; its coefficients may be badly scaled");
    for (size_t item = 0; item < region->items; item++) {
        size_t j = lp->model.column[item];
        Range range = lp->program.range[rows + j];
        decision[item] = ospo_clamp(solution->x[j], range.low, range.high) + 0.0; /* never -0 */
    }
    if (region->has_extra)
        *extra = ospo_dot(lp->model.program.cost, solution->x, columns);
    return STATUS_OK;
}

static Status fix_item(Lp *lp, size_t item, double value, Error *error) {
    const size_t j = lp->model.column[item], at = lp->program.rows + j;
    const Range range = lp->model.program.range[at];
    const double nearest =
        ospo_clamp(lp->program.integer[j] ? round(value) : value, range.low, range.high);
    if (fabs(value - nearest) > SLACK * (1 + fabs(nearest)))
        return FAIL(error, STATUS_BAD_INPUT, "%s is %.17g, and must be a %snumber from %g to %g",
                    lp->region.names[item], value, lp->program.integer[j] ? "whole " : "",
                    range.low, range.high);
    lp->program.range[at] = (Range){nearest, nearest};
    return STATUS_OK;
}

/* Solves for the other columns with the items fixed, and keeps no basis. */
static Status check(Region *region, const double *decision, const uint8_t *present, double *extra,
                    Error *error) {
    (void)present;
    Lp *lp = (Lp *)region;
    LinearProgram *program = &lp->program;
    for (size_t item = 0; item < region->items; item++)
        TRY(fix_item(lp, item, decision[item], error));
    memcpy(program->cost, lp->model.program.cost, program->columns * sizeof *program->cost);
    memcpy(lp->solver.solution.basis, lp->basis, program->rows + program->columns);
    TRY(ospo_lp_solve(&lp->solver, &(LpHint){.aside = true}, error));
    if (lp->solver.solution.verdict != LP_OPTIMAL)
        return FAIL(error, STATUS_BAD_INPUT, "it breaks a constraint of the linear program");
    *extra = ospo_dot(lp->model.program.cost, lp->solver.solution.x, program->columns);
    return STATUS_OK;
}

static Status describe(const Region *region, Arena *arena, LpModel *model, Error *error) {
    (void)arena, (void)error;
    *model = ((const Lp *)region)->model;
    return STATUS_OK;
}

/* GLPK checks the rest itself, and its refusal is a failed solve. */
bool ospo_lp_is_sound(Blob file) {
    LpSizes sizes;
    Carver measured = {0};
    if (!file.bytes || !ospo_take_sizes(file, &sizes, sizeof sizes / sizeof(size_t)))
        return false;
    ospo_lp_model(&measured, sizes);
    if (measured.size != file.size || sizes.items == 0)
        return false;
    const LpModel model = ospo_lp_model(&(Carver){(char *)file.bytes, 0}, sizes);
    const int *start = model.program.start;
    bool sound = start[0] == 0 && (size_t)start[sizes.columns] == sizes.entries;
    for (size_t j = 0; j < sizes.columns; j++)
        sound &= start[j] <= start[j + 1];
    for (size_t at = 0; at < sizes.rows + sizes.columns; at++)
        sound &= model.program.range[at].low <= model.program.range[at].high &&
                 isfinite(model.program.scale[at]);
    for (size_t item = 0; item < sizes.items; item++)
        sound &= model.column[item] < sizes.columns;
    return sound && ospo_has_names(model.names, sizes.name_bytes, sizes.columns);
}

Status ospo_lp_create(const Context *context, const ProblemSettings *settings,
                      const ProblemInputs *inputs, Region **region, Error *error) {
    static const RegionOps ops = {solve, check, NULL, describe};
    (void)settings;
    Arena *arena = context->arena;
    LpSizes sizes;
    memcpy(&sizes, inputs->file.bytes, sizeof sizes);
    LpModel model = ospo_lp_model(&(Carver){(char *)inputs->file.bytes, 0}, sizes);
    size_t variables = sizes.rows + sizes.columns;
    const char *const *column_names = ospo_split_names(arena, model.names, sizes.columns);
    const char **names = NEW(arena, const char *, sizes.items);
    Lp *lp = NEW(arena, Lp, 1);
    Lp made = {
        .region = {.ops = &ops, .context = context, .items = sizes.items, .names = names},
        .model = model,
        .program = model.program,
        .basis = NEW_STATE(arena, "region.basis", uint8_t, variables),
    };
    made.program.range = NEW(arena, Range, variables);
    made.program.cost = NEW(arena, double, sizes.columns);
    TRY(ospo_arena_check(arena, error));
    memcpy(made.program.range, model.program.range, variables * sizeof(Range));
    for (size_t item = 0; item < sizes.items; item++)
        names[item] = column_names[model.column[item]];
    for (size_t j = 0; j < sizes.columns; j++)
        made.region.has_extra |= model.program.cost[j] != 0;
    *lp = made;
    *region = &lp->region;
    TRY(ospo_lp_solver_create(context, &lp->program, (LpSettings){.method = LP_REPEATED},
                              &lp->solver, error));
    if (lp->solver.warm && memchr(model.program.integer, 1, sizes.columns))
        lp->point_size = sizes.columns * sizeof(double);
    lp->region.hint_size = lp->point_size + (variables + 7) / 8 * 8;
    lp->region.hard_to_guess = true;
    return STATUS_OK;
}
