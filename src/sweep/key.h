/* The inside of a plan, for the files of this folder: every key, with its values and their origin.
 */
#ifndef OSPO_SWEEP_KEY_H
#define OSPO_SWEEP_KEY_H

#include "sweep/axis.h"
#include "sweep/columns.h"

/* What a config's keys fill. */
typedef struct {
    TrialSettings trial;
    const char *name;
} SweepSettings;

typedef struct {
    OptionField field;
    Axis axis;               /* one value, unless swept */
    bool given;              /* rather than left at its default */
    bool no_model;           /* `model` was given as NO_MODEL, as the results spell it */
    bool swept;              /* a column of the results */
    bool applies;            /* its `when` holds for some trial */
    bool changes_inputs;     /* its axis gives trials different input files */
    size_t line, sweep_line; /* where the config gives it, outside and under `sweep`; or 0 */
    const char *override;    /* the KEY=VALUE that gave it; or NULL */
    size_t stride;           /* trials from one value to the next; but for loss and model */
    PlanColumn column;
    const char **texts; /* [axis.count], of a text column */
} Key;

#define NO_MODEL "none"

/* Positions on the two axes. A loss without a model has NO_POSITION. */
typedef struct {
    size_t loss, model;
} Method;

/* The columns that every plan starts with. */
enum { HORIZON, DEGREE, NOISE, LOSS, MODEL, SEED, FIXED_COLUMNS };

struct Plan {
    Arena *arena;
    const char *origin; /* the config's path, as given */
    const OptionGroup *groups;
    SweepSettings defaults;
    SweepSettings base; /* with each axis at its first value, and the default model */
    Key *keys;          /* in the order of the tables, so `name` is first */
    size_t key_count;
    Key **columns; /* the swept keys */
    size_t column_count;
    Method *methods;
    size_t method_count;
    size_t *first_method; /* [losses] */
    size_t trial_count;
    const struct CellSize *cells; /* NULL before plan_check */
};

/* What a message about an override starts with. */
#define OVERRIDE_FORMAT "override %.200s: "

/* Every key at its default. */
Status keys_create(const char *origin, Arena *arena, Plan **plan, Error *error);

Key *key_named(const Plan *plan, const char *name); /* or NULL */

/* Refuses an unknown key, with the nearest one. */
Status key_find(const Plan *plan, const char *name, Key **key, Error *error);

/* `null` or `~`, without quotes. */
bool value_is_null(const Value *given);

/* Gives the key one value for each item; a lone `null` restores its default. Relative paths start
 * at `folder`, unless that is NULL. On failure, *culprit is the item at fault, or NULL for none. */
Status key_assign(Plan *plan, Key *key, const Value *items, size_t count, const char *folder,
                  const Value **culprit, Error *error);

/* Whether the key has no default, and this is what its field then holds. */
bool key_is_unset(const Key *key, const OptionValue *value);

/* The position of a trial's value on the key's axis; NO_POSITION for the model `none`. */
size_t key_position(const Plan *plan, const Key *key, size_t trial);

/* The steps of loading, in order. Only plan_arrange sets `applies`, strides and columns. */
Status config_apply(Plan *plan, const Value *root, const char *folder, Error *error);
Status override_apply(Plan *plan, const char *override, Error *error);
Status plan_arrange(Plan *plan, Error *error);
Status columns_prepare(Plan *plan, Error *error);

#endif
