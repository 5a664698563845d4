/* The running sums of a ridge regression on the outcomes that were seen.
 *
 * An example is a row of 1, its columns and its targets. A column is a stored feature, or the 0/1
 * feature of a coded label. Past a limit they share columns, by a hash and with a random sign
 * (Weinberger et al., "Feature hashing for large scale multitask learning").
 *
 * The targets that are seen together make one regression. That is all of them, or under partial
 * feedback each item's. */
#ifndef OSPO_LEARN_MODELS_RIDGE_MOMENTS_H
#define OSPO_LEARN_MODELS_RIDGE_MOMENTS_H

#include "learn/history.h"

typedef struct {
    size_t regressions;
    size_t columns, targets; /* of each */
    size_t width;            /* 1 + columns + targets */
} MomentsLayout;

typedef struct {
    const History *history;
    MomentsLayout layout;
    size_t *summed;
    /* [regressions][width][1 + columns]: the sums of products, each row as far as its diagonal. So
     * a row begins with its entry's plain sum. */
    double *products;
    double *squares;   /* [regressions][targets] */
    double *cubes;     /* [columns], over all regressions */
    double *item_sums; /* [intercepts][width] */
    double *example;   /* [width] of scratch */
} Moments;

MomentsLayout ospo_moments_layout(const Task *task);

/* The caller checks the arena. */
Moments ospo_moments_create(const History *history);

/* Takes in the new rounds. */
Status ospo_moments_refresh(Moments *moments, Error *error);

static inline double *ospo_moments_row(const Moments *moments, size_t regression, size_t entry) {
    const MomentsLayout *layout = &moments->layout;
    return moments->products + (regression * layout->width + entry) * (1 + layout->columns);
}

typedef struct {
    size_t column;
    double sign;
} Slot;

/* Where a feature goes. The labels are numbered after the features. */
Slot ospo_moments_slot(const Moments *moments, size_t feature);

/* Columns of one kind tend to matter alike. */
typedef enum { GROUP_NUMBERS, GROUP_LABELS, GROUP_KNOWN, GROUP_COUNT } ColumnGroup;

ColumnGroup ospo_moments_group(const Moments *moments, size_t column);

/* The unit in which a column's coefficient is penalised, or 0 if it has not varied. It is a
 * number's standard deviation, and 1/2 for every label, or the rarest would be penalised least. */
double ospo_moments_unit(const Moments *moments, size_t column);

#endif
