/* HDF5 files as a log. The datasets of each are read as the columns of a table, whose rows are
 * - rounds, along the first axis;
 * - items of rounds, along the first axis, where data.round and data.item are named;
 * - items of rounds, along the first two axes, where a feature is [rounds, items, features]. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "data/readers/columns.h"
#include "data/readers/csv_number.h"
#include "data/readers/dates.h"
#include "data/readers/hdf5_array.h"
#include "data/readers/log_builder.h"

/* How one dataset enters the records. Table row n takes `width` values from value
 * (n / repeat) * width on, and the j-th of them is entry offset + j / blocks + (j % blocks) * d. */
typedef struct {
    Hdf5Array array;
    size_t repeat, width, offset, blocks;
    const char *gap; /* as for hdf5_array_numbers */
} Part;

/* One file. */
typedef struct {
    Arena *scratch;
    hid_t file;
    Columns columns;
    bool as_stored;   /* MATLAB's arrays were transposed to suit a reader in C */
    Hdf5Array reward; /* the first of data.reward or data.decision, which the others must fit */
    bool stacked;     /* the first two axes are rounds and items */
    size_t rows;
    Part *parts; /* the features first */
    size_t part_count;
    size_t width;  /* of a record, so far */
    size_t limits; /* resources that have one, so far */
    LogHeader header;
} FileReader;

typedef struct {
    const LogRequest *request;
    Arena *scratch;
    const char *blame; /* for a failure */
    FileReader first;
    Vocabulary selected; /* of the first file, for the others to match */
    Dates *dates;        /* [the first file's datasets of features]: for those of text */
    size_t filled;       /* rows */
    LogBuilder builder;
} LogReader;

static Status find(const FileReader *reader, size_t column, Hdf5Array *array, Error *error) {
    return hdf5_array_find(reader->file, reader->columns.header.names[column], reader->as_stored,
                           array, error);
}

/* The length of the datasets' first axes, or 0 if they differ. */
static Status first_axis(const FileReader *reader, Selection used, size_t *length, Error *error) {
    for (size_t at = 0; at < used.count; at++) {
        Hdf5Array array;
        TRY(find(reader, used.at[at], &array, error));
        *length = at == 0 || *length == array.dims[0] ? array.dims[0] : 0;
    }
    return STATUS_OK;
}

/* A MATLAB file has its rounds down the rows, unless its arrays fit only the other way round, or
 * give more rounds that way. warnings may be NULL. */
static Status orient(FileReader *reader, const char *path, Text *warnings, Error *error) {
    const Selection used = columns_used(&reader->columns, reader->scratch);
    TRY(ospo_arena_check(reader->scratch, error));
    size_t down = 0, across = 0;
    TRY(first_axis(reader, used, &down, error));
    reader->as_stored = true;
    TRY(first_axis(reader, used, &across, error));
    reader->as_stored = across > down;
    if (warnings && reader->as_stored && down > 0)
        ospo_note(warnings,
                  "%s: the arrays have %zu rows and %zu columns in MATLAB, and the columns are "
                  "taken for the rounds; if the rows are, save the features as vectors",
                  path, down, across);
    return STATUS_OK;
}

static Status refuse_shape(const FileReader *reader, const Hdf5Array *array, const char *rule,
                           Error *error) {
    if (strcmp(array->name, reader->reward.name) == 0)
        return FAIL(error, STATUS_BAD_INPUT, "'%s' is %s; %s", array->name,
                    hdf5_array_shape(array).text, rule);
    return FAIL(error, STATUS_BAD_INPUT, "'%s' is %s and '%s' is %s; %s", array->name,
                hdf5_array_shape(array).text, reader->reward.name,
                hdf5_array_shape(&reader->reward).text, rule);
}

static Status choose_form(FileReader *reader, Error *error) {
    const Columns *columns = &reader->columns;
    TRY(find(reader, columns->blocks[columns_item_block(columns)].at[0], &reader->reward, error));
    for (size_t at = 0; at < columns->features.count; at++) {
        Hdf5Array array;
        TRY(find(reader, columns->features.at[at], &array, error));
        if (array.rank == 3 && columns->round != NO_COLUMN)
            return refuse_shape(reader, &array,
                                "its axes are the rounds and items, so drop data.round "
                                "and data.item",
                                error);
        reader->stacked = reader->stacked || array.rank == 3;
    }
    reader->rows = reader->reward.dims[0] * (reader->stacked ? reader->reward.dims[1] : 1);
    reader->header.per_item = reader->stacked || columns->item != NO_COLUMN;
    reader->header.decided = columns_have_decision(columns);
    reader->header.totals = columns->totals;
    return STATUS_OK;
}

/* Features and totals may be shared by a round's items. */
static Status add_part(FileReader *reader, size_t column, bool may_share, Error *error) {
    Part *part = &reader->parts[reader->part_count++];
    const Hdf5Array *array = &part->array;
    *part = (Part){.repeat = 1, .offset = reader->width, .blocks = 1};
    TRY(find(reader, column, &part->array, error));
    if (array->dims[0] != reader->reward.dims[0])
        return refuse_shape(reader, array, "their first axes must agree", error);
    if (reader->stacked && may_share && array->rank < 3)
        part->repeat = reader->reward.dims[1];
    else if (reader->stacked && array->dims[1] != reader->reward.dims[1])
        return refuse_shape(reader, array, "their second axes are the items, and must agree",
                            error);
    part->width = array->count * part->repeat / reader->rows;
    reader->width += part->width;
    return STATUS_OK;
}

static Status add_totals(FileReader *reader, size_t block, Error *error) {
    const Selection *selection = &reader->columns.blocks[block];
    const size_t start = reader->width;
    for (size_t at = 0; at < selection->count; at++)
        TRY(add_part(reader, selection->at[at], true, error));
    if (block > 0)
        reader->header.resources = reader->width - start;
    else if (reader->width != start + 1)
        return refuse_shape(reader, &reader->parts[reader->part_count - 1].array,
                            "data.earned needs one number for each round", error);
    return STATUS_OK;
}

static const char *gap_of(const Columns *columns, size_t block) {
    if (block >= columns->first_limit)
        return HDF5_GAP;
    return columns_have_decision(columns) ? NULL : HDF5_GAP ". " LOG_UNSEEN_ADVICE;
}

/* A block is as many datasets as make up its items. One dataset can also hold several resources,
 * along one axis more than the reward has. */
static Status add_block(FileReader *reader, size_t block, Error *error) {
    LogHeader *header = &reader->header;
    const Selection *selection = &reader->columns.blocks[block];
    size_t start = reader->width;
    size_t resource_axis = header->per_item && !reader->stacked ? 1 : 2;
    const char *key = columns_key(&reader->columns, block);
    const bool is_resource = block > 0 && block < reader->columns.end_limit;
    Part *last = NULL;
    for (size_t at = 0; at < selection->count; at++) {
        TRY(add_part(reader, selection->at[at], false, error));
        last = &reader->parts[reader->part_count - 1];
        last->blocks = last->array.dims[resource_axis];
        last->gap = gap_of(&reader->columns, block);
        if (last->array.rank > resource_axis + 1 ||
            (last->blocks > 1 && (!is_resource || selection->count > 1)))
            return refuse_shape(reader, &last->array, "that is an axis too many", error);
    }
    if (!last)
        return REFUSE(error, key, "a resource of %s has no dataset", key);
    size_t items = (reader->width - start) / last->blocks;
    if (header->items == 0 && !header->per_item)
        header->items = items;
    if (items != (header->per_item ? 1 : header->items))
        return refuse_shape(reader, &last->array,
                            "the reward and each resource need one number per round and item",
                            error);
    if (is_resource && block >= reader->columns.first_limit)
        reader->limits += last->blocks;
    else if (is_resource)
        header->resources += last->blocks;
    return STATUS_OK;
}

static Status plan_records(FileReader *reader, Error *error) {
    const Columns *columns = &reader->columns;
    reader->parts = NEW(reader->scratch, Part, columns_used(columns, reader->scratch).count);
    TRY(ospo_arena_check(reader->scratch, error));
    for (size_t at = 0; at < columns->features.count; at++)
        TRY(add_part(reader, columns->features.at[at], true, error));
    reader->header.columns = reader->width;
    for (size_t block = 0; block < columns->block_count; block++)
        TRY((columns_are_totals(columns, block) ? add_totals : add_block)(reader, block, error));
    TRY(log_limit(&reader->header, reader->limits, error));
    LogHeader whole = reader->header;
    whole.rows = reader->rows;
    return log_check_size(&whole, error);
}

static Status open_file(LogReader *files, size_t file, Text *warnings, FileReader *reader,
                        Error *error) {
    const char *path = files->blame = files->request->files.names[file];
    Table table = {.noun = "dataset"};
    TRY(hdf5_open(path, reader->scratch, &reader->file, &table.header, error));
    TRY(columns_select(files->request, &table, reader->scratch, &reader->columns, error));
    TRY(orient(reader, path, warnings, error));
    TRY(choose_form(reader, error));
    TRY(plan_records(reader, error));
    TRY(vocabulary_admit(&files->selected, path, &reader->columns, &reader->header, error));
    for (size_t at = 0; at < reader->part_count; at++) {
        const Part *part = &reader->parts[at], *first = &files->first.parts[at];
        if (part->width != first->width || part->array.is_text != first->array.is_text)
            return FAIL(error, STATUS_BAD_INPUT, "'%s' has another width or type than in %s",
                        part->array.name, files->selected.file);
    }
    return STATUS_OK;
}

static Status begin_log(LogReader *files, Error *error) {
    const FileReader *first = &files->first;
    const Columns *columns = &first->columns;
    const Selection *reward = &columns->blocks[columns_item_block(columns)];
    const char **names = NEW(files->scratch, const char *, reward->count);
    files->dates = NEW(files->scratch, Dates, columns->features.count);
    files->builder = (LogBuilder){.scratch = files->scratch,
                                  .request = files->request,
                                  .columns = columns,
                                  .header = first->header,
                                  .item_names = first->header.items == reward->count ? names : NULL,
                                  .anonymous = first->stacked,
                                  .row_noun = "row"};
    TRY(log_builder_begin(&files->builder, error));
    for (size_t at = 0; at < reward->count; at++)
        names[at] = columns->header.names[reward->at[at]];
    for (size_t at = 0; at < columns->features.count; at++)
        for (size_t j = 0; j < first->parts[at].width; j++)
            log_builder_name_feature(&files->builder, first->parts[at].offset + j,
                                     columns->features.at[at]);
    return STATUS_OK;
}

static Status read_key(const FileReader *reader, size_t column, Arena *arena, const char ***labels,
                       Error *error) {
    if (column == NO_COLUMN)
        return STATUS_OK;
    Hdf5Array array;
    TRY(find(reader, column, &array, error));
    if (array.count != reader->rows || array.dims[0] != reader->rows)
        return refuse_shape(reader, &array, "data.round and data.item need one label per row",
                            error);
    return hdf5_array_labels(&array, false, arena, labels, error);
}

static Status survey_dates(const Part *part, const char *const *cells, Dates *dates, Error *error) {
    for (size_t at = 0; at < part->array.count; at++) {
        if (csv_is_gap(cells[at]))
            continue;
        if (!dates->holds && !is_date(cells[at]))
            return FAIL(error, STATUS_BAD_INPUT,
                        "'%s' holds text, not numbers or dates; a feature of labels goes in "
                        "data.categorical",
                        part->array.name);
        TRY_AT(dates_add(dates, cells[at], error), error, "'%s' ", part->array.name);
    }
    return STATUS_OK;
}

/* labels: [the datasets of features], each NULL unless it is categorical. */
static Status survey_features(LogReader *files, const FileReader *reader, Arena *arena,
                              const char ***labels, Error *error) {
    for (size_t at = 0; at < reader->columns.features.count; at++) {
        const Part *part = &reader->parts[at];
        const bool is_categorical = log_builder_is_categorical(&files->builder, part->offset);
        if (is_categorical || part->array.is_text)
            TRY(hdf5_array_labels(&part->array, true, arena, &labels[at], error));
        if (is_categorical)
            continue;
        if (labels[at])
            TRY(survey_dates(part, labels[at], &files->dates[at], error));
        for (size_t j = 0; j < part->width; j++)
            files->builder.holds[part->offset + j] =
                labels[at] ? files->dates[at].holds : HOLDS_NUMBERS;
        labels[at] = NULL;
    }
    return STATUS_OK;
}

static Status add_rows(LogReader *files, size_t file, const FileReader *reader, Arena *arena,
                       Error *error) {
    LogBuilder *builder = &files->builder;
    const size_t features = reader->columns.features.count, earlier = builder->header.rounds;
    const char **rounds = NULL, **items = NULL;
    const char ***labels = NEW(arena, const char **, features);
    const char **levels = NEW(arena, const char *, builder->category_count);
    TRY(ospo_arena_check(arena, error));
    TRY(survey_features(files, reader, arena, labels, error));
    TRY(read_key(reader, reader->columns.round, arena, &rounds, error));
    TRY(read_key(reader, reader->columns.item, arena, &items, error));
    for (size_t row = 0; row < reader->rows; row++) {
        const char **level = levels;
        for (size_t at = 0; at < features; at++) {
            const Part *part = &reader->parts[at];
            if (labels[at])
                for (size_t j = 0; j < part->width; j++)
                    *level++ = labels[at][row / part->repeat * part->width + j];
        }
        const char *round = rounds ? rounds[row] : NULL;
        const char *item = items ? items[row] : NULL;
        char position[2][24];
        if (reader->stacked) {
            const size_t width = reader->reward.dims[1];
            snprintf(position[0], sizeof position[0], "%zu", earlier + row / width);
            snprintf(position[1], sizeof position[1], "%zu", row % width);
            round = position[0];
            item = position[1];
        }
        TRY(log_builder_add(builder, file, row, round, item, levels, error));
    }
    return STATUS_OK;
}

/* dates: NULL for an outcome. */
static Status read_part(const Part *part, const Dates *dates, Arena *arena, double **numbers,
                        Error *error) {
    if (!dates || !part->array.is_text)
        return hdf5_array_numbers(&part->array, part->gap, arena, numbers, error);
    const char **cells = NULL;
    *numbers = NEW(arena, double, part->array.count);
    TRY(hdf5_array_labels(&part->array, true, arena, &cells, error));
    TRY_AT(dates_settle(dates, error), error, "'%s' ", part->array.name);
    for (size_t at = 0; at < part->array.count; at++)
        (*numbers)[at] = csv_is_gap(cells[at]) ? NAN : dates_value(dates, cells[at]);
    return STATUS_OK;
}

static void place_part(const LogReader *files, const FileReader *reader, const Part *part,
                       const double *numbers) {
    const size_t stride = reader->header.per_item ? 1 : reader->header.items;
    const size_t per_block = part->width / part->blocks;
    for (size_t row = 0; row < reader->rows; row++) {
        const double *value = numbers + row / part->repeat * part->width;
        double *entries = log_builder_record(&files->builder, files->filled + row) + part->offset;
        for (size_t at = 0; at < per_block; at++)
            for (size_t block = 0; block < part->blocks; block++)
                entries[block * stride + at] = *value++;
    }
}

static Status fill_records(LogReader *files, size_t file, const FileReader *reader, Arena *arena,
                           Error *error) {
    if (files->filled + reader->rows != files->builder.file_end[file])
        return FAIL(error, STATUS_BAD_INPUT, "it changed while it was read");
    for (size_t at = 0; at < reader->part_count; at++) {
        const Part *part = &reader->parts[at];
        if (log_builder_is_categorical(&files->builder, part->offset))
            continue;
        double *numbers = NULL;
        TRY(read_part(part, at < reader->columns.features.count ? &files->dates[at] : NULL, arena,
                      &numbers, error));
        place_part(files, reader, part, numbers);
        ospo_arena_free(arena);
    }
    for (size_t row = 0; row < reader->rows; row++)
        TRY_AT(log_builder_check(&files->builder, files->filled++, error), error, "row %zu: ", row);
    return STATUS_OK;
}

typedef Status Pass(LogReader *files, size_t file, const FileReader *reader, Arena *arena,
                    Error *error);

/* The first file stays open. The others are opened for each pass, since there may be thousands. */
static Status pass_over_files(LogReader *files, Pass *pass, Error *error) {
    files->blame = files->request->files.names[0];
    for (size_t file = 0; file < files->request->files.count; file++) {
        SCOPED Arena handles = {0};
        SCOPED Arena values = {0};
        FileReader later = {.scratch = &handles};
        if (file > 0)
            TRY(open_file(files, file, NULL, &later, error));
        TRY(pass(files, file, file > 0 ? &later : &files->first, &values, error));
    }
    files->blame = files->request->path;
    return STATUS_OK;
}

static Status read_log(LogReader *files, Arena *arena, Blob *log, Error *error) {
    const LogRequest *request = files->request;
    const LogHeader *header = &files->builder.header;
    TRY(open_file(files, 0, &request->notes->warnings, &files->first, error));
    TRY(begin_log(files, error));
    TRY(pass_over_files(files, add_rows, error));
    TRY(log_builder_lay_out(&files->builder, arena, log, error));
    TRY(pass_over_files(files, fill_records, error));
    if (header->rows == 1 && files->first.reward.count > 1)
        ospo_note(&request->notes->warnings,
                  "%s is read as one round of %zu items; the rounds go along the first axis, which "
                  "MATLAB's h5write, Julia and R save as the last",
                  request->path, (size_t)header->items);
    return log_builder_finish(&files->builder, error);
}

Status hdf5_log_read(const LogRequest *request, Arena *arena, Blob *log, Error *error) {
    Arena scratch = {0};
    LogReader files = {.request = request,
                       .scratch = &scratch,
                       .first = {.scratch = &scratch},
                       .selected = {.arena = &scratch}};
    Status status = STATUS_OK;
    H5E_BEGIN_TRY {
        status = read_log(&files, arena, log, error);
        ospo_arena_free(&scratch);
    }
    H5E_END_TRY;
    if (status != STATUS_OK)
        ospo_error_prefix(error, "%s: ", files.blame);
    return status;
}
