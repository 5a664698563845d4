/* A trial whose data is a user's generator becomes one with a log and budgets of its own. */
#include "trial/instance.h"

#include "base/hash.h"
#include "plugin/generator.h"
#include "trial/simulation.h"

typedef struct {
    Trial trial;
    TrialSettings settings;
    TrialInputs inputs;
} DrawnTrial;

size_t trial_generated_horizon(const TrialSettings *settings) {
    const Blob no_files[DATA_FILES] = {{0}};
    return source_horizon(&(SourceRequest){&settings->data, &settings->policy, .files = no_files});
}

static void take_budgets(const Instance *instance, ResourceSettings *resources) {
    if (resources->upper.columns == 0 && resources->total.columns == 0) {
        resources->upper = instance->upper;
        resources->total = instance->total;
    }
    if (resources->lower.columns == 0)
        resources->lower = instance->lower;
    resources->awaits_budgets = false;
}

bool trial_withholds_generator(const Trial *trial) {
    return trial_plugin(trial->settings, PLUGIN_GENERATOR) &&
           trial->inputs->files[FILE_PLUGINS + PLUGIN_GENERATOR].size == 0;
}

uint64_t trial_instance_key(const TrialSettings *settings) {
    const char *name = trial_plugin(settings, PLUGIN_GENERATOR);
    if (!name)
        return 0;
    uint64_t hash = ospo_hash_text(parameters_hash(&settings->parameters, OWNER_DATA), name);
    hash = ospo_hash_word(hash, trial_generated_horizon(settings));
    return ospo_hash_word(hash, data_history_count(&settings->data)) | 1;
}

Status trial_draw_instance(const Context *context, const Trial *trial, const Trial **drawn,
                           Error *error) {
    const TrialSettings *settings = trial->settings;
    *drawn = trial;
    if (settings->data.kind != DATA_GENERATOR || trial->inputs->instance)
        return STATUS_OK;
    const GeneratorCall call = {trial_plugin_inputs(trial, OWNER_DATA),
                                trial_generated_horizon(settings),
                                data_history_count(&settings->data), trial_instance_key(settings)};
    const Instance *instance = NULL;
    TRY(generator_instance(context, &call, &instance, error));
    if (settings->policy.horizon.word && !instance->takes_horizon)
        return REFUSE(error, "data.generator",
                      "%s: it has no argument named horizon, so the config must give one",
                      instance->where);
    DrawnTrial *own = NEW(context->arena, DrawnTrial, 1);
    TRY(ospo_arena_check(context->arena, error));
    *own = (DrawnTrial){*trial, *settings, *trial->inputs};
    own->trial.settings = &own->settings;
    own->trial.inputs = &own->inputs;
    own->inputs.instance = instance;
    own->inputs.files[FILE_LOG] = instance->log;
    own->settings.policy.horizon = (NumberOrWord){.number = (double)call.horizon};
    /* Here resources.count is only the room that the results keep. */
    own->settings.policy.problem.resources.count = (NumberOrWord){.word = 1};
    take_budgets(instance, &own->settings.policy.problem.resources);
    *drawn = &own->trial;
    return STATUS_OK;
}
