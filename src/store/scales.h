/* HDF5's dimension scales, by which xarray and netCDF name the axes. They are plain attributes, and
 * are written here because many builds of HDF5 leave out the high-level library. */
#ifndef OSPO_STORE_SCALES_H
#define OSPO_STORE_SCALES_H

#include "store/hdf.h"

enum { SCALES_MOST = 3 };

typedef struct {
    hid_t id;
    unsigned axes; /* bit k for a dimension with the scale k */
} Scaled;

/* Call it once, with all the datasets. */
herr_t scales_attach(const hid_t *scales, const Scaled *datasets, size_t count, Arena *arena);

/* Makes a dataset a scale. */
herr_t scale_declare(hid_t dataset, const char *name, Arena *arena);

#endif
