/* What libyaml leaves to its caller in a map: duplicate keys, and `<<` merges. */
#include "sweep/config/document.h"

#include <stdlib.h>
#include <string.h>

#include "base/hash.h"

typedef struct {
    const Value *key; /* its value follows it */
    size_t rank;      /* the lowest wins */
    bool merged, hidden;
} Entry;

static bool is_merge(const Value *key) {
    return !key->quoted && strcmp(key->text, "<<") == 0;
}

static int by_rank(const void *a, const void *b) {
    const Entry *left = a, *right = b;
    return ORDER(left->rank, right->rank);
}

static int by_key(const void *a, const void *b) {
    const Entry *left = a, *right = b;
    int order = strcmp(left->key->text, right->key->text);
    return order ? order : by_rank(a, b);
}

static size_t add_entries(const Value *map, bool merged, Entry *entries, size_t count) {
    for (size_t k = 0; k < map->count; k += 2) {
        if (is_merge(&map->items[k]))
            continue;
        if (entries)
            entries[count] = (Entry){&map->items[k], count, merged, false};
        count++;
    }
    return count;
}

/* With no entries, only counts them. */
static Status gather(const char *file, const Value *map, Entry *entries, size_t *count,
                     Error *error) {
    *count = add_entries(map, false, entries, 0);
    for (size_t k = 0; k < map->count; k += 2) {
        if (!is_merge(&map->items[k]))
            continue;
        const Value *value = &map->items[k + 1];
        bool several = value->kind == VALUE_LIST;
        for (size_t at = 0; at < (several ? value->count : 1); at++) {
            const Value *source = several ? &value->items[at] : value;
            if (source->kind != VALUE_MAP)
                return REFUSE_AT(error, file, map->items[k].line,
                                 "<< merges a section, or a list of sections");
            *count = add_entries(source, true, entries, *count);
        }
    }
    return STATUS_OK;
}

static Status hide_repeats(const char *file, Entry *entries, size_t count, Error *error) {
    qsort(entries, count, sizeof *entries, by_key);
    for (size_t k = 1; k < count; k++) {
        const Value *key = entries[k].key, *previous = entries[k - 1].key;
        entries[k].hidden = strcmp(key->text, previous->text) == 0;
        if (entries[k].hidden && !entries[k].merged)
            return REFUSE_AT(error, file, key->line,
                             "duplicate key '%.100s', first given on line %zu", key->text,
                             previous->line);
    }
    qsort(entries, count, sizeof *entries, by_rank);
    return STATUS_OK;
}

Status mapping_resolve(const char *file, Value *map, Arena *arena, Error *error) {
    for (size_t k = 0; k < map->count; k += 2)
        if (map->items[k].kind != VALUE_SCALAR)
            return REFUSE_AT(error, file, map->items[k].line,
                             "a key must be a name, not a list or a section");
    size_t count = 0;
    TRY(gather(file, map, NULL, &count, error));
    Entry *entries = NEW(arena, Entry, count);
    Value *items = NEW(arena, Value, 2 * count);
    TRY(ospo_arena_check(arena, error));
    TRY(gather(file, map, entries, &count, error));
    TRY(hide_repeats(file, entries, count, error));
    map->items = items;
    map->count = 0;
    for (size_t k = 0; k < count; k++) {
        if (!entries[k].hidden) {
            items[map->count++] = entries[k].key[0];
            items[map->count++] = entries[k].key[1];
        }
    }
    return STATUS_OK;
}
