/* A log as flat bytes, whichever kind of file it came from.
 *
 * A record is a row's feature columns and then its outcome: [blocks][items] where a row is a round,
 * [blocks] where it is one item of a round. A categorical column holds the number of its level.
 * Records are sorted by round and then by item, so the size is linear in the file's. */
#ifndef OSPO_DATA_LOG_H
#define OSPO_DATA_LOG_H

#include "data/source.h"

enum {
    LOG_MAX_GIB = 4, /* of a CSV file, and of any log in memory */
    LOG_MAX_ROWS = 100000000,
    LOG_MAX_COLUMNS = 1000000,
    LOG_MAX_ITEMS = 100000,
    LOG_MAX_FEATURES = 100000, /* after one-hot coding */
    LOG_MAX_LEVELS = 10000,    /* of one categorical column */
};

#define LOG_MAX_BYTES ((size_t)LOG_MAX_GIB << 30)

typedef struct {
    uint64_t rounds, items, resources;
    uint64_t rows;
    uint64_t columns;    /* of features, before one-hot coding */
    uint64_t per_item;   /* a row is one item of a round */
    uint64_t unordered;  /* the file does not show which of its rounds comes first */
    uint64_t names_size; /* bytes */
} LogHeader;

/* The parts that follow the header, in their order. */
typedef struct {
    LogHeader header;
    size_t width;        /* of a record */
    double *records;     /* [rows][width] */
    uint32_t *levels;    /* [columns]; 0 for a column of numbers */
    uint32_t *first_row; /* [rounds + 1], if per item */
    uint32_t *row_item;  /* [rows], if per item */
    /* [items] texts, each with its NUL: the item's label, or else its reward column's name. All
     * are empty where the file names no items. */
    char *names;
} Log;

/* Refuses a log that would be past a limit. */
Status log_check_size(const LogHeader *header, Error *error);

/* Zeroed but for its header. */
Status log_allocate(const LogHeader *header, Arena *arena, Log *log, Blob *blob, Error *error);

/* The arrays point into the blob, and must not be written to. */
Log log_view(Blob blob);

/* One per kind of file. data.file and data.reward are given. */
Status csv_log_read(const DataSettings *data, const Names *features, Arena *arena, Blob *log,
                    Error *error);
Status hdf5_log_read(const DataSettings *data, const Names *features, Arena *arena, Blob *log,
                     Error *error);

/* The source of every kind of log. */
Status replay_create(const Context *context, const SourceRequest *request, Source **source,
                     Error *error);

#endif
