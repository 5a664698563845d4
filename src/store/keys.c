#include "store/keys.h"

#include <ctype.h>
#include <inttypes.h>
#include <string.h>
#include <zlib.h>

#include "base/number.h"

enum { WINDOW_BYTES = 1 << 18 };

static size_t column_count(const Results *results) {
    return results->key_names.count + DERIVED_COUNT;
}

Status key_reader_create(const Results *results, Arena *arena, KeyReader *reader, Error *error) {
    const Layout *layout = &results->layout;
    const size_t row_bytes = layout->key_bytes + layout->derived_bytes[DERIVED_IGNORED];
    *reader = (KeyReader){.results = results,
                          .value = {.arena = arena},
                          .capacity = 1 + WINDOW_BYTES / row_bytes,
                          .cells = NEW(arena, char *, column_count(results))};
    TRY(ospo_arena_check(arena, error));
    for (size_t key = 0; key < column_count(results); key++)
        reader->cells[key] = NEW(arena, char, results->keys[key].size * reader->capacity);
    return ospo_arena_check(arena, error);
}

Status key_reader_seek(KeyReader *reader, size_t trial, Error *error) {
    if (trial >= reader->first && trial - reader->first < reader->count)
        return STATUS_OK;
    const Results *results = reader->results;
    reader->first = trial;
    reader->count = ospo_smaller(results->layout.trials - trial, reader->capacity);
    for (size_t key = 0; key < column_count(results); key++)
        if (results->keys[key].size > 0)
            TRY(dataset_read(&results->keys[key], trial, reader->count, reader->cells[key], error));
    return STATUS_OK;
}

const char *key_cell(const KeyReader *reader, size_t trial, size_t key) {
    return reader->cells[key] + (trial - reader->first) * reader->results->keys[key].size;
}

/* Bare where no shell would change it, and else in single quotes. */
static void add_shell_word(const char *text, Text *out) {
    const char *at = text;
    while (isalnum((unsigned char)*at) || (*at && strchr("_-+.,:/@%", *at)))
        at++;
    if (*at == '\0') {
        ospo_text_add(out, text);
        return;
    }
    ospo_text_add(out, "'");
    for (at = text; *at; at++)
        ospo_text_format(out, *at == '\'' ? "'\\%c'" : "%c", *at);
    ospo_text_add(out, "'");
}

Status key_reader_describe(KeyReader *reader, size_t trial, Text *out, Error *error) {
    TRY(key_reader_seek(reader, trial, error));
    const Results *results = reader->results;
    for (size_t key = 0; key < results->key_names.count; key++) {
        ospo_text_clear(&reader->value);
        cell_format(results->keys[key].type, results->keys[key].size, key_cell(reader, trial, key),
                    &reader->value);
        ospo_text_add(out, key ? " " : "");
        add_shell_word(results->key_names.names[key], out);
        ospo_text_add(out, "=");
        add_shell_word(ospo_text_string(&reader->value), out);
    }
    TRY(ospo_arena_check(reader->value.arena, error));
    return ospo_arena_check(out->arena, error);
}

static Status add_to_checksum(const KeyReader *reader, size_t key, uLong *sum, Error *error) {
    const Dataset *column = &reader->results->keys[key];
    for (size_t first = 0; first < column->shape[0]; first += reader->capacity) {
        const size_t count = ospo_smaller(column->shape[0] - first, reader->capacity);
        TRY(dataset_read(column, first, count, reader->cells[key], error));
        *sum = crc32_z(*sum, (const Bytef *)reader->cells[key], count * column->size);
    }
    return STATUS_OK;
}

Status keys_are_intact(const Results *results, bool *intact, Error *error) {
    SCOPED Arena arena = {0};
    KeyReader reader;
    TRY(key_reader_create(results, &arena, &reader, error));
    uLong sum = 0;
    for (size_t key = 0; key < results->key_names.count; key++)
        TRY(add_to_checksum(&reader, key, &sum, error));
    *intact = (int64_t)sum == hdf_read_integer(results->file, "key_checksum");
    for (DerivedId id = 0; id < DERIVED_COUNT; id++) {
        if (results->layout.derived_bytes[id] == 0)
            continue;
        const char *lines = hdf_read_text(results->file, derived_fields[id].name, &arena);
        sum = lines ? checksum_of_text(lines) : 0;
        TRY(add_to_checksum(&reader, results->key_names.count + id, &sum, error));
        *intact &= (int64_t)sum == hdf_read_integer(results->file, derived_fields[id].checksum);
    }
    return STATUS_OK;
}

void cell_format(CellType type, size_t size, const char *cell, Text *out) {
    if (type == CELL_TEXT) {
        ospo_text_add_bytes(out, cell, strnlen(cell, size));
        return;
    }
    union {
        int8_t int8;
        int32_t int32;
        uint32_t uint32;
        int64_t int64;
        double real;
    } value = {.int64 = 0};
    memcpy(&value, cell, size);
    const int64_t integers[] = {value.int8, value.int32, value.uint32, value.int64};
    if (type == CELL_REAL)
        ospo_text_add(out, ospo_number_shortest(value.real).text);
    else
        ospo_text_format(out, "%" PRId64, integers[type]);
}
