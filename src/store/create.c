#include "store/create.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

#include "commit.h"
#include "data/labels.h"
#include "store/measures.h"
#include "store/scales.h"

enum { SLICE_BYTES = 1 << 18 };

typedef struct {
    const Place *place;
    const Manifest *manifest;
    Arena *arena; /* closes every dataset */
    hid_t file, creation;
    Dataset scales[SCALES_MOST]; /* trial, point, resource */
    Dataset *keys;               /* [plan_column_count + DERIVED_COUNT] */
    Scaled *scaled;              /* the datasets of /trials and /traces */
    size_t scaled_count;
    Labels used_keys; /* the lines of that attribute */
} Draft;

static Status check(const Draft *draft, hid_t result, Error *error) {
    return hdf_check(result, "create", draft->place->name, error);
}

/* The dataset comes with its type and size. */
static Status add_dataset(const Draft *draft, const char *group, const char *name, unsigned axes,
                          Dataset *dataset, Error *error) {
    size_t shape[SCALES_MOST];
    dataset->dimensions = layout_shape(&draft->manifest->layout, axes, shape);
    for (int at = 0; at < dataset->dimensions; at++)
        dataset->shape[at] = shape[at];
    dataset->path = draft->place->name;
    dataset->memory_type = hdf_type(draft->arena, dataset->type, dataset->size);
    dataset->space =
        hdf_keep(draft->arena, H5Screate_simple(dataset->dimensions, dataset->shape, NULL));
    const hid_t parent = hdf_keep(draft->arena, H5Gopen2(draft->file, group, H5P_DEFAULT));
    dataset->id = H5Dcreate2(parent, name, dataset->memory_type, dataset->space, H5P_DEFAULT,
                             draft->creation, H5P_DEFAULT);
    return check(draft, hdf_keep(draft->arena, dataset->id), error);
}

static Status add_rows(Draft *draft, const char *group, const char *name, unsigned axes,
                       Dataset *dataset, Error *error) {
    TRY(add_dataset(draft, group, name, axes, dataset, error));
    draft->scaled[draft->scaled_count++] = (Scaled){dataset->id, axes};
    return STATUS_OK;
}

static Status add_column(Draft *draft, const char *name, Dataset *dataset, Error *error) {
    return add_rows(draft, "/trials", name, BY_TRIAL, dataset, error);
}

static Status add_group(const Draft *draft, const char *name, Error *error) {
    const hid_t group = H5Gcreate2(draft->file, name, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT);
    return check(draft, hdf_keep(draft->arena, group), error);
}

static Status add_scales(Draft *draft, Error *error) {
    static const char *const names[SCALES_MOST] = {"trial", "point", "resource"};
    const int count = draft->manifest->layout.resources > 0 ? SCALES_MOST : SCALES_MOST - 1;
    for (int at = 0; at < count; at++) {
        Dataset *scale = &draft->scales[at];
        scale->type = CELL_INT64;
        TRY(add_dataset(draft, "/", names[at], 1U << at, scale, error));
        TRY(check(draft, scale_declare(scale->id, names[at], draft->arena), error));
    }
    return STATUS_OK;
}

static Status add_keys(Draft *draft, Error *error) {
    static const CellType types[] = {
        [PLAN_INTEGER] = CELL_INT64, [PLAN_REAL] = CELL_REAL, [PLAN_TEXT] = CELL_TEXT};
    const Manifest *manifest = draft->manifest;
    Dataset *dataset = draft->keys;
    for (size_t key = 0; key < plan_column_count(manifest->plan); key++, dataset++) {
        const PlanColumn column = plan_column(manifest->plan, key);
        const size_t size = column.type == PLAN_TEXT ? column.width : sizeof(double);
        *dataset = (Dataset){.type = types[column.type], .size = size};
        TRY(add_column(draft, column.name, dataset, error));
    }
    for (DerivedId id = 0; id < DERIVED_COUNT; id++, dataset++) {
        const DerivedField *field = &derived_fields[id];
        *dataset = (Dataset){.type = field->type, .size = manifest->layout.derived_bytes[id]};
        if (dataset->size > 0)
            TRY(add_column(draft, field->name, dataset, error));
    }
    return STATUS_OK;
}

static Status add_results(Draft *draft, Error *error) {
    const Layout *layout = &draft->manifest->layout;
    for (FieldId id = 0; id < FIELD_COUNT; id++) {
        const Field *field = &record_fields[id];
        if (layout->has_field[id])
            TRY(add_column(draft, field->name, &(Dataset){.type = field->type}, error));
    }
    TRY(add_column(draft, "reason", &(Dataset){.type = CELL_TEXT, .size = REASON_BYTES}, error));
    for (TraceId id = 0; id < TRACE_MEASURES; id++) {
        const TraceField *field = &trace_fields[id];
        if (layout->has_trace[id])
            TRY(add_rows(draft, trace_group(id), field->name, field->axes,
                         &(Dataset){.type = field->type}, error));
    }
    for (size_t at = 0; at < layout->measures.count; at++)
        TRY(add_column(draft, layout->measures.of[at], &(Dataset){.type = CELL_REAL}, error));
    return STATUS_OK;
}

static Status add_datasets(Draft *draft, Error *error) {
    const size_t keys = plan_column_count(draft->manifest->plan) + DERIVED_COUNT;
    draft->keys = NEW(draft->arena, Dataset, keys);
    draft->scaled = NEW(draft->arena, Scaled, keys + FIELD_COUNT + 1 + TRACE_COUNT + MEASURES_MOST);
    TRY(ospo_arena_check(draft->arena, error));
    TRY(add_scales(draft, error));
    TRY(add_group(draft, "/trials", error));
    TRY(add_group(draft, "/traces", error));
    TRY(add_keys(draft, error));
    TRY(add_results(draft, error));
    const hid_t scales[] = {draft->scales[0].id, draft->scales[1].id, draft->scales[2].id};
    return check(draft, scales_attach(scales, draft->scaled, draft->scaled_count, draft->arena),
                 error);
}

static Status list_measures(const Draft *draft, Error *error) {
    const MeasureNames *names = &draft->manifest->layout.measures;
    if (names->count == 0)
        return STATUS_OK;
    Text list = {.arena = draft->arena};
    for (size_t at = 0; at < names->count; at++)
        ospo_text_format(&list, "%s%s", at ? "," : "", names->of[at]);
    TRY(ospo_arena_check(draft->arena, error));
    return check(draft, hdf_write_text(draft->file, MEASURES_ATTRIBUTE, ospo_text_string(&list)),
                 error);
}

static Status add_attributes(const Draft *draft, Error *error) {
    const Manifest *manifest = draft->manifest;
    Text keys = {.arena = draft->arena};
    for (size_t key = 0; key < plan_column_count(manifest->plan); key++)
        ospo_text_format(&keys, "%s%s", key ? "," : "", plan_column(manifest->plan, key).name);
    TRY(ospo_arena_check(draft->arena, error));
    const char *const texts[][2] = {
        {"format", FORMAT_NAME},           {"ospo_version", OSPO_VERSION},
        {"git_commit", OSPO_COMMIT},       {"key_columns", ospo_text_string(&keys)},
        {"inputs", manifest->input_lines}, {"config", manifest->config},
    };
    for (size_t at = 0; at < sizeof texts / sizeof *texts; at++)
        TRY(check(draft, hdf_write_text(draft->file, texts[at][0], texts[at][1]), error));
    TRY(check(draft, hdf_write_integer(draft->file, "format_version", FORMAT_VERSION), error));
    uint32_t checksum = checksum_of_text(manifest->config);
    return check(draft, hdf_write_integer(draft->file, "config_checksum", checksum), error);
}

static Status fill_scales(const Draft *draft, Error *error) {
    size_t capacity = SLICE_BYTES / sizeof(int64_t);
    int64_t *cells = NEW(draft->arena, int64_t, capacity);
    TRY(ospo_arena_check(draft->arena, error));
    for (int at = 0; at < SCALES_MOST; at++) {
        for (size_t first = 0; first < draft->scales[at].shape[0]; first += capacity) {
            size_t count = 0;
            for (; count < capacity && first + count < draft->scales[at].shape[0]; count++)
                cells[count] = (int64_t)(first + count);
            TRY(dataset_write(&draft->scales[at], first, count, cells, error));
        }
    }
    return STATUS_OK;
}

static const char *used_keys_of(const Draft *draft, size_t trial, Text *scratch) {
    ospo_text_clear(scratch);
    plan_list_used(draft->manifest->plan, trial, scratch);
    return ospo_text_string(scratch);
}

/* The derived columns follow the keys. */
static void put_cell(const Draft *draft, size_t trial, size_t column, Text *scratch, char *cell) {
    const Plan *plan = draft->manifest->plan;
    const size_t keys = plan_column_count(plan), size = draft->keys[column].size;
    if (column == keys + DERIVED_IGNORED) {
        ospo_text_clear(scratch);
        plan_list_ignored(plan, trial, scratch);
        strncpy(cell, ospo_text_string(scratch), size);
    } else if (column == keys + DERIVED_USED_KEYS) {
        const size_t line = labels_find(&draft->used_keys, used_keys_of(draft, trial, scratch));
        memcpy(cell, &(int32_t){(int32_t)line}, sizeof(int32_t));
    } else if (column == keys + DERIVED_TWIN) {
        memcpy(cell, &(int64_t){manifest_twin(draft->manifest, trial)}, sizeof(int64_t));
    } else if (draft->keys[column].type == CELL_TEXT) {
        strncpy(cell, plan_value(plan, trial, column).text, size);
    } else {
        const PlanValue value = plan_value(plan, trial, column);
        memcpy(cell, &value, sizeof(int64_t));
    }
}

/* Adds what it writes to the checksum. */
static Status fill_column(const Draft *draft, size_t column, uLong *sum, Error *error) {
    const Dataset *dataset = &draft->keys[column];
    const size_t size = dataset->size, trials = dataset->shape[0];
    const size_t run = column == COLUMN_SEED ? 1 : plan_seed_count(draft->manifest->plan);
    char *cells = NEW(draft->arena, char, SLICE_BYTES + size);
    Text scratch = {.arena = draft->arena};
    TRY(ospo_arena_check(draft->arena, error));
    for (size_t first = 0, count = 0; first < trials; first += count) {
        for (count = 0; count * size < SLICE_BYTES && first + count < trials; count++) {
            char *cell = cells + count * size;
            if (count > 0 && (first + count) % run != 0)
                memcpy(cell, cell - size, size);
            else
                put_cell(draft, first + count, column, &scratch, cell);
        }
        TRY(dataset_write(dataset, first, count, cells, error));
        *sum = crc32_z(*sum, (const Bytef *)cells, count * size);
    }
    return ospo_arena_check(draft->arena, error);
}

/* The attribute with a line for each distinct set of keys. It starts its column's checksum. */
static Status add_used_keys(Draft *draft, uLong *sum, Error *error) {
    const Plan *plan = draft->manifest->plan;
    Text scratch = {.arena = draft->arena}, lines = {.arena = draft->arena};
    for (size_t trial = 0; trial < plan_trial_count(plan); trial += plan_seed_count(plan))
        TRY(labels_add(&draft->used_keys, used_keys_of(draft, trial, &scratch), &(size_t){0},
                       error));
    for (size_t line = 0; line < draft->used_keys.count; line++)
        ospo_text_format(&lines, "%s\n", draft->used_keys.names[line]);
    TRY(ospo_arena_check(draft->arena, error));
    *sum = checksum_of_text(ospo_text_string(&lines));
    return check(draft, hdf_write_text(draft->file, "used_keys", ospo_text_string(&lines)), error);
}

static Status fill_keys(Draft *draft, Error *error) {
    const size_t keys = plan_column_count(draft->manifest->plan);
    uLong sum = 0;
    for (size_t key = 0; key < keys; key++)
        TRY(fill_column(draft, key, &sum, error));
    TRY(check(draft, hdf_write_integer(draft->file, "key_checksum", (int64_t)sum), error));
    for (DerivedId id = 0; id < DERIVED_COUNT; id++) {
        if (draft->keys[keys + id].size == 0)
            continue;
        sum = 0;
        if (id == DERIVED_USED_KEYS)
            TRY(add_used_keys(draft, &sum, error));
        TRY(fill_column(draft, keys + id, &sum, error));
        TRY(check(draft, hdf_write_integer(draft->file, derived_fields[id].checksum, (int64_t)sum),
                  error));
    }
    return STATUS_OK;
}

static Status reserve(const Draft *draft, Error *error) {
    hsize_t bytes = 0;
    TRY(check(draft, H5Fget_filesize(draft->file, &bytes), error));
    int descriptor = disk_open(draft->place->draft, O_RDWR, draft->arena);
    if (descriptor < 0)
        return FAIL(error, STATUS_FAILED, "cannot create %s: %s", draft->place->name,
                    strerror(errno));
    return disk_reserve(descriptor, draft->place->name, (double)bytes, error);
}

static Status lay_out(Draft *draft, const Runs *runs, Error *error) {
    hid_t access = hdf_serial_access(draft->arena);
    draft->file = H5Fcreate(draft->place->draft, H5F_ACC_EXCL, H5P_DEFAULT, access);
    TRY(check(draft, draft->file, error));
    draft->creation = hdf_fixed_creation(draft->arena);
    TRY(add_attributes(draft, error));
    TRY(list_measures(draft, error));
    TRY(runs_create(draft->file, draft->place->name, runs, draft->arena, error));
    TRY(add_datasets(draft, error));
    TRY(reserve(draft, error));
    TRY(fill_scales(draft, error));
    TRY(fill_keys(draft, error));
    return check(draft, H5Fflush(draft->file, H5F_SCOPE_LOCAL), error);
}

Status draft_create(const Place *place, const Manifest *manifest, const Runs *runs, Error *error) {
    const Layout *layout = &manifest->layout;
    TRY(place_check_room(place, layout_file_bytes(layout), error));
    Arena arena = {0};
    Draft draft = {
        .place = place, .manifest = manifest, .arena = &arena, .used_keys = {.arena = &arena}};
    Status status = lay_out(&draft, runs, error);
    ospo_arena_free(&arena);
    return hdf_close(draft.file, status, place->name, error);
}
