#include "store/prepare.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "store/create.h"
#include "store/growth.h"
#include "store/keys.h"
#include "store/repeats.h"
#include "store/stored_plan.h"
#include "sweep/inherit.h"

typedef struct {
    const PrepareRequest *request;
    Prepared *prepared;
    Arena *arena;   /* the caller's */
    Arena *scratch; /* closes every file */
    const Results *old;
    Rerun rerun;
    bool *reset; /* [trials]: damaged or failed, and to be run again */
} Preparer;

static void add_this_run(const Preparer *self) {
    Runs *runs = &self->prepared->runs;
    runs->runs[runs->count++] = *self->request->run;
}

static Status check_writable(const Place *place, Error *error) {
    if (access(place->path, W_OK) == 0)
        return STATUS_OK;
    return FAIL(error, STATUS_BAD_INPUT, "cannot write %s: %s", place->name, strerror(errno));
}

/* growth: NULL where there is nothing to keep. */
static Status lay_out_anew(const Preparer *self, const Growth *growth, bool replace, Error *error) {
    const PrepareRequest *request = self->request;
    const Place *place = request->place;
    if (replace)
        TRY(check_writable(place, error));
    add_this_run(self);
    TRY(draft_create(place, &self->prepared->manifest, &self->prepared->runs, error));
    Results *draft = NULL;
    TRY(results_open_writer(place->draft, place->name, &self->prepared->manifest.layout,
                            MPI_COMM_NULL, self->scratch, &draft, error));
    if (growth) {
        Transfer transfer = {.stop = request->stop, .retry_failed = request->retry_failed};
        TRY(growth_copy(growth, &transfer, draft, &self->prepared->table, error));
        self->prepared->damaged = transfer.damaged;
        TRY(repeats_copy(&self->prepared->manifest, draft, REPEATS_ALL, &self->prepared->table,
                         error));
    }
    if (self->prepared->table.to_backfill > 0)
        TRY(hdf_check(hdf_write_integer(draft->file, FILLING_ATTRIBUTE, FILLING_MARKED), "write",
                      place->name, error));
    TRY(results_close(draft, error));
    unlink(place->fill_copy); /* a killed job's, of the file that goes */
    return place_publish(place, replace, error);
}

static Status check_sweep(Preparer *self, Error *error) {
    const PrepareRequest *request = self->request;
    Manifest *manifest = &self->prepared->manifest;
    atomic_store(request->is_reading, true);
    Status status = manifest_create(request->plan, self->arena, manifest, error);
    atomic_store(request->is_reading, false);
    TRY(status);
    if (atomic_load(request->stop))
        return FAIL(error, STATUS_STOPPED, "stopped");
    TRY(rerun_create(request->rerun, request->plan, manifest->size.cells, self->scratch,
                     &self->rerun, error));
    if (request->rerun && !self->rerun.any)
        return FAIL(error, STATUS_BAD_INPUT,
                    "--rerun selects no trial of this sweep; a key that a trial ignores does not "
                    "select it");
    return trial_table_create(manifest->layout.trials, self->arena, &self->prepared->table, error);
}

static Status start_afresh(Preparer *self, bool replace, Error *error) {
    TRY(check_sweep(self, error));
    self->prepared->runs = (Runs){.runs = NEW(self->arena, Run, 1)};
    TRY(ospo_arena_check(self->arena, error));
    return lay_out_anew(self, NULL, replace, error);
}

static Status load_trial(void *user, const Audited *audited, Error *error) {
    (void)error;
    const Preparer *self = user;
    const Record *record = audited->record;
    const size_t trial = audited->trial;
    self->prepared->damaged += !audited->intact;
    if (!audited->intact || (record->status == TRIAL_FAILED && self->request->retry_failed))
        self->reset[trial] = true;
    else if (record->status == TRIAL_DONE)
        trial_table_load(&self->prepared->table, trial, record,
                         backfill_needed(self->old, self->request->plan, audited));
    else
        trial_table_load(&self->prepared->table, trial, record, BACKFILL_NONE);
    return STATUS_OK;
}

static Status resume_in_place(const Preparer *self, Error *error) {
    const Place *place = self->request->place;
    TrialTable *table = &self->prepared->table;
    TRY(check_writable(place, error));
    Results *results = NULL;
    TRY(results_open_writer(place->path, place->name, &self->prepared->manifest.layout,
                            MPI_COMM_NULL, self->scratch, &results, error));
    struct stat about;
    if (fstat(results->writer.descriptor, &about) == 0) /* a copy of the file may have holes */
        TRY(disk_reserve(results->writer.descriptor, place->name, (double)about.st_size, error));
    for (size_t trial = 0; trial < table->trials; trial++) {
        if (self->reset[trial]) {
            TRY(results_clear_trial(results, trial, error));
            trial_table_set(table, trial, &(Record){.status = TRIAL_LEFT}, BACKFILL_NONE);
        }
    }
    TRY(trial_table_write(table, results, error));
    TRY(repeats_copy(&self->prepared->manifest, results, REPEATS_NOT_DONE, table, error));
    TRY(results_close(results, error));
    add_this_run(self);
    return runs_append(place, &self->prepared->runs, error);
}

static Status compare(Preparer *self, const Results *old, Growth *growth, Error *error) {
    const PrepareRequest *request = self->request;
    Plan *before = NULL;
    TRY(stored_plan(old, self->arena, &before, error));
    TRY(plan_find_used_keys(before, error));
    TRY(plan_inherit(request->plan, before, request->rerun, error));
    TRY(check_sweep(self, error));
    manifest_keep_room(&self->prepared->manifest, old->layout.resources, self->arena);
    TRY(plan_assume_imports(before, request->plan, error));
    *growth = (Growth){old, before, &self->prepared->manifest, .rerun_after = self->rerun};
    TRY(rerun_create(request->rerun, before, NULL, self->scratch, &growth->rerun_before, error));
    TRY(plan_match_create(before, request->plan, self->scratch, &growth->match, error));
    return growth_check(growth, self->scratch, error);
}

static Status resume(Preparer *self, Results *old, Error *error) {
    Prepared *prepared = self->prepared;
    const Manifest *manifest = &prepared->manifest;
    prepared->before = old->layout.trials;
    Growth growth;
    TRY(compare(self, old, &growth, error));
    TRY(runs_read(old, self->arena, &prepared->runs, error));
    bool keys_intact = false;
    TRY(keys_are_intact(old, &keys_intact, error));
    prepared->damaged_keys = !keys_intact;
    /* Done rows are never changed in place, so --rerun discards all of its trials or none. */
    if (!keys_intact || self->rerun.any || !plan_match_is_identity(growth.match) ||
        !layout_has_same_reports(&old->layout, &manifest->layout))
        return lay_out_anew(self, &growth, true, error);

    self->old = old;
    self->reset = NEW(self->scratch, bool, old->layout.trials);
    TRY(ospo_arena_check(self->scratch, error));
    TRY(results_audit(old, self->request->stop, load_trial, self, error));
    if (prepared->table.to_backfill == 0)
        unlink(self->request->place->fill_copy);
    if (!trial_table_has_work(&prepared->table))
        return STATUS_OK;
    /* Attributes are never changed in place; a name or a path may have changed. */
    if (strcmp(old->config, manifest->config) != 0 || old->filling == FILLING_UNMARKED ||
        !layout_has_same_datasets(&old->layout, &manifest->layout) ||
        prepared->runs.count >= prepared->runs.capacity) {
        trial_table_clear(&prepared->table);
        return lay_out_anew(self, &growth, true, error);
    }
    TRY(results_close(old, error));
    return resume_in_place(self, error);
}

static Status prepare(Preparer *self, Error *error) {
    const PrepareRequest *request = self->request;
    const Place *place = request->place;

    struct stat about;
    if (stat(place->path, &about) != 0)
        return start_afresh(self, false, error);
    bool replaceable = about.st_size == 0 || results_recognise(place->path);
    if (request->overwrite && replaceable)
        return start_afresh(self, true, error);
    Results *old = NULL;
    if (results_open(place->name, self->scratch, &old, error) == STATUS_OK)
        return resume(self, old, error);
    Error cause = *error;
    return FAIL(error, cause.status, "%.1900s; %s", cause.message,
                replaceable ? "--overwrite replaces it"
                            : "ospo never replaces such a file, so choose another output");
}

Status results_prepare(const PrepareRequest *request, Arena *arena, Prepared *prepared,
                       Error *error) {
    *prepared = (Prepared){0};
    Arena scratch = {0};
    Preparer self = {request, prepared, arena, .scratch = &scratch};
    unlink(request->place->draft); /* a killed job's */
    Status status = prepare(&self, error);
    ospo_arena_free(&scratch);
    unlink(request->place->draft);
    return status;
}
