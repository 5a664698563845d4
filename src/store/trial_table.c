#include "store/trial_table.h"

#include <string.h>

/* Writing this many rows costs about as much as starting a write. */
enum { BLOCK_ROWS = 512 };

Status trial_table_create(size_t trials, Arena *arena, TrialTable *table, Error *error) {
    *table = (TrialTable){.trials = trials,
                          .records = NEW(arena, Record, trials),
                          .backfills = NEW(arena, uint8_t, trials),
                          .dirty = NEW(arena, bool, trials / BLOCK_ROWS + 2)};
    TRY(ospo_arena_check(arena, error));
    /* Page faults are cheap now, and dear once a second thread runs and ranks are waiting. */
    trial_table_clear(table);
    return STATUS_OK;
}

void trial_table_clear(TrialTable *table) {
    memset(table->records, 0, table->trials * sizeof(Record));
    memset(table->backfills, 0, table->trials);
    table->done = table->failed = table->to_backfill = 0;
}

void trial_table_load(TrialTable *table, size_t trial, const Record *record, Backfill backfill) {
    Record *kept = &table->records[trial];
    table->done -= kept->status == TRIAL_DONE;
    table->failed -= kept->status == TRIAL_FAILED;
    table->to_backfill -= table->backfills[trial] != BACKFILL_NONE;
    *kept = *record;
    table->backfills[trial] = (uint8_t)backfill;
    table->to_backfill += backfill != BACKFILL_NONE;
    table->done += kept->status == TRIAL_DONE;
    table->failed += kept->status == TRIAL_FAILED;
}

void trial_table_set(TrialTable *table, size_t trial, const Record *record, Backfill backfill) {
    trial_table_load(table, trial, record, backfill);
    table->dirty[trial / BLOCK_ROWS] = true;
    table->any_dirty = true;
}

Status trial_table_write(TrialTable *table, const Results *results, Error *error) {
    for (size_t block = 0; block * BLOCK_ROWS < table->trials; block++) {
        size_t first = block * BLOCK_ROWS;
        while (table->dirty[block])
            table->dirty[block++] = false;
        size_t end = block * BLOCK_ROWS < table->trials ? block * BLOCK_ROWS : table->trials;
        TRY(results_write_records(results, first, end - first, table->records + first, error));
    }
    table->any_dirty = false;
    return STATUS_OK;
}
