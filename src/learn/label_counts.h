/* How often each coded label has come, and the scale that this gives to its 0/1 feature. */
#ifndef OSPO_LEARN_LABEL_COUNTS_H
#define OSPO_LEARN_LABEL_COUNTS_H

#include "learn/task.h"

/* A label is common if at least one example in this many has it. Any other, once standardised,
 * lies past the clip at 10 where it is set, and within 0.1 of 0 where it is not. */
enum { COMMON_ONE_IN = 101 };

typedef struct {
    uint32_t examples, least_common, common_count;
} LabelTotals;

/* Every array is empty where no labels are coded. */
typedef struct {
    uint32_t *seen; /* [labels]: the examples that have had each */

    /* As of the last refresh. */
    LabelTotals *totals;
    uint32_t *counts; /* [labels] */
    uint32_t *common; /* the common labels */
} LabelCounts;

/* A model sees scale * (0 or 1) + shift. */
typedef struct {
    double scale, shift;
} LabelScale;

/* The caller checks the arena. */
LabelCounts ospo_label_counts_create(const Task *task);

void ospo_label_counts_refresh(const Task *task, size_t examples, LabelCounts *counts);

LabelScale ospo_label_scale(const Task *task, const LabelCounts *counts, size_t label);

static inline size_t ospo_common_labels_most(const Task *task) {
    return COMMON_ONE_IN * task->spec->coding.columns;
}

static inline bool ospo_label_is_common(const LabelCounts *counts, size_t label) {
    return counts->counts[label] >= counts->totals->least_common;
}

#endif
