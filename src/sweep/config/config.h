/* A config as it was given: the keys that all trials share, and the cases, methods and presets,
 * each of which is a name for a set of keys. A key is known by its place in the option tables. */
#ifndef OSPO_SWEEP_CONFIG_CONFIG_H
#define OSPO_SWEEP_CONFIG_CONFIG_H

#include "policy/preset.h"
#include "sweep/key.h"
#include "trial/settings.h"

/* What a config's keys fill. */
typedef struct {
    TrialSettings trial;
    const char *name;
} SweepSettings;

typedef enum { SET_CASE, SET_METHOD, SET_PRESET, SET_KINDS } SetKind;

/* "case", "method", "preset". With an `s`, each names its section of a config. */
extern const char *const set_nouns[SET_KINDS];

typedef struct {
    const char *name;
    const char *label; /* or NULL */
    size_t line;
    Key **keys; /* [key_count]; NULL for a key that it does not give */
} KeySet;

typedef struct {
    KeySet **sets;
    size_t count;
} KeySets;

/* Keys with a role of their own, in the order of the first columns of the results. */
typedef enum {
    HORIZON = COLUMN_HORIZON,
    DEGREE = COLUMN_DEGREE,
    NOISE = COLUMN_NOISE,
    LOSS = COLUMN_LOSS,
    MODEL = COLUMN_MODEL,
    SEED = COLUMN_SEED,
    ROLES,
} Role;

enum { NAME_KEY = 0 };
#define NO_KEY SIZE_MAX

typedef struct {
    Arena *arena;
    const char *origin; /* the config's path, as given */
    const OptionGroup *groups;
    SweepSettings defaults;
    Key *keys; /* [key_count] */
    /* The keys from the first parameter on are this config's own, and grow as it is read. */
    size_t key_count, first_parameter;
    Option *parameters; /* their rows */
    size_t roles[ROLES], policy_key;
    KeySets sets[SET_KINDS]; /* every preset is there, in the order of the choices of `loss` */
    bool picked;             /* an override has left out some cases or methods */
} Config;

/* Every key of a config: `name`, then the keys of a trial, with offsets into SweepSettings. */
Status config_options(Arena *arena, const OptionGroup **groups, Error *error);

/* Every key at its default, and the presets as this program defines them. */
Status config_create(const char *origin, Arena *arena, Config *config, Error *error);

size_t config_key(const Config *config, const char *name); /* or NO_KEY */

bool config_has_role(const Config *config, size_t key);

/* Refuses an unknown key, with the nearest one. */
Status config_find_key(const Config *config, const char *name, size_t *key, Error *error);

/* The same, but that a new name under `parameters` becomes a key. */
Status config_admit_key(Config *config, const char *name, size_t *key, Error *error);

KeySet *config_set(const Config *config, SetKind kind, const char *name); /* or NULL */

/* Adds their names, as "a, b", or "none". */
void config_list_sets(Text *out, const Config *config, SetKind kind);

/* A case or a method with no keys, which the caller adds to the config's. */
Status config_new_set(const Config *config, const char *name, KeySet **set, Error *error);

/* The set's own key, which is made if need be. Refuses a key that such a set cannot give. */
Status config_own_key(const Config *config, SetKind kind, KeySet *set, size_t key, Key **own,
                      Error *error);

/* Refuses what cannot serve as the name or the label of a case or a method. */
Status config_check_name(const char *what, const char *text, Error *error);

/* Gives a method that is named after a choice of `loss`, and has no loss, that one; and
 * ls_pred to any other whose model is a plug-in. */
Status config_imply_loss(const Config *config, KeySet *method, Error *error);

/* Replaces a preset's keys with this definition; with none, by the defaults. */
Status config_define_preset(const Config *config, KeySet *set, const Preset *preset, Error *error);

/* The preset that this value of `loss` names; or NULL. */
KeySet *config_preset(const Config *config, int loss);

/* Reads a config's tree. Relative paths start at `folder`, unless that is NULL. */
Status config_read(Config *config, const Value *root, const char *folder, Error *error);

static inline const char *set_title(const KeySet *set) {
    return set->label ? set->label : set->name;
}

/* KEY=VALUE on the command line. */
typedef struct {
    const char *name; /* without spaces around it, or `sweep.` before it */
    const char *text;
} Assignment;

Status assignment_split(const char *typed, Arena *arena, Assignment *assignment, Error *error);

/* The values that the text gives a key. */
Status assignment_values(const Config *config, size_t key, const char *text, Value *list,
                         Error *error);

/* SET_CASE for the name `case`, SET_METHOD for `method`, and otherwise SET_KINDS. */
SetKind assignment_picks(const char *name);

/* The names that the text gives for cases or for methods: a list of scalars. */
Status assignment_names(const Config *config, SetKind kind, const char *text, Value *list,
                        Error *error);

/* Applies one KEY=VALUE. */
Status config_override(Config *config, const char *override, Error *error);

#endif
