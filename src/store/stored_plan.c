#include "store/stored_plan.h"

#include <string.h>

#include "store/keys.h"
#include "store/runs.h"
#include "sweep/columns.h"
#include "sweep/match.h"

/* The config has the horizons, but where it leaves them to logs of several lengths. */
static Status read_horizons(const Results *results, const Plan *plan, Arena *arena,
                            uint32_t *horizons, Error *error) {
    KeyReader keys;
    TRY(key_reader_create(results, arena, &keys, error));
    for (size_t cell = 0; cell < plan_cell_count(plan); cell++) {
        const size_t trial = cell * plan_seed_count(plan);
        int64_t horizon = plan_value(plan, trial, COLUMN_HORIZON).integer;
        if (horizon == 0 && results->keys[COLUMN_HORIZON].type == CELL_INT64) {
            TRY(key_reader_seek(&keys, trial, error));
            memcpy(&horizon, key_cell(&keys, trial, COLUMN_HORIZON), sizeof horizon);
        }
        horizons[cell] = (uint32_t)horizon;
    }
    return STATUS_OK;
}

Status stored_plan(const Results *results, Arena *arena, Plan **plan, Error *error) {
    TRY(plan_restore(results->name, results->config, (Names){0}, arena, plan, error));
    if (plan_trial_count(*plan) != results->layout.trials)
        return FAIL(error, STATUS_BAD_INPUT, "%s is damaged: it has %zu rows for %zu trials",
                    results->name, results->layout.trials, plan_trial_count(*plan));
    InputHashes *hashes = NEW(arena, InputHashes, plan_input_count(*plan));
    uint32_t *horizons = NEW(arena, uint32_t, plan_cell_count(*plan));
    TRY(ospo_arena_check(arena, error));
    input_hashes_parse(results->inputs, plan_input_count(*plan), hashes);
    TRY(read_horizons(results, *plan, arena, horizons, error));
    plan_restore_inputs(*plan, hashes, horizons);
    return STATUS_OK;
}

bool stored_plan_is_moved_by(const Plan *plan, const char *assignment) {
    const size_t size = strcspn(assignment, "=");
    for (size_t column = 0; column < plan_column_count(plan); column++) {
        const char *name = plan_column(plan, column).name;
        if (strlen(name) == size && strncmp(assignment, name, size) == 0)
            return false;
    }
    /* A case or a method may stand before the key. */
    for (OptionWalk walk = {.group = trial_option_groups}; ospo_options_next(&walk);) {
        const Option *option = walk.field.option;
        const size_t own = strlen(option->key);
        if (size < own || strncmp(assignment + size - own, option->key, own) != 0)
            continue;
        if (ospo_option_takes_plugin(option))
            return size > own || strchr(assignment, '/');
        if (option->type == OPTION_PATH)
            return !assignment[size] || ospo_option_names_file(option, assignment + size + 1);
    }
    return false;
}

static Status check_files(const Results *results, const Plan *stored, const Plan *plan,
                          Error *error) {
    for (size_t set = 0; set < plan_input_count(plan); set++) {
        const size_t trial = plan_input_trial(plan, set);
        const char *key = NULL, *path = NULL;
        const TrialSettings settings = plan_settings(plan, trial);
        if (inputs_differ(&settings, plan_hashes(stored, trial), plan_hashes(plan, trial), &key,
                          &path))
            return FAIL(error, STATUS_BAD_INPUT, "%s (%s) has changed%s", path, key,
                        runs_misreading(results, key));
    }
    return STATUS_OK;
}

Status stored_manifest(const Results *results, Names moves, bool may_run_code, Arena *arena,
                       Manifest *manifest, Error *error) {
    Plan *stored = NULL, *plan = NULL;
    TRY(stored_plan(results, arena, &stored, error));
    TRY(plan_restore(results->name, results->config, moves, arena, &plan, error));
    plan_allow_plugins(plan, may_run_code, stored);
    TRY(manifest_create(plan, arena, manifest, error));
    bool same = plan_trial_count(plan) == plan_trial_count(stored);
    PlanMatch *match = NULL;
    if (same)
        TRY(check_files(results, stored, plan, error));
    TRY(plan_find_used_keys(stored, error));
    TRY(plan_assume_imports(stored, plan, error));
    TRY(plan_match_create(stored, plan, arena, &match, error));
    for (size_t trial = 0; same && trial < plan_trial_count(plan); trial++) {
        const size_t place = plan_match_find(match, trial);
        same = place != PLAN_NO_TRIAL &&
               manifest_original(manifest, place) == manifest_original(manifest, trial);
    }
    return same ? STATUS_OK
                : FAIL(error, STATUS_BAD_INPUT, "an override may only give a file's new path");
}
