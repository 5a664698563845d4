/* Turns the rows of a table into a log, in two passes. The first shows the builder each row's
 * labels, from which it lays out the log; in the second the reader fills in the numbers.
 *
 * Messages do not name the file. */
#ifndef OSPO_DATA_READERS_LOG_BUILDER_H
#define OSPO_DATA_READERS_LOG_BUILDER_H

#include "data/readers/vocabulary.h"

typedef struct {
    size_t column; /* among the feature columns */
    Labels levels;
} Category;

/* The reader sets the first group of members, and leaves the rest zero. */
typedef struct {
    Arena *scratch;
    const LogRequest *request;
    const Columns *columns;
    LogHeader header; /* columns, resources, per_item to totals; items unless per item */
    const char *const *item_names; /* [items], unless per item; or NULL */
    bool anonymous;                /* the items' labels are only their positions */
    const char *row_noun;          /* "line" or "row" */

    /* [header.columns]. Before the log is laid out, the reader sets the HOLDS_ bits. */
    uint32_t *holds;
    size_t *sources; /* the file's column or dataset that each comes from */

    Category *categories;
    size_t category_count;
    size_t *file_end; /* [files]: how many rows there are up to each file's last, if it has any */
    Labels rounds, items;
    const char **instants; /* [rounds], where they are dates or times: as from dates_instant */
    uint32_t *rows;        /* for each row: its line, round, item and the level of each category */
    uint32_t *record_of;   /* [rows] */
    Log log;
} LogBuilder;

Status log_builder_begin(LogBuilder *builder, Error *error);

/* For each feature in turn, before any row. */
void log_builder_name_feature(LogBuilder *builder, size_t feature, size_t source);

static inline const char *log_builder_feature_name(const LogBuilder *builder, size_t feature) {
    return builder->columns->header.names[builder->sources[feature]];
}

/* Of an entry of a record. */
static inline bool log_builder_is_categorical(const LogBuilder *builder, size_t entry) {
    return entry < builder->header.columns &&
           builder->columns->categorical[builder->sources[entry]];
}

/* file: among the request's. round: NULL where the file has no such column. item: NULL unless per
 * item. levels: [category_count], empty where one is missing. */
Status log_builder_add(LogBuilder *builder, size_t file, size_t line, const char *round,
                       const char *item, const char *const *levels, Error *error);

/* Allocates the log, complete but for the numbers. There is at least one row. */
Status log_builder_lay_out(LogBuilder *builder, Arena *arena, Blob *log, Error *error);

/* Where the numbers of a row go, counting rows from 0 in the order in which they were added. */
static inline double *log_builder_record(const LogBuilder *builder, size_t row) {
    return builder->log.records + builder->record_of[row] * builder->log.width;
}

/* Once a row's numbers are in: refuses a consumption above its limit, unsound rates, and a chosen
 * item with no outcome. */
Status log_builder_check(const LogBuilder *builder, size_t row, Error *error);

/* Once all are in: counts the holes, and writes the request's notes. */
Status log_builder_finish(LogBuilder *builder, Error *error);

/* The builder's own steps, from log_notes.c, past_decisions.c and totals.c. */

/* An item or a round whose name and rewards both show it to be a total is refused. An item gets a
 * warning where only one of the two does. */
Status log_check_totals(const LogBuilder *builder, Error *error);

/* Warns of labels that look alike. Call it before they are sorted. */
Status log_note_labels(const LogBuilder *builder, Error *error);

/* missing: [features], how many cells each lacks. */
Status log_note_contents(const LogBuilder *builder, const size_t *missing, Error *error);

/* Refuses a record in which a chosen item has no outcome. */
Status past_decisions_check(const LogHeader *header, const double *record, Error *error);

/* Refuses totals that contradict their round, and sets header->unseen. record: the one to blame. */
Status past_decisions_finish(const Log *log, LogHeader *header, size_t *record, Error *error);

#endif
