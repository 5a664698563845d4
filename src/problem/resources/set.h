/* The closed convex set that the average consumption v [resources] must lie in. Either it has
 * faces, as {v: rays v <= offsets}, or it is curved. */
#ifndef OSPO_PROBLEM_RESOURCES_SET_H
#define OSPO_PROBLEM_RESOURCES_SET_H

#include "kernels/context.h"
#include "problem/vector.h"

typedef struct ResourceSet ResourceSet;

typedef struct {
    bool (*contains)(ResourceSet *set, const double *v);
    /* The nearest point of the set to v, in the Euclidean norm. `nearest` may be v. */
    Status (*project)(ResourceSet *set, const double *v, double *nearest, Error *error);

    /* For a curved set alone. */

    /* The point of the set that maximises theta'v; for theta = 0, the one nearest to `near`. */
    Status (*support)(ResourceSet *set, const double *theta, const double *near, double *point,
                      Error *error);
    /* The set is {v: the sum over k of share(k, v_k) <= 1}. Convex in v. */
    double (*share)(const ResourceSet *set, size_t k, double v);
} ResourceSetOps;

/* The first member of each set's own struct. */
struct ResourceSet {
    const ResourceSetOps *ops;
    size_t resources; /* m */
    double margin;    /* the distance from 0 to the boundary, 0 inside or not; may be infinite */
    double size;      /* a positive, finite length typical of the set, for where margin is not */
    /* [ray_count][resources]: unit vectors that generate every useful price */
    const double *const *rays;
    size_t ray_count;      /* 0 where the set is all of space */
    const double *offsets; /* [ray_count]; NULL for a curved set */
    const size_t *axes; /* [ray_count]: the one resource of each ray, where each has one; or NULL */
    double *scratch;    /* [resources], for the functions below */
};

/* The resources from `first` to before `end` include all those on which a ray is not 0. */
typedef struct {
    const double *ray; /* [resources] */
    size_t first, end;
} Face;

static inline Face ospo_face(const ResourceSet *set, size_t i) {
    const double *ray = set->rays[i];
    return set->axes ? (Face){ray, set->axes[i], set->axes[i] + 1} : (Face){ray, 0, set->resources};
}

static inline double ospo_face_dot(Face face, const double *v) {
    double sum = 0;
    for (size_t k = face.first; k < face.end; k++)
        sum += face.ray[k] * v[k];
    return sum;
}

static inline void ospo_face_add(Face face, double weight, double *v) {
    for (size_t k = face.first; k < face.end; k++)
        v[k] += weight * face.ray[k];
}

/* The rays along each axis, up and then down: [2 * resources][resources], in memory that is linear
 * in the resources. NULL where the arena is full. */
const double **ospo_axis_rays(Arena *arena, size_t resources);

/* The length against which the others are measured: the margin, or else the size. */
static inline double ospo_resource_set_unit(const ResourceSet *set) {
    return set->margin > 0 && isfinite(set->margin) ? set->margin : set->size;
}

/* An average consumption, as a sum that has been rounded. */
typedef struct {
    const double *average; /* [resources] */
    const double *latest;  /* [resources]: the last term of the sum, before the division; or NULL */
    size_t terms, rounds;  /* how many numbers were added, and what they were divided by */
} Rounded;

/* The share of a sum of so many terms that is put down to rounding. */
double ospo_rounding_share(size_t terms);

/* Whether it lies outside the set by no more than that rounding can explain, so that three rounds
 * of 0.1 fit a budget of 0.1 a round. */
bool ospo_resource_set_nearly_has(ResourceSet *set, const Rounded *sum);

/* Whether face i has it, but for that rounding. It reads only the face's own resources. */
bool ospo_face_admits(const ResourceSet *set, size_t i, const Rounded *sum);

static inline bool ospo_resource_set_admits(ResourceSet *set, const Rounded *sum) {
    return set->ops->contains(set, sum->average) || ospo_resource_set_nearly_has(set, sum);
}

bool ospo_resource_set_has_zero(ResourceSet *set);

Status ospo_resource_set_distance(ResourceSet *set, const double *v, double *distance,
                                  Error *error);

#endif
