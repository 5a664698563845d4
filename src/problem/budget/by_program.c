/* Cutting planes on the region's own program, with a row for each face of the resource set.
 *
 * GLPK has tolerances, so an answer may still not fit. One of 0s and 1s is then removed by a
 * no-good cut, which loses nothing; for others the rows move inwards. A curved set gains a tangent
 * at each answer that lies outside it (outer approximation). */
#include "problem/budget/search.h"
#include "problem/lp/solver.h"

/* Counts and not times, so that a trial ends the same way on every machine. Only a node that cycles
 * takes so many pivots. */
enum { NODES_MOST = 5000, SOLVES_MOST = 64, EXCLUSIONS_MOST = 32 };
enum { PIVOTS_LEAST = 4000, PIVOTS_PER_VARIABLE = 50 };

/* This turns a hang into an error. */
enum { SECONDS_MOST = 600 };

/* GLPK can cycle on a slope below this share of the row's largest. For 0s and 1s the row is
 * relaxed to do without it. */
static const double FAINT = 1e-6;

/* As shares of a row's largest slope: rounding in an answer, and how far a tangent moves inwards,
 * which grows by DEEPER with each solve. */
static const double NOISE = 1e-13, DEPTH = 1e-8, DEEPER = 1.25;

typedef struct {
    double *slopes;      /* [items] */
    double size;         /* of the largest, or 1 */
    double room, margin; /* the row is slopes'w <= room - margin */
    double floor;        /* but it never goes below this */
} Cut;

typedef struct {
    BudgetedOracle *oracle;
    Arena arena;
    Cut *cuts;
    size_t count;
    bool binary, whole; /* every item is 0 or 1; some item is a whole number */
} CuttingPlanes;

static Range range_of(const BudgetedOracle *oracle, size_t item) {
    const LinearProgram *region = &oracle->model.program;
    return oracle->allowed[item] ? region->range[region->rows + oracle->model.column[item]]
                                 : (Range){0, 0};
}

/* Adds a row with oracle->slopes, unless no decision can break it. */
static Status add_cut(CuttingPlanes *self, HalfSpace half, double depth, Error *error) {
    const BudgetedOracle *oracle = self->oracle;
    const size_t items = oracle->problem->items;
    Range reach = {0, 0};
    double size = 0;
    for (size_t j = 0; j < items; j++) {
        const Range range = range_of(oracle, j);
        const double slope = oracle->slopes[j] = oracle->allowed[j] ? oracle->slopes[j] : 0;
        if (slope == 0)
            continue;
        reach.low += slope * (slope > 0 ? range.low : range.high);
        reach.high += slope * (slope > 0 ? range.high : range.low);
        size = fmax(size, fabs(slope));
    }
    if (reach.high <= half.room)
        return STATUS_OK;
    for (size_t j = 0; j < items; j++) {
        if (self->binary && fabs(oracle->slopes[j]) < FAINT * size) {
            half.room -= fmin(oracle->slopes[j], 0);
            oracle->slopes[j] = 0;
        }
    }
    double *slopes = NEW(&self->arena, double, items);
    TRY(ospo_arena_check(&self->arena, error));
    const double margin = depth > 0 ? depth * size : self->whole ? -half.rounding : 0;
    self->cuts[self->count++] =
        (Cut){memcpy(slopes, oracle->slopes, items * sizeof *slopes), size > 0 ? size : 1,
              half.room, margin, reach.low <= half.room + half.rounding ? reach.low : -INFINITY};
    return STATUS_OK;
}

static Status add_tangent(CuttingPlanes *self, double depth, Error *error) {
    BudgetedOracle *oracle = self->oracle;
    ResourceSet *set = oracle->problem->budget;
    Face face;
    TRY(ospo_budgeted_outward(oracle, &face, error));
    TRY(set->ops->support(set, face.ray, oracle->average, oracle->nearest, error));
    const double offset = ospo_face_dot(face, oracle->nearest);
    return add_cut(self, ospo_budgeted_half_space(oracle, face, offset), depth, error);
}

/* Cuts off oracle->tried, and no other decision of 0s and 1s. */
static Status add_no_good_cut(CuttingPlanes *self, Error *error) {
    BudgetedOracle *oracle = self->oracle;
    HalfSpace half = {-1, 0};
    for (size_t j = 0; j < oracle->problem->items; j++) {
        oracle->slopes[j] = 2 * oracle->tried[j] - 1;
        half.room += oracle->tried[j];
    }
    return add_cut(self, half, 0, error);
}

/* Moves in the rows that oracle->tried reaches. */
static void move_cuts_inwards(CuttingPlanes *self) {
    for (Cut *cut = self->cuts; cut < self->cuts + self->count; cut++) {
        const double noise = NOISE * (cut->size + fabs(cut->room));
        const double excess =
            ospo_dot(cut->slopes, self->oracle->tried, self->oracle->problem->items) - cut->room;
        if (excess > -noise)
            cut->margin = fmax(4 * cut->margin, noise + 2 * fabs(excess));
    }
}

/* Where the rows have no room to move in, GLPK may have missed a faint slope. Fixes the items that
 * have one at 0, and moves the rows back. Returns whether there are any. */
static bool drop_faint_items(CuttingPlanes *self) {
    uint8_t *allowed = self->oracle->allowed;
    bool dropped = false;
    for (Cut *cut = self->cuts; cut < self->cuts + self->count; cut++) {
        if (cut->margin <= 0)
            continue;
        cut->margin = 0;
        for (size_t j = 0; j < self->oracle->problem->items; j++) {
            if (allowed[j] && cut->slopes[j] != 0 && fabs(cut->slopes[j]) < FAINT * cut->size) {
                allowed[j] = false;
                dropped = true;
            }
        }
    }
    return dropped;
}

/* The column of an item gets the round's cost and range, and its slope in each cut. */
static void finish_item_column(const CuttingPlanes *self, size_t item, LinearProgram *program) {
    const BudgetedOracle *oracle = self->oracle;
    const size_t column = program->columns - 1, first_cut = program->rows - self->count;
    program->range[program->rows + column] = range_of(oracle, item);
    program->cost[column] = oracle->allowed[item] ? oracle->round.cost[item] : 0;
    for (size_t i = 0; i < self->count; i++)
        ospo_program_add_entry(program, first_cut + i,
                               self->cuts[i].slopes[item] / self->cuts[i].size);
}

static Status assemble(const CuttingPlanes *self, Arena *arena, LinearProgram *program,
                       Error *error) {
    const LpModel *model = &self->oracle->model;
    const LinearProgram *region = &model->program;
    const ProgramRoom room = {region->rows + self->count, region->columns,
                              (size_t)region->start[region->columns] + model->items,
                              region->scale != NULL};
    size_t *item_of = NEW(arena, size_t, region->columns); /* from 1; 0 for none */
    TRY(ospo_program_create(arena, room, program, error));
    ospo_program_copy_rows(program, region, 0);
    for (size_t i = 0; i < self->count; i++) {
        const Cut *cut = &self->cuts[i];
        program->range[region->rows + i] =
            (Range){-INFINITY, fmax(cut->room - cut->margin, cut->floor) / cut->size};
    }
    for (size_t item = 0; item < model->items; item++)
        item_of[model->column[item]] = 1 + item;
    for (size_t j = 0; j < region->columns; j++) {
        ospo_program_copy_column(program, region, j, 0);
        if (item_of[j])
            finish_item_column(self, item_of[j] - 1, program);
    }
    ospo_program_normalise_costs(program);
    return ospo_arena_check(arena, error);
}

/* Sets oracle->tried, unless the program is infeasible. */
static Status solve(const CuttingPlanes *self, LpVerdict *verdict, Error *error) {
    BudgetedOracle *oracle = self->oracle;
    SCOPED Arena arena = {.limit = self->arena.limit};
    const Context context = {&arena, oracle->context->kernels, oracle->context->stop};
    const bool from_file = oracle->problem->region->most == 0; /* and so it may have a big M */
    LinearProgram program;
    LpSolver solver;
    TRY(assemble(self, &arena, &program, error));
    const LpSettings settings = {from_file ? LP_VERIFIED : LP_DIRECT, .nodes = NODES_MOST,
                                 .pivots = PIVOTS_LEAST +
                                           PIVOTS_PER_VARIABLE * (program.rows + program.columns),
                                 .seconds = SECONDS_MOST};
    TRY(ospo_lp_solver_create(&context, &program, settings, &solver, error));
    TRY(ospo_lp_solve(&solver, NULL, error));
    *verdict = solver.solution.verdict;
    for (size_t j = 0; j < oracle->model.items; j++) {
        const Range range = range_of(oracle, j);
        const double x = solver.solution.x[oracle->model.column[j]];
        const bool is_noise = fabs(x) < NOISE * fmin(1, range.high - range.low);
        oracle->tried[j] = ospo_clamp(is_noise ? 0 : x, range.low, range.high) + 0.0;
    }
    return STATUS_OK;
}

static Status add_first_cuts(CuttingPlanes *self, Error *error) {
    BudgetedOracle *oracle = self->oracle;
    const ResourceSet *set = oracle->problem->budget;
    self->cuts = NEW(&self->arena, Cut, set->ray_count + 2 * (size_t)SOLVES_MOST + 1);
    TRY(ospo_arena_check(&self->arena, error));
    for (size_t j = 0; j < oracle->model.items; j++) {
        const Range range = range_of(oracle, j);
        const bool whole = oracle->model.program.integer[oracle->model.column[j]];
        self->whole |= whole;
        self->binary &= !oracle->allowed[j] || (whole && range.low >= 0 && range.high <= 1);
    }
    if (!set->offsets)
        return ospo_budgeted_fits(oracle, oracle->tried) ? STATUS_OK : add_tangent(self, 0, error);
    for (size_t i = 0; i < set->ray_count; i++)
        TRY(add_cut(self, ospo_budgeted_half_space(oracle, ospo_face(set, i), set->offsets[i]), 0,
                    error));
    return STATUS_OK;
}

static Status search(CuttingPlanes *self, bool *settled, Error *error) {
    BudgetedOracle *oracle = self->oracle;
    bool exact = true;
    TRY(add_first_cuts(self, error));
    for (int solves = 0; solves < SOLVES_MOST; solves++) {
        LpVerdict verdict = LP_INFEASIBLE;
        TRY(solve(self, &verdict, error));
        if (verdict == LP_INFEASIBLE && drop_faint_items(self))
            continue;
        if (verdict == LP_INFEASIBLE) {
            *settled = exact;
            return STATUS_OK;
        }
        bool good = false;
        TRY(ospo_budgeted_try(oracle, &good, error));
        *settled = good && verdict == LP_OPTIMAL;
        if (good || verdict != LP_OPTIMAL)
            return STATUS_OK;
        exact = self->binary && solves < EXCLUSIONS_MOST;
        if (exact)
            TRY(add_no_good_cut(self, error));
        else
            move_cuts_inwards(self);
        if (!oracle->problem->budget->offsets)
            TRY(add_tangent(self, exact ? 0 : DEPTH * pow(DEEPER, solves), error));
    }
    return STATUS_OK;
}

/* A failure of GLPK leaves the round unsettled, and the trial alive. */
Status ospo_budgeted_by_program(BudgetedOracle *oracle, bool *settled, Error *error) {
    CuttingPlanes self = {oracle, {.limit = oracle->context->arena->limit}, .binary = true};
    *settled = false;
    const Status status = search(&self, settled, error);
    ospo_arena_free(&self.arena);
    return status == STATUS_FAILED ? STATUS_OK : status;
}
