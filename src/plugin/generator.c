/* From a generator's answer to logs. python/ospo_plugin/_generator.py has checked its arrays. */
#include "plugin/generator.h"

#include <string.h>

#include "data/log.h"
#include "plugin/session.h"

/* The answer begins with these. Its arrays follow, in the order in which they are taken below. */
typedef struct {
    uint64_t rounds, items, resources, features;
    uint64_t per_item, rows; /* a row is a round, or else one item that is on offer in one */
    uint64_t uses;           /* as in a LogHeader */
    uint64_t limited, mean_parts;
    uint64_t rate_rows, has_own_rates, turns;
    uint64_t total, upper, lower; /* how many numbers each has */
    uint64_t takes_horizon;
} Sizes;

typedef struct {
    Sizes sizes;
    const double *next, *end;
    Arena *arena;
} Reply;

static Status take(Reply *answer, size_t count, const double **numbers, Error *error) {
    if (count > (size_t)(answer->end - answer->next))
        return FAIL(error, STATUS_FAILED, "the plug-in's answer has the wrong size");
    *numbers = answer->next;
    answer->next += count;
    return STATUS_OK;
}

static Status take_indices(Reply *answer, size_t count, uint32_t *indices, Error *error) {
    const double *numbers = NULL;
    TRY(take(answer, count, &numbers, error));
    for (size_t at = 0; at < count; at++)
        indices[at] = (uint32_t)numbers[at];
    return STATUS_OK;
}

/* Fills these places of every record. */
static Status take_columns(Reply *answer, const Log *log, size_t first, size_t end, Error *error) {
    const size_t count = end - first;
    const double *numbers = NULL;
    TRY(take(answer, log->header.rows * count, &numbers, error));
    for (size_t row = 0; row < log->header.rows; row++)
        memcpy(log->records + row * log->width + first, numbers + row * count,
               count * sizeof *numbers);
    return STATUS_OK;
}

static Status take_outcomes(Reply *answer, const Log *log, int parts, Error *error) {
    const RecordLayout at = log_layout(&log->header);
    if (parts & KNOWN_REWARD)
        TRY(take_columns(answer, log, at.reward, at.consumption, error));
    return parts & KNOWN_CONSUMPTION ? take_columns(answer, log, at.consumption, at.limit, error)
                                     : STATUS_OK;
}

static Status take_log(Reply *answer, Blob *blob, Error *error) {
    const Sizes *sizes = &answer->sizes;
    const LogHeader header = {.rounds = sizes->rounds,
                              .items = sizes->items,
                              .resources = sizes->resources,
                              .rows = sizes->rows,
                              .columns = sizes->features,
                              .per_item = sizes->per_item != 0,
                              .limited = sizes->limited != 0,
                              .uses = (uint16_t)sizes->uses,
                              .names_size = sizes->items};
    const RecordLayout at = log_layout(&header);
    Log log;
    TRY(log_allocate(&header, answer->arena, &log, blob, error));
    if (header.per_item) {
        TRY(take_indices(answer, header.rounds + 1, log.first_row, error));
        TRY(take_indices(answer, header.rows, log.row_item, error));
    }
    TRY(take_columns(answer, &log, 0, at.reward, error));
    TRY(take_columns(answer, &log, at.limit, at.decision, error));
    return take_outcomes(answer, &log, KNOWN_REWARD | KNOWN_CONSUMPTION, error);
}

static Status take_means(Reply *answer, Instance *instance, Error *error) {
    if (instance->mean_parts == 0)
        return STATUS_OK;
    instance->means = ospo_arena_blob(answer->arena, instance->log);
    TRY(ospo_arena_check(answer->arena, error));
    const Log means = log_view(instance->means);
    return take_outcomes(answer, &means, instance->mean_parts, error);
}

static Status take_requests(Reply *answer, Instance *instance, Error *error) {
    const Sizes *sizes = &answer->sizes;
    if (sizes->rate_rows == 0)
        return STATUS_OK;
    const LogHeader header = {.rounds = sizes->rate_rows,
                              .rows = sizes->rate_rows,
                              .items = sizes->rounds,
                              .names_size = sizes->rounds};
    Log rates;
    TRY(log_allocate(&header, answer->arena, &rates, &instance->rates, error));
    TRY(take_columns(answer, &rates, 0, rates.width, error));
    if (sizes->turns == 0)
        return STATUS_OK;
    uint32_t *types = NEW(answer->arena, uint32_t, sizes->turns);
    TRY(ospo_arena_check(answer->arena, error));
    instance->types = types;
    return take_indices(answer, sizes->turns, types, error);
}

static Status take_budget(Reply *answer, size_t count, Numbers *budget, Error *error) {
    const double *numbers = NULL;
    TRY(take(answer, count, &numbers, error));
    const Blob copy = ospo_arena_blob(answer->arena, (Blob){numbers, count * sizeof *numbers});
    *budget = (Numbers){copy.bytes, count > 0, count};
    return ospo_arena_check(answer->arena, error);
}

static Status take_instance(const Message *message, Arena *arena, Instance *instance,
                            Error *error) {
    const double *numbers = message->bytes, *start = NULL;
    Reply answer = {
        .next = numbers, .end = numbers + message->header.size / sizeof *numbers, .arena = arena};
    TRY(take(&answer, sizeof(Sizes) / sizeof *numbers, &start, error));
    memcpy(&answer.sizes, start, sizeof answer.sizes);
    const Sizes *sizes = &answer.sizes;
    *instance = (Instance){.takes_horizon = sizes->takes_horizon != 0,
                           .mean_parts = (int)sizes->mean_parts,
                           .has_own_rates = sizes->has_own_rates != 0,
                           .turns = sizes->turns};
    TRY(take_log(&answer, &instance->log, error));
    TRY(take_means(&answer, instance, error));
    TRY(take_requests(&answer, instance, error));
    TRY(take_budget(&answer, sizes->total, &instance->total, error));
    TRY(take_budget(&answer, sizes->upper, &instance->upper, error));
    return take_budget(&answer, sizes->lower, &instance->lower, error);
}

static Status draw(Plugin *plugin, Arena *arena, Instance *instance, Error *error) {
    Message reply = {0};
    TRY(session_ask(plugin, (Header){.kind = MESSAGE_GENERATE}, NULL, ANY_SIZE, &reply, error));
    TRY_AT(take_instance(&reply, arena, instance, error), error, "%s: ", plugin->where);
    instance->where = ospo_arena_text(arena, plugin->where);
    instance->bytes = arena->used;
    return ospo_arena_check(arena, error);
}

Status generator_call(const Context *context, const GeneratorCall *call, Arena *arena,
                      Instance *instance, Error *error) {
    Session *session = NULL;
    TRY(session_create(context, &call->inputs, &session, error));
    Plugin *plugin = session->plugins;
    ospo_text_format(&plugin->handshake, "\"horizon\": %zu, \"history\": %zu, ", call->horizon,
                     call->history);
    Status status = session_begin(session, error);
    if (status == STATUS_OK)
        status = draw(plugin, arena, instance, error);
    return session_end(session, status, error);
}
