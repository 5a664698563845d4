/* The root's copy of /trials. It takes results in any order, and writes them in long runs. */
#ifndef OSPO_STORE_TRIAL_TABLE_H
#define OSPO_STORE_TRIAL_TABLE_H

#include "store/backfill.h"

typedef struct {
    size_t trials, done, failed;
    size_t to_backfill; /* of those done */
    uint8_t *backfills; /* [trials]: a Backfill */
    Record *records;    /* [trials] */
    bool *dirty;        /* for each block of rows, whether the file lags behind */
    bool any_dirty;
} TrialTable;

/* With every trial left. */
Status trial_table_create(size_t trials, Arena *arena, TrialTable *table, Error *error);

void trial_table_clear(TrialTable *table);

/* Takes a record that the file has already. */
void trial_table_load(TrialTable *table, size_t trial, const Record *record, Backfill backfill);

/* Takes a record for the next trial_table_write. */
void trial_table_set(TrialTable *table, size_t trial, const Record *record, Backfill backfill);

Status trial_table_write(TrialTable *table, const Results *results, Error *error);

static inline size_t trial_table_left(const TrialTable *table) {
    return table->trials - table->done - table->failed;
}

static inline bool trial_table_has_work(const TrialTable *table) {
    return trial_table_left(table) + table->to_backfill > 0;
}

#endif
