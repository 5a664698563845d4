#include "data/readers/csv_table.h"

#include <stdio.h>
#include <string.h>

#include "data/names.h"
#include "data/readers/csv_number.h"

static void free_arena(void *arena) {
    ospo_arena_free(arena);
}

static Status open_body(CsvTable *table, TextCursor body, Arena *arena, Error *error) {
    TRY(csv_rows_open(body, table->header.body_delimiter, arena, &table->rows, error));
    table->rows->width = table->header.columns.header.count;
    return STATUS_OK;
}

static Status take_columns(CsvTable *table, Arena *arena, Error *error) {
    const Columns *columns = &table->header.columns;
    const char *path = table->request->files.names[table->place.file];
    TRY(vocabulary_admit(&table->selected, path, columns, &(LogHeader){0}, error));
    const Selection used = columns_used(columns, arena);
    table->column_of = used.at;
    table->width = used.count;
    table->headers++;
    table->part_rows = 0;
    return ospo_arena_check(arena, error);
}

static Status read_header(CsvTable *table, TextCursor text, Arena *arena, Error *error) {
    CsvHeader *header = &table->header;
    const char *path = table->request->files.names[table->place.file];
    const Status status = csv_header_read(table->request, text, arena, header, error);
    table->place.line = header->start.line;
    if (status == STATUS_BAD_INPUT && table->files[table->place.file].text.guessed &&
        !ospo_is_ascii(error->message))
        ospo_error_prefix(error, "the file is not UTF-8 and may need data.encoding; read as "
                                 "windows-1252, ");
    TRY(status);
    TRY(take_columns(table, arena, error));
    if (header->doubt && table->warnings && header->doubt != table->first.doubt)
        ospo_note(table->warnings, "%s:%zu: %s", path, header->start.line, header->doubt);
    return open_body(table, header->body, arena, error);
}

static Status begin_part(CsvTable *table, TextCursor text, Error *error) {
    ospo_arena_free(table->part_arena);
    return read_header(table, text, table->part_arena, error);
}

/* The first two columns may have the label of a row of totals. */
static Status load_columns(const CsvTable *table, Error *error) {
    const Columns *columns = &table->header.columns;
    const size_t labels[] = {0, 1, columns->round, columns->item};
    for (size_t at = 0; at < sizeof labels / sizeof *labels; at++)
        if (labels[at] < columns->header.count)
            TRY(frame_load(table->frame, labels[at], error));
    for (size_t entry = 0; entry < table->width; entry++)
        TRY(frame_load(table->frame, table->column_of[entry], error));
    return STATUS_OK;
}

/* A column of text may have numbers in it, which its first rows show. */
static Status find_numbers(Frame *frame, bool *has_numbers, Error *error) {
    enum { SAMPLE_ROWS = 100 };
    for (size_t at = 0; at < frame->names.count; at++) {
        has_numbers[at] = frame->kinds[at] == FRAME_NUMBERS;
        if (has_numbers[at])
            continue;
        TRY(frame_load(frame, at, error));
        for (size_t row = 0; row < SAMPLE_ROWS && row < frame->rows; row++)
            has_numbers[at] |= csv_is_number(frame_text(frame, at, row));
    }
    return STATUS_OK;
}

static Status read_frame_header(CsvTable *table, Arena *arena, Error *error) {
    Frame *frame = table->frame;
    Columns *columns = &table->header.columns;
    table->header = (CsvHeader){.delimiter = ',', .body_delimiter = ','};
    table->place.line = 1;
    bool *has_numbers = NEW(arena, bool, frame->names.count);
    TRY(ospo_arena_check(arena, error));
    TRY(find_numbers(frame, has_numbers, error));
    TRY(columns_select(table->request, &(Table){frame->names, "column", has_numbers}, arena,
                       columns, error));
    for (size_t at = 0; at < columns->features.count; at++)
        if (frame->kinds[columns->features.at[at]] & FRAME_CATEGORY)
            columns->categorical[columns->features.at[at]] = true;
    TRY(take_columns(table, arena, error));
    return load_columns(table, error);
}

static Status begin_file(CsvTable *table, Arena *arena, Error *error) {
    const TableFile *file = &table->files[table->place.file];
    const TextFile *text = &file->text;
    table->frame = file->frame;
    if (table->frame)
        return read_frame_header(table, arena, error);
    return read_header(table, (TextCursor){text->text, text->text + text->size, 1}, arena, error);
}

Status csv_table_open(const LogRequest *request, const TableFile *files, Text *warnings,
                      Arena *arena, CsvTable *table, Error *error) {
    *table = (CsvTable){.request = request,
                        .files = files,
                        .warnings = warnings,
                        .arena = arena,
                        .part_arena = NEW(arena, Arena, 1),
                        .selected = {.arena = arena}};
    TRY(ospo_arena_check(arena, error));
    ospo_arena_defer(arena, free_arena, table->part_arena);
    TRY(begin_file(table, arena, error));
    table->first = table->header;
    return STATUS_OK;
}

/* Most rows show at once that they are data. The first name tells where the reward's is a number.
 */
static bool is_plainly_data(const CsvTable *table) {
    const Columns *columns = &table->header.columns;
    const Names cells = table->rows->cells;
    const size_t reward = columns->blocks[columns_item_block(columns)].at[0];
    if (reward >= cells.count || !csv_is_value(cells.names[reward]))
        return false;
    const char *first = cells.names[0];
    TextCursor mark = {.at = first, .end = first + strlen(first)};
    if (table->header.body_delimiter == ' ' && text_skip_comment_mark(&mark) && mark.at == mark.end)
        return false;
    return strcmp(first, columns->header.names[0]) != 0 || csv_is_number(first);
}

static bool is_same_line(TextCursor one, TextCursor other) {
    const size_t size = strcspn(one.at, "\n");
    return size == strcspn(other.at, "\n") && memcmp(one.at, other.at, size) == 0;
}

/* An order may be called #1001, but that is not the whole of its row. */
static bool is_comment(const CsvTable *table) {
    TextCursor text = table->rows->start;
    if (!text_skip_comment_mark(&text))
        return false;
    return text.at[-1] == ' ' ||
           (table->rows->cells.count == 1 && table->header.columns.header.count > 1);
}

/* Where another header is on the latest row's line, or below as many titles as the part's own,
 * moves past it. */
static Status take_header(CsvTable *table, bool *taken, Error *error) {
    const CsvHeader *header = &table->header;
    TextCursor line = table->rows->start;
    for (size_t titles = 0; titles <= header->titles && line.at < line.end; titles++) {
        if (titles == 0 || titles == header->titles) {
            *taken = is_same_line(line, header->start) && !header->has_row_names;
            if (*taken) {
                text_skip_line(&line);
                table->rows->next = line;
                table->headers++;
                table->part_rows = 0;
                return STATUS_OK;
            }
            TRY(csv_header_fits(table->request, line, header->delimiter, taken, error));
            if (*taken) {
                const size_t above = header->titles;
                const Status status = begin_part(table, line, error);
                table->header.titles = above;
                return status;
            }
        }
        text_skip_line(&line);
        text_skip_blank_lines(&line);
    }
    return STATUS_OK;
}

/* Too many or too few cells put values under the wrong names. But programs do end every row with
 * a delimiter, and do drop the empty cells of a last column of notes. */
static Status check_width(CsvTable *table, Error *error) {
    const CsvHeader *header = &table->header;
    const Names names = header->columns.header, cells = table->rows->cells;
    if (table->part_rows == 1) {
        table->most_cells = cells.count > names.count ? cells.count : names.count;
        table->fewest_cells = header->has_row_names || header->body_delimiter == ' '
                                  ? names.count
                                  : columns_least_width(&header->columns);
        for (size_t at = table->fewest_cells; at < cells.count && at < names.count; at++)
            if (csv_is_number(cells.names[at]))
                table->fewest_cells = at + 1;
    }
    bool overflows = cells.count > table->most_cells;
    for (size_t at = names.count; at < cells.count; at++)
        overflows = overflows || *cells.names[at];
    if (overflows)
        return FAIL(
            error, STATUS_BAD_INPUT,
            "%zu cells, but the header has %zu; a cell with the delimiter in it needs quotes",
            cells.count, names.count);
    if (cells.count < table->fewest_cells)
        return FAIL(error, STATUS_BAD_INPUT,
                    "the row ends after %zu of the header's %zu cells, before column '%s'",
                    cells.count, names.count, excerpt(names.names[cells.count]).text);
    return STATUS_OK;
}

/* Of the current file. */
static Status next_row(CsvTable *table, bool *found, Error *error) {
    if (table->frame) {
        *found = table->part_rows < table->frame->rows;
        table->place.line = table->part_rows + 2;
        return STATUS_OK;
    }
    for (bool skipped = true; skipped;) {
        const Status status = csv_rows_next(table->rows, error);
        table->place.line = table->rows->start.line;
        TRY(status);
        *found = table->rows->cells.count > 0;
        if (!*found || is_plainly_data(table))
            break;
        TRY(take_header(table, &skipped, error));
        skipped = skipped || is_comment(table);
    }
    return STATUS_OK;
}

Status csv_table_next(CsvTable *table, Error *error) {
    bool found = false;
    TRY(next_row(table, &found, error));
    while (!found && table->place.file + 1 < table->request->files.count) {
        table->place.file++;
        ospo_arena_free(table->part_arena);
        TRY(begin_file(table, table->part_arena, error));
        TRY(next_row(table, &found, error));
    }
    table->part_rows = found ? table->part_rows + 1 : 0;
    return found && !table->frame ? check_width(table, error) : STATUS_OK;
}

bool csv_table_ends_file(const CsvTable *table) {
    if (table->frame)
        return table->part_rows == table->frame->rows;
    const TextCursor *next = &table->rows->next;
    return next->at + strspn(next->at, " \t\n,;|") == next->end;
}

bool csv_table_quotes(const CsvTable *table, const char *text) {
    if (table->frame)
        return true;
    char quoted[sizeof(Excerpt) + 2];
    const int size = snprintf(quoted, sizeof quoted, "\"%s\"", excerpt(text).text);
    const CsvRows *rows = table->rows;
    return memmem(rows->start.at, (size_t)(rows->next.at - rows->start.at), quoted, (size_t)size);
}
