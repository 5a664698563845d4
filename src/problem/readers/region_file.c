#include "problem/readers/region_file.h"

#include <string.h>

enum { MOST_MIB = 256 };

Status ospo_region_text(const char *path, const char *encoding, Arena *arena, TextFile *file,
                        Error *error) {
    TRY(ospo_text_file_read(path, encoding, (size_t)MOST_MIB << 20, arena, file, error));
    if (file->text[strspn(file->text, " \t\n")] == '\0')
        return FAIL(error, STATUS_BAD_INPUT, "%s: the file is empty", path);
    return STATUS_OK;
}

void ospo_list_name(Listing *listing, const char *name) {
    if (ospo_listing_next(listing))
        ospo_text_format(&listing->text, "%.80s", name);
}

const char *const *ospo_split_names(Arena *arena, const char *names, size_t count) {
    const char **list = NEW(arena, const char *, count);
    if (list)
        for (size_t at = 0; at < count; at++, names += strlen(names) + 1)
            list[at] = names;
    return list;
}

bool ospo_has_names(const char *names, size_t size, size_t count) {
    size_t ends = 0;
    for (size_t at = 0; at < size; at++)
        ends += names[at] == '\0';
    return ends >= count;
}

bool ospo_take_sizes(Blob file, void *sizes, size_t count) {
    if (file.size < count * sizeof(size_t))
        return false;
    memcpy(sizes, file.bytes, count * sizeof(size_t));
    for (size_t at = 0; at < count; at++)
        if (((const size_t *)file.bytes)[at] > file.size)
            return false;
    return true;
}
