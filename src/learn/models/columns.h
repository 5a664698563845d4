/* The features as trees see them.
 *
 * A run of flags of which at most one is ever set, as a category makes, becomes one column that
 * holds the label's rank by its mean target. So does a column of codes, and the item where each has
 * its own intercept. A tree then parts many labels in one split. For growing, each column is cut at
 * its quantiles. */
#ifndef OSPO_LEARN_MODELS_COLUMNS_H
#define OSPO_LEARN_MODELS_COLUMNS_H

#include "learn/models/model.h"

enum { CODES = 256 };

/* The examples that trees grow on. Each is a row of the history times examples_per_round, plus
 * its place. */
typedef struct {
    uint32_t *examples;
    size_t count;
} Pool;

/* A pool's columns, cut into bins. */
typedef struct {
    size_t columns, examples;
    uint8_t *codes; /* [columns][examples]: how many of the column's edges the value is above */
    float *edges;   /* [columns][CODES] */
} Binned;

typedef struct Columns Columns;

static inline size_t ospo_columns_most(const Task *task) {
    return task->features + task->spec->coding.columns + task->intercepts;
}

Status ospo_columns_create(const History *history, size_t examples_most, Columns **columns,
                           Error *error);

/* Chooses the columns afresh. targets [pool.count] rank the labels. The result lasts until the next
 * call. */
const Binned *ospo_columns_fit(Columns *columns, Pool pool, const float *targets);

/* Each gives values [ospo_columns_most] that last until the next call: of an example of the
 * history, and of one column of a batch. */
const float *ospo_columns_of_example(Columns *columns, uint32_t example);
const float *ospo_columns_of_input(Columns *columns, const Inputs *inputs, size_t column);

/* Whether the indices from a saved state are safe to use. */
bool ospo_columns_are_sound(const Columns *columns);

#endif
