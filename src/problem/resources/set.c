#include "problem/resources/set.h"

#include <float.h>

/* Of a budget of a billion, less than one unit. */
#define ROUNDING_MOST 5e-10

/* Each ray is a window onto one row of zeros that has a 1 and a -1. */
const double **ospo_axis_rays(Arena *arena, size_t resources) {
    const double **rays = NEW(arena, const double *, 2 * resources);
    double *row = NEW(arena, double, 3 * resources + 1);
    if (!rays || !row)
        return NULL;
    row[resources] = 1;
    row[2 * resources] = -1;
    for (size_t k = 0; k < resources; k++) {
        rays[2 * k] = row + resources - k;
        rays[2 * k + 1] = row + 2 * resources - k;
    }
    return rays;
}

double ospo_rounding_share(size_t terms) {
    return fmin(DBL_EPSILON * (double)(terms + 4), ROUNDING_MOST);
}

static double rounding_of(const Rounded *sum, size_t k) {
    const double latest = sum->latest ? fabs(sum->latest[k]) / (double)sum->rounds : 0;
    return ospo_rounding_share(sum->terms) * (fabs(sum->average[k]) + latest);
}

bool ospo_face_admits(const ResourceSet *set, size_t i, const Rounded *sum) {
    const Face face = ospo_face(set, i);
    const double excess = ospo_face_dot(face, sum->average) - set->offsets[i];
    if (excess <= 0)
        return true;
    double allowed = 0;
    for (size_t k = face.first; k < face.end; k++)
        allowed += fabs(face.ray[k]) * rounding_of(sum, k);
    return isfinite(excess) && excess <= allowed;
}

bool ospo_resource_set_nearly_has(ResourceSet *set, const Rounded *sum) {
    if (!set->offsets) {
        double distance = INFINITY, allowed = 0;
        ospo_resource_set_distance(set, sum->average, &distance, &(Error){0});
        for (size_t k = 0; k < set->resources; k++)
            allowed += rounding_of(sum, k);
        return isfinite(distance) && distance <= allowed;
    }
    for (size_t i = 0; i < set->ray_count; i++)
        if (!ospo_face_admits(set, i, sum))
            return false;
    return true;
}

bool ospo_resource_set_has_zero(ResourceSet *set) {
    memset(set->scratch, 0, set->resources * sizeof *set->scratch);
    return set->ops->contains(set, set->scratch);
}

Status ospo_resource_set_distance(ResourceSet *set, const double *v, double *distance,
                                  Error *error) {
    TRY(set->ops->project(set, v, set->scratch, error));
    *distance = ospo_distance(v, set->scratch, set->resources);
    return STATUS_OK;
}
