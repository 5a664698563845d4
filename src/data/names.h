/* The names of columns and items, compared as people read them. */
#ifndef OSPO_DATA_NAMES_H
#define OSPO_DATA_NAMES_H

#include "base/arena.h"

/* In one Unicode form and in lower case (Latin, Greek and Cyrillic), with one _ for each run of
 * spaces and underscores: "Wind  Speed" is "wind_speed". `folded` has room for a copy of the name.
 */
void name_fold(const char *name, char *folded);

/* Folded, and without the _ and - that do not follow a digit and precede another or begin the
 * name: "Wind Speed" is "windspeed", but "x 1 2" is "x1_2". `key` has room for a copy. */
void name_key(const char *name, char *key);

/* What two spellings of one label share: the text after ospo_unicode_tidy, "1" for "1.0" and
 * "True", and a date for its midnight. `key` has room for a copy. */
void label_key(const char *label, char *key);

/* Natural order, as strcmp: "r2" comes before "R10". Zero only for the same bytes. */
int name_compare(const char *left, const char *right);

/* Sorts positions [count] by their names' natural order. */
void names_sort(const char *const *names, size_t *positions, size_t count);

/* Users' text, cut and cleaned to fit a one-line message. */
typedef struct {
    char text[64];
} Excerpt;

Excerpt excerpt(const char *text);

typedef struct {
    char text[512];
} NameList;

/* "a, b, c and 7 more" */
NameList name_list(const char *const *names, size_t count);

#endif
