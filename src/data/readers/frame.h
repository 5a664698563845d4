/* A DataFrame, as ospo.run hands it over. It takes the place of a CSV file, and its numbers are not
 * parsed. It is an HDF5 file of these datasets, where J counts the columns from 0:
 *
 *     ospo_frame  [columns]  the names
 *     kinds       [columns]  the FRAME_ bits
 *     numbers/J   [rows]     NaN for a cell that is missing, or is text
 *     labels/J    [labels]   the distinct cells, as text; empty for a missing one
 *     codes/J     [rows]     each cell's place among those
 *
 * Results files need their frames later, so this is a format. Messages do not name the file. */
#ifndef OSPO_DATA_READERS_FRAME_H
#define OSPO_DATA_READERS_FRAME_H

#include "base/option.h"

/* A column has numbers/J; has labels/J and codes/J; is a category. It has one of the first two. */
enum { FRAME_NUMBERS = 1, FRAME_LABELS = 2, FRAME_CATEGORY = 4 };

typedef struct FrameColumn FrameColumn;

typedef struct {
    Names names;
    const uint8_t *kinds; /* [names.count] */
    size_t rows;
    FrameColumn *columns;
    Arena *arena;
} Frame;

bool frame_is_at(const char *path);

/* The arena closes the file. */
Status frame_open(const char *path, Arena *arena, Frame **frame, Error *error);

/* Reads a column, unless that was done. Only then has it cells. */
Status frame_load(Frame *frame, size_t column, Error *error);

/* NaN for a cell that is missing, or is text. */
double frame_number(const Frame *frame, size_t column, size_t row);

/* Any cell as text, which lasts until another row of the column is asked for. */
const char *frame_text(const Frame *frame, size_t column, size_t row);

#endif
