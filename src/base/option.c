/* Finding keys, and moving values in and out of the settings. */
#include "base/option.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "base/option_types.h"
#include "base/plugin_name.h"
#include "base/spelling.h"

static size_t plugin_offset(OptionField field) {
    return field.offset - field.option->offset + field.option->plugin_offset;
}

OptionValue ospo_option_get(OptionField field, const void *settings) {
    OptionValue value;
    memset(&value, 0, sizeof value);
    memcpy(&value, (const char *)settings + field.offset,
           ospo_option_types[field.option->type].size);
    if (field.option->plugin_offset > 0)
        value.plugin = *(const char *const *)((const char *)settings + plugin_offset(field));
    return value;
}

void ospo_option_put(OptionField field, void *settings, const OptionValue *value) {
    memcpy((char *)settings + field.offset, value, ospo_option_types[field.option->type].size);
    if (field.option->plugin_offset > 0)
        *(const char **)((char *)settings + plugin_offset(field)) =
            ospo_option_plugin(field.option, value);
}

bool ospo_list_has(const char *list, const char *name) {
    const size_t size = strlen(name);
    for (const char *at = list; at && size && (at = strstr(at, name)); at += size)
        if ((at == list || at[-1] == ' ') && (!at[size] || at[size] == ' '))
            return true;
    return false;
}

bool ospo_options_next(OptionWalk *walk) {
    const Option *option = walk->field.option ? walk->field.option + 1 : walk->group->options;
    while (option && !option->key)
        option = (++walk->group)->options;
    if (option)
        walk->field = (OptionField){option, walk->group->offset + option->offset};
    return option;
}

static OptionField find(const OptionGroup *groups, const char *key, size_t size) {
    for (OptionWalk walk = {.group = groups}; ospo_options_next(&walk);) {
        const char *name = walk.field.option->key;
        if (*name == *key && strncmp(name, key, size) == 0 && !name[size])
            return walk.field;
    }
    return (OptionField){0};
}

Status ospo_options_find(const OptionGroup *groups, const char *key, OptionField *field,
                         Error *error) {
    *field = find(groups, key, strlen(key));
    if (field->option)
        return STATUS_OK;
    const char *last_part = strrchr(key, '.') ? strrchr(key, '.') + 1 : key, *nearest = NULL;
    size_t least = strlen(key) / 2 + 2; /* any further, and the likeness is chance */
    for (OptionWalk walk = {.group = groups}; ospo_options_next(&walk);) {
        const Option *option = walk.field.option;
        if (ospo_list_has(option->known_as, last_part))
            return FAIL(error, STATUS_BAD_INPUT, "unknown key '%.100s'; did you mean '%s'? (%s)",
                        key, option->key, option->help);
        size_t distance = ospo_name_distance(key, option->key);
        if (distance < least) {
            least = distance;
            nearest = option->key;
        }
    }
    if (!nearest)
        return FAIL(error, STATUS_BAD_INPUT, "unknown key '%.100s'; 'ospo options' lists the keys",
                    key);
    return FAIL(error, STATUS_BAD_INPUT, "unknown key '%.100s'; did you mean '%s'?", key, nearest);
}

static OptionField subject_of(const OptionGroup *groups, const char *condition) {
    return find(groups, condition, strcspn(condition, "="));
}

OptionField ospo_option_condition(const OptionGroup *groups, const Option *option) {
    return option->when ? subject_of(groups, option->when) : (OptionField){0};
}

static bool holds(const char *condition, const Option *subject, const OptionValue *value) {
    OptionWord current = {""}, word;
    if (subject->type == OPTION_BOOL)
        snprintf(current.text, sizeof current.text, "%s", value->flag ? "true" : "false");
    else if (subject->type == OPTION_INTEGER)
        snprintf(current.text, sizeof current.text, "%" PRId64, value->integer);
    else if (subject->type == OPTION_CHOICE)
        ospo_option_word(subject, (size_t)value->choice, &current);
    else if (value->either.word)
        ospo_option_word(subject, (size_t)value->either.word - 1, &current);
    const Option allowed = {.words = condition + strlen(subject->key) + 1};
    for (size_t at = 0; ospo_option_word(&allowed, at, &word); at++)
        if (strcmp(word.text, current.text) == 0)
            return true;
    return false;
}

bool ospo_option_condition_holds(const Option *option, const Option *condition,
                                 const OptionValue *value) {
    return holds(option->when, condition, value);
}

bool ospo_option_applies(const OptionGroup *groups, const Option *option, const void *settings) {
    for (;;) {
        OptionField condition = ospo_option_condition(groups, option);
        if (!condition.option)
            return true;
        OptionValue value = ospo_option_get(condition, settings);
        if (!holds(option->when, condition.option, &value))
            return false;
        option = condition.option;
    }
}

bool ospo_option_has_effect(const OptionGroup *groups, const Option *option, const void *settings) {
    for (const char *condition = option->used; condition; condition = strchr(condition, ' ')) {
        condition += *condition == ' ';
        OptionField subject = subject_of(groups, condition);
        if (!subject.option)
            continue;
        OptionValue value = ospo_option_get(subject, settings);
        if (!holds(condition, subject.option, &value))
            return false;
    }
    return true;
}

/* With no sweep here, commas need no brackets around them, and text needs no quotes. */
static Status parse(const Option *option, const char *text, Arena *arena, Value *given,
                    Error *error) {
    const bool is_text = option->type == OPTION_TEXT || option->type == OPTION_PATH ||
                         (ospo_option_takes_plugin(option) && ospo_names_plugin(text));
    if (is_text && *text != '"') {
        *given = (Value){.kind = VALUE_SCALAR, .text = ospo_arena_text(arena, text)};
        return ospo_arena_check(arena, error);
    }
    Status status = ospo_value_parse(text, arena, given, error);
    if (status != STATUS_OK) {
        ospo_error_prefix(error, "%s: ", option->key);
        error->key = option->key;
    } else if (given->count == 1) {
        *given = given->items[0];
    }
    return status;
}

static Status set(OptionField field, void *settings, const char *text, Arena *arena, Error *error) {
    OptionValue value;
    memset(&value, 0, sizeof value);
    if (text) {
        Value given = {0};
        TRY(parse(field.option, text, arena, &given, error));
        TRY(ospo_option_read(field.option, &given, arena, &value, error));
    }
    ospo_option_put(field, settings, &value);
    return STATUS_OK;
}

Status ospo_options_defaults(const OptionGroup *groups, void *settings, Arena *arena,
                             Error *error) {
    for (OptionWalk walk = {.group = groups}; ospo_options_next(&walk);)
        TRY(set(walk.field, settings, walk.field.option->initial, arena, error));
    return STATUS_OK;
}

Status ospo_options_set(const OptionGroup *groups, void *settings, const char *key,
                        const char *text, Arena *arena, Error *error) {
    OptionField field;
    TRY(ospo_options_find(groups, key, &field, error));
    return set(field, settings, text, arena, error);
}
