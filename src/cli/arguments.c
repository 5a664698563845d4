#include <errno.h>
#include <getopt.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "cli/cli.h"

/* What getopt_long returns for a word that is no flag, and for the first flag of a command. */
enum { PLAIN_WORD = 1, FIRST_FLAG = 256 };

typedef struct {
    struct option longs[FLAGS_MOST + 1];
    char shorts[2 * FLAGS_MOST + 3];
} Syntax;

static Syntax syntax_of(const Command *command) {
    Syntax syntax = {.shorts = "-:"}; /* words keep their order; a missing value gives ':' */
    char *letters = syntax.shorts + strlen(syntax.shorts);
    for (int at = 0; command->flags && command->flags[at].name; at++) {
        const Flag *flag = &command->flags[at];
        syntax.longs[at] = (struct option){
            flag->name, flag->value ? required_argument : no_argument, NULL, FIRST_FLAG + at};
        if (flag->letter)
            *letters++ = flag->letter;
        if (flag->letter && flag->value)
            *letters++ = ':';
    }
    return syntax;
}

static const Flag *flag_of(const Command *command, int code) {
    for (int at = 0; code > 0 && command->flags && command->flags[at].name; at++)
        if (code == FIRST_FLAG + at || code == command->flags[at].letter)
            return &command->flags[at];
    return NULL;
}

/* getopt_long also takes the start of a name, which a later flag could make ambiguous. */
static bool is_spelled_out(const Flag *flag, const char *word) {
    return word[1] != '-' || strcspn(word + 2, "=") == strlen(flag->name);
}

/* code: what getopt_long has just returned for this word. */
static Status take_flag(int code, const char *word, Arguments *arguments, Error *error) {
    const Command *command = arguments->command;
    const Flag *flag = flag_of(command, code == '?' || code == ':' ? optopt : code);
    if (!flag || !is_spelled_out(flag, word))
        return FAIL(error, STATUS_BAD_INPUT, "unknown flag %s; see 'ospo %s --help'", word,
                    command->name);
    if (code == '?')
        return FAIL(error, STATUS_BAD_INPUT, "--%s takes no value", flag->name);
    const char *value = flag->value && code != ':' ? optarg : "";
    const bool is_attached = word[1] == '-' ? strchr(word, '=') != NULL : word[2] != '\0';
    value += is_attached && word[1] != '-' && *value == '='; /* -o=FILE */
    if (flag->value && (!*value || (!is_attached && strncmp(value, "--", 2) == 0)))
        return FAIL(error, STATUS_BAD_INPUT, "--%s needs a value: %s", flag->name, flag->value);
    const char **slot = &arguments->values[flag - command->flags];
    if (*slot && flag->value)
        return FAIL(error, STATUS_BAD_INPUT, "--%s is given twice", flag->name);
    *slot = value;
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
    const Syntax syntax = syntax_of(command);
    opterr = optind = 0; /* say nothing, and start afresh */
    for (int at = 1, code = 0;
         (code = getopt_long(count, words, syntax.shorts, syntax.longs, NULL)) != -1; at = optind) {
        if (code == PLAIN_WORD)
            plain[plain_count++] = optarg;
        else
            TRY(take_flag(code, words[at], arguments, error));
    }
    while (optind < count)
        plain[plain_count++] = words[optind++];
    TRY(sort_words(plain, plain_count, arguments, error));
    return check_required(arguments, error);
}

const char *cli_flag(const Arguments *arguments, const char *name) {
    const Flag *flags = arguments->command->flags;
    for (size_t at = 0; flags && flags[at].name; at++)
        if (strcmp(flags[at].name, name) == 0)
            return arguments->values[at];
    return NULL;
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
    OptionWord word;
    for (size_t at = 0; ospo_option_word(&(Option){.words = words}, at, &word); at++) {
        if (strcasecmp(text, word.text) == 0) {
            *position = at;
            return STATUS_OK;
        }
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

void cli_warn_all(Names lines) {
    for (size_t at = 0; at < lines.count; at++)
        cli_warn("%s", lines.names[at]);
}

ExitStatus cli_exit_status(Status status) {
    switch (status) {
    case STATUS_OK:
        return EXIT_COMPLETE;
    case STATUS_BAD_INPUT:
        return EXIT_BAD_INPUT;
    case STATUS_STOPPED:
        return EXIT_STOPPED;
    default:
        return EXIT_FAILED;
    }
}

Status cli_report(Status status, Error *error) {
    if ((fflush(stdout) != 0 || ferror(stdout)) && status == STATUS_OK)
        status = FAIL(error, STATUS_FAILED, "cannot write to stdout: %s", strerror(errno));
    if (status != STATUS_OK && error->message[0])
        fprintf(stderr, "ospo: %s\n", error->message);
    error->message[0] = '\0';
    return status;
}
