#include "data/readers/csv_rows.h"

#include <string.h>

#include "data/log.h"

void text_skip_blank_lines(TextCursor *text) {
    for (const char *at = text->at; at < text->end && strchr(" \t\n,;|", *at); at++) {
        if (*at == '\n') {
            text->at = at + 1;
            text->line++;
        }
    }
}

void text_skip_line(TextCursor *text) {
    const char *end = memchr(text->at, '\n', (size_t)(text->end - text->at));
    text->at = end ? end + 1 : text->end;
    text->line++;
}

bool text_skip_comment_mark(TextCursor *text) {
    if (text->at == text->end)
        return false;
    const char mark = *text->at;
    const bool doubled = text->end - text->at > 1 && text->at[1] == mark;
    if (mark != '#' && mark != '%' && mark != '!' && !(mark == '/' && doubled))
        return false;
    while (text->at < text->end && (*text->at == mark || strchr("#% ", *text->at)))
        text->at++;
    return true;
}

Status csv_rows_open(TextCursor from, char delimiter, Arena *arena, CsvRows **rows, Error *error) {
    CsvRows *opened = NEW(arena, CsvRows, 1);
    TRY(ospo_arena_check(arena, error));
    *opened = (CsvRows){.next = from, .delimiter = delimiter, .arena = arena, .text.arena = arena};
    *rows = opened;
    return STATUS_OK;
}

/* The length of the space, no-break space or zero-width space that the bytes begin or end with. */
static size_t space_at_edge(const char *bytes, size_t size, bool at_end) {
    static const char *const spaces[] = {"\u00A0", "\u202F", "\u200B", "\uFEFF", "\u3000"};
    uint8_t edge = size > 0 ? (uint8_t)bytes[at_end ? size - 1 : 0] : 0;
    if (edge < 0x80)
        return edge == ' ' || edge == '\t' || edge == '\n';
    for (size_t at = 0; at < sizeof spaces / sizeof *spaces; at++) {
        size_t length = strlen(spaces[at]);
        if (length <= size && memcmp(bytes + (at_end ? size - length : 0), spaces[at], length) == 0)
            return length;
    }
    return 0;
}

static void add_cell(CsvRows *rows, const char *cell, size_t size) {
    for (size_t space = 0; (space = space_at_edge(cell, size, false)) > 0; size -= space)
        cell += space;
    for (size_t space = 0; (space = space_at_edge(cell, size, true)) > 0;)
        size -= space;
    ospo_text_add_bytes(&rows->text, size > 0 ? cell : "", size);
    if (rows->arena->failed)
        return;
    rows->text.size++; /* keeps its NUL */
    rows->cells.count++;
}

static bool is_blank(char letter) {
    return letter == ' ' || letter == '\t';
}

/* Adds a cell from between its quotes, within which a quote follows one of `escapes`. */
static Status add_unescaped(CsvRows *rows, const char *start, const char *close,
                            const char *escapes, Error *error) {
    const size_t first = rows->text.size;
    add_cell(rows, start, (size_t)(close - start));
    TRY(ospo_arena_check(rows->arena, error));
    char *out = rows->text.bytes + first;
    for (const char *in = out; *in; *out++ = *in++)
        in += in[1] == '"' && strchr(escapes, *in);
    *out++ = '\0';
    rows->text.size = (size_t)(out - rows->text.bytes);
    return STATUS_OK;
}

static void skip_padding(CsvRows *rows) {
    TextCursor *next = &rows->next;
    while (next->at < next->end && is_blank(*next->at) && *next->at != rows->delimiter)
        next->at++;
}

static bool is_at_cell_end(const CsvRows *rows) {
    const TextCursor *next = &rows->next;
    return next->at == next->end || *next->at == rows->delimiter || *next->at == '\n';
}

/* It must end properly: a lenient parser would let it swallow the rows below it. */
static Status parse_quoted_cell(CsvRows *rows, Error *error) {
    TextCursor *next = &rows->next;
    const char *start = next->at + 1, *close = start;
    for (; close < next->end; close++) {
        const bool is_doubled = close[0] == '"' && close + 1 < next->end && close[1] == '"';
        if (*close == '"' && !is_doubled)
            break;
        next->line += *close == '\n';
        close += is_doubled;
    }
    if (close == next->end)
        return FAIL(error, STATUS_BAD_INPUT, "cell %zu opens a quote that never closes",
                    rows->cells.count + 1);
    next->at = close + 1;
    skip_padding(rows);
    if (!is_at_cell_end(rows))
        return FAIL(error, STATUS_BAD_INPUT,
                    "cell %zu opens a quote that does not close at the cell's end; inside "
                    "quotes, a quote is written twice",
                    rows->cells.count + 1);
    return add_unescaped(rows, start, close, "\"", error);
}

/* A quote inside an unquoted cell, as in 5" disk, is text. */
static Status parse_cell(CsvRows *rows, Error *error) {
    TextCursor *next = &rows->next;
    skip_padding(rows);
    const char *start = next->at, *at = start;
    if (start < next->end && *start == '"')
        return parse_quoted_cell(rows, error);
    while (at < next->end && *at != rows->delimiter && *at != '\n')
        at++;
    next->at = at;
    add_cell(rows, start, (size_t)(at - start));
    return STATUS_OK;
}

static Status parse_row(CsvRows *rows, Error *error) {
    TextCursor *next = &rows->next;
    do
        TRY(parse_cell(rows, error));
    while (next->at < next->end && *next->at++ != '\n');
    next->line++;
    return ospo_arena_check(rows->arena, error);
}

/* Adds the cell that opens with a quote at `*at`. R writes a quote inside it as \", others as "".
 */
static Status add_quoted(CsvRows *rows, const char **at, const char *end, Error *error) {
    const char *start = *at + 1, *close = start;
    for (; close < end; close++) {
        const bool escapes = close + 1 < end && close[1] == '"' && strchr("\\\"", *close);
        if (!escapes && *close == '"')
            break;
        close += escapes;
    }
    if (close == end || (close + 1 < end && !is_blank(close[1])))
        return FAIL(error, STATUS_BAD_INPUT,
                    "cell %zu opens a quote that does not close at the cell's end",
                    rows->cells.count + 1);
    *at = close + 1;
    return add_unescaped(rows, start, close, "\\\"", error);
}

static Status split(CsvRows *rows, const char *end, bool at_each_space, Error *error) {
    rows->cells.count = rows->text.size = 0;
    for (const char *at = rows->start.at; at <= end; at++) {
        const char *start = at;
        if (at < end && *at == '"') {
            TRY(add_quoted(rows, &at, end, error));
            continue;
        }
        while (at < end && !is_blank(*at))
            at++;
        if (at > start || at_each_space)
            add_cell(rows, start, (size_t)(at - start));
    }
    return ospo_arena_check(rows->arena, error);
}

static Status parse_spaced_line(CsvRows *rows, Error *error) {
    text_skip_line(&rows->next);
    const char *end = rows->next.at;
    end -= end > rows->start.at && end[-1] == '\n';
    TRY(split(rows, end, false, error));
    if (rows->cells.count >= rows->width)
        return STATUS_OK;
    TRY(split(rows, end, true, error));
    return rows->cells.count == rows->width ? STATUS_OK : split(rows, end, false, error);
}

static Status index_cells(CsvRows *rows, Error *error) {
    if (rows->cells.count > LOG_MAX_COLUMNS)
        return FAIL(error, STATUS_BAD_INPUT, "there are more cells than the limit of %d",
                    LOG_MAX_COLUMNS);
    if (rows->cells.count > rows->start_room) {
        rows->start_room = 2 * rows->cells.count;
        rows->starts = NEW(rows->arena, const char *, rows->start_room);
        TRY(ospo_arena_check(rows->arena, error));
    }
    const char *cell = rows->text.bytes;
    for (size_t at = 0; at < rows->cells.count; at++, cell += strlen(cell) + 1)
        rows->starts[at] = cell;
    rows->cells.names = rows->starts;
    return STATUS_OK;
}

/* Files that `cat` has joined keep their byte-order marks. */
static void begin_row(CsvRows *rows) {
    TextCursor *next = &rows->next;
    if (next->end - next->at > 3 && memcmp(next->at, "\uFEFF", 3) == 0)
        next->at += 3;
    rows->start = *next;
}

Status csv_rows_next(CsvRows *rows, Error *error) {
    while (rows->next.at < rows->next.end) {
        rows->cells.count = rows->text.size = 0;
        begin_row(rows);
        TRY((rows->delimiter == ' ' ? parse_spaced_line : parse_row)(rows, error));
        if (rows->text.size > rows->cells.count)
            return index_cells(rows, error);
    }
    rows->cells.count = 0;
    return STATUS_OK;
}
