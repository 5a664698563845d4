/* One key as a config gives it: its values, and where they came from. */
#ifndef OSPO_SWEEP_KEY_H
#define OSPO_SWEEP_KEY_H

#include "sweep/axis.h"
#include "sweep/columns.h"

/* What a message about an override starts with. */
#define OVERRIDE_FORMAT "override %.200s: "

typedef struct {
    OptionField field;
    OptionValue initial;
    Axis axis;               /* one value, unless swept */
    bool given;              /* rather than left at its default */
    bool no_model;           /* `model` was given as NO_MODEL */
    bool swept;              /* given as an axis, which makes a column of the results */
    size_t line, sweep_line; /* where the config gives it, outside and under `sweep`; or 0 */
    const char *override;    /* the KEY=VALUE that gave it; or NULL */

    bool lifted;        /* some trial has Option.lifted_by, and not this default */
    bool reaches;       /* some trial takes its value from here, and not from a case or method */
    bool applies;       /* its `when` holds for some such trial */
    bool used;          /* it can change the numbers of one; set by plan_find_used_keys */
    const char **texts; /* [axis.count], of a text column */
} Key;

/* Gives the key this one value. */
Status key_set(Key *key, const OptionValue *value, Arena *arena, Error *error);

/* Back to the default, as if it had not been given. */
Status key_reset(Key *key, Arena *arena, Error *error);

/* Gives the key one value for each item; a lone `null` restores its default, but for a
 * parameter, which may be null. Relative paths start
 * at `folder`, unless that is NULL. On failure, *culprit is the item at fault, or NULL for none. */
Status key_assign(Key *key, const Value *items, size_t count, const char *folder, Arena *arena,
                  const Value **culprit, Error *error);

static inline const OptionValue *key_first(const Key *key) {
    return &key->axis.spans[0].first;
}

/* Whether it has one value, and that is its default. */
bool key_is_default(const Key *key);

/* Whether any of its values is a plug-in. */
bool key_names_plugin(const Key *key);

/* A plug-in's file is known by its name and its contents, so its folder may change. */
OptionValue value_without_folder(const Option *option, OptionValue value);

/* Puts the key's override, or the config's name and the key's line, before the message. */
void key_blame(const Key *key, const char *origin, Error *error);

/* `null` or `~`, without quotes. */
bool value_is_null(const Value *given);

/* Whether this is a list of paths that the option can take as one value. */
bool value_lists_files(const Option *option, const Value *given);

/* Whether this is NO_MODEL, given for the key `model`. */
bool value_is_no_model(const Option *option, const Value *given);

#endif
