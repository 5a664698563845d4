/* Turns any regression loss into one on what partial feedback has shown. */
#ifndef OSPO_LEARN_FEEDBACK_MASKED_BATCH_H
#define OSPO_LEARN_FEEDBACK_MASKED_BATCH_H

#include "learn/losses/loss.h"

typedef struct {
    size_t at, lane; /* in an array [items][lanes] */
    double amount;
    double part; /* of its total's error, before that is divided by their sum */
} ChosenEntry;

typedef struct {
    const History *history;
    ChosenEntry *chosen; /* [count]: those of the batch */
    size_t count;
    float *mask;              /* [items][lanes]: 1 for a chosen item, else 0 */
    float *mean;              /* [items][lanes] of scratch */
    double *errors, *spreads; /* [lanes] of scratch */
    uint32_t *words;          /* likewise */
} MaskedBatch;

Status ospo_masked_create(const History *history, MaskedBatch *masked, Error *error);

/* Replaces each of rows [count] in which nothing was chosen with a fresh draw, a few times over. */
void ospo_masked_redraw(MaskedBatch *masked, uint64_t step, uint32_t *rows, size_t count);

/* Sets the mask. Where totals are fitted, it also sets each chosen entry of `actual`, which is the
 * batch's, to its prediction plus a part of the total's error. A loss's gradient is then that of
 * the same loss on the total. */
void ospo_masked_load(MaskedBatch *masked, const uint32_t *rows, const Batch *batch, float *actual);

#endif
