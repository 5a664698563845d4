/* Reading a whole file against its checksums. */
#include <string.h>

#include "base/number.h"
#include "store/results.h"

typedef struct {
    const Results *results;
    Visitor visit;
    void *user;
    Record *records;
    TraceRows rows;
} Audit;

static Status audit_slice(const Audit *audit, size_t first, size_t count, Error *error) {
    const Results *results = audit->results;
    TRY(results_read_records(results, first, count, audit->records, error));
    bool has_traces = false;
    for (size_t row = 0; row < count; row++) {
        const Record *record = &audit->records[row];
        Reason reason;
        Audited audited = {first + row, false, record, &audit->rows, row, &reason};
        if (record->status == TRIAL_DONE) {
            if (!has_traces)
                TRY(results_read_traces(results, first, count, &audit->rows, error));
            has_traces = true;
            Record fresh = *record;
            record_seal(&results->layout, &fresh, &audit->rows, row);
            audited.intact =
                memcmp(fresh.checksums, record->checksums, sizeof fresh.checksums) == 0;
        } else if (record->status == TRIAL_FAILED) {
            TRY(results_read_reason(results, first + row, &reason, error));
            audited.intact =
                reason.text[0] && record->checksums[CHECKSUM_MAIN] == checksum_of_text(reason.text);
        }
        if (record->status != TRIAL_LEFT)
            TRY(audit->visit(audit->user, &audited, error));
    }
    return STATUS_OK;
}

Status results_audit(const Results *results, const atomic_bool *stop, Visitor visit, void *user,
                     Error *error) {
    const Layout *layout = &results->layout;
    const size_t capacity = layout_buffer_rows(layout);
    SCOPED Arena arena = {0};
    Audit audit = {results, visit, user, .records = NEW(&arena, Record, capacity)};
    TRY(trace_rows_create(layout, capacity, &arena, &audit.rows, error));
    for (size_t first = 0; first < layout->trials; first += capacity) {
        TRY(ospo_check_stop(&(Context){.stop = stop}, error));
        TRY(audit_slice(&audit, first, ospo_smaller(layout->trials - first, capacity), error));
    }
    return STATUS_OK;
}
