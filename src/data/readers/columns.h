/* Which of a file's columns, or datasets, the config's names and globs select. */
#ifndef OSPO_DATA_READERS_COLUMNS_H
#define OSPO_DATA_READERS_COLUMNS_H

#include "data/log.h"

#define NO_COLUMN SIZE_MAX

typedef struct {
    size_t *at; /* [count] positions in the header */
    size_t count;
} Selection;

/* What a file offers. */
typedef struct {
    Names header;
    const char *noun;        /* what messages call a column */
    const bool *has_numbers; /* [header.count]; or NULL where all may */
} Table;

/* How a block's columns were given to the items. */
typedef enum { PAIRED_BY_NAME, PAIRED_BY_PLACE, PAIRED_IN_DOUBT } Pairing;

typedef struct {
    Names header;
    size_t round, item; /* or NO_COLUMN */
    Selection features;
    bool *categorical; /* [header.count] */
    Selection *blocks; /* [block_count]: the reward, each resource, each limit, any decision */
    Pairing *pairings; /* [block_count] */
    size_t block_count, first_limit, end_limit;
    uint8_t totals; /* as in LogHeader; all resources' totals are one block */
} Columns;

static inline bool columns_have_decision(const Columns *columns) {
    return columns->end_limit < columns->block_count;
}

static inline bool columns_are_totals(const Columns *columns, size_t block) {
    return block < columns->first_limit &&
           (columns->totals & (block == 0 ? KNOWN_REWARD : KNOWN_CONSUMPTION));
}

/* The block that has a number for every item in every row. */
static inline size_t columns_item_block(const Columns *columns) {
    return columns_have_decision(columns) ? columns->end_limit : 0;
}

/* The block whose order of items the others follow. */
static inline size_t columns_lead_block(const Columns *columns) {
    return columns_are_totals(columns, 0) ? columns_item_block(columns) : 0;
}

/* Puts a block in that order where both carry the items' names, as pay_tea and use_tea do, and else
 * sets its pairing. by_glob: a glob chose the order of either. */
Status columns_pair(Columns *columns, size_t block, bool by_glob, Error *error);

/* Where each resource is one column, does so for the limits: max_cpu goes with use_cpu. */
Status columns_pair_limits(Columns *columns, Error *error);

/* How many columns these blocks have in all. */
static inline size_t columns_count(const Columns *columns, size_t first_block, size_t end_block) {
    size_t count = 0;
    for (size_t block = first_block; block < end_block; block++)
        count += columns->blocks[block].count;
    return count;
}

/* The key that selects a block. */
const char *columns_key(const Columns *columns, size_t block);

static inline const Selection *columns_part(const Columns *columns, size_t part) {
    return part > 0 ? &columns->blocks[part - 1] : &columns->features;
}

/* The features and then each block, in one list. The caller checks the arena. */
static inline Selection columns_used(const Columns *columns, Arena *arena) {
    size_t count = 0;
    for (size_t part = 0; part <= columns->block_count; part++)
        count += columns_part(columns, part)->count;
    Selection used = {NEW(arena, size_t, count), 0};
    if (used.at)
        for (size_t part = 0; part <= columns->block_count; part++)
            for (size_t at = 0; at < columns_part(columns, part)->count; at++)
                used.at[used.count++] = columns_part(columns, part)->at[at];
    return used;
}

/* How many columns a row must have to hold all that are selected. */
size_t columns_least_width(const Columns *columns);

/* How much a row of cells looks like the header that the config speaks of. */
typedef struct {
    size_t found, missing; /* names and globs */
    size_t columns;        /* that they match, in all */
} HeaderFit;

Status columns_fit(const DataSettings *data, const Names *features, Names header, Arena *arena,
                   HeaderFit *fit, Error *error);

/* A name selects one column, whatever its letter case and spaces. A glob selects columns in
 * natural order, but never data.round or data.item, nor the text column that x* catches beside x1
 * and x2. */
Status columns_select(const LogRequest *request, const Table *table, Arena *arena, Columns *columns,
                      Error *error);

#endif
