/* An arena owns everything allocated from it, so the objects built in one have no destructors.
 *
 * A failed allocation returns NULL and marks the arena: allocate several arrays, then call
 * ospo_arena_check once before touching any. Memory is zeroed and aligned to a cache line; pages
 * that are never touched cost nothing, so building an object is a cheap way to learn its size. */
#ifndef OSPO_BASE_ARENA_H
#define OSPO_BASE_ARENA_H

#include <stdbool.h>
#include <stddef.h>

#include "base/error.h"

typedef struct ArenaBlock {
    struct ArenaBlock *next; /* the block allocated before this one */
    void *bytes;
    size_t size;
    const char *name; /* of a block of state; else NULL */
    void (*cleanup)(void *bytes);
} ArenaBlock;

/* `Arena arena = {0}` is ready for use, with no limit. */
typedef struct {
    ArenaBlock *newest;
    size_t used;  /* bytes asked for, refused requests included */
    size_t limit; /* bytes; 0 for none */
    bool failed;
} Arena;

/* Flat bytes with no pointers inside, which can be hashed or sent to another rank. */
typedef struct {
    const void *bytes;
    size_t size;
} Blob;

void *ospo_arena_alloc(Arena *arena, size_t count, size_t size, const char *name);

/* Constants and scratch space. */
#define NEW(arena, type, count) ((type *)ospo_arena_alloc(arena, count, sizeof(type), NULL))

/* Whatever changes from round to round and must outlive the call that changed it. Saving a policy
 * copies exactly these blocks, so they hold no pointers. The name is a literal, as "rule.theta",
 * and unique in a policy. Saved states go by it, so a block whose meaning changes gets a new one.
 */
#define NEW_STATE(arena, name, type, count) \
    ((type *)ospo_arena_alloc(arena, count, sizeof(type), name))

/* Adds the owner's name to those of the blocks of state made since `last`, so that several models
 * can be saved side by side. */
void ospo_rename_state(Arena *arena, const ArenaBlock *last, const char *owner);

/* For an array that grows one element at a time from NULL: the array, or a copy with twice the
 * room where its `count` elements fill it. NULL where memory runs out. */
void *ospo_arena_grow(Arena *arena, void *array, size_t count, size_t size);

/* Copies. */
char *ospo_arena_text(Arena *arena, const char *text);
Blob ospo_arena_blob(Arena *arena, Blob blob);

/* Runs cleanup(object) when the arena is freed, before the memory allocated earlier goes; or at
 * once, marking the arena, if even that note cannot be allocated. */
void ospo_arena_defer(Arena *arena, void (*cleanup)(void *), void *object);

Status ospo_arena_check(const Arena *arena, Error *error);

/* Leaves the arena empty and usable, with its limit. */
void ospo_arena_free(Arena *arena);

/* `SCOPED Arena scratch = {0}` is freed on every way out of its block. The block's later variables
 * are gone by then, so no deferred cleanup may use one. */
#define SCOPED __attribute__((cleanup(ospo_arena_free)))

#endif
