#include "store/growth.h"

#include <math.h>
#include <string.h>

#include "base/number.h"
#include "store/runs.h"
#include "sweep/differences.h"

enum { STATUS_SLICE = 16384 };

#define WAYS_OUT "write to another file, or start afresh with --overwrite"

Status rerun_create(const Selection *selection, const Plan *plan, const CellSize *sizes,
                    Arena *arena, Rerun *rerun, Error *error) {
    *rerun = (Rerun){0};
    if (!selection)
        return STATUS_OK;
    const size_t cells = plan_cell_count(plan), seeds = plan_seed_count(plan);
    *rerun = (Rerun){NEW(arena, bool, cells), NEW(arena, bool, seeds), seeds, false};
    TRY(ospo_arena_check(arena, error));
    bool any_cell = false, any_seed = false;
    for (size_t seed = 0; seed < seeds; seed++)
        any_seed |= rerun->seeds[seed] = selection_has_seed(selection, plan, seed);
    for (size_t cell = 0; cell < cells; cell++)
        if (selection_has_cell(selection, plan, cell, BY_USE))
            any_cell = rerun->cells[sizes ? sizes[cell].original : cell] = true;
    if (sizes)
        for (size_t cell = 0; cell < cells; cell++)
            rerun->cells[cell] = rerun->cells[sizes[cell].original];
    rerun->any = any_cell && any_seed;
    return STATUS_OK;
}

/* Notes the done trials that the new sweep has no place for. `replaceable` counts those that
 * --rerun could replace. */
static Status find_dropped(const Growth *growth, Differences *differences, size_t *dropped,
                           size_t *replaceable, Error *error) {
    const Results *old = growth->old;
    for (size_t first = 0; first < old->layout.trials; first += STATUS_SLICE) {
        int8_t statuses[STATUS_SLICE];
        const size_t count = ospo_smaller(old->layout.trials - first, STATUS_SLICE);
        TRY(dataset_read(&old->fields[FIELD_STATUS], first, count, statuses, error));
        for (size_t trial = first; trial < first + count; trial++) {
            if (statuses[trial - first] != TRIAL_DONE ||
                plan_match_find(growth->match, trial) != PLAN_NO_TRIAL)
                continue;
            const bool has_successor = plan_match_has_successor(growth->match, trial);
            if (has_successor && rerun_has(&growth->rerun_before, trial))
                continue;
            ++*dropped;
            *replaceable += has_successor;
            differences_note(differences, trial);
        }
    }
    return STATUS_OK;
}

Status growth_check(const Growth *growth, Arena *arena, Error *error) {
    const char *name = growth->old->name, *key = NULL, *path = NULL;
    Differences *differences = NULL;
    size_t dropped = 0, replaceable = 0;
    TRY(differences_create(growth->before, growth->manifest->plan, arena, &differences, error));
    TRY(find_dropped(growth, differences, &dropped, &replaceable, error));
    if (dropped == 0)
        return STATUS_OK;
    Text offer = {.arena = arena};
    if (replaceable == dropped)
        ospo_text_format(&offer, "replace them with --rerun %s, ",
                         differences_selection(differences));
    const char *replace = ospo_text_string(&offer);
    if (differences_in_file(differences, &key, &path))
        return FAIL(
            error, STATUS_BAD_INPUT,
            "%s (%s) has changed since the finished trials of %s read it; restore it, %s" WAYS_OUT
            "%s",
            path, key, name, replace, runs_misreading(growth->old, key));
    Text keys = {.arena = arena};
    differences_describe(differences, &keys);
    return FAIL(error, STATUS_BAD_INPUT,
                "%s has %zu finished trial%s that this sweep would drop; it differs in %.1200s. To "
                "keep them, list the old values beside the new; or %s" WAYS_OUT,
                name, dropped, dropped == 1 ? "" : "s", ospo_text_string(&keys), replace);
}

typedef struct {
    const Growth *growth;
    Transfer *transfer;
    const Results *draft;
    TrialTable *table;
    TraceRows rows; /* of `count` trials from `first` on, yet to be written */
    size_t first, count;
} Copier;

static Status flush_rows(Copier *copier, Error *error) {
    size_t count = copier->count;
    copier->count = 0;
    if (count == 0)
        return STATUS_OK;
    return results_write_traces(copier->draft, copier->first, count, &copier->rows, 0, error);
}

/* Copies the first `points` points. What the old file lacks, a trace or a resource, is NaN. */
static void copy_trace(const Copier *copier, const Audited *from, TraceId trace, size_t points,
                       size_t row) {
    const Layout *old = &copier->growth->old->layout, *new = &copier->draft->layout;
    const bool by_resource = trace_fields[trace].axes & BY_RESOURCE;
    const size_t width = by_resource ? new->resources : 1;
    const size_t old_width = by_resource ? old->resources : 1;
    const double *before = (const double *)trace_row(from->rows, trace, from->row);
    double *after = (double *)trace_row(&copier->rows, trace, row);
    if (old->has_trace[trace] && old_width == width) {
        memcpy(after, before, points * width * sizeof(double));
        return;
    }
    for (size_t point = 0; point < points; point++)
        for (size_t k = 0; k < width; k++)
            *after++ = old->has_trace[trace] && k < old_width ? before[point * old_width + k] : NAN;
}

static void copy_measures(const Copier *copier, const Audited *from, size_t row) {
    const MeasureNames *old = &copier->growth->old->layout.measures,
                       *new = &copier->draft->layout.measures;
    const double *before = (const double *)trace_row(from->rows, TRACE_MEASURES, from->row);
    double *after = (double *)trace_row(&copier->rows, TRACE_MEASURES, row);
    for (size_t at = 0; at < new->count; at++) {
        const size_t place = measure_find(old, new->of[at]);
        after[at] = place < old->count ? before[place] : NAN;
    }
}

static void copy_traces(const Copier *copier, const Audited *from, size_t row) {
    const Layout *old = &copier->growth->old->layout, *new = &copier->draft->layout;
    const size_t points = old->points < new->points ? old->points : new->points;
    for (TraceId trace = 0; trace < TRACE_MEASURES; trace++)
        if (new->has_trace[trace])
            copy_trace(copier, from, trace, trace_fields[trace].axes & BY_POINT ? points : 1, row);
    copy_measures(copier, from, row);
    trace_rows_pad(new, &copier->rows, row, points);
}

/* Several rows of the old file may be one trial, and go to one place. */
static bool is_wanted(const Copier *copier, const Audited *audited, size_t place) {
    const Growth *growth = copier->growth;
    if (!audited->intact || place == PLAN_NO_TRIAL || rerun_has(&growth->rerun_after, place) ||
        rerun_has(&growth->rerun_before, audited->trial))
        return false;
    const int8_t there = copier->table->records[place].status;
    if (audited->record->status == TRIAL_DONE)
        return there != TRIAL_DONE;
    return there == TRIAL_LEFT && !copier->transfer->retry_failed;
}

/* Marks what the trial lacks in its new place, and gives it the checksums that go with that. */
static Backfill seal_copy(const Copier *copier, size_t earlier, size_t place, Record *record,
                          size_t row) {
    const Growth *growth = copier->growth;
    const TrialSettings was = plan_settings(growth->before, earlier);
    const TrialSettings now = plan_settings(growth->manifest->plan, place);
    backfill_mark(growth->old, &was.report, &now, &record->summary, &copier->rows, row);
    record_seal(&copier->draft->layout, record, &copier->rows, row);
    const Audited copy = {place, true, record, &copier->rows, row, NULL};
    return backfill_needed(copier->draft, growth->manifest->plan, &copy);
}

static Status copy_trial(void *user, const Audited *audited, Error *error) {
    Copier *copier = user;
    const size_t place = plan_match_find(copier->growth->match, audited->trial);
    Record record = *audited->record;
    Backfill backfill = BACKFILL_NONE;
    copier->transfer->damaged += !audited->intact;
    if (!is_wanted(copier, audited, place))
        return STATUS_OK;
    if (record.status == TRIAL_FAILED) {
        TRY(results_write_reason(copier->draft, place, audited->reason, error));
    } else {
        if (place != copier->first + copier->count || copier->count == copier->rows.capacity) {
            TRY(flush_rows(copier, error));
            copier->first = place;
        }
        if (copier->table->records[place].status == TRIAL_FAILED)
            TRY(results_write_reason(copier->draft, place, &(Reason){{0}}, error));
        size_t row = copier->count++;
        copy_traces(copier, audited, row);
        backfill = seal_copy(copier, audited->trial, place, &record, row);
    }
    trial_table_set(copier->table, place, &record, backfill);
    return STATUS_OK;
}

Status growth_copy(const Growth *growth, Transfer *transfer, const Results *draft,
                   TrialTable *table, Error *error) {
    SCOPED Arena arena = {0};
    Copier copier = {.growth = growth, .transfer = transfer, .draft = draft, .table = table};
    transfer->damaged = 0;
    TRY(trace_rows_create(&draft->layout, layout_buffer_rows(&draft->layout), &arena, &copier.rows,
                          error));
    TRY(results_audit(growth->old, transfer->stop, copy_trial, &copier, error));
    TRY(flush_rows(&copier, error));
    return trial_table_write(table, draft, error);
}
