/* The sums or means below or above a table would pass for a round. The evidence is the row's
 * numbers and its label. A row with strong evidence is refused, and one with weak evidence gets a
 * warning. */
#ifndef OSPO_DATA_READERS_CLOSING_ROW_H
#define OSPO_DATA_READERS_CLOSING_ROW_H

#include "data/names.h"
#include "data/readers/csv_values.h"
#include "data/readers/totals.h"

typedef struct {
    double sum, largest; /* the largest size */
    size_t filled;       /* cells that are not 0 */
} ColumnTotal;

typedef enum {
    ROW_OF_DATA,
    ROW_ODDLY_HEADED,
    ROW_MAYBE_SUMS,
    ROW_OF_SUMS,
    ROW_OF_MEANS
} RowVerdict;

/* A row, against some of the other rows of its part. */
typedef struct {
    const double *record;
    double *last_digits; /* [table->width]; NULL while it is the table's latest row */
    CsvPlace place;
    Excerpt label;
    TotalWord word;
    bool is_free;    /* its label is no item and no categorical feature */
    bool is_feature; /* its label is a feature, which may be missing in any row */

    size_t others;
    ColumnTotal *totals; /* [table->width], of those */
    bool all_numbered;   /* each of their labels has a digit, as a date or "week 3" has */
    bool all_labelled;
} Suspect;

typedef struct {
    CsvTable *table;
    const CsvValues *values;
    Suspect first, latest; /* against the rows below it, and those above it */
    RowVerdict verdict;    /* on the latest, in case that it is the last of its part */
} ClosingRow;

Status closing_row_begin(CsvTable *table, const CsvValues *values, ClosingRow *closing,
                         Error *error);

/* Refuses a file's last row by its first cell alone, where that is a word such as Total. Its other
 * cells need not be sound. */
Status closing_row_check_word(const CsvTable *table, Error *error);

/* Call it with the record of each row of the table, and with NULL after the last. */
Status closing_row_add(ClosingRow *closing, const double *record, Error *error);

#endif
