#include "store/hdf.h"

#include <stdio.h>
#include <string.h>

enum { CAUSE_BYTES = 256 };

hid_t hdf_serial_access(Arena *arena) {
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    hid_t access = hdf_keep(arena, H5Pcreate(H5P_FILE_ACCESS));
    /* The format that a kill cannot leave half changed. From 2.0 on, HDF5 defaults to a later one.
     */
    H5Pset_libver_bounds(access, H5F_LIBVER_EARLIEST, H5F_LIBVER_LATEST);
    /* A sieve would hold writes back, and write again the bytes around them. */
    H5Pset_sieve_buf_size(access, 0);
    return access;
}

hid_t hdf_fixed_creation(Arena *arena) {
    hid_t creation = hdf_keep(arena, H5Pcreate(H5P_DATASET_CREATE));
    H5Pset_alloc_time(creation, H5D_ALLOC_TIME_EARLY);
    H5Pset_fill_time(creation, H5D_FILL_TIME_NEVER);
    H5Pset_obj_track_times(creation, false);
    return creation;
}

/* The system's words where HDF5 quotes them, and otherwise its innermost description. */
static herr_t note_cause(unsigned depth, const H5E_error2_t *entry, void *cause) {
    static const char quote[] = "error message = '";
    const char *quoted = entry->desc ? strstr(entry->desc, quote) : NULL;
    if (depth == 0 && quoted) {
        quoted += sizeof quote - 1;
        snprintf(cause, CAUSE_BYTES, "%.*s", (int)strcspn(quoted, "'"), quoted);
    } else if (depth == 0 && entry->desc) {
        snprintf(cause, CAUSE_BYTES, "%.*s", (int)strcspn(entry->desc, "\n"), entry->desc);
    }
    return 0;
}

Status hdf_check(hid_t result, const char *action, const char *path, Error *error) {
    if (result >= 0)
        return STATUS_OK;
    char cause[CAUSE_BYTES] = "an error in HDF5";
    H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, note_cause, cause);
    return FAIL(error, STATUS_FAILED, "cannot %s %s: %s", action, path, cause);
}

Status hdf_close(hid_t file, Status status, const char *path, Error *error) {
    herr_t result = file >= 0 ? H5Fclose(file) : 0;
    return status == STATUS_OK ? hdf_check(result, "close", path, error) : status;
}

hid_t hdf_type(Arena *arena, CellType type, size_t size) {
    if (type != CELL_TEXT) {
        const hid_t numbers[] = {H5T_NATIVE_INT8, H5T_NATIVE_INT32, H5T_NATIVE_UINT32,
                                 H5T_NATIVE_INT64, H5T_NATIVE_DOUBLE};
        return numbers[type];
    }
    hid_t text = hdf_keep(arena, H5Tcopy(H5T_C_S1));
    H5Tset_size(text, size);
    H5Tset_strpad(text, H5T_STR_NULLPAD);
    H5Tset_cset(text, H5T_CSET_UTF8);
    return text;
}

static bool classify(hid_t stored, Dataset *dataset, Arena *arena) {
    dataset->size = H5Tget_size(stored);
    if (H5Tget_class(stored) == H5T_STRING) {
        dataset->type = CELL_TEXT;
        dataset->memory_type = stored;
        return H5Tis_variable_str(stored) == 0;
    }
    for (dataset->type = 0; dataset->type < CELL_TEXT; dataset->type++) {
        dataset->memory_type = hdf_type(arena, dataset->type, 0);
        if (H5Tequal(stored, dataset->memory_type) > 0)
            return true;
    }
    return false;
}

Status dataset_open(hid_t file, const char *path, const char *group, const char *name,
                    int dimensions, Arena *arena, Dataset *dataset, Error *error) {
    char full[256];
    snprintf(full, sizeof full, "%s/%s", group, name);
    *dataset = (Dataset){.path = path, .dimensions = dimensions};
    dataset->id = hdf_keep(arena, H5Dopen2(file, full, H5P_DEFAULT));
    if (dataset->id < 0)
        return FAIL(error, STATUS_BAD_INPUT, "%s is damaged: it lacks %s", path, full);
    dataset->space = hdf_keep(arena, H5Dget_space(dataset->id));
    if (H5Sget_simple_extent_ndims(dataset->space) != dimensions ||
        !classify(hdf_keep(arena, H5Dget_type(dataset->id)), dataset, arena))
        return FAIL(error, STATUS_BAD_INPUT, "%s is damaged: %s has the wrong shape or type", path,
                    full);
    H5Sget_simple_extent_dims(dataset->space, dataset->shape, NULL);
    return STATUS_OK;
}

/* Selects the rows in the dataset's space, and returns a space for them in memory. */
static hid_t select_rows(const Dataset *dataset, size_t first, size_t count) {
    const hsize_t start[3] = {first};
    const hsize_t shape[3] = {count, dataset->shape[1], dataset->shape[2]};
    H5Sselect_hyperslab(dataset->space, H5S_SELECT_SET, start, NULL, shape, NULL);
    return H5Screate_simple(dataset->dimensions, shape, NULL);
}

Status dataset_read(const Dataset *dataset, size_t first, size_t count, void *rows, Error *error) {
    hid_t memory = select_rows(dataset, first, count);
    Status status = hdf_check(
        H5Dread(dataset->id, dataset->memory_type, memory, dataset->space, H5P_DEFAULT, rows),
        "read", dataset->path, error);
    H5Sclose(memory);
    return status;
}

Status dataset_write(const Dataset *dataset, size_t first, size_t count, const void *rows,
                     Error *error) {
    hid_t memory = select_rows(dataset, first, count);
    Status status = hdf_check(
        H5Dwrite(dataset->id, dataset->memory_type, memory, dataset->space, H5P_DEFAULT, rows),
        "write", dataset->path, error);
    H5Sclose(memory);
    return status;
}

static bool read_attribute(hid_t file, const char *name, hid_t type, void *value) {
    hid_t attribute = H5Aopen(file, name, H5P_DEFAULT);
    hid_t space = H5Aget_space(attribute);
    bool read = H5Sget_simple_extent_npoints(space) == 1 && H5Aread(attribute, type, value) >= 0;
    H5Sclose(space);
    H5Aclose(attribute);
    return read;
}

herr_t hdf_write_attribute(hid_t object, const char *name, hid_t type, size_t count,
                           const void *value) {
    hid_t space = count ? H5Screate_simple(1, &(hsize_t){count}, NULL) : H5Screate(H5S_SCALAR);
    hid_t attribute = H5Acreate2(object, name, type, space, H5P_DEFAULT, H5P_DEFAULT);
    herr_t result = H5Awrite(attribute, type, value);
    H5Aclose(attribute);
    H5Sclose(space);
    return result;
}

static hid_t variable_text(void) {
    hid_t type = H5Tcopy(H5T_C_S1);
    H5Tset_size(type, H5T_VARIABLE);
    H5Tset_cset(type, H5T_CSET_UTF8);
    return type;
}

const char *hdf_read_text(hid_t file, const char *name, Arena *arena) {
    hid_t type = variable_text();
    char *text = NULL;
    const char *copy = NULL;
    if (read_attribute(file, name, type, (void *)&text))
        copy = ospo_arena_text(arena, text ? text : "");
    H5free_memory(text);
    H5Tclose(type);
    return copy;
}

int64_t hdf_read_integer(hid_t file, const char *name) {
    int64_t value = 0;
    return read_attribute(file, name, H5T_NATIVE_INT64, &value) ? value : -1;
}

herr_t hdf_write_text(hid_t file, const char *name, const char *text) {
    hid_t type = variable_text();
    herr_t result = hdf_write_attribute(file, name, type, 0, (const void *)&text);
    H5Tclose(type);
    return result;
}

herr_t hdf_write_integer(hid_t file, const char *name, int64_t value) {
    return hdf_write_attribute(file, name, H5T_NATIVE_INT64, 0, &value);
}
