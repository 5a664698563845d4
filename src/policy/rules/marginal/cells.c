#include "policy/rules/marginal/cells.h"

Status ospo_cell_writer_create(Arena *arena, const Problem *problem, CellWriter *writer,
                               Error *error) {
    *writer = (CellWriter){problem, NEW(arena, Cell, ospo_most_cells(problem)),
                           NEW(arena, ResourceUse, problem->most_uses),
                           NEW(arena, ResourceUse, problem->most_uses)};
    return ospo_arena_check(arena, error);
}

/* Writes a cell for each resource in either of the writer's lists, and returns the next cell. */
static Cell *merge_uses(const CellWriter *writer, size_t expected_count, size_t real_count,
                        Cell *cell) {
    for (size_t e = 0, r = 0; e < expected_count || r < real_count; cell++) {
        const size_t of_expected = e < expected_count ? writer->expected[e].resource : SIZE_MAX;
        const size_t of_real = r < real_count ? writer->real[r].resource : SIZE_MAX;
        *cell = (Cell){.index = (uint32_t)(of_expected < of_real ? of_expected : of_real)};
        if (of_expected <= of_real)
            cell->expected = (float)writer->expected[e++].amount;
        if (of_real <= of_expected)
            cell->real = (float)writer->real[r++].amount;
    }
    return cell;
}

Cells ospo_cells_of_outcomes(CellWriter *writer, const double *expected, const double *real,
                             const uint8_t *present) {
    const Problem *problem = writer->problem;
    Cell *cell = writer->cells;
    for (size_t j = 0; j < problem->items; j++) {
        if (present && !present[j])
            continue;
        *cell++ = (Cell){ITEM_CELL + (uint32_t)j, (float)expected[j], (float)real[j]};
        cell = merge_uses(writer, ospo_list_uses(problem, expected, j, writer->expected),
                          ospo_list_uses(problem, real, j, writer->real), cell);
    }
    return (Cells){writer->cells, (size_t)(cell - writer->cells)};
}

Cells ospo_cells_of_row(CellWriter *writer, const History *history, size_t row,
                        const float *predicted, size_t lanes) {
    const Problem *problem = writer->problem;
    const float *real = history->outcomes + row * history->outcome_width;
    Cell *cell = writer->cells;
    for (size_t j = 0; j < problem->items; j++) {
        if (!ospo_history_has(history, row, j))
            continue;
        *cell++ = (Cell){ITEM_CELL + (uint32_t)j, predicted[j * lanes], real[j]};
        if (ospo_is_identity(problem))
            *cell++ = (Cell){(uint32_t)j, 1, 1};
        for (size_t k = 0; k + 1 < problem->blocks; k++) {
            const size_t at = (1 + k) * problem->items + j;
            if (predicted[at * lanes] != 0 || real[at] != 0)
                *cell++ = (Cell){(uint32_t)k, predicted[at * lanes], real[at]};
        }
    }
    return (Cells){writer->cells, (size_t)(cell - writer->cells)};
}
