#include "data/readers/csv_log.h"

#include <string.h>
#include <strings.h>

#include "data/readers/closing_row.h"
#include "data/readers/csv_number.h"
#include "data/readers/log_builder.h"

typedef struct {
    const LogRequest *request;
    const DataSettings *data;
    Arena *scratch;
    CsvTable survey, table; /* for the first pass and the second */
    const CsvPlace *blame;  /* for a failure; NULL for the whole log */
    CsvValues *values;
    const char **levels; /* [categories] of the current row */
    LogBuilder builder;
} Reader;

static Status check_item_name(const Reader *reader, const char *name, Error *error) {
    if (!reader->survey.files[reader->survey.place.file].text.guessed || ospo_is_ascii(name))
        return STATUS_OK;
    return FAIL(error, STATUS_BAD_INPUT,
                "the file is not UTF-8, so the item '%s' depends on its code page; if that reads "
                "right set data.encoding=windows-1252, else the code page that it was saved in",
                excerpt(name).text);
}

/* Where a row has one item, each column of a lone glob is a resource of its own. */
static Status check_block(const Reader *reader, size_t block, Error *error) {
    const Columns *columns = &reader->survey.first.columns;
    const size_t lead = columns_item_block(columns);
    const size_t items = columns->blocks[lead].count, count = columns->blocks[block].count;
    const char *key = columns_key(columns, block);
    if (columns_are_totals(columns, block))
        return block > 0 || count == 1
                   ? STATUS_OK
                   : REFUSE(error, key, "%s selects %zu columns; name one", key, count);
    const bool is_resource = block > 0 && block < columns->end_limit;
    const bool is_limit = block >= columns->first_limit;
    const size_t group = block - (is_limit ? columns->first_limit : 1);
    const NameGroups *groups = is_limit ? &reader->data->limit : &reader->data->consumption;
    if (is_resource && items == 1 && groups->groups[group].count == 1)
        return STATUS_OK;
    if (reader->data->item && count != 1)
        return REFUSE(error, key, "%s selects %zu columns, but a row is one item; %s", key, count,
                      is_resource ? "give each resource one, as in [cpu, memory]" : "name one");
    if (count != items && !is_resource)
        return REFUSE(error, key, "%s has %zu columns and %s has %zu; each needs one per item", key,
                      count, columns_key(columns, lead), items);
    if (count != items)
        return REFUSE(error, key,
                      "resource %zu of %s has %zu columns and %s has %zu; each needs one "
                      "per item, as in [[cpu*], [memory*]]",
                      group + 1, key, count, columns_key(columns, lead), items);
    return STATUS_OK;
}

/* A reward column that the config spells out confirms how its name was decoded. */
static Status name_items(Reader *reader, Error *error) {
    const Columns *columns = &reader->survey.first.columns;
    const Selection *reward = &columns->blocks[columns_item_block(columns)];
    const char **names = NEW(reader->scratch, const char *, reward->count);
    TRY(ospo_arena_check(reader->scratch, error));
    bool spelt_out = true;
    for (size_t at = 0; at < reader->data->reward.count; at++)
        spelt_out = spelt_out && !strpbrk(reader->data->reward.names[at], "*?");
    for (size_t at = 0; at < reward->count; at++) {
        names[at] = columns->header.names[reward->at[at]];
        if (!spelt_out && !columns_have_decision(columns))
            TRY(check_item_name(reader, names[at], error));
    }
    reader->builder.item_names = names;
    reader->builder.header.items = reward->count;
    return STATUS_OK;
}

static Status plan_records(Reader *reader, Error *error) {
    const Columns *columns = &reader->survey.first.columns;
    size_t features = columns->features.count;
    const size_t items = columns->blocks[columns_item_block(columns)].count;
    const size_t consumptions = columns_count(columns, 1, columns->first_limit);
    TRY(check_block(reader, columns_item_block(columns), error));
    for (size_t block = 0; block < columns->end_limit; block++)
        TRY(check_block(reader, block, error));
    LogBuilder *builder = &reader->builder;
    *builder = (LogBuilder){
        .scratch = reader->scratch,
        .request = reader->request,
        .columns = columns,
        .header = {.columns = features,
                   .resources = consumptions / (columns_are_totals(columns, 1) ? 1 : items),
                   .per_item = reader->data->item != NULL,
                   .decided = columns_have_decision(columns),
                   .totals = columns->totals},
        .row_noun = "line"};
    TRY(log_limit(&builder->header,
                  columns_count(columns, columns->first_limit, columns->end_limit) / items, error));
    reader->levels = NEW(reader->scratch, const char *, features);
    TRY(log_builder_begin(builder, error));
    for (size_t at = 0; at < features; at++)
        log_builder_name_feature(builder, at, columns->features.at[at]);
    return reader->data->item ? STATUS_OK : name_items(reader, error);
}

/* R writes a missing label as NA, and the name NA in quotes. */
static Status read_label(const CsvTable *table, size_t column, const char **label, Error *error) {
    if (column == NO_COLUMN)
        return STATUS_OK;
    *label = csv_table_cell(table, column);
    if (!csv_is_no_label(*label) || (**label && csv_table_quotes(table, *label)))
        return STATUS_OK;
    const Excerpt name = excerpt(table->header.columns.header.names[column]);
    if (!**label)
        return FAIL(error, STATUS_BAD_INPUT,
                    "column '%s' is empty; fill the cell, or remove the row", name.text);
    return FAIL(error, STATUS_BAD_INPUT,
                "column '%s' has '%s', which marks a missing value; fill the cell or remove the "
                "row, or if that is a name, put it in quotes",
                name.text, *label);
}

static Status survey_row(Reader *reader, Error *error) {
    const CsvTable *table = &reader->survey;
    const Columns *columns = &table->header.columns;
    const char *round = NULL, *item = NULL;
    TRY(closing_row_check_word(table, error));
    TRY(read_label(table, columns->round, &round, error));
    TRY(read_label(table, columns->item, &item, error));
    if (item)
        TRY(check_item_name(reader, item, error));
    size_t levels = 0;
    for (size_t entry = 0; entry < table->width; entry++) {
        if (log_builder_is_categorical(&reader->builder, entry))
            reader->levels[levels++] = csv_table_cell(table, table->column_of[entry]);
        else
            TRY(csv_values_survey(reader->values, entry, error));
    }
    return log_builder_add(&reader->builder, table->place.file, table->place.line, round, item,
                           reader->levels, error);
}

static Status survey(Reader *reader, const TableFile *files, Error *error) {
    CsvTable *table = &reader->survey;
    reader->blame = &table->place;
    TRY(csv_table_open(reader->request, files, &reader->request->notes->warnings, reader->scratch,
                       table, error));
    TRY(plan_records(reader, error));
    TRY(csv_values_create(table, reader->scratch, &reader->values, error));
    for (;;) {
        TRY(csv_table_next(table, error));
        if (table->part_rows == 0)
            break;
        TRY(survey_row(reader, error));
    }
    TRY(csv_values_settle(reader->values, reader->builder.holds, error));
    reader->blame = NULL;
    if (reader->builder.header.rows == 0)
        return FAIL(error, STATUS_BAD_INPUT, "there are no rows below the header");
    return STATUS_OK;
}

static Status fill_records(Reader *reader, const TableFile *files, Error *error) {
    CsvTable *table = &reader->table;
    const LogBuilder *builder = &reader->builder;
    reader->blame = &table->place;
    TRY(csv_table_open(reader->request, files, NULL, reader->scratch, table, error));
    ClosingRow closing;
    TRY(closing_row_begin(table, reader->values, &closing, error));
    for (size_t row = 0; row < builder->header.rows; row++) {
        double *record = log_builder_record(builder, row);
        TRY(csv_table_next(table, error));
        for (size_t entry = 0; entry < table->width; entry++)
            if (!log_builder_is_categorical(builder, entry))
                TRY(csv_values_read(reader->values, table, entry, &record[entry], error));
        TRY(closing_row_add(&closing, record, error));
        TRY(log_builder_check(builder, row, error));
    }
    TRY(csv_table_next(table, error));
    TRY(closing_row_add(&closing, NULL, error));
    reader->blame = NULL;
    return STATUS_OK;
}

static void note_layout(const CsvTable *table, Text *facts) {
    const CsvHeader *first = &table->first;
    if (table->files[0].frame) {
        ospo_note(facts, "layout: a DataFrame");
        return;
    }
    Text layout = {.arena = table->arena};
    ospo_text_format(&layout, "a header on line %zu, then cells between ", first->start.line);
    if (strchr(" \t", first->body_delimiter))
        ospo_text_add(&layout, first->body_delimiter == ' ' ? "spaces" : "tabs");
    else
        ospo_text_format(&layout, "'%c'", first->body_delimiter);
    if (first->has_row_names)
        ospo_text_add(&layout, ", after each row's name");
    if (table->headers > table->request->files.count)
        ospo_text_format(&layout, "; %zu headers in all", table->headers);
    ospo_note(facts, "layout: %s", ospo_text_string(&layout));
}

static Status read_log(Reader *reader, const TableFile *files, Arena *arena, Blob *log,
                       Error *error) {
    TRY(survey(reader, files, error));
    TRY(log_builder_lay_out(&reader->builder, arena, log, error));
    TRY(fill_records(reader, files, error));
    note_layout(&reader->survey, &reader->request->notes->facts);
    return log_builder_finish(&reader->builder, error);
}

Status csv_log_parse(const LogRequest *request, const TableFile *files, Arena *arena, Blob *log,
                     Error *error) {
    SCOPED Arena scratch = {0};
    Reader reader = {.request = request, .data = request->data, .scratch = &scratch};
    const Status status = read_log(&reader, files, arena, log, error);
    const CsvPlace *place = reader.blame;
    if (status != STATUS_OK && place && place->line > 0)
        ospo_error_prefix(error, "%s:%zu: ", request->files.names[place->file], place->line);
    else if (status != STATUS_OK)
        ospo_error_prefix(error, "%s: ", place ? request->files.names[place->file] : request->path);
    return status;
}

static Status read_files(const LogRequest *request, Arena *arena, TableFile **files, Error *error) {
    const DataSettings *data = request->data;
    const char *encoding = strcasecmp(data->encoding, "auto") == 0 ? NULL : data->encoding;
    *files = NEW(arena, TableFile, request->files.count);
    TRY(ospo_arena_check(arena, error));
    size_t size = 0;
    for (size_t at = 0; at < request->files.count; at++) {
        const char *path = request->files.names[at];
        TableFile *file = &(*files)[at];
        if (frame_is_at(path))
            TRY_AT(frame_open(path, arena, &file->frame, error), error, "%s: ", path);
        else
            TRY(ospo_text_file_read(path, encoding, LOG_MAX_BYTES, arena, &file->text, error));
        size += file->text.size;
        if (at > 0 && size > LOG_MAX_BYTES)
            return FAIL(error, STATUS_BAD_INPUT,
                        "the files of %s are together larger than the limit of %d GiB",
                        request->path, LOG_MAX_GIB);
    }
    return STATUS_OK;
}

Status csv_log_read(const LogRequest *request, Arena *arena, Blob *log, Error *error) {
    SCOPED Arena scratch = {0};
    TableFile *files = NULL;
    const Status status = read_files(request, &scratch, &files, error);
    if (status == STATUS_OK)
        return csv_log_parse(request, files, arena, log, error);
    error->key = "data.file";
    return status;
}
