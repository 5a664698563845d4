/* Checks a trial and guesses its cost, to refuse bad sweeps early and run long trials first. */
#include "learn/models/model.h"
#include "trial/simulation.h"

/* Every estimate is in nanoseconds on a 2 GHz core with AVX-512, good to a factor of two or three.
 * These are for one round of both players. What their updates take is for each policy to say. */
static const double PER_ROUND = 250, PER_ENTRY = 6;

static double updates_of(const Player *player) {
    const Policy *policy = player->referee.policy;
    return policy->ops->estimate ? policy->ops->estimate(policy) : 0;
}

static double estimate_seconds(const Simulation *s) {
    const ReportSettings *report = &s->trial->settings->report;
    const Problem *problem = &s->player.problem;
    const double per_round = PER_ROUND + PER_ENTRY * (double)ospo_outcome_size(problem) +
                             2 * ospo_region_estimate(problem->region);
    const double rounds =
        (double)s->source->shape.horizon * (1 + 5 * (report->offline_bound + report->fluid_bound)) +
        (double)report->holdout + (double)s->source->shape.history;
    return 2e-5 + 1e-9 * (rounds * per_round + updates_of(&s->player) + updates_of(&s->twin));
}

/* Gives the players' regions the time of a solve, where they have no guess. False if none is known.
 */
static bool time_regions(Simulation *s) {
    if (!s->player.problem.region->hard_to_guess)
        return true;
    const SolveTime time = simulation_time_solves(s);
    s->player.problem.region->nanoseconds = s->twin.problem.region->nanoseconds = time.nanoseconds;
    return time.known;
}

static void measure(Simulation *s, TrialSize *size) {
    const Instance *instance = s->trial->inputs->instance;
    const bool timed = time_regions(s) && !instance;
    *size = (TrialSize){.horizon = s->source->shape.horizon,
                        .items = s->player.problem.catalog,
                        .resources = s->player.problem.resources,
                        .bytes = s->arena.used + (instance ? instance->bytes : 0),
                        .seconds = estimate_seconds(s),
                        .untimed = s->player.session != NULL || !timed,
                        .knows_outcome = s->player.spec.knows_all};
    const PolicySettings *settings = &s->trial->settings->policy;
    const Loss *loss = ospo_loss_chosen(settings->loss, &settings->learn);
    const ModelKind *model = ospo_model_for(loss, &settings->learn);
    if (model->warn && !settings->plugin)
        model->warn(loss, &s->player.spec, &size->warning);
}

Status trial_check(const Trial *trial, TrialSize *size, Error *error) {
    if (trial_withholds_generator(trial)) {
        *size = (TrialSize){.horizon = trial_generated_horizon(trial->settings), .untimed = true};
        return STATUS_OK;
    }
    Simulation s;
    Status status = simulation_build(&s, trial, BUILD_WHOLE_TRIAL, error);
    if (status == STATUS_FAILED && trial_plugin(trial->settings, PLUGIN_GENERATOR)) {
        error->key = plugin_key(PLUGIN_GENERATOR); /* before any trial, a fault of the config */
        status = error->status = STATUS_BAD_INPUT;
    }
    if (status == STATUS_OK)
        status = session_check(s.player.session, error);
    if (status == STATUS_OK && !s.is_own_twin)
        status = session_check(s.twin.session, error);
    if (status == STATUS_OK && trial->settings->report.offline_bound)
        status = simulation_reserve_bound(&s, error);
    if (status == STATUS_OK)
        measure(&s, size);
    ospo_arena_free(&s.arena);
    return status == STATUS_OK ? trial_check_fluid_bound(trial, &size->bytes, error) : status;
}
