/* Some of a plan's trials, named by KEY=VALUE terms that must all hold. Commas in a VALUE, and
 * ranges, give several that will do. */
#ifndef OSPO_SWEEP_SELECTION_H
#define OSPO_SWEEP_SELECTION_H

#include "sweep/plan.h"

typedef struct Selection Selection;

/* The selection serves any plan. */
Status selection_parse(const Plan *plan, Names terms, Selection **selection, Error *error);

/* Splits "loss=spo_plus,ls_cost,model=mlp" into its terms. */
Status selection_split(const char *text, Arena *arena, Names *terms, Error *error);

/* What a key's value is compared with. `loss`, `model`, `method` and `case` are always as in the
 * trial's row. */
typedef enum {
    BY_USE, /* what the trial runs with; a key that it ignores selects nothing */
    BY_ROW, /* that, or the value in its row */
} Comparison;

/* After plan_find_used_keys. */
bool selection_has_cell(const Selection *selection, const Plan *plan, size_t cell, Comparison how);

/* `at` is a position among the plan's seeds. */
bool selection_has_seed(const Selection *selection, const Plan *plan, size_t at);

#endif
