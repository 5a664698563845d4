#include "data/file_list.h"

#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "data/labels.h"
#include "data/names.h"

static void add_escaped(Text *out, const char *text, size_t size, const char *special) {
    for (const char *at = text; at < text + size; at++) {
        ospo_text_add(out, strchr(special, *at) ? "\\" : "");
        ospo_text_add_bytes(out, at, 1);
    }
}

void file_list_join(Text *out, Names paths) {
    const char *first = paths.names[0];
    if (paths.count == 1) {
        ospo_text_add(out, first);
        return;
    }
    size_t folder = strlen(first);
    for (size_t at = 1; at < paths.count; at++)
        while (folder > 0 &&
               (first[folder - 1] != '/' || strncmp(first, paths.names[at], folder) != 0))
            folder--;
    ospo_text_add_bytes(out, first, folder);
    for (size_t at = 0; at < paths.count; at++) {
        const char *name = paths.names[at] + folder;
        ospo_text_add(out, at ? "," : "{");
        add_escaped(out, name, strlen(name), "\\{,}");
    }
    ospo_text_add(out, "}");
}

static bool exists(const char *path) {
    return lstat(path, &(struct stat){0}) == 0;
}

/* The length of the longest folder that begins the path and exists, with its slash. */
static size_t existing_folder(const char *path, Arena *arena) {
    Text folder = {.arena = arena};
    size_t size = 0;
    for (const char *slash = path; (slash = strchr(slash, '/')); size = folder.size) {
        ospo_text_add_bytes(&folder, path + size, (size_t)(++slash - path) - size);
        if (!exists(ospo_text_string(&folder)))
            break;
    }
    return size;
}

static Status add_file(Labels *files, const char *path, Error *error) {
    const size_t count = files->count;
    TRY(labels_add(files, path, &(size_t){0}, error));
    return files->count > count ? STATUS_OK
                                : FAIL(error, STATUS_BAD_INPUT, "%s is listed twice", path);
}

static int compare_paths(const void *left, const void *right) {
    return name_compare(*(const char *const *)left, *(const char *const *)right);
}

static Status add_matches(Labels *files, const char *path, Error *error) {
    const size_t folder = existing_folder(path, files->arena), before = files->count;
    if (exists(path) || !strpbrk(path + folder, "*?["))
        return add_file(files, path, error);
    Text pattern = {.arena = files->arena};
    add_escaped(&pattern, path, folder, "\\*?[");
    add_escaped(&pattern, path + folder, strlen(path + folder), "\\");
    TRY(ospo_arena_check(files->arena, error));
    glob_t found = {0};
    Status status = STATUS_OK;
    if (glob(ospo_text_string(&pattern), GLOB_MARK | GLOB_NOSORT, NULL, &found) == 0) {
        qsort((void *)found.gl_pathv, found.gl_pathc, sizeof *found.gl_pathv, compare_paths);
        for (size_t at = 0; status == STATUS_OK && at < found.gl_pathc; at++)
            if (strchr(found.gl_pathv[at], '\0')[-1] != '/')
                status = add_file(files, found.gl_pathv[at], error);
    }
    globfree(&found);
    TRY(status);
    return files->count > before ? STATUS_OK
                                 : FAIL(error, STATUS_BAD_INPUT, "no file matches %s", path);
}

Status file_list_expand(const char *path, Arena *arena, Names *files, Error *error) {
    Labels found = {.arena = arena};
    const char *open = strchr(path + existing_folder(path, arena), '{'),
               *close = strrchr(path, '}');
    if (!open || !close || close < open || exists(path)) {
        TRY(add_matches(&found, path, error));
    } else {
        Text one = {.arena = arena};
        for (const char *at = open; at < close;) {
            ospo_text_clear(&one);
            ospo_text_add_bytes(&one, path, (size_t)(open - path));
            for (at++; at < close && *at != ','; at++) {
                at += *at == '\\' && at + 1 < close;
                ospo_text_add_bytes(&one, at, 1);
            }
            ospo_text_add(&one, close + 1);
            TRY(add_matches(&found, ospo_text_string(&one), error));
        }
    }
    *files = (Names){found.names, found.count};
    return ospo_arena_check(arena, error);
}

Status file_list_find_shared(Names files, Names others, const char **shared, Error *error) {
    SCOPED Arena scratch = {0};
    Labels seen = {.arena = &scratch};
    *shared = NULL;
    for (size_t at = 0; !*shared && at < others.count + files.count; at++) {
        const char *path = at < others.count ? others.names[at] : files.names[at - others.count];
        struct stat about;
        if (stat(path, &about) != 0)
            continue;
        char identity[48];
        snprintf(identity, sizeof identity, "%jx %jx", (uintmax_t)about.st_dev,
                 (uintmax_t)about.st_ino);
        const size_t count = seen.count;
        TRY(labels_add(&seen, identity, &(size_t){0}, error));
        *shared = seen.count == count && at >= others.count ? path : NULL;
    }
    return STATUS_OK;
}
