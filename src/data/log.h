/* A log as flat bytes, whichever kind of file it came from.
 *
 * A record is a row's feature columns and then its outcome: [blocks][items] where a row is a round,
 * [blocks] where it is one item of a round. Any limits follow, laid out like the consumption. A
 * categorical column holds the number of its level, a date or a time its seconds since 1970, and a
 * missing feature NaN. Records are sorted by round and then by item, so the size is linear in the
 * file's.
 *
 * A sparse consumption is pairs of a resource, counted from 0, and an amount that is not 0. They
 * rise by resource, and pairs of zeros fill the room that is left. Such a log has no limits and no
 * decisions.
 *
 * A log of past decisions ends each record with the decision. An outcome that was not seen is NaN,
 * and a block may be the round's total alone.
 *
 * Results files record a hash of the dense bytes. A log that an earlier release read must keep
 * them. */
#ifndef OSPO_DATA_LOG_H
#define OSPO_DATA_LOG_H

#include "data/source.h"

enum {
    LOG_MAX_GIB = 4, /* of a CSV file, and of any log in memory */
    LOG_MAX_ROWS = 100000000,
    LOG_MAX_COLUMNS = 1000000,
    LOG_MAX_ITEMS = 100000,
    LOG_MAX_FEATURES = 100000, /* as a policy gets them */
    LOG_MAX_LABELS = 1000000,  /* of all categorical columns together */
};

#define LOG_MAX_BYTES ((size_t)LOG_MAX_GIB << 30)

/* What a feature that is not categorical holds: numbers, or one or both of the others. */
enum { HOLDS_NUMBERS = 1 << 28, HOLDS_DATES = 1 << 29, HOLDS_TIMES = 1 << 30 };

typedef struct {
    uint64_t rounds, items, resources;
    uint64_t rows;
    uint64_t columns;    /* of features, before one-hot coding */
    uint16_t per_item;   /* a row is one item of a round */
    uint16_t uses;       /* there, if not 0: the consumption is sparse, with room for so many */
    uint8_t limited;     /* each consumption has an upper limit */
    uint8_t decided;     /* it is a log of past decisions */
    uint8_t totals;      /* there, the KNOWN_ bits of the parts that are totals ... */
    uint8_t unseen;      /* ... and of those that lack some item's outcome */
    uint32_t unordered;  /* the file does not show which of its rounds comes first */
    uint32_t holes;      /* features that are NaN */
    uint64_t names_size; /* bytes */
} LogHeader;

/* The parts that follow the header, in their order. */
typedef struct {
    LogHeader header;
    size_t width;    /* of a record */
    double *records; /* [rows][width] */
    /* [columns], with those of logs read before: how many labels; or HOLDS_DATES and HOLDS_TIMES;
     * or 0 for numbers. */
    uint32_t *levels;
    uint32_t *first_row; /* [rounds + 1], if per item */
    uint32_t *row_item;  /* [rows], if per item */
    /* [items] texts, each with its NUL: the item's label, or else its reward column's name. All
     * are empty where the file names no items. */
    char *names;
} Log;

static inline bool log_is_categorical(const Log *log, size_t column) {
    return log->levels[column] > 0 && log->levels[column] < HOLDS_NUMBERS;
}

/* Where each part of a record begins. */
typedef struct {
    size_t items; /* of one record */
    size_t reward, consumption, limit, decision, end;
} RecordLayout;

RecordLayout log_layout(const LogHeader *header);

static inline bool log_has_total(const LogHeader *header, size_t block) {
    return header->totals & (block == 0 ? KNOWN_REWARD : KNOWN_CONSUMPTION);
}

/* Where in a record an item's outcome is, or the total that stands for it. */
static inline size_t log_entry(const LogHeader *header, const RecordLayout *layout, size_t block,
                               size_t item) {
    const size_t first = block == 0 ? layout->reward : layout->consumption;
    const size_t place = block == 0 ? 0 : block - 1;
    return first + (log_has_total(header, block) ? place : place * layout->items + item);
}

/* Sets `uses` to those of one of a record's items, and returns how many it has. */
size_t log_list_uses(const LogHeader *header, const double *record, size_t item, ResourceUse *uses);

/* For a message on an outcome that is missing. */
#define LOG_UNSEEN_ADVICE                                                                       \
    "A log with only the chosen items' outcomes cannot score a policy, but one can learn from " \
    "it: see data.decision"

/* Sets header->limited, once its resources are set. count: the resources that have a limit. */
Status log_limit(LogHeader *header, size_t count, Error *error);

/* Refuses a log that would be past a limit. */
Status log_check_size(const LogHeader *header, Error *error);

/* Zeroed but for its header. */
Status log_allocate(const LogHeader *header, Arena *arena, Log *log, Blob *blob, Error *error);

/* The arrays point into the blob, and must not be written to. */
Log log_view(Blob blob);

/* How little room the rounds of these files need; all zero where that would save little. A source
 * lays its rounds out as its problem does, whichever way that is. */
Sparsity log_sparsity(const Blob *files);

/* Rewrites a log with a row for each item in place, with a sparse consumption, where that saves
 * much and loses no bit. */
Status log_make_sparse(Blob *blob, Error *error);

/* Passes on, piece by piece, the bytes that a log had before that. */
typedef void ByteSink(void *user, const void *bytes, size_t size);
void log_dense_bytes(Blob blob, ByteSink *sink, void *user);

typedef struct Vocabulary Vocabulary;

typedef enum {
    ROLE_LOG,
    ROLE_TYPES, /* CSV: the first column names a row's request type, which stands for its round */
    ROLE_RATES, /* CSV: data.reward lists every column, and a row's numbers are chances */
} LogRole;

typedef struct {
    /* Has data.reward. Only for a log of past decisions has it data.decision, and then any
     * totals' columns also stand in data.reward and data.consumption. */
    const DataSettings *data;
    Names features;
    const char *path; /* as the config gives it, which may stand for several files */
    Names files;      /* at least one, in their order */
    LogRole role;
    Vocabulary *vocabulary; /* of the trial's logs so far, to which this one is added */
    Notes *notes;
} LogRequest;

/* One per kind of file. */
Status csv_log_read(const LogRequest *request, Arena *arena, Blob *log, Error *error);
Status hdf5_log_read(const LogRequest *request, Arena *arena, Blob *log, Error *error);

#endif
