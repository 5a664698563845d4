/* ospo export. */
#include <stdio.h>
#include <string.h>

#include "base/number.h"
#include "cli/cli.h"
#include "store/keys.h"
#include "store/measures.h"

/* `ignored` stands before this field, and `consumed` last, so that no column ever changes place. */
enum { FIELD_AFTER_IGNORED = FIELD_REWARD };

/* `run` is left out, as it points into /runs, which an export lacks. */
static bool is_exported(const Layout *layout, FieldId field) {
    return field != FIELD_RUN && field != FIELD_EXTRA_CHECKSUM && layout->has_field[field];
}

static bool follows_ignored(const Layout *layout, FieldId field) {
    return field == (FieldId)FIELD_AFTER_IGNORED && layout->derived_bytes[DERIVED_IGNORED] > 0;
}

static size_t consumed_columns(const Layout *layout) {
    return layout->has_trace[TRACE_CONSUMED] ? layout->resources : 0;
}

/* In quotes where needed, and after an apostrophe where a spreadsheet would see a formula. */
static void print_csv_text(const char *text) {
    double number = 0;
    bool is_formula = *text && strchr("=+-@\t\r", *text) && !ospo_number_parse(text, &number);
    bool needs_quotes = strpbrk(text, ",;\"\n\r\t") != NULL;
    fputs(needs_quotes ? "\"" : "", stdout);
    fputs(is_formula ? "'" : "", stdout);
    for (; *text; text++) {
        if (*text == '"')
            putchar('"');
        putchar(*text);
    }
    fputs(needs_quotes ? "\"" : "", stdout);
}

static void print_header(const Results *results) {
    const Layout *layout = &results->layout;
    for (size_t key = 0; key < results->key_names.count; key++) {
        fputs(key ? "," : "", stdout);
        print_csv_text(results->key_names.names[key]);
    }
    for (FieldId field = 0; field < FIELD_COUNT; field++) {
        if (follows_ignored(layout, field))
            fputs(",ignored", stdout);
        if (is_exported(layout, field))
            printf(",%s", record_fields[field].name);
    }
    for (size_t k = 0; k < consumed_columns(layout); k++)
        printf(",consumed_%zu", k + 1);
    for (size_t at = 0; at < layout->measures.count; at++) {
        putchar(',');
        print_csv_text(layout->measures.of[at]);
    }
    putchar('\n');
}

static void print_cell(CellType type, size_t size, const char *cell, Text *scratch) {
    ospo_text_clear(scratch);
    cell_format(type, size, cell, scratch);
    if (type == CELL_TEXT)
        print_csv_text(ospo_text_string(scratch));
    else
        fputs(ospo_text_string(scratch), stdout);
}

static void print_key(const KeyReader *keys, size_t trial, size_t key, Text *scratch) {
    const Dataset *column = &keys->results->keys[key];
    fputs(key ? "," : "", stdout);
    print_cell(column->type, column->size, key_cell(keys, trial, key), scratch);
}

static void print_reals(const double *values, size_t count, Text *scratch) {
    for (size_t at = 0; at < count; at++) {
        putchar(',');
        print_cell(CELL_REAL, sizeof(double), (const char *)&values[at], scratch);
    }
}

static void print_row(const KeyReader *keys, size_t trial, const Record *record, Text *scratch) {
    const Layout *layout = &keys->results->layout;
    const size_t key_count = keys->results->key_names.count;
    for (size_t key = 0; key < key_count; key++)
        print_key(keys, trial, key, scratch);
    for (FieldId id = 0; id < FIELD_COUNT; id++) {
        const Field *field = &record_fields[id];
        if (follows_ignored(layout, id))
            print_key(keys, trial, key_count + DERIVED_IGNORED, scratch);
        if (is_exported(layout, id)) {
            putchar(',');
            print_cell(field->type, field->size, (const char *)record + field->offset, scratch);
        }
    }
}

static Status export_trials(const Arguments *arguments, Arena *arena, Error *error) {
    Results *results = NULL;
    TRY(results_open(arguments->operand, arena, &results, error));
    const size_t slice = layout_buffer_rows(&results->layout);
    const size_t resources = consumed_columns(&results->layout);
    Record *records = NEW(arena, Record, slice);
    double *consumed = NEW(arena, double, slice *resources + 1);
    const size_t width = results->layout.measures.count, cells = slice * width;
    double *measures = NEW(arena, double, cells + 1);
    KeyReader keys;
    TRY(key_reader_create(results, arena, &keys, error));
    Text scratch = {.arena = arena};
    size_t trials = results->layout.trials;
    size_t done = 0;
    size_t failed = 0;
    print_header(results);
    for (size_t first = 0; first < trials && !ferror(stdout); first += slice) {
        size_t count = trials - first < slice ? trials - first : slice;
        TRY(results_read_records(results, first, count, records, error));
        if (resources > 0)
            TRY(dataset_read(&results->traces[TRACE_CONSUMED], first, count, consumed, error));
        TRY(measures_read(results->measures, width, first, count, measures, error));
        for (size_t row = 0; row < count; row++) {
            failed += records[row].status == TRIAL_FAILED;
            if (records[row].status != TRIAL_DONE)
                continue;
            done++;
            TRY(key_reader_seek(&keys, first + row, error));
            print_row(&keys, first + row, &records[row], &scratch);
            print_reals(consumed + row * resources, resources, &scratch);
            print_reals(measures + row * width, width, &scratch);
            putchar('\n');
        }
    }
    if (done < trials && !ferror(stdout))
        cli_warn("exported %zu of %zu trials: %zu failed, and %zu are left to run", done, trials,
                 failed, trials - done - failed);
    return ospo_arena_check(arena, error);
}

const Command export_command = {
    .name = "export",
    .summary = "print the done trials as CSV",
    .description =
        "One row for each done trial, in plan order. Numbers read back exactly. Where a\n"
        "trial ignores a swept key, the column ignored names it.\n",
    .operand = "FILE.h5",
    .run = export_trials,
};
