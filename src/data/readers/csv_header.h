/* Finds a CSV file's header and delimiter, by the names that the config asks for. */
#ifndef OSPO_DATA_READERS_CSV_HEADER_H
#define OSPO_DATA_READERS_CSV_HEADER_H

#include "data/readers/columns.h"
#include "data/readers/csv_rows.h"

typedef struct {
    TextCursor start;    /* of its line; at line 0 where a failure is the whole file's */
    TextCursor body;     /* the text below it */
    size_t titles;       /* lines above it that are not blank */
    char delimiter;      /* between its names */
    char body_delimiter; /* numpy.savetxt puts its own below whatever header it is given */
    bool has_row_names;  /* each row has a cell before the first name's, in a column called "" */
    const char *doubt;   /* a warning about that; or NULL */
    Columns columns;
} CsvHeader;

/* Reads the header that is at the top of the text or below some titles, and selects its columns. */
Status csv_header_read(const LogRequest *request, TextCursor text, Arena *arena, CsvHeader *header,
                       Error *error);

/* Whether the line, which may be a comment, has every name that the config asks for. */
Status csv_header_fits(const LogRequest *request, TextCursor line, char delimiter, bool *fits,
                       Error *error);

/* Sets the header's has_row_names and doubt. With row names, it puts "" before the names. */
Status row_names_find(const LogRequest *request, Arena *arena, CsvHeader *header, Names *names,
                      Error *error);

#endif
