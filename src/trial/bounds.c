/* The two bounds on a trial's objective, and the policy's gaps to them.
 *
 * The fluid bound is the offline bound, taken on the means of what a policy cannot see on arrival.
 * By Jensen's inequality, no plan that keeps its budgets in expectation earns more in expectation.
 * Request types come at their expected counts, which makes it the LP on expected demand. */
#include <string.h>

#include "base/number.h"
#include "policy/method.h"
#include "problem/offline/bound.h"
#include "trial/simulation.h"

/* How many places of the source to tell apart, where a sparse problem's rounds must share some: its
 * request types, and no request. Otherwise 0. */
static size_t count_types(const Simulation *s) {
    Source *source = s->source;
    if (!ospo_is_sparse(&s->offline) || !source->place || s->offline.period > 0)
        return 0;
    size_t types = 0;
    for (size_t round = 0; round < source->shape.horizon && types < source->shape.horizon;
         round++) {
        const size_t place = source->place(source, round);
        types = place < types ? types : place + 1;
    }
    return types < source->shape.horizon ? types : 0;
}

/* The rounds as the bound takes them. A type that comes often is kept once, with a weight. */
typedef struct {
    size_t room, count;
    size_t period;    /* as in Rounds */
    double *outcomes; /* [room][the size of an outcome] */
    uint8_t *present; /* [room][items]; or NULL */
    double *weights;  /* [room]; NULL where every round is kept */
    size_t *rows;     /* [room]: 1 + the row of each type, or 0; NULL unless types are counted */
} KeptRounds;

static Status make_room(Simulation *s, size_t room, size_t period, bool weighted, KeptRounds *kept,
                        Error *error) {
    Arena *arena = &s->arena;
    *kept = (KeptRounds){
        .room = room,
        .period = period,
        .outcomes = NEW(arena, double, ospo_outcome_size(&s->offline) * room),
        .present = s->source->shape.per_item ? NEW(arena, uint8_t, s->offline.items * room) : NULL,
        .weights = weighted ? NEW(arena, double, room) : NULL};
    return ospo_arena_check(arena, error);
}

static Status make_room_for_outcomes(Simulation *s, KeptRounds *kept, Error *error) {
    const size_t types = count_types(s);
    if (types == 0)
        return make_room(s, s->source->shape.horizon, s->offline.period, false, kept, error);
    TRY(make_room(s, types, s->offline.period, true, kept, error));
    kept->rows = NEW(&s->arena, size_t, types);
    return ospo_arena_check(&s->arena, error);
}

static Status make_room_for_means(Simulation *s, KeptRounds *kept, Error *error) {
    Source *source = s->source;
    size_t period = s->offline.period;
    const size_t count = source->count_expected ? source->count_expected(source, period, &period)
                                                : source->shape.horizon;
    return make_room(s, count, period, source->count_expected != NULL, kept, error);
}

/* Returns where the round's outcome goes. */
static double *add_row(const Simulation *s, const Arrival *arrival, KeptRounds *kept) {
    const size_t row = kept->count++, items = s->offline.items;
    if (kept->present)
        memcpy(kept->present + row * items, arrival->present, items);
    return kept->outcomes + row * ospo_outcome_size(&s->offline);
}

static void keep_round(const Simulation *s, size_t round, KeptRounds *kept) {
    const Arrival arrival = s->source->arrival(s->source, round);
    ospo_problem_signed(&s->offline, arrival.outcome, add_row(s, &arrival, kept));
}

static void count_round(const Simulation *s, size_t round, KeptRounds *kept) {
    size_t *row = &kept->rows[s->source->place(s->source, round)];
    if (*row == 0) {
        keep_round(s, round, kept);
        *row = kept->count;
    }
    kept->weights[*row - 1] += 1;
}

typedef Status Keeper(Simulation *s, KeptRounds *kept, Error *error);

static Status keep_outcomes(Simulation *s, KeptRounds *kept, Error *error) {
    TRY(make_room_for_outcomes(s, kept, error));
    for (size_t round = 0; round < s->source->shape.horizon; round++) {
        TRY(ospo_check_stop(&s->context, error));
        if (kept->rows)
            count_round(s, round, kept);
        else
            keep_round(s, round, kept);
    }
    return STATUS_OK;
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

static Status keep_means(Simulation *s, KeptRounds *kept, Error *error) {
    Source *source = s->source;
    TRY(make_room_for_means(s, kept, error));
    for (size_t at = 0; at < kept->room; at++) {
        TRY(ospo_check_stop(&s->context, error));
        const Arrival arrival = kept->weights ? source->expected(source, at, &kept->weights[at])
                                              : source->arrival(source, at);
        take_mean(s, &arrival, add_row(s, &arrival, kept));
    }
    return STATUS_OK;
}

/* entry: of the memo; or NULL. */
static Status find_bound(Simulation *s, Keeper *keep, MemoEntry *entry, OfflineBound *bound,
                         Error *error) {
    if (entry && entry->known) {
        *bound = (OfflineBound){entry->values[0], entry->values[1]};
        return STATUS_OK;
    }
    KeptRounds kept;
    TRY(keep(s, &kept, error));
    const Rounds rounds = {kept.count, kept.outcomes, kept.present, kept.weights,
                           .period = kept.period};
    TRY(ospo_offline_bound(&s->context, &s->offline, &rounds, bound, error));
    if (entry) {
        entry->values[0] = bound->value;
        entry->values[1] = bound->slack;
        entry->known = true;
    }
    return STATUS_OK;
}

/* Takes from the arena what find_bound would. */
static Status reserve(Simulation *s, Keeper *make, Error *error) {
    KeptRounds kept;
    size_t bytes = 0;
    TRY(make(s, &kept, error));
    TRY(ospo_offline_size(&s->context, &s->offline, kept.room, &bytes, error));
    NEW(&s->arena, char, bytes);
    return ospo_arena_check(&s->arena, error);
}

Status simulation_reserve_bound(Simulation *s, Error *error) {
    return reserve(s, make_room_for_outcomes, error);
}

Status simulation_bound(Simulation *s, Summary *summary, Error *error) {
    MemoEntry *entry = memo_bound(s->trial->memo, s->trial->settings, s->source);
    OfflineBound bound;
    TRY(find_bound(s, keep_outcomes, entry, &bound, error));
    summary->offline_bound = s->offline.sign * bound.value;
    summary->offline_gap = shortfall(s->offline.sign * summary->objective, bound.value);
    summary->offline_slack = bound.slack;
    return STATUS_OK;
}

Status trial_offline_bound(const Trial *trial, Summary *summary, Error *error) {
    Simulation s;
    Status status = simulation_build(&s, trial, BUILD_BOUND_ALONE, error);
    if (status == STATUS_OK)
        status = simulation_bound(&s, summary, error);
    ospo_arena_free(&s.arena);
    return status;
}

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

/* Fills the summary; or, with none, counts the bytes. */
static Status work_on_means(Simulation *s, Summary *summary, size_t *bytes, Error *error) {
    if (!summary) {
        TRY(reserve(s, make_room_for_means, error));
        *bytes = ospo_larger(*bytes, s->arena.used);
        return STATUS_OK;
    }
    MemoEntry *entry = memo_fluid_bound(s->trial->memo, s->trial->settings, s->source);
    OfflineBound bound;
    TRY(find_bound(s, keep_means, entry, &bound, error));
    summary->fluid_bound = s->offline.sign * bound.value;
    summary->fluid_gap = shortfall(s->offline.sign * summary->objective, bound.value);
    return STATUS_OK;
}

/* Builds the trial as true_model would be shown it. */
static Status fluid_bound(const Trial *trial, Summary *summary, size_t *bytes, Error *error) {
    if (!trial->settings->report.fluid_bound)
        return STATUS_OK;
    SCOPED Arena arena = {.limit = trial->memory_limit};
    TRY(trial_draw_instance(&(Context){.arena = &arena, .stop = trial->stop}, trial, &trial,
                            error));
    TRY(check_source(trial, error));
    TrialSettings settings = *trial->settings;
    TrialInputs inputs = *trial->inputs;
    Trial means = *trial;
    means.settings = &settings;
    means.inputs = &inputs;
    inputs.files[FILE_HISTORY] = (Blob){0};
    const bool knows_all = settings.policy.feedback.known == (KNOWN_REWARD | KNOWN_CONSUMPTION);
    settings.policy.loss = knows_all ? METHOD_HINDSIGHT : METHOD_TRUE_MODEL;
    means.dense |= !knows_all; /* means are never sparse */
    Simulation s;
    Status status = simulation_build(&s, &means, BUILD_BOUND_ALONE, error);
    if (status == STATUS_OK)
        status = work_on_means(&s, summary, bytes, error);
    ospo_arena_free(&s.arena);
    return status;
}

Status trial_fluid_bound(const Trial *trial, Summary *summary, Error *error) {
    return fluid_bound(trial, summary, &(size_t){0}, error);
}

Status trial_check_fluid_bound(const Trial *trial, size_t *bytes, Error *error) {
    return fluid_bound(trial, NULL, bytes, error);
}
