/* The rows of a CSV text, one at a time and with their line numbers. With a space for
 * the delimiter, runs of spaces and tabs separate the cells. */
#ifndef OSPO_DATA_READERS_CSV_ROWS_H
#define OSPO_DATA_READERS_CSV_ROWS_H

#include "base/option.h"

/* A place in a text whose lines end in LF. */
typedef struct {
    const char *at, *end;
    size_t line; /* of `at`, from 1 */
} TextCursor;

typedef struct {
    Names cells;      /* of the latest row, trimmed; they last until the next row is read */
    TextCursor start; /* of that row */
    TextCursor next;
    /* With spaces: how many cells a row should have, or 0. A row that has fewer is split at each
     * single space if that gives so many, since programs write an empty cell as nothing. */
    size_t width;

    char delimiter;
    Arena *arena;
    Text text; /* the cells, each with its NUL */
    const char **starts;
    size_t start_room;
} CsvRows;

/* Moves to the start of the next line that has more than spaces and delimiters, from the start of
 * one that has not. */
void text_skip_blank_lines(TextCursor *text);

/* Moves past the end of the line. */
void text_skip_line(TextCursor *text);

/* Moves past a mark that begins a comment (#, %, ! or //) and the spaces after it, if one is next.
 */
bool text_skip_comment_mark(TextCursor *text);

Status csv_rows_open(TextCursor from, char delimiter, Arena *arena, CsvRows **rows, Error *error);

/* Passes over rows whose cells are all empty. At the end of the text there are no cells. Messages
 * name neither the file nor the line. */
Status csv_rows_next(CsvRows *rows, Error *error);

#endif
