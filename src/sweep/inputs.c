#include "sweep/inputs.h"

#include <string.h>
#include <zlib.h>

#include "data/log.h"
#include "sweep/block.h"

size_t plan_input_count(const Plan *plan) {
    return plan->input_count;
}

size_t plan_input_of(const Plan *plan, size_t trial) {
    return plan->input_count > 1 ? cell_input(cell_of_trial(plan, trial)) : 0;
}

PluginSets plan_plugin_sets(const Plan *plan, size_t trial) {
    PluginSets sets = {0};
    if (plan->plugins.count == 0)
        return sets;
    const TrialSettings settings = plan_settings(plan, trial);
    for (PluginRole role = 0; role < PLUGIN_ROLES; role++) {
        const char *name = trial_plugin(&settings, role);
        for (size_t at = 0; name && at < plan->plugins.count; at++)
            if (strcmp(plan->plugins.names[at], name) == 0)
                sets.of[sets.count++] = (PluginSet){role, first_plugin_input(plan) + at};
    }
    return sets;
}

size_t plan_input_trial(const Plan *plan, size_t input) {
    return plan->input_cells[input] * plan->seed_count;
}

/* CRC-32, then Adler-32: a guard against accidents, not against forgery. */
enum { EMPTY_HASH = 1 };

static void add_bytes(void *user, const void *bytes, size_t size) {
    uint64_t *hash = user;
    *hash = (uint64_t)crc32_z(*hash >> 32, bytes, size) << 32 |
            adler32_z(*hash & UINT32_MAX, bytes, size);
}

static uint64_t hash_blob(Blob blob) {
    uint64_t hash = EMPTY_HASH;
    add_bytes(&hash, blob.bytes, blob.size);
    return blob.size > 0 ? hash : 0;
}

static uint64_t hash_log(Blob blob) {
    if (blob.size == 0)
        return 0;
    uint64_t hash = EMPTY_HASH;
    log_dense_bytes(blob, add_bytes, &hash);
    return hash;
}

InputHashes inputs_hash(const TrialInputs *inputs) {
    InputHashes hashes;
    for (size_t file = 0; file < FILE_PLUGINS; file++)
        hashes.of[file] = (file < DATA_FILES ? hash_log : hash_blob)(inputs->files[file]);
    for (PluginRole role = 0; role < PLUGIN_ROLES; role++) {
        const PluginFile file = plugin_file(inputs->files[FILE_PLUGINS + role]);
        hashes.of[FILE_PLUGINS + role] = hash_blob(file.code);
        hashes.imports[role] = hash_blob(file.imports);
    }
    return hashes;
}

Status plan_read_inputs(Plan *plan, TrialInputs **inputs, Error *error) {
    Arena *arena = plan->config.arena;
    InputHashes *hashes = NEW(arena, InputHashes, plan->input_count);
    *inputs = NEW(arena, TrialInputs, plan->input_count);
    TRY(ospo_arena_check(arena, error));
    for (size_t input = 0; input < plan->input_count; input++) {
        const size_t trial = plan_input_trial(plan, input);
        const bool is_plugin = input >= first_plugin_input(plan);
        if (is_plugin && !plan->may_run_code) {
            hashes[input] = plan_input_hashes(plan, input);
            continue;
        }
        const TrialSettings settings = plan_settings(plan, trial);
        TrialInputs *set = &(*inputs)[input];
        const Status status =
            is_plugin
                ? trial_read_plugin(&settings, plugin_input_role(plan, input), arena, set, error)
                : trial_read_inputs(&settings, arena, set, error);
        if (status != STATUS_OK) {
            plan_blame(plan, trial, error);
            return status;
        }
        hashes[input] = inputs_hash(set);
    }
    plan->hashes = hashes;
    return STATUS_OK;
}

TrialInputs plan_trial_inputs(const Plan *plan, const TrialInputs *inputs, size_t trial) {
    TrialInputs own = inputs[plan_input_of(plan, trial)];
    const PluginSets sets = plan_plugin_sets(plan, trial);
    for (const PluginSet *set = sets.of; set < sets.of + sets.count; set++)
        own.files[FILE_PLUGINS + set->role] =
            inputs[set->input].files[FILE_PLUGINS + plugin_input_role(plan, set->input)];
    return own;
}

InputHashes plan_input_hashes(const Plan *plan, size_t input) {
    return plan->hashes ? plan->hashes[input] : (InputHashes){.of = {0}};
}

InputHashes plan_hashes(const Plan *plan, size_t trial) {
    InputHashes own = plan_input_hashes(plan, plan_input_of(plan, trial));
    const PluginSets sets = plan_plugin_sets(plan, trial);
    for (const PluginSet *set = sets.of; set < sets.of + sets.count; set++) {
        const InputHashes hashes = plan_input_hashes(plan, set->input);
        const PluginRole first = plugin_input_role(plan, set->input);
        own.of[FILE_PLUGINS + set->role] = hashes.of[FILE_PLUGINS + first];
        own.imports[set->role] = hashes.imports[first];
    }
    return own;
}

void plan_allow_plugins(Plan *plan, bool allowed, const Plan *stored) {
    plan->may_run_code = allowed;
    if (plan->input_count == stored->input_count)
        plan->hashes = stored->hashes;
}

void plan_restore_inputs(Plan *plan, const InputHashes *hashes, const uint32_t *horizons) {
    plan->hashes = hashes;
    plan->horizons = horizons;
}

bool inputs_differ(const TrialSettings *settings, InputHashes one, InputHashes other,
                   const char **key, const char **path) {
    for (size_t file = 0; file < TRIAL_FILES; file++) {
        if (one.of[file] == other.of[file])
            continue;
        *key = trial_file_key(file);
        *path = trial_file_path(settings, file) ? trial_file_path(settings, file) : "no file";
        return true;
    }
    for (PluginRole role = 0; role < PLUGIN_ROLES; role++) {
        if (one.imports[role] && other.imports[role] && one.imports[role] != other.imports[role]) {
            *key = "a module that it imports";
            *path = trial_plugin(settings, role);
            return true;
        }
    }
    return false;
}
