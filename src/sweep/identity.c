#include "sweep/identity.h"

#include <stdlib.h>
#include <string.h>

#include "base/hash.h"
#include "base/plugin_name.h"
#include "policy/method.h"
#include "sweep/inputs.h"
#include "sweep/match.h"

/* A parameter that a cell lacks adds nothing, since another config may not have its key at all. */
static uint64_t hash_setting(const Option *option, OptionValue value) {
    if (option->type == OPTION_ANY && value.any.kind == ANY_UNSET)
        return 0;
    value = value_without_folder(option, value);
    return ospo_option_hash(option, &value);
}

static uint64_t with_used_keys(uint64_t hash, Cell cell, bool of_report) {
    const Config *config = &cell.plan->config;
    const TrialSettings settings = cell_settings(cell);
    for (size_t index = NAME_KEY + 1; index < config->key_count; index++) {
        const Key *key = &config->keys[index];
        const Option *option = key->field.option;
        if (!cell_uses(cell, index) || index == config->roles[SEED] ||
            (bool)(option->flags & OPTION_REPORT) != of_report)
            continue;
        const OptionValue value = ospo_option_get(key->field, &settings);
        if (!ospo_option_names_file(option, value.text))
            hash += hash_setting(option, value);
    }
    return hash;
}

static uint64_t with_files(uint64_t hash, Cell cell, bool of_report) {
    const InputHashes files = plan_hashes(cell.plan, cell.number * cell.plan->seed_count);
    for (size_t file = 0; !of_report && file < FILE_PLUGINS; file++)
        hash = ospo_hash_word(hash, files.of[file]);
    for (PluginRole role = 0; role < PLUGIN_ROLES; role++)
        if ((plugin_owner(role) == OWNER_REPORT) == of_report)
            hash = ospo_hash_word(ospo_hash_word(hash, files.of[FILE_PLUGINS + role]),
                                  files.imports[role]);
    return hash;
}

uint64_t cell_identity(Cell cell) {
    return with_used_keys(with_files(0, cell, false), cell, false);
}

uint64_t cell_report_code(Cell cell) {
    return with_files(0, cell, true);
}

static const char *name_of(const Plan *plan, size_t input) {
    return plan->plugins.names[input - first_plugin_input(plan)];
}

static bool are_namesakes(const char *one, const char *other) {
    return strcmp(ospo_plugin_short_name(one), ospo_plugin_short_name(other)) == 0;
}

/* How many earlier plug-ins have its name but for the folder. */
static size_t count_namesakes(const Plan *plan, size_t input) {
    size_t count = 0;
    for (size_t other = first_plugin_input(plan); other < input; other++)
        count += are_namesakes(name_of(plan, other), name_of(plan, input));
    return count;
}

/* Plug-ins that differ only in their folders may read different data there, so they are no repeats.
 * Their order tells them apart, as it stays when the folders move. */
static uint64_t with_namesakes(uint64_t hash, Cell cell) {
    const Plan *plan = cell.plan;
    const PluginSets sets = plan_plugin_sets(plan, cell.number * plan->seed_count);
    for (const PluginSet *set = sets.of; set < sets.of + sets.count; set++)
        hash = ospo_hash_word(hash, count_namesakes(plan, set->input));
    return hash;
}

uint64_t cell_results(Cell cell) {
    return with_used_keys(with_files(with_namesakes(cell_identity(cell), cell), cell, true), cell,
                          true);
}

static uint64_t imports_hash(const Plan *plan, size_t input) {
    return plan_input_hashes(plan, input).imports[plugin_input_role(plan, input)];
}

/* The plug-in that a set's first trial was really run with. Release 1.1.0 ran one of several that
 * had the same file in different folders, and copied its results. */
static size_t input_that_ran(const Plan *stored, size_t input) {
    if (count_namesakes(stored, input) == 0)
        return input;
    const uint64_t identity = cell_identity(cell_at(stored, stored->input_cells[input]));
    size_t cell = 0;
    while (cell_identity(cell_at(stored, cell)) != identity)
        cell++;
    const PluginSets sets = plan_plugin_sets(stored, cell * stored->seed_count);
    return sets.count > 0 ? sets.of[0].input : input;
}

/* Of today's plug-in at the same path; or else of the namesake in the same place among them. */
static uint64_t imports_today(const Plan *stored, size_t input, const Plan *today) {
    const char *name = name_of(stored, input);
    uint64_t found = 0;
    for (size_t other = first_plugin_input(today); other < today->input_count; other++) {
        if (strcmp(name_of(today, other), name) == 0)
            return imports_hash(today, other);
        if (are_namesakes(name_of(today, other), name) &&
            count_namesakes(today, other) <= count_namesakes(stored, input))
            found = imports_hash(today, other);
    }
    return found;
}

Status plan_assume_imports(Plan *stored, const Plan *today, Error *error) {
    InputHashes *hashes = NEW(stored->config.arena, InputHashes, stored->input_count);
    TRY(ospo_arena_check(stored->config.arena, error));
    memcpy(hashes, stored->hashes, stored->input_count * sizeof *hashes);
    for (size_t input = first_plugin_input(stored); input < stored->input_count; input++)
        if (imports_hash(stored, input) == 0)
            hashes[input].imports[plugin_input_role(stored, input)] =
                imports_today(stored, input_that_ran(stored, input), today);
    stored->hashes = hashes;
    return STATUS_OK;
}

static uint64_t hash_names(Cell cell) {
    uint64_t hash = 0;
    for (SetKind kind = 0; kind < SET_PRESET; kind++)
        hash = ospo_hash_text(hash, cell.block->sets[kind] ? cell.block->sets[kind]->name : NULL);
    return hash;
}

static uint64_t hash_label(Cell cell, size_t index) {
    return hash_setting(cell.block->keys[index]->field.option, cell_label(cell, index));
}

uint64_t cell_labels(Cell cell) {
    const Config *config = &cell.plan->config;
    uint64_t hash = hash_names(cell);
    for (size_t index = NAME_KEY + 1; index < config->key_count; index++) {
        const Key *key = cell.block->keys[index];
        const Option *option = key->field.option;
        if (index != config->roles[SEED] && !(option->flags & OPTION_REPORT) &&
            (key->swept || !ospo_option_names_file(option, key_first(key)->text)))
            hash += hash_label(cell, index);
    }
    return hash;
}

uint64_t cell_place(Cell cell, const Plan *frame) {
    uint64_t hash = hash_names(cell);
    for (size_t at = 0; at < frame->column_count; at++) {
        const Column *column = &frame->columns[at];
        const bool names_method = (at == LOSS || at == MODEL) && !cell.block->sets[SET_METHOD];
        if (column->key != NO_KEY && at != SEED && (!column->shown.of_method || names_method))
            hash += hash_label(cell, column->key);
    }
    return hash;
}

/* A key at a default that it has always had adds nothing, so a new key leaves the sum as it was. */
static uint64_t hash_twin_setting(const Key *key, const TrialSettings *settings,
                                  InputHashes files) {
    const Option *option = key->field.option;
    const OptionValue value = value_without_folder(option, ospo_option_get(key->field, settings));
    if (!option->formerly && ospo_option_compare(option, &value, &key->initial) == 0)
        return 0;
    const size_t file = trial_file_of_key(option->key, strlen(option->key));
    if (ospo_option_plugin(option, &value))
        return ospo_hash_word(hash_setting(option, value), files.of[file]);
    if (!ospo_option_names_file(option, value.text))
        return ospo_option_hash(option, &value);
    return ospo_hash_word(ospo_hash_text(0, option->key), file < TRIAL_FILES ? files.of[file] : 0);
}

int64_t plan_twin(const Plan *plan, size_t trial, uint64_t rule) {
    const Config *config = &plan->config;
    const Cell cell = cell_of_trial(plan, trial);
    const InputHashes files = plan_hashes(plan, trial);
    TrialSettings twin = cell_settings(cell);
    twin.policy = ospo_policy_twin(&twin.policy);
    const MethodKeys keys = ospo_method_keys(&twin.policy);
    uint64_t sum = rule;
    for (size_t key = 0; key < config->key_count; key++) {
        const Option *option = config->keys[key].field.option;
        if (key == config->roles[SEED] || key == config->roles[LOSS] ||
            (option->flags & OPTION_REPORT) ||
            parameter_pattern(option->key) == &parameter_options[OWNER_METHOD])
            continue;
        if (option->flags & OPTION_METHOD ? ospo_key_is_used(config->groups, option, &twin, &keys)
                                          : cell_uses(cell, key))
            sum += hash_twin_setting(&config->keys[key], &twin, files);
    }
    return (int64_t)(ospo_hash_word(0, sum) >> 11 | 1);
}

static int by_hashes(const void *left, const void *right) {
    const HashedCell *a = left, *b = right;
    if (a->first != b->first)
        return ORDER(a->first, b->first);
    return a->second != b->second ? ORDER(a->second, b->second) : ORDER(a->cell, b->cell);
}

void hashed_cells_sort(HashedCell *entries, size_t count) {
    qsort(entries, count, sizeof *entries, by_hashes);
}

size_t hashed_cells_find(const HashedCell *entries, size_t count, uint64_t first, uint64_t second) {
    size_t low = 0;
    for (size_t high = count; low < high;) {
        const size_t middle = low + (high - low) / 2;
        if (by_hashes(&entries[middle], &(HashedCell){first, second, 0}) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}
