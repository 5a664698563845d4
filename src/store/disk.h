/* A results file's place in the file system: its names, its space, and its replacement. */
#ifndef OSPO_STORE_DISK_H
#define OSPO_STORE_DISK_H

#include "kernels/context.h"

typedef struct {
    const char *name; /* as the user gave it, for messages */
    const char *path; /* absolute, with links followed */
    const char *folder;
    const char *lock, *draft, *fill_copy; /* beside the file */
} Place;

/* The folder must exist; the file need not. */
Status place_find(const char *name, Arena *arena, Place *place, Error *error);

typedef struct {
    const char *name;
    bool is_unsafe; /* for writers on several nodes */
} FileSystem;

FileSystem place_file_system(const Place *place);

/* Free bytes; infinite where the file system does not tell. */
double place_room(const Place *place);

/* Refuses a new file of this size where the folder has no room for it. */
Status place_check_room(const Place *place, double bytes, Error *error);

/* Whether disk_reserve has any effect in the folder. It tries on the lock, which must be held. */
bool place_can_reserve(const Place *place);

/* Allocates the first `bytes` of an open file, so that no later write finds the disk full. */
Status disk_reserve(int descriptor, const char *name, double bytes, Error *error);

Status disk_sync(int descriptor, const char *name, Error *error);

/* Makes the draft a copy of the file, with its space reserved. */
Status place_copy_to_draft(const Place *place, const Context *context, Error *error);

/* Renames the draft to the file. A file that is replaced hands on its permissions. */
Status place_publish(const Place *place, bool replace, Error *error);

/* A descriptor that is closed with the arena; or -1, with errno set. */
int disk_open(const char *path, int flags, Arena *arena);

#endif
