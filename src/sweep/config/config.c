#include "sweep/config/config.h"

#include <string.h>

#include "policy/method.h"
#include "sweep/limits.h"
#include "sweep/path.h"

const char *const set_nouns[SET_KINDS] = {"case", "method", "preset"};

static const Option sweep_options[] = {
    {"name", OPTION_TEXT, offsetof(SweepSettings, name),
     .help = "a label for the sweep; by default the config's file name"},
    {0},
};

static Status list_groups(const Option *parameters, Arena *arena, const OptionGroup **groups,
                          Error *error) {
    _Static_assert(offsetof(SweepSettings, trial) == 0, "a trial's offsets serve unchanged");
    size_t count = 0;
    while (trial_option_groups[count].options)
        count++;
    OptionGroup *all = NEW(arena, OptionGroup, count + 3);
    TRY(ospo_arena_check(arena, error));
    all[0].options = sweep_options;
    memcpy(all + 1, trial_option_groups, count * sizeof *all);
    all[count + 1] = (OptionGroup){parameters, offsetof(TrialSettings, parameters)};
    *groups = all;
    return STATUS_OK;
}

Status config_options(Arena *arena, const OptionGroup **groups, Error *error) {
    return list_groups(parameter_options, arena, groups, error);
}

static size_t key_room(const Config *config) {
    return config->first_parameter + PARAMETERS_MOST;
}

static Status add_key(Config *config, OptionField field, Error *error) {
    Key *key = &config->keys[config->key_count++];
    *key = (Key){field, .initial = ospo_option_get(field, &config->defaults)};
    return key_reset(key, config->arena, error);
}

static Status create_keys(Config *config, Error *error) {
    static const char *const roles[ROLES] = {"horizon", "degree", "noise", "loss", "model", "seed"};
    for (OptionWalk walk = {.group = config->groups}; ospo_options_next(&walk);)
        config->first_parameter++;
    config->keys = NEW(config->arena, Key, key_room(config));
    TRY(ospo_arena_check(config->arena, error));
    for (OptionWalk walk = {.group = config->groups}; ospo_options_next(&walk);)
        TRY(add_key(config, walk.field, error));
    for (Role role = 0; role < ROLES; role++)
        config->roles[role] = config_key(config, roles[role]);
    config->policy_key = config_key(config, "policy");
    return STATUS_OK;
}

static Status create_presets(Config *config, Error *error) {
    KeySets *presets = &config->sets[SET_PRESET];
    while (ospo_preset_named_by(METHOD_FIRST_PRESET + (int)presets->count))
        presets->count++;
    presets->sets = NEW(config->arena, KeySet *, presets->count);
    TRY(ospo_arena_check(config->arena, error));
    for (size_t at = 0; at < presets->count; at++) {
        const Preset *preset = ospo_preset_named_by(METHOD_FIRST_PRESET + (int)at);
        TRY(config_new_set(config, preset->name, &presets->sets[at], error));
        TRY(config_define_preset(config, presets->sets[at], preset, error));
    }
    return STATUS_OK;
}

Status config_create(const char *origin, Arena *arena, Config *config, Error *error) {
    *config = (Config){.arena = arena,
                       .origin = ospo_arena_text(arena, origin),
                       .parameters = NEW(arena, Option, PARAMETERS_MOST + 1)};
    TRY(list_groups(config->parameters, arena, &config->groups, error));
    config->defaults.trial.parameters.options = config->parameters;
    TRY(ospo_options_defaults(config->groups, &config->defaults, arena, error));
    config->defaults.name = path_stem(origin, arena);
    TRY(create_keys(config, error));
    return create_presets(config, error);
}

size_t config_key(const Config *config, const char *name) {
    for (size_t k = 0; k < config->key_count; k++)
        if (strcmp(config->keys[k].field.option->key, name) == 0)
            return k;
    return NO_KEY;
}

bool config_has_role(const Config *config, size_t key) {
    for (Role role = 0; role < ROLES; role++)
        if (key == config->roles[role])
            return true;
    return false;
}

Status config_find_key(const Config *config, const char *name, size_t *key, Error *error) {
    TRY(ospo_options_find(config->groups, name, &(OptionField){0}, error));
    *key = config_key(config, name);
    return STATUS_OK;
}

Status config_admit_key(Config *config, const char *name, size_t *key, Error *error) {
    if (parameter_pattern(name) && config_key(config, name) == NO_KEY) {
        const char *copy = ospo_arena_text(config->arena, name);
        const Option *row = NULL;
        TRY(ospo_arena_check(config->arena, error));
        TRY(parameter_add(config->parameters, copy, &row, error));
        TRY(add_key(config, (OptionField){row, offsetof(TrialSettings, parameters) + row->offset},
                    error));
    }
    return config_find_key(config, name, key, error);
}

KeySet *config_set(const Config *config, SetKind kind, const char *name) {
    for (size_t at = 0; at < config->sets[kind].count; at++)
        if (strcmp(config->sets[kind].sets[at]->name, name) == 0)
            return config->sets[kind].sets[at];
    return NULL;
}

void config_list_sets(Text *out, const Config *config, SetKind kind) {
    const KeySets *sets = &config->sets[kind];
    ospo_text_add(out, sets->count ? "" : "none");
    for (size_t at = 0; at < sets->count; at++)
        ospo_text_format(out, "%s%s", at ? ", " : "", sets->sets[at]->name);
}

Status config_new_set(const Config *config, const char *name, KeySet **set, Error *error) {
    KeySet made = {.name = name, .keys = NEW(config->arena, Key *, key_room(config))};
    *set = NEW(config->arena, KeySet, 1);
    TRY(ospo_arena_check(config->arena, error));
    **set = made;
    return STATUS_OK;
}

Status config_own_key(const Config *config, SetKind kind, KeySet *set, size_t key, Key **own,
                      Error *error) {
    const Key *shared = &config->keys[key];
    const char *name = shared->field.option->key;
    if (key == NAME_KEY)
        return FAIL(error, STATUS_BAD_INPUT, "name is the sweep's; a %s may have a label",
                    set_nouns[kind]);
    if (key == config->roles[SEED])
        return FAIL(error, STATUS_BAD_INPUT,
                    "seed cannot be a key of a %s, since trials are compared seed by seed; put it "
                    "under sweep",
                    set_nouns[kind]);
    if (kind == SET_PRESET && !ospo_preset_fixes(shared->field.option))
        return FAIL(error, STATUS_BAD_INPUT, "%s cannot be a key of a preset", name);
    if (!set->keys[key]) {
        set->keys[key] = NEW(config->arena, Key, 1);
        TRY(ospo_arena_check(config->arena, error));
        *set->keys[key] = (Key){shared->field, .initial = shared->initial};
    }
    *own = set->keys[key];
    return STATUS_OK;
}

Status config_check_name(const char *what, const char *text, Error *error) {
    if (!*text || strlen(text) > CONFIG_MAX_NAME)
        return FAIL(error, STATUS_BAD_INPUT, "a %s must have from 1 to %d bytes", what,
                    CONFIG_MAX_NAME);
    for (const char *at = text; *at;) {
        unsigned code = 0;
        size_t size = ospo_utf8_decode(at, &code);
        if (!size || code < ' ' || code == 0x7F)
            return FAIL(error, STATUS_BAD_INPUT, "a %s must be one line of text in UTF-8", what);
        at += size;
    }
    return STATUS_OK;
}

Status config_imply_loss(const Config *config, KeySet *method, Error *error) {
    const size_t loss = config->roles[LOSS];
    const Key *model = method->keys[config->roles[MODEL]];
    if (method->keys[loss] || method->keys[config->policy_key])
        return STATUS_OK;
    OptionValue value;
    if (ospo_option_read(config->keys[loss].field.option, &(Value){.text = method->name},
                         config->arena, &value, &(Error){0}) != STATUS_OK ||
        value.choice == CHOICE_PLUGIN) {
        if (!model || !key_names_plugin(model))
            return STATUS_OK;
        value = (OptionValue){.choice = LOSS_ls_pred};
    }
    Key *own = NULL;
    TRY(config_own_key(config, SET_METHOD, method, loss, &own, error));
    own->given = true;
    own->line = method->line;
    return key_set(own, &value, config->arena, error);
}

Status config_define_preset(const Config *config, KeySet *set, const Preset *preset, Error *error) {
    SweepSettings settings = config->defaults;
    if (preset)
        TRY(ospo_preset_apply(preset, config->groups, &settings, config->arena, error));
    for (size_t k = 0; k < config->key_count; k++) {
        if (!ospo_preset_fixes(config->keys[k].field.option))
            continue;
        Key *own = NULL;
        TRY(config_own_key(config, SET_PRESET, set, k, &own, error));
        const OptionValue value = ospo_option_get(own->field, &settings);
        TRY(key_set(own, &value, config->arena, error));
    }
    return STATUS_OK;
}

KeySet *config_preset(const Config *config, int loss) {
    return loss >= METHOD_FIRST_PRESET ? config->sets[SET_PRESET].sets[loss - METHOD_FIRST_PRESET]
                                       : NULL;
}
