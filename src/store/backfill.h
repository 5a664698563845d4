/* Backfilling. A report that is added to a sweep leaves its done trials done, with a mark in the
 * report's place or with their shorter traces, until it has been filled in. The mark is a NaN that
 * no arithmetic gives, since a report may rightly be NaN. */
#ifndef OSPO_STORE_BACKFILL_H
#define OSPO_STORE_BACKFILL_H

#include "store/results.h"
#include "sweep/plan.h"

typedef enum {
    BACKFILL_NONE,
    BACKFILL_BOUND,  /* the bounds alone, which take no training */
    BACKFILL_REPLAY, /* something that takes the whole trial again */
} Backfill;

/* Marks what a done trial lacks, on its way from the file `old`, where it had the reports `had`,
 * to other settings. Its traces are in that row. */
void backfill_mark(const Results *old, const ReportSettings *had, const TrialSettings *settings,
                   Summary *summary, const TraceRows *rows, size_t row);

/* Of a done trial of the file. The plan knows its horizons. */
Backfill backfill_needed(const Results *results, const Plan *plan, const Audited *audited);

/* How many of a file's trials lack something. Reads no traces under FILLING_NONE. */
Status backfill_count(const Results *results, const Plan *plan, size_t *count, Error *error);

#endif
