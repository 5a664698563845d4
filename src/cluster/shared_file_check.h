/* Checks that every rank sees the very file that the root has locked. */
#ifndef OSPO_CLUSTER_SHARED_FILE_CHECK_H
#define OSPO_CLUSTER_SHARED_FILE_CHECK_H

#include <limits.h>

#include "store/lock.h"

/* Flat, to be sent to them. */
typedef struct {
    Holder holder;
    char name[PATH_MAX], path[PATH_MAX], lock[PATH_MAX];
} SharedFileCheck;

void shared_file_describe(const Place *place, const Holder *holder, SharedFileCheck *file);

/* Call it before a collective open, which hangs if it fails on some ranks. */
Status shared_file_check(const SharedFileCheck *file, Error *error);

#endif
