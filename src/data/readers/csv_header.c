#include "data/readers/csv_header.h"

#include <string.h>

#include "data/readers/csv_number.h"

/* How far down the header may lie, and how much text it may span. */
enum { MAX_LINES = 100, MAX_DEPTH = 1 << 20, MAX_SPAN = 64 << 20 };

static const char delimiters[] = ",;\t| ";

typedef struct {
    TextCursor line, names; /* the names begin after any comment mark that is not part of one */
    char delimiter;
    size_t titles;
    HeaderFit fit;
    size_t cells;          /* that are not empty */
    bool matches_next_row; /* with spaces or tabs: the next row has as many, or one more */
} Candidate;

static bool fits_fully(const Candidate *candidate) {
    return candidate->fit.found > 0 && candidate->fit.missing == 0;
}

/* A row that is not well formed has no cells. */
static Status first_row(TextCursor text, char delimiter, Arena *arena, CsvRows **rows,
                        Error *error) {
    if (text.end - text.at > MAX_SPAN)
        text.end = text.at + MAX_SPAN;
    TRY(csv_rows_open(text, delimiter, arena, rows, error));
    const Status status = csv_rows_next(*rows, error);
    if (status == STATUS_BAD_INPUT)
        (*rows)->cells.count = 0;
    return status == STATUS_BAD_INPUT ? STATUS_OK : status;
}

static Status score_line(const LogRequest *request, TextCursor line, char delimiter,
                         bool as_comment, Candidate *candidate, Error *error) {
    *candidate = (Candidate){.line = line, .names = line, .delimiter = delimiter};
    if (as_comment)
        text_skip_comment_mark(&candidate->names);
    SCOPED Arena scratch = {0};
    CsvRows *rows = NULL;
    TRY(first_row(candidate->names, delimiter, &scratch, &rows, error));
    const Names cells = rows->cells;
    if (cells.count == 0 || rows->start.line != line.line)
        return STATUS_OK;
    for (size_t at = 0; at < cells.count; at++)
        candidate->cells += *cells.names[at] != '\0';
    TRY(columns_fit(request->data, &request->features, cells, &scratch, &candidate->fit, error));
    if (!strchr(" \t", delimiter))
        return STATUS_OK;
    TRY(first_row(rows->next, delimiter, &scratch, &rows, error));
    const size_t below = rows->cells.count;
    candidate->matches_next_row = below == cells.count || below == cells.count + 1;
    return STATUS_OK;
}

static bool is_better(const Candidate *one, const Candidate *other) {
    if (one->fit.found != other->fit.found)
        return one->fit.found > other->fit.found;
    if (one->fit.columns != other->fit.columns)
        return one->fit.columns > other->fit.columns;
    /* Any sentence splits at its spaces. */
    if (one->delimiter == ' ')
        return one->matches_next_row && !other->matches_next_row &&
               (other->delimiter == ' ' || other->cells <= 1);
    /* A row of data can have more cells than the header, if a column has no name. */
    bool same_line = one->line.at == other->line.at;
    return one->cells > other->cells && (same_line || one->fit.found == 0);
}

/* A loose search also tries spaces, and reads a comment as the text after its mark. */
static Status search(const LogRequest *request, TextCursor text, bool loose, Candidate *best,
                     Error *error) {
    const char *top = text.at;
    for (size_t lines = 0; lines < MAX_LINES && text.at - top < MAX_DEPTH; lines++) {
        text_skip_blank_lines(&text);
        for (const char *delimiter = delimiters; *delimiter; delimiter++) {
            Candidate candidate;
            if (*delimiter == ' ' && !loose)
                break;
            TRY(score_line(request, text, *delimiter, loose, &candidate, error));
            candidate.titles = lines;
            if (is_better(&candidate, best))
                *best = candidate;
        }
        /* The words of a title can fit loose globs too, so a full fit must outdo the next row. */
        const bool settled = fits_fully(best) && best->line.at < text.at &&
                             (best->delimiter != ' ' || best->matches_next_row);
        text_skip_line(&text);
        if (settled || text.at == text.end)
            break;
    }
    return STATUS_OK;
}

/* `plain` takes every line as it stands, so a column may be called "# of rooms". `best` is that
 * too, unless a loose reading finds more. Where no row has all the names, it is the likeliest. */
static Status find(const LogRequest *request, TextCursor text, Candidate *plain, Candidate *best,
                   Error *error) {
    *plain = (Candidate){.line = text, .names = text, .delimiter = ','};
    TRY(search(request, text, false, plain, error));
    *best = *plain;
    if (!fits_fully(plain) || plain->cells == 1 ||
        (plain->delimiter == '\t' && !plain->matches_next_row))
        return search(request, text, true, best, error);
    Candidate unmarked;
    TRY(score_line(request, plain->line, plain->delimiter, true, &unmarked, error));
    unmarked.titles = plain->titles;
    *best = is_better(&unmarked, plain) ? unmarked : *plain;
    return STATUS_OK;
}

static Status choose_body_delimiter(CsvHeader *header, size_t names, Arena *arena, Error *error) {
    CsvRows *rows = NULL;
    header->body_delimiter = header->delimiter;
    TRY(first_row(header->body, header->delimiter, arena, &rows, error));
    if (rows->cells.count != 1 || names == 1 || text_skip_comment_mark(&rows->start))
        return STATUS_OK;
    for (const char *delimiter = delimiters; *delimiter; delimiter++) {
        TRY(first_row(header->body, *delimiter, arena, &rows, error));
        if (rows->cells.count == names && csv_is_number(rows->cells.names[names - 1])) {
            header->body_delimiter = *delimiter;
            break;
        }
    }
    return STATUS_OK;
}

/* A malformed row ends the sample, and is reported when the rows are read in earnest. */
static Status sample_numbers(const CsvHeader *header, Arena *arena, Table *table, Error *error) {
    bool *found = NEW(arena, bool, table->header.count);
    CsvRows *rows = NULL;
    TRY(csv_rows_open(header->body, header->body_delimiter, arena, &rows, error));
    rows->width = table->header.count;
    for (size_t row = 0; row < MAX_LINES && csv_rows_next(rows, error) == STATUS_OK; row++)
        for (size_t at = 0; at < rows->cells.count && at < table->header.count; at++)
            found[at] = found[at] || csv_is_number(rows->cells.names[at]);
    table->has_numbers = found;
    return ospo_arena_check(arena, error);
}

/* The names keep their own CsvRows, and with it their text. */
static Status read_candidate(const LogRequest *request, const Candidate *found, Arena *arena,
                             CsvHeader *header, Error *error) {
    CsvRows *rows = NULL;
    TRY(csv_rows_open(found->names, found->delimiter, arena, &rows, error));
    const Status status = csv_rows_next(rows, error);
    *header = (CsvHeader){found->line, rows->next, found->titles, .delimiter = found->delimiter};
    TRY(status);
    if (rows->cells.count == 0) {
        header->start.line = 0;
        return FAIL(error, STATUS_BAD_INPUT, "the file is empty");
    }
    Table table = {.header = rows->cells, .noun = "column"};
    TRY(choose_body_delimiter(header, table.header.count, arena, error));
    TRY(row_names_find(request, arena, header, &table.header, error));
    TRY(sample_numbers(header, arena, &table, error));
    return columns_select(request, &table, arena, &header->columns, error);
}

Status csv_header_read(const LogRequest *request, TextCursor text, Arena *arena, CsvHeader *header,
                       Error *error) {
    Candidate plain, best;
    *header = (CsvHeader){0};
    TRY(find(request, text, &plain, &best, error));
    const Status status = read_candidate(request, &best, arena, header, error);
    if (status != STATUS_BAD_INPUT || !fits_fully(&plain) || plain.cells == 1)
        return status;
    /* Without its mark, "# reviews" would be a stray among r1 and r2. */
    CsvHeader as_written;
    if (best.names.at == plain.names.at ||
        read_candidate(request, &plain, arena, &as_written, &(Error){0}) != STATUS_OK)
        return status;
    *header = as_written;
    return STATUS_OK;
}

Status csv_header_fits(const LogRequest *request, TextCursor line, char delimiter, bool *fits,
                       Error *error) {
    Candidate plain, unmarked;
    TRY(score_line(request, line, delimiter, false, &plain, error));
    TRY(score_line(request, line, delimiter, true, &unmarked, error));
    *fits = fits_fully(&plain) || fits_fully(&unmarked);
    return STATUS_OK;
}
