/* A concave piecewise-linear utility of each resource, with u(0) = 0. Piece i has slope s_i, and
 * lies between breakpoints i - 1 and i; the first and the last piece have no outer end. */
#include "problem/kinds.h"
#include "problem/vector.h"

typedef struct {
    Utility utility;
    size_t pieces;
    double *ends;   /* [resources][pieces + 1]: the breakpoints, between two infinities */
    double *slopes; /* [resources][pieces] */
} Piecewise;

static double term(const Utility *utility, size_t k, double v) {
    const Piecewise *u = (const Piecewise *)utility;
    const double *ends = u->ends + k * (u->pieces + 1);
    double sum = 0;
    for (size_t i = 0; i < u->pieces; i++)
        sum += u->slopes[k * u->pieces + i] *
               (ospo_clamp(v, ends[i], ends[i + 1]) - ospo_clamp(0, ends[i], ends[i + 1]));
    return sum;
}

/* lambda v + u(v) rises through the pieces with lambda + s > 0, and is level where that is 0. */
static void support(const Utility *utility, const double *lambda, const double *near,
                    double *point) {
    const Piecewise *u = (const Piecewise *)utility;
    for (size_t k = 0; k < utility->resources; k++) {
        const double *ends = u->ends + k * (u->pieces + 1);
        double tilt = ospo_clamp(lambda[k], utility->low[k], utility->high[k]);
        size_t rising = 0;
        size_t not_falling = 0;
        for (size_t i = 0; i < u->pieces; i++) {
            rising += tilt + u->slopes[k * u->pieces + i] > 0;
            not_falling += tilt + u->slopes[k * u->pieces + i] >= 0;
        }
        point[k] = ospo_clamp(near[k], ends[rising], ends[not_falling]);
    }
}

static void slope(const Utility *utility, const double *v, double *lambda) {
    const Piecewise *u = (const Piecewise *)utility;
    for (size_t k = 0; k < utility->resources; k++) {
        size_t i = 0;
        while (v[k] > u->ends[k * (u->pieces + 1) + i + 1])
            i++;
        lambda[k] = -u->slopes[k * u->pieces + i];
    }
}

static Status check_shape(const UtilitySettings *settings, Error *error) {
    const Numbers *breakpoints = &settings->breakpoints;
    const Numbers *slopes = &settings->slopes;
    if (slopes->columns == 0)
        return REFUSE(error, "utility.kind", "the piecewise_linear utility needs utility.slopes");
    if (slopes->columns != breakpoints->columns + 1)
        return REFUSE(error, "utility.slopes",
                      "utility.slopes needs one more number than utility.breakpoints for each "
                      "resource, but they have %zu and %zu",
                      slopes->columns, breakpoints->columns);
    for (size_t at = 1; at < breakpoints->rows * breakpoints->columns; at++)
        if (at % breakpoints->columns && breakpoints->values[at] <= breakpoints->values[at - 1])
            return REFUSE(error, "utility.breakpoints",
                          "utility.breakpoints must rise, but %g follows %g",
                          breakpoints->values[at], breakpoints->values[at - 1]);
    for (size_t at = 1; at < slopes->rows * slopes->columns; at++)
        if (at % slopes->columns && slopes->values[at] > slopes->values[at - 1])
            return REFUSE(error, "utility.slopes",
                          "a utility must be concave, so utility.slopes cannot rise, but %g "
                          "follows %g",
                          slopes->values[at], slopes->values[at - 1]);
    return STATUS_OK;
}

static void copy_row(double *to, const Numbers *matrix, size_t k) {
    for (size_t i = 0; i < matrix->columns; i++)
        to[i] = matrix->values[(matrix->rows == 1 ? 0 : k) * matrix->columns + i];
}

Status ospo_piecewise_create(const Context *context, const ProblemSettings *settings,
                             size_t resources, Utility **utility, Error *error) {
    static const UtilityOps ops = {ospo_utility_sum, term, support, slope};
    TRY(check_shape(&settings->utility, error));
    size_t pieces = settings->utility.slopes.columns, all_pieces = pieces * resources;
    Piecewise *u = NEW(context->arena, Piecewise, 1);
    double *ends = NEW(context->arena, double, all_pieces + resources);
    double *slopes = NEW(context->arena, double, all_pieces);
    double *low = NEW(context->arena, double, resources);
    double *high = NEW(context->arena, double, resources);
    TRY(ospo_arena_check(context->arena, error));
    for (size_t k = 0; k < resources; k++) {
        ends[k * (pieces + 1)] = -INFINITY;
        copy_row(ends + k * (pieces + 1) + 1, &settings->utility.breakpoints, k);
        ends[k * (pieces + 1) + pieces] = INFINITY;
        copy_row(slopes + k * pieces, &settings->utility.slopes, k);
        low[k] = -slopes[k * pieces];
        high[k] = -slopes[k * pieces + pieces - 1];
    }
    *u = (Piecewise){{&ops, resources, low, high, .steep = false}, pieces, ends, slopes};
    *utility = &u->utility;
    return STATUS_OK;
}
