/* What each OptionType does. A new type is a name in that enum, and a row in option_types.c. */
#ifndef OSPO_BASE_OPTION_TYPES_H
#define OSPO_BASE_OPTION_TYPES_H

#include "base/option.h"

typedef struct {
    const Option *option;
    Arena *arena;
    Error *error;
    const Value *misfit; /* the part that the option does not take; the caller words the refusal */
} OptionReader;

typedef struct {
    Text *out;
    const Option *option;
} OptionWriter;

typedef struct {
    size_t size;                                                                  /* of the field */
    Status (*read)(OptionReader *reader, const Value *given, OptionValue *value); /* into zeros */
    void (*format)(OptionWriter writer, const OptionValue *value);
    int (*compare)(const OptionValue *a, const OptionValue *b);
    uint64_t (*hash)(uint64_t hash, const OptionValue *value);
    const char *noun; /* as in "KEY must be a number" */
    bool has_range;   /* Option.low and Option.high apply */
    bool takes_list;
} OptionTypeOps;

extern const OptionTypeOps ospo_option_types[];

#endif
