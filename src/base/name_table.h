/* A hash table of names, which numbers them from 0 as they are added. */
#ifndef OSPO_BASE_NAME_TABLE_H
#define OSPO_BASE_NAME_TABLE_H

#include <stdint.h>

#include "base/arena.h"

/* Part of a text, with no NUL after it. */
typedef struct {
    const char *start;
    size_t size;
} Word;

/* `NameTable table = {.arena = arena}` is empty. */
typedef struct {
    Arena *arena;
    const char **names; /* [count] */
    size_t count;
    uint32_t *slots; /* [slot_count], open addressing: 1 + the number of a name, or 0 */
    size_t slot_count;
    char *pool; /* where the next copy of a name goes */
    size_t pool_left;
} NameTable;

enum { NO_NAME = -1 };

/* The number of the first such name, or NO_NAME. */
int ospo_name_lookup(const NameTable *table, Word name);

/* Adds a copy as the last name, even if it is a repeat. */
Status ospo_name_add(NameTable *table, Word name, Error *error);

/* A copy in the table's pool, which is not added. NULL where memory runs out. */
const char *ospo_name_copy(NameTable *table, Word name);

#endif
