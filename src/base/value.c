#include "base/value.h"

#include <string.h>

#include "base/spelling.h"

enum { MAX_DEPTH = 8, NO_BREAK_SPACE = 0xA0 };

typedef struct {
    const char *at;
    char *unused; /* room for the scalars, which together are no longer than the input */
    Arena *arena;
    Error *error;
} Parser;

static void skip_spaces(Parser *parser) {
    parser->at += strspn(parser->at, " \t\r\n");
}

/* The four hexadecimal digits after \u, as UTF-8. */
static bool read_code_point(Parser *parser) {
    static const char digits[] = "0123456789abcdef0123456789ABCDEF";
    unsigned code = 0;
    for (int k = 0; k < 4; k++) {
        const char *digit = *parser->at ? strchr(digits, *parser->at++) : NULL;
        if (!digit)
            return false;
        code = 16 * code + (unsigned)(digit - digits) % 16;
    }
    parser->unused = ospo_utf8_encode(code, parser->unused);
    return code != 0;
}

static bool read_escape(Parser *parser) {
    char c = *parser->at;
    if (c != 'u' && c != '"' && c != '\\')
        return false;
    parser->at++;
    if (c == 'u')
        return read_code_point(parser);
    *parser->unused++ = c;
    return true;
}

static Status read_quoted(Parser *parser) {
    char quote = *parser->at++;
    while (*parser->at) {
        char c = *parser->at++;
        if (c == '\'' && quote == '\'' && *parser->at == '\'')
            *parser->unused++ = *parser->at++;
        else if (c == quote)
            return STATUS_OK;
        else if (c != '\\' || quote == '\'')
            *parser->unused++ = c;
        else if (!read_escape(parser))
            return FAIL(parser->error, STATUS_BAD_INPUT,
                        "in double quotes, a backslash starts \\\\, \\\" or \\uXXXX");
    }
    return FAIL(parser->error, STATUS_BAD_INPUT, "a quote is not closed");
}

/* Brackets inside a word belong to it, as in the glob x[0-9]. */
static Status read_bare(Parser *parser) {
    const char *start = parser->unused;
    size_t open = 0;
    for (; *parser->at && (open || !strchr(",]", *parser->at)); parser->at++) {
        open += *parser->at == '[';
        open -= *parser->at == ']';
        *parser->unused++ = *parser->at;
    }
    while (parser->unused > start && strchr(" \t\r\n", parser->unused[-1]))
        parser->unused--;
    if (parser->unused == start)
        return FAIL(parser->error, STATUS_BAD_INPUT, "a value is missing before a comma");
    return STATUS_OK;
}

static Status read_scalar(Parser *parser, Value *value) {
    bool quoted = *parser->at == '"' || *parser->at == '\'';
    *value = (Value){.kind = VALUE_SCALAR, .quoted = quoted, .text = parser->unused};
    TRY(quoted ? read_quoted(parser) : read_bare(parser));
    *parser->unused++ = '\0';
    return STATUS_OK;
}

// NOLINTNEXTLINE(misc-no-recursion): at most MAX_DEPTH deep
static Status read_list(Parser *parser, int depth, Value *list) {
    if (depth > MAX_DEPTH)
        return FAIL(parser->error, STATUS_BAD_INPUT, "lists nest more than %d deep", MAX_DEPTH);
    Value *items = NULL;
    size_t count = 0;
    for (skip_spaces(parser); *parser->at && *parser->at != ']'; skip_spaces(parser)) {
        items = ospo_arena_grow(parser->arena, items, count, sizeof *items);
        TRY(ospo_arena_check(parser->arena, parser->error));
        bool nested = *parser->at == '[';
        parser->at += nested;
        TRY(nested ? read_list(parser, depth + 1, &items[count])
                   : read_scalar(parser, &items[count]));
        count++;
        skip_spaces(parser);
        if (*parser->at == ',')
            parser->at++;
        else if (*parser->at && *parser->at != ']')
            return FAIL(parser->error, STATUS_BAD_INPUT, "a comma is missing before '%.40s'",
                        parser->at);
    }
    if ((*parser->at == ']') != (depth > 0))
        return FAIL(parser->error, STATUS_BAD_INPUT, depth ? "a [ is not closed" : "a ] has no [");
    parser->at += depth > 0;
    *list = (Value){.kind = VALUE_LIST, .items = items, .count = count};
    return STATUS_OK;
}

Status ospo_value_parse(const char *text, Arena *arena, Value *list, Error *error) {
    Parser parser = {text, NEW(arena, char, strlen(text) + 1), arena, error};
    TRY(ospo_arena_check(arena, error));
    return read_list(&parser, 0, list);
}

#define LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_/"

static bool can_stand_bare(const char *text) {
    static const char *const reserved[] = {"y",    "n",     "yes",  "no",  "on",      "off",
                                           "true", "false", "null", "inf", "infinity"};
    if (!strspn(text, LETTERS) || text[strspn(text, LETTERS "0123456789.*-")])
        return false;
    for (size_t k = 0; k < sizeof reserved / sizeof *reserved; k++)
        if (ospo_same_word(text, reserved[k]))
            return false;
    return true;
}

void ospo_value_quote(Text *out, const char *text) {
    (can_stand_bare(text) ? ospo_text_add : ospo_value_put_in_quotes)(out, text);
}

void ospo_value_put_in_quotes(Text *out, const char *text) {
    ospo_text_add(out, "\"");
    while (*text) {
        unsigned code = 0;
        size_t size = ospo_utf8_decode(text, &code);
        if (!size || !ospo_is_printable(code) || code == NO_BREAK_SPACE)
            ospo_text_format(out, "\\u%04X", size ? code : 0xFFFD);
        else if (code == '"' || code == '\\')
            ospo_text_format(out, "\\%c", *text);
        else
            ospo_text_add_bytes(out, text, size);
        text += size ? size : 1;
    }
    ospo_text_add(out, "\"");
}
