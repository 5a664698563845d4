#include "learn/models/ridge/path.h"

#include <math.h>

#include "learn/lapack.h"

/* LAPACK works on so many columns at a time. */
enum { PANEL = 32 };

/* Of y'y: less than this is rounding. */
#define RESIDUAL_LEAST 1e-12

/* Logarithms are slow, so one is taken of many factors, before their product can underflow. */
#define PRODUCT_LEAST 1e-150

RidgePath ospo_ridge_path_create(Arena *arena, size_t columns, size_t targets) {
    const size_t entries = columns * columns, crosses = targets * columns;
    const size_t work_size = PANEL * columns + targets;
    return (RidgePath){.gram = NEW(arena, double, entries),
                       .crosses = NEW(arena, double, crosses),
                       .squares = NEW(arena, double, targets),
                       .targets = targets,
                       .lengths = NEW(arena, double, columns),
                       .diagonal = NEW(arena, double, columns),
                       .beside = NEW(arena, double, columns),
                       .reflectors = NEW(arena, double, columns),
                       .pivots = NEW(arena, double, columns),
                       .work = NEW(arena, double, work_size),
                       .work_size = work_size};
}

/* Multiplies those targets' crosses by Q, or with "T" by its transpose. */
static void rotate(RidgePath *path, const char *transpose, size_t first, size_t count) {
    const int order = (int)path->columns, sides = (int)count, room = (int)path->work_size;
    int info = 0;
    dormtr_("L", "U", transpose, &order, &sides, path->gram, &order, path->reflectors,
            path->crosses + first * path->columns, &order, path->work, &room, &info, 1, 1, 1);
}

void ospo_ridge_path_reduce(RidgePath *path) {
    if (path->columns == 0)
        return;
    const int order = (int)path->columns, room = (int)path->work_size;
    int info = 0;
    for (size_t i = 0; i < path->columns; i++)
        path->lengths[i] = fmax(path->gram[i * path->columns + i], 0);
    dsytrd_("U", &order, path->gram, &order, path->diagonal, path->beside, path->reflectors,
            path->work, &room, &info, 1);
    rotate(path, "T", 0, path->targets);
}

/* T + penalty I = L D L'. Sets `pivots` to the inverse of D, and returns the log of the determinant
 * of I + T / penalty. Only rounding could take an entry of D below the penalty. */
static double factorise(RidgePath *path, double penalty) {
    double log_determinant = 0, product = 1;
    for (size_t i = 0; i < path->columns; i++) {
        const double taken = i > 0 ? pow(path->beside[i - 1], 2) * path->pivots[i - 1] : 0;
        path->pivots[i] = 1 / (penalty + fmax(path->diagonal[i] - taken, 0));
        product *= penalty * path->pivots[i];
        if (product < PRODUCT_LEAST) {
            log_determinant -= log(product);
            product = 1;
        }
    }
    return log_determinant - log(product);
}

/* Sets z to the solution of L z = b, and returns b'(T + penalty I)^-1 b. */
static double substitute(const RidgePath *path, const double *b, double *z) {
    double explained = 0;
    for (size_t i = 0; i < path->columns; i++) {
        z[i] = b[i] - (i > 0 ? path->beside[i - 1] * path->pivots[i - 1] * z[i - 1] : 0);
        explained += z[i] * z[i] * path->pivots[i];
    }
    return explained;
}

double ospo_ridge_path_evidence(RidgePath *path, size_t first, size_t count, double penalty) {
    const double log_determinant = factorise(path, penalty);
    double evidence = 0;
    for (size_t target = first; target < first + count; target++) {
        if (path->squares[target] == 0)
            continue;
        const double explained =
            substitute(path, path->crosses + target * path->columns, path->work);
        const double residual = fmax(1 - explained / path->squares[target], RESIDUAL_LEAST);
        evidence -= (log_determinant + path->freedom * log(residual)) / 2;
    }
    return evidence;
}

void ospo_ridge_path_solve(RidgePath *path, size_t first, size_t count, double penalty) {
    const size_t columns = path->columns;
    if (columns == 0)
        return;
    factorise(path, penalty);
    for (size_t target = first; target < first + count; target++) {
        double *z = path->crosses + target * columns;
        const double residual = path->squares[target] - substitute(path, z, z);
        path->squares[target] =
            fmax(residual, RESIDUAL_LEAST * path->squares[target]) / fmax(path->freedom, 1);
        for (size_t i = columns; i-- > 0;)
            z[i] = (z[i] - (i + 1 < columns ? path->beside[i] * z[i + 1] : 0)) * path->pivots[i];
    }
    rotate(path, "N", first, count);
}
