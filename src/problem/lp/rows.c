/* What the rows of a program say of its coefficients, and of a point. */
#include <float.h>

#include "problem/lp/backends.h"
#include "problem/vector.h"

/* The largest ratio of two coefficients in a row that is not wide. */
static const double WIDE = 1e6;

/* A row may be off by RELATIVE of its continuous terms, and by ABSOLUTE of its finest column. */
static const double RELATIVE = 2e-8, ABSOLUTE = 1e-9;

/* The least and the most size of a row's coefficients, 0 apart. */
static Range sizes_of(const Rows *rows, const LinearProgram *program, size_t i) {
    Range sizes = {INFINITY, 0};
    for (const RowTerm *term = rows->start[i]; term < rows->start[i + 1]; term++) {
        const double size = fabs(program->entry[term->at]);
        sizes = (Range){size > 0 ? fmin(sizes.low, size) : sizes.low, fmax(sizes.high, size)};
    }
    return sizes;
}

static void find_grains(const Rows *rows, const LinearProgram *program) {
    for (size_t j = 0; j < program->columns; j++)
        rows->grain[j] = 1;
    for (size_t i = 0; i < program->rows; i++) {
        const double least = sizes_of(rows, program, i).low;
        for (const RowTerm *term = rows->start[i]; term < rows->start[i + 1]; term++)
            if (!ospo_is_integer(program, term->column))
                rows->grain[term->column] =
                    fmin(rows->grain[term->column], least / fabs(program->entry[term->at]));
    }
}

Status ospo_rows_create(Arena *arena, const LinearProgram *program, Rows *rows, Error *error) {
    const int entries = program->start[program->columns];
    size_t *counts = NEW(arena, size_t, 1 + program->rows);
    RowTerm *terms = NEW(arena, RowTerm, 1 + (size_t)entries);
    rows->start = NEW(arena, RowTerm *, 1 + program->rows);
    rows->grain = NEW(arena, double, program->columns);
    TRY(ospo_arena_check(arena, error));
    for (int at = 1; at <= entries; at++) {
        if (program->row[at] < 1 || (size_t)program->row[at] > program->rows)
            return FAIL(error, STATUS_BAD_INPUT, "a linear program has an entry outside its rows");
        counts[program->row[at]]++;
    }
    /* start[i + 1] begins as the start of row i, and moves to its end as the row is filled. */
    rows->start[0] = terms;
    for (size_t i = 0; i < program->rows; i++)
        rows->start[i + 1] = rows->start[i] + counts[i];
    for (int j = 0; j < (int)program->columns; j++)
        for (int at = program->start[j] + 1; at <= program->start[j + 1]; at++)
            *rows->start[program->row[at]]++ = (RowTerm){j, at};
    find_grains(rows, program);
    return STATUS_OK;
}

bool ospo_rows_are_wide(const Rows *rows, const LinearProgram *program) {
    for (size_t i = 0; i < program->rows; i++) {
        const Range sizes = sizes_of(rows, program, i);
        if (sizes.high > WIDE * sizes.low)
            return true;
    }
    return false;
}

/* The column's grain, or the width of its range where that is less. */
static double grain(const Rows *rows, size_t j, Range range) {
    return range.low < range.high ? fmin(range.high - range.low, rows->grain[j]) : rows->grain[j];
}

/* Integer terms are summed apart, so that a big M cancels against the bound before the rest is
 * added. Columns count at the nearest point of their ranges. */
static bool row_holds(const Rows *rows, const LinearProgram *program, size_t i, const double *x) {
    long double whole = 0;
    double rest = 0, tolerance = 0, finest = INFINITY;
    for (const RowTerm *term = rows->start[i]; term < rows->start[i + 1]; term++) {
        const Range range = program->range[program->rows + (size_t)term->column];
        const double entry = program->entry[term->at];
        const double value = ospo_clamp(x[term->column], range.low, range.high);
        if (ospo_is_integer(program, term->column)) {
            whole += (long double)entry * value;
            tolerance += entry == floor(entry) ? 0 : 2 * DBL_EPSILON * fabs(entry * value);
        } else {
            rest += entry * value;
            tolerance += RELATIVE * fabs(entry * value);
        }
        if (entry != 0)
            finest = fmin(finest, fabs(entry) * grain(rows, (size_t)term->column, range));
    }
    tolerance += ABSOLUTE * (isfinite(finest) ? finest : 1);
    const Range range = program->range[i];
    return whole - range.high + rest <= tolerance && whole - range.low + rest >= -tolerance;
}

bool ospo_rows_hold(const Rows *rows, const LinearProgram *program, const double *x) {
    for (size_t j = 0; j < program->columns; j++) {
        const Range range = program->range[program->rows + j];
        const double off = fabs(x[j] - ospo_clamp(x[j], range.low, range.high));
        if (!(off <= RELATIVE * fabs(x[j]) + ABSOLUTE * grain(rows, j, range)))
            return false;
    }
    for (size_t i = 0; i < program->rows; i++)
        if (!row_holds(rows, program, i, x))
            return false;
    return true;
}
