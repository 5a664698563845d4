/* What a model is asked to do, and the layout of its batches.
 *
 * A model maps the `inputs` of an example (the features, then a constant 1) to blocks * outputs
 * targets: the outcome, or with known.h the part of it that is not known. A round is one example,
 * with an output for each item. Where items have their own features, it is an example for each
 * item, with one output; an example's `place` in its round is then its item's. Either way, with
 * `examples` to a round, a batch of `lanes` rounds is
 *
 *     x        [inputs][examples * lanes]
 *     targets  [blocks][items][lanes], which is also [blocks * outputs][examples * lanes].
 *
 * Where the spec has a Coding, x has one more row for each of its columns, which holds the codes.
 * Where items are packed, a last row says which item each example is.
 */
#ifndef OSPO_LEARN_TASK_H
#define OSPO_LEARN_TASK_H

#include "kernels/kernels.h"
#include "learn/settings.h"
#include "problem/round.h"

/* How often a slow model, such as a forest, learns anew. */
typedef enum { PACE_ALONE, PACE_MEMBER, PACE_IDLE_MEMBER } Pace;

typedef struct {
    const Context *context;
    const Problem *problem;
    const RoundSpec *spec;
    const struct Loss *loss; /* NULL for the mean of the history */
    LearnSettings settings;
    uint64_t seed;

    /* Set by the predictor. */
    size_t horizon;      /* the most rounds that it will see, with those of the history */
    size_t raw_features; /* of an example, as they come with a round, but for any codes */
    size_t features;     /* those, and the ones that are made of what is known */
    size_t inputs, outputs, examples_per_round;
    size_t example_width;              /* the inputs, the codes, and any number of the item */
    size_t row_blocks;                 /* in a row of the history, which begins with the outcome */
    size_t first_target_block, blocks; /* those of them that are the targets */
    bool standardize;
    bool intercepts; /* each item has its own, for each target */
    size_t lanes;    /* the most in one batch */
    bool clips;      /* whether the model learns from clipped features, or from them as stored */

    /* Set by a blend, for its members. */
    double ridge;  /* the exact solver pulls each weight to 0 with so many examples' worth */
    bool per_unit; /* targets are divided by the item's size: its known inputs, or its weight */
    Pace pace;
} Task;

/* Whether a regression fits each round's totals. Under a limit the targets do not add up, so there
 * it fits the chosen items' imputed parts of them. */
static inline bool ospo_fits_totals(const Task *task) {
    return task->spec->evidence == FEEDBACK_TOTAL && !task->spec->limited;
}

/* Where an example's codes end. */
static inline size_t ospo_codes_end(const Task *task) {
    return task->inputs + task->spec->coding.columns;
}

/* How many items have an intercept of their own. */
static inline size_t ospo_intercept_count(const Task *task) {
    return task->intercepts ? task->problem->catalog : 0;
}

/* How many features there would be with a 0/1 feature for each coded label. */
static inline size_t ospo_one_hot_features(const Task *task) {
    return task->features + task->spec->coding.labels;
}

/* The features from this one on are standardised. What is known comes in its own units. */
static inline size_t ospo_first_scaled(const Task *task) {
    return task->standardize ? 0 : task->raw_features;
}

#endif
