/* Shrinks each big M to what the rest of its row can reach. */
#include <string.h>

#include "problem/lp/backends.h"

/* How many rows a bound is followed through. */
enum { PASSES = 4 };

/* A bound on the rounding error of a long sum, as a share of its terms. */
static const double ROUNDING = 1e-13;

/* One side of a row, as: the sum of sign * entry * x is at most `limit`. */
typedef struct {
    const RowTerm *first, *end;
    double sign;
    long double limit;
} Side;

static Side side_of(const Rows *rows, const LinearProgram *program, size_t i, double sign) {
    const Range range = program->range[i];
    return (Side){rows->start[i], rows->start[i + 1], sign, sign > 0 ? range.high : -range.low};
}

/* The end of a range at which entry * x is largest. */
static double top(double entry, Range range) {
    if (entry == 0)
        return 0;
    return entry > 0 ? range.high : range.low;
}

/* Bounds each column by the room that the others leave it. */
static void imply_bounds(const LinearProgram *program, Side side, Range *implied) {
    double room = (double)side.limit, size = fabs(room);
    int unbounded = 0;
    for (const RowTerm *term = side.first; term < side.end; term++) {
        const double entry = side.sign * program->entry[term->at];
        const double least = entry * top(-entry, implied[term->column]);
        unbounded += !isfinite(least);
        room -= isfinite(least) ? least : 0;
        size += isfinite(least) ? fabs(least) : 0;
    }
    for (const RowTerm *term = side.first; term < side.end; term++) {
        Range *range = &implied[term->column];
        const double entry = side.sign * program->entry[term->at];
        const double least = entry * top(-entry, *range);
        if (entry == 0 || unbounded > !isfinite(least))
            continue;
        double reach = (room + (isfinite(least) ? least : 0) + ROUNDING * size) / fabs(entry);
        if (ospo_is_integer(program, term->column))
            reach = floor(reach + 1e-6);
        if (entry > 0)
            range->high = fmax(range->low, fmin(range->high, reach));
        else
            range->low = fmin(range->high, fmax(range->low, -reach));
    }
}

/* To three decimal digits, so that a row of short decimals stays one. */
static double round_up(double value) {
    const double shift = pow(10, 2 - floor(log10(value)));
    const double digits = ceil(value * shift * (1 - 1e-12));
    return shift >= 1 ? digits / shift : digits * round(1 / shift);
}

/* An integer column counts with its own range where that is finite, since an implied bound may rest
 * on the very coefficient that is to shrink. */
static double worst_value(const LinearProgram *program, int column, double entry,
                          const Range *implied) {
    const double own = top(entry, program->range[program->rows + (size_t)column]);
    return ospo_is_integer(program, column) && isfinite(own) ? own : top(entry, implied[column]);
}

/* The most by which the side can be broken. Integer terms are summed apart, so that a big M cancels
 * against the limit before the rest is added. */
static double excess_of(const LinearProgram *program, Side side, const Range *implied) {
    long double whole = -side.limit, rest = 0;
    for (const RowTerm *term = side.first; term < side.end; term++) {
        const double entry = side.sign * program->entry[term->at];
        const long double most =
            (long double)entry * worst_value(program, term->column, entry, implied);
        if (ospo_is_integer(program, term->column))
            whole += most;
        else
            rest += most;
    }
    return (double)(whole + rest);
}

/* Where one step of an integer column from its worst value makes the side slack, a coefficient as
 * large as the excess does so too. Returns the new limit. */
static double shrink_entries(LinearProgram *program, Side side, double headroom,
                             const Range *implied) {
    const double excess = excess_of(program, side, implied);
    if (!(excess < INFINITY))
        return (double)side.limit;
    const double enough = excess > 0 ? round_up(fmax(excess * (1 + headroom), 1e-100)) : 0;
    long double added = 0;
    for (const RowTerm *term = side.first; term < side.end; term++) {
        const double entry = side.sign * program->entry[term->at];
        const double worst = top(entry, program->range[program->rows + (size_t)term->column]);
        if (!ospo_is_integer(program, term->column) || !isfinite(worst) || fabs(entry) <= enough)
            continue;
        side.limit -= (long double)entry * worst;
        added += (long double)copysign(enough, entry) * worst;
        program->entry[term->at] = copysign(enough, program->entry[term->at]);
    }
    return (double)(side.limit + added);
}

void ospo_tighten(const Rows *rows, LinearProgram *program, double headroom, Range *implied) {
    Range *range = program->range;
    memcpy(implied, range + program->rows, program->columns * sizeof *implied);
    for (int pass = 0; pass < PASSES; pass++)
        for (size_t i = 0; i < program->rows; i++) {
            if (isfinite(range[i].high))
                imply_bounds(program, side_of(rows, program, i, 1), implied);
            if (isfinite(range[i].low))
                imply_bounds(program, side_of(rows, program, i, -1), implied);
        }
    for (size_t i = 0; i < program->rows; i++) {
        if (isfinite(range[i].high) && !isfinite(range[i].low))
            range[i].high =
                shrink_entries(program, side_of(rows, program, i, 1), headroom, implied);
        else if (isfinite(range[i].low) && !isfinite(range[i].high))
            range[i].low =
                -shrink_entries(program, side_of(rows, program, i, -1), headroom, implied);
    }
}
