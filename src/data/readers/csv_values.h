/* The cells of a CSV table's numbers and dates. A first pass surveys them all, since what one means
 * may show only in another: a file's decimal mark, a column's unit, whether the day comes first. */
#ifndef OSPO_DATA_READERS_CSV_VALUES_H
#define OSPO_DATA_READERS_CSV_VALUES_H

#include "data/readers/csv_table.h"

typedef struct CsvValues CsvValues;

/* Entries count as in the table. A failure is at the table's place, which settling moves. */
Status csv_values_create(CsvTable *table, Arena *arena, CsvValues **values, Error *error);

/* Of the table's latest row. */
Status csv_values_survey(CsvValues *values, size_t entry, Error *error);

/* holds: [features], the HOLDS_ bits of each, which has none if it has no value. */
Status csv_values_settle(CsvValues *values, uint32_t *holds, Error *error);

/* Of the latest row of a second pass; NaN for a missing feature. */
Status csv_values_read(const CsvValues *values, const CsvTable *table, size_t entry, double *value,
                       Error *error);

/* What the last digit of a number in that row counts, or more: 0.01 for 12.34. */
double csv_values_last_digit(const CsvValues *values, const CsvTable *table, size_t entry);

#endif
