/* Request types with rates. Each round draws one type, or none, by the rates of that round; or
 * takes the one that a generator has drawn. */
#include <string.h>

#include "base/random.h"
#include "data/sources/logs.h"
#include "problem/vector.h"

typedef struct {
    Source source;
    Logs logs;
    uint64_t seed;
    size_t types, holdout;
    const double *rates;   /* [horizon or more][types], or one row for every round */
    size_t stride;         /* from one round's rates to the next: `types`, or 0 */
    const uint32_t *drawn; /* by a generator: the history, the horizon and the holdout; or NULL */
    double *mean_rates;    /* [types] */
    size_t stretch;        /* the rounds over which those are averaged */
    /* The types that are kept, then a round with no request, then room for any other round. Sparse
     * types are not kept, as loading each in its turn costs less than a table of them all. */
    RoundTable table;
    size_t kept;
    int known;        /* the KNOWN_ bits */
    double *expected; /* [blocks][items]; NULL where it is not asked for */
} Requests;

/* Where a round stands among those that a generator has drawn. */
static size_t turn_of(const Shape *shape, size_t round) {
    if (round >= HISTORY_START)
        return round - HISTORY_START;
    return shape->history +
           (round >= HOLDOUT_START ? shape->horizon + round - HOLDOUT_START : round);
}

/* The rounds of a history and of a holdout that are drawn here are spread evenly over the horizon.
 */
static const double *rates_of(const Requests *requests, size_t round) {
    const Shape *shape = &requests->source.shape;
    if (requests->drawn)
        round = turn_of(shape, round);
    else if (round >= HISTORY_START)
        round = (2 * (round - HISTORY_START) + 1) * shape->horizon / (2 * shape->history);
    else if (round >= HOLDOUT_START)
        round = (2 * (round - HOLDOUT_START) + 1) * shape->horizon / (2 * requests->holdout);
    return requests->rates + round * requests->stride;
}

enum { STRETCH = 16 };

/* Of so many rates, in sums that do not wait for each other. */
static double sum_stretch(const double *rates) {
    Pair even = {0, 0}, odd = {0, 0};
#pragma GCC unroll 4
    for (size_t at = 0; at < STRETCH; at += 4) {
        even += ospo_pair(rates + at);
        odd += ospo_pair(rates + at + 2);
    }
    even += odd;
    return even[0] + even[1];
}

/* `types` for no request. */
static size_t draw(const Requests *requests, size_t round) {
    if (requests->drawn)
        return requests->drawn[turn_of(&requests->source.shape, round)];
    const double *rates = rates_of(requests, round);
    uint32_t word = 0;
    ospo_random_words(requests->seed, STREAM_REQUESTS, round, &word, 1);
    double left = ospo_uniform(word);
    size_t type = 0;
    for (; type + 2 * STRETCH <= requests->types; type += STRETCH) {
        const double stretch = sum_stretch(rates + type);
        if (left < stretch)
            break;
        left -= stretch;
    }
    for (; type < requests->types && left >= rates[type]; type++)
        left -= rates[type];
    return type;
}

static size_t place(Source *source, size_t round) {
    const Requests *requests = (Requests *)source;
    return (draw(requests, round) + 1) % (requests->types + 1);
}

static bool same_numbers(const double *one, const double *other, size_t count) {
    for (size_t at = 0; at < count; at++)
        if (one[at] != other[at])
            return false;
    return true;
}

/* Whether a policy is shown the same of both before it decides. */
static bool look_alike(const Requests *requests, const Arrival *one, const Arrival *other) {
    const RoundTable *table = &requests->table;
    const size_t first = requests->known & KNOWN_REWARD ? 0 : table->items;
    const size_t end = requests->known & KNOWN_CONSUMPTION ? table->outcome_count : table->items;
    return same_numbers(one->features, other->features, table->feature_count) &&
           same_numbers(one->outcome + first, other->outcome + first, end - first) &&
           same_numbers(one->limit, other->limit, table->limit_count) &&
           (!one->ids || memcmp(one->ids, other->ids, table->items * sizeof *one->ids) == 0) &&
           (!one->present || memcmp(one->present, other->present, table->items) == 0);
}

/* The mean outcome of the types that look like the arrival, by their rates. */
static const double *expect(const Requests *requests, const Arrival *arrival, const double *rates) {
    const size_t size = requests->table.outcome_count;
    double *mean = requests->expected, weight = 0, rest = 1;
    memset(mean, 0, size * sizeof *mean);
    for (size_t type = 0; type <= requests->types; type++) {
        const double rate = type < requests->types ? rates[type] : rest;
        const Arrival other = round_table_at(&requests->table, type);
        rest -= rate;
        if (rate <= 0 || !look_alike(requests, arrival, &other))
            continue;
        weight += rate;
        for (size_t at = 0; at < size; at++)
            mean[at] += rate / weight * (other.outcome[at] - mean[at]);
    }
    return mean;
}

static Arrival load_type(const Requests *requests, size_t type) {
    const Logs *logs = &requests->logs;
    return requests->kept == 0 && type < requests->types
               ? logs_load(logs, &logs->main, type, &requests->table, 1)
               : round_table_at(&requests->table, requests->kept > 0 ? type : 0);
}

static Arrival arrival(Source *source, size_t round) {
    const Requests *requests = (Requests *)source;
    const Logs *logs = &requests->logs;
    if (round >= HISTORY_START && logs->history.position)
        return logs_load(logs, &logs->history, round - HISTORY_START, &requests->table,
                         requests->kept + 1);
    Arrival drawn = load_type(requests, draw(requests, round));
    if (requests->expected)
        drawn.expected = expect(requests, &drawn, rates_of(requests, round));
    return drawn;
}

static bool some_look_alike(const Requests *requests) {
    for (size_t type = 1; type <= requests->types; type++) {
        const Arrival one = round_table_at(&requests->table, type);
        for (size_t earlier = 0; earlier < type; earlier++) {
            const Arrival other = round_table_at(&requests->table, earlier);
            if (look_alike(requests, &one, &other))
                return true;
        }
    }
    return false;
}

/* Each type and no request: for every period at its mean rates, or else for every round. */
static size_t count_expected(Source *source, size_t period, size_t *per_period) {
    Requests *requests = (Requests *)source;
    const size_t horizon = source->shape.horizon, each = requests->types + 1;
    const bool rates_move = requests->stride > 0 && horizon > 1;
    const bool means_move = requests->expected && rates_move && some_look_alike(requests);
    requests->stretch = means_move ? 1 : period > 0 ? period : horizon;
    *per_period = period / requests->stretch * each;
    return (horizon + requests->stretch - 1) / requests->stretch * each;
}

static void average_rates(Requests *requests, size_t first, size_t length) {
    const size_t rounds = requests->stride > 0 ? length : 1;
    memset(requests->mean_rates, 0, requests->types * sizeof *requests->mean_rates);
    for (size_t round = first; round < first + rounds; round++)
        for (size_t type = 0; type < requests->types; type++)
            requests->mean_rates[type] += rates_of(requests, round)[type] / (double)rounds;
}

static double chance_of_none(const double *rates, size_t types) {
    double rest = 1;
    for (size_t type = 0; type < types; type++)
        rest -= rates[type];
    return rest > 0 ? rest : 0;
}

static Arrival expected(Source *source, size_t at, double *weight) {
    Requests *requests = (Requests *)source;
    const size_t types = requests->types, type = at % (types + 1), stretch = requests->stretch;
    const size_t first = at / (types + 1) * stretch, left = source->shape.horizon - first;
    const size_t length = left < stretch ? left : stretch;
    if (type == 0)
        average_rates(requests, first, length);
    const double *rates = requests->mean_rates;
    *weight = (double)length / (double)stretch *
              (type < types ? rates[type] : chance_of_none(rates, types));
    Arrival due = load_type(requests, type);
    if (requests->expected)
        due.expected = expect(requests, &due, rates);
    return due;
}

/* The first round, from 1, that may have no request; or 0. */
static size_t first_gap(const Log *rates, size_t horizon) {
    for (size_t round = 0; round < horizon && round < rates->header.rounds; round++) {
        double sum = 0;
        for (size_t type = 0; type < rates->width; type++)
            sum += rates->records[round * rates->width + type];
        if (sum < 1 - RATES_SLACK)
            return round + 1;
    }
    return 0;
}

static Status check_request(const SourceRequest *request, const Logs *logs, const Log *rates,
                            Error *error) {
    const size_t horizon = logs->shape.horizon;
    if (rates->header.rounds > 1 && horizon > rates->header.rounds)
        return REFUSE(error, "horizon",
                      "horizon is %zu, but %s has only %zu rounds; leave horizon out to use them "
                      "all",
                      horizon, request->data->rates, (size_t)rates->header.rounds);
    if (request->expected && logs->history.position)
        return REFUSE(error, "data.history",
                      "true_model needs the rates of each round, which a log in data.history does "
                      "not have; give a count");
    const bool may_pay_for_nothing = ospo_is_identity(request->problem) && !logs->shape.per_item &&
                                     !(request->policy->feedback.known & KNOWN_REWARD);
    const size_t gap = may_pay_for_nothing ? first_gap(rates, horizon) : 0;
    if (gap > 0)
        return REFUSE(error, "resources.consumption",
                      "round %zu of %s may have no request, and under the identity an item would "
                      "still use a unit in it; give data.consumption, data.item or a known reward",
                      gap, request->data->rates);
    return STATUS_OK;
}

/* A policy gets a row of rates for each round of the horizon, however they are stored. */
static Status add_forecast(Requests *requests, const Problem *problem, Arena *arena, Error *error) {
    Shape *shape = &requests->source.shape;
    const double *rates = rates_of(requests, 0);
    if (requests->stride == 0) {
        const size_t types = requests->types, count = shape->horizon * types;
        double *repeated = NEW(arena, double, count);
        TRY(ospo_arena_check(arena, error));
        for (size_t round = 0; round < shape->horizon; round++)
            memcpy(repeated + round * types, rates, types * sizeof *rates);
        rates = repeated;
    }
    return logs_forecast(&requests->logs, &requests->logs.main, rates, problem, arena,
                         &shape->forecast, error);
}

Status requests_create(const Context *context, const SourceRequest *request, Source **source,
                       Error *error) {
    Arena *arena = context->arena;
    const Log rates = log_view(request->files[FILE_RATES]);
    Logs logs;
    TRY(logs_open(request, arena, &logs, error));
    TRY(check_request(request, &logs, &rates, error));
    const size_t types = logs.main.log.header.rounds;
    const size_t kept = ospo_is_sparse(request->problem) ? 0 : types;
    const RoundTable table = logs_table(&logs, kept + 2, arena);
    const Requests made = {.source = {.arrival = arrival,
                                      .place = place,
                                      .count_expected = count_expected,
                                      .expected = expected,
                                      .shape = logs.shape,
                                      .history_start = HISTORY_START,
                                      .holdout_start = HOLDOUT_START,
                                      .item_names = logs.item_names},
                           .logs = logs,
                           .seed = (uint64_t)request->policy->seed,
                           .types = types,
                           .holdout = request->holdout,
                           .rates = rates.records,
                           .stride = rates.header.rounds > 1 ? types : 0,
                           .drawn = request->instance ? request->instance->types : NULL,
                           .mean_rates = NEW(arena, double, types),
                           .table = table,
                           .kept = kept,
                           .known = request->policy->feedback.known,
                           .expected =
                               request->expected ? NEW(arena, double, table.outcome_count) : NULL};
    Requests *requests = NEW(arena, Requests, 1);
    TRY(ospo_arena_check(arena, error));
    *requests = made;
    for (size_t type = 0; type < kept; type++)
        logs_load(&logs, &logs.main, type, &table, type);
    *source = &requests->source;
    return data_forecasts_rates(request->data)
               ? add_forecast(requests, request->problem, arena, error)
               : STATUS_OK;
}
