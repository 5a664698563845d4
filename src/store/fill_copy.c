#include "store/fill_copy.h"

#include <string.h>
#include <unistd.h>

#include "store/repeats.h"

typedef struct {
    const Manifest *manifest;
    TrialTable *table;
    Results *draft, *leftover;
} Salvage;

Place fill_copy_place(const Place *place) {
    Place copy = *place;
    copy.path = place->fill_copy;
    return copy;
}

static Status take_if_filled(void *user, const Audited *audited, Error *error) {
    const Salvage *self = user;
    const size_t trial = audited->trial;
    const Record *record = audited->record;
    if (self->table->backfills[trial] == BACKFILL_NONE || !audited->intact ||
        record->status != TRIAL_DONE ||
        record->summary.objective != self->table->records[trial].summary.objective ||
        backfill_needed(self->leftover, self->manifest->plan, audited) != BACKFILL_NONE)
        return STATUS_OK;
    trial_table_set(self->table, trial, record, BACKFILL_NONE);
    return results_write_traces(self->draft, trial, 1, audited->rows, audited->row, error);
}

static bool is_of_sweep(const Results *results, const Manifest *manifest) {
    return strcmp(results->config, manifest->config) == 0 &&
           strcmp(results->inputs, manifest->input_lines) == 0 &&
           layout_has_same_reports(&results->layout, &manifest->layout) &&
           layout_has_same_datasets(&results->layout, &manifest->layout);
}

/* A leftover that cannot be opened is no loss: it holds nothing that cannot be computed again. */
static Status make_draft(const Place *place, const Manifest *manifest, TrialTable *table,
                         const atomic_bool *stop, Error *error) {
    SCOPED Arena arena = {0};
    Salvage self = {.manifest = manifest, .table = table};
    TRY(place_copy_to_draft(place, &(Context){.arena = &arena, .stop = stop}, error));
    TRY(results_open_writer(place->draft, place->name, &manifest->layout, MPI_COMM_NULL, &arena,
                            &self.draft, error));
    if (results_open(place->fill_copy, &arena, &self.leftover, &(Error){0}) == STATUS_OK &&
        is_of_sweep(self.leftover, manifest))
        TRY(results_audit(self.leftover, stop, take_if_filled, &self, error));
    TRY(trial_table_write(table, self.draft, error));
    TRY(repeats_copy(manifest, self.draft, REPEATS_ALL, table, error));
    return results_close(self.draft, error);
}

Status fill_copy_create(const Place *place, const Manifest *manifest, TrialTable *table,
                        const atomic_bool *stop, Error *error) {
    Status status = make_draft(place, manifest, table, stop, error);
    const Place copy = fill_copy_place(place);
    if (status == STATUS_OK)
        status = place_publish(&copy, true, error);
    unlink(place->draft);
    return status;
}

Status fill_copy_publish(const Place *place, const Manifest *manifest, TrialTable *table,
                         Error *error) {
    const Place copy = fill_copy_place(place);
    TRY(repeats_update(&copy, manifest, REPEATS_ALL, table, error));
    Place from_copy = *place;
    from_copy.draft = place->fill_copy;
    return place_publish(&from_copy, true, error);
}
