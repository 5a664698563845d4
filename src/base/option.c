/* Finding keys, and moving values in and out of the settings. */
#include "base/option.h"

#include <stdio.h>
#include <string.h>

#include "base/spelling.h"

static size_t field_size(OptionType type) {
    static const size_t sizes[] = {
        [OPTION_BOOL] = sizeof(bool),
        [OPTION_INTEGER] = sizeof(int64_t),
        [OPTION_REAL] = sizeof(double),
        [OPTION_CHOICE] = sizeof(const char *),
        [OPTION_INTEGER_OR_WORD] = sizeof(NumberOrWord),
        [OPTION_REAL_OR_WORD] = sizeof(NumberOrWord),
        [OPTION_TEXT] = sizeof(const char *),
        [OPTION_PATH] = sizeof(const char *),
        [OPTION_VECTOR] = sizeof(Numbers),
        [OPTION_MATRIX] = sizeof(Numbers),
        [OPTION_NAMES] = sizeof(Names),
        [OPTION_NAME_GROUPS] = sizeof(NameGroups),
        [OPTION_COUNT_OR_NAMES] = sizeof(CountOrNames),
    };
    return sizes[type];
}

OptionValue ospo_option_get(OptionField field, const void *settings) {
    OptionValue value;
    memset(&value, 0, sizeof value);
    memcpy(&value, (const char *)settings + field.offset, field_size(field.option->type));
    return value;
}

void ospo_option_put(OptionField field, void *settings, const OptionValue *value) {
    memcpy((char *)settings + field.offset, value, field_size(field.option->type));
}

bool ospo_option_takes_list(const Option *option) {
    return option->type == OPTION_VECTOR || option->type == OPTION_MATRIX ||
           option->type == OPTION_NAMES || option->type == OPTION_NAME_GROUPS ||
           option->type == OPTION_COUNT_OR_NAMES;
}

static bool listed_word(const char *words, size_t at, OptionWord *word) {
    for (; words && at; at--) {
        words = strchr(words, '|');
        words = words ? words + 1 : NULL;
    }
    if (words)
        snprintf(word->text, sizeof word->text, "%.*s", (int)strcspn(words, "|"), words);
    return words;
}

bool ospo_option_word(const Option *option, size_t at, OptionWord *word) {
    if (!option->word_at)
        return listed_word(option->words, at, word);
    const char *name = option->word_at(at);
    return name && listed_word(name, 0, word);
}

static OptionField find(const OptionGroup *groups, const char *key, size_t size) {
    for (const OptionGroup *group = groups; group->options; group++)
        for (const Option *option = group->options; option->key; option++)
            if (strncmp(option->key, key, size) == 0 && !option->key[size])
                return (OptionField){option, group->offset + option->offset};
    return (OptionField){0};
}

Status ospo_options_find(const OptionGroup *groups, const char *key, OptionField *field,
                         Error *error) {
    *field = find(groups, key, strlen(key));
    if (field->option)
        return STATUS_OK;
    const char *nearest = "";
    size_t least = SIZE_MAX;
    for (const OptionGroup *group = groups; group->options; group++) {
        for (const Option *option = group->options; option->key; option++) {
            size_t distance = ospo_name_distance(key, option->key);
            if (distance < least) {
                least = distance;
                nearest = option->key;
            }
        }
    }
    return FAIL(error, STATUS_BAD_INPUT, "unknown key '%.100s'; did you mean '%s'?", key, nearest);
}

OptionField ospo_option_condition(const OptionGroup *groups, const Option *option) {
    if (!option->when)
        return (OptionField){0};
    return find(groups, option->when, strcspn(option->when, "="));
}

bool ospo_option_condition_holds(const Option *option, const Option *condition,
                                 const OptionValue *value) {
    const char *current = NULL;
    if (condition->type == OPTION_BOOL)
        current = value->flag ? "true" : "false";
    else if (condition->type == OPTION_CHOICE)
        current = value->text;
    else if (condition->type == OPTION_INTEGER_OR_WORD || condition->type == OPTION_REAL_OR_WORD)
        current = value->either.word;
    const char *words = option->when + strlen(condition->key) + 1;
    OptionWord word;
    for (size_t at = 0; current && listed_word(words, at, &word); at++)
        if (strcmp(word.text, current) == 0)
            return true;
    return false;
}

bool ospo_option_applies(const OptionGroup *groups, const Option *option, const void *settings) {
    for (;;) {
        OptionField condition = ospo_option_condition(groups, option);
        if (!condition.option)
            return true;
        OptionValue value = ospo_option_get(condition, settings);
        if (!ospo_option_condition_holds(option, condition.option, &value))
            return false;
        option = condition.option;
    }
}

/* With no sweep here, commas need no brackets around them, and text needs no quotes. */
static Status parse(const Option *option, const char *text, Arena *arena, Value *given,
                    Error *error) {
    if ((option->type == OPTION_TEXT || option->type == OPTION_PATH) && *text != '"') {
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
    for (const OptionGroup *group = groups; group->options; group++)
        for (const Option *option = group->options; option->key; option++)
            TRY(set((OptionField){option, group->offset + option->offset}, settings,
                    option->initial, arena, error));
    return STATUS_OK;
}

Status ospo_options_set(const OptionGroup *groups, void *settings, const char *key,
                        const char *text, Arena *arena, Error *error) {
    OptionField field;
    TRY(ospo_options_find(groups, key, &field, error));
    return set(field, settings, text, arena, error);
}
