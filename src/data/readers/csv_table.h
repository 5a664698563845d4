/* The rows of data in a log's CSV texts, as one table. Comments are passed over. A part of the
 * table is the rows below one header: each file has one, and `cat` leaves more. A later header may
 * have the columns in another order. A frame may stand in the place of any file. */
#ifndef OSPO_DATA_READERS_CSV_TABLE_H
#define OSPO_DATA_READERS_CSV_TABLE_H

#include <math.h>

#include "base/text_file.h"
#include "data/readers/csv_header.h"
#include "data/readers/frame.h"
#include "data/readers/vocabulary.h"

typedef struct {
    TextFile text;
    Frame *frame; /* in place of the text; or NULL */
} TableFile;

typedef struct {
    size_t file, line; /* line 0 stands for the whole file; a frame's first row is line 2 */
} CsvPlace;

typedef struct {
    CsvHeader first; /* of the first part */
    size_t width;    /* entries of a record: the features, then the outcomes */
    size_t headers;  /* so far */

    CsvPlace place;    /* of the latest row, or of a failure */
    size_t part_rows;  /* of its part, up to and with that row; 0 past the last row */
    CsvHeader header;  /* of its part */
    size_t *column_of; /* [width]: the part's column behind each entry */
    CsvRows *rows;     /* unless ... */
    Frame *frame;      /* ... the part is a frame */

    const LogRequest *request;
    const TableFile *files;
    Text *warnings;
    Arena *arena;
    Arena *part_arena;
    Vocabulary selected; /* of the first part, for the others to match */
    size_t fewest_cells, most_cells;
} CsvTable;

/* files: [request->files.count]. warnings may be NULL. The table must stay where it is until the
 * arena is freed. */
Status csv_table_open(const LogRequest *request, const TableFile *files, Text *warnings,
                      Arena *arena, CsvTable *table, Error *error);

Status csv_table_next(CsvTable *table, Error *error);

/* Of the latest row, by the column of its part. */
static inline const char *csv_table_cell(const CsvTable *table, size_t column) {
    return table->frame ? frame_text(table->frame, column, table->part_rows - 1)
                        : table->rows->cells.names[column];
}

/* The number that a frame holds there. NaN for any other cell, whose text is all that it has. */
static inline double csv_table_number(const CsvTable *table, size_t column) {
    return table->frame ? frame_number(table->frame, column, table->part_rows - 1) : NAN;
}

/* Whether the latest row is the last of its file. */
bool csv_table_ends_file(const CsvTable *table);

/* Whether some cell of the latest row is this text, in quotes, as all text of a frame is. */
bool csv_table_quotes(const CsvTable *table, const char *text);

#endif
