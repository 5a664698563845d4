#include "cli/replay_config.h"

#include <stdio.h>
#include <string.h>

#include "data/labels.h"
#include "policy/method.h"

typedef struct {
    char text[32];
    const char *name;
} ResourceGlob;

static Status glob_resources(const char *stem, size_t count, Arena *arena, NameGroups *columns,
                             Error *error) {
    ResourceGlob *globs = NEW(arena, ResourceGlob, count);
    Names *groups = NEW(arena, Names, count);
    TRY(ospo_arena_check(arena, error));
    for (size_t at = 0; at < count; at++) {
        snprintf(globs[at].text, sizeof globs[at].text, "%s%zu_*", stem, at + 1);
        globs[at].name = globs[at].text;
        groups[at] = (Names){&globs[at].name, 1};
    }
    *columns = (NameGroups){groups, count};
    return STATUS_OK;
}

static Status read_from_log(TrialSettings *settings, const char *file, const Shape *shape,
                            size_t resources, Arena *arena, Error *error) {
    static const char *const features[] = {FEATURE_PREFIX "*"};
    static const char *const reward[] = {REWARD_PREFIX "*"};
    DataSettings *data = &settings->data;
    settings->policy.features = (CountOrNames){.names = {features, shape->features > 0}};
    data->kind = DATA_CSV;
    data->file = file;
    data->round = shape->per_item ? ROUND_COLUMN : NULL;
    data->item = shape->per_item ? ITEM_COLUMN : NULL;
    data->reward = (Names){reward, 1};
    data->order = ORDER_FILE;
    /* `auto` scales a log's features, and does not scale the polynomial's. */
    if (!shape->raw && settings->policy.learn.standardize == STANDARDIZE_AUTO)
        settings->policy.learn.standardize = STANDARDIZE_NEVER;
    TRY(glob_resources(RESOURCE_STEM, resources, arena, &data->consumption, error));
    return glob_resources(LIMIT_STEM, shape->limited ? resources : 0, arena, &data->limit, error);
}

/* Adds the keys that begin with `section` and a dot, or that have no dot where it is "sweep". */
static void add_section(const char *section, const TrialSettings *settings,
                        const TrialSettings *defaults, Text *yaml) {
    bool is_sweep = strcmp(section, "sweep") == 0;
    size_t skipped = is_sweep ? 0 : strlen(section) + 1;
    const MethodKeys used = ospo_method_keys(&settings->policy);
    bool begun = false;
    for (OptionWalk walk = {.group = trial_option_groups}; ospo_options_next(&walk);) {
        const Option *option = walk.field.option;
        const char *key = option->key;
        bool belongs = is_sweep ? !strchr(key, '.')
                                : !strncmp(key, section, skipped - 1) && key[skipped - 1] == '.';
        OptionValue value = ospo_option_get(walk.field, settings);
        OptionValue initial = ospo_option_get(walk.field, defaults);
        bool worth_saying = ospo_option_compare(option, &value, &initial) != 0 ||
                            strcmp(key, "seed") == 0 || strcmp(key, "loss") == 0;
        if (!belongs || !worth_saying ||
            !ospo_key_is_used(trial_option_groups, option, settings, &used))
            continue;
        if (!begun)
            ospo_text_format(yaml, "%s:\n", section);
        begun = true;
        ospo_text_format(yaml, "  %s: ", key + skipped);
        ospo_option_format(yaml, option, &value);
        ospo_text_add(yaml, "\n");
    }
}

static void add_parameters(const TrialSettings *settings, Text *yaml) {
    const Parameters *parameters = &settings->parameters;
    for (size_t at = 0; parameters->options && parameters->options[at].key; at++) {
        if (!parameter_is_given(parameters, at, OWNER_METHOD) ||
            trial_first_plugin(settings, OWNER_METHOD) == PLUGIN_ROLES)
            continue;
        ospo_text_format(yaml, "sweep.%s: [", parameters->options[at].key);
        ospo_anything_format(yaml, &parameters->values[at]);
        ospo_text_add(yaml, "]\n");
    }
}

Status replay_config(const TrialSettings *settings, const char *file, const Shape *shape,
                     size_t resources, Text *yaml, Error *error) {
    TrialSettings defaults = {0};
    TRY(ospo_options_defaults(trial_option_groups, &defaults, yaml->arena, error));
    TrialSettings replay = *settings;
    TRY(read_from_log(&replay, file, shape, resources, yaml->arena, error));
    replay.policy.horizon = (NumberOrWord){.number = (double)shape->horizon};

    Labels sections = {.arena = yaml->arena};
    for (OptionWalk walk = {.group = trial_option_groups}; ospo_options_next(&walk);) {
        const Option *option = walk.field.option;
        char section[64];
        size_t length = strcspn(option->key, ".");
        snprintf(section, sizeof section, "%.*s", (int)length, option->key);
        if (option->key[length])
            TRY(labels_add(&sections, section, &(size_t){0}, error));
    }
    for (size_t at = 0; at < sections.count; at++)
        add_section(sections.names[at], &replay, &defaults, yaml);
    add_parameters(&replay, yaml);
    add_section("sweep", &replay, &defaults, yaml);
    return ospo_arena_check(yaml->arena, error);
}
