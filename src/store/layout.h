/* What a results file holds for each trial, and how large that makes it. A new result is a member
 * of Summary or Traces, and a row in one of the tables of layout.c. */
#ifndef OSPO_STORE_LAYOUT_H
#define OSPO_STORE_LAYOUT_H

#include "trial/trial.h"

#define FORMAT_NAME "ospo-results"

enum { FORMAT_VERSION = 1, REASON_BYTES = 200, LAYOUT_BUFFER_ROWS_MOST = 4096 };

typedef enum { TRIAL_LEFT = 0, TRIAL_DONE = 1, TRIAL_FAILED = 2 } TrialStatus;

/* Which checksum covers a dataset. What the first covers is fixed by the format, so every result
 * that is added goes under the second. */
typedef enum { CHECKSUM_MAIN, CHECKSUM_EXTRA, CHECKSUM_COUNT, CHECKSUM_NONE } ChecksumId;

/* The single numbers of one row of /trials, without its keys. All zero for a trial that is left. */
typedef struct {
    Summary summary;
    double seconds, policy_seconds;
    int32_t rank, run;
    uint32_t checksums[CHECKSUM_COUNT];
    int8_t status;
} Record;

typedef enum { CELL_INT8, CELL_INT32, CELL_UINT32, CELL_INT64, CELL_REAL, CELL_TEXT } CellType;

/* Which files have a dataset. An older file may lack any but the first kind. */
typedef enum {
    IN_EVERY_FILE,
    IN_NEW_FILES,
    WITH_RESOURCES,
    WITH_OFFLINE_BOUND,
    WITH_FLUID_BOUND,
    WITH_HOLDOUT,
    WITH_PRICES,
    WITH_MEASURES,
    PRESENCE_COUNT,
} Presence;

/* The columns of a Record, in the order of an export and of the checksums. */
typedef enum {
    FIELD_STATUS,
    FIELD_OBJECTIVE,
    FIELD_HINDSIGHT_OBJECTIVE,
    FIELD_RELATIVE_REGRET,
    FIELD_INFEASIBILITY,
    FIELD_ROUNDS_PLAYED,
    FIELD_OFFLINE_BOUND,
    FIELD_OFFLINE_GAP,
    FIELD_FLUID_BOUND,
    FIELD_FLUID_GAP,
    FIELD_HOLDOUT_LOSS,
    FIELD_SECONDS,
    FIELD_RANK,
    FIELD_CHECKSUM,
    FIELD_RUN,
    FIELD_OFFLINE_SLACK,
    FIELD_REWARD,
    FIELD_POLICY_SECONDS,
    FIELD_EXTRA_CHECKSUM,
    FIELD_COUNT,
} FieldId;

typedef struct {
    const char *name;
    CellType type;
    size_t offset, size; /* within a Record */
    ChecksumId checksum;
    Presence presence;
} Field;

extern const Field record_fields[FIELD_COUNT];

/* The results that are an array for each trial, in the order of the checksums. `consumed` is
 * handled as a trace with one point. */
typedef enum {
    TRACE_ROUND,
    TRACE_REGRET,
    TRACE_RELATIVE_REGRET,
    TRACE_INFEASIBILITY,
    TRACE_PRICES,
    TRACE_CONSUMED,
    TRACE_OBJECTIVE,
    TRACE_MEASURES, /* has no dataset of its own, nor a place in Traces: see measures.h */
    TRACE_COUNT,
} TraceId;

/* The dimensions of a dataset, as bits in the order of a shape. */
enum { BY_TRIAL = 1, BY_POINT = 2, BY_RESOURCE = 4 };

typedef struct {
    const char *name;
    size_t offset; /* of its pointer within Traces */
    CellType type; /* of 8 bytes */
    unsigned axes;
    ChecksumId checksum;
    Presence presence;
} TraceField;

extern const TraceField trace_fields[TRACE_COUNT];

static inline const char *trace_group(TraceId trace) {
    return trace_fields[trace].axes & BY_POINT ? "/traces" : "/trials";
}

/* Columns that follow from a trial's settings. They are written once, with the key columns. */
typedef enum { DERIVED_IGNORED, DERIVED_USED_KEYS, DERIVED_TWIN, DERIVED_COUNT } DerivedId;

typedef struct {
    const char *name;
    CellType type;
    const char *checksum; /* the attribute that has it */
} DerivedField;

extern const DerivedField derived_fields[DERIVED_COUNT];

typedef struct {
    size_t trials, points;
    size_t resources;                    /* 0 where no dataset has that dimension */
    size_t key_bytes;                    /* of one row's key columns */
    size_t derived_bytes[DERIVED_COUNT]; /* of one cell; 0 for a column that the file lacks */
    bool has_field[FIELD_COUNT], has_trace[TRACE_COUNT];
    MeasureNames measures;
} Layout;

/* Rows of traces in memory. */
typedef struct {
    size_t capacity;
    size_t row_bytes[TRACE_COUNT]; /* 0 for a trace that the file lacks */
    char *bytes[TRACE_COUNT];      /* [capacity][row_bytes] */
} TraceRows;

/* Sets the sizes of these axes, and returns how many they are. */
int layout_shape(const Layout *layout, unsigned axes, size_t shape[3]);

size_t layout_trace_bytes(const Layout *layout, TraceId trace); /* of one row */

/* Whether a file has room for all that another layout asks for. */
bool layout_has_same_reports(const Layout *one, const Layout *other);

/* False for a file of an earlier release, which gains the newer datasets once it has work to do. */
bool layout_has_same_datasets(const Layout *one, const Layout *other);

/* How many rows of traces make a buffer of a few megabytes; at least 1. */
size_t layout_buffer_rows(const Layout *layout);

/* The size of the file, to within the length of its config and a few kilobytes. */
double layout_file_bytes(const Layout *layout);

Status trace_rows_create(const Layout *layout, size_t capacity, Arena *arena, TraceRows *rows,
                         Error *error);

static inline char *trace_row(const TraceRows *rows, TraceId trace, size_t row) {
    return rows->bytes[trace] + row * rows->row_bytes[trace];
}

/* One row, as the arrays of a trial that has `points` points of its own. */
Traces trace_rows_view(const Layout *layout, const TraceRows *rows, size_t row, size_t points);

/* Repeats the last of a row's first `points` points to its end. */
void trace_rows_pad(const Layout *layout, const TraceRows *rows, size_t row, size_t points);

/* Sets the checksums of a done record, whose traces are in that row. */
void record_seal(const Layout *layout, Record *record, const TraceRows *rows, size_t row);

/* Gives a done record another summary, and the checksums that go with that and its old traces. */
void record_amend(const Layout *layout, Record *record, const Summary *summary);

/* Makes a record that of a failed trial, with NaN for each result. */
void record_fail(Record *record, const char *reason);

/* Whether two done records have the same checksums. The second is left out where either trial was
 * run by a release that had none of the results that it covers. */
bool records_agree(const Record *one, const Record *other);

uint32_t checksum_of_text(const char *text);

#endif
