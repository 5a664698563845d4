/* R's write.table begins each row with its name, and gives that column no place in the header. A
 * row that ends in a delimiter also has one cell too many, so the first rows must tell which it is.
 */
#include "data/readers/csv_header.h"

#include <string.h>

#include "data/labels.h"
#include "data/readers/csv_number.h"
#include "data/readers/dates.h"

enum { SAMPLE_ROWS = 100 };

/* What holds of all the sampled rows. */
typedef struct {
    bool could_be_named;  /* there is one cell too many, and the first cells differ */
    bool quoted, whole;   /* the first cell is in quotes; is a whole number */
    bool quotes_all;      /* not even a number or an empty last cell stands without quotes */
    bool ends_empty;      /* the extra cell is empty */
    bool outcomes_follow; /* the cell after each outcome's is a number */
    bool last_is_used;    /* the config selects the header's last name */
} Sample;

static bool outcomes_follow(const Columns *columns, Names cells) {
    for (size_t block = 0; block < columns->block_count; block++)
        for (size_t at = 0; at < columns->blocks[block].count; at++)
            if (!csv_is_value(cells.names[columns->blocks[block].at[at] + 1]))
                return false;
    return true;
}

static size_t count_quotes(const CsvRows *rows) {
    size_t quotes = 0;
    for (const char *at = rows->start.at; at < rows->next.at; at++)
        quotes += *at == '"';
    return quotes;
}

static bool ends_in_quote(const CsvRows *rows) {
    const char *end = rows->next.at;
    return end[end[-1] == '\n' ? -2 : -1] == '"';
}

static void add_row(const CsvRows *rows, const Columns *columns, Sample *sample) {
    const Names cells = rows->cells;
    const char *name = cells.names[0];
    const bool quoted = rows->start.at[strspn(rows->start.at, " ")] == '"';
    const bool whole = !name[strspn(name, "0123456789")];
    /* A space also parts a date from its time. */
    sample->could_be_named &= *name && (quoted || whole || !csv_is_number(name)) &&
                              (quoted || !is_date(name) || !is_date(cells.names[1]));
    sample->quoted &= quoted;
    sample->whole &= whole;
    sample->quotes_all &= count_quotes(rows) >= 2 * (cells.count - 1) || ends_in_quote(rows);
    sample->ends_empty &= !*cells.names[cells.count - 1];
    sample->last_is_used = columns && columns_least_width(columns) == columns->header.count;
    sample->outcomes_follow &= columns && outcomes_follow(columns, cells);
}

static bool has_number(Names cells) {
    for (size_t at = 0; at < cells.count; at++)
        if (csv_is_number(cells.names[at]))
            return true;
    return false;
}

/* The sample passes over comments, and ends at the next header. */
static Status take_sample(const LogRequest *request, const CsvHeader *header, Names names,
                          Arena *arena, Sample *sample, Error *error) {
    CsvRows *rows = NULL;
    TRY(csv_rows_open(header->body, header->body_delimiter, arena, &rows, error));
    /* R and pandas, whose headers begin so, write an empty cell between spaces as nothing. */
    const char *line = header->start.at;
    if (strchr("\" ", *line) && !memmem(line, strcspn(line, "\n"), "  ", 2))
        rows->width = names.count + 1;
    Labels seen = {.arena = arena};
    Columns columns;
    bool selected = false;
    *sample = (Sample){.could_be_named = true,
                       .quoted = true,
                       .whole = true,
                       .quotes_all = true,
                       .ends_empty = true,
                       .outcomes_follow = true};
    for (size_t row = 0; row < SAMPLE_ROWS && sample->could_be_named; row++) {
        if (csv_rows_next(rows, error) != STATUS_OK || rows->cells.count == 0)
            break;
        if (*rows->start.at == '#')
            continue;
        if (rows->cells.count != names.count + 1) {
            sample->could_be_named = !has_number(rows->cells) || rows->cells.count == 1;
            break;
        }
        if (seen.count == 0)
            selected =
                columns_select(request, &(Table){names, "column", NEW(arena, bool, names.count)},
                               arena, &columns, error) == STATUS_OK;
        const size_t count = seen.count;
        TRY(labels_add(&seen, rows->cells.names[0], &(size_t){0}, error));
        sample->could_be_named &= seen.count > count;
        add_row(rows, selected ? &columns : NULL, sample);
        rows->width = names.count + 1;
    }
    sample->could_be_named &= seen.count > 0;
    return ospo_arena_check(arena, error);
}

Status row_names_find(const LogRequest *request, Arena *arena, CsvHeader *header, Names *names,
                      Error *error) {
    Sample sample;
    TRY(take_sample(request, header, *names, arena, &sample, error));
    if (!sample.could_be_named || (sample.ends_empty && !sample.outcomes_follow))
        return STATUS_OK;
    const bool as_r_numbers_rows = sample.quoted && sample.whole && !sample.quotes_all;
    if (sample.ends_empty && (!as_r_numbers_rows || sample.last_is_used)) {
        if (sample.quoted || sample.whole)
            header->doubt = "each row has one cell more than the header, and ends in an empty one, "
                            "which is passed over; if the rows begin with their names, as R writes "
                            "them, put a delimiter before the header";
        return STATUS_OK;
    }
    if (!sample.quoted && (header->body_delimiter == ',' || !sample.whole))
        header->doubt = "each row has one cell more than the header, so its first cell is taken "
                        "for the row's name; if not, a cell with the delimiter in it needs quotes";
    const char **with_first = NEW(arena, const char *, names->count + 1);
    TRY(ospo_arena_check(arena, error));
    with_first[0] = "";
    for (size_t at = 0; at < names->count; at++)
        with_first[at + 1] = names->names[at];
    *names = (Names){with_first, names->count + 1};
    header->has_row_names = true;
    return STATUS_OK;
}
