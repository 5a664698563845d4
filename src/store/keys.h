/* The key columns of a file, read without its config. */
#ifndef OSPO_STORE_KEYS_H
#define OSPO_STORE_KEYS_H

#include "store/results.h"

/* Holds a window of rows, so it is fastest on trials in rising order. */
typedef struct {
    const Results *results;
    size_t first, count, capacity;
    char **cells; /* [keys + DERIVED_COUNT][capacity] */
    Text value;   /* scratch */
} KeyReader;

Status key_reader_create(const Results *results, Arena *arena, KeyReader *reader, Error *error);

/* Moves the window to hold this trial. */
Status key_reader_seek(KeyReader *reader, size_t trial, Error *error);

/* The bytes of one cell of a trial in the window. The derived columns follow the keys. */
const char *key_cell(const KeyReader *reader, size_t trial, size_t key);

/* Adds the overrides that pick this trial, as "horizon=500 degree=6 ... seed=3". */
Status key_reader_describe(KeyReader *reader, size_t trial, Text *out, Error *error);

/* Whether the columns match their checksum attributes. */
Status keys_are_intact(const Results *results, bool *intact, Error *error);

/* Adds a cell of any column; a float with the fewest digits that read back to it. */
void cell_format(CellType type, size_t size, const char *cell, Text *out);

#endif
