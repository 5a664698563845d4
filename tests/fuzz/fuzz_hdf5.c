/* Any bytes as the recipe of an HDF5 log or of a saved DataFrame: the types, shapes, values and
 * attributes of its datasets. The files are well formed, since damaged ones would test the HDF5
 * library and not our readers. A log that is accepted is replayed, and must be sound. */
#include <hdf5.h>
#include <stdio.h>
#include <unistd.h>

#include "data/readers/hdf5_library.h"
#include "data/readers/vocabulary.h"
#include "replay_log.h"

enum { LONGEST_AXIS = 5, MOST_VALUES = 125, TEXT_SIZE = 24 };

typedef struct {
    const uint8_t *at, *end;
    hid_t file;
    hsize_t rows;
} Recipe;

/* 0 past the end, which always stands for the plainest choice. */
static size_t pick(Recipe *recipe, size_t choices) {
    return recipe->at < recipe->end ? *recipe->at++ % choices : 0;
}

#define PICK(recipe, array) (array)[pick(recipe, sizeof(array) / sizeof *(array))]

static void pick_numbers(Recipe *recipe, size_t count, double *values) {
    static const double odd[] = {NAN, INFINITY, -1, 0.5, -32767, 1e300, 9.9692099683868690e36, 255};
    for (size_t at = 0; at < count; at++) {
        const size_t choice = pick(recipe, 32);
        values[at] = choice < 24 ? (double)((choice + at) % recipe->rows) : odd[choice - 24];
    }
}

static void pick_text(Recipe *recipe, char *text) {
    static const char *const words[] = {
        "a",        "b",       "1",     "",        "NA",         "Total",
        "24/01/15", "7/19/69", "08:30", "1,5",     "2024-01-31", "2024-01-31T00:00Z",
        "double",   "cell",    "true",  "e\u0301", "5,-",        NULL};
    const char *word = PICK(recipe, words);
    snprintf(text, TEXT_SIZE, "%s", word ? word : "");
    for (size_t at = 0; !word && at + 1 < TEXT_SIZE; at++)
        text[at] = (char)pick(recipe, 256);
}

static hid_t text_type(size_t size) {
    const hid_t type = H5Tcopy(H5T_C_S1);
    H5Tset_size(type, size);
    return type;
}

static void add_attribute(Recipe *recipe, hid_t dataset) {
    static const char *const names[] = {"scale_factor",  "add_offset",   "_FillValue",
                                        "missing_value", "valid_range",  "valid_min",
                                        "_Unsigned",     "MATLAB_class", "MATLAB_empty"};
    const hsize_t count = 1 + pick(recipe, 3);
    const bool is_text = pick(recipe, 3) == 2;
    double numbers[3];
    char texts[3][TEXT_SIZE] = {{0}};
    is_text ? pick_text(recipe, texts[0]) : pick_numbers(recipe, count, numbers);
    const hid_t type = is_text ? text_type(TEXT_SIZE) : H5Tcopy(H5T_NATIVE_DOUBLE);
    const hid_t space = H5Screate_simple(1, &count, NULL);
    const hid_t attribute =
        H5Acreate2(dataset, PICK(recipe, names), type, space, H5P_DEFAULT, H5P_DEFAULT);
    H5Awrite(attribute, type, is_text ? (void *)texts : numbers);
    H5Aclose(attribute);
    H5Sclose(space);
    H5Tclose(type);
}

static hid_t write_dataset(const Recipe *recipe, const char *name, hid_t stored, hid_t given,
                           hid_t space, const void *values) {
    const hid_t dataset =
        H5Dcreate2(recipe->file, name, stored, space, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT);
    H5Dwrite(dataset, given, H5S_ALL, H5S_ALL, H5P_DEFAULT, values);
    H5Sclose(space);
    return dataset;
}

static hid_t write_texts(Recipe *recipe, const char *name, hid_t space) {
    char texts[MOST_VALUES][TEXT_SIZE] = {{0}};
    const char *starts[MOST_VALUES];
    for (hssize_t at = 0; at < H5Sget_simple_extent_npoints(space); at++) {
        pick_text(recipe, texts[at]);
        starts[at] = texts[at];
    }
    const bool is_fixed = pick(recipe, 2);
    const hid_t type = text_type(is_fixed ? TEXT_SIZE : H5T_VARIABLE);
    const hid_t dataset =
        write_dataset(recipe, name, type, type, space, is_fixed ? (void *)texts : (void *)starts);
    H5Tclose(type);
    return dataset;
}

static void add_dataset(Recipe *recipe, const char *name) {
    static const int ranks[] = {1, 1, 1, 1, 2, 2, 3, 0};
    const hid_t types[] = {H5T_NATIVE_DOUBLE, H5T_IEEE_F32BE, H5T_STD_I16LE, H5T_STD_U64LE,
                           H5I_INVALID_HID};
    const int rank = PICK(recipe, ranks);
    hsize_t dims[3] = {pick(recipe, 16) < 15 ? recipe->rows : pick(recipe, LONGEST_AXIS)};
    for (int axis = 1; axis < rank; axis++)
        dims[axis] = 1 + pick(recipe, LONGEST_AXIS);
    const hid_t space = H5Screate_simple(rank, dims, NULL), type = PICK(recipe, types);
    double numbers[MOST_VALUES];
    if (type >= 0)
        pick_numbers(recipe, (size_t)H5Sget_simple_extent_npoints(space), numbers);
    const hid_t dataset =
        type < 0 ? write_texts(recipe, name, space)
                 : write_dataset(recipe, name, type, H5T_NATIVE_DOUBLE, space, numbers);
    while (pick(recipe, 4) == 3)
        add_attribute(recipe, dataset);
    H5Dclose(dataset);
}

enum { COLUMNS = 8 };
static const char *const columns[COLUMNS] = {"day", "item", "kind", "x1", "r1", "v1", "r2", "v2"};

static void add_frame(Recipe *recipe, hsize_t count) {
    static const char *const groups[] = {"numbers", "labels", "codes"};
    static const uint8_t choices[] = {1, 3, 2, 7, 6, 1, 3, 0};
    uint8_t kinds[COLUMNS];
    for (size_t group = 0; group < 3; group++)
        H5Gclose(H5Gcreate2(recipe->file, groups[group], H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT));
    for (size_t at = 0; at < count; at++) {
        kinds[at] = PICK(recipe, choices);
        for (size_t group = 0; group < (kinds[at] > 1 ? 3 : 1); group++) {
            char name[TEXT_SIZE];
            snprintf(name, sizeof name, "%s/%zu", groups[group], at);
            add_dataset(recipe, name);
        }
    }
    const hid_t text = text_type(H5T_VARIABLE), byte = H5T_NATIVE_UINT8;
    H5Dclose(write_dataset(recipe, "ospo_frame", text, text, H5Screate_simple(1, &count, NULL),
                           (const void *)columns));
    H5Dclose(write_dataset(recipe, "kinds", byte, byte, H5Screate_simple(1, &count, NULL), kinds));
    H5Tclose(text);
}

static void write_file(Recipe *recipe, const char *path, bool is_frame, size_t count) {
    recipe->file = H5Fcreate(path, H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT);
    require(recipe->file >= 0);
    recipe->rows = 1 + (2 + pick(recipe, LONGEST_AXIS)) % LONGEST_AXIS;
    if (is_frame)
        add_frame(recipe, count);
    for (size_t at = 0; !is_frame && at < count; at++)
        add_dataset(recipe, columns[at]);
    require(H5Fclose(recipe->file) >= 0);
}

static char paths[][32] = {"/tmp/ospo-fuzz-XXXXXX", "/tmp/ospo-fuzz-XXXXXX"};

static void remove_files(void) {
    unlink(paths[0]);
    unlink(paths[1]);
}

int LLVMFuzzerInitialize(const int *count, char ***arguments) {
    (void)count;
    (void)arguments;
    hdf5_start();
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    require(close(mkstemp(paths[0])) == 0 && close(mkstemp(paths[1])) == 0);
    return atexit(remove_files);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    const char *const files[] = {paths[0], paths[1]};
    Recipe recipe = {.at = bytes, .end = bytes + size};
    const bool is_frame = pick(&recipe, 3) == 2, per_item = pick(&recipe, 2);
    const size_t count = 1 + (pick(&recipe, 4) == 3);
    Arena arena = {0};
    const DataSettings data = fuzz_keys(files[0], per_item, true);
    Notes notes = ospo_notes(&arena);
    const LogRequest request = {.data = &data,
                                .features = fuzz_features(per_item ? 2 : 1),
                                .path = data.file,
                                .files = {files, count},
                                .vocabulary = &(Vocabulary){.arena = &arena},
                                .notes = &notes};
    for (size_t at = 0; at < count; at++)
        write_file(&recipe, files[at], is_frame,
                   per_item || pick(&recipe, 2) ? COLUMNS - 2 : COLUMNS);
    Blob log;
    Error error;
    if ((is_frame ? csv_log_read : hdf5_log_read)(&request, &arena, &log, &error) == STATUS_OK)
        replay(&data, log, &arena);
    else
        require(strncmp(error.message, "/tmp/ospo-fuzz-", 15) == 0 && !strchr(error.message, '\n'));
    ospo_arena_free(&arena);
    require(H5Fget_obj_count(H5F_OBJ_ALL, H5F_OBJ_FILE | H5F_OBJ_DATASET | H5F_OBJ_ATTR) == 0);
    return 0;
}
