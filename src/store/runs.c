#include "store/runs.h"

#include <string.h>

#include "store/scales.h"

enum { CAPACITY_LEAST = 64, CAPACITY_MOST = 1 << 20 };

typedef struct {
    const char *name;
    CellType type;
    size_t offset, size; /* within a Run */
} Member;

#define MEMBER(name, type) \
    { #name, type, offsetof(Run, name), sizeof(((Run *)NULL)->name) }

static const Member members[] = {
    MEMBER(time, CELL_TEXT),      MEMBER(hosts, CELL_TEXT),        MEMBER(nodes, CELL_INT32),
    MEMBER(ranks, CELL_INT32),    MEMBER(slurm_job, CELL_TEXT),    MEMBER(io, CELL_TEXT),
    MEMBER(kernel, CELL_TEXT),    MEMBER(ospo_version, CELL_TEXT), MEMBER(git_commit, CELL_TEXT),
    MEMBER(libraries, CELL_TEXT), MEMBER(build, CELL_TEXT),        {0},
};

static hid_t run_type(Arena *arena) {
    hid_t type = hdf_keep(arena, H5Tcreate(H5T_COMPOUND, sizeof(Run)));
    for (const Member *member = members; member->name; member++)
        H5Tinsert(type, member->name, member->offset, hdf_type(arena, member->type, member->size));
    return type;
}

Status runs_read(const Results *results, Arena *arena, Runs *runs, Error *error) {
    SCOPED Arena ids = {0};
    hid_t dataset = hdf_keep(&ids, H5Dopen2(results->file, "/runs", H5P_DEFAULT));
    hid_t space = hdf_keep(&ids, H5Dget_space(dataset));
    hsize_t count = 0;
    hsize_t capacity = 0;
    if (H5Sget_simple_extent_ndims(space) != 1 ||
        H5Sget_simple_extent_dims(space, &count, &capacity) < 0 || count > CAPACITY_MOST)
        return FAIL(error, STATUS_BAD_INPUT, "%s is damaged: /runs cannot be read", results->name);
    const bool has_build = H5Tget_member_index(hdf_keep(&ids, H5Dget_type(dataset)), "build") >= 0;
    *runs = (Runs){NEW(arena, Run, count + 1), count, has_build ? capacity : 0};
    TRY(ospo_arena_check(arena, error));
    TRY(hdf_check(H5Dread(dataset, run_type(&ids), H5S_ALL, H5S_ALL, H5P_DEFAULT, runs->runs),
                  "read", results->name, error));
    for (size_t run = 0; run < count; run++)
        for (const Member *member = members; member->name; member++)
            if (member->type == CELL_TEXT)
                ((char *)&runs->runs[run])[member->offset + member->size - 1] = '\0';
    return STATUS_OK;
}

#define MISREAD_BY(version) \
    ". If nobody has edited it, ospo " version " misread it, and the trials need to be run again"

const char *runs_misreading(const Results *results, const char *key) {
    SCOPED Arena arena = {0};
    Runs runs;
    Error ignored;
    const bool is_read = strcmp(key, "problem.file") == 0 ||
                         ospo_list_has("data.file data.history data.forecast data.rates", key);
    const char *version =
        is_read && runs_read(results, &arena, &runs, &ignored) == STATUS_OK && runs.count > 0
            ? runs.runs[0].ospo_version
            : "";
    if (strcmp(version, "1.0.0") == 0)
        return MISREAD_BY("1.0.0");
    return strcmp(version, "1.1.0") == 0 ? MISREAD_BY("1.1.0") : "";
}

Status runs_create(hid_t file, const char *name, const Runs *runs, Arena *arena, Error *error) {
    hsize_t count = runs->count;
    hsize_t capacity = 2 * count > CAPACITY_LEAST ? 2 * count : CAPACITY_LEAST;
    hid_t type = run_type(arena);
    hid_t space = hdf_keep(arena, H5Screate_simple(1, &count, &capacity));
    hid_t creation = hdf_keep(arena, H5Pcreate(H5P_DATASET_CREATE));
    H5Pset_chunk(creation, 1, &capacity);
    H5Pset_obj_track_times(creation, false);
    hid_t dataset = H5Dcreate2(file, "/runs", type, space, H5P_DEFAULT, creation, H5P_DEFAULT);
    TRY(hdf_check(hdf_keep(arena, dataset), "write", name, error));
    TRY(hdf_check(H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, runs->runs), "write", name,
                  error));
    /* xarray refuses a dataset that has no scale and is not one. */
    return hdf_check(scale_declare(dataset, "runs", arena), "write", name, error);
}

static Status append(hid_t file, const Place *place, const Runs *runs, Arena *ids, Error *error) {
    TRY(hdf_check(file, "open", place->name, error));
    Dataset dataset = {.path = place->name, .dimensions = 1, .memory_type = run_type(ids)};
    dataset.id = hdf_keep(ids, H5Dopen2(file, "/runs", H5P_DEFAULT));
    TRY(hdf_check(H5Dset_extent(dataset.id, &(hsize_t){runs->count}), "write", place->name, error));
    dataset.space = hdf_keep(ids, H5Dget_space(dataset.id));
    TRY(dataset_write(&dataset, runs->count - 1, 1, &runs->runs[runs->count - 1], error));
    /* A flush writes the chunk before the header. */
    return hdf_check(H5Fflush(file, H5F_SCOPE_LOCAL), "write", place->name, error);
}

Status runs_append(const Place *place, const Runs *runs, Error *error) {
    Arena ids = {0};
    hid_t file = H5Fopen(place->path, H5F_ACC_RDWR, hdf_serial_access(&ids));
    Status status = append(file, place, runs, &ids, error);
    ospo_arena_free(&ids);
    return hdf_close(file, status, place->name, error);
}

void run_describe(const Run *run, Text *out) {
    ospo_text_format(out, "ospo %s (commit %s, %s%s%skernel %s)", run->ospo_version,
                     run->git_commit, *run->build ? "build " : "", run->build,
                     *run->build ? ", " : "", run->kernel);
}

bool run_has_same_arithmetic(const Run *one, const Run *other) {
    return strcmp(one->kernel, other->kernel) == 0 &&
           strcmp(one->ospo_version, other->ospo_version) == 0 &&
           strcmp(one->git_commit, other->git_commit) == 0 && strcmp(one->build, other->build) == 0;
}
