/* Reading the files of a trial's data, and the sizes that they dictate. */
#include <string.h>

#include "data/feature_names.h"
#include "data/file_list.h"
#include "data/readers/foreign.h"
#include "data/readers/frame.h"
#include "data/readers/vocabulary.h"

enum { GENERATED_HORIZON = 1000 }; /* what `auto` is without a log */

static Status check_decision_keys(const DataSettings *data, Error *error) {
    const char *total = data->earned ? "data.earned" : "data.consumed";
    if (data->decision.count == 0 && (data->earned || data->consumed.count > 0))
        return REFUSE(error, total, "%s needs data.decision, the columns of what each round chose",
                      total);
    const char *history = source_file_path(data, FILE_HISTORY);
    if (data->decision.count == 0 || (history && data->file && strcmp(history, data->file) != 0))
        return STATUS_OK;
    return REFUSE(error, "data.decision",
                  "a log of past decisions cannot score a policy, since it lacks what other "
                  "decisions would have earned; name it in data.history, and in data.file a log "
                  "with every item's outcome, or learn from it in ospo.Policy");
}

static Status check_keys(const DataSettings *data, Error *error) {
    TRY(check_decision_keys(data, error));
    if (!data->file)
        return REFUSE(error, "data.kind", "data.kind is %s, so data.file must name the %s",
                      source_kind_at(data->kind),
                      data->kind == DATA_REQUESTS ? "table of request types" : "log");
    if (data->reward.count == 0)
        return REFUSE(error, "data.kind",
                      "a log needs data.reward: the columns of the reward, as in [r*]");
    if (data->kind == DATA_REQUESTS && !data->rates)
        return REFUSE(error, "data.kind",
                      "data.kind is requests, so data.rates must name the table of each type's "
                      "chance in each round");
    if (data->kind != DATA_REQUESTS && data->item && !data->round)
        return REFUSE(error, "data.item",
                      "data.item needs data.round, the column that says which round a row is in");
    if (data->kind != DATA_REQUESTS && data_forecasts_rates(data))
        return REFUSE(error, "data.forecast",
                      "data.forecast is rates, which only data.kind: requests has; name a log");
    return STATUS_OK;
}

/* A trial's files while they are read. The arrays are [DATA_FILES]. */
typedef struct {
    const DataSettings *data;
    Names features;
    Vocabulary vocabulary;
    Names paths[DATA_FILES];
    Blob *logs;
    Notes *notes;
    Blob *names;
} Reading;

/* Only the history has decisions, and its totals stand in for the items' outcomes. */
static DataSettings keys_of(const DataSettings *data, DataFile file) {
    DataSettings own = *data;
    if (file != FILE_HISTORY) {
        own.decision = own.consumed = (Names){0};
        own.earned = NULL;
    }
    if (own.earned)
        own.reward = (Names){&data->earned, 1};
    if (own.consumed.count > 0)
        own.consumption = (NameGroups){&data->consumed, 1};
    return own;
}

static Status read_log(Reading *reading, DataFile file, Arena *arena, Error *error) {
    const DataSettings own = keys_of(reading->data, file), *data = &own;
    /* Beside request types, a log with a row per item has its rounds where they have the type. */
    const bool labelled = data->kind == DATA_REQUESTS && (file == FILE_LOG || data->item);
    LogRequest request = {.data = data,
                          .features = reading->features,
                          .path = source_file_path(data, file),
                          .files = reading->paths[file],
                          .role = labelled ? ROLE_TYPES : ROLE_LOG,
                          .vocabulary = &reading->vocabulary,
                          .notes = &reading->notes[file]};
    /* The rates are a log with no features, whose reward has a column for each type. */
    const DataSettings rates = {
        .reward = reading->vocabulary.rounds, .encoding = data->encoding, .decimal = data->decimal};
    Vocabulary of_rates = {.arena = reading->vocabulary.arena};
    if (file == FILE_RATES) {
        request.data = &rates;
        request.features = (Names){0};
        request.role = ROLE_RATES;
        request.vocabulary = &of_rates;
    }
    const bool has_arrays = data->kind == DATA_HDF5 && !frame_is_at(request.files.names[0]);
    return (has_arrays ? hdf5_log_read : csv_log_read)(&request, arena, &reading->logs[file],
                                                       error);
}

static Status list_files(const char *path, Arena *arena, Names *files, Error *error) {
    const char *shared = NULL;
    TRY(file_list_expand(path, arena, files, error));
    TRY(file_list_find_shared(*files, (Names){0}, &shared, error));
    return shared ? FAIL(error, STATUS_BAD_INPUT, "%s is listed twice, under two names", shared)
                  : STATUS_OK;
}

static Status list_all_files(Reading *reading, Error *error) {
    const DataFile end = reading->data->kind == DATA_REQUESTS ? DATA_FILES : FILE_RATES;
    for (DataFile file = 0; file < end; file++) {
        const char *path = source_file_path(reading->data, file);
        const Status status =
            path ? list_files(path, reading->vocabulary.arena, &reading->paths[file], error)
                 : STATUS_OK;
        if (status != STATUS_OK) {
            error->key = source_file_key(file);
            return status;
        }
    }
    return STATUS_OK;
}

static Status read_file(Reading *reading, DataFile file, Arena *arena, Error *error) {
    const Status status = read_log(reading, file, arena, error);
    if (status == STATUS_BAD_INPUT)
        foreign_explain(reading->paths, file, reading->data->kind, error);
    if (status != STATUS_OK && error->key &&
        (file == FILE_RATES || strcmp(error->key, "data.file") == 0))
        error->key = source_file_key(file);
    return status;
}

static bool same_rounds(Blob one, Blob other) {
    const Log a = log_view(one), b = log_view(other);
    return a.header.rows == b.header.rows && a.width == b.width &&
           memcmp(a.records, b.records, a.header.rows * a.width * sizeof *a.records) == 0;
}

/* By the contents too, so that a copy is found. */
static Status check_not_replayed(const Reading *reading, DataFile file, Error *error) {
    const char *shared = NULL;
    if (same_rounds(reading->logs[file], reading->logs[FILE_LOG]))
        return REFUSE(error, source_file_key(file),
                      "%s has the very rounds that data.file replays, which would show the "
                      "policy its future; give %s",
                      source_file_path(reading->data, file),
                      file == FILE_HISTORY
                          ? "another log, or a count of rounds to set aside from this one"
                          : "a log of other rounds, such as an earlier season's");
    TRY(file_list_find_shared(reading->paths[file], reading->paths[FILE_LOG], &shared, error));
    if (shared)
        return REFUSE(error, source_file_key(file),
                      "%s is in both %s and data.file, which would show the policy its future",
                      shared, source_file_key(file));
    return STATUS_OK;
}

static Status read_files(Reading *reading, Arena *arena, Error *error) {
    const DataSettings *data = reading->data;
    TRY(check_keys(data, error));
    TRY(list_all_files(reading, error));
    for (DataFile file = 0; file < DATA_FILES; file++)
        if (reading->paths[file].count > 0)
            TRY(read_file(reading, file, arena, error));
    for (DataFile file = 0; file < FILE_LOG; file++)
        if (data->kind != DATA_REQUESTS && reading->logs[file].size > 0)
            TRY(check_not_replayed(reading, file, error));
    for (DataFile file = 0; file < DATA_FILES; file++)
        if (reading->logs[file].size > 0)
            TRY(log_make_sparse(&reading->logs[file], error));
    const Log main = log_view(reading->logs[FILE_LOG]);
    *reading->names = feature_names(&reading->vocabulary, &main, arena);
    return ospo_arena_check(arena, error);
}

Status source_read(const DataSettings *data, Names features, Arena *arena, Blob *files,
                   Notes *notes, Blob *names, Error *error) {
    memset(files, 0, DATA_FILES * sizeof *files);
    if (data->kind == DATA_GENERATOR && !data->generator)
        return REFUSE(
            error, "data.kind",
            "data.kind is generator, so data.generator must name a function, as FILE.py:NAME");
    if (data->kind == DATA_POLYNOMIAL || data->kind == DATA_GENERATOR)
        return STATUS_OK;
    /* A key that the kind lacks may hold another case's value. */
    DataSettings own = *data;
    own.round = data->kind == DATA_REQUESTS ? NULL : data->round;
    SCOPED Arena scratch = {0};
    Reading reading = {&own,          features,       {.arena = &scratch},
                       .logs = files, .notes = notes, .names = names};
    return read_files(&reading, arena, error);
}

size_t source_horizon(const SourceRequest *request) {
    const NumberOrWord *horizon = &request->policy->horizon;
    if (!horizon->word)
        return (size_t)horizon->number;
    if (request->files[FILE_RATES].size > 0) {
        const size_t rows = log_view(request->files[FILE_RATES]).header.rounds;
        return rows > 1 ? rows : GENERATED_HORIZON;
    }
    if (request->files[FILE_LOG].size == 0)
        return GENERATED_HORIZON;
    /* A history that leaves no round is refused where the source is made. */
    const size_t rounds = log_view(request->files[FILE_LOG]).header.rounds;
    const size_t history = data_history_count(request->data);
    return history < rounds ? rounds - history : rounds;
}

void source_sizes(const SourceRequest *request, ProblemInputs *inputs) {
    inputs->horizon = source_horizon(request);
    if (request->files[FILE_LOG].size == 0)
        return;
    const LogHeader *header = request->files[FILE_LOG].bytes;
    inputs->from_log = true;
    inputs->items = header->items;
    inputs->resources = header->resources;
}
