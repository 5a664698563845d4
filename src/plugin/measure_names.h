/* What a user's function of report.measures returns. */
#ifndef OSPO_PLUGIN_MEASURE_NAMES_H
#define OSPO_PLUGIN_MEASURE_NAMES_H

#include <stdbool.h>
#include <string.h>

/* python/ospo_plugin/_measures.py keeps to these, and docs/your-own-method.md states them. */
enum { MEASURES_MOST = 100, MEASURE_NAME_BYTES = 64 };

/* Plain bytes, which are zero past each name and past the last. */
typedef struct {
    size_t count;
    char of[MEASURES_MOST][MEASURE_NAME_BYTES];
} MeasureNames;

typedef struct {
    bool names_only; /* set by the caller: no value is checked, and each is NaN */
    MeasureNames names;
    double values[MEASURES_MOST];
} Measures;

/* names->count if it is not there. */
static inline size_t measure_find(const MeasureNames *names, const char *name) {
    size_t at = 0;
    while (at < names->count && strcmp(names->of[at], name) != 0)
        at++;
    return at;
}

/* Adds a name of `size` bytes. False if there is no room. */
static inline bool measure_add(MeasureNames *names, const char *name, size_t size) {
    if (names->count == MEASURES_MOST || size >= MEASURE_NAME_BYTES)
        return false;
    memcpy(names->of[names->count++], name, size);
    return true;
}

/* From a list with commas between. */
static inline bool measures_parse(const char *list, MeasureNames *names) {
    *names = (MeasureNames){0};
    for (size_t size = 0; *list; list += size + (list[size] == ',')) {
        size = strcspn(list, ",");
        if (!measure_add(names, list, size))
            return false;
    }
    return true;
}

#endif
