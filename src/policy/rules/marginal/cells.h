/* A round as a flat list of cells: each item on offer, followed by the resources that it uses. */
#ifndef OSPO_POLICY_RULES_MARGINAL_CELLS_H
#define OSPO_POLICY_RULES_MARGINAL_CELLS_H

#include "learn/history.h"

/* Marks the index of an item. Its amounts are rewards. */
#define ITEM_CELL 0x80000000U

typedef struct {
    uint32_t index; /* ITEM_CELL + an item, or a resource */
    float expected; /* what a decision goes by */
    float real;
} Cell;

typedef struct {
    const Cell *cells;
    size_t count;
} Cells;

typedef struct {
    const Problem *problem;
    Cell *cells;                  /* [ospo_most_cells] */
    ResourceUse *expected, *real; /* [most_uses] */
} CellWriter;

static inline bool ospo_is_item(const Cell *cell) {
    return cell->index >= ITEM_CELL;
}

/* Of one round. */
static inline size_t ospo_most_cells(const Problem *problem) {
    return problem->items * (1 + problem->most_uses);
}

Status ospo_cell_writer_create(Arena *arena, const Problem *problem, CellWriter *writer,
                               Error *error);

/* From two outcomes, which may be the same. present may be NULL. Valid until the next call. */
Cells ospo_cells_of_outcomes(CellWriter *writer, const double *expected, const double *real,
                             const uint8_t *present);

/* From a row of the history, and its prediction, whose entries lie `lanes` apart. */
Cells ospo_cells_of_row(CellWriter *writer, const History *history, size_t row,
                        const float *predicted, size_t lanes);

#endif
