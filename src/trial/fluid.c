/* The fluid bound: the offline bound, taken on the means of what a policy cannot see on arrival.
 * By Jensen's inequality, no plan that keeps its budgets in expectation earns more in expectation.
 * Request types come at their expected counts, which makes it the LP on expected demand. */
#include <string.h>

#include "problem/offline/bound.h"
#include "trial/simulation.h"

/* The trial as true_model would be shown it. */
typedef struct {
    Trial trial;
    TrialSettings settings;
    TrialInputs inputs;
    Simulation simulation;
} OnMeans;

static Status check_source(const Trial *trial, Error *error) {
    const DataKind kind = trial->settings->data.kind;
    const Instance *instance = trial->inputs->instance;
    if (kind == DATA_CSV || kind == DATA_HDF5)
        return REFUSE(error, "report.fluid_bound",
                      "report.fluid_bound needs the means of the outcomes, which a log does not "
                      "have; report.offline_bound is the bound that a log can give");
    if (instance && instance->mean_parts == 0 && !instance->has_own_rates)
        return REFUSE(error, "report.fluid_bound",
                      "%s: report.fluid_bound needs it to give means or rates; where the whole "
                      "outcome is known on arrival, report.offline_bound is the same",
                      instance->where);
    return STATUS_OK;
}

/* Free the simulation's arena afterwards, whatever the status. */
static Status open_means(const Trial *drawn, OnMeans *means, Error *error) {
    *means = (OnMeans){*drawn, *drawn->settings, *drawn->inputs, {0}};
    TRY(check_source(drawn, error));
    means->trial.settings = &means->settings;
    means->trial.inputs = &means->inputs;
    means->inputs.files[FILE_HISTORY] = (Blob){0};
    const bool knows_all =
        drawn->settings->policy.feedback.known == (KNOWN_REWARD | KNOWN_CONSUMPTION);
    means->settings.policy.loss = knows_all ? METHOD_HINDSIGHT : METHOD_TRUE_MODEL;
    means->trial.dense |= !knows_all; /* means are never sparse */
    return simulation_build(&means->simulation, &means->trial, BUILD_BOUND_ALONE, error);
}

/* A part that is known on arrival is its own mean. */
static void take_mean(const Simulation *s, const Arrival *arrival, double *outcome) {
    const Problem *problem = &s->offline;
    const int known = s->trial->settings->policy.feedback.known;
    const double *mean = arrival->expected ? arrival->expected : arrival->outcome;
    ospo_problem_signed(problem, known & KNOWN_CONSUMPTION ? arrival->outcome : mean, outcome);
    const double *reward = known & KNOWN_REWARD ? arrival->outcome : mean;
    for (size_t j = 0; j < problem->items; j++)
        outcome[j] = problem->sign * reward[j];
}

/* The rounds of means, while they are written. */
typedef struct {
    size_t count, period;
    double *outcomes, *weights;
    uint8_t *present;
} Room;

static Status make_room(Simulation *s, Room *room, Error *error) {
    Source *source = s->source;
    size_t period = s->offline.period;
    const size_t count = source->count_expected ? source->count_expected(source, period, &period)
                                                : source->shape.horizon;
    *room =
        (Room){count, period, NEW(&s->arena, double, ospo_outcome_size(&s->offline) * count),
               source->count_expected ? NEW(&s->arena, double, count) : NULL,
               source->shape.per_item ? NEW(&s->arena, uint8_t, s->offline.items * count) : NULL};
    return ospo_arena_check(&s->arena, error);
}

static Status find_bound(Simulation *s, OfflineBound *bound, Error *error) {
    Source *source = s->source;
    const size_t size = ospo_outcome_size(&s->offline), items = s->offline.items;
    Room room;
    TRY(make_room(s, &room, error));
    for (size_t at = 0; at < room.count; at++) {
        TRY(ospo_check_stop(&s->context, error));
        const Arrival arrival = room.weights ? source->expected(source, at, &room.weights[at])
                                             : source->arrival(source, at);
        take_mean(s, &arrival, room.outcomes + at * size);
        if (room.present)
            memcpy(room.present + at * items, arrival.present, items);
    }
    const Rounds rounds = {room.count, room.outcomes, room.present, room.weights,
                           .period = room.period};
    return ospo_offline_bound(&s->context, &s->offline, &rounds, bound, error);
}

static Status fill_figures(Simulation *s, Summary *summary, Error *error) {
    MemoEntry *kept = memo_fluid_bound(s->trial->memo, s->trial->settings, s->source);
    OfflineBound bound = {0};
    if (kept && kept->known)
        bound.value = kept->values[0];
    else
        TRY(find_bound(s, &bound, error));
    if (kept) {
        kept->values[0] = bound.value;
        kept->known = true;
    }
    summary->fluid_bound = s->offline.sign * bound.value;
    summary->fluid_gap = shortfall(s->offline.sign * summary->objective, bound.value);
    return STATUS_OK;
}

static Status count_bytes(Simulation *s, size_t *bytes, Error *error) {
    Room room;
    TRY(make_room(s, &room, error));
    TRY(simulation_reserve_search(s, room.count, error));
    *bytes = s->arena.used > *bytes ? s->arena.used : *bytes;
    return STATUS_OK;
}

/* Fills the summary; or, with none, counts the bytes. */
static Status work_on_means(const Trial *trial, Summary *summary, size_t *bytes, Error *error) {
    if (!trial->settings->report.fluid_bound)
        return STATUS_OK;
    Arena arena = {.limit = trial->memory_limit};
    OnMeans means = {0};
    Status status =
        trial_draw_instance(&(Context){.arena = &arena, .stop = trial->stop}, trial, &trial, error);
    if (status == STATUS_OK)
        status = open_means(trial, &means, error);
    if (status == STATUS_OK)
        status = summary ? fill_figures(&means.simulation, summary, error)
                         : count_bytes(&means.simulation, bytes, error);
    ospo_arena_free(&means.simulation.arena);
    ospo_arena_free(&arena);
    return status;
}

Status trial_fluid_bound(const Trial *trial, Summary *summary, Error *error) {
    return work_on_means(trial, summary, &(size_t){0}, error);
}

Status trial_check_fluid_bound(const Trial *trial, size_t *bytes, Error *error) {
    return work_on_means(trial, NULL, bytes, error);
}
