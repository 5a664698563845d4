#include "store/results.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/number.h"
#include "store/measures.h"

enum { SLICE_ROWS = 4096, HEAD_BYTES = 16384 };

Status results_close(Results *results, Error *error) {
    ospo_arena_free(&results->arena);
    hid_t file = results->file;
    results->file = H5I_INVALID_HID;
    if (file < 0)
        return STATUS_OK;
    return results->writer.name ? writer_close(&results->writer, error)
                                : hdf_close(file, STATUS_OK, results->name, error);
}

void results_abandon(Results *results) {
    results->file = H5I_INVALID_HID;
}

static void close_quietly(void *results) {
    results_close(results, &(Error){0});
}

static Status allocate(const char *name, Arena *arena, Results **results, Error *error) {
    *results = NEW(arena, Results, 1);
    TRY(ospo_arena_check(arena, error));
    **results = (Results){.name = name, .file = H5I_INVALID_HID};
    ospo_arena_defer(arena, close_quietly, *results);
    return ospo_arena_check(arena, error);
}

static Status open_dataset(Results *results, const char *group, const char *name, int dimensions,
                           Dataset *dataset, Error *error) {
    return dataset_open(results->file, results->name, group, name, dimensions, &results->arena,
                        dataset, error);
}

static Status expect(const Results *results, bool holds, const char *dataset, Error *error) {
    if (holds)
        return STATUS_OK;
    return FAIL(error, STATUS_BAD_INPUT, "%s is damaged: the shape or type of %s is wrong",
                results->name, dataset);
}

static Status open_column(Results *results, const char *name, Dataset *dataset, Error *error) {
    TRY(open_dataset(results, "/trials", name, 1, dataset, error));
    return expect(results, dataset->shape[0] == results->layout.trials, name, error);
}

static Status open_trace(Results *results, TraceId id, Error *error) {
    const TraceField *field = &trace_fields[id];
    Dataset *trace = &results->traces[id];
    size_t shape[3];
    const int dimensions = layout_shape(&results->layout, field->axes, shape);
    TRY(open_dataset(results, trace_group(id), field->name, dimensions, trace, error));
    bool fits = trace->type == field->type;
    for (int at = 0; at < dimensions; at++)
        fits &= trace->shape[at] == shape[at];
    return expect(results, fits, field->name, error);
}

static Status open_measures(Results *results, Error *error) {
    const MeasureNames *names = &results->layout.measures;
    results->measures = NEW(&results->arena, Dataset, names->count);
    TRY(ospo_arena_check(&results->arena, error));
    for (size_t at = 0; at < names->count; at++) {
        TRY(open_column(results, names->of[at], &results->measures[at], error));
        TRY(expect(results, results->measures[at].type == CELL_REAL, names->of[at], error));
    }
    return STATUS_OK;
}

static Status open_rows(Results *results, Error *error) {
    const Layout *layout = &results->layout;
    for (FieldId id = 0; id < FIELD_COUNT; id++) {
        const Field *field = &record_fields[id];
        if (!layout->has_field[id])
            continue;
        TRY(open_column(results, field->name, &results->fields[id], error));
        TRY(expect(results, results->fields[id].type == field->type, field->name, error));
    }
    TRY(open_column(results, "reason", &results->reason, error));
    TRY(expect(results, results->reason.size == REASON_BYTES, "reason", error));
    for (TraceId id = 0; id < TRACE_MEASURES; id++)
        if (layout->has_trace[id])
            TRY(open_trace(results, id, error));
    return open_measures(results, error);
}

static bool has_dataset(const Results *results, const char *group, const char *name) {
    char path[256];
    snprintf(path, sizeof path, "%s/%s", group, name);
    return H5Lexists(results->file, path, H5P_DEFAULT) > 0;
}

static Status read_layout(Results *results, Error *error) {
    Dataset dataset;
    TRY(open_dataset(results, "/traces", "round", 2, &dataset, error));
    Layout *layout = &results->layout;
    *layout = (Layout){.trials = dataset.shape[0], .points = dataset.shape[1]};
    if (has_dataset(results, "", "resource")) {
        TRY(open_dataset(results, "", "resource", 1, &dataset, error));
        layout->resources = dataset.shape[0];
    }
    for (FieldId id = 0; id < FIELD_COUNT; id++)
        layout->has_field[id] = record_fields[id].presence == IN_EVERY_FILE ||
                                has_dataset(results, "/trials", record_fields[id].name);
    for (TraceId id = 0; id < TRACE_MEASURES; id++)
        layout->has_trace[id] = trace_fields[id].presence == IN_EVERY_FILE ||
                                has_dataset(results, trace_group(id), trace_fields[id].name);
    const char *measures = hdf_read_text(results->file, MEASURES_ATTRIBUTE, &results->arena);
    TRY(expect(results, measures_parse(measures ? measures : "", &layout->measures),
               MEASURES_ATTRIBUTE, error));
    layout->has_trace[TRACE_MEASURES] = layout->measures.count > 0;
    hsize_t bytes = 0;
    H5Fget_filesize(results->file, &bytes);
    const double points = (double)layout->points;
    const double per_resource = layout->has_trace[TRACE_PRICES] ? points : 1;
    const double cells =
        (double)layout->trials * (points + per_resource * (double)layout->resources);
    return expect(results, layout->trials > 0 && points > 0 && cells < (double)bytes, "/traces",
                  error);
}

static Status open_keys(Results *results, const char *list, Error *error) {
    char *rest = ospo_arena_text(&results->arena, list);
    size_t count = 1;
    for (const char *at = list; *at; at++)
        count += *at == ',';
    const char **names = NEW(&results->arena, const char *, count);
    results->keys = NEW(&results->arena, Dataset, count + DERIVED_COUNT);
    TRY(ospo_arena_check(&results->arena, error));
    for (size_t key = 0; key < count; key++) {
        names[key] = strsep(&rest, ",");
        TRY(open_column(results, names[key], &results->keys[key], error));
        TRY(expect(results, results->keys[key].type >= CELL_INT64, names[key], error));
        results->layout.key_bytes += results->keys[key].size;
    }
    results->key_names = (Names){names, count};
    for (DerivedId id = 0; id < DERIVED_COUNT; id++) {
        const DerivedField *field = &derived_fields[id];
        Dataset *column = &results->keys[count + id];
        if (!has_dataset(results, "/trials", field->name))
            continue;
        TRY(open_column(results, field->name, column, error));
        TRY(expect(results, column->type == field->type, field->name, error));
        results->layout.derived_bytes[id] = column->size;
    }
    return STATUS_OK;
}

static bool is_ours(hid_t file, Arena *arena) {
    const char *format = hdf_read_text(file, "format", arena);
    return format && strcmp(format, FORMAT_NAME) == 0;
}

static Status read_header(Results *results, Error *error) {
    if (!is_ours(results->file, &results->arena))
        return FAIL(error, STATUS_BAD_INPUT, "%s is an HDF5 file, but not an ospo results file",
                    results->name);
    int64_t version = hdf_read_integer(results->file, "format_version");
    if (version != FORMAT_VERSION)
        return FAIL(error, STATUS_BAD_INPUT,
                    "%s has format version %" PRId64 ", and ospo %s reads version %d: use a newer "
                    "ospo",
                    results->name, version, OSPO_VERSION, FORMAT_VERSION);
    results->config = hdf_read_text(results->file, "config", &results->arena);
    results->inputs = hdf_read_text(results->file, "inputs", &results->arena);
    const char *keys = hdf_read_text(results->file, "key_columns", &results->arena);
    if (!results->config || !results->inputs || !keys)
        return FAIL(error, STATUS_BAD_INPUT, "%s is damaged: an attribute of / is missing",
                    results->name);
    if (hdf_read_integer(results->file, "config_checksum") != checksum_of_text(results->config))
        return FAIL(error, STATUS_BAD_INPUT,
                    "%s is damaged: its config does not match its checksum", results->name);
    const int64_t filling = hdf_read_integer(results->file, FILLING_ATTRIBUTE);
    results->filling = filling > 0 ? (Filling)filling : FILLING_NONE;
    TRY(read_layout(results, error));
    return open_keys(results, keys, error);
}

typedef enum { HEAD_OTHER, HEAD_HDF5, HEAD_OURS } Head;

/* The format attribute is the first thing written, so it survives a truncation. */
static Head read_head(const char *path) {
    static const char signature[] = "\211HDF\r\n\032\n";
    char head[HEAD_BYTES];
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    ssize_t size = descriptor < 0 ? -1 : read(descriptor, head, sizeof head);
    if (descriptor >= 0)
        close(descriptor);
    if (size < (ssize_t)sizeof signature || memcmp(head, signature, sizeof signature - 1) != 0)
        return HEAD_OTHER;
    return memmem(head, (size_t)size, FORMAT_NAME, strlen(FORMAT_NAME)) ? HEAD_OURS : HEAD_HDF5;
}

bool results_recognise(const char *path) {
    SCOPED Arena arena = {0};
    hid_t file = hdf_keep(&arena, H5Fopen(path, H5F_ACC_RDONLY, hdf_serial_access(&arena)));
    return file >= 0 ? is_ours(file, &arena) : read_head(path) == HEAD_OURS;
}

Status results_open(const char *path, Arena *arena, Results **results, Error *error) {
    struct stat about;
    if (stat(path, &about) != 0 || access(path, R_OK) != 0)
        return FAIL(error, STATUS_BAD_INPUT, "cannot read %s: %s", path, strerror(errno));
    if (!S_ISREG(about.st_mode) || about.st_size == 0)
        return FAIL(error, STATUS_BAD_INPUT, "%s is %s, not an ospo results file", path,
                    S_ISDIR(about.st_mode) ? "a folder" : "empty");
    TRY(allocate(path, arena, results, error));
    Results *self = *results;
    self->file = H5Fopen(path, H5F_ACC_RDONLY, hdf_serial_access(&self->arena));
    if (hdf_check(self->file, "open", path, error) != STATUS_OK) {
        if (read_head(path) == HEAD_OTHER)
            return FAIL(error, STATUS_BAD_INPUT,
                        "%s is not an ospo results file, nor any HDF5 file", path);
        ospo_error_prefix(error, "%s is truncated or damaged; ", path);
        return error->status = STATUS_BAD_INPUT;
    }
    TRY(read_header(self, error));
    return open_rows(self, error);
}

Status results_open_writer(const char *path, const char *name, const Layout *layout,
                           MPI_Comm writers, Arena *arena, Results **results, Error *error) {
    TRY(allocate(name, arena, results, error));
    Results *self = *results;
    self->layout = *layout;
    TRY(writer_open(path, name, writers, &self->writer, error));
    self->file = self->writer.file;
    return open_rows(self, error);
}

/* Cases with a constant size, so that a cell is one move. */
static void copy_cells(char *to, size_t to_stride, const char *from, size_t from_stride,
                       size_t size, size_t count) {
    for (size_t i = 0; i < count; i++, to += to_stride, from += from_stride) {
        if (size == sizeof(int64_t))
            memcpy(to, from, sizeof(int64_t));
        else if (size == sizeof(int32_t))
            memcpy(to, from, sizeof(int32_t));
        else
            *to = *from;
    }
}

Status results_read_records(const Results *results, size_t first, size_t count, Record *records,
                            Error *error) {
    double cells[SLICE_ROWS];
    for (size_t at = 0; at < count; at += SLICE_ROWS) {
        size_t rows = ospo_smaller(count - at, SLICE_ROWS);
        for (FieldId id = 0; id < FIELD_COUNT; id++) {
            const Field *field = &record_fields[id];
            bool present = results->layout.has_field[id];
            cells[0] = field->type == CELL_REAL ? NAN : 0;
            if (present)
                TRY(dataset_read(&results->fields[id], first + at, rows, cells, error));
            copy_cells((char *)(records + at) + field->offset, sizeof *records, (char *)cells,
                       present ? field->size : 0, field->size, rows);
        }
    }
    return STATUS_OK;
}

Status results_write_records(const Results *results, size_t first, size_t count,
                             const Record *records, Error *error) {
    double cells[SLICE_ROWS];
    for (size_t at = 0; at < count; at += SLICE_ROWS) {
        size_t rows = ospo_smaller(count - at, SLICE_ROWS);
        for (int id = FIELD_COUNT - 1; id >= FIELD_STATUS; id--) {
            const Field *field = &record_fields[id];
            if (!results->layout.has_field[id])
                continue;
            copy_cells((char *)cells, field->size, (const char *)(records + at) + field->offset,
                       sizeof *records, field->size, rows);
            TRY(dataset_write(&results->fields[id], first + at, rows, cells, error));
        }
    }
    return STATUS_OK;
}

Status results_read_traces(const Results *results, size_t first, size_t count,
                           const TraceRows *rows, Error *error) {
    for (TraceId id = 0; id < TRACE_MEASURES; id++)
        if (rows->row_bytes[id])
            TRY(dataset_read(&results->traces[id], first, count, rows->bytes[id], error));
    return measures_read(results->measures, results->layout.measures.count, first, count,
                         (double *)trace_row(rows, TRACE_MEASURES, 0), error);
}

Status results_write_traces(const Results *results, size_t first, size_t count,
                            const TraceRows *rows, size_t row, Error *error) {
    for (TraceId id = 0; id < TRACE_MEASURES; id++)
        if (rows->row_bytes[id])
            TRY(dataset_write(&results->traces[id], first, count, trace_row(rows, id, row), error));
    return measures_write(results->measures, results->layout.measures.count, first, count,
                          (const double *)trace_row(rows, TRACE_MEASURES, row), error);
}

Reason reason_from(const char *text) {
    size_t size = strnlen(text, REASON_BYTES - 1);
    while (size > 0 && ((unsigned char)text[size] & 0xc0) == 0x80)
        size--;
    Reason reason = {{0}};
    memcpy(reason.text, text, size);
    return reason;
}

Status results_read_reason(const Results *results, size_t trial, Reason *reason, Error *error) {
    TRY(dataset_read(&results->reason, trial, 1, reason->text, error));
    reason->text[REASON_BYTES - 1] = '\0';
    return STATUS_OK;
}

Status results_write_reason(const Results *results, size_t trial, const Reason *reason,
                            Error *error) {
    return dataset_write(&results->reason, trial, 1, reason->text, error);
}

Status results_clear_trial(const Results *results, size_t trial, Error *error) {
    TRY(dataset_write(&results->fields[FIELD_STATUS], trial, 1, &(int8_t){TRIAL_LEFT}, error));
    return results_write_reason(results, trial, &(Reason){{0}}, error);
}

Status results_sync(const Results *results, Error *error) {
    return disk_sync(results->writer.descriptor, results->name, error);
}
