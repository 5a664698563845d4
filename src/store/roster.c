#include "store/roster.h"

#include <string.h>

/* Writing this many rows costs about as much as starting a write. */
enum { BLOCK_ROWS = 512 };

Status roster_create(size_t trials, Arena *arena, Roster *roster, Error *error) {
    *roster = (Roster){.trials = trials,
                       .records = NEW(arena, Record, trials),
                       .dirty = NEW(arena, bool, trials / BLOCK_ROWS + 2)};
    TRY(ospo_arena_check(arena, error));
    /* Page faults are cheap now, and dear once a second thread runs and ranks are waiting. */
    memset(roster->records, 0, trials * sizeof(Record));
    return STATUS_OK;
}

void roster_load(Roster *roster, size_t trial, const Record *record) {
    Record *kept = &roster->records[trial];
    roster->done -= kept->status == TRIAL_DONE;
    roster->failed -= kept->status == TRIAL_FAILED;
    *kept = *record;
    roster->done += kept->status == TRIAL_DONE;
    roster->failed += kept->status == TRIAL_FAILED;
}

void roster_set(Roster *roster, size_t trial, const Record *record) {
    roster_load(roster, trial, record);
    roster->dirty[trial / BLOCK_ROWS] = true;
    roster->any_dirty = true;
}

Status roster_write(Roster *roster, const Results *results, Error *error) {
    for (size_t block = 0; block * BLOCK_ROWS < roster->trials; block++) {
        size_t first = block * BLOCK_ROWS;
        while (roster->dirty[block])
            roster->dirty[block++] = false;
        size_t end = block * BLOCK_ROWS < roster->trials ? block * BLOCK_ROWS : roster->trials;
        TRY(results_write_records(results, first, end - first, roster->records + first, error));
    }
    roster->any_dirty = false;
    return STATUS_OK;
}
