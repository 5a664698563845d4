/* The bounded-variable primal and dual simplex methods, on a dense tableau. */
#include "problem/lp/tableau/tableau.h"

/* The least size of a pivot. */
static const double PIVOT = 1e-9;

/* A reduced cost below this share of the largest cost is 0. */
static const double FLAT = 1e-12;

/* Steps allowed for each variable. Only a run that cycles takes so many. */
enum { STEPS = 10 };

enum { QUICK_STEPS = 8 };

static bool may_step(const Tableau *t, size_t steps) {
    const atomic_bool *stop = t->context->stop;
    return steps < 100 + STEPS * (t->rows + t->columns) &&
           !(stop && atomic_load_explicit(stop, memory_order_relaxed));
}

static ColumnScan scan_of(const Tableau *t, size_t row, double sign, double least) {
    return (ColumnScan){t->width,      ospo_tableau_row(t, row), t->rises, t->falls, .sign = sign,
                        .least = least};
}

/* Moves a column's variable as far as the bounds allow. Each ratio is padded a little, so that of
 * rows that tie, as many do in a degenerate program, the largest pivot wins. False for a ray. */
static bool primal_step(Tableau *t, size_t column, double sign) {
    const RowMix *mix = t->mix;
    const Range own = t->bounds[t->rows + column];
    const double padding = t->slack / 16;
    double shortest = own.high - own.low;
    size_t first = SIZE_MAX;
    ospo_tableau_gather(t, column);
    for (size_t at = 0; at < mix->count; at++) {
        const size_t i = mix->rows[at];
        const double rate = sign * mix->factors[at];
        const double ends[] = {t->value[i] - t->bounds[i].low, t->bounds[i].high - t->value[i]};
        const double room = ends[rate > 0] > 0 ? ends[rate > 0] : 0;
        const double step = fabs(rate) > PIVOT ? (room + padding) / fabs(rate) : INFINITY;
        first = step < shortest ? at : first;
        shortest = step < shortest ? step : shortest;
    }
    if (first != SIZE_MAX)
        ospo_tableau_pivot(t, mix->rows[first], column, sign * mix->factors[first] > 0);
    else
        ospo_tableau_flip(t, column, sign > 0);
    return shortest < INFINITY;
}

/* After a pivot, the Devex guess at the length of each column's edge. */
static void lengthen_edges(const Tableau *t, size_t row, size_t column) {
    double *restrict lengths = t->lengths;
    const double *restrict entries = ospo_tableau_row(t, row);
    const double entering = lengths[column];
    lengths[column] = 1;
    for (size_t k = 0; k < t->width; k++) {
        const double length = fabs(entries[k]) * entering;
        lengths[k] = length > lengths[k] ? length : lengths[k];
    }
}

/* The first steps go by the largest reduced cost, which is the quickest to find, and the later ones
 * by the steepest edge, which needs fewer steps. */
static SimplexEnd primal(Tableau *t) {
    ColumnScan scan = scan_of(t, t->rows, 1, FLAT * t->totals->largest);
    for (size_t steps = 0; may_step(t, steps); steps++) {
        if (steps == QUICK_STEPS) {
            for (size_t k = 0; k < t->width; k++)
                t->lengths[k] = 1;
            scan.divisor = t->lengths;
        }
        double gain = 0;
        const size_t column = t->context->kernels->best_column(&scan, &gain);
        if (gain == 0)
            return (SimplexEnd){.verdict = SIMPLEX_OPTIMAL};
        const uint32_t entering = t->variable[t->rows + column];
        if (!primal_step(t, column, copysign(1, scan.row[column])))
            break;
        if (scan.divisor && t->place[entering] < t->rows)
            lengthen_edges(t, t->place[entering], column);
    }
    return (SimplexEnd){.verdict = SIMPLEX_STUCK};
}

/* The basic variable that is furthest outside its bounds; SIMPLEX_OPTIMAL if none is. */
static SimplexEnd worst_row(const Tableau *t) {
    SimplexEnd end = {.verdict = SIMPLEX_OPTIMAL};
    double worst = 0;
    for (size_t i = 0; i < t->rows; i++) {
        const double value = t->value[i];
        const double below = t->bounds[i].low - value, above = value - t->bounds[i].high;
        const double outside = below > above ? below : above;
        if (outside > ospo_tableau_slack(t, value) && outside > worst) {
            worst = outside;
            end = (SimplexEnd){SIMPLEX_INFEASIBLE, i, below > above ? 1 : -1};
        }
    }
    return end;
}

/* The column that moves a row's variable furthest for a unit of the objective, and how far. */
static size_t cheapest_column(const Tableau *t, size_t row, double sign, double *reach) {
    ColumnScan scan = scan_of(t, row, sign, PIVOT);
    scan.divisor = ospo_tableau_row(t, t->rows);
    scan.offset = FLAT / 16 * t->totals->largest;
    return t->context->kernels->best_column(&scan, reach);
}

double ospo_simplex_penalty(const Tableau *t, size_t row, double sign) {
    double reach = 0;
    cheapest_column(t, row, sign, &reach);
    return reach > 0 ? 1 / reach : INFINITY;
}

static SimplexEnd dual(Tableau *t, double cutoff) {
    for (size_t steps = 0; may_step(t, steps); steps++) {
        if (t->totals->objective < cutoff)
            return (SimplexEnd){.verdict = SIMPLEX_CUT_OFF};
        const SimplexEnd end = worst_row(t);
        if (end.verdict == SIMPLEX_OPTIMAL)
            return end;
        double reach = 0;
        const size_t column = cheapest_column(t, end.row, end.sign, &reach);
        if (reach == 0)
            return end;
        ospo_tableau_gather(t, column);
        ospo_tableau_pivot(t, end.row, column, end.sign < 0);
    }
    return (SimplexEnd){.verdict = SIMPLEX_STUCK};
}

/* Makes up costs for which the basis is optimal, as the dual method needs: near the true ones in
 * size, and all different, against cycling. */
static void reflect_costs(Tableau *t) {
    double *reduced = ospo_tableau_row(t, t->rows);
    for (size_t k = 0; k < t->columns; k++) {
        const double nudge = 1e-6 * (1 + (double)(k * 37 % 101) / 101) * t->totals->largest;
        reduced[k] = (t->falls[k] - t->rises[k]) * (fabs(reduced[k]) + nudge);
    }
}

SimplexEnd ospo_simplex_solve(Tableau *t, const double *cost) {
    ospo_tableau_price(t, cost);
    if (worst_row(t).verdict != SIMPLEX_OPTIMAL) {
        reflect_costs(t);
        const SimplexEnd end = dual(t, -INFINITY);
        if (end.verdict != SIMPLEX_OPTIMAL)
            return end;
        ospo_tableau_price(t, cost);
    }
    return primal(t);
}

SimplexEnd ospo_simplex_resume(Tableau *t, double cutoff) {
    const SimplexEnd end = dual(t, cutoff);
    return end.verdict == SIMPLEX_OPTIMAL ? primal(t) : end;
}

void ospo_simplex_duals(const Tableau *t, SimplexEnd end, double *duals) {
    const bool ray = end.verdict == SIMPLEX_INFEASIBLE;
    const double *row = ospo_tableau_row(t, ray ? end.row : t->rows);
    const double sign = ray ? end.sign : 1, least = FLAT * (ray ? 1 : t->totals->largest);
    for (size_t i = 0; i < t->rows; i++) {
        const size_t place = t->place[i];
        const double basic = ray && place == end.row ? -1 : 0;
        const double entry = place >= t->rows ? row[place - t->rows] : basic;
        duals[i] = fabs(entry) > least ? sign * entry / t->unit[i] : 0;
    }
}
