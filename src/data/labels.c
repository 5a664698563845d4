#include "data/labels.h"

#include <string.h>

/* The slot that holds the text, or the empty one where it belongs. The hash is FNV-1a. */
static uint32_t *slot_of(const Labels *labels, const char *text) {
    uint64_t hash = 0xCBF29CE484222325U;
    for (const char *letter = text; *letter; letter++)
        hash = (hash ^ (uint8_t)*letter) * 0x100000001B3U;
    for (size_t at = hash ^ hash >> 32;; at++) {
        uint32_t *slot = &labels->slots[at & (2 * labels->room - 1)];
        if (*slot == 0 || strcmp(labels->names[*slot - 1], text) == 0)
            return slot;
    }
}

size_t labels_find(const Labels *labels, const char *text) {
    uint32_t slot = labels->count > 0 ? *slot_of(labels, text) : 0;
    return slot > 0 ? slot - 1 : NO_LABEL;
}

static Status grow(Labels *labels, Error *error) {
    size_t room = labels->room > 0 ? 2 * labels->room : 16;
    const char **names = NEW(labels->arena, const char *, room);
    uint32_t *slots = NEW(labels->arena, uint32_t, 2 * room);
    TRY(ospo_arena_check(labels->arena, error));
    for (size_t at = 0; at < labels->count; at++)
        names[at] = labels->names[at];
    labels->names = names;
    labels->slots = slots;
    labels->room = room;
    for (size_t at = 0; at < labels->count; at++)
        *slot_of(labels, names[at]) = (uint32_t)at + 1;
    return STATUS_OK;
}

Status labels_add(Labels *labels, const char *text, size_t *number, Error *error) {
    *number = labels_find(labels, text);
    if (*number != NO_LABEL)
        return STATUS_OK;
    if (labels->count == labels->room)
        TRY(grow(labels, error));
    size_t size = strlen(text) + 1;
    if (size > labels->pool_left) {
        size_t pool_size = size + 4 * labels->room;
        labels->pool = NEW(labels->arena, char, pool_size);
        TRY(ospo_arena_check(labels->arena, error));
        labels->pool_left = pool_size;
    }
    *number = labels->count++;
    labels->names[*number] = memcpy(labels->pool, text, size);
    labels->pool += size;
    labels->pool_left -= size;
    *slot_of(labels, text) = (uint32_t)*number + 1;
    return STATUS_OK;
}
