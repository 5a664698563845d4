/* A log as a source. In the seed's order or the file's, its rounds are the history where that is a
 * count, then the horizon, then the holdout. */
#include "base/random.h"
#include "data/sources/logs.h"

typedef struct {
    Source source;
    Logs logs;
    size_t set_aside; /* rounds at the start of the order, for the history */
    uint64_t seed;
    /* [rounds]; NULL for the file's order. Shuffled on first use, so that checking is quick. */
    uint32_t *order;
    RoundTable room;
} LogSource;

static void shuffle_once(LogSource *replay) {
    if (!replay->order || replay->logs.main.order)
        return;
    ospo_random_order(replay->seed, STREAM_SHUFFLE, 0, replay->order,
                      replay->logs.main.log.header.rounds);
    replay->logs.main.order = replay->order;
}

/* Where a round stands in the order. */
static size_t turn_of(const LogSource *replay, size_t round) {
    return round >= HISTORY_START ? round - HISTORY_START : replay->set_aside + round;
}

static size_t place(Source *source, size_t round) {
    LogSource *replay = (LogSource *)source;
    shuffle_once(replay);
    const size_t at = turn_of(replay, round);
    return 1 + (replay->order ? replay->order[at] : at);
}

static Arrival arrival(Source *source, size_t round) {
    LogSource *replay = (LogSource *)source;
    const Logs *logs = &replay->logs;
    if (round >= HISTORY_START && logs->history.position)
        return logs_load(logs, &logs->history, round - HISTORY_START, &replay->room, 0);
    shuffle_once(replay);
    return logs_load(logs, &logs->main, turn_of(replay, round), &replay->room, 0);
}

static Status check_request(const SourceRequest *request, Error *error) {
    const LogHeader *log = request->files[FILE_LOG].bytes;
    const char *file = request->data->file;
    const size_t horizon = source_horizon(request), history = data_history_count(request->data);
    if (request->expected)
        return REFUSE(error, "loss",
                      "true_model predicts the generator's own E[r, V | x], which a log does not "
                      "have; hindsight is the benchmark that a log can give");
    if (history >= log->rounds)
        return REFUSE(error, "data.history",
                      "data.history is %zu, which leaves none of the %zu rounds of %s to play",
                      history, (size_t)log->rounds, file);
    const size_t rounds = log->rounds - history;
    const char *past = history > 0 ? " after data.history" : "";
    if (horizon > rounds)
        return REFUSE(
            error, "horizon",
            "horizon is %zu, but %s has only %zu rounds%s; leave horizon out to use them all",
            horizon, file, rounds, past);
    if (request->holdout >= rounds)
        return REFUSE(error, "report.holdout",
                      "report.holdout is %zu, but %s has only %zu rounds%s", request->holdout, file,
                      rounds, past);
    if (request->holdout > rounds - horizon)
        return REFUSE(
            error, "report.holdout",
            "report.holdout needs %zu rounds beyond the horizon, but %s has %zu in all%s; "
            "set horizon to %zu or less",
            request->holdout, file, rounds, past, rounds - request->holdout);
    if (log->unordered && request->data->order == ORDER_FILE)
        return REFUSE(error, "data.order",
                      "the rows of %s do not give its rounds one order; sort them by %s, or write "
                      "that as a number or as YYYY-MM-DD",
                      file, request->data->round);
    return STATUS_OK;
}

Status replay_create(const Context *context, const SourceRequest *request, Source **source,
                     Error *error) {
    Arena *arena = context->arena;
    TRY(check_request(request, error));
    Logs logs;
    TRY(logs_open(request, arena, &logs, error));
    const bool shuffle = request->data->order == ORDER_SHUFFLE;
    const LogSource made = {.source = {.arrival = arrival,
                                       .place = place,
                                       .shape = logs.shape,
                                       .history_start = HISTORY_START,
                                       .holdout_start = logs.shape.horizon,
                                       .item_names = logs.item_names,
                                       .ignores_seed = !shuffle},
                            .logs = logs,
                            .set_aside = data_history_count(request->data),
                            .seed = (uint64_t)request->policy->seed,
                            .order =
                                shuffle ? NEW(arena, uint32_t, logs.main.log.header.rounds) : NULL,
                            .room = logs_table(&logs, 1, arena)};
    LogSource *replay = NEW(arena, LogSource, 1);
    TRY(ospo_arena_check(arena, error));
    *replay = made;
    *source = &replay->source;
    return STATUS_OK;
}
