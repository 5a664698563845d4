#include "store/backfill.h"

#include <math.h>
#include <string.h>

static const uint64_t MARK = 0x7ff8000000000001;

static void mark_if_absent(double *value) {
    if (isnan(*value))
        memcpy(value, &MARK, sizeof MARK);
}

static bool is_awaited(const Results *results, double value) {
    uint64_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    return bits == MARK || (results->filling == FILLING_UNMARKED && isnan(value));
}

/* The reports that can be more than NaN. A user's policy has no model to hold out. */
static ReportSettings reports_due(const TrialSettings *settings, const TraceRows *rows) {
    ReportSettings due = settings->report;
    due.holdout = settings->policy.plugin ? 0 : due.holdout;
    due.prices = due.prices && rows->row_bytes[TRACE_PRICES] > 0 &&
                 ospo_resources_have_prices(&settings->policy.problem);
    due.measures = rows->row_bytes[TRACE_MEASURES] > 0 ? due.measures : NULL;
    return due;
}

static double *first_cell(const TraceRows *rows, TraceId trace, size_t row) {
    return (double *)trace_row(rows, trace, row);
}

/* No measure that a trial returns is NaN. */
static bool has_measures(const TraceRows *rows, size_t row) {
    const double *values = first_cell(rows, TRACE_MEASURES, row);
    for (size_t at = 0; at < rows->row_bytes[TRACE_MEASURES] / sizeof *values; at++)
        if (!isnan(values[at]))
            return true;
    return false;
}

void backfill_mark(const Results *old, const ReportSettings *had, const TrialSettings *settings,
                   Summary *summary, const TraceRows *rows, size_t row) {
    const ReportSettings due = reports_due(settings, rows);
    const ReportSettings known = old->filling == FILLING_UNMARKED ? (ReportSettings){0} : *had;
    if (due.offline_bound && !known.offline_bound)
        mark_if_absent(&summary->offline_bound);
    if (due.fluid_bound && !known.fluid_bound)
        mark_if_absent(&summary->fluid_bound);
    if (due.holdout > 0 && known.holdout == 0)
        mark_if_absent(&summary->holdout_loss);
    if (due.prices && !known.prices)
        mark_if_absent(first_cell(rows, TRACE_PRICES, row));
    if (due.measures && !has_measures(rows, row))
        mark_if_absent(first_cell(rows, TRACE_MEASURES, row));
}

static bool lacks_points(const TrialSettings *settings, const TraceRows *rows, size_t row) {
    const size_t horizon = (size_t)settings->policy.horizon.number;
    const NumberOrWord *asked = &settings->report.trace_points;
    const size_t points = asked->word ? horizon : (size_t)asked->number;
    const int64_t *rounds = (const int64_t *)trace_row(rows, TRACE_ROUND, row);
    if (points * sizeof *rounds > rows->row_bytes[TRACE_ROUND])
        return true;
    for (size_t point = 0; point < points; point++)
        if ((size_t)rounds[point] != ((point + 1) * horizon + points - 1) / points)
            return true;
    return false;
}

Backfill backfill_needed(const Results *results, const Plan *plan, const Audited *audited) {
    const Summary *summary = &audited->record->summary;
    const TraceRows *rows = audited->rows;
    const size_t row = audited->row;
    const TrialSettings settings = plan_settings(plan, audited->trial);
    const ReportSettings due = reports_due(&settings, rows);
    if ((due.holdout > 0 && is_awaited(results, summary->holdout_loss)) ||
        (due.prices && is_awaited(results, *first_cell(rows, TRACE_PRICES, row))) ||
        (due.measures && is_awaited(results, *first_cell(rows, TRACE_MEASURES, row))) ||
        lacks_points(&settings, rows, row))
        return BACKFILL_REPLAY;
    const bool lacks_bound = (due.offline_bound && is_awaited(results, summary->offline_bound)) ||
                             (due.fluid_bound && is_awaited(results, summary->fluid_bound));
    return lacks_bound ? BACKFILL_BOUND : BACKFILL_NONE;
}

typedef struct {
    const Results *results;
    const Plan *plan;
    size_t count;
} Counter;

static Status count_trial(void *user, const Audited *audited, Error *error) {
    (void)error;
    Counter *counter = user;
    counter->count += audited->record->status == TRIAL_DONE &&
                      backfill_needed(counter->results, counter->plan, audited) != BACKFILL_NONE;
    return STATUS_OK;
}

Status backfill_count(const Results *results, const Plan *plan, size_t *count, Error *error) {
    Counter counter = {results, plan, 0};
    if (results->filling != FILLING_NONE)
        TRY(results_audit(results, NULL, count_trial, &counter, error));
    *count = counter.count;
    return STATUS_OK;
}
