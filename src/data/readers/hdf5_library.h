/* The HDF5 library itself, for logs and results files alike. */
#ifndef OSPO_DATA_READERS_HDF5_LIBRARY_H
#define OSPO_DATA_READERS_HDF5_LIBRARY_H

#include <hdf5.h>
#include <stdbool.h>

#include "base/arena.h"

/* Starts it without its file locks, which turn readers away during a run and fail where the file
 * system has none. Call this before any thread starts, and before MPI does. HDF5 then closes no
 * file by itself, neither with MPI nor at exit, where that can hang or crash after a failed write.
 */
void hdf5_start(void);

/* Whether another program holds HDF5's lock for writing. False where there are no locks. */
bool hdf5_has_writer(const char *path);

/* Makes the arena close an object. Returns the identifier, which may be invalid. */
hid_t hdf_keep(Arena *arena, hid_t id);

typedef struct {
    char text[32];
} Hdf5Word;

/* An attribute that is one short string. Empty where there is none. */
Hdf5Word hdf5_attribute_word(hid_t dataset, const char *name);

#endif
