#include "data/readers/csv_values.h"

#include <math.h>
#include <string.h>
#include <strings.h>

#include "data/readers/csv_number.h"
#include "data/readers/dates.h"

/* A cell that decides how others are read, kept for the message if a later one disagrees. */
typedef struct {
    const char *cell; /* NULL for none */
    size_t entry;
    CsvPlace place;
} Example;

/* How a column is written. */
typedef struct {
    bool has_numbers;
    Example unit_shown, sign_shown; /* for dates, the first is the cell that may be ambiguous */
    char unit[sizeof((Amount *)0)->unit], sign;
    Dates *dates;
} Style;

/* What one file shows of its decimal mark. */
typedef struct {
    char mark; /* 0 while it is not known */
    char delimiter;
    Example point, comma, either;
    Example presumed; /* 1.234 between commas, which has decimals unless a cell says otherwise */
} Marks;

struct CsvValues {
    CsvTable *table;
    Arena *arena;
    Selection used;            /* among the first header's columns */
    size_t features, outcomes; /* the entries up to the end of each */
    size_t may_lack;           /* how many of the first entries may be missing */
    Style *styles;             /* [used.count] */
    char given_mark;           /* by data.decimal; or 0 */
    Marks *marks;              /* [files] */
};

Status csv_values_create(CsvTable *table, Arena *arena, CsvValues **values, Error *error) {
    static const char marks[] = {[DECIMAL_AUTO] = 0, [DECIMAL_POINT] = '.', [DECIMAL_COMMA] = ','};
    const Columns *columns = &table->first.columns;
    const size_t features = columns->features.count;
    const size_t outcomes = features + columns_count(columns, 0, columns->first_limit);
    const CsvValues made = {.table = table,
                            .arena = arena,
                            .used = columns_used(columns, arena),
                            .features = features,
                            .outcomes = outcomes,
                            .may_lack = columns_have_decision(columns) ? outcomes : features,
                            .styles = NEW(arena, Style, table->width),
                            .given_mark = marks[table->request->data->decimal],
                            .marks = NEW(arena, Marks, table->request->files.count)};
    *values = NEW(arena, CsvValues, 1);
    TRY(ospo_arena_check(arena, error));
    **values = made;
    return STATUS_OK;
}

static Excerpt name_of(const CsvValues *values, size_t entry) {
    return excerpt(values->table->first.columns.header.names[values->used.at[entry]]);
}

static Status keep_first_example(CsvValues *values, size_t entry, const char *cell,
                                 Example *example, Error *error) {
    if (example->cell)
        return STATUS_OK;
    *example =
        (Example){ospo_arena_text(values->arena, excerpt(cell).text), entry, values->table->place};
    return ospo_arena_check(values->arena, error);
}

static Status refuse_conflict(const CsvValues *values, size_t entry, const char *cell,
                              const Example *earlier, const char *advice, Error *error) {
    const CsvTable *table = values->table;
    const bool elsewhere = earlier->place.file != table->place.file;
    return FAIL(error, STATUS_BAD_INPUT,
                "column '%s' has '%s', but column '%s' on line %zu%s%s has '%s'; %s",
                name_of(values, entry).text, excerpt(cell).text,
                name_of(values, earlier->entry).text, earlier->place.line, elsewhere ? " of " : "",
                elsewhere ? table->request->files.names[earlier->place.file] : "", earlier->cell,
                advice);
}

/* Whether the text is a number under a mark that may be the file's. */
static Status survey_mark(CsvValues *values, size_t entry, const char *cell, const char *text,
                          bool *is_number, Error *error) {
    Marks *own = &values->marks[values->table->place.file];
    const bool point = values->given_mark != ',' && csv_number(text, '.', NULL);
    const bool comma = values->given_mark != '.' && csv_number(text, ',', NULL);
    *is_number = point || comma;
    if (!*is_number || values->given_mark)
        return STATUS_OK;
    own->delimiter = values->table->header.body_delimiter;
    if (point && comma) {
        if (!strpbrk(text, ",."))
            return STATUS_OK;
        const bool is_presumed = own->delimiter == ',' && !strchr(text, ',');
        return keep_first_example(values, entry, cell, is_presumed ? &own->presumed : &own->either,
                                  error);
    }
    const Example *other = point ? &own->comma : &own->point;
    if (other->cell)
        return refuse_conflict(values, entry, cell, other, "use one decimal mark throughout",
                               error);
    own->mark = point ? '.' : ',';
    return keep_first_example(values, entry, cell, point ? &own->point : &own->comma, error);
}

/* A zero needs no unit. */
static Status survey_style(CsvValues *values, size_t entry, const char *cell, const char *unit,
                           char sign, Error *error) {
    Style *style = &values->styles[entry];
    style->has_numbers = true;
    if (!style->unit_shown.cell && (*unit || strpbrk(cell, "123456789"))) {
        memcpy(style->unit, unit, strlen(unit) + 1);
        TRY(keep_first_example(values, entry, cell, &style->unit_shown, error));
    }
    if ((*unit || *style->unit) && strcmp(unit, style->unit) != 0 &&
        (*unit || strpbrk(cell, "123456789")))
        return refuse_conflict(values, entry, cell, &style->unit_shown,
                               "give a column one unit throughout, or none", error);
    if (!sign || sign == style->sign)
        return STATUS_OK;
    if (style->sign)
        return refuse_conflict(values, entry, cell, &style->sign_shown,
                               "write a column's negative numbers in one way", error);
    style->sign = sign;
    return keep_first_example(values, entry, cell, &style->sign_shown, error);
}

static Status survey_date(CsvValues *values, size_t entry, const char *cell, Error *error) {
    Style *style = &values->styles[entry];
    style->dates = style->dates ? style->dates : NEW(values->arena, Dates, 1);
    TRY(ospo_arena_check(values->arena, error));
    TRY_AT(dates_add(style->dates, cell, error), error, "column '%s' ",
           name_of(values, entry).text);
    return *style->dates->either.text || style->dates->short_years.count > 0
               ? keep_first_example(values, entry, cell, &style->unit_shown, error)
               : STATUS_OK;
}

static Status not_a_number(const CsvValues *values, size_t entry, const char *cell, Error *error) {
    const char *advice = "";
    if (csv_is_gap(cell) && entry < values->outcomes && values->table->request->role == ROLE_LOG)
        advice = "; fill the cell, or remove the row. " LOG_UNSEEN_ADVICE;
    else if (csv_is_gap(cell) || *cell == '#' || strcasecmp(cell + (*cell == '-'), "inf") == 0)
        advice = "; fill the cell, or remove the row";
    else if (csv_is_value(cell))
        advice = " with the decimal mark that data.decimal gives";
    else if (entry < values->features && !values->styles[entry].has_numbers)
        advice = " or a date; if the column holds labels, add it to data.categorical";
    if (!*cell)
        return FAIL(error, STATUS_BAD_INPUT, "column '%s' is empty%s", name_of(values, entry).text,
                    advice);
    return FAIL(error, STATUS_BAD_INPUT, "column '%s' has '%s', which is not a number%s",
                name_of(values, entry).text, excerpt(cell).text, advice);
}

static Status survey_text(CsvValues *values, size_t entry, const char *cell, Error *error) {
    const Style *style = &values->styles[entry];
    if (style->dates)
        return csv_is_gap(cell) ? STATUS_OK : survey_date(values, entry, cell, error);
    bool is_number = false;
    TRY(survey_mark(values, entry, cell, cell, &is_number, error));
    if (is_number || csv_is_truth(cell))
        return survey_style(values, entry, cell, "", *cell == '-' ? '-' : 0, error);
    if (entry < values->may_lack && csv_is_gap(cell))
        return STATUS_OK;
    Amount amount;
    if (csv_amount(cell, &amount))
        TRY(survey_mark(values, entry, cell, amount.number, &is_number, error));
    if (is_number)
        return survey_style(values, entry, cell, amount.unit, amount.sign, error);
    if (entry < values->features && !style->has_numbers && is_date(cell))
        return survey_date(values, entry, cell, error);
    return not_a_number(values, entry, cell, error);
}

Status csv_values_survey(CsvValues *values, size_t entry, Error *error) {
    const CsvTable *table = values->table;
    const size_t column = table->column_of[entry];
    const double number = csv_table_number(table, column);
    Style *style = &values->styles[entry];
    if (isfinite(number) && !style->dates) {
        style->has_numbers = true;
        return STATUS_OK;
    }
    const char *cell = csv_table_cell(table, column);
    if (isfinite(number))
        return FAIL(error, STATUS_BAD_INPUT, "column '%s' has the number %s among its dates",
                    name_of(values, entry).text, excerpt(cell).text);
    return survey_text(values, entry, cell, error);
}

/* A cell that shows the one mark of all files with this delimiter; or NULL. */
static const Example *find_witness(const CsvValues *values, char delimiter, char *mark) {
    const Example *witness = NULL;
    for (size_t file = 0; file < values->table->request->files.count; file++) {
        const Marks *other = &values->marks[file];
        const Example *shown = other->point.cell ? &other->point : &other->comma;
        if (!shown->cell || other->delimiter != delimiter)
            continue;
        if (witness && other->mark != *mark)
            return NULL;
        witness = shown;
        *mark = other->mark;
    }
    return witness;
}

/* A file that does not show its mark takes that of the files with its delimiter, which are likely
 * to have the same writer. Any other file's could multiply its numbers by 1000. */
static Status borrow_mark(CsvValues *values, Marks *own, Error *error) {
    const LogRequest *request = values->table->request;
    const Example *doubt = own->either.cell ? &own->either : &own->presumed;
    own->mark = '.';
    const char *cell = doubt->cell;
    if (!cell)
        return STATUS_OK;
    const Example *witness = find_witness(values, own->delimiter, &own->mark);
    if (!witness && !own->either.cell) {
        own->mark = '.';
        return STATUS_OK;
    }
    values->table->place = doubt->place;
    if (!witness || (own->presumed.cell && own->mark == ','))
        return FAIL(error, STATUS_BAD_INPUT,
                    "column '%s' has '%s', which may have decimals or thousands, and no other cell "
                    "%stells which; set data.decimal to the decimal mark, point or comma",
                    name_of(values, doubt->entry).text, cell,
                    request->files.count > 1 ? "of its file " : "");
    if (!strchr(cell, own->mark))
        ospo_note(
            &request->notes->warnings,
            "%s:%zu: '%s' is read as thousands, since %s has '%s'; data.decimal confirms that",
            request->files.names[doubt->place.file], doubt->place.line, cell,
            request->files.names[witness->place.file], witness->cell);
    return STATUS_OK;
}

Status csv_values_settle(CsvValues *values, uint32_t *holds, Error *error) {
    for (size_t file = 0; file < values->table->request->files.count; file++) {
        Marks *own = &values->marks[file];
        if (values->given_mark)
            own->mark = values->given_mark;
        else if (!own->mark)
            TRY(borrow_mark(values, own, error));
    }
    for (size_t entry = 0; entry < values->features; entry++) {
        const Style *style = &values->styles[entry];
        holds[entry] = style->has_numbers ? HOLDS_NUMBERS : 0;
        if (!style->dates)
            continue;
        holds[entry] = style->dates->holds;
        values->table->place = style->unit_shown.place;
        TRY_AT(dates_settle(style->dates, error), error, "column '%s' ",
               name_of(values, entry).text);
    }
    return STATUS_OK;
}

Status csv_values_read(const CsvValues *values, const CsvTable *table, size_t entry, double *value,
                       Error *error) {
    *value = csv_table_number(table, table->column_of[entry]);
    if (isfinite(*value))
        return STATUS_OK;
    const char *cell = csv_table_cell(table, table->column_of[entry]);
    const char mark = values->marks[table->place.file].mark;
    const Dates *dates = values->styles[entry].dates;
    Amount amount;
    if (dates)
        *value = csv_is_gap(cell) ? NAN : dates_value(dates, cell);
    else if (csv_number(cell, mark, value))
        ; /* as most are */
    else if (csv_is_truth(cell))
        *value = strcasecmp(cell, "true") == 0;
    else if (!csv_is_gap(cell) && csv_amount(cell, &amount))
        *value = csv_amount_value(&amount, mark);
    else
        *value = NAN;
    if (!isinf(*value))
        return STATUS_OK;
    return FAIL(error, STATUS_BAD_INPUT, "column '%s' has '%s', which is too large",
                name_of(values, entry).text, excerpt(cell).text);
}

double csv_values_last_digit(const CsvValues *values, const CsvTable *table, size_t entry) {
    const size_t column = table->column_of[entry];
    const bool is_text = isnan(csv_table_number(table, column));
    const char *mark = strrchr(csv_table_cell(table, column),
                               is_text ? values->marks[table->place.file].mark : '.');
    return mark ? pow(10, -(double)strspn(mark + 1, "0123456789")) : 1;
}
