/* The range of a utility's dual: a box, or a simplex. In a simplex, lambda_k is corner k times its
 * weight, and lengths are those of the weights, so that no resource's unit matters. */
#include <math.h>

#include "problem/resources/utility.h"

size_t ospo_count_corners(const Utility *utility) {
    size_t count = 0;
    for (size_t k = 0; k < utility->resources; k++)
        count += utility->corners[k] != 0;
    return count;
}

bool ospo_utility_is_linear(const Utility *utility) {
    for (size_t k = 0; k < utility->resources; k++)
        if (utility->low[k] < utility->high[k])
            return false;
    return true;
}

/* Michelot's algorithm: lowers the weights alike, and leaves out those that fall to 0. */
static void project_onto_simplex(const Utility *utility, double *lambda) {
    const double *corners = utility->corners;
    double shift = -INFINITY;
    for (size_t before = SIZE_MAX;;) {
        double sum = 0;
        size_t count = 0;
        for (size_t k = 0; k < utility->resources; k++) {
            if (corners[k] != 0 && lambda[k] / corners[k] > shift) {
                sum += lambda[k] / corners[k];
                count++;
            }
        }
        if (count == 0 || count >= before)
            break;
        before = count;
        shift = (sum - 1) / (double)count;
    }
    for (size_t k = 0; k < utility->resources; k++) {
        const double weight = corners[k] != 0 ? lambda[k] / corners[k] - shift : 0;
        lambda[k] = weight > 0 ? corners[k] * weight : 0;
    }
}

void ospo_clip_lambda(const Utility *utility, double *lambda) {
    if (utility->corners) {
        project_onto_simplex(utility, lambda);
        return;
    }
    for (size_t k = 0; k < utility->resources; k++) {
        lambda[k] = lambda[k] > utility->low[k] ? lambda[k] : utility->low[k];
        lambda[k] = lambda[k] < utility->high[k] ? lambda[k] : utility->high[k];
    }
}

/* The same as a change of corner k's weight, or back. */
static double by_weight(const Utility *utility, size_t k, double change) {
    return utility->corners[k] < 0 ? -change : change;
}

/* Whether corner k has a weight, or would gain one where all changes are lowered by `shift`. */
static bool can_move(const Utility *utility, const double *lambda, const double *change, size_t k,
                     double shift) {
    return utility->corners[k] != 0 && (lambda[k] != 0 || by_weight(utility, k, change[k]) > shift);
}

void ospo_keep_along_simplex(const Utility *utility, const double *lambda, double *change) {
    double shift = -INFINITY;
    for (size_t before = SIZE_MAX;;) {
        double sum = 0;
        size_t count = 0;
        for (size_t k = 0; k < utility->resources; k++) {
            if (can_move(utility, lambda, change, k, shift)) {
                sum += by_weight(utility, k, change[k]);
                count++;
            }
        }
        if (count == 0 || count >= before)
            break;
        before = count;
        shift = sum / (double)count;
    }
    for (size_t k = 0; k < utility->resources; k++) {
        const double excess = change[k] - by_weight(utility, k, shift);
        const bool is_rounding = fabs(excess) <= 1e-12 * fabs(shift);
        change[k] = can_move(utility, lambda, change, k, shift) && !is_rounding ? excess : 0;
    }
}

void ospo_lambda_pull(const Utility *utility, const double *lambda, const double *v, double *pull) {
    if (utility->corners) {
        for (size_t k = 0; k < utility->resources; k++)
            pull[k] = fabs(utility->corners[k]) * v[k];
        ospo_keep_along_simplex(utility, lambda, pull);
        return;
    }
    utility->ops->slope(utility, v, pull);
    ospo_clip_lambda(utility, pull);
    for (size_t k = 0; k < utility->resources; k++)
        pull[k] -= lambda[k];
}
