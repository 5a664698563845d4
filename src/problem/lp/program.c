#include "problem/lp/program.h"

#include <limits.h>
#include <string.h>

/* Room for more entries than an int can count is refused, as too much memory is. */
static bool reserve_entries(LinearProgram *program, size_t entries) {
    const size_t count = entries < INT_MAX ? 1 + entries : SIZE_MAX;
    int *row = NEW(program->arena, int, count);
    double *entry = NEW(program->arena, double, count);
    if (!row || !entry)
        return false;
    if (program->row) {
        memcpy(row, program->row, (1 + program->room.entries) * sizeof *row);
        memcpy(entry, program->entry, (1 + program->room.entries) * sizeof *entry);
    }
    program->row = row;
    program->entry = entry;
    program->room.entries = entries;
    return true;
}

Status ospo_program_create(Arena *arena, ProgramRoom room, LinearProgram *program, Error *error) {
    const size_t variables = room.rows + room.columns;
    *program = (LinearProgram){.rows = room.rows,
                               .range = NEW(arena, Range, variables),
                               .scale = room.scaled ? NEW(arena, double, variables) : NULL,
                               .cost = NEW(arena, double, room.columns),
                               .integer = NEW(arena, uint8_t, room.columns),
                               .start = NEW(arena, int, room.columns + 1),
                               .arena = arena,
                               .room = room};
    reserve_entries(program, room.entries);
    if (program->scale)
        for (size_t v = 0; v < variables; v++)
            program->scale[v] = 1;
    return ospo_arena_check(arena, error);
}

void ospo_program_add_column(LinearProgram *program, double cost, Range range, bool integer) {
    const size_t j = program->columns++;
    program->cost[j] = cost;
    program->range[program->rows + j] = range;
    program->integer[j] = integer;
    program->start[j + 1] = program->start[j];
}

void ospo_program_add_entry(LinearProgram *program, size_t row, double value) {
    int *last = &program->start[program->columns];
    const bool full = (size_t)*last == program->room.entries;
    if (value == 0 || program->arena->failed)
        return;
    if (full && !reserve_entries(program, 2 * program->room.entries + 16))
        return;
    program->row[++*last] = (int)row + 1;
    program->entry[*last] = value;
}

void ospo_program_copy_rows(LinearProgram *program, const LinearProgram *from, size_t first_row) {
    memcpy(program->range + first_row, from->range, from->rows * sizeof *from->range);
    if (program->scale && from->scale)
        memcpy(program->scale + first_row, from->scale, from->rows * sizeof *from->scale);
}

void ospo_program_copy_column(LinearProgram *program, const LinearProgram *from, size_t column,
                              size_t first_row) {
    if (program->scale && from->scale)
        program->scale[program->rows + program->columns] = from->scale[from->rows + column];
    ospo_program_add_column(program, from->cost[column], from->range[from->rows + column],
                            ospo_is_integer(from, (int)column));
    for (int at = from->start[column] + 1; at <= from->start[column + 1]; at++)
        ospo_program_add_entry(program, first_row + (size_t)from->row[at] - 1, from->entry[at]);
}

void ospo_program_normalise_costs(LinearProgram *program) {
    double largest = 0, scaled = 0;
    for (size_t j = 0; j < program->columns; j++) {
        const double size = fabs(program->cost[j]);
        largest = fmax(largest, size);
        scaled = fmax(scaled, program->scale ? size * program->scale[program->rows + j] : size);
    }
    largest = fmin(largest, scaled);
    if (largest > 0)
        for (size_t j = 0; j < program->columns; j++)
            program->cost[j] /= largest;
}
