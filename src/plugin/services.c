/* What a plug-in may ask of its rank. None of it tells of a round to come. */
#include <math.h>
#include <string.h>

#include "plugin/session.h"

Status service_room(Session *session, size_t count, Blob *answer, Error *error) {
    if (count > session->answer_room) {
        const size_t room = count + session->answer_room;
        session->answer_room = 0;
        session->answer = NEW(&session->answers, double, room);
        TRY(ospo_arena_check(&session->answers, error));
        session->answer_room = room;
    }
    *answer = (Blob){session->answer, count * sizeof(double)};
    return STATUS_OK;
}

/* Checks that the request has `given` doubles, and makes room for an answer of `count`. */
static Status prepare(Session *session, const Message *request, size_t given, size_t count,
                      Blob *answer, Error *error) {
    if (request->header.size != given * sizeof(double))
        return FAIL(error, STATUS_FAILED, "the request has the wrong size");
    return service_room(session, count, answer, error);
}

static Status solve_one(Session *session, const double *cost, const uint8_t *offered,
                        double *decision, Error *error) {
    if (!session->present)
        session->present = NEW(&session->answers, uint8_t, session->problem->items);
    TRY(ospo_arena_check(&session->answers, error));
    bool all = true;
    for (size_t j = 0; j < session->problem->items; j++) {
        session->present[j] = cost[j] != -INFINITY && (!offered || offered[j]);
        all &= session->present[j];
        if (session->present[j] && !isfinite(cost[j]))
            return FAIL(error, STATUS_FAILED, "cost[%zu] is %s", j,
                        cost[j] > 0 ? "infinite" : "NaN");
    }
    return ospo_region_solve(session->problem->region, cost, all ? NULL : session->present,
                             decision, NULL, error);
}

static Status solve(Session *session, const Message *request, Blob *answer, Error *error) {
    const size_t items = session->problem->items, size = request->header.count * items;
    TRY(prepare(session, request, size, size, answer, error));
    for (size_t at = 0; at < size; at += items) {
        TRY(ospo_check_stop(session->context, error));
        TRY(solve_one(session, (const double *)request->bytes + at, NULL, session->answer + at,
                      error));
    }
    return STATUS_OK;
}

static Status solve_offer(Session *session, const Message *request, Blob *answer, Error *error) {
    const Offer *offer = session->offer;
    const size_t items = session->problem->items;
    if (!offer)
        return FAIL(error, STATUS_FAILED, "no offer awaits a decision");
    TRY(prepare(session, request, items, items, answer, error));
    TRY(solve_one(session, request->bytes, offer->present, session->answer, error));
    if (!session->budgeted || offer->round == 0)
        return STATUS_OK;
    BudgetedRound round = ospo_budgeted_offer(session->problem, offer, request->bytes);
    round.present = session->present;
    return ospo_budgeted_solve(session->budgeted, &round, session->answer, error);
}

static Status take_average(Session *session, const Message *request, size_t more, Blob *answer,
                           Error *error) {
    const size_t resources = session->problem->resources;
    TRY(prepare(session, request, resources, resources + more, answer, error));
    if (!ospo_all_finite(request->bytes, resources))
        return FAIL(error, STATUS_FAILED, "the consumption is not finite");
    return STATUS_OK;
}

static Status project(Session *session, const Message *request, Blob *answer, Error *error) {
    ResourceSet *set = session->problem->set;
    TRY(take_average(session, request, 0, answer, error));
    return set->ops->project(set, request->bytes, session->answer, error);
}

static Status value_utility(Session *session, const Message *request, Blob *answer, Error *error) {
    const Utility *utility = session->problem->utility;
    TRY(take_average(session, request, 1, answer, error));
    session->answer[0] = utility->ops->value(utility, request->bytes);
    utility->ops->slope(utility, request->bytes, session->answer + 1);
    return STATUS_OK;
}

static Status forecast_array(const Session *session, size_t number, Blob *answer, Error *error) {
    const Problem *problem = session->problem;
    const RoundSpec *spec = session->spec;
    const Forecast *forecast = spec->forecast;
    if (!forecast)
        return FAIL(error, STATUS_FAILED, "there is no forecast");
    const Blob of_each_type[] = {
        {forecast->features, spec->width * sizeof(double)},
        {forecast->present, problem->items},
        {forecast->outcomes, ospo_outcome_size(problem) * sizeof(double)},
        {forecast->limits, problem->resources * problem->items * sizeof(double)},
        {forecast->rates, spec->horizon * sizeof(double)},
    };
    if (number < sizeof of_each_type / sizeof *of_each_type && of_each_type[number].bytes)
        *answer = (Blob){of_each_type[number].bytes, of_each_type[number].size * forecast->types};
    return STATUS_OK;
}

static Status item_names(Session *session, Blob *answer, Error *error) {
    const char *const *names = session->inputs.item_names;
    names = names ? names : session->problem->region->names;
    Text text = {.arena = &session->answers};
    for (size_t j = 0; names && j < session->problem->items; j++)
        ospo_text_add_bytes(&text, names[j], strlen(names[j]) + 1);
    *answer = (Blob){text.bytes, text.size};
    return ospo_arena_check(text.arena, error);
}

Status service_answer(Plugin *plugin, const Message *request, Blob *answer, Error *error) {
    Session *session = plugin->session;
    if (request->header.kind == MESSAGE_ARRAY && plugin->array)
        return plugin->array(plugin, request->header.count, answer, error);
    switch (session->problem ? request->header.kind : MESSAGE_ERROR) {
    case MESSAGE_SOLVE:
        return solve(session, request, answer, error);
    case MESSAGE_SOLVE_OFFER:
        return solve_offer(session, request, answer, error);
    case MESSAGE_PROJECT:
        return project(session, request, answer, error);
    case MESSAGE_UTILITY:
        return value_utility(session, request, answer, error);
    case MESSAGE_FORECAST:
        return forecast_array(session, request->header.count, answer, error);
    case MESSAGE_NAMES:
        *answer = session->inputs.feature_names;
        return request->header.count == 0 ? STATUS_OK : item_names(session, answer, error);
    default:
        return FAIL(error, STATUS_FAILED, "ospo cannot answer this now");
    }
}
