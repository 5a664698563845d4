#include "problem/lp/tableau/search.h"

#include <float.h>
#include <string.h>

#include "problem/lp/tableau/certificate.h"

/* The search is depth first, with a copy of the tableau for each level. */
enum { NODES_MOST = 20000, LEVELS_MOST = 256, LEVEL_BYTES_MOST = 1 << 25 };

/* Objectives are equal within this share of their terms. */
static const double TIE = 1e-10;

/* A certificate takes a reduced cost for 0 below this share of the largest cost. */
static const double NOISE = 1e-11;

/* A value this near to a whole number is rounded to it. */
static const double WHOLE = 1e-9;

/* A row may be off by so many of the tableau's slacks, one for each value that is put on a bound.
 */
static const double SLACKS = 16;

/* A node is empty only if a ray shows that it misses by so many slacks. A smaller miss may come
 * from the reduced costs that the certificate took for 0. Whether the root is empty is left to
 * GLPK. */
static const double EMPTY_SLACKS = 1e4;

struct Search {
    const LinearProgram *program;
    Certificate certificate;
    Tableau *root, *levels;
    size_t level_count;
    double *point;    /* [columns] */
    double *rounding; /* [columns]: added to an integer column's value before it is rounded down */

    size_t nodes;
    double *x; /* the best point so far */
    Sum best;
};

typedef enum { NODE_CLOSED, NODE_OPEN, NODE_UNPROVED, NODE_TOO_LONG } NodeEnd;

/* How an open node is parted: its variable is at most `floor`, or else above it. */
typedef struct {
    size_t variable;
    double floor;
    bool up_first;
    double lead; /* of the node's bound over the best point */
} Branch;

/* A column is rounded the way in which fewer rows can be broken. */
static double rounding_by_locks(const LinearProgram *program, size_t column) {
    int blocked_up = 0;
    for (int at = program->start[column] + 1; at <= program->start[column + 1]; at++) {
        const Range range = program->range[program->row[at] - 1];
        const int side = (range.high < INFINITY) - (range.low > -INFINITY);
        blocked_up += program->entry[at] > 0 ? side : -side;
    }
    return blocked_up == 0 ? 0.5 : blocked_up > 0 ? 2 * WHOLE : 1 - 2 * WHOLE;
}

Status ospo_search_create(const LinearProgram *program, Tableau *root, Search **search,
                          Error *error) {
    Arena *arena = root->context->arena;
    size_t count = 0;
    for (size_t j = 0; j < program->columns; j++) {
        const Range range = program->range[program->rows + j];
        if (ospo_is_integer(program, (int)j))
            count += (size_t)fmin(2 * (range.high - range.low), LEVELS_MOST);
    }
    count = count < LEVELS_MOST ? count : LEVELS_MOST;
    count = count < LEVEL_BYTES_MOST / root->size ? count : LEVEL_BYTES_MOST / root->size;
    const size_t bytes = count * root->size;
    char *blocks = NEW(arena, char, bytes);
    Search made = {program,
                   .root = root,
                   .levels = NEW(arena, Tableau, count),
                   .level_count = count,
                   .point = NEW(arena, double, program->columns),
                   .rounding = NEW(arena, double, program->columns)};
    *search = NEW(arena, Search, 1);
    TRY(ospo_certificate_create(arena, program, root->unit, &made.certificate, error));
    for (size_t level = 0; level < count; level++) {
        made.levels[level] = *root;
        ospo_tableau_attach(&made.levels[level], blocks + level * root->size);
    }
    for (size_t j = 0; j < program->columns; j++)
        made.rounding[j] = rounding_by_locks(program, j);
    **search = made;
    return STATUS_OK;
}

/* Rounds the integer columns of s->point, and keeps it if it is feasible and the best so far. */
static void try_incumbent(Search *s) {
    const LinearProgram *program = s->program;
    Sum objective = {0, 0};
    for (size_t j = 0; j < program->columns; j++) {
        if (s->level_count > 0 && program->integer[j])
            s->point[j] = floor(s->point[j] + s->rounding[j]);
        const double term = program->cost[j] * s->point[j];
        objective = (Sum){objective.value + term, objective.size + fabs(term)};
    }
    if (objective.value > s->best.value && isfinite(objective.size) &&
        ospo_certify_point(&s->certificate, program->range, s->point, SLACKS * s->root->slack)) {
        s->best = objective;
        memcpy(s->x, s->point, program->columns * sizeof *s->x);
    }
}

/* By how much a bound is above the best point, beyond a tie. A nearly singular basis has huge duals
 * whose terms cancel, so the bound's own size counts against it and never widens the tie. */
static double lead_of(const Search *s, Sum bound) {
    if (!isfinite(bound.size))
        return INFINITY;
    const double tie = TIE * (s->best.size + s->root->totals->largest);
    return bound.value + DBL_EPSILON * bound.size - s->best.value - tie;
}

/* Branches where the first pivots of both sides lose most (Driebeek's penalties), and takes the
 * cheaper side first. False if every integer column is whole. */
static bool choose_branch(const Search *s, const Tableau *t, Branch *branch) {
    const double little = 1e-6 * t->totals->largest;
    double best = -1;
    for (size_t i = 0; i < t->rows; i++) {
        const size_t v = t->variable[i];
        if (v < t->rows || !ospo_is_integer(s->program, (int)(v - t->rows)))
            continue;
        const double value = t->value[i] * t->unit[v], below = floor(value), part = value - below;
        if (!(part > WHOLE && part < 1 - WHOLE))
            continue;
        const double down = ospo_simplex_penalty(t, i, -1) * part / t->unit[v];
        const double up = ospo_simplex_penalty(t, i, 1) * (1 - part) / t->unit[v];
        const double score = (down / little + part) * (up / little + 1 - part);
        if (score > best) {
            best = score;
            *branch = (Branch){v, below, up < down, branch->lead};
        }
    }
    return best >= 0;
}

static NodeEnd examine(Search *s, const Tableau *t, SimplexEnd end, Branch *branch) {
    if (end.verdict == SIMPLEX_STUCK)
        return NODE_UNPROVED;
    ospo_simplex_duals(t, end, s->certificate.duals);
    if (end.verdict == SIMPLEX_INFEASIBLE) {
        const Sum bound = ospo_certify_bound(&s->certificate, t->range, NULL, NOISE);
        const bool empty = bound.value < -TIE * bound.size - EMPTY_SLACKS * t->slack;
        return empty && t != s->root ? NODE_CLOSED : NODE_UNPROVED;
    }
    const Sum bound =
        ospo_certify_bound(&s->certificate, t->range, s->program->cost, NOISE * t->totals->largest);
    branch->lead = lead_of(s, bound);
    if (branch->lead <= 0)
        return NODE_CLOSED;
    if (end.verdict == SIMPLEX_CUT_OFF)
        return NODE_UNPROVED;
    const bool open = s->level_count > 0 && choose_branch(s, t, branch);
    /* An open node's point is rounded only for a first incumbent, which keeps the dives short. */
    if (open && s->best.value > -INFINITY)
        return NODE_OPEN;
    ospo_tableau_point(t, s->point);
    try_incumbent(s);
    branch->lead = lead_of(s, bound);
    return branch->lead <= 0 ? NODE_CLOSED : open ? NODE_OPEN : NODE_UNPROVED;
}

/* Fixes each integer column whose first step from its best bound would use up the node's lead. */
static void fix_by_reduced_costs(const Search *s, Tableau *t, double lead) {
    for (size_t j = 0; j < t->columns; j++) {
        const Range range = t->range[t->rows + j];
        const double reduced = s->certificate.reduced[j];
        if ((fabs(reduced) > lead) & (range.low < range.high) & s->program->integer[j]) {
            const double best = reduced > 0 ? range.high : range.low;
            ospo_tableau_restrict(t, t->rows + j, (Range){best, best});
        }
    }
}

static NodeEnd take_side(Search *s, Tableau *t, Branch parent, bool up, Branch *branch) {
    const Range range = t->range[parent.variable];
    const Range side = up ? (Range){fmax(parent.floor + 1, range.low), range.high}
                          : (Range){range.low, fmin(parent.floor, range.high)};
    if (++s->nodes > NODES_MOST)
        return NODE_TOO_LONG;
    if (side.low > side.high)
        return NODE_CLOSED;
    ospo_tableau_restrict(t, parent.variable, side);
    return examine(s, t, ospo_simplex_resume(t, s->best.value), branch);
}

/* Each level below the present one holds a node whose first side is being searched. */
static NodeEnd descend(Search *s, Branch branch) {
    Branch parents[LEVELS_MOST];
    size_t level = 0;
    memcpy(s->levels->table, s->root->table, s->root->size);
    for (NodeEnd end = NODE_OPEN;;) {
        Tableau *t = &s->levels[level];
        if (end == NODE_OPEN && level + 1 < s->level_count) {
            fix_by_reduced_costs(s, t, branch.lead);
            memcpy(t[1].table, t->table, t->size);
            parents[level++] = branch;
            end = take_side(s, t + 1, branch, branch.up_first, &branch);
        } else if (end == NODE_CLOSED && level > 0) {
            level--;
            end = take_side(s, t - 1, parents[level], !parents[level].up_first, &branch);
        } else {
            return end;
        }
    }
}

SearchEnd ospo_search(Search *s, const double *known, double *x) {
    s->nodes = 0;
    s->x = x;
    s->best = (Sum){-INFINITY, 0};
    if (known) {
        memcpy(s->point, known, s->program->columns * sizeof *known);
        try_incumbent(s);
    }
    const uint64_t pivots = s->root->totals->pivots;
    const SimplexEnd relaxed = ospo_simplex_solve(s->root, s->program->cost);
    if (s->root->totals->pivots != pivots)
        ospo_tableau_settle(s->root);
    Branch branch = {0};
    NodeEnd end = examine(s, s->root, relaxed, &branch);
    if (end == NODE_OPEN)
        end = descend(s, branch);
    if (end == NODE_OPEN || end == NODE_TOO_LONG)
        return SEARCH_TOO_LONG;
    return end == NODE_CLOSED && s->best.value > -INFINITY ? SEARCH_PROVED : SEARCH_UNPROVED;
}
