#include <errno.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "cli/cli.h"

static const Flag *find_flag(const Command *command, const char *name, size_t length) {
    for (const Flag *flag = command->flags; flag && flag->name; flag++)
        if (strlen(flag->name) == length && strncmp(flag->name, name, length) == 0)
            return flag;
    return NULL;
}

static const Flag *find_letter(const Command *command, char letter) {
    for (const Flag *flag = command->flags; flag && flag->name; flag++)
        if (flag->letter == letter)
            return flag;
    return NULL;
}

/* Reads the flag at words[*at], and moves past its value where that is a word of its own. */
static Status read_flag(int count, char **words, int *at, Arguments *arguments, Error *error) {
    const Command *command = arguments->command;
    const char *word = words[*at];
    bool is_long = word[1] == '-';
    size_t length = is_long ? strcspn(word, "=") : 2;
    const Flag *flag =
        is_long ? find_flag(command, word + 2, length - 2) : find_letter(command, word[1]);
    if (!flag)
        return FAIL(error, STATUS_BAD_INPUT, "unknown flag %s; see 'ospo %s --help'", word,
                    command->name);
    const char *value = word[length] ? word + length + (word[length] == '=') : NULL;
    if (!flag->value && value)
        return FAIL(error, STATUS_BAD_INPUT, "--%s takes no value", flag->name);
    if (flag->value && !value && *at + 1 < count && strncmp(words[*at + 1], "--", 2) != 0)
        value = words[++*at];
    if (flag->value && (!value || !*value))
        return FAIL(error, STATUS_BAD_INPUT, "--%s needs a value: %s", flag->name, flag->value);
    const char **slot = &arguments->values[flag - command->flags];
    if (*slot && flag->value)
        return FAIL(error, STATUS_BAD_INPUT, "--%s is given twice", flag->name);
    *slot = flag->value ? value : "";
    return STATUS_OK;
}

/* The operand is the first word without '=', or else the first word: a path may hold one too. */
static Status sort_words(const char **words, size_t count, Arguments *arguments, Error *error) {
    const Command *command = arguments->command;
    if (command->operand && count > 0) {
        size_t at = 0;
        while (at < count && strchr(words[at], '='))
            at++;
        at = at < count ? at : 0;
        arguments->operand = words[at];
        count--;
        memmove((void *)(words + at), (const void *)(words + at + 1), (count - at) * sizeof *words);
    }
    for (size_t i = 0; i < count; i++)
        if (!command->takes_overrides || !strchr(words[i], '='))
            return FAIL(error, STATUS_BAD_INPUT, "unexpected argument '%s'%s; see 'ospo %s --help'",
                        words[i],
                        command->takes_overrides ? " (an override is KEY=VALUE, without spaces)"
                                                 : "",
                        command->name);
    arguments->overrides = (Names){words, count};
    return STATUS_OK;
}

static Status check_required(const Arguments *arguments, Error *error) {
    const Command *command = arguments->command;
    if (command->operand && command->operand[0] != '[' && !arguments->operand)
        return FAIL(error, STATUS_BAD_INPUT, "%s needs %s; see 'ospo %s --help'", command->name,
                    command->operand, command->name);
    for (const Flag *flag = command->flags; flag && flag->name; flag++)
        if (flag->required && !cli_flag(arguments, flag->name))
            return FAIL(error, STATUS_BAD_INPUT, "%s needs --%s %s; see 'ospo %s --help'",
                        command->name, flag->name, flag->value, command->name);
    return STATUS_OK;
}

Status cli_parse(const Command *command, int count, char **words, Arena *arena,
                 Arguments *arguments, Error *error) {
    *arguments = (Arguments){.command = command};
    const char **plain = NEW(arena, const char *, (size_t)count + 1);
    TRY(ospo_arena_check(arena, error));
    size_t plain_count = 0;
    bool flags_ended = false;
    for (int at = 0; at < count; at++) {
        if (flags_ended || words[at][0] != '-' || words[at][1] == '\0')
            plain[plain_count++] = words[at];
        else if (strcmp(words[at], "--") == 0)
            flags_ended = true;
        else
            TRY(read_flag(count, words, &at, arguments, error));
    }
    TRY(sort_words(plain, plain_count, arguments, error));
    return check_required(arguments, error);
}

const char *cli_flag(const Arguments *arguments, const char *name) {
    const Flag *flag = find_flag(arguments->command, name, strlen(name));
    return flag ? arguments->values[flag - arguments->command->flags] : NULL;
}

Status cli_flag_integer(const Arguments *arguments, const char *name, int64_t low, int64_t high,
                        int64_t *value, Error *error) {
    const char *text = cli_flag(arguments, name);
    if (!text)
        return STATUS_OK;
    char *end = NULL;
    errno = 0;
    long long number = strtoll(text, &end, 10);
    if (errno || *end || number < low || number > high)
        return FAIL(error, STATUS_BAD_INPUT,
                    "--%s must be a whole number from %" PRId64 " to %" PRId64 ", not '%s'", name,
                    low, high, text);
    *value = number;
    return STATUS_OK;
}

Status cli_flag_choice(const Arguments *arguments, const char *name, const char *words,
                       size_t *position, Error *error) {
    const char *text = cli_flag(arguments, name);
    if (!text)
        return STATUS_OK;
    const char *word = words;
    for (size_t at = 0; *word; at++) {
        size_t length = strcspn(word, "|");
        if (strlen(text) == length && strncasecmp(text, word, length) == 0) {
            *position = at;
            return STATUS_OK;
        }
        word += length + (word[length] == '|');
    }
    return FAIL(error, STATUS_BAD_INPUT, "--%s must be one of %s, not '%s'", name, words, text);
}

void cli_warn(const char *format, ...) {
    char text[sizeof(Error)];
    va_list values;
    va_start(values, format);
    vsnprintf(text, sizeof text, format, values);
    va_end(values);
    fprintf(stderr, "ospo: warning: %s\n", text);
}
