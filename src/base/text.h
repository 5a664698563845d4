/* A string that grows in an arena. `Text text = {.arena = arena}` is empty. Running out of memory
 * marks the arena and drops what was being added, so check the arena once at the end. */
#ifndef OSPO_BASE_TEXT_H
#define OSPO_BASE_TEXT_H

#include "base/arena.h"

typedef struct {
    Arena *arena;
    char *bytes;
    size_t size, capacity;
} Text;

void ospo_text_add(Text *text, const char *more);
void ospo_text_add_bytes(Text *text, const char *more, size_t size);
void ospo_text_format(Text *text, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Empties the text and keeps its memory. */
void ospo_text_clear(Text *text);

/* Never NULL. Valid until the text next changes. */
const char *ospo_text_string(const Text *text);

/* Decodes the character that starts a string. Returns its bytes, or 0 if it is not UTF-8. */
size_t ospo_utf8_decode(const char *string, unsigned *code);

/* Writes up to four bytes, and returns their end. */
char *ospo_utf8_encode(unsigned code, char *out);

/* The bytes of the string's longest prefix that is UTF-8. */
size_t ospo_utf8_prefix(const char *string);

bool ospo_is_ascii(const char *text);

/* False for control characters, and for those that YAML takes for line breaks or forbids. */
bool ospo_is_printable(unsigned code);

#endif
