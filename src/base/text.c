#include "base/text.h"

#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

static bool reserve(Text *text, size_t more) {
    if (text->size + more < text->capacity)
        return true;
    size_t capacity = 2 * (text->size + more) + 64;
    char *bytes = NEW(text->arena, char, capacity);
    if (!bytes)
        return false;
    if (text->size)
        memcpy(bytes, text->bytes, text->size);
    text->bytes = bytes;
    text->capacity = capacity;
    return true;
}

void ospo_text_add_bytes(Text *text, const char *more, size_t size) {
    if (!reserve(text, size))
        return;
    memcpy(text->bytes + text->size, more, size);
    text->size += size;
    text->bytes[text->size] = '\0';
}

void ospo_text_add(Text *text, const char *more) {
    ospo_text_add_bytes(text, more, strlen(more));
}

void ospo_text_format(Text *text, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    int size = vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    if (size < 0 || !reserve(text, (size_t)size))
        return;
    va_start(arguments, format);
    vsnprintf(text->bytes + text->size, (size_t)size + 1, format, arguments);
    va_end(arguments);
    text->size += (size_t)size;
}

void ospo_text_clear(Text *text) {
    text->size = 0;
}

const char *ospo_text_string(const Text *text) {
    return text->size ? text->bytes : "";
}

size_t ospo_utf8_decode(const char *string, unsigned *code) {
    static const unsigned smallest[] = {0, 0, 0x80, 0x800, 0x10000};
    const unsigned char *bytes = (const unsigned char *)string;
    *code = bytes[0];
    if (bytes[0] < 0x80)
        return 1;
    if (bytes[0] < 0xC0 || bytes[0] >= 0xF8)
        return 0;
    size_t size = 2 + (size_t)(bytes[0] >= 0xE0) + (size_t)(bytes[0] >= 0xF0);
    *code &= 0x7FU >> size;
    for (size_t at = 1; at < size; at++) {
        if ((bytes[at] & 0xC0) != 0x80)
            return 0;
        *code = *code << 6 | (bytes[at] & 0x3FU);
    }
    bool surrogate = *code >= 0xD800 && *code < 0xE000;
    return *code < smallest[size] || *code > 0x10FFFF || surrogate ? 0 : size;
}

char *ospo_utf8_encode(unsigned code, char *out) {
    static const unsigned leads[] = {0, 0xC0, 0xE0, 0xF0};
    unsigned more = (unsigned)(code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    *out++ = (char)(leads[more] | code >> 6 * more);
    while (more-- > 0)
        *out++ = (char)(0x80 | (code >> 6 * more & 0x3F));
    return out;
}

size_t ospo_utf8_prefix(const char *string) {
    const char *at = string;
    for (size_t size = 1; *at && size > 0; at += size)
        size = (unsigned char)*at < 0x80 ? 1 : ospo_utf8_decode(at, &(unsigned){0});
    return (size_t)(at - string);
}

bool ospo_is_printable(unsigned code) {
    return code >= 0x20 && (code < 0x7F || code >= 0xA0) && code != 0x2028 && code != 0x2029 &&
           code != 0xFEFF && code != 0xFFFE && code != 0xFFFF;
}

bool ospo_is_ascii(const char *text) {
    while (*text && (uint8_t)*text < 0x80)
        text++;
    return *text == '\0';
}
