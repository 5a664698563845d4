#include "base/anything.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/number.h"

static bool read_integer(const char *text, int64_t *integer) {
    char digits[32];
    size_t size = 0;
    for (; *text && size + 1 < sizeof digits; text++)
        if (*text != '_')
            digits[size++] = *text;
    digits[size] = '\0';
    char *end = NULL;
    errno = 0;
    *integer = strtoll(digits, &end, 10);
    return !*text && !*end && errno == 0;
}

static Anything read_scalar(const Value *given) {
    static const char *const words[] = {"true", "false", "null"};
    const char *text = strcmp(given->text, "~") == 0 ? "null" : given->text;
    double real = 0;
    int64_t integer = 0;
    if (given->quoted)
        return (Anything){ANY_TEXT, .text = given->text};
    if (ospo_number_parse(text, &real))
        return read_integer(text, &integer) ? (Anything){ANY_INTEGER, .integer = integer}
                                            : (Anything){ANY_REAL, .real = real + 0.0};
    for (size_t at = 0; at < sizeof words / sizeof *words; at++)
        if (strcasecmp(text, words[at]) == 0)
            return (Anything){ANY_OTHER, .text = words[at]};
    return (Anything){ANY_TEXT, .text = text};
}

static void add_tree(Text *out, const Value *given) {
    if (given->kind == VALUE_SCALAR) {
        const Anything scalar = read_scalar(given);
        ospo_anything_format(out, &scalar);
        return;
    }
    const bool is_map = given->kind == VALUE_MAP;
    ospo_text_add(out, is_map ? "{" : "[");
    for (size_t at = 0; at < given->count; at++) {
        ospo_text_add(out, at == 0 ? "" : is_map && at % 2 ? ": " : ", ");
        if (is_map && at % 2 == 0)
            ospo_value_put_in_quotes(out, given->items[at].text);
        else
            add_tree(out, &given->items[at]);
    }
    ospo_text_add(out, is_map ? "}" : "]");
}

Status ospo_anything_read(const Value *given, Arena *arena, Anything *value, Error *error) {
    if (given->kind == VALUE_SCALAR) {
        *value = read_scalar(given);
        return STATUS_OK;
    }
    Text text = {.arena = arena};
    add_tree(&text, given);
    *value = (Anything){ANY_OTHER, .text = ospo_text_string(&text)};
    return ospo_arena_check(arena, error);
}

void ospo_anything_format(Text *out, const Anything *value) {
    if (value->kind == ANY_INTEGER) {
        ospo_text_format(out, "%" PRId64, value->integer);
    } else if (value->kind == ANY_REAL) {
        const NumberText number = ospo_number_format(value->real);
        ospo_text_format(out, "%s%s", number.text, strchr(number.text, '.') ? "" : ".0");
    } else if (value->kind == ANY_TEXT) {
        ospo_value_put_in_quotes(out, value->text);
    } else {
        ospo_text_add(out, value->kind == ANY_OTHER ? value->text : "null");
    }
}
