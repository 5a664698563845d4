/* The set {A v <= b}, within any upper and lower bounds. */
#include "problem/kinds.h"
#include "problem/resources/nnls.h"
#include "problem/vector.h"

typedef struct {
    ResourceSet set;
    double *matrix, *limits; /* [faces][resources], [faces]: as given, so that ties are exact */
    Nnls *nnls;
    double *lifted;            /* [faces][resources + 1] */
    double *target, *residual; /* [resources + 1] */
    double *origin;            /* [resources] */
} Polyhedron;

static bool contains(ResourceSet *set, const double *v) {
    const Polyhedron *p = (Polyhedron *)set;
    for (size_t i = 0; i < set->ray_count; i++)
        if (!(ospo_dot(p->matrix + i * set->resources, v, set->resources) <= p->limits[i]))
            return false;
    return true;
}

/* How far v lies beyond face i. */
static double excess(const ResourceSet *set, size_t i, const double *v) {
    return ospo_dot(set->rays[i], v, set->resources) - set->offsets[i];
}

/* Least-distance programming (Lawson and Hanson, chapter 23). With e the excesses over `unit`, let
 * (x, s) be what the cone of the rows (ray, e) leaves of (0, 1). The nearest point is then
 * v + unit x / s, and s = 1 / (1 + (distance / unit)^2): it is 0 where the set is empty. */
static Status lift(Polyhedron *p, const double *v, double unit, double slack, Error *error) {
    const ResourceSet *set = &p->set;
    size_t m = set->resources;
    for (size_t i = 0; i < set->ray_count; i++) {
        double *row = p->lifted + i * (m + 1);
        double height = (excess(set, i, v) - slack) / unit;
        double norm = hypot(1, height);
        for (size_t k = 0; k < m; k++)
            row[k] = set->rays[i][k] / norm;
        row[m] = height / norm;
    }
    return ospo_nnls_residual(p->nnls, p->lifted, set->ray_count, m + 1, p->target, p->residual,
                              error);
}

static Status project(ResourceSet *set, const double *v, double *nearest, Error *error) {
    Polyhedron *p = (Polyhedron *)set;
    size_t m = set->resources;
    memmove(nearest, v, m * sizeof *v);
    /* Rounding must not part two faces that meet, such as the two halves of an equation. */
    double slack = 1e-15 * ospo_norm(nearest, m) * sqrt((double)m);
    double unit = 0;
    for (size_t i = 0; i < set->ray_count; i++)
        unit = fmax(unit, excess(set, i, nearest) - slack);
    if (unit == 0)
        return STATUS_OK;
    /* The answer is accurate where the unit is near the distance, which in a sharp corner is many
     * times the largest excess. */
    for (int attempt = 0; attempt < 3; attempt++) {
        TRY(lift(p, nearest, unit, slack, error));
        if (p->residual[m] > 1e-6) {
            ospo_add_scaled(nearest, unit / p->residual[m], p->residual, m);
            return STATUS_OK;
        }
        unit *= 1e3;
    }
    return REFUSE(error, "resources.limits",
                  "the resource set is empty: no consumption meets all of its constraints");
}

static Status check_shape(const ResourceSettings *settings, Error *error) {
    const Numbers *matrix = &settings->matrix;
    if (matrix->rows == 0)
        return REFUSE(error, "resources.limits", "resources.limits needs resources.matrix");
    if (settings->limits.columns == 0)
        return REFUSE(error, "resources.matrix", "resources.matrix needs resources.limits");
    if (settings->limits.columns != 1 && settings->limits.columns != matrix->rows)
        return REFUSE(error, "resources.limits",
                      "resources.limits has %zu numbers, but resources.matrix has %zu row%s",
                      settings->limits.columns, matrix->rows, matrix->rows == 1 ? "" : "s");
    for (size_t i = 0; i < matrix->rows; i++)
        if (ospo_norm(matrix->values + i * matrix->columns, matrix->columns) == 0)
            return REFUSE(error, "resources.matrix", "row %zu of resources.matrix is all zeros",
                          i + 1);
    return STATUS_OK;
}

/* The rows of A, and then the faces of the box of bounds. */
static Status add_faces(Polyhedron *p, const ResourceSettings *settings, const ResourceSet *box,
                        Arena *arena, Error *error) {
    size_t m = p->set.resources;
    size_t rows = settings->matrix.rows;
    size_t faces = p->set.ray_count = rows + box->ray_count;
    size_t entries = faces * m;
    const double **rays = NEW(arena, const double *, faces);
    double *normals = NEW(arena, double, entries);
    double *offsets = NEW(arena, double, faces);
    p->matrix = NEW(arena, double, entries);
    p->limits = NEW(arena, double, faces);
    TRY(ospo_arena_check(arena, error));
    memcpy(p->matrix, settings->matrix.values, rows * m * sizeof *p->matrix);
    for (size_t i = rows; i < faces; i++)
        memcpy(p->matrix + i * m, box->rays[i - rows], m * sizeof *p->matrix);
    for (size_t i = 0; i < faces; i++) {
        p->limits[i] = i < rows ? ospo_entry(&settings->limits, i, 0) : box->offsets[i - rows];
        double norm = ospo_norm(p->matrix + i * m, m);
        for (size_t k = 0; k < m; k++)
            normals[i * m + k] = p->matrix[i * m + k] / norm;
        rays[i] = normals + i * m;
        offsets[i] = p->limits[i] / norm;
    }
    p->set.rays = rays;
    p->set.offsets = offsets;
    return STATUS_OK;
}

/* Also refuses an empty set. */
static Status measure(Polyhedron *p, Error *error) {
    ResourceSet *set = &p->set;
    double inside = INFINITY;
    for (size_t i = 0; i < set->ray_count; i++) {
        inside = fmin(inside, set->offsets[i]);
        set->size = fmax(set->size, fabs(set->offsets[i]));
    }
    set->size = set->size > 0 ? set->size : 1;
    TRY(project(set, p->origin, p->origin, error));
    set->margin = inside >= 0 ? inside : ospo_norm(p->origin, set->resources);
    return STATUS_OK;
}

Status ospo_polyhedron_create(const Context *context, const ResourceSettings *settings,
                              size_t resources, ResourceSet **set, Error *error) {
    static const ResourceSetOps ops = {contains, project, NULL, NULL};
    if (settings->matrix.columns == 0 && settings->limits.columns == 0)
        return STATUS_OK;
    TRY(check_shape(settings, error));
    Arena *arena = context->arena;
    ResourceSet *box = NULL;
    TRY(ospo_box_create(context, settings, resources, &box, error));
    Polyhedron *p = NEW(arena, Polyhedron, 1);
    TRY(ospo_arena_check(arena, error));
    p->set = (ResourceSet){.ops = &ops, .resources = resources};
    TRY(add_faces(p, settings, box, arena, error));
    p->lifted = NEW(arena, double, (resources + 1) * p->set.ray_count);
    p->target = NEW(arena, double, resources + 1);
    p->residual = NEW(arena, double, resources + 1);
    p->origin = NEW(arena, double, resources);
    TRY(ospo_nnls_create(arena, resources + 1, p->set.ray_count, &p->nnls, error));
    p->target[resources] = 1;
    *set = &p->set;
    return measure(p, error);
}
