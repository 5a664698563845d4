/* The features that stand for a date or a time of day. */
#include "data/sources/logs.h"

#include <math.h>
#include <time.h>

enum { WEEKDAYS = 7, DATE_FEATURES = WEEKDAYS + 5, TIME_FEATURES = 4, DAY = 86400 };

static const double DAYS_TO_2000 = 10957, DAYS_IN_DECADE = 3652.5;

size_t calendar_size(uint32_t holds) {
    return (holds & HOLDS_DATES ? DATE_FEATURES : 0U) + (holds & HOLDS_TIMES ? TIME_FEATURES : 0U);
}

static double *add_cycle(double *features, double turns) {
    *features++ = sin(2 * M_PI * turns);
    *features++ = cos(2 * M_PI * turns);
    return features;
}

void calendar_code(uint32_t holds, double seconds, double *features) {
    if (isnan(seconds)) {
        for (size_t at = 0; at < calendar_size(holds); at++)
            features[at] = NAN;
        return;
    }
    const double days = floor(seconds / DAY), of_day = (seconds - days * DAY) / DAY;
    if (holds & HOLDS_DATES) {
        struct tm date;
        gmtime_r(&(time_t){(time_t)days * DAY}, &date);
        for (int day = 1; day <= WEEKDAYS; day++)
            *features++ = date.tm_wday == day % WEEKDAYS;
        features = add_cycle(features, (date.tm_mday - 1) / 31.0);
        features = add_cycle(features, date.tm_yday / 366.0);
        *features++ = (days - DAYS_TO_2000) / DAYS_IN_DECADE;
    }
    if (holds & HOLDS_TIMES)
        add_cycle(add_cycle(features, of_day), 2 * of_day);
}
