/* A set of texts, numbered from 0 in the order in which they were first added. */
#ifndef OSPO_DATA_LABELS_H
#define OSPO_DATA_LABELS_H

#include "base/name_table.h"

#define NO_LABEL SIZE_MAX

/* `Labels labels = {.arena = arena}` is empty. */
typedef struct {
    Arena *arena;
    /* Texts with one label_key are one label. Its name is that key once it is spelt in two ways. */
    bool by_key;
    const char **names; /* [count] */
    size_t count;
    NameTable keys;
} Labels;

size_t labels_find(const Labels *labels, const char *text);

/* The number of the text, which is copied if it is new. */
Status labels_add(Labels *labels, const char *text, size_t *number, Error *error);

/* Finds two labels that differ only in spaces, letter case, a final period, the width of their
 * letters or the spelling of a number. pair: [2], their names; both NULL if there are none. */
Status labels_find_alike(const Labels *labels, const char **pair, Error *error);

#endif
