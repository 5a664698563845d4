/* A value that ospo only passes on, such as a parameter of a plug-in. */
#ifndef OSPO_BASE_ANYTHING_H
#define OSPO_BASE_ANYTHING_H

#include <stdint.h>

#include "base/value.h"

typedef enum { ANY_UNSET, ANY_INTEGER, ANY_REAL, ANY_TEXT, ANY_OTHER } AnyKind;

typedef struct {
    AnyKind kind;
    union {
        int64_t integer;
        double real;
        const char *text; /* of ANY_OTHER: true, false, null, a list or a mapping, as formatted */
    };
} Anything;

/* Quotes make text of anything. Without them, `3` is an integer and `3.0` or `1e3` is not. */
Status ospo_anything_read(const Value *given, Arena *arena, Anything *value, Error *error);

/* Adds text that YAML reads back exactly. It is JSON too, but that infinity is `.inf`. */
void ospo_anything_format(Text *out, const Anything *value);

static inline bool ospo_anything_is_list(const Anything *value) {
    return value->kind == ANY_OTHER && *value->text == '[';
}

#endif
