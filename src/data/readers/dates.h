/* A column of dates or times of day: 2024-01-31, 2024-01-31T08:30:00Z, 31.1.2024, 1/31/24 8:30 PM,
 * 31-Jan-2024, January 31, 2024, 2024-01, 08:30. A time is taken as written, whatever its zone. */
#ifndef OSPO_DATA_READERS_DATES_H
#define OSPO_DATA_READERS_DATES_H

#include <stdint.h>

#include "data/names.h"

typedef struct {
    size_t count;
    int least, most;
} Extent;

/* The dates whose year has two digits. */
typedef struct {
    size_t count;
    Excerpt first;
    Extent early, late; /* the years that strptime puts after 2000, and those before */
    /* The days that they span if the year comes first; and if it comes last, after the month or
     * the day. */
    Extent year_first, month_first, day_first;
} ShortYears;

/* Zero before the first cell. Each excerpt is of the first cell of its kind, or empty. */
typedef struct {
    uint32_t holds; /* HOLDS_DATES and HOLDS_TIMES */
    Excerpt first, day_first, month_first, either;
    bool has_fixed; /* some date has its year first, or a month's name */
    ShortYears short_years;
} Dates;

bool is_date(const char *cell);

/* Every cell is added, then the column is settled, and then the cells have values. Messages follow
 * the column's name, as in "has 'x', which ...". */
Status dates_add(Dates *dates, const char *cell, Error *error);
Status dates_settle(const Dates *dates, Error *error);

/* Seconds since 1970, or for a time alone since midnight. */
double dates_value(const Dates *dates, const char *cell);

typedef struct {
    char text[64];
} Instant;

/* A text that all spellings of a moment share, and whose natural order is that of time. Unlike the
 * value, it keeps the fraction of a second and heeds the zone. */
Instant dates_instant(const Dates *dates, const char *cell);

/* Whether some dates could have the day or the month first, and no cell tells which. */
bool dates_are_unordered(const Dates *dates);

#endif
