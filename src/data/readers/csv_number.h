/* Numbers as spreadsheets write them in any locale: 1234.5, 1234,5, 1,234.5, 1.234,5, 1 234,5. */
#ifndef OSPO_DATA_READERS_CSV_NUMBER_H
#define OSPO_DATA_READERS_CSV_NUMBER_H

#include <stdbool.h>

/* Whether the cell is a number where `mark`, a point or a comma, is the decimal mark. The other of
 * the two, spaces and apostrophes may then separate groups of three digits. `value` may be NULL,
 * which is quicker; it is infinite for a number that is too large. */
bool csv_number(const char *cell, char mark, double *value);

/* Under either mark. */
bool csv_is_number(const char *cell);

/* A number with a unit or an accountant's sign: $5, 5 EUR, -$5, (5), ($5), 5-, 5%, $- for 0,
 * or 5,- for 5. */
typedef struct {
    char unit[8];     /* empty for none */
    char sign;        /* '-', '(' or 0 */
    char number[128]; /* what is left, for csv_number */
} Amount;

/* Takes the unit and the sign off a cell. It is an amount only if what is left is a number. */
bool csv_amount(const char *cell, Amount *amount);

/* A percentage is its hundredth part. The amount's number must be one under this mark. */
double csv_amount_value(const Amount *amount, char mark);

/* Whether the cell is a number or an amount under either mark, TRUE or FALSE. */
bool csv_is_value(const char *cell);

bool csv_is_truth(const char *cell);

/* Whether the cell is empty, or is how a program writes that it has no value: NA, NaN, NULL. */
bool csv_is_gap(const char *cell);

/* The same, but for words such as None, Na or -, which may well be labels. */
bool csv_is_no_label(const char *cell);

#endif
