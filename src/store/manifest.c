#include "store/manifest.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "store/measures.h"
#include "trial/corrections.h"

/* MPI-IO counts bytes in an int. */
#define ROW_BYTES_MOST 0x1p30

static size_t ignored_bytes(const Plan *plan, Arena *arena) {
    Text names = {.arena = arena};
    size_t most = 0;
    for (size_t trial = 0; trial < plan_trial_count(plan); trial += plan_seed_count(plan)) {
        ospo_text_clear(&names);
        plan_list_ignored(plan, trial, &names);
        most = names.size > most ? names.size : most;
    }
    return most;
}

static Layout layout_of_plan(const Plan *plan, const PlanSize *size, Arena *arena) {
    Layout layout = {
        .trials = plan_trial_count(plan),
        .points = size->trace_points,
        .resources = size->resources,
        .measures = size->measures,
        .derived_bytes = {[DERIVED_IGNORED] = ignored_bytes(plan, arena),
                          [DERIVED_USED_KEYS] = sizeof(int32_t),
                          [DERIVED_TWIN] = sizeof(int64_t)},
    };
    const bool present[PRESENCE_COUNT] = {
        [IN_EVERY_FILE] = true,
        [IN_NEW_FILES] = true,
        [WITH_RESOURCES] = size->resources > 0,
        [WITH_OFFLINE_BOUND] = size->offline_bound,
        [WITH_FLUID_BOUND] = size->fluid_bound,
        [WITH_MEASURES] = size->measures.count > 0,
        [WITH_HOLDOUT] = size->holdout,
        [WITH_PRICES] = size->prices && size->resources > 0,
    };
    for (FieldId id = 0; id < FIELD_COUNT; id++)
        layout.has_field[id] = present[record_fields[id].presence];
    for (TraceId id = 0; id < TRACE_COUNT; id++)
        layout.has_trace[id] = present[trace_fields[id].presence];
    for (size_t at = 0; at < plan_column_count(plan); at++) {
        PlanColumn column = plan_column(plan, at);
        layout.key_bytes += column.type == PLAN_TEXT ? column.width : sizeof(double);
    }
    return layout;
}

/* Its line follows that of its plug-in. */
#define IMPORTS_KEY "imports"

static void add_line(Text *lines, const char *key, uint64_t hash, size_t set, const char *path) {
    if (hash != 0)
        ospo_text_format(lines, "%s %016" PRIx64 " %zu %.*s\n", key, hash, set,
                         (int)strcspn(path, "\n"), path);
}

static const char *list_inputs(const Plan *plan, Arena *arena) {
    Text lines = {.arena = arena};
    for (size_t set = 0; set < plan_input_count(plan); set++) {
        const size_t trial = plan_input_trial(plan, set);
        const TrialSettings settings = plan_settings(plan, trial);
        for (size_t file = 0; file < TRIAL_FILES; file++)
            add_line(&lines, trial_file_key(file), plan_input_hashes(plan, set).of[file], set,
                     trial_file_path(&settings, file));
        for (PluginRole role = 0; role < PLUGIN_ROLES; role++)
            add_line(&lines, IMPORTS_KEY, plan_input_hashes(plan, set).imports[role], set,
                     trial_plugin(&settings, role));
    }
    return ospo_text_string(&lines);
}

Status manifest_create(Plan *plan, Arena *arena, Manifest *manifest, Error *error) {
    *manifest = (Manifest){.plan = plan};
    TRY(plan_read_inputs(plan, &manifest->inputs, error));
    TRY(plan_check(plan, manifest->inputs, &manifest->size, error));
    if (measures_check_names(&manifest->size.measures, error) != STATUS_OK) {
        plan_blame(plan, 0, error);
        return STATUS_BAD_INPUT;
    }
    TRY(plan_dump(plan, arena, &manifest->config, error));
    manifest->layout = layout_of_plan(plan, &manifest->size, arena);
    for (TraceId trace = 0; trace < TRACE_COUNT; trace++) {
        if ((double)layout_trace_bytes(&manifest->layout, trace) > ROW_BYTES_MOST) {
            ospo_error_set(error, STATUS_BAD_INPUT, "report.trace_points",
                           "one trial's %s trace would pass 1 GiB: lower report.trace_points",
                           trace_fields[trace].name);
            plan_blame(plan, 0, error);
            return STATUS_BAD_INPUT;
        }
    }
    manifest->input_lines = list_inputs(plan, arena);
    return ospo_arena_check(arena, error);
}

int64_t manifest_twin(const Manifest *manifest, size_t trial) {
    if (manifest_size_of(manifest, trial).knows_outcome)
        return 0;
    const TrialSettings settings = plan_settings(manifest->plan, trial);
    const TrialInputs inputs = plan_trial_inputs(manifest->plan, manifest->inputs, trial);
    return plan_twin(manifest->plan, trial,
                     trial_rule_hash(&(Trial){.settings = &settings, .inputs = &inputs}));
}

void manifest_keep_room(Manifest *manifest, size_t resources, Arena *arena) {
    if (!manifest->size.varies_by_seed || resources <= manifest->size.resources)
        return;
    manifest->size.resources = resources;
    manifest->layout = layout_of_plan(manifest->plan, &manifest->size, arena);
}

Status manifest_corrections(const Manifest *manifest, size_t trial, const char *version,
                            unsigned *bits, Error *error) {
    const unsigned later = corrections_after(version);
    const TrialSettings settings = plan_settings(manifest->plan, trial);
    const Trial built = {.settings = &settings,
                         .inputs = &manifest->inputs[plan_input_of(manifest->plan, trial)]};
    *bits = 0;
    if (later)
        TRY(corrections_concerning(&built, bits, error));
    *bits &= later;
    return STATUS_OK;
}

void input_hashes_parse(const char *lines, size_t count, InputHashes *hashes) {
    size_t previous = 0;
    for (const char *line = lines; *line;) {
        char *end = NULL;
        uint64_t hash = strtoull(line + strcspn(line, " "), &end, 16);
        size_t set = strtoull(end, &end, 10);
        const size_t file = trial_file_of_key(line, strcspn(line, " "));
        if (set < count && file < TRIAL_FILES)
            hashes[set].of[file] = hash;
        const bool follows_plugin = previous >= FILE_PLUGINS && previous < TRIAL_FILES;
        if (set < count && follows_plugin && strncmp(line, IMPORTS_KEY, strlen(IMPORTS_KEY)) == 0)
            hashes[set].imports[previous - FILE_PLUGINS] = hash;
        previous = file;
        line += strcspn(line, "\n");
        line += *line != '\0';
    }
}
