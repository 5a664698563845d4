#include "api/settings.h"

#include <string.h>

#include "policy/method.h"
#include "policy/preset.h"

static const Option api_options[] = {
    {"data.per_item", OPTION_BOOL, offsetof(ApiSettings, per_item), "false",
     .help = "each item has its own features, and may be absent from a round"},
    {"data.consumption_limit", OPTION_BOOL, offsetof(ApiSettings, limited), "false",
     .help = "each round comes with an upper limit on its consumption"},
    {"data.history", OPTION_INTEGER, offsetof(ApiSettings, history), "0",
     "the number of past rounds that ospo_learn will give", .low = 0, .high = 1e9},
    {0},
};

const OptionGroup ospo_api_groups[] = {
    POLICY_OPTION_GROUPS(offsetof(ApiSettings, policy)),
    {api_options, 0},
    {0},
};

static const char *after(const char *text) {
    return text + strlen(text) + 1;
}

static size_t next_key(Blob options, size_t at) {
    const char *first = options.bytes;
    return (size_t)(after(after(first + at)) - first);
}

static bool is_pairs(Blob options) {
    const char *text = options.bytes;
    size_t ends = 0;
    for (size_t at = 0; at < options.size; at++)
        ends += text[at] == '\0';
    return options.size == 0 || (ends % 2 == 0 && text[options.size - 1] == '\0');
}

Status ospo_api_set_options(Blob options, ApiSettings *settings, Arena *arena, Error *error) {
    if (!is_pairs(options))
        return FAIL(error, STATUS_BAD_INPUT, "the options are not pairs of a key and a value");
    for (size_t at = 0; at < options.size; at = next_key(options, at)) {
        const char *key = (const char *)options.bytes + at;
        TRY(ospo_options_set(ospo_api_groups, settings, key, after(key), arena, error));
    }
    return STATUS_OK;
}

static bool has_key(Blob options, const char *key) {
    for (size_t at = 0; at < options.size; at = next_key(options, at))
        if (strcmp((const char *)options.bytes + at, key) == 0)
            return true;
    return false;
}

static bool oracle_replaces(const char *key) {
    return strncmp(key, "problem.", strlen("problem.")) == 0 &&
           !ospo_list_has("problem.items problem.sense", key);
}

/* A key that would have no meaning is a mistake, as is a key given twice. */
static Status check_key(Blob options, size_t at, bool has_oracle, const ApiSettings *settings,
                        Error *error) {
    const char *first = options.bytes, *key = first + at;
    for (size_t other = 0; other < at; other = next_key(options, other))
        if (strcmp(first + other, key) == 0)
            return REFUSE(error, NULL, "%s is given twice", key);
    if (has_oracle && oracle_replaces(key))
        return REFUSE(error, NULL, "%s has no meaning with an oracle of your own", key);
    OptionField field;
    TRY(ospo_options_find(ospo_api_groups, key, &field, error));
    const OptionValue value = ospo_option_get(field, settings);
    if (ospo_option_plugin(field.option, &value))
        return REFUSE(error, NULL, "%s names a plug-in, which only the ospo program runs", key);
    if (!ospo_option_applies(ospo_api_groups, field.option, settings))
        return REFUSE(error, NULL, "%s has a meaning only with %s", key, field.option->when);
    return STATUS_OK;
}

static void lift_defaults(Blob options, ApiSettings *settings) {
    for (OptionWalk walk = {.group = ospo_api_groups}; ospo_options_next(&walk);) {
        const Option *option = walk.field.option;
        if (option->lifted_by && has_key(options, option->lifted_by) &&
            !has_key(options, option->key))
            ospo_option_put(walk.field, settings, &(OptionValue){.integer = (int64_t)option->high});
    }
}

Status ospo_api_read_settings(Blob options, bool has_oracle, bool saved, ApiSettings *settings,
                              Arena *arena, Error *error) {
    TRY(ospo_options_defaults(ospo_api_groups, settings, arena, error));
    for (OptionWalk walk = {.group = ospo_api_groups}; saved && ospo_options_next(&walk);) {
        const Option *option = walk.field.option;
        if (option->formerly)
            TRY(ospo_options_set(ospo_api_groups, settings, option->key, option->formerly, arena,
                                 error));
    }
    TRY(ospo_api_set_options(options, settings, arena, error));
    for (size_t at = 0; at < options.size; at = next_key(options, at))
        TRY(check_key(options, at, has_oracle, settings, error));

    lift_defaults(options, settings);

    const PolicySettings *policy = &settings->policy;
    if (policy->feedback.known && !has_key(options, "data.features"))
        settings->policy.features.count = 0;
    const Preset *preset = ospo_preset_named_by(policy->loss);
    if (preset)
        TRY(ospo_preset_apply(preset, ospo_api_groups, settings, arena, error));
    if (policy->horizon.word)
        return REFUSE(error, NULL, "give horizon, the number of rounds that the budget must last");
    if (policy->features.names.count > 0)
        return REFUSE(error, NULL, "data.features must be a number, since there are no columns");
    if (ospo_method_foresight(policy->loss) != FORESIGHT_NONE)
        return REFUSE(error, NULL, "loss %s sees the future, so only a simulation can run it",
                      ospo_method_name((size_t)policy->loss));
    return STATUS_OK;
}

/* Such a key has a meaning only for the kinds of region that have a file. */
static bool reads_file(const Option *option) {
    return (option->flags & OPTION_INPUT) && option->when;
}

Status ospo_api_spell_out(const ApiSettings *settings, bool has_oracle, Arena *arena, Blob *options,
                          Error *error) {
    Text text = {.arena = arena};
    for (OptionWalk walk = {.group = ospo_api_groups}; ospo_options_next(&walk);) {
        const Option *option = walk.field.option;
        const OptionValue value = ospo_option_get(walk.field, settings);
        if (reads_file(option) || (has_oracle && oracle_replaces(option->key)) ||
            ospo_option_is_unset(option, &value) ||
            !ospo_option_applies(ospo_api_groups, option, settings))
            continue;
        ospo_text_add_bytes(&text, option->key, strlen(option->key) + 1);
        ospo_option_format(&text, option, &value);
        ospo_text_add_bytes(&text, "", 1);
    }
    *options = (Blob){text.bytes, text.size};
    return ospo_arena_check(arena, error);
}
