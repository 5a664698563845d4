/* The option table. Each layer lists its keys beside its settings struct, and those rows drive
 * parsing, defaults, range checks, `ospo options` and the resolved config. */
#ifndef OSPO_BASE_OPTION_H
#define OSPO_BASE_OPTION_H

#include <stdint.h>

#include "base/anything.h"

/* A number, or one of the option's words in its place, such as `auto`. */
typedef struct {
    int word; /* its place among the option's words, from 1; 0 for a number */
    double number;
} NumberOrWord;

/* A vector (one row) or a matrix. Not given: rows = columns = 0. A lone number: 1 x 1. */
typedef struct {
    const double *values; /* [rows][columns] */
    size_t rows, columns;
} Numbers;

typedef struct {
    const char *const *names;
    size_t count;
} Names;

typedef struct {
    const Names *groups;
    size_t count;
} NameGroups;

typedef struct {
    int64_t count; /* 0 where names are given */
    Names names;
} CountOrNames;

/* Each with the type of the field that it fills. */
typedef enum {
    OPTION_BOOL,            /* bool */
    OPTION_INTEGER,         /* int64_t */
    OPTION_REAL,            /* double, finite */
    OPTION_CHOICE,          /* an enum or an int: the word's place among the choices, from 0 */
    OPTION_CHOICES,         /* an int: a bit for each word that is listed, by its place */
    OPTION_INTEGER_OR_WORD, /* NumberOrWord */
    OPTION_REAL_OR_WORD,    /* NumberOrWord */
    OPTION_TEXT,            /* const char * */
    OPTION_PATH,            /* const char *: relative to the config; see ospo_option_names_file */
    OPTION_VECTOR,          /* Numbers; infinite entries only where low or high is infinite */
    OPTION_MATRIX,          /* Numbers, likewise */
    OPTION_NAMES,           /* Names; a lone name is a list of one */
    OPTION_NAME_GROUPS,     /* NameGroups; a lone name in the list is a group of one */
    OPTION_COUNT_OR_NAMES,  /* CountOrNames */
    OPTION_PLUGIN,          /* const char *: see plugin_name.h */
    OPTION_ANY,             /* Anything */
} OptionType;

/* The choice of an option that names a plug-in. */
enum { CHOICE_PLUGIN = -1 };

enum {
    OPTION_ABOVE_LOW = 1,  /* `low` itself is out of range */
    OPTION_BELOW_HIGH = 2, /* `high` itself is out of range */
    OPTION_INPUT = 4,      /* changes what is read from an input file */
    OPTION_METHOD = 8,     /* is used only where a part of the policy lists it; a preset fixes it */
    OPTION_UNFIXED = 16,   /* a method's key that describes the data, so that presets leave it */
    OPTION_REPORT = 32,    /* adds to a trial's results, and changes none of the others */
    OPTION_FILES = 64,     /* a path that a config may also give as a list of paths */
};

// NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): the order in which rows read best
typedef struct {
    const char *key; /* dotted; NULL ends a table */
    OptionType type;
    size_t offset;       /* of the field in the layer's settings */
    const char *initial; /* the default, as a user would type it; NULL leaves the field zero */
    const char *help;    /* one line */
    double low, high;    /* the range of every number */
    unsigned flags;
    const char *words;                 /* the choices, as "hard|soft" ... */
    const char *(*word_at)(size_t at); /* ... or from a registry, NULL past its end */
    const char *when; /* where the key has a meaning, as "data.kind=csv|hdf5"; NULL for always */
    const char *used; /* where it has an effect: such conditions, with spaces between; or NULL */
    const char *known_as;  /* what people may type for it, with spaces between, for suggestions */
    const char *lifted_by; /* of an integer: a key which, where given, makes `high` the default */
    const char *formerly;  /* its value in files and states from before it; NULL for the default */
    size_t plugin_offset;  /* of a choice that may be a plug-in: the field for its text; else 0 */
} Option;

/* One layer's rows, and where its settings lie in a larger struct. NULL options end a list. */
typedef struct {
    const Option *options;
    size_t offset;
} OptionGroup;

/* Fills every field from its default. Text and lists live in the arena. */
Status ospo_options_defaults(const OptionGroup *groups, void *settings, Arena *arena, Error *error);

/* Sets one key from text such as "0.003", "SPO+" or "[10, 20, 30]". An unknown key is refused with
 * the nearest one. On failure the settings are unchanged. */
Status ospo_options_set(const OptionGroup *groups, void *settings, const char *key,
                        const char *text, Arena *arena, Error *error);

/* A row, and where its field lies in the whole settings. */
typedef struct {
    const Option *option;
    size_t offset;
} OptionField;

/* Room for a field of any type. */
typedef union {
    CountOrNames count_or_names; /* first and among the largest, so that `= {0}` clears all */
    bool flag;
    struct {
        int choice;
        const char *plugin; /* with CHOICE_PLUGIN */
    };
    Anything any;
    int64_t integer;
    double real;
    const char *text;
    NumberOrWord either;
    Numbers numbers;
    Names names;
    NameGroups groups;
} OptionValue;

/* Walks the rows of all groups: `for (OptionWalk walk = {.group = groups};
 * ospo_options_next(&walk);)`. */
typedef struct {
    const OptionGroup *group;
    OptionField field;
} OptionWalk;
bool ospo_options_next(OptionWalk *walk);

/* Refuses an unknown key, with the nearest one. */
Status ospo_options_find(const OptionGroup *groups, const char *key, OptionField *field,
                         Error *error);

OptionValue ospo_option_get(OptionField field, const void *settings);
void ospo_option_put(OptionField field, void *settings, const OptionValue *value);

/* Whether `when` holds, and the key that it names applies in turn. */
bool ospo_option_applies(const OptionGroup *groups, const Option *option, const void *settings);

/* The key that `when` names. Its option is NULL where there is no condition. */
OptionField ospo_option_condition(const OptionGroup *groups, const Option *option);

/* Whether every condition of `used` holds. */
bool ospo_option_has_effect(const OptionGroup *groups, const Option *option, const void *settings);

/* Whether a list with spaces between has this name. The list may be NULL. */
bool ospo_list_has(const char *list, const char *name);

/* Whether `when` holds where the key that it names, `condition`, has this value. */
bool ospo_option_condition_holds(const Option *option, const Option *condition,
                                 const OptionValue *value);

/* Checks the type and the range. The result may share the given value's text. */
Status ospo_option_read(const Option *option, const Value *given, Arena *arena, OptionValue *value,
                        Error *error);

/* Whether this text of the option's is a path. In its place, OPTION_PATH also takes the option's
 * words, and a count where it has a range. Once read, a count is all digits. */
bool ospo_option_names_file(const Option *option, const char *text);

static inline bool ospo_option_takes_plugin(const Option *option) {
    return option->type == OPTION_PLUGIN || option->plugin_offset > 0;
}

/* The plug-in that the value names; or NULL. */
static inline const char *ospo_option_plugin(const Option *option, const OptionValue *value) {
    if (option->type == OPTION_PLUGIN)
        return value->text;
    return option->plugin_offset > 0 && value->choice == CHOICE_PLUGIN ? value->plugin : NULL;
}

/* Whether a list is one value of the option, and not several. */
bool ospo_option_takes_list(const Option *option);

/* Copies the word at this place among the option's choices; false past the last. */
typedef struct {
    char text[64];
} OptionWord;
bool ospo_option_word(const Option *option, size_t at, OptionWord *word);

/* Adds the one spelling of a value, which reads back exactly, also as YAML. */
void ospo_option_format(Text *out, const Option *option, const OptionValue *value);

/* Adds what the option takes, such as "an integer from 1 to 100, or auto". */
void ospo_option_describe(Text *out, const Option *option);

/* Adds `when` or `used` in words, such as "data.kind is csv or hdf5". */
void ospo_option_describe_conditions(Text *out, const char *conditions);

/* Whether the option has no default, and this is what its field then holds. */
bool ospo_option_is_unset(const Option *option, const OptionValue *value);

/* Of the key and its value; the same for values that compare as equal. The hash of several settings
 * is the sum of these, in any order. Results files store such sums, so it must not change. */
uint64_t ospo_option_hash(const Option *option, const OptionValue *value);

/* A total order, as strcmp gives. */
int ospo_option_compare(const Option *option, const OptionValue *a, const OptionValue *b);

#endif
