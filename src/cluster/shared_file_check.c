#include "cluster/shared_file_check.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

void shared_file_describe(const Place *place, const Holder *holder, SharedFileCheck *file) {
    file->holder = *holder;
    snprintf(file->name, sizeof file->name, "%s", place->name);
    snprintf(file->path, sizeof file->path, "%s", place->path);
    snprintf(file->lock, sizeof file->lock, "%s", place->lock);
}

/* A folder that is local to each node may hold another file of the same name, but not this lock. */
Status shared_file_check(const SharedFileCheck *file, Error *error) {
    Holder seen = lock_read(file->lock);
    if (strcmp(seen.text, file->holder.text) != 0)
        return FAIL(error, STATUS_BAD_INPUT,
                    "%s is not on a file system that this node shares with the first; choose one "
                    "that is, or use --io root",
                    file->path);
    if (access(file->path, R_OK | W_OK) != 0)
        return FAIL(error, STATUS_BAD_INPUT, "cannot write %s: %s", file->path, strerror(errno));
    return STATUS_OK;
}
