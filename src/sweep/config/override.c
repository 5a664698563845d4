/* KEY=VALUE on the command line: commas make an axis, brackets a vector. */
#include "sweep/config/config.h"

#include <string.h>

static char *trim(char *text) {
    text += strspn(text, " ");
    for (size_t size = strlen(text); size && text[size - 1] == ' '; size--)
        text[size - 1] = '\0';
    return text;
}

/* What follows the prefix and a dot; or NULL. */
static const char *after(const char *name, const char *prefix) {
    const size_t size = strlen(prefix);
    return strncmp(name, prefix, size) == 0 && name[size] == '.' ? name + size + 1 : NULL;
}

Status assignment_split(const char *typed, Arena *arena, Assignment *assignment, Error *error) {
    char *copy = ospo_arena_text(arena, typed);
    TRY(ospo_arena_check(arena, error));
    char *equals = strchr(copy, '=');
    if (!equals)
        return FAIL(error, STATUS_BAD_INPUT, "write it as KEY=VALUE");
    *equals = '\0';
    const char *name = trim(copy), *swept = after(name, "sweep");
    *assignment = (Assignment){swept ? swept : name, equals + 1};
    return STATUS_OK;
}

/* A list of the one text. */
static Status literally(const char *text, Arena *arena, Value *list, Error *error) {
    Value *literal = NEW(arena, Value, 1);
    TRY(ospo_arena_check(arena, error));
    *literal = (Value){.kind = VALUE_SCALAR, .text = text};
    *list = (Value){.kind = VALUE_LIST, .items = literal, .count = 1};
    return STATUS_OK;
}

static bool is_one_quoted(const Value *list) {
    return list->count == 1 && list->items->quoted;
}

/* Text that cannot be a list of the key's values, such as a lone comma, stands for itself. */
Status assignment_values(const Config *config, size_t key, const char *text, Value *list,
                         Error *error) {
    const Option *option = config->keys[key].field.option;
    const bool parsed = ospo_value_parse(text, config->arena, list, error) == STATUS_OK;
    const bool is_literal = !parsed || (key == NAME_KEY ? !is_one_quoted(list) : !list->count);
    if (!*text || (option->type == OPTION_TEXT && is_literal))
        return literally(text, config->arena, list, error);
    if (!parsed)
        return error->status;
    if (list->count == 1 && list->items->kind == VALUE_LIST && !ospo_option_takes_list(option))
        *list = list->items[0];
    return STATUS_OK;
}

SetKind assignment_picks(const char *name) {
    for (SetKind kind = 0; kind < SET_PRESET; kind++)
        if (strcmp(name, set_nouns[kind]) == 0)
            return kind;
    return SET_KINDS;
}

static Status refuse_name(const Config *config, SetKind kind, const char *name, Error *error) {
    Text names = {.arena = config->arena};
    config_list_sets(&names, config, kind);
    return FAIL(error, STATUS_BAD_INPUT, "%s has no %s '%.200s'; it has %.1000s", config->origin,
                set_nouns[kind], name, ospo_text_string(&names));
}

/* A method that the config lacks may be a preset, or any other choice of `loss`. */
static Status find_picked(const Config *config, SetKind kind, const char *name, KeySet **set,
                          Error *error) {
    *set = config_set(config, kind, name);
    if (*set)
        return STATUS_OK;
    TRY(config_new_set(config, name, set, error));
    if (kind == SET_METHOD)
        TRY(config_imply_loss(config, *set, error));
    return (*set)->keys[config->roles[LOSS]] ? STATUS_OK : refuse_name(config, kind, name, error);
}

Status assignment_names(const Config *config, SetKind kind, const char *text, Value *list,
                        Error *error) {
    if (config_set(config, kind, text))
        return literally(text, config->arena, list, error);
    TRY(ospo_value_parse(text, config->arena, list, error));
    if (list->count == 1 && list->items->kind == VALUE_LIST)
        *list = list->items[0];
    bool sound = list->count > 0;
    for (size_t at = 0; at < list->count; at++)
        sound &= list->items[at].kind == VALUE_SCALAR;
    return sound ? STATUS_OK
                 : FAIL(error, STATUS_BAD_INPUT, "%s takes names, with commas between",
                        set_nouns[kind]);
}

static Status pick(Config *config, SetKind kind, const char *text, Error *error) {
    Value list = {0};
    TRY(assignment_names(config, kind, text, &list, error));
    KeySets picked = {NEW(config->arena, KeySet *, list.count), list.count};
    TRY(ospo_arena_check(config->arena, error));
    for (size_t at = 0; at < list.count; at++) {
        const char *name = list.items[at].text;
        for (size_t earlier = 0; earlier < at; earlier++)
            if (strcmp(picked.sets[earlier]->name, name) == 0)
                return FAIL(error, STATUS_BAD_INPUT, "%s lists %.200s twice", set_nouns[kind],
                            name);
        TRY(find_picked(config, kind, name, &picked.sets[at], error));
    }
    config->sets[kind] = picked;
    config->picked = true;
    return STATUS_OK;
}

static Status replace(const Config *config, Key *key, const Value *list, const char *override,
                      Error *error) {
    const bool was_axis = key->swept;
    TRY(key_assign(key, list->items, list->count, ".", config->arena, &(const Value *){NULL},
                   error));
    key->override = override;
    /* In a config, a parameter can be a list only as a value on an axis. */
    const bool is_list =
        key->field.option->type == OPTION_ANY && ospo_anything_is_list(&key_first(key)->any);
    key->swept = key->given &&
                 (is_list || key->sweep_line || key->axis.count > 1 || (was_axis && key->line));
    return STATUS_OK;
}

/* It replaces an axis wherever that stands. The one value of a case or a method is a part of what
 * its name means, and stays. A parameter of some methods does not spread to the others' plug-ins.
 */
static Status override_shared(Config *config, Assignment given, const char *override,
                              Error *error) {
    size_t key = 0;
    bool replaced_an_axis = false;
    Value list = {0};
    TRY(config_admit_key(config, given.name, &key, error));
    TRY(assignment_values(config, key, given.text, &list, error));
    const KeySet *owner = NULL;
    for (SetKind kind = 0; kind < SET_PRESET; kind++) {
        for (size_t at = 0; at < config->sets[kind].count; at++) {
            const KeySet *set = config->sets[kind].sets[at];
            owner = set->keys[key] && kind == SET_METHOD ? set : owner;
            if (set->keys[key] && set->keys[key]->swept) {
                replaced_an_axis = true;
                TRY(replace(config, set->keys[key], &list, override, error));
            }
        }
    }
    Key *shared = &config->keys[key];
    if (key < config->first_parameter || shared->given || !owner) {
        shared->swept = false;
        return replace(config, shared, &list, override, error);
    }
    return replaced_an_axis
               ? STATUS_OK
               : FAIL(error, STATUS_BAD_INPUT, "the method %s has its own; write methods.%s.%s",
                      owner->name, owner->name, override);
}

/* `path` is NAME.KEY. A name may have dots too, so the longest one that fits is taken. */
static Status override_own(Config *config, SetKind kind, const char *path, const char *text,
                           const char *override, Error *error) {
    KeySet *set = NULL;
    for (size_t at = 0; at < config->sets[kind].count; at++) {
        KeySet *other = config->sets[kind].sets[at];
        if (after(path, other->name) && (!set || strlen(other->name) > strlen(set->name)))
            set = other;
    }
    if (!set) {
        Text name = {.arena = config->arena};
        ospo_text_add_bytes(&name, path, strcspn(path, "."));
        return refuse_name(config, kind, ospo_text_string(&name), error);
    }
    const char *name = after(path, set->name);
    if (strcmp(name, "label") == 0) {
        set->label = text;
        return config_check_name("label", text, error);
    }
    size_t key = 0;
    Key *own = NULL;
    Value list = {0};
    TRY(config_admit_key(config, name, &key, error));
    TRY(config_own_key(config, kind, set, key, &own, error));
    TRY(assignment_values(config, key, text, &list, error));
    return replace(config, own, &list, override, error);
}

static Status apply(Config *config, const char *typed, Error *error) {
    const char *override = ospo_arena_text(config->arena, typed);
    Assignment given;
    TRY(assignment_split(typed, config->arena, &given, error));
    if (assignment_picks(given.name) != SET_KINDS)
        return pick(config, assignment_picks(given.name), given.text, error);
    const char *in_case = after(given.name, "cases"), *in_method = after(given.name, "methods");
    if (in_case || in_method)
        return override_own(config, in_case ? SET_CASE : SET_METHOD, in_case ? in_case : in_method,
                            given.text, override, error);
    if (strcmp(given.name, "cases") == 0 || strcmp(given.name, "methods") == 0)
        return FAIL(error, STATUS_BAD_INPUT, "to pick %s, write %.*s=%.200s", given.name,
                    (int)strlen(given.name) - 1, given.name, given.text);
    return override_shared(config, given, override, error);
}

Status config_override(Config *config, const char *override, Error *error) {
    TRY_AT(apply(config, override, error), error, OVERRIDE_FORMAT, override);
    return STATUS_OK;
}
