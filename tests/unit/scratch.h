/* Files that a test writes. */
#ifndef OSPO_TESTS_SCRATCH_H
#define OSPO_TESTS_SCRATCH_H

#include <dirent.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "check.h"

/* A test group that writes files runs in a folder of its own. */
static inline int enter_scratch_folder(void **state) {
    *state = strdup("/tmp/ospo-test-XXXXXX");
    return !*state || !mkdtemp(*state) || chdir(*state) != 0;
}

static inline int remove_scratch_folder(void **state) {
    DIR *folder = opendir(*state);
    if (!folder)
        return 1;
    for (const struct dirent *entry = NULL; (entry = readdir(folder));)
        unlinkat(dirfd(folder), entry->d_name, 0);
    closedir(folder);
    int failed = rmdir(*state);
    free(*state);
    return failed;
}

static inline FILE *create_file(const char *name) {
    FILE *file = fopen(name, "w");
    assert_non_null(file);
    return file;
}

static inline void write_file(const char *name, const char *text) {
    FILE *file = create_file(name);
    fputs(text, file);
    fclose(file);
}

/* FOLDER/NAME.ENDING; the test fails if it cannot be opened. */
static inline FILE *open_fixture(const char *folder, const char *name, const char *ending,
                                 const char *mode) {
    char path[4096];
    snprintf(path, sizeof path, "%s/%s.%s", folder, name, ending);
    FILE *file = fopen(path, mode);
    if (!file)
        fail_msg("cannot open %s", path);
    return file;
}

#endif
