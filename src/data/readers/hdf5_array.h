/* The datasets of a user's HDF5 file, as arrays of numbers or of labels. Messages do not name the
 * file, and the caller silences HDF5's own. */
#ifndef OSPO_DATA_READERS_HDF5_ARRAY_H
#define OSPO_DATA_READERS_HDF5_ARRAY_H

#include <hdf5.h>

#include "base/option.h"
#include "data/readers/hdf5_library.h"

typedef struct {
    hid_t file;
    const char *name;
    size_t rank;    /* 1 to 3 */
    size_t dims[3]; /* 1 past the rank */
    size_t count;
    bool is_text;
    bool reversed; /* the file has the axes in the other order; all that is read has this one */
} Hdf5Array;

/* The arena closes the file. datasets: the path of each, with no slash before it. */
Status hdf5_open(const char *path, Arena *arena, hid_t *file, Names *datasets, Error *error);

/* The key of a table that pandas saved, without its slash; or NULL, also if the file is not HDF5.
 */
const char *hdf5_pandas_key(const char *path, Arena *arena);

/* Reads the shape alone. MATLAB's row and column vectors have rank 1. Its other arrays have the
 * axes that they have in MATLAB, or with `as_stored` those in the file, which are reversed. */
Status hdf5_array_find(hid_t file, const char *name, bool as_stored, Hdf5Array *array,
                       Error *error);

/* What a message calls a number that is missing. */
#define HDF5_GAP "NaN, or marked as missing"

/* values: [count], unpacked, with NaN for those that netCDF's attributes call missing. */
Status hdf5_array_values(const Hdf5Array *array, Arena *arena, double **values, Error *error);

/* Those, if they are finite or NaN. Unless `gap` is NULL, a NaN is refused, and called that. */
Status hdf5_array_numbers(const Hdf5Array *array, const char *gap, Arena *arena, double **numbers,
                          Error *error);

/* labels: [count]: strings as they are, and numbers in decimal. A gap, if allowed, is empty. */
Status hdf5_array_labels(const Hdf5Array *array, bool allow_gaps, Arena *arena,
                         const char ***labels, Error *error);

typedef struct {
    char text[72];
} Hdf5Indices;

/* "[100, 24]" */
Hdf5Indices hdf5_array_shape(const Hdf5Array *array);

/* For netCDF files. */

/* Turns numbers [count] as they are stored into what they stand for. */
Status netcdf_unpack(hid_t dataset, const char *name, double *numbers, size_t count, Error *error);

/* Whether that changes any but the missing ones. */
bool netcdf_is_packed(hid_t dataset);

/* For the files of MATLAB's `save -v7.3`. */

typedef enum { NOT_MATLAB, MATLAB_NUMBERS, MATLAB_CELLS } MatlabClass;

/* Refuses a variable whose numbers are not its values, such as a table or a string array. */
Status matlab_class(hid_t dataset, const char *name, MatlabClass *class, Error *error);

/* The text in a cell, as UTF-8; NULL if it holds something else. */
Status matlab_cell_text(hid_t file, hobj_ref_t cell, Arena *arena, const char **text, Error *error);

#endif
