#include "problem/resources/nnls.h"

#include "problem/vector.h"

/* Below this, relative to the vectors at hand, a number is taken for rounding error. */
static const double NOISE = 1e-14;

struct Nnls {
    const double *generators;
    size_t length;
    size_t active;   /* generators with a positive weight */
    size_t *chosen;  /* [length]: which they are */
    double *weights; /* [length] */
    double *fitted;  /* [length]: their weights by plain least squares */
    double *q, *r;   /* [length][length]: generator chosen[i] = sum over j <= i of r[i][j] q[j] */
    bool *passed;    /* [count]: active, or of no use to the present active set */
};

Status ospo_nnls_create(Arena *arena, size_t length, size_t count, Nnls **nnls, Error *error) {
    size_t rank = 1 + (length < count ? length : count);
    size_t entries = rank * length;
    *nnls = NEW(arena, Nnls, 1);
    Nnls made = {
        .chosen = NEW(arena, size_t, rank),
        .weights = NEW(arena, double, rank),
        .fitted = NEW(arena, double, rank),
        .q = NEW(arena, double, entries),
        .r = NEW(arena, double, entries),
        .passed = NEW(arena, bool, count),
    };
    TRY(ospo_arena_check(arena, error));
    **nnls = made;
    return STATUS_OK;
}

/* Takes from `vector` its parts along the first `count` of q, and stores their sizes. Gram-Schmidt
 * twice over is exact to rounding. */
static void orthogonalise(const Nnls *nnls, size_t count, double *vector, double *parts) {
    memset(parts, 0, count * sizeof *parts);
    for (int pass = 0; pass < 2; pass++) {
        for (size_t j = 0; j < count; j++) {
            const double *q = nnls->q + j * nnls->length;
            double part = ospo_dot(q, vector, nnls->length);
            ospo_add_scaled(vector, -part, q, nnls->length);
            parts[j] += part;
        }
    }
}

/* Extends the factors to chosen[i]. False if it lies in the span of those before it. */
static bool factor(Nnls *nnls, size_t i) {
    size_t length = nnls->length;
    double *q = nnls->q + i * length;
    memcpy(q, nnls->generators + nnls->chosen[i] * length, length * sizeof *q);
    orthogonalise(nnls, i, q, nnls->r + i * length);
    double norm = nnls->r[i * length + i] = ospo_norm(q, length);
    if (!(norm > NOISE))
        return false;
    for (size_t k = 0; k < length; k++)
        q[k] /= norm;
    return true;
}

static void fit(Nnls *nnls, const double *target, double *residual) {
    size_t length = nnls->length;
    memcpy(residual, target, length * sizeof *residual);
    orthogonalise(nnls, nnls->active, residual, nnls->fitted);
    for (size_t i = nnls->active; i-- > 0;) {
        nnls->fitted[i] /= nnls->r[i * length + i];
        ospo_add_scaled(nnls->fitted, -nnls->fitted[i], nnls->r + i * length, i);
    }
}

/* Moves the weights towards the fit until one reaches 0, and drops that one. False where the whole
 * way was free. */
static bool advance(Nnls *nnls) {
    double step = INFINITY;
    size_t blocking = nnls->active;
    for (size_t i = 0; i < nnls->active; i++) {
        if (nnls->fitted[i] >= 0)
            continue;
        double reach = nnls->weights[i] / (nnls->weights[i] - nnls->fitted[i]);
        if (reach < step) {
            step = reach;
            blocking = i;
        }
    }
    for (size_t i = 0; i < nnls->active; i++)
        nnls->weights[i] += fmin(step, 1) * (nnls->fitted[i] - nnls->weights[i]);
    if (blocking == nnls->active)
        return false;
    nnls->active--;
    for (size_t i = blocking; i < nnls->active; i++) {
        nnls->chosen[i] = nnls->chosen[i + 1];
        nnls->weights[i] = nnls->weights[i + 1];
        factor(nnls, i);
    }
    return true;
}

/* The generator most in line with the residual; `count` if none would shorten it. */
static size_t steepest(const Nnls *nnls, size_t count, const double *residual) {
    double most = NOISE * ospo_norm(residual, nnls->length);
    size_t best = count;
    for (size_t at = 0; at < count; at++) {
        double gain = ospo_dot(nnls->generators + at * nnls->length, residual, nnls->length);
        if (gain > most && !nnls->passed[at]) {
            most = gain;
            best = at;
        }
    }
    return best;
}

/* Makes a generator active, if that shortens the residual by more than rounding would. */
static void enter(Nnls *nnls, size_t at, size_t count, const double *target, double *residual) {
    size_t last = nnls->active;
    nnls->passed[at] = true;
    nnls->chosen[last] = at;
    nnls->weights[last] = 0;
    if (!factor(nnls, last) || !(ospo_dot(nnls->q + last * nnls->length, residual, nnls->length) >
                                 NOISE * ospo_norm(target, nnls->length)))
        return;
    nnls->active++;
    do
        fit(nnls, target, residual);
    while (advance(nnls));
    memset(nnls->passed, 0, count * sizeof *nnls->passed);
    for (size_t i = 0; i < nnls->active; i++)
        nnls->passed[nnls->chosen[i]] = true;
}

Status ospo_nnls_residual(Nnls *nnls, const double *generators, size_t count, size_t length,
                          const double *target, double *residual, Error *error) {
    nnls->generators = generators;
    nnls->length = length;
    nnls->active = 0;
    memset(nnls->passed, 0, count * sizeof *nnls->passed);
    memcpy(residual, target, length * sizeof *residual);
    for (size_t steps = 100 * (count + length); steps > 0; steps--) {
        size_t at = nnls->active < length ? steepest(nnls, count, residual) : count;
        if (at == count)
            return STATUS_OK;
        enter(nnls, at, count, target, residual);
    }
    return FAIL(error, STATUS_FAILED, "the projection onto the resource set does not converge");
}
