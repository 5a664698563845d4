/* A user's generator as a source. Its instance is played as any log or table of request types is,
 * and the means by a second such source, in step with the first. */
#include "data/log.h"

typedef struct {
    Source source;
    Source *rounds, *means;
} Generated;

static Arrival arrival(Source *source, size_t round) {
    const Generated *generated = (Generated *)source;
    Arrival drawn = generated->rounds->arrival(generated->rounds, round);
    drawn.expected = generated->means->arrival(generated->means, round).outcome;
    return drawn;
}

static size_t place(Source *source, size_t round) {
    Source *rounds = ((Generated *)source)->rounds;
    return rounds->place(rounds, round);
}

static size_t count_expected(Source *source, size_t period, size_t *per_period) {
    const Generated *generated = (Generated *)source;
    generated->means->count_expected(generated->means, period, per_period);
    return generated->rounds->count_expected(generated->rounds, period, per_period);
}

static Arrival expected(Source *source, size_t at, double *weight) {
    const Generated *generated = (Generated *)source;
    Arrival due = generated->rounds->expected(generated->rounds, at, weight);
    due.expected = generated->means->expected(generated->means, at, weight).outcome;
    return due;
}

static Status check_length(const SourceRequest *request, Error *error) {
    const Instance *instance = request->instance;
    if (instance->rates.size > 0 && !instance->types)
        return STATUS_OK;
    const size_t rounds = instance->types ? instance->turns : log_view(instance->log).header.rounds;
    const size_t horizon = source_horizon(request), history = data_history_count(request->data);
    if (rounds < horizon)
        return REFUSE(error, "data.generator", "it gave %zu rounds, but horizon is %zu", rounds,
                      horizon);
    if (rounds < history + horizon)
        return REFUSE(error, "data.history",
                      "it gave %zu rounds, but data.history needs %zu before the %zu of the "
                      "horizon; an argument named history is given that count",
                      rounds, history, horizon);
    if (rounds < history + horizon + request->holdout)
        return REFUSE(error, "report.holdout",
                      "it gave %zu rounds beyond the horizon, but report.holdout needs %zu",
                      rounds - history - horizon, request->holdout);
    return STATUS_OK;
}

/* A mean that is missing would leave the outcome itself in its place. */
static Status check_means(const SourceRequest *request, Error *error) {
    const Instance *instance = request->instance;
    const int parts = KNOWN_REWARD | (request->problem->blocks > 1 ? KNOWN_CONSUMPTION : 0);
    const int lacking = parts & ~(instance->mean_parts | request->policy->feedback.known);
    const bool by_rates = instance->has_own_rates && instance->mean_parts == 0;
    if (!request->expected || by_rates || !lacking)
        return STATUS_OK;
    return REFUSE(error, "data.generator", "true_model and report.fluid_bound need it to give %s",
                  lacking & KNOWN_REWARD ? "mean_reward" : "mean_consumption");
}

static Status check_request(const SourceRequest *request, Error *error) {
    const DataSettings *data = request->data;
    if (source_file_path(data, FILE_HISTORY))
        return REFUSE(error, "data.history",
                      "data.history names a log, but a generator needs a count of its own rounds");
    if (source_file_path(data, FILE_FORECAST))
        return REFUSE(error, "data.forecast",
                      "data.forecast names a log, but a generator's forecast is its rates");
    if (data_forecasts_rates(data) && !request->instance->has_own_rates)
        return REFUSE(error, "data.forecast", "data.forecast is rates, but it gave no rates");
    TRY(check_length(request, error));
    return check_means(request, error);
}

static Status play(const Context *context, const SourceRequest *request, Blob log, bool expected,
                   Source **source, Error *error) {
    DataSettings data = *request->data;
    data.order = ORDER_FILE;
    data.file = "its instance";
    data.rates = "its rates";
    PolicySettings policy = *request->policy;
    policy.features = (CountOrNames){0};
    const Blob files[DATA_FILES] = {[FILE_LOG] = log, [FILE_RATES] = request->instance->rates};
    SourceRequest own = *request;
    own.data = &data;
    own.policy = &policy;
    own.files = files;
    own.expected = expected;
    TRY((files[FILE_RATES].size > 0 ? requests_create : replay_create)(context, &own, source,
                                                                       error));
    (*source)->ignores_seed = false;
    if (!request->instance->has_own_rates)
        (*source)->count_expected = NULL;
    return STATUS_OK;
}

Status generated_create(const Context *context, const SourceRequest *request, Source **source,
                        Error *error) {
    const Instance *instance = request->instance;
    TRY(check_request(request, error));
    if (!request->expected || (instance->mean_parts == 0 && instance->has_own_rates))
        return play(context, request, instance->log, request->expected, source, error);
    Generated *generated = NEW(context->arena, Generated, 1);
    TRY(ospo_arena_check(context->arena, error));
    TRY(play(context, request, instance->log, false, &generated->rounds, error));
    TRY(play(context, request, instance->means.size > 0 ? instance->means : instance->log, false,
             &generated->means, error));
    generated->source = *generated->rounds;
    generated->source.arrival = arrival;
    generated->source.place = place;
    generated->source.count_expected = instance->has_own_rates ? count_expected : NULL;
    generated->source.expected = expected;
    *source = &generated->source;
    return STATUS_OK;
}
