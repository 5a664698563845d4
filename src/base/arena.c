#include "base/arena.h"

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { ALIGNMENT = 64, SLAB = 8192 };

/* Small blocks share a slab; but not under AddressSanitizer, which guards each allocation. */
#ifndef __has_feature
#define __has_feature(feature) 0 /* NOLINT(bugprone-reserved-identifier): as clang names it */
#endif
#if defined(__SANITIZE_ADDRESS__) || __has_feature(address_sanitizer)
enum { SMALL_MOST = 0 };
#else
enum { SMALL_MOST = 1024 };
#endif

typedef struct {
    ArenaBlock block;
    char *room, *end; /* what is left of the latest slab, as of this block */
    bool allocated;   /* it starts an allocation, which later blocks may lie in */
} Header;

/* A block of zeros, with room to be aligned. */
static Header *place(const Header *newest, size_t bytes) {
    const size_t most = sizeof(Header) + ALIGNMENT + bytes;
    const bool small = bytes < SMALL_MOST;
    Header made = {.room = newest ? newest->room : NULL, .end = newest ? newest->end : NULL};
    made.allocated = !small || !made.room || (size_t)(made.end - made.room) < most;
    Header *header = made.allocated ? calloc(1, small ? SLAB : most) : (Header *)made.room;
    if (!header)
        return NULL;
    char *start = (char *)(header + 1);
    made.block.bytes = start += -(uintptr_t)start % ALIGNMENT;
    if (small) {
        made.end = made.allocated ? (char *)header + SLAB : made.end;
        made.room = start + (bytes + sizeof(void *)) / sizeof(void *) * sizeof(void *);
    }
    *header = made;
    return header;
}

static bool over_limit(const Arena *arena) {
    return arena->limit > 0 && arena->used > arena->limit;
}

void *ospo_arena_alloc(Arena *arena, size_t count, size_t size, const char *name) {
    size_t bytes = 0;
    if (__builtin_mul_overflow(count, size, &bytes) || bytes > SIZE_MAX / 4)
        bytes = SIZE_MAX / 4;
    if (__builtin_add_overflow(arena->used, bytes, &arena->used))
        arena->used = SIZE_MAX;
    Header *header = NULL;
    if (bytes < SIZE_MAX / 4 && !over_limit(arena))
        header = place((Header *)arena->newest, bytes);
    if (!header) {
        arena->failed = true;
        return NULL;
    }
    header->block = (ArenaBlock){arena->newest, header->block.bytes, bytes, name, NULL};
    arena->newest = &header->block;
    return header->block.bytes;
}

void *ospo_arena_grow(Arena *arena, void *array, size_t count, size_t size) {
    const bool is_full = (count & (count - 1)) == 0; /* the room is a power of two */
    if (!is_full)
        return array;
    void *larger = ospo_arena_alloc(arena, count > 0 ? 2 * count : 1, size, NULL);
    return larger && count > 0 ? memcpy(larger, array, count * size) : larger;
}

char *ospo_arena_text(Arena *arena, const char *text) {
    size_t size = strlen(text) + 1;
    char *copy = NEW(arena, char, size);
    return copy ? memcpy(copy, text, size) : NULL;
}

Blob ospo_arena_blob(Arena *arena, Blob blob) {
    char *copy = NEW(arena, char, blob.size);
    if (copy && blob.size > 0)
        memcpy(copy, blob.bytes, blob.size);
    return (Blob){copy, blob.size};
}

void ospo_rename_state(Arena *arena, const ArenaBlock *last, const char *owner) {
    for (ArenaBlock *block = arena->newest; block != last; block = block->next) {
        char name[96];
        if (block->name && snprintf(name, sizeof name, "%s.%s", block->name, owner) > 0)
            block->name = ospo_arena_text(arena, name);
    }
}

void ospo_arena_defer(Arena *arena, void (*cleanup)(void *), void *object) {
    if (!NEW(arena, char, 0)) {
        cleanup(object);
        return;
    }
    arena->newest->bytes = object;
    arena->newest->cleanup = cleanup;
}

Status ospo_arena_check(const Arena *arena, Error *error) {
    if (!arena->failed)
        return STATUS_OK;
    double needed = (double)arena->used / 0x1p20;
    if (over_limit(arena))
        return FAIL(error, STATUS_NO_MEMORY, "needs at least %.0f MiB of memory; the limit is %.0f",
                    needed, (double)arena->limit / 0x1p20);
    return FAIL(error, STATUS_NO_MEMORY, "out of memory at %.0f MiB", needed);
}

void ospo_arena_free(Arena *arena) {
    for (ArenaBlock *block = arena->newest, *next = NULL; block; block = next) {
        next = block->next;
        if (block->cleanup)
            block->cleanup(block->bytes);
        if (((Header *)block)->allocated)
            free(block);
    }
    *arena = (Arena){.limit = arena->limit};
}
