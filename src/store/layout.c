#include "store/layout.h"

#include <math.h>
#include <string.h>
#include <zlib.h>

#define AT(member) offsetof(Record, member), sizeof(((Record *)NULL)->member)
#define RESULT(name) #name, CELL_REAL, AT(summary.name)

const Field record_fields[FIELD_COUNT] = {
    {"status", CELL_INT8, AT(status), CHECKSUM_NONE, IN_EVERY_FILE},
    {RESULT(objective), CHECKSUM_MAIN, IN_EVERY_FILE},
    {RESULT(hindsight_objective), CHECKSUM_MAIN, IN_EVERY_FILE},
    {RESULT(relative_regret), CHECKSUM_MAIN, IN_EVERY_FILE},
    {RESULT(infeasibility), CHECKSUM_MAIN, IN_EVERY_FILE},
    {"rounds_played", CELL_INT64, AT(summary.rounds_played), CHECKSUM_MAIN, IN_EVERY_FILE},
    {RESULT(offline_bound), CHECKSUM_MAIN, WITH_OFFLINE_BOUND},
    {RESULT(offline_gap), CHECKSUM_MAIN, WITH_OFFLINE_BOUND},
    {RESULT(fluid_bound), CHECKSUM_MAIN, WITH_FLUID_BOUND},
    {RESULT(fluid_gap), CHECKSUM_MAIN, WITH_FLUID_BOUND},
    {RESULT(holdout_loss), CHECKSUM_MAIN, WITH_HOLDOUT},
    {"seconds", CELL_REAL, AT(seconds), CHECKSUM_NONE, IN_EVERY_FILE},
    {"rank", CELL_INT32, AT(rank), CHECKSUM_NONE, IN_EVERY_FILE},
    {"checksum", CELL_UINT32, AT(checksums[CHECKSUM_MAIN]), CHECKSUM_NONE, IN_EVERY_FILE},
    {"run", CELL_INT32, AT(run), CHECKSUM_NONE, IN_EVERY_FILE},
    {RESULT(offline_slack), CHECKSUM_NONE, WITH_OFFLINE_BOUND},
    {RESULT(reward), CHECKSUM_EXTRA, IN_NEW_FILES},
    {"policy_seconds", CELL_REAL, AT(policy_seconds), CHECKSUM_NONE, IN_NEW_FILES},
    {"extra_checksum", CELL_UINT32, AT(checksums[CHECKSUM_EXTRA]), CHECKSUM_NONE, IN_NEW_FILES},
};

#define TRACE(name, type, axes) #name, offsetof(Traces, name), type, BY_TRIAL | (axes)

const TraceField trace_fields[TRACE_COUNT] = {
    {TRACE(round, CELL_INT64, BY_POINT), CHECKSUM_MAIN, IN_EVERY_FILE},
    {TRACE(regret, CELL_REAL, BY_POINT), CHECKSUM_MAIN, IN_EVERY_FILE},
    {TRACE(relative_regret, CELL_REAL, BY_POINT), CHECKSUM_MAIN, IN_EVERY_FILE},
    {TRACE(infeasibility, CELL_REAL, BY_POINT), CHECKSUM_MAIN, IN_EVERY_FILE},
    {TRACE(prices, CELL_REAL, BY_POINT | BY_RESOURCE), CHECKSUM_MAIN, WITH_PRICES},
    {TRACE(consumed, CELL_REAL, BY_RESOURCE), CHECKSUM_EXTRA, WITH_RESOURCES},
    {TRACE(objective, CELL_REAL, BY_POINT), CHECKSUM_EXTRA, IN_NEW_FILES},
    {"measures", 0, CELL_REAL, BY_TRIAL, CHECKSUM_EXTRA, WITH_MEASURES},
};

const DerivedField derived_fields[DERIVED_COUNT] = {
    {"ignored", CELL_TEXT, "ignored_checksum"},
    {"used_keys", CELL_INT32, "used_keys_checksum"},
    {"twin", CELL_INT64, "twin_checksum"},
};

enum { BUFFER_BYTES = 4 << 20, METADATA_BYTES = 126000 };

int layout_shape(const Layout *layout, unsigned axes, size_t shape[3]) {
    const size_t sizes[] = {layout->trials, layout->points, layout->resources};
    int dimensions = 0;
    for (int axis = 0; axis < 3; axis++)
        if (axes & 1U << axis)
            shape[dimensions++] = sizes[axis];
    return dimensions;
}

size_t layout_trace_bytes(const Layout *layout, TraceId trace) {
    if (trace == TRACE_MEASURES)
        return layout->measures.count * sizeof(double);
    const unsigned axes = trace_fields[trace].axes;
    const size_t points = axes & BY_POINT ? layout->points : 1;
    const size_t resources = axes & BY_RESOURCE ? layout->resources : 1;
    return layout->has_trace[trace] ? points * resources * sizeof(double) : 0;
}

bool layout_has_same_reports(const Layout *one, const Layout *other) {
    return one->trials == other->trials && one->points == other->points &&
           memcmp(&one->measures, &other->measures, sizeof one->measures) == 0 &&
           one->has_field[FIELD_OFFLINE_BOUND] == other->has_field[FIELD_OFFLINE_BOUND] &&
           one->has_field[FIELD_FLUID_BOUND] == other->has_field[FIELD_FLUID_BOUND] &&
           one->has_field[FIELD_HOLDOUT_LOSS] == other->has_field[FIELD_HOLDOUT_LOSS] &&
           one->has_trace[TRACE_PRICES] == other->has_trace[TRACE_PRICES] &&
           (!one->has_trace[TRACE_PRICES] || one->resources == other->resources);
}

bool layout_has_same_datasets(const Layout *one, const Layout *other) {
    return one->resources == other->resources &&
           memcmp(one->derived_bytes, other->derived_bytes, sizeof one->derived_bytes) == 0 &&
           memcmp(one->has_field, other->has_field, sizeof one->has_field) == 0 &&
           memcmp(one->has_trace, other->has_trace, sizeof one->has_trace) == 0;
}

static size_t covered_bytes(const Layout *layout, ChecksumId checksum) {
    size_t bytes = 0;
    for (TraceId trace = 0; trace < TRACE_COUNT; trace++)
        if (trace_fields[trace].checksum == checksum)
            bytes += layout_trace_bytes(layout, trace);
    return bytes;
}

static size_t row_bytes(const Layout *layout) {
    return covered_bytes(layout, CHECKSUM_MAIN) + covered_bytes(layout, CHECKSUM_EXTRA);
}

size_t layout_buffer_rows(const Layout *layout) {
    size_t rows = BUFFER_BYTES / row_bytes(layout);
    if (rows > LAYOUT_BUFFER_ROWS_MOST)
        return LAYOUT_BUFFER_ROWS_MOST;
    return rows ? rows : 1;
}

double layout_file_bytes(const Layout *layout) {
    size_t scale = sizeof(int64_t);
    size_t per_trial = scale + layout->key_bytes + REASON_BYTES + row_bytes(layout);
    for (DerivedId id = 0; id < DERIVED_COUNT; id++)
        per_trial += layout->derived_bytes[id];
    for (FieldId id = 0; id < FIELD_COUNT; id++)
        per_trial += layout->has_field[id] ? record_fields[id].size : 0;
    return METADATA_BYTES + (double)((layout->points + layout->resources) * scale) +
           (double)layout->trials * (double)per_trial;
}

Status trace_rows_create(const Layout *layout, size_t capacity, Arena *arena, TraceRows *rows,
                         Error *error) {
    *rows = (TraceRows){.capacity = capacity};
    for (TraceId trace = 0; trace < TRACE_COUNT; trace++) {
        rows->row_bytes[trace] = layout_trace_bytes(layout, trace);
        rows->bytes[trace] = NEW(arena, char, capacity * rows->row_bytes[trace] + 1);
    }
    return ospo_arena_check(arena, error);
}

Traces trace_rows_view(const Layout *layout, const TraceRows *rows, size_t row, size_t points) {
    Traces traces = {.points = points, .resources = layout->resources};
    for (TraceId trace = 0; trace < TRACE_MEASURES; trace++) {
        const void *array = layout->has_trace[trace] ? trace_row(rows, trace, row) : NULL;
        memcpy((char *)&traces + trace_fields[trace].offset, (const void *)&array, sizeof array);
    }
    return traces;
}

void trace_rows_pad(const Layout *layout, const TraceRows *rows, size_t row, size_t points) {
    for (TraceId trace = 0; trace < TRACE_COUNT; trace++) {
        if (!(trace_fields[trace].axes & BY_POINT))
            continue;
        char *bytes = trace_row(rows, trace, row);
        size_t size = rows->row_bytes[trace] / layout->points;
        for (size_t point = points; point < layout->points; point++)
            memcpy(bytes + point * size, bytes + (points - 1) * size, size);
    }
}

static uLong checksum_of_fields(const Layout *layout, const Record *record, ChecksumId checksum) {
    Bytef bytes[sizeof(Record)];
    size_t size = 0;
    for (FieldId id = 0; id < FIELD_COUNT; id++) {
        const Field *field = &record_fields[id];
        if (layout->has_field[id] && field->checksum == checksum) {
            memcpy(bytes + size, (const char *)record + field->offset, field->size);
            size += field->size;
        }
    }
    return crc32_z(0, bytes, size);
}

void record_seal(const Layout *layout, Record *record, const TraceRows *rows, size_t row) {
    for (ChecksumId id = 0; id < CHECKSUM_COUNT; id++)
        record->checksums[id] = (uint32_t)checksum_of_fields(layout, record, id);
    for (TraceId trace = 0; trace < TRACE_COUNT; trace++) {
        uint32_t *sum = &record->checksums[trace_fields[trace].checksum];
        *sum = (uint32_t)crc32_z(*sum, (const Bytef *)trace_row(rows, trace, row),
                                 rows->row_bytes[trace]);
    }
}

/* A CRC is linear, so the change in that of the fields carries through the traces that follow. */
void record_amend(const Layout *layout, Record *record, const Summary *summary) {
    const Record before = *record;
    record->summary = *summary;
    for (ChecksumId id = 0; id < CHECKSUM_COUNT; id++) {
        const uLong change =
            checksum_of_fields(layout, &before, id) ^ checksum_of_fields(layout, record, id);
        record->checksums[id] ^=
            (uint32_t)crc32_combine(change, 0, (z_off_t)covered_bytes(layout, id));
    }
}

void record_fail(Record *record, const char *reason) {
    *record = (Record){.status = TRIAL_FAILED, .checksums = {checksum_of_text(reason)}};
    for (const Field *field = record_fields; field < record_fields + FIELD_COUNT; field++)
        if (field->type == CELL_REAL)
            memcpy((char *)record + field->offset, &(double){NAN}, sizeof(double));
}

bool records_agree(const Record *one, const Record *other) {
    const bool is_older = isnan(one->summary.reward) || isnan(other->summary.reward);
    return one->checksums[CHECKSUM_MAIN] == other->checksums[CHECKSUM_MAIN] &&
           (is_older || one->checksums[CHECKSUM_EXTRA] == other->checksums[CHECKSUM_EXTRA]);
}

uint32_t checksum_of_text(const char *text) {
    return (uint32_t)crc32_z(0, (const Bytef *)text, strlen(text));
}
