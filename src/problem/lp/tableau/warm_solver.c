/* Decides when the kept tableau is used, and when it is built again. */
#include <string.h>

#include "problem/lp/backends.h"
#include "problem/lp/tableau/search.h"

/* A tableau of more cells falls out of the cache, and GLPK's sparse factors are as quick. */
enum { CELLS_MOST = 1 << 18 };

/* They are quicker too where the table has so many times the program's entries and variables. */
enum { FILL_MOST = 24 };

/* The table is built again after so many pivots for each row, before their rounding adds up. */
enum { PIVOTS_A_ROW = 32 };

/* Exponential backoff, so that a program that does not suit the tableau wastes little time on it.
 * After a failure GLPK gets the next 2^backoff - 1 solves too. A failure adds 2, a success takes 1.
 */
enum { BACKOFF_MOST = 10 };

typedef struct {
    uint32_t backoff, skips_left;
    uint32_t current; /* whether the tableau is at the last optimum */
} Record;

struct WarmSolver {
    const LinearProgram *program;
    Tableau tableau;
    Search *search;
    Record *record;
    bool has_integers;
    bool checked; /* the tableau's indices, which may come from a saved state */
};

Status ospo_warm_create(const Context *context, const LinearProgram *program, WarmSolver **solver,
                        Error *error) {
    *solver = NULL;
    if ((program->rows + 1) * ospo_pad(program->columns) > CELLS_MOST)
        return STATUS_OK;
    for (size_t j = 0; j < program->columns; j++) {
        const Range range = program->range[program->rows + j];
        if (!ospo_is_integer(program, (int)j))
            continue;
        if (range.low != floor(range.low) || range.high != floor(range.high))
            return STATUS_OK;
    }
    Arena *arena = context->arena;
    WarmSolver *self = NEW(arena, WarmSolver, 1);
    TRY(ospo_arena_check(arena, error));
    TRY(ospo_tableau_create(context, program, &self->tableau, error));
    ospo_tableau_attach(&self->tableau,
                        NEW_STATE(arena, "region.tableau", char, self->tableau.size));
    self->program = program;
    self->has_integers = program->integer && memchr(program->integer, 1, program->columns);
    self->record = NEW_STATE(arena, "region.tableau_record", Record, 1);
    *solver = self;
    return ospo_search_create(program, &self->tableau, &self->search, error);
}

static void take_ranges(Tableau *t, const Range *range) {
    const size_t variables = t->rows + t->columns;
    if (memcmp((const void *)t->range, (const void *)range, variables * sizeof *range) == 0)
        return;
    for (size_t v = 0; v < variables; v++)
        if (t->range[v].low != range[v].low || t->range[v].high != range[v].high)
            ospo_tableau_restrict(t, v, range[v]);
}

static bool has_filled_in(const Tableau *t, const LinearProgram *program) {
    size_t entries = 0;
    for (size_t at = 0; at < t->rows * t->width; at++)
        entries += fabs(t->table[at]) > 1e-13;
    return entries > FILL_MOST * ((size_t)program->start[t->columns] + t->rows + t->columns);
}

/* A failure on a used tableau may be its rounding's, so it gets a second try on a new one. */
static bool prove(WarmSolver *self, const uint8_t *start, LpHint hint, double *x) {
    Tableau *t = &self->tableau;
    const bool usable = self->record->current && (self->checked || ospo_tableau_is_built(t)) &&
                        t->totals->pivots < PIVOTS_A_ROW * (t->rows + 4);
    self->checked = true;
    if (usable) {
        take_ranges(t, self->program->range);
        if (hint.other_basis)
            ospo_tableau_move(t, start);
        const SearchEnd end = ospo_search(self->search, hint.point, x);
        if (end != SEARCH_UNPROVED)
            return end == SEARCH_PROVED;
    }
    ospo_tableau_build(t, self->program, start);
    return !has_filled_in(t, self->program) &&
           ospo_search(self->search, hint.point, x) == SEARCH_PROVED;
}

/* GLPK is better at a cold start, unless a search follows it. */
bool ospo_warm_solve(WarmSolver *self, LpHint hint, LpSolution *solution) {
    Record *record = self->record;
    if ((solution->basis[0] == 0 && !self->has_integers) || record->skips_left > 0) {
        record->skips_left -= record->skips_left > 0;
        record->current = false;
        return false;
    }
    record->current = prove(self, solution->basis, hint, solution->x);
    if (!record->current) {
        record->backoff = record->backoff < BACKOFF_MOST - 2 ? record->backoff + 2 : BACKOFF_MOST;
        record->skips_left = (1U << record->backoff) - 1;
        return false;
    }
    record->backoff -= record->backoff > 0;
    ospo_tableau_basis(&self->tableau, solution->basis);
    solution->verdict = LP_OPTIMAL;
    return true;
}
