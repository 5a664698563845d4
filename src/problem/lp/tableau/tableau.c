#include "problem/lp/tableau/tableau.h"

#include <glpk.h>
#include <string.h>

#include "base/carver.h"

/* A smaller entry is what rounding has left of a 0. */
static const double ZERO = 1e-13;

/* The least pivot of a move. */
static const double REGULAR = 1e-8;

/* The slack is this share of 1, or of the least scaled bound that is not 0. */
static const double SLACK = 1e-11;

/* A look-up, where a conversion would become a branch. */
static const double FLAG[] = {0, 1};

void ospo_tableau_attach(Tableau *t, void *block) {
    Carver carver = {block, 0};
    const size_t variables = t->rows + t->columns, cells = (t->rows + 1) * t->width;
    t->table = CARVE(&carver, double, cells);
    t->rises = CARVE(&carver, double, t->width);
    t->falls = CARVE(&carver, double, t->width);
    t->value = CARVE(&carver, double, variables);
    t->bounds = CARVE(&carver, Range, variables);
    t->range = CARVE(&carver, Range, variables);
    t->variable = CARVE(&carver, uint32_t, variables);
    t->place = CARVE(&carver, uint32_t, variables);
    t->totals = CARVE(&carver, TableauTotals, 1);
    t->size = (carver.size + 63) / 64 * 64;
}

static double least_size(double least, double bound) {
    return bound != 0 ? fmin(least, fabs(bound)) : least;
}

Status ospo_tableau_create(const Context *context, const LinearProgram *program, Tableau *t,
                           Error *error) {
    const size_t rows = program->rows, variables = rows + program->columns;
    const size_t width = ospo_pad(2 * program->columns) / 2;
    double *lengths = NEW(context->arena, double, width);
    uint32_t *listed = NEW(context->arena, uint32_t, program->columns);
    double *costs = NEW(context->arena, double, variables);
    double *unit = NEW(context->arena, double, variables);
    uint32_t *places = NEW(context->arena, uint32_t, variables + 1);
    double *factors = NEW(context->arena, double, variables + 1);
    RowMix *mix = NEW(context->arena, RowMix, 1);
    TRY(ospo_arena_check(context->arena, error));
    double least = 1;
    for (size_t v = 0; v < variables; v++) {
        const double scale = program->scale ? program->scale[v] : 1;
        unit[v] = v < rows ? 1 / scale : scale;
        least = least_size(least, program->range[v].low / unit[v]);
        least = least_size(least, program->range[v].high / unit[v]);
    }
    *mix = (RowMix){.width = width, .rows = places, .factors = factors};
    *t = (Tableau){context,
                   rows,
                   program->columns,
                   width,
                   unit,
                   SLACK * least,
                   .mix = mix,
                   .lengths = lengths,
                   .listed = listed,
                   .costs = costs};
    ospo_tableau_attach(t, NULL);
    return STATUS_OK;
}

bool ospo_tableau_is_built(const Tableau *t) {
    const size_t variables = t->rows + t->columns;
    for (size_t at = 0; at < variables; at++)
        if (t->variable[at] >= variables || t->place[t->variable[at]] != at)
            return false;
    for (size_t k = t->columns; k < t->width; k++)
        if (t->rises[k] != 0 || t->falls[k] != 0)
            return false;
    return t->totals->largest > 0;
}

/* The bound that is asked for; or else the other, or else 0. */
static double resting_value(Range bounds, bool upper) {
    const double first = upper ? bounds.high : bounds.low;
    const double second = upper ? bounds.low : bounds.high;
    return isfinite(first) ? first : isfinite(second) ? second : 0;
}

static void rest(Tableau *t, size_t column, double value) {
    const Range bounds = t->bounds[t->rows + column];
    t->value[t->rows + column] = value;
    t->rises[column] = FLAG[value < bounds.high];
    t->falls[column] = FLAG[value > bounds.low];
}

static void set_range(Tableau *t, size_t variable, Range range) {
    const double unit = t->unit[variable];
    t->range[variable] = range;
    t->bounds[t->place[variable]] = (Range){range.low / unit, range.high / unit};
}

void ospo_tableau_gather(Tableau *t, size_t column) {
    uint32_t *rows = t->mix->rows;
    double *factors = t->mix->factors;
    const double *entry = t->table + column;
    const size_t height = t->rows, width = t->width;
    size_t count = 0;
    for (size_t i = 0; i < height; i++, entry += width) {
        rows[count] = (uint32_t)i;
        factors[count] = *entry;
        count += fabs(*entry) > ZERO;
    }
    t->mix->table = t->table;
    t->mix->count = count;
}

/* The basic values follow a step of the gathered column's variable. */
static void follow(Tableau *t, size_t column, double step) {
    const RowMix *mix = t->mix;
    for (size_t at = 0; at < mix->count; at++)
        t->value[mix->rows[at]] += step * mix->factors[at];
    t->totals->objective += step * ospo_tableau_row(t, t->rows)[column];
}

void ospo_tableau_flip(Tableau *t, size_t column, bool upper) {
    const double value = resting_value(t->bounds[t->rows + column], upper);
    follow(t, column, value - t->value[t->rows + column]);
    rest(t, column, value);
    t->totals->pivots++;
}

/* Changes the table and the places, but no value. */
static void exchange(Tableau *t, size_t row, size_t column) {
    RowMix *mix = t->mix;
    double *pivots = ospo_tableau_row(t, row);
    const double inverse = 1 / pivots[column];
    /* The objective's row takes the place of the pivot's among those to be changed. */
    size_t own = 0;
    for (size_t at = 0; at < mix->count; at++)
        own = mix->rows[at] == row ? at : own;
    mix->rows[own] = (uint32_t)t->rows;
    mix->factors[own] = ospo_tableau_row(t, t->rows)[column];
    for (size_t at = 0; at < mix->count; at++)
        mix->factors[at] *= -inverse;
    t->context->kernels->add_to_rows(mix, pivots);
    for (size_t at = 0; at < mix->count; at++)
        ospo_tableau_row(t, mix->rows[at])[column] = -mix->factors[at];
    for (size_t k = 0; k < t->width; k++)
        pivots[k] *= -inverse;
    pivots[column] = inverse;

    const size_t other = t->rows + column;
    const uint32_t leaving = t->variable[row], entering = t->variable[other];
    const Range bounds = t->bounds[row];
    t->variable[row] = entering;
    t->variable[other] = leaving;
    t->place[entering] = (uint32_t)row;
    t->place[leaving] = (uint32_t)other;
    t->bounds[row] = t->bounds[other];
    t->bounds[other] = bounds;
    t->totals->pivots++;
}

void ospo_tableau_pivot(Tableau *t, size_t row, size_t column, bool upper) {
    const double target = resting_value(t->bounds[row], upper);
    const double step = (target - t->value[row]) / ospo_tableau_row(t, row)[column];
    follow(t, column, step);
    t->value[row] = t->value[t->rows + column] + step;
    exchange(t, row, column);
    rest(t, column, target);
}

void ospo_tableau_settle(Tableau *t) {
    uint32_t *columns = t->mix->rows;
    double *values = t->mix->factors;
    size_t count = 0;
    for (size_t k = 0; k < t->columns; k++) {
        columns[count] = (uint32_t)k;
        values[count] = t->value[t->rows + k];
        count += values[count] != 0;
    }
    double *restrict basic = memset(t->value, 0, t->rows * sizeof *basic);
    double objective = 0;
    for (size_t at = 0; at < count; at++) {
        const double *entries = t->table + columns[at], value = values[at];
        for (size_t i = 0; i < t->rows; i++)
            basic[i] += entries[i * t->width] * value;
        objective += entries[t->rows * t->width] * value;
    }
    t->totals->objective = objective;
}

/* Brings a column's variable into the basis, for the largest pivot of a variable that is to leave.
 */
static void bring_in(Tableau *t, size_t column, const uint8_t *basis) {
    const RowMix *mix = t->mix;
    double largest = 0;
    size_t row = 0;
    ospo_tableau_gather(t, column);
    for (size_t at = 0; at < mix->count; at++) {
        const double size =
            fabs(mix->factors[at]) * FLAG[basis[t->variable[mix->rows[at]]] != GLP_BS];
        row = size > largest ? mix->rows[at] : row;
        largest = size > largest ? size : largest;
    }
    if (largest > REGULAR)
        exchange(t, row, column);
}

void ospo_tableau_move(Tableau *t, const uint8_t *basis) {
    const uint32_t *resting = t->variable + t->rows;
    uint32_t *changing = t->listed;
    size_t count = 0;
    for (size_t k = 0; k < t->columns; k++) {
        const int status = basis[resting[k]], is_upper = t->falls[k] > t->rises[k];
        changing[count] = (uint32_t)k;
        count += (status == GLP_BS) | ((status == GLP_NU) != is_upper);
    }
    for (const uint32_t *k = changing; k < changing + count; k++) {
        if (basis[resting[*k]] == GLP_BS)
            bring_in(t, *k, basis);
        rest(t, *k, resting_value(t->bounds[t->rows + *k], basis[resting[*k]] == GLP_NU));
    }
    ospo_tableau_settle(t);
}

void ospo_tableau_build(Tableau *t, const LinearProgram *program, const uint8_t *basis) {
    memset(t->table, 0, t->size);
    for (size_t v = 0; v < t->rows + t->columns; v++) {
        t->variable[v] = t->place[v] = (uint32_t)v;
        set_range(t, v, program->range[v]);
    }
    for (size_t j = 0; j < t->columns; j++) {
        rest(t, j, resting_value(t->bounds[t->rows + j], false));
        for (int at = program->start[j] + 1; at <= program->start[j + 1]; at++) {
            const size_t i = (size_t)program->row[at] - 1;
            ospo_tableau_row(t, i)[j] = program->entry[at] * t->unit[t->rows + j] / t->unit[i];
        }
    }
    ospo_tableau_move(t, basis);
    *t->totals = (TableauTotals){.largest = 1};
}

/* GLPK corrects GLP_NL for a variable that is free or fixed. */
void ospo_tableau_basis(const Tableau *t, uint8_t *basis) {
    for (size_t i = 0; i < t->rows; i++)
        basis[t->variable[i]] = GLP_BS;
    for (size_t k = 0; k < t->columns; k++)
        basis[t->variable[t->rows + k]] = t->falls[k] > t->rises[k] ? GLP_NU : GLP_NL;
}

void ospo_tableau_restrict(Tableau *t, size_t variable, Range range) {
    const size_t place = t->place[variable];
    set_range(t, variable, range);
    if (place < t->rows)
        return;
    const size_t column = place - t->rows;
    const bool upper = t->falls[column] > t->rises[column];
    if (resting_value(t->bounds[place], upper) == t->value[place]) {
        rest(t, column, t->value[place]);
        return;
    }
    ospo_tableau_gather(t, column);
    ospo_tableau_flip(t, column, upper);
}

void ospo_tableau_price(Tableau *t, const double *cost) {
    const size_t rows = t->rows;
    RowMix *mix = t->mix;
    double *restrict reduced = ospo_tableau_row(t, rows), *restrict scaled = t->costs;
    double largest = 0, objective = 0;
    for (size_t v = rows; v < rows + t->columns; v++) {
        scaled[v] = cost[v - rows] * t->unit[v];
        largest = fabs(scaled[v]) > largest ? fabs(scaled[v]) : largest;
        objective += scaled[v] * t->value[t->place[v]];
    }
    for (size_t k = 0; k < t->columns; k++)
        reduced[k] = scaled[t->variable[rows + k]];
    uint32_t *restrict priced = mix->rows;
    double *restrict factors = mix->factors;
    size_t count = 0;
    for (size_t i = 0; i < rows; i++) {
        const double factor = scaled[t->variable[i]];
        priced[count] = (uint32_t)i;
        factors[count] = factor;
        count += fabs(factor) > 0;
    }
    mix->table = t->table;
    mix->count = count;
    t->context->kernels->add_rows(mix, reduced);
    t->totals->objective = objective;
    t->totals->largest = largest > 0 ? largest : 1;
}

void ospo_tableau_point(const Tableau *t, double *x) {
    for (size_t j = 0; j < t->columns; j++) {
        const size_t v = t->rows + j, place = t->place[v];
        const Range bounds = t->bounds[place];
        double value = t->value[place];
        const double slack = ospo_tableau_slack(t, value);
        value = fabs(value - bounds.low) <= slack ? bounds.low : value;
        value = fabs(value - bounds.high) <= slack ? bounds.high : value;
        x[j] = value * t->unit[v];
    }
}
