#include "data/readers/closing_row.h"

#include <math.h>
#include <string.h>

/* In toy data, such as 1, 2, 3, a last row can be the sums of those above by chance. */
enum { ENOUGH_ROWS = 3, ENOUGH_CELLS = 6 };

static bool is_free_label(const Columns *columns, size_t column) {
    return !columns->categorical[column] && columns->item != column;
}

Status closing_row_check_word(const CsvTable *table, Error *error) {
    if (!csv_table_ends_file(table))
        return STATUS_OK;
    const char *cell = csv_table_cell(table, 0);
    if (!is_free_label(&table->header.columns, 0) || total_word(cell) != SURE_TOTAL)
        return STATUS_OK;
    return FAIL(error, STATUS_BAD_INPUT,
                "the last row is headed '%s' and looks like sums, not a round; remove it", cell);
}

/* The round's; or else the first cell, past any row number. */
static size_t label_column(const CsvTable *table) {
    const Columns *columns = &table->header.columns;
    if (columns->round != NO_COLUMN)
        return columns->round;
    const char *first = csv_table_cell(table, 0);
    const bool is_row_number =
        !*columns->header.names[0] && *first && !first[strspn(first, "0123456789")];
    const bool label_follows = is_row_number &&
                               (table->frame ? columns->header : table->rows->cells).count > 1 &&
                               !strpbrk(csv_table_cell(table, 1), "0123456789");
    return label_follows ? 1 : 0;
}

static bool is_numeric(const CsvTable *table, size_t entry) {
    const Columns *columns = &table->first.columns;
    return entry >= columns->features.count || !columns->categorical[columns->features.at[entry]];
}

static bool is_feature(const CsvTable *table, size_t column) {
    for (size_t entry = 0; entry < table->header.columns.features.count; entry++)
        if (table->column_of[entry] == column)
            return true;
    return false;
}

/* The other cells were rounded after they were added up, each by up to half of the last digit. */
static bool matches_total(const ClosingRow *closing, const Suspect *row, size_t entry,
                          double divisor) {
    const ColumnTotal *total = &row->totals[entry];
    const double expected = total->sum / divisor, miss = fabs(row->record[entry] - expected);
    const double noise = 1e-12 * total->largest * (double)total->filled;
    if (!(miss <= 0.005 * fabs(expected) + noise))
        return false;
    const double last_digit = row->last_digits
                                  ? row->last_digits[entry]
                                  : csv_values_last_digit(closing->values, closing->table, entry);
    return miss <= noise + 1e-6 * fabs(expected) + last_digit * sqrt((double)total->filled);
}

static bool rewards_match_totals(const ClosingRow *closing, const Suspect *row, double divisor) {
    const Columns *columns = &closing->table->first.columns;
    bool any = false;
    for (size_t at = 0; at < columns->blocks[0].count; at++) {
        if (!matches_total(closing, row, columns->features.count + at, divisor))
            return false;
        any = any || row->record[columns->features.count + at] != 0;
    }
    return any;
}

/* The cells of the columns where the row is their sum, and larger than each of them. */
static size_t count_summed_cells(const ClosingRow *closing, const Suspect *row) {
    size_t cells = 0;
    for (size_t entry = 0; entry < closing->table->width; entry++)
        if (is_numeric(closing->table, entry) &&
            fabs(row->record[entry]) > row->totals[entry].largest &&
            matches_total(closing, row, entry, 1))
            cells += row->totals[entry].filled;
    return cells;
}

static bool is_numbered(const Suspect *row) {
    return strpbrk(row->label.text, "0123456789") != NULL;
}

static bool is_unlike_others(const Suspect *row) {
    return !row->is_feature &&
           ((row->all_numbered && !is_numbered(row)) || (row->all_labelled && !*row->label.text));
}

static RowVerdict classify(const ClosingRow *closing, const Suspect *row) {
    const CsvTable *table = closing->table;
    const bool is_word = row->word != NO_TOTAL;
    const bool is_odd = row->is_free && (is_word || is_unlike_others(row));
    if (row->others == 0)
        return ROW_OF_DATA;
    /* A fare for both legs may be the sum of theirs, and so may a late rate be of earlier ones. */
    const bool is_log = table->request->role == ROLE_LOG;
    const bool label_is_evidence = is_odd && (is_word || (is_log && row->others > 1));
    if (rewards_match_totals(closing, row, 1)) {
        const size_t cells = count_summed_cells(closing, row);
        const bool numbers_are_evidence =
            is_log && row->others >= ENOUGH_ROWS && cells >= ENOUGH_CELLS;
        if (label_is_evidence || numbers_are_evidence || (is_word && cells > 0))
            return ROW_OF_SUMS;
        if (cells > 0 || is_odd)
            return ROW_MAYBE_SUMS;
    }
    /* Where all rewards are equal, each row is their mean. */
    const size_t reward = table->first.columns.features.count;
    if (label_is_evidence && (is_word || fabs(row->record[reward]) < row->totals[reward].largest) &&
        rewards_match_totals(closing, row, (double)row->others))
        return ROW_OF_MEANS;
    return label_is_evidence && *row->label.text ? ROW_ODDLY_HEADED : ROW_OF_DATA;
}

static Status report(ClosingRow *closing, const Suspect *row, RowVerdict verdict, Error *error) {
    const LogRequest *request = closing->table->request;
    const char *path = request->files.names[row->place.file];
    const char *which = row == &closing->first ? "first" : "last";
    const char *side = row == &closing->first ? "below" : "above";
    if (verdict == ROW_ODDLY_HEADED)
        ospo_note(&request->notes->warnings,
                  "%s:%zu: the %s row is headed '%s', unlike those %s it; it is read as data, "
                  "so remove it if it sums them up",
                  path, row->place.line, which, row->label.text, side);
    if (verdict == ROW_MAYBE_SUMS)
        ospo_note(&request->notes->warnings,
                  "%s:%zu: the %s row's rewards are the sums of those %s it; it is read as "
                  "data, so remove it unless that is chance",
                  path, row->place.line, which, side);
    if (verdict < ROW_OF_SUMS)
        return STATUS_OK;
    closing->table->place = row->place;
    return FAIL(error, STATUS_BAD_INPUT,
                "the row that begins '%s' holds the %s of those %s it, not a round; remove it",
                row->label.text, verdict == ROW_OF_SUMS ? "sums" : "means", side);
}

/* Totals seldom come first, so weak evidence counts for less there. */
static Status end_part(ClosingRow *closing, Error *error) {
    const Suspect *first = &closing->first;
    TRY(report(closing, &closing->latest, closing->verdict, error));
    const RowVerdict verdict = classify(closing, first);
    const bool is_chance =
        verdict == ROW_MAYBE_SUMS ? first->others < ENOUGH_ROWS : verdict != ROW_OF_SUMS;
    return is_chance && first->word == NO_TOTAL ? STATUS_OK
                                                : report(closing, first, verdict, error);
}

static void clear_others(Suspect *row, size_t width) {
    memset(row->totals, 0, width * sizeof *row->totals);
    row->others = 0;
    row->all_numbered = row->all_labelled = true;
}

static void add_other(Suspect *row, const Suspect *other, size_t width) {
    row->others++;
    row->all_numbered &= is_numbered(other);
    row->all_labelled &= *other->label.text != '\0';
    for (size_t entry = 0; entry < width; entry++) {
        ColumnTotal *total = &row->totals[entry];
        const double value = other->record[entry];
        if (isnan(value) || value == 0)
            continue;
        total->sum += value;
        total->largest = fabs(value) > total->largest ? fabs(value) : total->largest;
        total->filled++;
    }
}

/* Makes it the table's latest row. */
static void take_row(const ClosingRow *closing, const double *record, Suspect *row) {
    const CsvTable *table = closing->table;
    const size_t column = label_column(table);
    row->record = record;
    row->place = table->place;
    row->label = excerpt(csv_table_cell(table, column));
    row->word = total_word(row->label.text);
    row->is_free = is_free_label(&table->header.columns, column);
    row->is_feature = is_feature(table, column);
    for (size_t entry = 0; row->last_digits && entry < table->width; entry++)
        row->last_digits[entry] = csv_values_last_digit(closing->values, table, entry);
}

Status closing_row_begin(CsvTable *table, const CsvValues *values, ClosingRow *closing,
                         Error *error) {
    *closing = (ClosingRow){.table = table,
                            .values = values,
                            .first = {.last_digits = NEW(table->arena, double, table->width),
                                      .totals = NEW(table->arena, ColumnTotal, table->width)},
                            .latest = {.totals = NEW(table->arena, ColumnTotal, table->width)}};
    return ospo_arena_check(table->arena, error);
}

Status closing_row_add(ClosingRow *closing, const double *record, Error *error) {
    const CsvTable *table = closing->table;
    Suspect *latest = &closing->latest;
    if (table->part_rows <= 1) {
        TRY(end_part(closing, error));
        clear_others(&closing->first, table->width);
        clear_others(latest, table->width);
    }
    if (!record)
        return STATUS_OK;
    take_row(closing, record, latest);
    if (table->part_rows == 1)
        take_row(closing, record, &closing->first);
    else
        add_other(&closing->first, latest, table->width);
    closing->verdict = classify(closing, latest);
    /* More rows may follow, as the means follow the sums, or the next month a subtotal. */
    const bool is_sure = latest->word != NO_TOTAL
                             ? latest->others > 1
                             : is_unlike_others(latest) && latest->others >= ENOUGH_ROWS;
    if (closing->verdict == ROW_OF_SUMS && is_sure)
        return report(closing, latest, closing->verdict, error);
    add_other(latest, latest, table->width);
    return STATUS_OK;
}
