/* From a config's tree to its keys. Nested and dotted spellings are one and the same. */
#include <stdio.h>
#include <string.h>

#include "base/spelling.h"
#include "policy/method.h"
#include "sweep/config/config.h"
#include "sweep/config/document.h"
#include "sweep/limits.h"

#define SWEEP "sweep."

typedef struct {
    Config *config;
    const char *folder;
    KeySet *set; /* the case, method or preset that is being read; or NULL */
    SetKind kind;
    Error *error;
} Reader;

/* A dotted name; room for any that exists, and for as much of a wrong one as a message shows. */
typedef struct {
    char text[128];
} Name;

#define REFUSE_LINE(reader, line, ...) \
    REFUSE_AT((reader)->error, (reader)->config->origin, line, __VA_ARGS__)

static Status blame_line(const Reader *reader, size_t line, Status status) {
    if (status != STATUS_OK)
        ospo_error_prefix(reader->error, "%s:%zu: ", reader->config->origin, line);
    return status;
}

static const char *first_key_in(const Config *config, const char *section) {
    size_t size = strlen(section);
    for (const Option *pattern = parameter_options; pattern->key; pattern++)
        if (strncmp(pattern->key, section, size) == 0 && strcmp(pattern->key + size, ".NAME") == 0)
            return pattern->key;
    for (size_t k = 0; k < config->key_count; k++) {
        const char *key = config->keys[k].field.option->key;
        if (strncmp(key, section, size) == 0 && key[size] == '.')
            return key;
    }
    return NULL;
}

static void keep_nearer(const char *typed, const char *section, size_t size, Name *nearest) {
    Name name;
    snprintf(name.text, sizeof name.text, "%.*s", (int)size, section);
    if (ospo_name_distance(typed, name.text) < ospo_name_distance(typed, nearest->text))
        *nearest = name;
}

static Name nearest_section(const Config *config, const char *typed) {
    Name nearest = {"sweep"};
    keep_nearer(typed, "methods", strlen("methods"), &nearest);
    keep_nearer(typed, "cases", strlen("cases"), &nearest);
    keep_nearer(typed, "parameters", strlen("parameters"), &nearest);
    keep_nearer(typed, "data.parameters", strlen("data.parameters"), &nearest);
    for (size_t k = 0; k < config->key_count; k++) {
        const char *key = config->keys[k].field.option->key, *dot = strrchr(key, '.');
        if (dot)
            keep_nearer(typed, key, (size_t)(dot - key), &nearest);
    }
    return nearest;
}

static Status refuse_unknown(const Reader *reader, const char *name, const Value *value,
                             size_t line) {
    Error *error = reader->error;
    if (strchr(name, ':'))
        return REFUSE_LINE(reader, line, "unknown key '%s'; put a space after the colon", name);
    for (SetKind kind = 0; kind < SET_PRESET; kind++) {
        const char *noun = set_nouns[kind];
        if (strncmp(name, noun, strlen(noun)) == 0 && strlen(name) <= strlen(noun) + 1)
            return REFUSE_LINE(reader, line,
                               "unknown key '%s' here; %ss are defined at the top of the config, "
                               "as in '%ss: {NAME: {KEY: VALUE}}'",
                               name, noun, noun);
    }
    if (value->kind == VALUE_MAP)
        ospo_error_set(error, STATUS_BAD_INPUT, NULL, "unknown key '%s'; did you mean '%s'?", name,
                       nearest_section(reader->config, name).text);
    else
        config_find_key(reader->config, name, &(size_t){0}, error);
    if (value->anchored)
        strncat(error->message, " A key that only holds an anchor starts with x-",
                sizeof error->message - 1 - strlen(error->message));
    return blame_line(reader, line, STATUS_BAD_INPUT);
}

static Status assign(const Reader *reader, Key *key, const Value *value, bool as_axis,
                     size_t line) {
    const bool several = as_axis && value->kind == VALUE_LIST;
    const Value *culprit = NULL;
    key->swept = as_axis;
    Status status = key_assign(key, several ? value->items : value, several ? value->count : 1,
                               reader->folder, reader->config->arena, &culprit, reader->error);
    return blame_line(reader, culprit && several && value->count > 1 ? culprit->line : line,
                      status);
}

static bool is_nothing(const Value *value) {
    return value_is_null(value) || (value->kind == VALUE_SCALAR && !*value->text);
}

static bool is_axis(const Option *option, const Value *value) {
    return (value->kind == VALUE_LIST && !ospo_option_takes_list(option)) ||
           axis_is_range(option, value);
}

static Status claim_line(const Reader *reader, const Key *key, size_t *first, size_t line) {
    if (*first)
        return REFUSE_LINE(reader, line, "duplicate key '%s', also given on line %zu",
                           key->field.option->key, *first);
    *first = line;
    return STATUS_OK;
}

static Status read_shared_key(const Reader *reader, size_t at, bool in_sweep, const Value *value,
                              size_t line) {
    Key *key = &reader->config->keys[at];
    const Option *option = key->field.option;
    /* A generator's parameters are written beside it, axes too. */
    in_sweep |=
        parameter_pattern(option->key) == &parameter_options[OWNER_DATA] && is_axis(option, value);
    TRY(claim_line(reader, key, in_sweep ? &key->sweep_line : &key->line, line));
    if (in_sweep && at == NAME_KEY)
        return REFUSE_LINE(reader, line, "name cannot be an axis; move it out of sweep");
    if (at == NAME_KEY && is_nothing(value))
        return STATUS_OK;
    if (in_sweep)
        return assign(reader, key, value, true, line);
    if (at != NAME_KEY && is_axis(option, value) && !value_lists_files(option, value))
        return REFUSE_LINE(reader, line,
                           "%s takes one value here, not a %s; to try several, put '%s: ...' under "
                           "sweep%s",
                           option->key, value->kind == VALUE_LIST ? "list" : "range", option->key,
                           axis_hint(option));
    /* An axis takes the place of the key's value, which must still be a valid one. */
    Key replaced = *key;
    return assign(reader, key->sweep_line ? &replaced : key, value, false, line);
}

/* A list is an axis here, but for a key whose one value is a list; under `sweep` it always is. */
static Status read_own_key(const Reader *reader, size_t at, bool in_sweep, const Value *value,
                           size_t line) {
    Key *key = NULL;
    TRY(blame_line(
        reader, line,
        config_own_key(reader->config, reader->kind, reader->set, at, &key, reader->error)));
    TRY(claim_line(reader, key, &key->line, line));
    const bool as_axis = in_sweep || is_axis(key->field.option, value);
    if (as_axis && reader->kind == SET_PRESET)
        return REFUSE_LINE(reader, line, "%s takes one value in a preset", key->field.option->key);
    TRY(assign(reader, key, value, as_axis, line));
    /* A results file's presets pass to the sweep that resumes it, and a file never runs code. */
    if (reader->kind == SET_PRESET && key_names_plugin(key))
        return REFUSE_LINE(reader, line, "a preset cannot name a plug-in; a method can");
    return STATUS_OK;
}

static Status read_label(const Reader *reader, const Value *value, size_t line) {
    if (value_is_null(value))
        return STATUS_OK;
    if (value->kind != VALUE_SCALAR)
        return REFUSE_LINE(reader, line, "a label must be text; put it in quotes");
    reader->set->label = value->text;
    return blame_line(reader, line, config_check_name("label", value->text, reader->error));
}

static Status read_section(const Reader *reader, const char *section, const Value *map);

static Status read_set(const Reader *outer, SetKind kind, KeySet *set, const Value *name) {
    const Reader reader = {outer->config, outer->folder, set, kind, outer->error};
    const Value *body = name + 1;
    set->line = name->line;
    if (body->kind == VALUE_MAP)
        return read_section(&reader, "", body);
    if (is_nothing(body))
        return STATUS_OK;
    return REFUSE_LINE(outer, name->line, "the %s %s takes keys, as in '%s: {%s}'", set_nouns[kind],
                       set->name, set->name, kind == SET_CASE ? "horizon: 200" : "loss: saa");
}

static Status read_preset(const Reader *reader, const Value *name) {
    const Config *config = reader->config;
    KeySet *set = config_set(config, SET_PRESET, name->text);
    if (!set)
        return REFUSE_LINE(reader, name->line,
                           "there is no preset '%.100s'; a method of your own goes under methods",
                           name->text);
    TRY(config_define_preset(config, set, NULL, reader->error));
    TRY(read_set(reader, SET_PRESET, set, name));
    if (key_first(set->keys[config->roles[LOSS]])->choice >= METHOD_FIRST_PRESET)
        return REFUSE_LINE(reader, name->line, "the loss of a preset cannot be a preset");
    return STATUS_OK;
}

static Status read_named(const Reader *reader, SetKind kind, const Value *name) {
    KeySets *sets = &reader->config->sets[kind];
    KeySet *set = NULL;
    TRY(blame_line(reader, name->line, config_check_name("name", name->text, reader->error)));
    TRY(config_new_set(reader->config, name->text, &set, reader->error));
    TRY(read_set(reader, kind, set, name));
    sets->sets[sets->count++] = set;
    return kind == SET_METHOD ? config_imply_loss(reader->config, set, reader->error) : STATUS_OK;
}

static Status read_sets(const Reader *reader, SetKind kind, const Value *map, size_t line) {
    const char *noun = set_nouns[kind];
    if (is_nothing(map))
        return STATUS_OK;
    if (map->kind != VALUE_MAP)
        return REFUSE_LINE(reader, line,
                           "each %s needs a name and keys, as in '%ss: {NAME: {KEY: VALUE}}'", noun,
                           noun);
    if (map->count / 2 > CONFIG_MAX_SETS)
        return REFUSE_LINE(reader, line, "more than the limit of %d %ss", CONFIG_MAX_SETS, noun);
    if (kind != SET_PRESET)
        reader->config->sets[kind].sets = NEW(reader->config->arena, KeySet *, map->count / 2);
    TRY(ospo_arena_check(reader->config->arena, reader->error));
    for (const Value *name = map->items; name < map->items + map->count; name += 2)
        TRY(kind == SET_PRESET ? read_preset(reader, name) : read_named(reader, kind, name));
    return STATUS_OK;
}

static bool names_sets(const char *path, SetKind kind) {
    const size_t size = strlen(set_nouns[kind]);
    return strncmp(path, set_nouns[kind], size) == 0 && strcmp(path + size, "s") == 0;
}

static Status read_entry(const Reader *reader, const char *path, const Value *value, size_t line) {
    for (SetKind kind = 0; kind < SET_KINDS; kind++)
        if (!reader->set && names_sets(path, kind))
            return read_sets(reader, kind, value, line);
    if (reader->set && reader->kind != SET_PRESET && strcmp(path, "label") == 0)
        return read_label(reader, value, line);
    const char *name = strncmp(path, SWEEP, strlen(SWEEP)) == 0 ? path + strlen(SWEEP) : path;
    size_t key = config_key(reader->config, name);
    if (parameter_pattern(name))
        TRY(blame_line(reader, line, config_admit_key(reader->config, name, &key, reader->error)));
    if (key != NO_KEY)
        return (reader->set ? read_own_key : read_shared_key)(reader, key, name != path, value,
                                                              line);
    const char *example = strcmp(path, "sweep") ? first_key_in(reader->config, name) : "horizon";
    if (!example)
        return refuse_unknown(reader, name, value, line);
    if (value->kind == VALUE_MAP)
        return read_section(reader, path, value);
    if (is_nothing(value))
        return STATUS_OK;
    const char *dot = strrchr(example, '.');
    return REFUSE_LINE(
        reader, line, "%s is a section, and takes keys rather than %s, as in '%s: {%s: ...}'", name,
        value->kind == VALUE_LIST ? "a list" : "a value", name, dot ? dot + 1 : example);
}

static Status read_section(const Reader *reader, const char *section, const Value *map) {
    for (size_t k = 0; k < map->count; k += 2) {
        const Value *key = &map->items[k];
        if (!*section && strncmp(key->text, "x-", 2) == 0)
            continue;
        Name path;
        snprintf(path.text, sizeof path.text, "%.40s%s%.80s", section, *section ? "." : "",
                 key->text);
        TRY(read_entry(reader, path.text, key + 1, key->line));
    }
    return STATUS_OK;
}

Status config_read(Config *config, const Value *root, const char *folder, Error *error) {
    return read_section(&(Reader){config, folder, .error = error}, "", root);
}
