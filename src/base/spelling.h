/* Matching what people type to the names that exist. */
#ifndef OSPO_BASE_SPELLING_H
#define OSPO_BASE_SPELLING_H

#include <stdbool.h>
#include <stddef.h>

/* In any letter case, with `-` or a space for `_`, and `+` for `_plus`: SPO+ is spo_plus. */
bool ospo_same_word(const char *typed, const char *word);

/* How unlike two dotted names are, in edits. The right name in the wrong section counts as near. */
size_t ospo_name_distance(const char *typed, const char *name);

#endif
