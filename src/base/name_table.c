#include "base/name_table.h"

#include <string.h>

/* FNV-1a with linear probing: the slot that holds the name, or the empty one where it belongs. */
static uint32_t *find_slot(const NameTable *table, Word name) {
    uint64_t hash = 0xCBF29CE484222325U;
    for (size_t at = 0; at < name.size; at++)
        hash = (hash ^ (uint8_t)name.start[at]) * 0x100000001B3U;
    for (size_t at = hash ^ hash >> 32;; at++) {
        uint32_t *slot = &table->slots[at & (table->slot_count - 1)];
        if (*slot == 0)
            return slot;
        const char *held = table->names[*slot - 1];
        if (strncmp(held, name.start, name.size) == 0 && held[name.size] == '\0')
            return slot;
    }
}

int ospo_name_lookup(const NameTable *table, Word name) {
    return table->count == 0 ? NO_NAME : (int)*find_slot(table, name) - 1;
}

const char *ospo_name_copy(NameTable *table, Word name) {
    if (name.size >= table->pool_left) {
        const size_t size = name.size + 1 + 2 * table->slot_count;
        table->pool = NEW(table->arena, char, size);
        table->pool_left = table->pool ? size : 0;
    }
    if (!table->pool)
        return NULL;
    const char *copy = name.size > 0 ? memcpy(table->pool, name.start, name.size) : table->pool;
    table->pool += name.size + 1;
    table->pool_left -= name.size + 1;
    return copy;
}

static void index_name(NameTable *table, size_t number) {
    const char *name = table->names[number];
    uint32_t *slot = find_slot(table, (Word){name, strlen(name)});
    if (*slot == 0)
        *slot = (uint32_t)number + 1;
}

/* At most half of the slots are taken. */
static Status make_room(NameTable *table, Error *error) {
    if (2 * table->count < table->slot_count)
        return STATUS_OK;
    const size_t slot_count = table->count > 0 ? 4 * table->count : 32;
    uint32_t *slots = NEW(table->arena, uint32_t, slot_count);
    TRY(ospo_arena_check(table->arena, error));
    table->slots = slots;
    table->slot_count = slot_count;
    for (size_t at = 0; at < table->count; at++)
        index_name(table, at);
    return STATUS_OK;
}

Status ospo_name_add(NameTable *table, Word name, Error *error) {
    TRY(make_room(table, error));
    const char **names = (const char **)ospo_arena_grow(table->arena, (void *)table->names,
                                                        table->count, sizeof *names);
    const char *copy = ospo_name_copy(table, name);
    TRY(ospo_arena_check(table->arena, error));
    table->names = names;
    names[table->count] = copy;
    index_name(table, table->count++);
    return STATUS_OK;
}
