#include "problem/lp/tableau/certificate.h"

#include <string.h>

#include "problem/vector.h"

/* The share of its terms that a row may be off by. */
static const double ROUNDING = 1e-11;

/* A reduced cost above this share of its column's own cost is never noise, however small. */
static const double OWN_SHARE = 1e-3;

Status ospo_certificate_create(Arena *arena, const LinearProgram *program, const double *unit,
                               Certificate *certificate, Error *error) {
    *certificate = (Certificate){program,
                                 unit,
                                 NEW(arena, double, program->rows),
                                 NEW(arena, double, program->columns),
                                 NEW(arena, double, 2 * program->rows + 1),
                                 NEW(arena, uint32_t, program->columns)};
    return ospo_arena_check(arena, error);
}

static bool is_within(Range range, double value, double tolerance) {
    const int below = !(value >= range.low - tolerance), above = !(value <= range.high + tolerance);
    return below + above == 0;
}

bool ospo_certify_point(const Certificate *certificate, const Range *range, const double *x,
                        double slack) {
    const LinearProgram *program = certificate->program;
    const size_t rows = program->rows;
    double *sums = memset(certificate->sums, 0, 2 * rows * sizeof *sums);
    uint32_t *used = certificate->used;
    size_t count = 0;
    bool within = ospo_all_finite(x, program->columns);
    for (size_t j = 0; j < program->columns; j++) {
        within &= is_within(range[rows + j], x[j], 0);
        used[count] = (uint32_t)j;
        count += x[j] != 0;
    }
    for (const uint32_t *j = used; j < used + count; j++) {
        for (int at = program->start[*j] + 1; at <= program->start[*j + 1]; at++) {
            double *sum = sums + 2 * (size_t)(program->row[at] - 1);
            sum[0] += program->entry[at] * x[*j];
            sum[1] += fabs(program->entry[at] * x[*j]);
        }
    }
    for (size_t i = 0; i < rows; i++)
        within &= is_within(range[i], sums[2 * i],
                            slack * certificate->unit[i] + ROUNDING * sums[2 * i + 1]);
    return within;
}

static Pair sizes_of(Pair values) {
    return ospo_where((PairMask){INT64_MAX, INT64_MAX}, values);
}

Sum ospo_certify_bound(const Certificate *certificate, const Range *range, const double *cost,
                       double noise) {
    const LinearProgram *program = certificate->program;
    const size_t rows = program->rows;
    const Pair signs = {-1, 1};
    double *restrict duals = certificate->duals, *restrict kept = certificate->reduced;
    Pair value = {0, 0}, size = {0, 0}; /* of the terms at lower bounds, and at upper ones */
    for (size_t i = 0; i < rows; i++) {
        const Pair ends = {range[i].low, range[i].high};
        const PairMask best =
            (PairMask)(signs * duals[i] > 0) & (PairMask)(sizes_of(ends) < (double)INFINITY);
        const Pair dual = ospo_where(best, (Pair){duals[i], duals[i]}),
                   term = dual * ospo_where(best, ends);
        duals[i] = dual[0] + dual[1];
        value += term;
        size += sizes_of(term);
    }
    for (size_t j = 0; j < program->columns; j++) {
        const double unit = certificate->unit[rows + j];
        double reduced = cost ? cost[j] : 0;
        const double own = OWN_SHARE * fabs(reduced) * unit;
        const double least = own > 0 && own < noise ? own : noise;
        for (int at = program->start[j] + 1; at <= program->start[j + 1]; at++)
            reduced -= duals[program->row[at] - 1] * program->entry[at];
        const PairMask best = (PairMask)(signs * (reduced * unit) > least);
        const Pair term =
            reduced * ospo_where(best, (Pair){range[rows + j].low, range[rows + j].high});
        kept[j] = ospo_where(best | (PairMask){best[1], best[0]}, (Pair){reduced, reduced})[0];
        value += term;
        size += sizes_of(term);
    }
    return (Sum){value[0] + value[1], size[0] + size[1]};
}
