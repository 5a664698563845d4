/* Rows, with their duals in brackets:
 *
 *     link     plans' consumption - v - sold + bought = 0    per resource [price]
 *     groups   the weights of a group's plans = its share    per group
 *     faces    ray'v <= offset                               per face of the set
 *     hulls    v - a mixture of points = 0                   per resource [theta or lambda]
 *              the weights of those points = 1               per resource
 *     curve    the shares of a curved set's points <= 1
 *
 * A curved set has one hull, and a utility that is not linear another. That of max_min needs no
 * points: it is a cone, spanned by its level and its outermost slopes. */
#include "problem/offline/master_program.h"

#include "problem/lp/solver.h"
#include "problem/vector.h"

/* A column that has been out of the basis for this many solves is dropped. */
enum { IDLE_MOST = 8 };

/* The plans' coefficients, at most. A dense master of this size takes hours to solve. */
enum { PLAN_ENTRIES_MOST = 1 << 23 };

/* The column of a hull's point has no more coefficients than this. */
enum { POINT_ENTRIES = 3 };

/* Smaller coefficients are rounding error, and would only harm the pivoting. */
static const double NEGLIGIBLE = 1e-14;

struct Master {
    const Problem *problem;
    Units units;
    const Groups *groups;
    size_t faces;
    size_t face_row, set_row, curve_row, utility_row; /* the first of each; 0 for none */
    size_t lasting;                                   /* the columns that are never dropped */
    size_t pass_columns, pass_entries;                /* the most that one pass adds */
    bool solved;
    LinearProgram program;
    LpSolver solver;
    double *face_norms; /* [faces] */
    uint8_t *idle;      /* [columns] */
    bool *is_plan;      /* [columns] */
};

static bool has_utility_points(const Master *master) {
    return master->utility_row && !master->problem->utility->corners;
}

static void add_column(Master *master, double cost, bool is_plan) {
    LinearProgram *lp = &master->program;
    master->solver.solution.basis[lp->rows + lp->columns] = 0;
    master->idle[lp->columns] = 0;
    master->is_plan[lp->columns] = is_plan;
    ospo_program_add_column(lp, cost / master->units.reward, (Range){0, INFINITY}, false);
}

static void add_entry(Master *master, size_t row, double entry) {
    ospo_program_add_entry(&master->program, row, fabs(entry) < NEGLIGIBLE ? 0 : entry);
}

/* Drops the last column unless its reduced cost is positive, which that of a repeated one is not.
 */
static void price_out(Master *master) {
    LinearProgram *lp = &master->program;
    const size_t last = lp->columns - 1;
    double gain = lp->cost[last];
    for (int at = lp->start[last] + 1; at <= lp->start[last + 1]; at++)
        gain -= lp->entry[at] * master->solver.solution.duals[lp->row[at] - 1];
    if (master->solved && gain <= master->solver.settings.tolerance / 10)
        lp->columns = last;
}

static void add_lone(Master *master, double cost, size_t row, double entry) {
    add_column(master, cost, false);
    add_entry(master, row, entry);
}

static void add_consumption_column(Master *master, size_t k) {
    const Problem *problem = master->problem;
    LinearProgram *lp = &master->program;
    double unit = master->units.consumption[k];
    add_column(master, master->utility_row ? 0 : -problem->utility->low[k] * unit, false);
    lp->range[lp->rows + lp->columns - 1].low = -INFINITY;
    add_entry(master, k, -1);
    for (size_t i = 0; i < master->faces; i++) {
        const Face face = ospo_face(problem->set, i);
        if (face.first <= k && k < face.end)
            add_entry(master, master->face_row + i, face.ray[k] * unit / master->face_norms[i]);
    }
    if (master->set_row)
        add_entry(master, master->set_row + k, 1);
    if (master->utility_row)
        add_entry(master, master->utility_row + k, 1);
}

/* The level t of max_min, in the unit of reward, takes t / y_k of each resource. */
static void add_level_column(Master *master) {
    const Utility *utility = master->problem->utility;
    LinearProgram *lp = &master->program;
    add_column(master, master->units.reward, false);
    lp->range[lp->rows + lp->columns - 1].low = -INFINITY;
    for (size_t k = 0; k < utility->resources; k++)
        if (utility->corners[k] != 0)
            add_entry(master, master->utility_row + k,
                      master->units.reward / (utility->corners[k] * master->units.consumption[k]));
}

/* Columns 2k and 2k + 1 trade resource k. Then come v, and the utility's outermost slopes. */
static void add_lasting_columns(Master *master) {
    const Utility *utility = master->problem->utility;
    size_t m = utility->resources;
    for (size_t j = 0; j < 2 * m; j++)
        add_lone(master, 0, j / 2, j % 2 ? 1 : -1);
    for (size_t k = 0; k < m; k++)
        add_consumption_column(master, k);
    if (master->utility_row && !utility->steep)
        for (size_t k = 0; k < m; k++) {
            double unit = master->units.consumption[k];
            add_lone(master, -utility->high[k] * unit, master->utility_row + k, -1);
            add_lone(master, utility->low[k] * unit, master->utility_row + k, 1);
        }
    if (utility->corners)
        add_level_column(master);
    master->lasting = master->program.columns;
}

static void set_ranges(Master *master) {
    const ResourceSet *set = master->problem->set;
    size_t m = set->resources;
    Range *range = master->program.range;
    const bool may_be_void = master->groups->single && master->problem->hard;
    for (size_t g = 0; g < master->groups->count; g++) {
        const double share = ospo_group_share(master->groups, g);
        range[m + g] = (Range){may_be_void ? -INFINITY : share, share};
    }
    for (size_t i = 0; i < master->faces; i++) {
        const Face face = ospo_face(set, i);
        master->face_norms[i] = 0;
        for (size_t k = face.first; k < face.end; k++)
            master->face_norms[i] += fabs(face.ray[k]) * master->units.consumption[k];
        range[master->face_row + i] = (Range){-INFINITY, set->offsets[i] / master->face_norms[i]};
    }
    for (size_t k = 0; k < m; k++) {
        if (master->set_row)
            range[master->set_row + m + k] = (Range){1, 1};
        if (has_utility_points(master))
            range[master->utility_row + m + k] = (Range){1, 1};
    }
    if (master->curve_row)
        range[master->curve_row] = (Range){-INFINITY, 1};
}

/* Returns how many there are. */
static size_t number_rows(Master *master) {
    const ResourceSet *set = master->problem->set;
    const Utility *utility = master->problem->utility;
    size_t m = set->resources;
    size_t rows = master->face_row = m + master->groups->count;
    if (set->offsets) {
        master->faces = set->ray_count;
        rows += set->ray_count;
    } else {
        master->set_row = rows;
        master->curve_row = rows + 2 * m;
        rows += 2 * m + 1;
    }
    if (ospo_utility_is_linear(utility))
        return rows;
    master->utility_row = rows;
    return rows + (has_utility_points(master) ? 2 * m : m);
}

/* An optimum has a plan for each group, and at most one more for each resource. There is room for
 * those, and for plans that wait their turn. */
static size_t room_for_entries(const Master *master, size_t columns) {
    const ResourceSet *set = master->problem->set;
    const Groups *groups = master->groups;
    const size_t waiting = 2 * IDLE_MOST * IDLE_MOST;
    const size_t plans = 2 * set->resources + 4 * groups->count + waiting;
    const size_t of_plans = plans * (1 + groups->longest);
    const size_t of_faces = master->faces * (set->axes ? 1 : set->resources);
    const bool has_hulls = master->set_row || master->utility_row;
    const size_t others = POINT_ENTRIES * (has_hulls ? columns : set->resources);
    return of_faces + others + master->pass_entries +
           (of_plans < PLAN_ENTRIES_MOST ? of_plans : PLAN_ENTRIES_MOST);
}

Status ospo_master_create(const Groups *groups, Master **made, Error *error) {
    Arena *arena = groups->context->arena;
    Master *master = *made = NEW(arena, Master, 1);
    TRY(ospo_arena_check(arena, error));
    const size_t m = groups->problem->resources;
    *master =
        (Master){.problem = groups->problem,
                 .groups = groups,
                 .pass_columns = groups->count + 2 * m,
                 .pass_entries = groups->count * (1 + groups->longest) + 2 * m * POINT_ENTRIES};
    const size_t rows = number_rows(master);
    const size_t columns = 5 * m + rows + 2 * master->pass_columns * IDLE_MOST;
    const ProgramRoom room = {rows, columns, .entries = room_for_entries(master, columns)};
    TRY(ospo_program_create(arena, room, &master->program, error));
    /* Each hull and each group may leave this much of the objective on the table. */
    const LpSettings settings = {LP_DIRECT, .tolerance = 1e-9 / (double)(1 + m)};
    TRY(ospo_lp_solver_create(groups->context, &master->program, settings, &master->solver, error));
    master->face_norms = NEW(arena, double, master->faces);
    master->idle = NEW(arena, uint8_t, columns);
    master->is_plan = NEW(arena, bool, columns);
    return ospo_arena_check(arena, error);
}

size_t ospo_master_solve_bytes(const Master *master) {
    return ospo_lp_solve_bytes(master->program.room);
}

static void drop_idle(Master *master, int idle_most) {
    LinearProgram *lp = &master->program;
    uint8_t *basis = master->solver.solution.basis + lp->rows;
    size_t kept = master->lasting;
    int from = lp->start[kept];
    for (size_t j = kept; j < lp->columns; j++) {
        int end = lp->start[j + 1];
        if (master->idle[j] < idle_most) {
            size_t count = (size_t)(end - from);
            int to = lp->start[kept];
            memmove(lp->row + to + 1, lp->row + from + 1, count * sizeof *lp->row);
            memmove(lp->entry + to + 1, lp->entry + from + 1, count * sizeof *lp->entry);
            lp->cost[kept] = lp->cost[j];
            basis[kept] = basis[j];
            master->idle[kept] = master->idle[j];
            master->is_plan[kept] = master->is_plan[j];
            lp->start[++kept] = to + end - from;
        }
        from = end;
    }
    lp->columns = kept;
}

static void add_point(Master *master, double cost, size_t hull_row, size_t k, double point) {
    add_column(master, cost, false);
    add_entry(master, hull_row + k, -point / master->units.consumption[k]);
    add_entry(master, hull_row + master->problem->resources + k, 1);
}

static void add_plan(Master *master, size_t g) {
    const GroupPlan *plan = &master->groups->each[g].plan;
    add_column(master, plan->reward, true);
    for (size_t at = 0; at < plan->count; at++) {
        const ResourceUse use = plan->uses[at];
        add_entry(master, use.resource, use.amount / master->units.consumption[use.resource]);
    }
    add_entry(master, master->problem->resources + g, 1);
}

static void add_pass(Master *master, const DualPoint *dual) {
    const ResourceSet *set = master->problem->set;
    const Utility *utility = master->problem->utility;
    size_t m = set->resources;
    for (size_t g = 0; g < master->groups->count; g++) {
        add_plan(master, g);
        price_out(master);
    }
    if (master->set_row)
        for (size_t k = 0; k < m; k++) {
            add_point(master, 0, master->set_row, k, dual->set_point[k]);
            add_entry(master, master->curve_row, set->ops->share(set, k, dual->set_point[k]));
            price_out(master);
        }
    if (has_utility_points(master))
        for (size_t k = 0; k < m; k++) {
            double point = dual->utility_point[k];
            add_point(master, utility->ops->term(utility, k, point), master->utility_row, k, point);
            price_out(master);
        }
}

void ospo_master_start(Master *master, Units units, const DualPoint *dual) {
    master->units = units;
    master->solved = false;
    master->program.columns = 0;
    master->program.scale_afresh = units.uneven;
    memset(master->solver.solution.basis, 0, master->program.rows);
    set_ranges(master);
    add_lasting_columns(master);
    add_pass(master, dual);
    /* Every optimal basis has v, which would otherwise take a pivot for each resource. */
    const size_t m = master->problem->resources;
    for (size_t k = 0; master->groups->single && k < m; k++)
        ospo_lp_exchange(&master->solver, k, 2 * m + k);
}

static bool has_room_for_a_pass(const Master *master) {
    const LinearProgram *lp = &master->program;
    return lp->columns + master->pass_columns <= lp->room.columns &&
           (size_t)lp->start[lp->columns] + master->pass_entries <= lp->room.entries;
}

Status ospo_master_add(Master *master, const DualPoint *dual, bool *added, Error *error) {
    int idle_most = IDLE_MOST;
    do {
        if (idle_most == 0)
            return FAIL(error, STATUS_FAILED, "the master program is full");
        drop_idle(master, idle_most--);
    } while (!has_room_for_a_pass(master));
    const size_t before = master->program.columns;
    add_pass(master, dual);
    *added = master->program.columns > before;
    return STATUS_OK;
}

static void read_mixture(Master *master, Mixture *mixture) {
    const LinearProgram *lp = &master->program;
    const Utility *utility = master->problem->utility;
    const double *x = master->solver.solution.x;
    size_t m = utility->resources;
    double *v = memset(mixture->consumption, 0, m * sizeof *v);
    double constant = master->utility_row ? 0 : utility->ops->value(utility, v);
    *mixture = (Mixture){
        .value = constant + master->units.reward * ospo_dot(lp->cost, x, lp->columns),
        .consumption = v,
    };
    for (size_t j = 0; j < 2 * m; j++)
        mixture->trades |= x[j] > 1e-10;
    for (size_t j = master->lasting; j < lp->columns; j++) {
        bool basic = ospo_lp_is_basic(master->solver.solution.basis[lp->rows + j]);
        master->idle[j] = basic ? 0 : master->idle[j] + 1;
        if (!basic || !master->is_plan[j])
            continue;
        mixture->reward += x[j] * lp->cost[j] * master->units.reward;
        for (int at = lp->start[j] + 1; at < lp->start[j + 1]; at++) {
            int k = lp->row[at] - 1;
            v[k] += x[j] * lp->entry[at] * master->units.consumption[k];
        }
    }
}

/* Rounding may leave a dual just outside its domain, where the conjugate is infinite. */
static void read_duals(const Master *master, DualPoint *dual) {
    const ResourceSet *set = master->problem->set;
    const Utility *utility = master->problem->utility;
    const double *duals = master->solver.solution.duals;
    size_t m = set->resources;
    for (size_t k = 0; k < m; k++) {
        double unit = master->units.reward / master->units.consumption[k];
        dual->lambda[k] = master->utility_row ? unit * duals[master->utility_row + k] : 0;
        dual->theta[k] = master->set_row ? unit * duals[master->set_row + k] : 0;
    }
    if (!utility->steep)
        ospo_clip_lambda(utility, dual->lambda);
    dual->support = 0;
    for (size_t i = 0; i < master->faces; i++) {
        double weight =
            fmax(duals[master->face_row + i], 0) * master->units.reward / master->face_norms[i];
        ospo_face_add(ospo_face(set, i), weight, dual->theta);
        dual->support += weight * set->offsets[i];
    }
}

Status ospo_master_solve(Master *master, const double *center, double radius, Mixture *mixture,
                         DualPoint *dual, Error *error) {
    LinearProgram *lp = &master->program;
    for (size_t k = 0; k < master->problem->resources; k++) {
        double price = center[k] * master->units.consumption[k] / master->units.reward;
        lp->cost[2 * k] = -(price + radius);
        lp->cost[2 * k + 1] = price - radius;
    }
    TRY(ospo_lp_solve(&master->solver, NULL, error));
    if (master->solver.solution.verdict != LP_OPTIMAL)
        return FAIL(error, STATUS_FAILED, "GLPK finds no optimum of the master program");
    master->solved = true;
    read_mixture(master, mixture);
    read_duals(master, dual);
    return STATUS_OK;
}
