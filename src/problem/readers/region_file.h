/* What the regions that come from a file share: its text, and the flat bytes made from it. */
#ifndef OSPO_PROBLEM_READERS_REGION_FILE_H
#define OSPO_PROBLEM_READERS_REGION_FILE_H

#include "base/carver.h"
#include "base/notes.h"
#include "base/text_file.h"

/* As ospo_text_file_read, with the limit on regions. Refuses a blank file. */
Status ospo_region_text(const char *path, const char *encoding, Arena *arena, TextFile *file,
                        Error *error);

/* For a note: the first few names of rows, columns or edges. */
static inline Listing ospo_name_listing(Arena *arena) {
    return (Listing){.text.arena = arena, .most_names = 12};
}

void ospo_list_name(Listing *listing, const char *name);

/* Points at each of `count` strings that lie end to end. NULL where memory runs out. */
const char *const *ospo_split_names(Arena *arena, const char *names, size_t count);

/* Whether `size` bytes hold at least `count` such strings. */
bool ospo_has_names(const char *names, size_t size, size_t count);

/* Copies the `count` sizes that a region's bytes start with. False if they are not there, or if one
 * is more than so many bytes could hold. */
bool ospo_take_sizes(Blob file, void *sizes, size_t count);

#endif
