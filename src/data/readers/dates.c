#include "data/readers/dates.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <time.h>

#include "base/name_table.h"
#include "data/log.h"

typedef struct {
    uint32_t holds;
    int year, month, day;
    bool may_swap; /* the month and the day are numbers before the year, and were read as written */
    bool short_year;
    bool may_turn; /* it begins with two digits and ends with two, so the year may come first */
    double seconds;
    Word fraction, zone; /* the digits after the seconds; the letters of a zone that is not UTC */
    int offset;          /* of the zone, in seconds */
} Stamp;

static bool take(const char **at, const char *word) {
    if (strncasecmp(*at, word, strlen(word)) != 0)
        return false;
    *at += strlen(word);
    return true;
}

/* Returns how many digits it took, which is 0 for more than four. */
static size_t take_number(const char **at, int *number) {
    const size_t digits = strspn(*at, "0123456789");
    if (digits > 4)
        return 0;
    *number = 0;
    for (size_t k = 0; k < digits; k++)
        *number = 10 * *number + *(*at)++ - '0';
    return digits;
}

static bool take_small(const char **at, int *number) {
    const size_t digits = take_number(at, number);
    return digits == 1 || digits == 2;
}

static bool take_month_name(const char **at, int *month) {
    static const char *const names[] = {"january",   "february", "march",    "april",
                                        "may",       "june",     "july",     "august",
                                        "september", "october",  "november", "december"};
    size_t letters = 0;
    while (isalpha((uint8_t)(*at)[letters]))
        letters++;
    for (*month = 1; letters >= 3 && *month <= 12; ++*month) {
        if (strncasecmp(*at, names[*month - 1], letters) == 0) {
            *at += letters;
            return true;
        }
    }
    return false;
}

static const char *past_separators(const char *at) {
    return at + strspn(at, " ,./-");
}

/* Two digits are a year from 1969 to 2068, as for strptime. */
enum { PIVOT = 69 };

static bool take_year(const char **at, bool may_be_short, Stamp *stamp) {
    const size_t digits = take_number(at, &stamp->year);
    stamp->short_year = digits == 2;
    if (digits == 2)
        stamp->year += stamp->year < PIVOT ? 2000 : 1900;
    return digits == 4 || (digits == 2 && may_be_short);
}

static bool take_date(const char **at, Stamp *stamp) {
    if (take_month_name(at, &stamp->month)) {
        *at = past_separators(*at);
        if (!take_small(at, &stamp->day))
            return false;
        *at = past_separators(*at);
        return take_year(at, true, stamp);
    }
    int first = 0;
    const size_t digits = take_number(at, &first);
    const char separator[] = {**at, '\0'}, *name = past_separators(*at);
    if ((digits == 1 || digits == 2) && take_month_name(&name, &stamp->month)) {
        stamp->day = first;
        stamp->may_turn = digits == 2;
        *at = past_separators(name);
        return take_year(at, true, stamp);
    }
    if (digits == 0 || digits == 3 || !*separator || !strchr("-/.", *separator))
        return false;
    ++*at;
    if (digits == 4) {
        *stamp = (Stamp){.year = first, .day = 1};
        return take_small(at, &stamp->month) &&
               (take(at, separator) ? take_small(at, &stamp->day) : *separator == '-');
    }
    /* 24-01-31 may begin with its year. */
    *stamp = (Stamp){.month = first, .may_swap = true, .may_turn = digits == 2};
    return take_small(at, &stamp->day) && take(at, separator) &&
           take_year(at, *separator != '-', stamp);
}

/* +01:00, +0100 or +1, in seconds. */
static int take_offset(const char **at) {
    const int sign = **at == '-' ? -1 : 1;
    const char *digit = *at + 1;
    *at = digit + strspn(digit, "0123456789:");
    int hours = 0, minutes = 0;
    if (take_number(&digit, &hours) > 2) {
        minutes = hours % 100;
        hours /= 100;
    } else if (take(&digit, ":")) {
        take_number(&digit, &minutes);
    }
    return sign * (3600 * hours + 60 * minutes);
}

static void take_zone(const char **at, Stamp *stamp) {
    *at += strspn(*at, " ");
    const char *name = *at;
    *at += strspn(*at, "ABCDEFGHIJKLMNOPQRSTUVWXYZ");
    const char *rest = name;
    const bool is_utc =
        (take(&rest, "Z") || take(&rest, "UTC") || take(&rest, "GMT")) && rest == *at;
    if ((**at == '+' || **at == '-') && isdigit((uint8_t)(*at)[1]))
        stamp->offset = take_offset(at);
    else if (!is_utc)
        stamp->zone = (Word){name, (size_t)(*at - name)};
}

static bool take_time(const char **at, Stamp *stamp) {
    int hour = 0, minute = 0, second = 0;
    if (!take_small(at, &hour) || !take(at, ":") || take_number(at, &minute) != 2 ||
        (take(at, ":") && take_number(at, &second) != 2))
        return false;
    if (take(at, ".") || take(at, ",")) {
        stamp->fraction = (Word){*at, strspn(*at, "0123456789")};
        *at += stamp->fraction.size;
    }
    if (!take(at, " "))
        take(at, "\u202F");
    const bool after_noon = take(at, "pm");
    if (after_noon || take(at, "am")) {
        if (hour > 12)
            return false;
        hour = hour % 12 + 12 * after_noon;
    }
    take_zone(at, stamp);
    stamp->seconds = 3600.0 * hour + 60.0 * minute + second;
    return stamp->seconds <= 86400 && minute < 60 && second <= 60;
}

static bool is_real(int year, int month, int day) {
    static const int days[] = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
    const bool leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
    return month >= 1 && month <= 12 && day >= 1 && day <= days[month - 1] + (month == 2 && leap);
}

static bool parse(const char *cell, Stamp *stamp) {
    const char *at = cell;
    *stamp = (Stamp){.holds = HOLDS_TIMES};
    if (take_time(&at, stamp))
        return !*at;
    at = cell;
    if (!take_date(&at, stamp))
        return false;
    stamp->holds = HOLDS_DATES | (*at ? HOLDS_TIMES : 0);
    stamp->seconds = 0;
    at += strspn(at, ", T");
    if (stamp->holds & HOLDS_TIMES && !take_time(&at, stamp))
        return false;
    return !*at && (is_real(stamp->year, stamp->month, stamp->day) ||
                    (stamp->may_swap && is_real(stamp->year, stamp->day, stamp->month)));
}

bool is_date(const char *cell) {
    Stamp stamp;
    return parse(cell, &stamp);
}

static double midnight(int year, int month, int day) {
    struct tm date = {.tm_year = year - 1900, .tm_mon = month - 1, .tm_mday = day};
    return (double)timegm(&date);
}

static void extend(Extent *extent, int value) {
    extent->least = extent->count == 0 || value < extent->least ? value : extent->least;
    extent->most = extent->count == 0 || value > extent->most ? value : extent->most;
    extent->count++;
}

static void extend_days(Extent *extent, int year, int month, int day) {
    if (is_real(year, month, day))
        extend(extent, 372 * year + 31 * month + day);
}

static void add_short_year(ShortYears *years, const Stamp *stamp, const char *cell) {
    const int digits = stamp->year % 100;
    const int first = stamp->may_swap ? stamp->month : stamp->day;
    const int second = stamp->may_swap ? stamp->day : stamp->month;
    if (years->count++ == 0)
        years->first = excerpt(cell);
    extend(digits < PIVOT ? &years->early : &years->late, digits);
    extend_days(&years->day_first, stamp->year, second, first);
    if (stamp->may_swap)
        extend_days(&years->month_first, stamp->year, first, second);
    if (stamp->may_turn)
        extend_days(&years->year_first, 2000 + first, second, digits);
}

/* Where all can be read with the year first, and then lie closer together. */
static bool may_begin_with_year(const ShortYears *years) {
    const Extent *last =
        years->day_first.count == years->count ? &years->day_first : &years->month_first;
    return years->count > 0 && years->year_first.count == years->count &&
           years->year_first.most - years->year_first.least < last->most - last->least;
}

/* Whether the pivot parts years that belong together, as it does 68 and 69. */
static bool straddles_pivot(const ShortYears *years) {
    enum { LONGEST_SPAN = 75 };
    return years->early.count > 0 && years->late.count > 0 &&
           100 + years->early.most - years->late.least > LONGEST_SPAN;
}

Status dates_add(Dates *dates, const char *cell, Error *error) {
    Stamp stamp;
    const bool parsed = parse(cell, &stamp);
    if (!parsed || (dates->holds && (dates->holds ^ stamp.holds) & HOLDS_DATES))
        return FAIL(error, STATUS_BAD_INPUT, "has '%s', which is not a %s like its '%s'",
                    excerpt(cell).text, dates->holds & HOLDS_DATES ? "date" : "time",
                    dates->first.text);
    if (!dates->holds)
        dates->first = excerpt(cell);
    dates->holds |= stamp.holds;
    dates->has_fixed |= !stamp.may_swap;
    if (stamp.short_year)
        add_short_year(&dates->short_years, &stamp, cell);
    if (!stamp.may_swap || stamp.month == stamp.day)
        return STATUS_OK;
    Excerpt *kind = stamp.day > 12 ? &dates->month_first : &dates->either;
    kind = stamp.month > 12 ? &dates->day_first : kind;
    if (!*kind->text)
        *kind = excerpt(cell);
    if (*dates->day_first.text && *dates->month_first.text)
        return FAIL(error, STATUS_BAD_INPUT,
                    "has '%s' with the day first, and '%s' with the month first; write its dates "
                    "as YYYY-MM-DD",
                    dates->day_first.text, dates->month_first.text);
    return STATUS_OK;
}

bool dates_are_unordered(const Dates *dates) {
    return *dates->either.text && !*dates->day_first.text && !*dates->month_first.text;
}

Status dates_settle(const Dates *dates, Error *error) {
    enum { SURELY_PAST = 30 }; /* beside years up to 99, one from here on is of their century */
    const ShortYears *years = &dates->short_years;
    if (may_begin_with_year(years))
        return FAIL(
            error, STATUS_BAD_INPUT,
            "has '%s', which may have the year first or last; write its dates as YYYY-MM-DD",
            years->first.text);
    if (straddles_pivot(years) && years->early.least < SURELY_PAST)
        return FAIL(error, STATUS_BAD_INPUT,
                    "has the years %02d, %02d and %02d, whose centuries are not clear; write its "
                    "dates as YYYY-MM-DD",
                    years->early.least, years->early.most, years->late.least);
    if (!dates_are_unordered(dates))
        return STATUS_OK;
    return FAIL(error, STATUS_BAD_INPUT,
                "has '%s', which may have the day or the month first, and no other cell tells "
                "which; write its dates as YYYY-MM-DD",
                dates->either.text);
}

static double value_of(const Dates *dates, const Stamp *stamp) {
    if (!(stamp->holds & HOLDS_DATES))
        return stamp->seconds;
    const bool swap = stamp->may_swap && *dates->day_first.text;
    const bool is_past = stamp->short_year && straddles_pivot(&dates->short_years);
    return midnight(is_past ? 1900 + stamp->year % 100 : stamp->year,
                    swap ? stamp->day : stamp->month, swap ? stamp->month : stamp->day) +
           stamp->seconds;
}

double dates_value(const Dates *dates, const char *cell) {
    Stamp stamp;
    parse(cell, &stamp);
    return value_of(dates, &stamp);
}

Instant dates_instant(const Dates *dates, const char *cell) {
    enum { DIGITS = 24, ZONE = 16 };
    const long long before_year_0 = 100000000000;
    Stamp stamp;
    parse(cell, &stamp);
    char fraction[DIGITS + 1] = {0};
    for (size_t at = 0; at < DIGITS; at++)
        fraction[at] = (char)(at < stamp.fraction.size ? stamp.fraction.start[at] : '0');
    Instant instant;
    snprintf(instant.text, sizeof instant.text, "%lld.%s%.*s",
             (long long)value_of(dates, &stamp) - stamp.offset + before_year_0, fraction,
             (int)(stamp.zone.size < ZONE ? stamp.zone.size : ZONE),
             stamp.zone.size ? stamp.zone.start : "");
    return instant;
}
