/* What makes two cells the same. Each answer is a hash, which holds within one process, and which
 * two unlike cells share with a chance of 2^-64. All need plan_find_used_keys. */
#ifndef OSPO_SWEEP_IDENTITY_H
#define OSPO_SWEEP_IDENTITY_H

#include "sweep/block.h"

/* The effective settings: the keys that can change the cell's numbers, with files known by their
 * contents. The seed and the OPTION_REPORT keys are left out. */
uint64_t cell_identity(Cell cell);

/* That, with the OPTION_REPORT keys: cells that agree on it have the same rows of results. */
uint64_t cell_results(Cell cell);

/* Of the files of the report's plug-ins. */
uint64_t cell_report_code(Cell cell);

/* All that the cell was given, whether or not it is used, and the names of its case and method.
 * Again without the seed and the OPTION_REPORT keys. */
uint64_t cell_labels(Cell cell);

/* Where the cell stands in a comparison, whatever its method is made of: its case, the name of its
 * method, and its values of those columns of `frame` that describe the problem. */
uint64_t cell_place(Cell cell, const Plan *frame);

/* Cells in the order of two hashes, and of their numbers where those tie. */
typedef struct {
    uint64_t first, second;
    size_t cell;
} HashedCell;

void hashed_cells_sort(HashedCell *entries, size_t count);

/* The first entry that is not before these hashes; `count` if there is none. */
size_t hashed_cells_find(const HashedCell *entries, size_t count, uint64_t first, uint64_t second);

#endif
