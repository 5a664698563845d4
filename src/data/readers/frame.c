#include "data/readers/frame.h"

#include <math.h>
#include <stdio.h>
#include <sys/stat.h>

#include "base/number.h"
#include "data/log.h"
#include "data/readers/hdf5_array.h"

#define NAMES "ospo_frame"

struct FrameColumn {
    hid_t file;
    double *numbers, *codes; /* [rows]; or NULL */
    const char **labels;
    NumberText latest; /* where there are no labels */
};

bool frame_is_at(const char *path) {
    struct stat about;
    if (stat(path, &about) != 0 || !S_ISREG(about.st_mode))
        return false;
    bool found = false;
    H5E_BEGIN_TRY {
        const hid_t file =
            H5Fis_hdf5(path) > 0 ? H5Fopen(path, H5F_ACC_RDONLY, H5P_DEFAULT) : H5I_INVALID_HID;
        found = file >= 0 && H5Lexists(file, NAMES, H5P_DEFAULT) > 0;
        if (file >= 0)
            H5Fclose(file);
    }
    H5E_END_TRY;
    return found;
}

static Status damaged(Error *error) {
    return FAIL(error, STATUS_BAD_INPUT, "the saved DataFrame is damaged");
}

static Status find_part(hid_t file, const char *group, size_t column, Arena *arena,
                        Hdf5Array *array, Error *error) {
    Text name = {.arena = arena};
    ospo_text_format(&name, "%s/%zu", group, column);
    TRY(ospo_arena_check(arena, error));
    return hdf5_array_find(file, ospo_text_string(&name), false, array, error);
}

static Status read_kinds(hid_t file, Frame *frame, Error *error) {
    Hdf5Array array;
    double *values = NULL;
    TRY(hdf5_array_find(file, "kinds", false, &array, error));
    TRY(hdf5_array_numbers(&array, "NaN", frame->arena, &values, error));
    if (array.count != frame->names.count || array.count > LOG_MAX_COLUMNS)
        return damaged(error);
    uint8_t *kinds = NEW(frame->arena, uint8_t, array.count);
    frame->kinds = kinds;
    frame->columns = NEW(frame->arena, FrameColumn, array.count);
    TRY(ospo_arena_check(frame->arena, error));
    for (size_t at = 0; at < array.count; at++) {
        kinds[at] = values[at] >= 0 && values[at] <= UINT8_MAX ? (uint8_t)values[at] : 0;
        if (!(kinds[at] & (FRAME_NUMBERS | FRAME_LABELS)))
            return damaged(error);
        frame->columns[at].file = file;
    }
    return STATUS_OK;
}

static Status read_layout(const char *path, Frame *frame, Error *error) {
    hid_t file = H5I_INVALID_HID;
    Hdf5Array array;
    const char **names = NULL;
    TRY(hdf5_open(path, frame->arena, &file, &(Names){0}, error));
    TRY(hdf5_array_find(file, NAMES, false, &array, error));
    TRY(hdf5_array_labels(&array, true, frame->arena, &names, error));
    frame->names = (Names){names, array.count};
    TRY(read_kinds(file, frame, error));
    TRY(find_part(file, frame->kinds[0] & FRAME_NUMBERS ? "numbers" : "codes", 0, frame->arena,
                  &array, error));
    frame->rows = array.count;
    return STATUS_OK;
}

Status frame_open(const char *path, Arena *arena, Frame **frame, Error *error) {
    *frame = NEW(arena, Frame, 1);
    TRY(ospo_arena_check(arena, error));
    (*frame)->arena = arena;
    Status status = STATUS_OK;
    H5E_BEGIN_TRY {
        status = read_layout(path, *frame, error);
    }
    H5E_END_TRY;
    return status;
}

static Status read_rows(const Frame *frame, const char *group, size_t column, double **values,
                        Error *error) {
    Hdf5Array array;
    TRY(find_part(frame->columns[column].file, group, column, frame->arena, &array, error));
    if (array.count != frame->rows)
        return damaged(error);
    return hdf5_array_values(&array, frame->arena, values, error);
}

static Status read_column(const Frame *frame, size_t column, Error *error) {
    FrameColumn *own = &frame->columns[column];
    if (frame->kinds[column] & FRAME_NUMBERS)
        TRY(read_rows(frame, "numbers", column, &own->numbers, error));
    if (!(frame->kinds[column] & FRAME_LABELS))
        return STATUS_OK;
    Hdf5Array labels;
    TRY(read_rows(frame, "codes", column, &own->codes, error));
    TRY(find_part(own->file, "labels", column, frame->arena, &labels, error));
    for (size_t row = 0; row < frame->rows; row++)
        if (!(own->codes[row] >= 0 && own->codes[row] < (double)labels.count))
            return damaged(error);
    return hdf5_array_labels(&labels, true, frame->arena, &own->labels, error);
}

Status frame_load(Frame *frame, size_t column, Error *error) {
    if (frame->columns[column].numbers || frame->columns[column].labels)
        return STATUS_OK;
    Status status = STATUS_OK;
    H5E_BEGIN_TRY {
        status = read_column(frame, column, error);
    }
    H5E_END_TRY;
    return status;
}

double frame_number(const Frame *frame, size_t column, size_t row) {
    const double *numbers = frame->columns[column].numbers;
    return numbers ? numbers[row] : NAN;
}

/* A float is spelt as in Python, since a log's hash covers its items' names. */
const char *frame_text(const Frame *frame, size_t column, size_t row) {
    FrameColumn *own = &frame->columns[column];
    if (own->labels)
        return own->labels[(size_t)own->codes[row]];
    const double number = own->numbers[row];
    if (isnan(number))
        return "";
    if (number == floor(number) && fabs(number) < 1e16)
        snprintf(own->latest.text, sizeof own->latest.text, "%.1f", number + 0.0);
    else
        own->latest = ospo_number_format(number);
    return own->latest.text;
}
