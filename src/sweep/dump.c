/* The resolved config: sections in the order of their first key, then the presets, methods and
 * cases, and `sweep` last. */
#include <string.h>

#include "sweep/block.h"

static bool is_under_sweep(const Config *config, size_t key) {
    return config_has_role(config, key) || config->keys[key].swept;
}

/* A swept key stays even if no trial uses it, since its axis makes rows. */
static bool is_worth_writing(const Key *key) {
    if (!key->reaches || !key->applies || key->lifted)
        return false;
    return key->swept || (!ospo_option_is_unset(key->field.option, key_first(key)) &&
                          (key->used || !key_is_default(key)));
}

static bool is_in_section(const Config *config, const Key *key) {
    return is_worth_writing(key) && !is_under_sweep(config, (size_t)(key - config->keys));
}

/* Of the name's first part, with its dot; 0 for a key outside any section. */
static size_t section_size(const Key *key) {
    const char *name = key->field.option->key, *dot = strchr(name, '.');
    return dot ? (size_t)(dot - name) + 1 : 0;
}

static bool same_section(const Key *a, const Key *b) {
    return section_size(a) == section_size(b) &&
           strncmp(a->field.option->key, b->field.option->key, section_size(a)) == 0;
}

static bool opens_section(const Config *config, const Key *key) {
    for (const Key *earlier = config->keys; earlier < key; earlier++)
        if (is_in_section(config, earlier) && same_section(earlier, key))
            return false;
    return is_in_section(config, key);
}

static void add_section(Text *out, const Config *config, const Key *first) {
    size_t size = section_size(first);
    if (size)
        ospo_text_format(out, "%.*s:\n", (int)size - 1, first->field.option->key);
    for (const Key *key = first; key < config->keys + config->key_count; key++) {
        if (!is_in_section(config, key) || !same_section(key, first))
            continue;
        ospo_text_format(out, "%s%s: ", size ? "  " : "", key->field.option->key + size);
        ospo_option_format(out, key->field.option, key_first(key));
        ospo_text_add(out, "\n");
    }
}

static void add_own_key(Text *out, const Key *key) {
    const Option *option = key->field.option;
    const bool is_list = ospo_option_takes_list(option);
    ospo_text_format(out, "\n    %s%s: ", key->swept && is_list ? "sweep." : "", option->key);
    if (key->no_model) {
        ospo_text_add(out, NO_MODEL);
    } else if (key->swept && (key->axis.count > 1 || is_list)) {
        axis_format(out, &key->axis);
    } else if (key->lifted || ospo_option_is_unset(option, key_first(key))) {
        ospo_text_add(out, "null");
    } else {
        ospo_text_add(out, key->swept ? "[" : "");
        ospo_option_format(out, option, key_first(key));
        ospo_text_add(out, key->swept ? "]" : "");
    }
}

/* What a preset leaves out is at its default. */
static void add_set(Text *out, const Config *config, SetKind kind, const KeySet *set) {
    ospo_text_add(out, "  ");
    ospo_value_quote(out, set->name);
    ospo_text_add(out, ":");
    const size_t bare = out->size;
    if (set->label) {
        ospo_text_add(out, "\n    label: ");
        ospo_value_quote(out, set->label);
    }
    for (int pass = 0; pass < 2; pass++) {
        for (size_t index = 0; index < config->key_count; index++) {
            const Key *key = set->keys[index];
            const bool leads = index == config->roles[LOSS] || index == config->roles[MODEL];
            const bool is_due = key && pass == (leads ? 0 : 1);
            if (is_due && (kind != SET_PRESET || key->used || !key_is_default(key)))
                add_own_key(out, key);
        }
    }
    ospo_text_add(out, out->size == bare ? " {}\n" : "\n");
}

static void add_sets(Text *out, const Config *config, SetKind kind) {
    bool begun = false;
    for (size_t at = 0; at < config->sets[kind].count; at++) {
        const KeySet *set = config->sets[kind].sets[at];
        if (kind == SET_PRESET && !set->keys[config->roles[LOSS]]->used)
            continue;
        if (!begun)
            ospo_text_format(out, "%ss:\n", set_nouns[kind]);
        begun = true;
        add_set(out, config, kind, set);
    }
}

/* Without methods, `model` is there whether or not a loss takes one, as its column is. */
static void add_sweep(Text *out, const Plan *plan) {
    const Config *config = &plan->config;
    ospo_text_add(out, "sweep:\n");
    for (size_t at = 0; at < plan->column_count; at++) {
        const size_t index = plan->columns[at].key;
        if (index == NO_KEY || !is_under_sweep(config, index))
            continue;
        const Key *key = &config->keys[index];
        if (!is_worth_writing(key) &&
            !(at == MODEL && config->sets[SET_METHOD].count == 0 && key->reaches))
            continue;
        ospo_text_format(out, "  %s: ", key->field.option->key);
        axis_format(out, &key->axis);
        ospo_text_add(out, "\n");
    }
}

Status plan_dump(Plan *plan, Arena *arena, const char **yaml, Error *error) {
    const Config *config = &plan->config;
    TRY(plan_find_used_keys(plan, error));
    Text out = {.arena = arena};
    for (const Key *key = config->keys; key < config->keys + config->key_count; key++)
        if (opens_section(config, key))
            add_section(&out, config, key);
    for (int kind = SET_PRESET; kind >= SET_CASE; kind--)
        add_sets(&out, config, (SetKind)kind);
    add_sweep(&out, plan);
    *yaml = ospo_text_string(&out);
    return ospo_arena_check(arena, error);
}
