/* The least and the greatest value that each item has been seen to have, in some blocks of the
 * history. */
#ifndef OSPO_LEARN_RANGES_H
#define OSPO_LEARN_RANGES_H

#include "learn/history.h"

typedef struct {
    float low, high;
    float at_low, at_high; /* how often each was seen; 0 while nothing has been */
} Range;

typedef struct {
    const History *history;
    size_t first, blocks;
    size_t *summed;
    Range *ranges; /* [blocks][outputs + 1]: each output's, and then that of all */
} Ranges;

/* Of `blocks` blocks of a row, from `first` on. The caller checks the arena. */
Ranges ospo_ranges_create(const History *history, size_t first, size_t blocks);

/* Takes in the new rounds. Ranges that are all zero stay so, and clip nothing. */
void ospo_ranges_refresh(Ranges *ranges);

/* Over all items, of the block that is this many after the first. */
Range ospo_block_range(const Ranges *ranges, size_t block);

/* Keeps predictions [blocks][outputs][columns] within the ends that were seen more than once. An
 * end that was seen once is a record, which the next outcome may well break. */
void ospo_ranges_clip(const Ranges *ranges, size_t columns, float *predicted);

#endif
