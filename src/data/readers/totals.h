/* The totals of a table, which would pass for an item or a round. closing_row.h has those that show
 * in a row of a CSV file. */
#ifndef OSPO_DATA_READERS_TOTALS_H
#define OSPO_DATA_READERS_TOTALS_H

typedef enum { NO_TOTAL, LIKELY_TOTAL, SURE_TOTAL } TotalWord;

/* Whether the whole label is a word such as Average, or Total. */
TotalWord total_word(const char *label);

#endif
