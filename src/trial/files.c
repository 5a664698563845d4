/* The files that a trial names. */
#include <string.h>

#include "trial/simulation.h"

const char *trial_file_key(size_t file) {
    if (file >= FILE_PLUGINS)
        return plugin_key((PluginRole)(file - FILE_PLUGINS));
    return file == FILE_REGION ? "problem.file" : source_file_key((DataFile)file);
}

size_t trial_file_of_key(const char *key, size_t size) {
    for (size_t file = 0; file < TRIAL_FILES; file++)
        if (strlen(trial_file_key(file)) == size && strncmp(key, trial_file_key(file), size) == 0)
            return file;
    return TRIAL_FILES;
}

const char *trial_plugin(const TrialSettings *settings, PluginRole role) {
    const MethodPlugins method = ospo_method_plugins(&settings->policy);
    const char *const names[PLUGIN_ROLES] = {
        [PLUGIN_POLICY] = method.policy,
        [PLUGIN_MODEL] = method.model,
        [PLUGIN_LOSS] = method.loss,
        [PLUGIN_RULE] = method.rule,
        [PLUGIN_MEASURES] = settings->report.measures,
        [PLUGIN_GENERATOR] =
            settings->data.kind == DATA_GENERATOR ? settings->data.generator : NULL,
    };
    return names[role];
}

PluginRole trial_first_plugin(const TrialSettings *settings, PluginOwner owner) {
    PluginRole role = 0;
    while (role < PLUGIN_ROLES && (plugin_owner(role) != owner || !trial_plugin(settings, role)))
        role++;
    return role;
}

const char *trial_file_path(const TrialSettings *settings, size_t file) {
    if (file >= FILE_PLUGINS)
        return trial_plugin(settings, (PluginRole)(file - FILE_PLUGINS));
    return file == FILE_REGION ? settings->policy.problem.file
                               : source_file_path(&settings->data, (DataFile)file);
}

Status trial_read_plugin(const TrialSettings *settings, PluginRole role, Arena *arena,
                         TrialInputs *inputs, Error *error) {
    const char *name = trial_plugin(settings, role);
    return name ? plugin_read(role, name, arena, &inputs->files[FILE_PLUGINS + role], error)
                : STATUS_OK;
}

PluginInputs trial_plugin_inputs(const Trial *trial, PluginOwner owner) {
    const TrialSettings *settings = trial->settings;
    PluginInputs inputs = {.sources = trial->inputs->files + FILE_PLUGINS,
                           .parameters = &settings->parameters,
                           .seed = settings->policy.seed,
                           .wants_prices = trial->observer || settings->report.prices,
                           .feature_names = trial->inputs->feature_names};
    for (PluginRole role = 0; role < PLUGIN_ROLES; role++)
        inputs.names[role] = plugin_owner(role) == owner ? trial_plugin(settings, role) : NULL;
    return inputs;
}

uint64_t trial_rule_hash(const Trial *trial) {
    const PluginInputs inputs = trial_plugin_inputs(trial, OWNER_METHOD);
    return plugin_hash(&inputs, PLUGIN_RULE);
}
