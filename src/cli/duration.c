#include "cli/duration.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MINUTE = 60, HOUR = 60 * MINUTE, DAY = 24 * HOUR, TEN_YEARS = 3653 * DAY };

/* Plain decimals only: strtod would also take signs, exponents and hexadecimal. NaN for none. */
static double read_number(const char **text) {
    size_t length = strspn(*text, "0123456789.");
    char *end = NULL;
    double number = strtod(*text, &end);
    bool plain = length > 0 && end == *text + length;
    *text += length;
    return plain ? number : NAN;
}

static double read_with_units(const char *text) {
    static const char units[] = "dhms";
    static const double lengths[] = {DAY, HOUR, MINUTE, 1};
    double seconds = 0;
    for (const char *allowed = units; *text; text++) {
        double number = read_number(&text);
        if (!*text && allowed == units)
            return number;
        allowed = *text ? strchr(allowed, tolower((unsigned char)*text)) : NULL;
        if (!allowed)
            return NAN;
        seconds += number * lengths[allowed++ - units];
    }
    return seconds;
}

static double read_clock(const char *text) {
    bool has_days = strchr(text, '-') != NULL;
    double days = has_days ? read_number(&text) : 0;
    if (has_days && *text++ != '-')
        return NAN;
    double value = read_number(&text);
    int parts = 1;
    for (; *text == ':' && parts < 3; parts++) {
        text++;
        value = value * MINUTE + read_number(&text);
    }
    return *text ? NAN : days * DAY + value * (has_days ? pow(MINUTE, 3 - parts) : 1);
}

bool duration_parse(const char *text, double *seconds) {
    *seconds = strpbrk(text, ":-") ? read_clock(text) : read_with_units(text);
    return *seconds > 0 && *seconds <= TEN_YEARS;
}

DurationText duration_format(double seconds) {
    DurationText out;
    int whole = (int)lround(fmin(seconds, TEN_YEARS));
    if (whole < 10)
        snprintf(out.text, sizeof out.text, "%.1fs", seconds);
    else if (whole < MINUTE)
        snprintf(out.text, sizeof out.text, "%ds", whole);
    else if (whole < HOUR)
        snprintf(out.text, sizeof out.text, "%dm%02ds", whole / MINUTE, whole % MINUTE);
    else if (whole < DAY)
        snprintf(out.text, sizeof out.text, "%dh%02dm", whole / HOUR, whole % HOUR / MINUTE);
    else
        snprintf(out.text, sizeof out.text, "%dd%02dh", whole / DAY, whole % DAY / HOUR);
    return out;
}
