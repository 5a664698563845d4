#include "data/readers/hdf5_array.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/number.h"
#include "data/labels.h"
#include "data/log.h"
#include "data/readers/hdf5_library.h"

typedef struct {
    Labels paths;
    Error *error;
    Status status;
} DatasetWalk;

static herr_t list_link(hid_t root, const char *path, const H5L_info_t *link, void *user) {
    (void)link;
    DatasetWalk *walk = user;
    if (strncmp(path, "#refs#", 6) == 0 || strncmp(path, "#subsystem#", 11) == 0)
        return 0; /* where MATLAB keeps the contents of cells and objects */
    hid_t object = H5Oopen(root, path, H5P_DEFAULT);
    size_t number = 0;
    if (object >= 0 && H5Iget_type(object) == H5I_DATASET)
        walk->status = labels_add(&walk->paths, path, &number, walk->error);
    if (object >= 0)
        H5Oclose(object);
    if (walk->paths.count > LOG_MAX_COLUMNS)
        walk->status = FAIL(walk->error, STATUS_BAD_INPUT,
                            "there are more datasets than the limit of %d", LOG_MAX_COLUMNS);
    return walk->status == STATUS_OK ? 0 : 1;
}

Status hdf5_open(const char *path, Arena *arena, hid_t *file, Names *datasets, Error *error) {
    if (access(path, R_OK) != 0)
        return REFUSE(error, "data.file", "cannot open it: %s", strerror(errno));
    if (hdf5_has_writer(path))
        return REFUSE(error, "data.file", "another program has it open for writing");
    if (H5Fis_hdf5(path) <= 0)
        return REFUSE(error, "data.file", "this is not an HDF5 file; for text, set data.kind=csv");
    *file = hdf_keep(arena, H5Fopen(path, H5F_ACC_RDONLY, H5P_DEFAULT));
    DatasetWalk walk = {.paths = {.arena = arena}, .error = error};
    if (*file < 0 || H5Lvisit(*file, H5_INDEX_NAME, H5_ITER_INC, list_link, &walk) < 0)
        return REFUSE(error, "data.file",
                      "HDF5 cannot read it: it is damaged, or still open for writing");
    *datasets = (Names){walk.paths.names, walk.paths.count};
    return walk.status;
}

static herr_t find_pandas_table(hid_t root, const char *path, const H5L_info_t *link, void *key) {
    (void)link;
    if (H5Aexists_by_name(root, path, "pandas_type", H5P_DEFAULT) <= 0)
        return 0;
    ospo_text_add(key, path);
    return 1;
}

const char *hdf5_pandas_key(const char *path, Arena *arena) {
    Text key = {.arena = arena};
    Arena handles = {0};
    H5E_BEGIN_TRY {
        const hid_t file = hdf_keep(&handles, H5Fopen(path, H5F_ACC_RDONLY, H5P_DEFAULT));
        H5Lvisit(file, H5_INDEX_NAME, H5_ITER_INC, find_pandas_table, &key);
        ospo_arena_free(&handles);
    }
    H5E_END_TRY;
    return key.size > 0 ? ospo_text_string(&key) : NULL;
}

static Hdf5Indices format_indices(const size_t indices[3], size_t rank) {
    Hdf5Indices out = {{0}};
    size_t used = 0;
    for (size_t at = 0; at < rank && at < 3; at++)
        used += (size_t)snprintf(out.text + used, sizeof out.text - used, "%s%zu%s",
                                 at ? ", " : "[", indices[at], at + 1 < rank ? "" : "]");
    return out;
}

Hdf5Indices hdf5_array_shape(const Hdf5Array *array) {
    return format_indices(array->dims, array->rank);
}

static Status bad_entry(const Hdf5Array *array, size_t at, const char *what, Error *error) {
    const size_t *dims = array->dims;
    size_t indices[3] = {at / dims[2] / dims[1], at / dims[2] % dims[1], at % dims[2]};
    return FAIL(error, STATUS_BAD_INPUT, "%s%s is %s", array->name,
                format_indices(indices, array->rank).text, what);
}

static Status unreadable(const Hdf5Array *array, Error *error) {
    return FAIL(error, STATUS_BAD_INPUT,
                "cannot read '%s': it is damaged, or compressed by a filter that is not installed "
                "(gzip always is)",
                array->name);
}

static void take_matlab_axes(Hdf5Array *array, bool as_stored) {
    size_t *dims = array->dims;
    if (array->rank == 2 && (dims[0] == 1 || dims[1] == 1)) {
        array->rank = 1;
        dims[0] = array->count;
        dims[1] = 1;
    } else if (!as_stored && array->rank > 1) {
        const size_t first = dims[0];
        dims[0] = dims[array->rank - 1];
        dims[array->rank - 1] = first;
        array->reversed = true;
    }
}

Status hdf5_array_find(hid_t file, const char *name, bool as_stored, Hdf5Array *array,
                       Error *error) {
    SCOPED Arena handles = {0};
    hid_t dataset = hdf_keep(&handles, H5Dopen2(file, name, H5P_DEFAULT));
    hsize_t dims[H5S_MAX_RANK] = {1, 1, 1};
    int rank = H5Sget_simple_extent_dims(hdf_keep(&handles, H5Dget_space(dataset)), dims, NULL);
    MatlabClass matlab = NOT_MATLAB;
    TRY(matlab_class(dataset, name, &matlab, error));
    const bool is_text = matlab == MATLAB_CELLS ||
                         H5Tget_class(hdf_keep(&handles, H5Dget_type(dataset))) == H5T_STRING;
    *array = (Hdf5Array){file,
                         name,
                         (size_t)rank,
                         {dims[0], dims[1], dims[2]},
                         dims[0] * dims[1] * dims[2],
                         .is_text = is_text};
    if (rank < 0)
        return unreadable(array, error);
    if (rank < 1 || rank > 3)
        return FAIL(error, STATUS_BAD_INPUT, "'%s' has %d dimensions, not 1, 2 or 3", name, rank);
    if ((double)dims[0] * (double)dims[1] * (double)dims[2] * sizeof(double) >
        (double)LOG_MAX_BYTES)
        return FAIL(error, STATUS_BAD_INPUT,
                    "'%s' is %s; at 8 bytes a number, that is more than the limit of %d GiB", name,
                    hdf5_array_shape(array).text, LOG_MAX_GIB);
    if (array->count == 0)
        return FAIL(error, STATUS_BAD_INPUT, "'%s' is empty", name);
    if (matlab != NOT_MATLAB)
        take_matlab_axes(array, as_stored);
    return STATUS_OK;
}

/* A dataset while it is read. */
typedef struct {
    const Hdf5Array *array;
    bool allow_gaps;
    Arena *scratch;
    hid_t dataset, type;
    H5T_class_t class;
} OpenDataset;

static OpenDataset open_array(const Hdf5Array *array, bool allow_gaps, Arena *scratch) {
    OpenDataset opened = {array, allow_gaps, .scratch = scratch};
    opened.dataset = hdf_keep(scratch, H5Dopen2(array->file, array->name, H5P_DEFAULT));
    opened.type = hdf_keep(scratch, H5Dget_type(opened.dataset));
    opened.class = H5Tget_class(opened.type);
    return opened;
}

static void reverse_axes(const size_t *dims, const char *stored, size_t size, char *values) {
    for (size_t k = 0; k < dims[2]; k++)
        for (size_t j = 0; j < dims[1]; j++)
            for (size_t i = 0; i < dims[0]; i++, stored += size)
                memcpy(values + ((i * dims[1] + j) * dims[2] + k) * size, stored, size);
}

static Status read_all(OpenDataset *opened, hid_t as, Arena *arena, void **values, Error *error) {
    size_t size = H5Tget_size(as);
    if (size == 0 || size > LOG_MAX_BYTES / opened->array->count)
        return FAIL(error, STATUS_BAD_INPUT, "'%s' takes more memory than the limit of %d GiB",
                    opened->array->name, LOG_MAX_GIB);
    const Hdf5Array *array = opened->array;
    *values = ospo_arena_alloc(arena, array->count, size, NULL);
    void *stored =
        array->reversed ? ospo_arena_alloc(opened->scratch, array->count, size, NULL) : *values;
    TRY(ospo_arena_check(arena, error));
    TRY(ospo_arena_check(opened->scratch, error));
    if (H5Dread(opened->dataset, as, H5S_ALL, H5S_ALL, H5P_DEFAULT, stored) < 0)
        return unreadable(array, error);
    if (array->reversed)
        reverse_axes(array->dims, stored, size, *values);
    return STATUS_OK;
}

/* h5py saves booleans as an enumeration. */
Status hdf5_array_values(const Hdf5Array *array, Arena *arena, double **values, Error *error) {
    SCOPED Arena scratch = {0};
    OpenDataset opened = open_array(array, true, &scratch);
    if (array->is_text)
        return FAIL(error, STATUS_BAD_INPUT, "'%s' holds text, not numbers", array->name);
    if (opened.class != H5T_INTEGER && opened.class != H5T_FLOAT && opened.class != H5T_ENUM)
        return FAIL(error, STATUS_BAD_INPUT,
                    "'%s' is not a plain array of numbers; save each column of a table as a "
                    "dataset of its own",
                    array->name);
    void *read = NULL;
    TRY(read_all(&opened, H5T_NATIVE_DOUBLE, arena, &read, error));
    *values = read;
    return netcdf_unpack(opened.dataset, array->name, *values, array->count, error);
}

Status hdf5_array_numbers(const Hdf5Array *array, const char *gap, Arena *arena, double **numbers,
                          Error *error) {
    TRY(hdf5_array_values(array, arena, numbers, error));
    for (size_t at = 0; at < array->count; at++)
        if (isinf((*numbers)[at]) || (isnan((*numbers)[at]) && gap))
            return bad_entry(array, at, isnan((*numbers)[at]) ? gap : "infinite", error);
    return STATUS_OK;
}

/* Of a dataset of labels. */
static Status read_numbers(OpenDataset *opened, double **numbers, Error *error) {
    return hdf5_array_numbers(opened->array, opened->allow_gaps ? NULL : HDF5_GAP, opened->scratch,
                              numbers, error);
}

static Status keep_label(Labels *kept, const char *text, const char **label, Error *error) {
    size_t number = 0;
    TRY(labels_add(kept, text, &number, error));
    *label = kept->names[number];
    return STATUS_OK;
}

static Status keep_text(const OpenDataset *opened, Labels *kept, size_t at, const char *text,
                        const char **labels, Error *error) {
    if (!*text && !opened->allow_gaps)
        return bad_entry(opened->array, at, "empty", error);
    return keep_label(kept, text, &labels[at], error);
}

static Status label_cells(OpenDataset *opened, Labels *kept, const char **labels, Error *error) {
    void *cells = NULL;
    TRY(read_all(opened, H5T_STD_REF_OBJ, opened->scratch, &cells, error));
    for (size_t at = 0; at < opened->array->count; at++) {
        SCOPED Arena arena = {0};
        const char *text = NULL;
        TRY(matlab_cell_text(opened->array->file, ((hobj_ref_t *)cells)[at], &arena, &text, error));
        if (!text)
            return bad_entry(opened->array, at, "a cell that holds no text", error);
        TRY(keep_text(opened, kept, at, text, labels, error));
    }
    return STATUS_OK;
}

static Status label_strings(OpenDataset *opened, Labels *kept, const char **labels, Error *error) {
    bool variable = H5Tis_variable_str(opened->type) > 0;
    size_t size = variable ? H5T_VARIABLE : H5Tget_size(opened->type) + 1;
    hid_t as = hdf_keep(opened->scratch, H5Tcopy(H5T_C_S1));
    H5Tset_size(as, size);
    H5Tset_cset(as, H5Tget_cset(opened->type));
    void *values = NULL;
    TRY(read_all(opened, as, opened->scratch, &values, error));
    Status status = STATUS_OK;
    for (size_t at = 0; at < opened->array->count; at++) {
        char *text = variable ? ((char **)values)[at] : (char *)values + at * size;
        if (status == STATUS_OK)
            status = keep_text(opened, kept, at, text ? text : "", labels, error);
        if (variable)
            H5free_memory(text);
    }
    return status;
}

/* Not through doubles, which would merge identifiers and timestamps above 2^53. */
static Status label_integers(OpenDataset *opened, Labels *kept, const char **labels, Error *error) {
    bool is_signed = H5Tget_sign(opened->type) != H5T_SGN_NONE;
    void *values = NULL;
    double *numbers = NULL;
    TRY(read_numbers(opened, &numbers, error));
    TRY(read_all(opened, is_signed ? H5T_NATIVE_INT64 : H5T_NATIVE_UINT64, opened->scratch, &values,
                 error));
    for (size_t at = 0; at < opened->array->count; at++) {
        char text[24];
        if (is_signed)
            snprintf(text, sizeof text, "%" PRId64, ((int64_t *)values)[at]);
        else
            snprintf(text, sizeof text, "%" PRIu64, ((uint64_t *)values)[at]);
        TRY(keep_label(kept, isnan(numbers[at]) ? "" : text, &labels[at], error));
    }
    return STATUS_OK;
}

static Status label_reals(OpenDataset *opened, Labels *kept, const char **labels, Error *error) {
    double *values = NULL;
    TRY(read_numbers(opened, &values, error));
    for (size_t at = 0; at < opened->array->count; at++) {
        const NumberText without_negative_zero = ospo_number_format(values[at] + 0.0);
        TRY(keep_label(kept, isnan(values[at]) ? "" : without_negative_zero.text, &labels[at],
                       error));
    }
    return STATUS_OK;
}

Status hdf5_array_labels(const Hdf5Array *array, bool allow_gaps, Arena *arena,
                         const char ***labels, Error *error) {
    *labels = NEW(arena, const char *, array->count);
    TRY(ospo_arena_check(arena, error));
    Labels kept = {.arena = arena};
    SCOPED Arena scratch = {0};
    OpenDataset opened = open_array(array, allow_gaps, &scratch);
    if (opened.class == H5T_STRING)
        return label_strings(&opened, &kept, *labels, error);
    if (array->is_text)
        return label_cells(&opened, &kept, *labels, error);
    if (opened.class == H5T_INTEGER && !netcdf_is_packed(opened.dataset))
        return label_integers(&opened, &kept, *labels, error);
    return label_reals(&opened, &kept, *labels, error);
}
