/* The few uses that the store makes of HDF5. Identifiers are closed with the arena that is given.
 */
#ifndef OSPO_STORE_HDF_H
#define OSPO_STORE_HDF_H

#include <hdf5.h>

#include "data/readers/hdf5_library.h"
#include "store/layout.h"

/* Access without MPI. */
hid_t hdf_serial_access(Arena *arena);

/* For a dataset that has its place in the file from the start, so that a write moves nothing. */
hid_t hdf_fixed_creation(Arena *arena);

/* Turns a negative result into "cannot ACTION PATH: HDF5's reason". Call it before any further HDF5
 * call, as each one clears that reason. */
Status hdf_check(hid_t result, const char *action, const char *path, Error *error);

/* Closes a file that was written, after its datasets. Returns `status`, unless only this fails. */
Status hdf_close(hid_t file, Status status, const char *path, Error *error);

/* `size` matters for text alone. */
hid_t hdf_type(Arena *arena, CellType type, size_t size);

/* A dataset whose first dimension counts rows. */
typedef struct {
    const char *path; /* of the file */
    hid_t id, space, memory_type;
    int dimensions;
    hsize_t shape[3];
    CellType type;
    size_t size; /* of one cell */
} Dataset;

/* Refuses one that is missing, has another number of dimensions, or has a type not in CellType. */
Status dataset_open(hid_t file, const char *path, const char *group, const char *name,
                    int dimensions, Arena *arena, Dataset *dataset, Error *error);
Status dataset_read(const Dataset *dataset, size_t first, size_t count, void *rows, Error *error);
Status dataset_write(const Dataset *dataset, size_t first, size_t count, const void *rows,
                     Error *error);

/* count: 0 for a scalar. */
herr_t hdf_write_attribute(hid_t object, const char *name, hid_t type, size_t count,
                           const void *value);

/* Attributes of the root group. The readers give NULL or -1 where there is none of that type. */
const char *hdf_read_text(hid_t file, const char *name, Arena *arena);
int64_t hdf_read_integer(hid_t file, const char *name);
herr_t hdf_write_text(hid_t file, const char *name, const char *text);
herr_t hdf_write_integer(hid_t file, const char *name, int64_t value);

#endif
