#include "store/repeats.h"

typedef struct {
    const Manifest *manifest;
    const Results *results;
    RepeatScope scope;
    TrialTable *table;
    TraceRows rows;
} Copier;

/* Higher for a row that has more. */
static int progress(const TrialTable *table, size_t trial) {
    if (table->records[trial].status != TRIAL_DONE)
        return table->records[trial].status == TRIAL_FAILED;
    return 2 + BACKFILL_REPLAY - table->backfills[trial];
}

static bool is_due(const Copier *self, size_t from, size_t to) {
    const bool may_write =
        self->scope == REPEATS_ALL || self->table->records[to].status != TRIAL_DONE;
    return may_write && progress(self->table, from) > progress(self->table, to);
}

static bool any_is_behind(const Manifest *manifest, const TrialTable *table) {
    if (manifest->size.repeats == 0)
        return false;
    for (size_t trial = 0; trial < table->trials; trial++)
        if (progress(table, trial) != progress(table, manifest_original(manifest, trial)))
            return true;
    return false;
}

static Status copy_rows(const Copier *self, size_t from, size_t to, size_t count, Error *error) {
    TrialTable *table = self->table;
    TRY(results_read_traces(self->results, from, count, &self->rows, error));
    TRY(results_write_traces(self->results, to, count, &self->rows, 0, error));
    for (size_t end = to + count; to < end; from++, to++) {
        Reason reason = {{0}};
        if (table->records[from].status == TRIAL_FAILED)
            TRY(results_read_reason(self->results, from, &reason, error));
        if (table->records[from].status == TRIAL_FAILED ||
            table->records[to].status == TRIAL_FAILED)
            TRY(results_write_reason(self->results, to, &reason, error));
        trial_table_set(table, to, &table->records[from], (Backfill)table->backfills[from]);
    }
    return STATUS_OK;
}

/* Copies each run of seeds on which the one cell is ahead of the other. */
static Status copy_cell(const Copier *self, size_t from, size_t to, Error *error) {
    const size_t seeds = plan_seed_count(self->manifest->plan);
    for (size_t seed = 0; seed < seeds;) {
        size_t count = 0;
        while (seed + count < seeds && count < self->rows.capacity &&
               is_due(self, from * seeds + seed + count, to * seeds + seed + count))
            count++;
        if (count > 0)
            TRY(copy_rows(self, from * seeds + seed, to * seeds + seed, count, error));
        seed += count ? count : 1;
    }
    return STATUS_OK;
}

/* First to the original, since a file that grows may have the trial under any of its labels. */
Status repeats_copy(const Manifest *manifest, const Results *results, RepeatScope scope,
                    TrialTable *table, Error *error) {
    if (!any_is_behind(manifest, table))
        return STATUS_OK;
    const Layout *layout = &results->layout;
    const CellSize *cells = manifest->size.cells;
    const size_t count = plan_cell_count(manifest->plan);
    SCOPED Arena arena = {0};
    Copier self = {manifest, results, scope, table, {0}};
    TRY(trace_rows_create(layout, layout_buffer_rows(layout), &arena, &self.rows, error));
    for (size_t cell = 0; cell < count; cell++)
        TRY(copy_cell(&self, cell, cells[cell].original, error));
    for (size_t cell = 0; cell < count; cell++)
        TRY(copy_cell(&self, cells[cell].original, cell, error));
    TRY(results_sync(results, error));
    return trial_table_write(table, results, error);
}

Status repeats_update(const Place *place, const Manifest *manifest, RepeatScope scope,
                      TrialTable *table, Error *error) {
    if (!any_is_behind(manifest, table))
        return STATUS_OK;
    SCOPED Arena arena = {0};
    Results *results = NULL;
    TRY(results_open_writer(place->path, place->name, &manifest->layout, MPI_COMM_NULL, &arena,
                            &results, error));
    TRY(repeats_copy(manifest, results, scope, table, error));
    return results_close(results, error);
}
