#include "sweep/path.h"

#include <stdlib.h>
#include <string.h>

static const char *prefix(const char *text, size_t size, Arena *arena) {
    Text out = {.arena = arena};
    ospo_text_add_bytes(&out, text, size);
    return ospo_text_string(&out);
}

const char *path_folder(const char *file, Arena *arena) {
    bool is_pipe = strcmp(file, "/dev/stdin") == 0 || strstr(file, "/dev/fd/") == file ||
                   strstr(file, "/proc/self/fd/") == file;
    size_t size = (size_t)(basename(file) - file);
    return size && !is_pipe ? prefix(file, size, arena) : ".";
}

const char *path_stem(const char *file, Arena *arena) {
    const char *name = basename(file), *dot = strrchr(name, '.');
    return prefix(name, dot && dot > name ? (size_t)(dot - name) : strlen(name), arena);
}

static const char *join(const char *folder, const char *name, Arena *arena) {
    char *real = realpath(folder, NULL);
    const char *start = real ? real : folder;
    Text out = {.arena = arena};
    ospo_text_format(&out, "%s%s%s", start, *basename(start) ? "/" : "", name);
    free(real);
    return ospo_text_string(&out);
}

const char *path_absolute(const char *folder, const char *path, Arena *arena) {
    const char *home = getenv("HOME");
    if (home && *home && strncmp(path, "~/", 2) == 0)
        path = join(home, path + 2, arena);
    else if (*path != '/')
        path = join(folder, path, arena);
    const char *name = basename(path);
    return join(prefix(path, (size_t)(name - path), arena), name, arena);
}
