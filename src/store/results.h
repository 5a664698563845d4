/* An open results file. docs/results-file.md gives the format. */
#ifndef OSPO_STORE_RESULTS_H
#define OSPO_STORE_RESULTS_H

#include "base/text.h"
#include "store/disk.h"
#include "store/writer.h"

/* Whether the file was laid out with done trials that lacked a report; see backfill.h. */
#define FILLING_ATTRIBUTE "filling"
typedef enum {
    FILLING_NONE,
    FILLING_UNMARKED, /* by release 1.1.0, in whose files any NaN may be such a report */
    FILLING_MARKED,
} Filling;

typedef struct {
    const char *name; /* for messages */
    Layout layout;
    Arena arena; /* of whatever lasts while the file is open */
    hid_t file;
    Writer writer; /* from results_open_writer alone */
    Dataset fields[FIELD_COUNT], reason, traces[TRACE_MEASURES];
    Dataset *measures; /* [layout.measures.count] */

    /* From results_open alone. */
    const char *config, *inputs;
    Filling filling;
    Names key_names;
    Dataset *keys; /* [key_names.count + DERIVED_COUNT]; of size 0 where the file lacks one */
} Results;

/* The openers close the file with the arena, unless results_close has done so. */

/* For reading, during a run or not. Refuses a file that is not ours, is newer, or is damaged. */
Status results_open(const char *path, Arena *arena, Results **results, Error *error);

/* For writing rows. `writers` is as for writer_open. */
Status results_open_writer(const char *path, const char *name, const Layout *layout,
                           MPI_Comm writers, Arena *arena, Results **results, Error *error);

Status results_close(Results *results, Error *error);

/* Leaves the file open for good, after a failure: closing it is collective. */
void results_abandon(Results *results);

/* Whether ospo wrote this file, even if it is now truncated or has a later format. */
bool results_recognise(const char *path);

/* Reads status first, so a row that it calls done is whole. What the file lacks is NaN. */
Status results_read_records(const Results *results, size_t first, size_t count, Record *records,
                            Error *error);

/* Writes status last. */
Status results_write_records(const Results *results, size_t first, size_t count,
                             const Record *records, Error *error);

/* Trials from `first` on, and rows of the buffer from `row` on. */
Status results_read_traces(const Results *results, size_t first, size_t count,
                           const TraceRows *rows, Error *error);
Status results_write_traces(const Results *results, size_t first, size_t count,
                            const TraceRows *rows, size_t row, Error *error);

typedef struct {
    char text[REASON_BYTES];
} Reason;

/* The start of the text, cut between characters. */
Reason reason_from(const char *text);
Status results_read_reason(const Results *results, size_t trial, Reason *reason, Error *error);
Status results_write_reason(const Results *results, size_t trial, const Reason *reason,
                            Error *error);

/* Makes a trial that failed, or is damaged, one that is left. */
Status results_clear_trial(const Results *results, size_t trial, Error *error);

/* A trial whose status is not TRIAL_LEFT. The pointers last until the visitor returns. */
typedef struct {
    size_t trial;
    bool intact;
    const Record *record;
    const TraceRows *rows; /* of a done trial, at `row` */
    size_t row;
    const Reason *reason; /* of a failed one */
} Audited;

typedef Status (*Visitor)(void *user, const Audited *audited, Error *error);

/* Checks each trial against its checksums, and visits it: in plan order, in a few megabytes. `stop`
 * may be NULL. */
Status results_audit(const Results *results, const atomic_bool *stop, Visitor visit, void *user,
                     Error *error);

/* Returns once this process's writes are on the disk. Not collective. */
Status results_sync(const Results *results, Error *error);

#endif
