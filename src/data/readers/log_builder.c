#include "data/readers/log_builder.h"

#include <fnmatch.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/number.h"
#include "data/names.h"
#include "data/readers/csv_number.h"
#include "data/readers/dates.h"

enum { LINE, ROUND, ITEM, LEVELS };

static uint32_t *row_at(const LogBuilder *builder, size_t row) {
    return builder->rows + row * (LEVELS + builder->category_count);
}

static Status add_label(const LogBuilder *builder, Labels *labels, const char *text,
                        uint32_t *number, Error *error) {
    size_t found = 0;
    labels->arena = builder->scratch;
    labels->by_key = true;
    TRY(labels_add(labels, text, &found, error));
    *number = (uint32_t)found;
    return STATUS_OK;
}

Status log_builder_begin(LogBuilder *builder, Error *error) {
    const size_t features = builder->header.columns;
    builder->holds = NEW(builder->scratch, uint32_t, features);
    builder->sources = NEW(builder->scratch, size_t, features);
    builder->categories = NEW(builder->scratch, Category, features);
    builder->file_end = NEW(builder->scratch, size_t, builder->request->files.count);
    return ospo_arena_check(builder->scratch, error);
}

void log_builder_name_feature(LogBuilder *builder, size_t feature, size_t source) {
    builder->sources[feature] = source;
    if (builder->columns->categorical[source])
        builder->categories[builder->category_count++] = (Category){.column = feature};
}

typedef struct {
    char text[512];
} RowName;

/* "7", or "7 of day2.csv" where there are several files. */
static RowName name_row(const LogBuilder *builder, size_t row) {
    const Names files = builder->request->files;
    size_t file = 0;
    while (builder->file_end[file] <= row)
        file++;
    RowName name;
    snprintf(name.text, sizeof name.text, "%u%s%s", row_at(builder, row)[LINE],
             files.count > 1 ? " of " : "", files.count > 1 ? files.names[file] : "");
    return name;
}

static Status refuse_repeat(const LogBuilder *builder, const char *round, size_t earlier_row,
                            Error *error) {
    return FAIL(error, STATUS_BAD_INPUT,
                "%s '%s' is also on %s %s; if each row is one item, name data.item",
                builder->request->role == ROLE_TYPES ? "type" : "round", excerpt(round).text,
                builder->row_noun, name_row(builder, earlier_row).text);
}

Status log_builder_add(LogBuilder *builder, size_t file, size_t line, const char *round,
                       const char *item, const char *const *levels, Error *error) {
    LogHeader *header = &builder->header;
    builder->rows = ospo_arena_grow(builder->scratch, builder->rows, header->rows,
                                    (LEVELS + builder->category_count) * sizeof *builder->rows);
    TRY(ospo_arena_check(builder->scratch, error));
    uint32_t *row = row_at(builder, header->rows);
    row[LINE] = (uint32_t)line;
    row[ROUND] = (uint32_t)header->rows;
    if (round)
        TRY(add_label(builder, &builder->rounds, round, &row[ROUND], error));
    if (item) {
        TRY(add_label(builder, &builder->items, item, &row[ITEM], error));
        header->items = builder->items.count;
    } else if (row[ROUND] != header->rows) {
        return refuse_repeat(builder, builder->rounds.names[row[ROUND]], row[ROUND], error);
    }
    for (size_t at = 0; at < builder->category_count; at++) {
        Category *category = &builder->categories[at];
        TRY(add_label(builder, &category->levels, levels[at], &row[LEVELS + at], error));
        if (category->levels.count > LOG_MAX_LABELS)
            return FAIL(error, STATUS_BAD_INPUT,
                        "the categorical '%s' has more values than the limit of %d",
                        excerpt(log_builder_feature_name(builder, category->column)).text,
                        LOG_MAX_LABELS);
    }
    builder->file_end[file] = ++header->rows;
    header->rounds = round ? builder->rounds.count : header->rows;
    return log_check_size(header, error);
}

/* Leaves dates->holds 0 unless the rounds' labels are one column of dates or times. */
static Status survey_rounds(const LogBuilder *builder, Dates *dates, Error *error) {
    const Labels *rounds = &builder->rounds;
    for (size_t at = 0; at < rounds->count; at++) {
        if (!is_date(rounds->names[at]) ||
            dates_add(dates, rounds->names[at], error) != STATUS_OK) {
            dates->holds = 0;
            return STATUS_OK;
        }
    }
    if (!builder->header.per_item || !dates->has_fixed || !dates_are_unordered(dates))
        return STATUS_OK;
    return FAIL(error, STATUS_BAD_INPUT,
                "the rounds' dates are written in several ways, and '%s' may have the day or the "
                "month first; write them as YYYY-MM-DD",
                dates->either.text);
}

/* Makes one round of the spellings of one moment, such as 2024-01-31 and 2024-01-31 00:00. */
static Status merge_rounds(LogBuilder *builder, Error *error) {
    Labels *rounds = &builder->rounds;
    Dates dates = {0};
    TRY(survey_rounds(builder, &dates, error));
    if (!dates.holds || (dates.has_fixed && dates_are_unordered(&dates)))
        return STATUS_OK;
    Labels instants = {.arena = builder->scratch};
    size_t *merged = NEW(builder->scratch, size_t, rounds->count);
    TRY(ospo_arena_check(builder->scratch, error));
    for (size_t at = 0; at < rounds->count; at++) {
        const char *name = rounds->names[at];
        TRY(labels_add(&instants, dates_instant(&dates, name).text, &merged[at], error));
        if (merged[at] != at && !builder->header.per_item)
            return refuse_repeat(builder, name, merged[at], error);
        rounds->names[merged[at]] = name;
    }
    for (size_t row = 0; row < builder->header.rows; row++)
        row_at(builder, row)[ROUND] = (uint32_t)merged[row_at(builder, row)[ROUND]];
    builder->header.rounds = rounds->count = instants.count;
    builder->instants = instants.names;
    return STATUS_OK;
}

typedef struct {
    double value;
    const char *key, *name;
    uint32_t number;
} SortedLabel;

static int compare_labels(const void *left, const void *right) {
    const SortedLabel *a = left;
    const SortedLabel *b = right;
    if (a->value != b->value)
        return a->value < b->value ? -1 : 1;
    return name_compare(a->key, b->key);
}

static bool is_number(const char *name) {
    char *end = NULL;
    return isfinite(strtod(name, &end)) && *end == '\0';
}

static bool is_iso_date(const char *name) {
    return fnmatch("[0-9][0-9][0-9][0-9]-[01][0-9]-[0-3][0-9]*", name, 0) == 0;
}

static bool all_are(const Labels *labels, bool (*test)(const char *)) {
    for (size_t at = 0; at < labels->count; at++)
        if (!test(labels->names[at]))
            return false;
    return true;
}

/* Renumbers one field of the rows, in numeric order if its labels are numbers and else in natural
 * order. The labels' names follow, and can no longer be looked up. */
static Status sort_labels(LogBuilder *builder, Labels *labels, size_t field, Error *error) {
    SortedLabel *sorted = NEW(builder->scratch, SortedLabel, labels->count);
    uint32_t *rank = NEW(builder->scratch, uint32_t, labels->count);
    TRY(ospo_arena_check(builder->scratch, error));
    bool numeric = all_are(labels, is_number);
    for (uint32_t at = 0; at < labels->count; at++) {
        const char *name = labels->names[at];
        const char *key = field == ROUND && builder->instants ? builder->instants[at] : name;
        sorted[at] = (SortedLabel){numeric ? strtod(name, NULL) : 0, key, name, at};
    }
    qsort(sorted, labels->count, sizeof *sorted, compare_labels);
    for (uint32_t at = 0; at < labels->count; at++) {
        rank[sorted[at].number] = at;
        labels->names[at] = sorted[at].name;
    }
    for (size_t row = 0; row < builder->header.rows; row++)
        row_at(builder, row)[field] = rank[row_at(builder, row)[field]];
    return STATUS_OK;
}

/* Rounds go by first appearance, provided that every item's own rows agree with that. They do not
 * in a file sorted by item whose first item misses a round; only the labels can tell then. */
static Status order_rounds(LogBuilder *builder, Error *error) {
    uint32_t *latest = NEW(builder->scratch, uint32_t, builder->header.items);
    TRY(ospo_arena_check(builder->scratch, error));
    bool agree = true;
    for (size_t at = 0; agree && at < builder->header.rows; at++) {
        const uint32_t *row = row_at(builder, at);
        agree = row[ROUND] >= latest[row[ITEM]];
        latest[row[ITEM]] = row[ROUND];
    }
    if (agree)
        return STATUS_OK;
    if (all_are(&builder->rounds, is_number) || all_are(&builder->rounds, is_iso_date))
        return sort_labels(builder, &builder->rounds, ROUND, error);
    builder->header.unordered = true;
    return STATUS_OK;
}

/* A stable counting sort of `order` [rows] by a field whose values are below `count`. */
static Status sort_rows(const LogBuilder *builder, size_t field, size_t count, uint32_t **order,
                        Error *error) {
    size_t rows = builder->header.rows;
    uint32_t *start = NEW(builder->scratch, uint32_t, count + 1);
    uint32_t *sorted = NEW(builder->scratch, uint32_t, rows);
    TRY(ospo_arena_check(builder->scratch, error));
    for (size_t at = 0; at < rows; at++)
        start[row_at(builder, at)[field] + 1]++;
    for (size_t at = 0; at < count; at++)
        start[at + 1] += start[at];
    for (size_t at = 0; at < rows; at++)
        sorted[start[row_at(builder, (*order)[at])[field]]++] = (*order)[at];
    *order = sorted;
    return STATUS_OK;
}

static Status group_rows(LogBuilder *builder, uint32_t **order, Error *error) {
    TRY(order_rounds(builder, error));
    TRY(sort_labels(builder, &builder->items, ITEM, error));
    TRY(sort_rows(builder, ITEM, builder->header.items, order, error));
    TRY(sort_rows(builder, ROUND, builder->header.rounds, order, error));
    for (size_t at = 1; at < builder->header.rows; at++) {
        const uint32_t *one = row_at(builder, (*order)[at - 1]);
        const uint32_t *other = row_at(builder, (*order)[at]);
        if (one[ROUND] == other[ROUND] && one[ITEM] == other[ITEM])
            return FAIL(error, STATUS_BAD_INPUT,
                        "%ss %s and %s are both item '%s' of round '%s'; keep one, or add them up",
                        builder->row_noun, name_row(builder, (*order)[at - 1]).text,
                        name_row(builder, (*order)[at]).text,
                        excerpt(builder->items.names[one[ITEM]]).text,
                        excerpt(builder->rounds.names[one[ROUND]]).text);
    }
    builder->item_names = builder->anonymous ? NULL : builder->items.names;
    return STATUS_OK;
}

/* Levels are numbered as they first appear in the log's own order, after those of earlier logs, so
 * that neither their spelling nor the order of a round's rows has a bearing on a trial. */
static Status write_levels(LogBuilder *builder, const uint32_t *order, Error *error) {
    Log *log = &builder->log;
    size_t labels = 0;
    for (size_t k = 0; k < builder->category_count; k++) {
        const Category *category = &builder->categories[k];
        Labels *known = &builder->request->vocabulary->levels[category->column];
        size_t *rank = NEW(builder->scratch, size_t, category->levels.count); /* from 1 */
        TRY(ospo_arena_check(builder->scratch, error));
        for (size_t at = 0; at < log->header.rows; at++) {
            uint32_t level = row_at(builder, order[at])[LEVELS + k];
            if (rank[level] == 0) {
                TRY(labels_add(known, category->levels.names[level], &rank[level], error));
                rank[level]++;
            }
            log->records[at * log->width + category->column] = (double)(rank[level] - 1);
        }
        log->levels[category->column] = (uint32_t)known->count;
        labels += known->count;
    }
    if (labels > LOG_MAX_LABELS)
        return FAIL(error, STATUS_BAD_INPUT,
                    "the categorical columns have %zu labels; the limit is %d", labels,
                    LOG_MAX_LABELS);
    return STATUS_OK;
}

Status log_builder_lay_out(LogBuilder *builder, Arena *arena, Blob *log, Error *error) {
    LogHeader *header = &builder->header;
    uint32_t *order = NEW(builder->scratch, uint32_t, header->rows);
    builder->record_of = NEW(builder->scratch, uint32_t, header->rows);
    TRY(ospo_arena_check(builder->scratch, error));
    for (uint32_t at = 0; at < header->rows; at++)
        order[at] = at;
    TRY(log_note_labels(builder, error));
    if (builder->request->role == ROLE_LOG)
        TRY(merge_rounds(builder, error));
    if (header->per_item)
        TRY(group_rows(builder, &order, error));
    const LogRequest *request = builder->request;
    TRY(vocabulary_admit(request->vocabulary, request->path, builder->columns, header, error));
    if (request->role == ROLE_TYPES)
        TRY(vocabulary_keep_rounds(request->vocabulary, &builder->rounds, error));

    header->names_size = header->items;
    if (builder->item_names)
        for (size_t at = 0; at < header->items; at++)
            header->names_size += strlen(builder->item_names[at]);
    TRY(log_allocate(header, arena, &builder->log, log, error));
    char *name = builder->log.names;
    if (builder->item_names)
        for (size_t at = 0; at < header->items; at++)
            name = stpcpy(name, builder->item_names[at]) + 1;

    for (uint32_t at = 0; at < header->rows; at++) {
        const uint32_t *row = row_at(builder, order[at]);
        builder->record_of[order[at]] = at;
        if (header->per_item) {
            builder->log.row_item[at] = row[ITEM];
            builder->log.first_row[row[ROUND] + 1] = at + 1;
        }
    }
    for (size_t at = 0; at < header->columns; at++) {
        TRY(vocabulary_add_holds(request->vocabulary, at, log_builder_feature_name(builder, at),
                                 builder->holds[at], error));
        builder->log.levels[at] = request->vocabulary->holds[at] & ~(uint32_t)HOLDS_NUMBERS;
    }
    return write_levels(builder, order, error);
}

static Status check_rates(const LogBuilder *builder, const double *rates, Error *error) {
    double sum = 0;
    for (size_t type = 0; type < builder->header.items; type++) {
        if (rates[type] < 0)
            return FAIL(
                error, STATUS_BAD_INPUT, "the rate of '%s' is %s, but a chance cannot be negative",
                excerpt(builder->item_names[type]).text, ospo_number_format(rates[type]).text);
        sum += rates[type];
    }
    if (sum <= 1 + RATES_SLACK)
        return STATUS_OK;
    return FAIL(error, STATUS_BAD_INPUT,
                "the rates add up to %.9g, but a round has at most one request; use shorter rounds",
                sum);
}

Status log_builder_check(const LogBuilder *builder, size_t row, Error *error) {
    const LogHeader *header = &builder->header;
    const double *record = log_builder_record(builder, row);
    const RecordLayout layout = log_layout(header);
    if (builder->request->role == ROLE_RATES)
        return check_rates(builder, record + layout.reward, error);
    if (header->decided)
        TRY(past_decisions_check(header, record, error));
    const size_t items = layout.items;
    const size_t count = log_has_total(header, 1) ? 0 : layout.decision - layout.limit;
    const double *consumption = record + layout.consumption, *limit = record + layout.limit;
    for (size_t at = 0; at < count; at++) {
        if (consumption[at] <= limit[at] || isnan(consumption[at]))
            continue;
        ospo_error_set(error, STATUS_BAD_INPUT, NULL,
                       "the consumption of resource %zu is %s, above its limit of %s in "
                       "data.consumption_limit",
                       at / items + 1, ospo_number_format(consumption[at]).text,
                       ospo_number_format(limit[at]).text);
        if (items > 1)
            ospo_error_prefix(error, "for item %zu, ", at % items + 1);
        return STATUS_BAD_INPUT;
    }
    return STATUS_OK;
}

static Status finish_decisions(const LogBuilder *builder, LogHeader *header, Error *error) {
    size_t record = 0, row = 0;
    const Status status = past_decisions_finish(&builder->log, header, &record, error);
    if (status == STATUS_OK)
        return status;
    while (builder->record_of[row] != record)
        row++;
    ospo_error_prefix(error, "%s %s: ", builder->row_noun, name_row(builder, row).text);
    return status;
}

Status log_builder_finish(LogBuilder *builder, Error *error) {
    const Log *log = &builder->log;
    size_t *missing = NEW(builder->scratch, size_t, log->header.columns);
    TRY(ospo_arena_check(builder->scratch, error));
    LogHeader *header = (LogHeader *)log->records - 1;
    for (size_t row = 0; row < header->rows; row++) {
        for (size_t at = 0; at < header->columns; at++) {
            double *value = &log->records[row * log->width + at];
            if (!isnan(*value))
                continue;
            *value = NAN; /* one pattern of bits, for the hash */
            missing[at]++;
            header->holes++;
        }
    }
    if (header->decided)
        TRY(finish_decisions(builder, header, error));
    TRY(log_check_totals(builder, error));
    for (size_t k = 0; k < builder->category_count; k++) {
        const Category *category = &builder->categories[k];
        bool *is_gap = NEW(builder->scratch, bool, category->levels.count);
        TRY(ospo_arena_check(builder->scratch, error));
        for (size_t at = 0; at < category->levels.count; at++)
            is_gap[at] = csv_is_no_label(category->levels.names[at]);
        for (size_t row = 0; row < header->rows; row++)
            missing[category->column] += is_gap[row_at(builder, row)[LEVELS + k]];
    }
    return log_note_contents(builder, missing, error);
}
