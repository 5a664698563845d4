/* One YAML document as a tree of values, with aliases and `<<` merges resolved. */
#ifndef OSPO_SWEEP_CONFIG_DOCUMENT_H
#define OSPO_SWEEP_CONFIG_DOCUMENT_H

#include "base/text_file.h"
#include "base/value.h"

/* The root is a map, and every map's keys are distinct scalars. Scalars stay text: only an option
 * knows whether `no` is false. `slack` multiplies the limits on size. Rewrites the file's text. */
Status document_read(const char *name, TextFile *file, size_t slack, Arena *arena, Value *root,
                     Error *error);

/* `return REFUSE_AT(error, "a.yaml", 7, "...")` */
#define REFUSE_AT(error, file, line, ...)                        \
    (ospo_error_set(error, STATUS_BAD_INPUT, NULL, __VA_ARGS__), \
     ospo_error_prefix(error, "%s:%zu: ", file, line), STATUS_BAD_INPUT)

/* Refuses a key that is repeated or is no scalar, and replaces each merge by its keys. The map's
 * own keys win over merged ones, and an earlier merged map over a later one. */
Status mapping_resolve(const char *file, Value *map, Arena *arena, Error *error);

#endif
