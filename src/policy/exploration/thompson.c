/* Thompson sampling: each entry of the outcome is drawn around its prediction, by a part of its
 * standard error.
 *
 * A full draw of p coefficients explores sqrt(p) times too much (Abeille and Lazaric, "Linear
 * Thompson sampling revisited"), and the features' own variety teaches most of them anyway. So the
 * variance is divided among them. */
#include <math.h>

#include "base/random.h"
#include "policy/exploration/exploration.h"

/* A model shares what it learns between items, which the standard errors leave out. */
#define TEMPER 0.6

/* A sale brings its reward and uses its stock together. Drawn apart, they would make the priced
 * reward seem far less sure than it is. */
static void correlate(const ExplorationContext *context, double *shifts) {
    const size_t items = context->problem->items;
    for (size_t k = 1; k < context->problem->blocks; k++) {
        const double shared = ospo_learner_correlation(context->learner, k);
        const double own = sqrt(1 - shared * shared);
        for (size_t j = 0; j < items; j++)
            shifts[k * items + j] = shared * shifts[j] + own * shifts[k * items + j];
    }
}

static void shift(const ExplorationContext *context, const Offer *offer, double *shifts) {
    const Problem *problem = context->problem;
    size_t drawn = 0;
    for (size_t j = 0; j < problem->items; j++)
        drawn += ospo_place_counts(problem, offer->present, j) ? problem->blocks : 0;
    ospo_random_normals(context->seed, STREAM_EXPLORATION, offer->ordinal, shifts, drawn);
    /* Backwards, since each draw moves up to its own place. */
    for (size_t k = problem->blocks; k-- > 0;)
        for (size_t j = problem->items; j-- > 0;)
            shifts[k * problem->items + j] = ospo_place_counts(problem, offer->present, j)
                                                 ? shifts[--drawn] * (TEMPER * context->scale)
                                                 : 0;
    correlate(context, shifts);
}

const ExplorationKind ospo_thompson_exploration = {"thompson",
                                                   "exploration.scale training.standardize",
                                                   .shift = shift, .width = WIDTH_PER_COEFFICIENT};
