/* A linear or mixed-integer program in compressed sparse columns, and the one way to build it:
 *
 *     ospo_program_create, with the number of rows, and then set the rows' ranges;
 *     for each column, ospo_program_add_column and then ospo_program_add_entry;
 *     ospo_arena_check.
 *
 * To extend a program, or to repeat it as blocks of a larger one, copy its rows and its columns,
 * and add the entries of the further rows after each column. */
#ifndef OSPO_PROBLEM_LP_PROGRAM_H
#define OSPO_PROBLEM_LP_PROGRAM_H

#include <math.h>
#include <stdint.h>

#include "base/arena.h"

typedef struct {
    double low, high; /* either may be infinite */
} Range;

/* From the least whole number in the range to the greatest, forgiving rounding. */
static inline Range ospo_whole_range(Range range) {
    return (Range){ceil(range.low - 1e-9), floor(range.high + 1e-9)};
}

typedef struct {
    size_t rows;
    size_t columns; /* the most that will be added */
    size_t entries; /* a guess, past which the arrays grow */
    bool scaled;    /* the program has scale factors, which start at 1 */
} ProgramRoom;

/* max cost'x, with A x and x in their ranges. An array [rows + columns] has the rows first.
 * Column j of A is the entries start[j] + 1 to start[j + 1]: as in GLPK, entries and the rows that
 * they name count from 1. */
typedef struct {
    size_t rows, columns;
    Range *range;      /* [rows + columns] */
    double *scale;     /* [rows + columns]: GLPK's scale factors; or NULL */
    double *cost;      /* [columns] */
    uint8_t *integer;  /* [columns]; or NULL for none */
    int *start;        /* [columns + 1] */
    int *row;          /* [1 + entries] */
    double *entry;     /* [1 + entries] */
    bool scale_afresh; /* have GLPK choose scale factors */
    Arena *arena;      /* this and the room are 0 for a program that lies in a file's bytes */
    ProgramRoom room;
} LinearProgram;

/* A program with no columns, whose rows must equal 0. */
Status ospo_program_create(Arena *arena, ProgramRoom room, LinearProgram *program, Error *error);

void ospo_program_add_column(LinearProgram *program, double cost, Range range, bool integer);

/* To the last column, in a row that counts from 0. A value of 0 is left out. */
void ospo_program_add_entry(LinearProgram *program, size_t row, double value);

/* These put the rows of `from` at `first_row` and after. The second adds a column. */
void ospo_program_copy_rows(LinearProgram *program, const LinearProgram *from, size_t first_row);
void ospo_program_copy_column(LinearProgram *program, const LinearProgram *from, size_t column,
                              size_t first_row);

/* GLPK's tolerances are absolute, so this brings the largest cost to 1, or higher where the
 * scale factors would shrink it. */
void ospo_program_normalise_costs(LinearProgram *program);

static inline bool ospo_is_integer(const LinearProgram *program, int column) {
    return program->integer && program->integer[column];
}

#endif
