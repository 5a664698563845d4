#include "data/sources/logs.h"

#include <math.h>
#include <string.h>

#include "data/labels.h"
#include "data/names.h"

RoundTable logs_table(const Logs *logs, size_t rounds, Arena *arena) {
    const LogHeader *header = &logs->main.log.header;
    const size_t items = logs->problem->items;
    RoundTable table = {.items = items,
                        .feature_count = ospo_shape_width(&logs->shape, items),
                        .outcome_count = ospo_outcome_size(logs->problem),
                        .limit_count = header->limited ? header->resources * items : 0};
    const size_t features = rounds * table.feature_count, outcomes = rounds * table.outcome_count,
                 limits = rounds * table.limit_count, marks = rounds * table.items;
    table.features = NEW(arena, double, features);
    table.outcomes = NEW(arena, double, outcomes);
    table.limits = header->limited ? NEW(arena, double, limits) : NULL;
    table.decision = logs->history.log.header.decided ? NEW(arena, double, table.items) : NULL;
    table.present = header->per_item ? NEW(arena, uint8_t, marks) : NULL;
    table.ids = ospo_is_packed(logs->problem) ? NEW(arena, uint32_t, marks) : NULL;
    return table;
}

Arrival round_table_at(const RoundTable *table, size_t row) {
    return (Arrival){.features = table->features + row * table->feature_count,
                     .present = table->present ? table->present + row * table->items : NULL,
                     .outcome = table->outcomes + row * table->outcome_count,
                     .limit = table->limits ? table->limits + row * table->limit_count : NULL,
                     .ids = table->ids ? table->ids + row * table->items : NULL};
}

/* Takes [blocks][count] numbers to their items' places in [blocks][items], and returns their end.
 */
static const double *place_blocks(const double *given, const size_t *position, size_t count,
                                  double *placed, size_t size, size_t items) {
    for (size_t start = 0; start < size; start += items)
        for (size_t item = 0; item < count; item++)
            placed[start + position[item]] = *given++;
    return given;
}

/* What was not seen becomes 0, and each item gets the whole of a total. Returns the limits. */
static const double *place_past(const LogHeader *header, const double *record,
                                const size_t *position, double *outcome, const RoundTable *table) {
    const RecordLayout layout = log_layout(header);
    for (size_t item = 0; item < layout.items; item++) {
        table->decision[position[item]] = record[layout.decision + item];
        for (size_t k = 0; k <= header->resources; k++) {
            const double value = record[log_entry(header, &layout, k, item)];
            outcome[k * table->items + position[item]] = isnan(value) ? 0 : value;
        }
    }
    return record + layout.limit;
}

/* Where the log or the outcome is sparse. The outcome has been cleared. */
static void place_uses(const Logs *logs, const LogHeader *header, const double *record,
                       const size_t *position, double *outcome) {
    for (size_t item = 0; item < (header->per_item ? 1 : header->items); item++) {
        outcome[position[item]] = record[header->columns + item];
        ospo_problem_set_uses(logs->problem, outcome, position[item], logs->uses,
                              log_list_uses(header, record, item, logs->uses));
    }
}

static void place_outcome(const Logs *logs, const LogHeader *header, const double *record,
                          const size_t *position, const RoundTable *table, size_t row) {
    const size_t count = header->per_item ? 1 : table->items;
    double *outcome = table->outcomes + row * table->outcome_count;
    if (header->uses > 0 || ospo_is_sparse(logs->problem)) {
        place_uses(logs, header, record, position, outcome);
        return;
    }
    const double *limits = header->decided
                               ? place_past(header, record, position, outcome, table)
                               : place_blocks(record + header->columns, position, count, outcome,
                                              table->outcome_count, table->items);
    if (table->limits)
        place_blocks(limits, position, count, table->limits + row * table->limit_count,
                     table->limit_count, table->items);
}

/* Only r'w and V'w will be shown, so the item with the largest amount may stand for them all. */
static void keep_totals_once(const LogHeader *header, const RoundTable *table, double *outcome) {
    size_t largest = 0;
    for (size_t j = 0; j < table->items; j++)
        largest = fabs(table->decision[j]) > fabs(table->decision[largest]) ? j : largest;
    const double amount = table->decision[largest];
    for (size_t k = 0; k <= header->resources; k++, outcome += table->items)
        if (log_has_total(header, k))
            for (size_t j = 0; j < table->items; j++)
                outcome[j] = j == largest && amount != 0 ? outcome[j] / amount : 0;
}

/* Sets ids [places] to the items of a round in their order, and 0 after them. Insertion sort takes
 * linear time, as only a log beside data.file can have them in another order. */
static void list_items(const PlacedLog *from, size_t round, size_t places, uint32_t *ids) {
    const uint32_t *items = from->log.row_item + from->log.first_row[round];
    const size_t count = from->log.first_row[round + 1] - from->log.first_row[round];
    memset(ids, 0, places * sizeof *ids);
    for (size_t n = 0; n < count; n++) {
        const uint32_t id = (uint32_t)from->position[items[n]];
        size_t at = n;
        for (; at > 0 && ids[at - 1] > id; at--)
            ids[at] = ids[at - 1];
        ids[at] = id;
    }
}

/* Of the n-th item of a round whose items are packed. */
static size_t find_place(const uint32_t *ids, size_t n, size_t item) {
    while (ids[n] < item)
        n++;
    while (ids[n] > item)
        n--;
    return n;
}

/* Of a table with a row for each item. */
static void clear_round(const Logs *logs, const RoundTable *table, size_t row) {
    uint8_t *present = table->present + row * table->items;
    const size_t used = ospo_places_used(present, table->items);
    memset(table->features + row * table->feature_count, 0,
           used * (table->feature_count / table->items) * sizeof *table->features);
    memset(present, 0, used);
    ospo_problem_clear(logs->problem, table->outcomes + row * table->outcome_count);
    if (table->decision)
        memset(table->decision, 0, table->items * sizeof *table->decision);
    if (table->limits)
        memset(table->limits + row * table->limit_count, 0, table->limit_count * sizeof(double));
}

/* Missing features are left NaN. */
static void write_round(const Logs *logs, const PlacedLog *from, size_t place,
                        const RoundTable *table, size_t row) {
    const Log *log = &from->log;
    const size_t round = from->order ? from->order[place] : place;
    const size_t items = table->items;
    double *features = table->features + row * table->feature_count;
    if (!table->present) {
        memset(features, 0, table->feature_count * sizeof *features);
        if (ospo_is_sparse(logs->problem))
            ospo_problem_clear(logs->problem, table->outcomes + row * table->outcome_count);
        const double *record = log->records + round * log->width;
        logs_write_features(logs, record, features);
        place_outcome(logs, &log->header, record, from->position, table, row);
        return;
    }
    clear_round(logs, table, row);
    uint32_t *ids = table->ids ? table->ids + row * items : NULL;
    if (ids)
        list_items(from, round, items, ids);
    for (size_t at = log->first_row[round]; at < log->first_row[round + 1]; at++) {
        const double *record = log->records + at * log->width;
        const size_t item = from->position[log->row_item[at]];
        const size_t j = ids ? find_place(ids, at - log->first_row[round], item) : item;
        table->present[row * items + j] = 1;
        logs_write_features(logs, record, features + j * logs->shape.features);
        place_outcome(logs, &log->header, record, &j, table, row);
    }
}

static void load_round(const Logs *logs, const PlacedLog *from, size_t place,
                       const RoundTable *table, size_t row) {
    write_round(logs, from, place, table, row);
    if (!logs->gaps)
        return;
    const Arrival written = round_table_at(table, row);
    const FeatureRows rows = {written.present ? table->items : 1,
                              table->features + row * table->feature_count, written.present,
                              written.ids};
    gaps_fill(logs->gaps, from->start + place, &rows);
}

Arrival logs_load(const Logs *logs, const PlacedLog *from, size_t round, const RoundTable *table,
                  size_t row) {
    /* The gaps need every earlier round, whichever have been asked for. */
    while (logs->gaps && logs->gaps->seen < from->start + round) {
        const size_t next = logs->gaps->seen;
        const PlacedLog *earlier = &logs->main;
        if (next < logs->main.start)
            earlier = next < logs->history.start ? &logs->forecast : &logs->history;
        load_round(logs, earlier, next - earlier->start, table, row);
    }
    load_round(logs, from, round, table, row);
    Arrival arrival = round_table_at(table, row);
    if (!from->log.header.decided || !table->decision)
        return arrival;
    keep_totals_once(&from->log.header, table, table->outcomes + row * table->outcome_count);
    arrival.decision = table->decision;
    return arrival;
}

Status logs_forecast(const Logs *logs, const PlacedLog *from, const double *rates,
                     const Problem *problem, Arena *arena, const Forecast **forecast,
                     Error *error) {
    const size_t types = from->log.header.rounds;
    const RoundTable table = logs_table(logs, types, arena);
    Forecast *made = NEW(arena, Forecast, 1);
    TRY(ospo_arena_check(arena, error));
    for (size_t type = 0; type < types; type++) {
        logs_load(logs, from, type, &table, type);
        for (size_t item = 0; item < table.items; item++)
            table.outcomes[type * table.outcome_count + item] *= problem->sign;
    }
    *made = (Forecast){.types = types,
                       .features = table.features,
                       .present = table.present,
                       .ids = table.ids,
                       .outcomes = table.outcomes,
                       .limits = table.limits,
                       .rates = rates};
    *forecast = made;
    return STATUS_OK;
}

/* A log with a row per item may lack some items of data.file, so they go by their labels. */
static Status place_by_label(const SourceRequest *request, DataFile file, const PlacedLog *main,
                             Arena *arena, PlacedLog *placed, Error *error) {
    size_t *position = NEW(arena, size_t, placed->log.header.items);
    TRY(ospo_arena_check(arena, error));
    Labels items = {.arena = arena, .by_key = true};
    const char *name = main->log.names;
    for (size_t at = 0; at < main->log.header.items; at++, name += strlen(name) + 1)
        TRY(labels_add(&items, name, &(size_t){0}, error));
    name = placed->log.names;
    for (size_t at = 0; at < placed->log.header.items; at++, name += strlen(name) + 1) {
        const size_t item = labels_find(&items, name);
        if (item == NO_LABEL)
            return REFUSE(error, source_file_key(file),
                          "%s has the item '%s', which %s lacks; remove its rows",
                          source_file_path(request->data, file), excerpt(name).text,
                          request->data->file);
        position[at] = main->position[item];
    }
    placed->position = position;
    return STATUS_OK;
}

static Status place_beside(const SourceRequest *request, DataFile file, const PlacedLog *main,
                           Arena *arena, PlacedLog *placed, Error *error) {
    *placed = (PlacedLog){.log = log_view(request->files[file]), .position = main->position};
    const LogHeader *header = &placed->log.header;
    const char *path = source_file_path(request->data, file);
    if (header->unordered)
        return REFUSE(error, source_file_key(file),
                      "the rows of %s do not give its rounds one order; sort them by time", path);
    if (header->per_item && main->log.names[0] != '\0')
        return place_by_label(request, file, main, arena, placed, error);
    if (header->items != main->log.header.items)
        return REFUSE(error, source_file_key(file), "%s has %zu items, but %s has %zu", path,
                      (size_t)header->items, request->data->file, (size_t)main->log.header.items);
    return STATUS_OK;
}

/* The default count stands for no features. */
static Status check_features(const PolicySettings *policy, Error *error) {
    enum { DEFAULT_FEATURES = 5 };
    if (policy->features.count == 0 || policy->features.count == DEFAULT_FEATURES)
        return STATUS_OK;
    return REFUSE(error, "data.features",
                  "a log needs data.features as a list of its columns, as in [x*] or [day, price], "
                  "and not as a number");
}

/* A history must have all that the policy would have been shown. */
static Status check_shown(const SourceRequest *request, const LogHeader *history, Error *error) {
    const PolicySettings *policy = request->policy;
    const char *path = source_file_path(request->data, FILE_HISTORY);
    const int lacking = history->unseen & policy->feedback.known;
    if (history->totals && policy->feedback.kind != FEEDBACK_TOTAL)
        return REFUSE(error, history->totals & KNOWN_REWARD ? "data.earned" : "data.consumed",
                      "%s has only totals, so feedback.kind must be total", path);
    if (history->decided && policy->feedback.kind == FEEDBACK_FULL)
        return REFUSE(error, "data.decision",
                      "%s is a log of past decisions, so feedback.kind must be chosen or total",
                      path);
    if (lacking)
        return REFUSE(error, "feedback.known",
                      "feedback.known has the %s, so %s must give it for every item, chosen or not",
                      lacking & KNOWN_REWARD ? "reward" : "consumption", path);
    return STATUS_OK;
}

/* A decision's columns go by position, so refuse ones whose names show another order. */
static Status check_order(const Logs *logs, Arena *arena, Error *error) {
    const Log *history = &logs->history.log;
    const size_t items = history->header.items;
    if (!history->header.decided || history->header.per_item || !logs->item_names)
        return STATUS_OK;
    const char **names = NEW(arena, const char *, items);
    TRY(ospo_arena_check(arena, error));
    for (size_t at = 0; at < items; at++)
        names[at] = logs->item_names[logs->main.position[at]];
    ItemMatch match;
    const Status status =
        item_match(history, &(Region){.items = items, .names = names}, arena, &match, error);
    if (status != STATUS_OK)
        return status == STATUS_BAD_INPUT ? STATUS_OK : status; /* the names do not pair up */
    const char *column = history->names;
    for (size_t at = 0; at < items; at++, column += strlen(column) + 1)
        if (match.position[at] != at)
            return REFUSE(error, "data.decision",
                          "data.decision has '%s' in the place of the item '%s'; list its columns "
                          "in the order of data.reward's, where a glob sorts them by name",
                          excerpt(column).text, excerpt(names[at]).text);
    return STATUS_OK;
}

Status logs_open(const SourceRequest *request, Arena *arena, Logs *logs, Error *error) {
    TRY(check_features(request->policy, error));
    const Log log = log_view(request->files[FILE_LOG]);
    ItemMatch match;
    TRY(item_match(&log, request->problem->region, arena, &match, error));
    *logs = (Logs){.main = {.log = log, .position = match.position},
                   .problem = request->problem,
                   .uses = NEW(arena, ResourceUse, log.header.resources),
                   .shape = {.horizon = source_horizon(request),
                             .per_item = log.header.per_item,
                             .raw = true,
                             .limited = log.header.limited,
                             .history = data_history_count(request->data)},
                   .item_names = match.names};
    if (request->files[FILE_HISTORY].size > 0) {
        TRY(place_beside(request, FILE_HISTORY, &logs->main, arena, &logs->history, error));
        TRY(check_shown(request, &logs->history.log.header, error));
        TRY(check_order(logs, arena, error));
        logs->shape.history = logs->history.log.header.rounds;
    }
    if (request->files[FILE_FORECAST].size > 0)
        TRY(place_beside(request, FILE_FORECAST, &logs->main, arena, &logs->forecast, error));
    TRY(logs_lay_out_features(logs, request->policy, arena, error));
    if (!logs->forecast.position)
        return STATUS_OK;
    return logs_forecast(logs, &logs->forecast, NULL, request->problem, arena,
                         &logs->shape.forecast, error);
}
