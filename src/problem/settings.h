/* The keys under problem, resources and utility. */
#ifndef OSPO_PROBLEM_SETTINGS_H
#define OSPO_PROBLEM_SETTINGS_H

#include "base/option.h"

enum { MOST_ITEMS = 1000000, MOST_RESOURCES = 10000 };

typedef struct {
    NumberOrWord count;
    const char *consumption, *mode, *overdraw;
    Numbers upper, lower;
    Numbers matrix, limits;
    Numbers center;
    NumberOrWord radius;
} ResourceSettings;

typedef struct {
    const char *kind;
    Numbers prices;
    Numbers breakpoints, slopes;
} UtilitySettings;

typedef struct {
    const char *kind, *sense;
    NumberOrWord items;
    int64_t accept;
    int64_t rows, columns;
    const char *file;
    const char *format, *data_file;
    Names decisions;
    const char *source, *sink, *encoding;
    ResourceSettings resources;
    UtilitySettings utility;
} ProblemSettings;

extern const Option ospo_problem_options[];

#endif
