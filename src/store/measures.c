#include "store/measures.h"

#include <math.h>

#include "base/option.h"

/* Those that the tables lack: of the keys, the store, an export and the analysis. */
#define OTHER_COLUMNS "method case reason file trial repeat total_regret fluid_regret"

static bool is_taken(const char *name) {
    bool taken = ospo_list_has(OTHER_COLUMNS, name);
    for (FieldId id = 0; id < FIELD_COUNT; id++)
        taken |= strcmp(record_fields[id].name, name) == 0;
    for (TraceId id = 0; id < TRACE_MEASURES; id++)
        taken |= strcmp(trace_fields[id].name, name) == 0;
    for (DerivedId id = 0; id < DERIVED_COUNT; id++)
        taken |= strcmp(derived_fields[id].name, name) == 0;
    for (OptionWalk walk = {.group = trial_option_groups}; ospo_options_next(&walk);)
        taken |= strcmp(walk.field.option->key, name) == 0;
    const size_t stem = strlen("consumed_");
    return taken || (strncmp(name, "consumed_", stem) == 0 &&
                     !name[stem + strspn(name + stem, "0123456789")]);
}

Status measures_check_names(const MeasureNames *names, Error *error) {
    for (size_t at = 0; at < names->count; at++)
        if (is_taken(names->of[at]))
            return REFUSE(error, "report.measures",
                          "'%s' is the name of one of ospo's own results; call the measure "
                          "something else, such as my_%s",
                          names->of[at], names->of[at]);
    return STATUS_OK;
}

Status measures_to_row(const Measures *measures, const MeasureNames *columns, double *row,
                       Error *error) {
    for (size_t at = 0; at < columns->count; at++)
        row[at] = NAN;
    for (size_t at = 0; at < measures->names.count; at++) {
        const size_t column = measure_find(columns, measures->names.of[at]);
        if (column == columns->count)
            return FAIL(error, STATUS_FAILED,
                        "report.measures returned '%s', which is no column; return the same names "
                        "for all trials with the same numbers of items and resources",
                        measures->names.of[at]);
        row[column] = measures->values[at];
    }
    return STATUS_OK;
}

Status measures_read(const Dataset *datasets, size_t width, size_t first, size_t count,
                     double *rows, Error *error) {
    double cells[LAYOUT_BUFFER_ROWS_MOST];
    for (size_t column = 0; column < width; column++) {
        TRY(dataset_read(&datasets[column], first, count, cells, error));
        for (size_t row = 0; row < count; row++)
            rows[row * width + column] = cells[row];
    }
    return STATUS_OK;
}

Status measures_write(const Dataset *datasets, size_t width, size_t first, size_t count,
                      const double *rows, Error *error) {
    double cells[LAYOUT_BUFFER_ROWS_MOST];
    for (size_t column = 0; column < width; column++) {
        for (size_t row = 0; row < count; row++)
            cells[row] = rows[row * width + column];
        TRY(dataset_write(&datasets[column], first, count, cells, error));
    }
    return STATUS_OK;
}
