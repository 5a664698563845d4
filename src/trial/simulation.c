#include "trial/simulation.h"

#include "data/log.h"
#include "kernels/kernels.h"
#include "policy/method.h"

static SourceRequest source_request(const Trial *trial, const Problem *problem) {
    const TrialSettings *settings = trial->settings;
    return (SourceRequest){.data = &settings->data,
                           .policy = &settings->policy,
                           .problem = problem,
                           .files = trial->inputs->files,
                           .instance = trial->inputs->instance,
                           .holdout = (size_t)settings->report.holdout,
                           .expected =
                               ospo_method_foresight(settings->policy.loss) == FORESIGHT_EXPECTED};
}

/* The log comes first, as it may have rewards for an LP's fixed columns. */
Status trial_read_inputs(const TrialSettings *settings, Arena *arena, TrialInputs *inputs,
                         Error *error) {
    *inputs = (TrialInputs){0};
    for (size_t file = 0; file < TRIAL_FILES; file++)
        inputs->notes[file] = ospo_notes(arena);
    TRY(source_read(&settings->data, settings->policy.features.names, arena, inputs->files,
                    inputs->notes, &inputs->feature_names, error));
    if (inputs->files[FILE_LOG].size > 0 && settings->policy.features.count > 0 &&
        !settings->policy.feedback.known)
        ospo_note(&inputs->notes[FILE_LOG].warnings,
                  "data.features names no columns, so a model learns only the means; list them, as "
                  "in [x*], or write [] for none");
    ProblemInputs log = {0};
    const SourceRequest request =
        source_request(&(Trial){.settings = settings, .inputs = inputs}, NULL);
    source_sizes(&request, &log);
    const ReadContext context = {log.items, &inputs->notes[FILE_REGION]};
    return ospo_problem_read(&settings->policy.problem, context, arena, &inputs->files[FILE_REGION],
                             error);
}

static Status open_problem(const Context *context, const Trial *trial, Sparsity sparsity,
                           Problem *problem, Error *error) {
    ProblemInputs inputs = {.file = trial->inputs->files[FILE_REGION], .sparsity = sparsity};
    const SourceRequest request = source_request(trial, NULL);
    source_sizes(&request, &inputs);
    return ospo_problem_create(context, &trial->settings->policy.problem, &inputs, problem, error);
}

/* An error in a generator's instance says which that is. */
static Status locate(const Trial *trial, Status status, Error *error) {
    if (status == STATUS_BAD_INPUT && trial->inputs->instance)
        ospo_error_prefix(error, "%s: ", trial->inputs->instance->where);
    return status;
}

static Status open_source(const Context *context, const Trial *trial, const Problem *problem,
                          Source **source, Error *error) {
    SourceRequest request = source_request(trial, problem);
    request.expected = request.expected && !ospo_is_sparse(problem);
    return locate(trial, source_create(context, &request, source, error), error);
}

Status trial_open_source(const Context *context, const Trial *trial, Problem *problem,
                         Source **source, Error *error) {
    TRY(trial_draw_instance(context, trial, &trial, error));
    TRY(locate(trial, open_problem(context, trial, (Sparsity){0}, problem, error), error));
    return open_source(context, trial, problem, source, error);
}

/* A problem with this sparsity, and its source: a player's, if one has the same layout. */
static Status open_rounds(Simulation *s, Sparsity sparsity, Problem *problem, Source **source,
                          Error *error) {
    TRY(locate(s->trial, open_problem(&s->context, s->trial, sparsity, problem, error), error));
    const Player *const players[] = {&s->player, &s->twin};
    for (size_t at = 0; at < sizeof players / sizeof players[0]; at++) {
        const Problem *other = &players[at]->problem;
        if (players[at]->source && other->items == problem->items &&
            other->consumption == problem->consumption) {
            *source = players[at]->source;
            return STATUS_OK;
        }
    }
    return open_source(&s->context, s->trial, problem, source, error);
}

static Status open_player(Simulation *s, const PolicySettings *settings, Player *player,
                          Error *error) {
    return open_rounds(s, simulation_usable_sparsity(settings, s->sparsity), &player->problem,
                       &player->source, error);
}

static Status open_unpacked(Simulation *s, Error *error) {
    const Problem *problem = &s->player.problem;
    Unpacked *whole = &s->unpacked;
    if (!s->trial->observer || (!ospo_is_packed(problem) && !ospo_is_sparse(problem)))
        return STATUS_OK;
    const size_t blocks = s->trial->predictions ? problem->blocks : 0;
    const size_t packed = blocks * problem->items, unpacked = blocks * problem->catalog;
    whole->decision = NEW(&s->arena, double, problem->catalog);
    whole->spread = NEW(&s->arena, double, packed);
    whole->predicted = NEW(&s->arena, double, unpacked);
    return open_rounds(s, (Sparsity){0}, &whole->problem, &whole->source, error);
}

static Status seat(Simulation *s, PolicyMaker *create, const PolicySettings *settings,
                   Player *player, Error *error) {
    const RoundSpec *spec = &player->spec;
    Policy *policy = NULL;
    TRY(ospo_method_spec(settings, &player->problem, &player->source->shape, &player->spec, error));
    if (player->session)
        TRY(session_make_policy(player->session, settings, &player->problem, spec, &policy, error));
    else
        TRY(create(&s->context, settings, &player->problem, spec, &policy, error));
    return ospo_referee_create(&s->context, &player->problem, spec, policy, &player->referee,
                               error);
}

/* The twin has the method's duals, so it runs a dual rule of its own, and nothing else. */
static Status create_sessions(Simulation *s, Error *error) {
    PluginInputs own = trial_plugin_inputs(s->trial, OWNER_METHOD);
    own.item_names = s->source->item_names;
    PluginInputs twin = own;
    twin.of_twin = true;
    for (PluginRole role = 0; role < PLUGIN_ROLES; role++)
        twin.names[role] = role == PLUGIN_RULE ? own.names[role] : NULL;
    if (own.names[PLUGIN_POLICY])
        own.names[PLUGIN_RULE] = NULL;
    TRY(session_create(&s->context, &own, &s->player.session, error));
    return session_create(&s->context, &twin, &s->twin.session, error);
}

static bool is_own_twin(const Simulation *s) {
    const MethodPlugins plugins = ospo_method_plugins(&s->trial->settings->policy);
    return !s->trial->create_policy && !plugins.policy && !plugins.model && !plugins.loss &&
           s->player.spec.foresight == FORESIGHT_OUTCOME && s->player.source == s->twin.source;
}

Status simulation_build(Simulation *s, const Trial *trial, Build build, Error *error) {
    *s = (Simulation){.trial = trial, .arena = {.limit = trial->memory_limit}};
    Arena *arena = &s->arena;
    s->context = (Context){.arena = arena, .stop = trial->stop};
    memo_make_room(trial->memo);
    TRY(ospo_kernels_select(&s->context.kernels, error));
    TRY(trial_draw_instance(&s->context, trial, &trial, error));
    s->trial = trial;
    s->sparsity = trial->dense ? (Sparsity){0} : log_sparsity(trial->inputs->files);
    if (build == BUILD_BOUND_ALONE)
        return open_rounds(s, s->sparsity, &s->offline, &s->source, error);
    const PolicySettings *settings = &trial->settings->policy, twin = ospo_policy_twin(settings);
    TRY(open_player(s, settings, &s->player, error));
    TRY(open_player(s, &twin, &s->twin, error));
    s->source = s->twin.source;
    TRY(open_unpacked(s, error));
    PolicyMaker *create = trial->create_policy ? trial->create_policy : ospo_primal_dual_create;
    TRY(create_sessions(s, error));
    TRY(seat(s, create, settings, &s->player, error));
    TRY(seat(s, ospo_primal_dual_create, &twin, &s->twin, error));
    s->is_own_twin = is_own_twin(s);
    if (trial->settings->report.offline_bound)
        TRY(open_rounds(s, s->sparsity, &s->offline, &s->source, error));

    const Problem *problem = &s->player.problem;
    const size_t items = problem->items, width = ospo_outcome_size(problem);
    s->decision = NEW(arena, double, items);
    s->best = NEW(arena, double, items);
    s->cost = NEW(arena, double, items);
    s->predicted = NEW(arena, double, items);
    s->average = NEW(arena, double, problem->resources);
    const size_t slots = trial->observer ? s->player.referee.slots : 0;
    const size_t prices = slots * problem->resources,
                 predictions = trial->predictions ? slots * width : 0;
    s->prices = NEW(arena, double, prices);
    s->predictions = NEW(arena, double, predictions);
    s->outcome = NEW(arena, double, width);
    return ospo_arena_check(arena, error);
}
