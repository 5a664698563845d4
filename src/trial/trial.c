#include "trial/trial.h"

#include "trial/simulation.h"

/* After some rounds. The objectives are to be maximised. */
typedef struct {
    double objective, twin_objective, infeasibility;
} Score;

/* Averages divide by all the rounds gone by, also where a hard budget ended the play sooner. */
static double objective_of(Simulation *s, const Player *player, size_t rounds) {
    const Problem *problem = &player->problem;
    const Referee *referee = &player->referee;
    for (size_t k = 0; k < problem->resources; k++)
        s->average[k] = referee->used[k] / (double)rounds;
    return referee->accounts->reward / (double)rounds +
           problem->utility->ops->value(problem->utility, s->average);
}

static bool twin_is_known(const Simulation *s) {
    return s->shared && s->shared->known;
}

/* point: of the traces, or their number for the horizon. */
static Status take_score(Simulation *s, size_t point, size_t rounds, Score *score, Error *error) {
    score->twin_objective = twin_is_known(s)
                                ? s->shared->values[point]
                                : objective_of(s, s->is_own_twin ? &s->player : &s->twin, rounds);
    if (s->shared)
        s->shared->values[point] = score->twin_objective;
    score->objective = objective_of(s, &s->player, rounds);
    return ospo_periods_infeasibility(&s->player.referee.periods, rounds, &score->infeasibility,
                                      error);
}

/* NaN where the policy has no price, and past the last resource. */
static void copy_price(const Player *player, size_t count, double *copy) {
    const double *price = player->referee.policy->price;
    for (size_t k = 0; k < count; k++)
        copy[k] = price && k < player->problem.resources ? price[k] : NAN;
}

static Status trace(Simulation *s, const Traces *traces, size_t point, size_t rounds,
                    Error *error) {
    Score score;
    TRY(take_score(s, point, rounds, &score, error));
    traces->round[point] = (int64_t)rounds;
    traces->regret[point] = score.twin_objective - score.objective;
    traces->relative_regret[point] = shortfall(score.objective, score.twin_objective);
    traces->infeasibility[point] = score.infeasibility;
    if (traces->objective)
        traces->objective[point] = s->player.problem.sign * score.objective;
    if (traces->prices)
        copy_price(&s->player, traces->resources, traces->prices + point * traces->resources);
    return STATUS_OK;
}

static Arrival arrival_for(const Player *player, size_t round) {
    return player->source->arrival(player->source, round);
}

static bool is_playing(const Player *player) {
    return !player->referee.accounts->finished;
}

static bool twin_is_playing(const Simulation *s) {
    return !s->is_own_twin && !twin_is_known(s) && is_playing(&s->twin);
}

static bool predicts(const Simulation *s) {
    return s->trial->predictions && s->player.referee.policy->ops->predict;
}

/* Rounds count from 0 here, as the source's do. */
static Status decide(Simulation *s, size_t round, const Arrival *arrival, Error *error) {
    const Problem *problem = &s->player.problem;
    Referee *referee = &s->player.referee;
    if (s->trial->observer) {
        const size_t slot = round % referee->slots;
        copy_price(&s->player, problem->resources, s->prices + slot * problem->resources);
        if (predicts(s))
            TRY(ospo_referee_predict(referee, arrival,
                                     s->predictions + slot * ospo_outcome_size(problem), error));
    }
    return session_vet(s->player.session, ospo_referee_decide(referee, arrival, error), error);
}

static Status report_round(Simulation *s, size_t round, const Arrival *arrival, bool counted,
                           Error *error) {
    const Problem *problem = &s->player.problem;
    const Referee *referee = &s->player.referee;
    const size_t slot = round % referee->slots;
    RoundReport report = {
        .round = round + 1,
        .problem = problem,
        .source = s->player.source,
        .arrival = arrival,
        .decision = referee->decision,
        .price = s->prices + slot * problem->resources,
        .reward = problem->sign * referee->earned + 0.0, /* never -0 */
        .consumption = referee->consumed,
        .predicted = predicts(s) ? s->predictions + slot * ospo_outcome_size(problem) : NULL,
        .counted = counted};
    simulation_unpack_report(s, &report);
    return s->trial->observer(s->trial->user, &report, error);
}

/* Under a delay, the player decides as far ahead as it may before it sees this round's outcome. */
static Status decide_ahead(Simulation *s, size_t round, Error *error) {
    Referee *referee = &s->player.referee;
    while (is_playing(&s->player) && ospo_referee_can_decide(referee)) {
        TRY(ospo_check_stop(&s->context, error));
        const Arrival arrival = arrival_for(&s->player, round + referee->open);
        stopwatch_resume(&s->watch);
        TRY(decide(s, round + referee->open, &arrival, error));
        stopwatch_pause(&s->watch);
    }
    return STATUS_OK;
}

static Status take_turn(Simulation *s, size_t round, const Arrival *arrival, bool has_decided,
                        Error *error) {
    Referee *referee = &s->player.referee;
    const uint64_t played = referee->accounts->played;
    stopwatch_resume(&s->watch);
    if (!has_decided)
        TRY(decide(s, round, arrival, error));
    TRY(ospo_referee_settle(referee, arrival->outcome, error));
    stopwatch_pause(&s->watch);
    if (!s->trial->observer)
        return STATUS_OK;
    return report_round(s, round, arrival, referee->accounts->played > played, error);
}

static Status play_round(Simulation *s, size_t round, Error *error) {
    if (!is_playing(&s->player) && !twin_is_playing(s))
        return STATUS_OK;
    const bool delayed = s->player.referee.slots > 1;
    TRY(delayed ? decide_ahead(s, round, error) : STATUS_OK);
    TRY(ospo_check_stop(&s->context, error));
    const Player *first = is_playing(&s->player) ? &s->player : &s->twin;
    Arrival arrival = arrival_for(first, round);
    if (first == &s->player)
        TRY(take_turn(s, round, &arrival, delayed, error));
    if (!twin_is_playing(s))
        return STATUS_OK;
    if (s->twin.source != first->source)
        arrival = arrival_for(&s->twin, round);
    TRY(ospo_referee_decide(&s->twin.referee, &arrival, error));
    return ospo_referee_settle(&s->twin.referee, arrival.outcome, error);
}

static Status warm_start(Simulation *s, Player *player, Stopwatch *watch, Error *error) {
    Source *source = player->source;
    TRY(session_begin(player->session, error));
    for (size_t at = 0; at < source->shape.history; at++) {
        TRY(ospo_check_stop(&s->context, error));
        const Arrival arrival = source->arrival(source, source->history_start + at);
        stopwatch_resume(watch);
        TRY(session_vet(player->session, ospo_referee_warm_start(&player->referee, &arrival, error),
                        error));
        stopwatch_pause(watch);
    }
    stopwatch_resume(watch);
    TRY(ospo_referee_start(&player->referee, error));
    stopwatch_pause(watch);
    return STATUS_OK;
}

static void copy_consumed(const Simulation *s, const Traces *traces) {
    const double horizon = (double)s->source->shape.horizon;
    for (size_t k = 0; k < traces->resources; k++)
        traces->consumed[k] =
            k < s->player.problem.resources ? s->player.referee.used[k] / horizon : NAN;
}

static Status summarise(Simulation *s, size_t points, Summary *summary, Error *error) {
    const double sign = s->player.problem.sign;
    const Accounts *accounts = s->player.referee.accounts;
    Score score;
    TRY(take_score(s, points, s->source->shape.horizon, &score, error));
    if (s->shared)
        s->shared->known = true;
    if (!isfinite(score.objective) || !isfinite(score.twin_objective))
        return FAIL(error, STATUS_FAILED, "the objective overflowed");
    *summary = (Summary){.objective = sign * score.objective,
                         .hindsight_objective = sign * score.twin_objective,
                         .relative_regret = shortfall(score.objective, score.twin_objective),
                         .infeasibility = score.infeasibility,
                         .offline_bound = NAN,
                         .offline_gap = NAN,
                         .offline_slack = NAN,
                         .holdout_loss = NAN,
                         .fluid_bound = NAN,
                         .fluid_gap = NAN,
                         .reward = sign * accounts->reward / (double)s->source->shape.horizon + 0.0,
                         .rounds_played = (int64_t)accounts->played};
    if (s->trial->settings->report.offline_bound)
        TRY(simulation_bound(s, summary, error));
    if (s->trial->settings->report.holdout > 0)
        TRY(simulation_holdout(s, &summary->holdout_loss, error));
    return STATUS_OK;
}

/* The room was laid out by the first seed of each setting, and a generator's may differ. */
static Status check_room(const Simulation *s, const Traces *traces, Error *error) {
    const Instance *instance = s->trial->inputs->instance;
    if (!instance || !traces || s->player.problem.resources <= traces->resources)
        return STATUS_OK;
    return FAIL(error, STATUS_FAILED,
                "%s: this seed has %zu resources, but the results have room for %zu; set "
                "resources.count to the most that any has",
                instance->where, s->player.problem.resources, traces->resources);
}

static Status simulate(Simulation *s, Summary *summary, const Traces *traces, Error *error) {
    TRY(check_room(s, traces, error));
    const size_t horizon = s->source->shape.horizon, points = traces ? traces->points : 0;
    s->shared =
        memo_twin(s->trial->memo, s->trial->settings, s->source, trial_rule_hash(s->trial), points);
    s->watch = stopwatch_create(s->player.session != NULL);
    TRY(warm_start(s, &s->player, &s->watch, error));
    if (twin_is_playing(s))
        TRY(warm_start(s, &s->twin, &(Stopwatch){0}, error));
    for (size_t round = 0, point = 0; round < horizon; round++) {
        stopwatch_lap(&s->watch);
        TRY(play_round(s, round, error));
        for (; point < points && (point + 1) * horizon <= (round + 1) * points; point++)
            TRY(trace(s, traces, point, round + 1, error));
    }
    if (s->trial->policy_seconds)
        *s->trial->policy_seconds = stopwatch_seconds(&s->watch);
    if (traces && traces->consumed)
        copy_consumed(s, traces);
    return summarise(s, points, summary, error);
}

Status trial_run(const Trial *trial, Summary *summary, const Traces *traces, Error *error) {
    Simulation s;
    Status status = simulation_build(&s, trial, BUILD_WHOLE_TRIAL, error);
    const double plugin_start = plugin_seconds();
    if (status == STATUS_OK)
        status = simulate(&s, summary, traces, error);
    status = session_end(s.player.session, status, error);
    if (status == STATUS_OK && trial->policy_seconds)
        *trial->policy_seconds += plugin_seconds() - plugin_start;
    status = session_end(s.twin.session, status, error);
    ospo_arena_free(&s.arena);
    return status == STATUS_OK ? trial_fluid_bound(trial, summary, error) : status;
}
