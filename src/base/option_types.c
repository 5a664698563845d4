#include "base/option_types.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/hash.h"
#include "base/number.h"
#include "base/plugin_name.h"
#include "base/spelling.h"

static Status refuse(OptionReader *reader, const Value *given) {
    reader->misfit = given;
    return STATUS_BAD_INPUT;
}

/* Anything else stands for a list of itself. */
static Value as_list(const Value *given) {
    return given->kind == VALUE_LIST ? *given
                                     : (Value){.kind = VALUE_LIST, .items = given, .count = 1};
}

/* Numbers */

static bool in_range(const Option *option, double number) {
    bool above = option->flags & OPTION_ABOVE_LOW ? number > option->low : number >= option->low;
    bool below = option->flags & OPTION_BELOW_HIGH ? number < option->high : number <= option->high;
    return above && below;
}

static Status read_number(OptionReader *reader, const Value *given, double *number) {
    const bool valid = given->kind == VALUE_SCALAR && ospo_number_parse(given->text, number) &&
                       in_range(reader->option, *number);
    return valid ? STATUS_OK : refuse(reader, given);
}

static Status read_real(OptionReader *reader, const Value *given, OptionValue *value) {
    TRY(read_number(reader, given, &value->real));
    return isfinite(value->real) ? STATUS_OK : refuse(reader, given);
}

static void format_real(OptionWriter writer, const OptionValue *value) {
    ospo_text_add(writer.out, ospo_number_format(value->real).text);
}

static int compare_real(const OptionValue *a, const OptionValue *b) {
    return ORDER(a->real, b->real);
}

static uint64_t hash_real(uint64_t hash, const OptionValue *value) {
    const double number = value->real + 0; /* -0 becomes 0 */
    uint64_t bits = 0;
    memcpy(&bits, &number, sizeof bits);
    return ospo_hash_word(hash, bits);
}

static Status read_integer(OptionReader *reader, const Value *given, OptionValue *value) {
    double number = 0;
    TRY(read_number(reader, given, &number));
    if (number != floor(number) || fabs(number) >= 0x1p53)
        return refuse(reader, given);
    value->integer = (int64_t)number;
    return STATUS_OK;
}

static void format_integer(OptionWriter writer, const OptionValue *value) {
    ospo_text_format(writer.out, "%" PRId64, value->integer);
}

static int compare_integer(const OptionValue *a, const OptionValue *b) {
    return ORDER(a->integer, b->integer);
}

static uint64_t hash_integer(uint64_t hash, const OptionValue *value) {
    return ospo_hash_word(hash, (uint64_t)value->integer);
}

/* Vectors and matrices */

static Status read_rows(OptionReader *reader, const Value *rows, size_t count, Numbers *numbers) {
    const size_t columns = as_list(rows).count, entries = count * columns;
    if (!columns)
        return refuse(reader, rows);
    for (size_t i = 1; i < count; i++)
        if (as_list(&rows[i]).count != columns)
            return REFUSE(reader->error, reader->option->key,
                          "%s: row %zu has %zu numbers, but row 1 has %zu", reader->option->key,
                          i + 1, as_list(&rows[i]).count, columns);
    double *values = NEW(reader->arena, double, entries);
    TRY(ospo_arena_check(reader->arena, reader->error));
    for (size_t i = 0; i < count; i++)
        for (size_t j = 0; j < columns; j++)
            TRY(read_number(reader, &as_list(&rows[i]).items[j], &values[i * columns + j]));
    *numbers = (Numbers){values, count, columns};
    return STATUS_OK;
}

static Status read_vector(OptionReader *reader, const Value *given, OptionValue *value) {
    return as_list(given).count ? read_rows(reader, given, 1, &value->numbers) : STATUS_OK;
}

static Status read_matrix(OptionReader *reader, const Value *given, OptionValue *value) {
    const Value rows = as_list(given);
    if (rows.count && rows.items[0].kind == VALUE_LIST)
        return read_rows(reader, rows.items, rows.count, &value->numbers);
    return read_vector(reader, given, value);
}

static void format_numbers(OptionWriter writer, const OptionValue *value) {
    const Numbers *numbers = &value->numbers;
    const bool is_lone = numbers->rows * numbers->columns == 1;
    const bool has_rows = !is_lone && writer.option->type == OPTION_MATRIX;
    ospo_text_add(writer.out, is_lone ? "" : "[");
    for (size_t i = 0; i < numbers->rows; i++) {
        ospo_text_format(writer.out, "%s%s", i ? ", " : "", has_rows ? "[" : "");
        for (size_t j = 0; j < numbers->columns; j++)
            ospo_text_format(writer.out, "%s%s", j ? ", " : "",
                             ospo_number_format(numbers->values[i * numbers->columns + j]).text);
        ospo_text_add(writer.out, has_rows ? "]" : "");
    }
    ospo_text_add(writer.out, is_lone ? "" : "]");
}

static int compare_numbers(const OptionValue *left, const OptionValue *right) {
    const Numbers *a = &left->numbers, *b = &right->numbers;
    int order = a->rows != b->rows ? ORDER(a->rows, b->rows) : ORDER(a->columns, b->columns);
    for (size_t k = 0; !order && k < a->rows * a->columns; k++)
        order = ORDER(a->values[k], b->values[k]);
    return order;
}

static uint64_t hash_numbers(uint64_t hash, const OptionValue *value) {
    for (size_t k = 0; k < value->numbers.rows * value->numbers.columns; k++)
        hash = hash_real(hash, &(OptionValue){.real = value->numbers.values[k]});
    return ospo_hash_word(hash, value->numbers.rows);
}

/* Text */

/* NOLINTNEXTLINE(misc-no-recursion): the parsers limit a value's depth */
static Status check_utf8(OptionReader *reader, const Value *given) {
    if (given->kind != VALUE_SCALAR) {
        for (size_t at = 0; at < given->count; at++)
            TRY(check_utf8(reader, &given->items[at]));
        return STATUS_OK;
    }
    const char *key = reader->option->key;
    const bool is_utf8 = given->text[ospo_utf8_prefix(given->text)] == '\0';
    return is_utf8 ? STATUS_OK : REFUSE(reader->error, key, "%s must be text in UTF-8", key);
}

static Status read_string(OptionReader *reader, const Value *given, const char **text) {
    if (given->kind != VALUE_SCALAR || (!*given->text && reader->option->type != OPTION_TEXT))
        return refuse(reader, given);
    *text = given->text;
    return check_utf8(reader, given);
}

static Status read_text(OptionReader *reader, const Value *given, OptionValue *value) {
    return read_string(reader, given, &value->text);
}

static void format_text(OptionWriter writer, const OptionValue *value) {
    ospo_value_quote(writer.out, value->text ? value->text : "");
}

static int compare_text(const OptionValue *a, const OptionValue *b) {
    return a->text && b->text ? strcmp(a->text, b->text) : ORDER(a->text != NULL, b->text != NULL);
}

static uint64_t hash_text(uint64_t hash, const OptionValue *value) {
    return ospo_hash_text(hash, value->text);
}

static bool is_plugin(const Option *option, const Value *given) {
    return ospo_option_takes_plugin(option) && given->kind == VALUE_SCALAR &&
           ospo_names_plugin(given->text);
}

static Status read_plugin(OptionReader *reader, const Value *given, OptionValue *value) {
    return is_plugin(reader->option, given) ? read_text(reader, given, value)
                                            : refuse(reader, given);
}

/* Words */

/* The words end with the text, or at a space. */
bool ospo_option_word(const Option *option, size_t at, OptionWord *word) {
    const char *words = option->word_at ? option->word_at(at) : option->words;
    for (size_t skip = option->word_at ? 0 : at; words && skip; skip--) {
        words += strcspn(words, "| ");
        words = *words == '|' ? words + 1 : NULL;
    }
    if (!words)
        return false;
    size_t size = strcspn(words, "| ");
    size = size < sizeof word->text ? size : sizeof word->text - 1;
    memcpy(word->text, words, size);
    word->text[size] = '\0';
    return true;
}

/* The word's place, from 1; 0 where the value is none of the words. */
static int match_word(const Option *option, const Value *given) {
    OptionWord word;
    for (int at = 0; given->kind == VALUE_SCALAR && ospo_option_word(option, (size_t)at, &word);
         at++)
        if (ospo_same_word(given->text, word.text))
            return at + 1;
    return 0;
}

static void add_word(OptionWriter writer, int at) {
    OptionWord word = {""};
    ospo_option_word(writer.option, (size_t)at, &word);
    ospo_value_quote(writer.out, word.text);
}

static Status read_bool(OptionReader *reader, const Value *given, OptionValue *value) {
    static const Option spellings = {.words = "true|false|yes|no|on|off|1|0"};
    const int word = match_word(&spellings, given);
    value->flag = word % 2;
    return word ? STATUS_OK : refuse(reader, given);
}

static void format_bool(OptionWriter writer, const OptionValue *value) {
    ospo_text_add(writer.out, value->flag ? "true" : "false");
}

static int compare_bool(const OptionValue *a, const OptionValue *b) {
    return ORDER(a->flag, b->flag);
}

static uint64_t hash_bool(uint64_t hash, const OptionValue *value) {
    return ospo_hash_word(hash, value->flag);
}

static Status read_choice(OptionReader *reader, const Value *given, OptionValue *value) {
    if (is_plugin(reader->option, given)) {
        value->choice = CHOICE_PLUGIN;
        return read_string(reader, given, &value->plugin);
    }
    value->choice = match_word(reader->option, given) - 1;
    return value->choice >= 0 ? STATUS_OK : refuse(reader, given);
}

static void format_choice(OptionWriter writer, const OptionValue *value) {
    if (ospo_option_plugin(writer.option, value))
        ospo_value_quote(writer.out, value->plugin);
    else
        add_word(writer, value->choice);
}

static int compare_choice(const OptionValue *a, const OptionValue *b) {
    if (a->choice != CHOICE_PLUGIN || b->choice != CHOICE_PLUGIN)
        return ORDER(a->choice, b->choice);
    return compare_text(&(OptionValue){.text = a->plugin}, &(OptionValue){.text = b->plugin});
}

static uint64_t hash_choice(uint64_t hash, const OptionValue *value) {
    return ospo_hash_text(ospo_hash_word(hash, (uint64_t)value->choice),
                          value->choice == CHOICE_PLUGIN ? value->plugin : NULL);
}

static Status read_choices(OptionReader *reader, const Value *given, OptionValue *value) {
    const Value list = as_list(given);
    for (size_t k = 0; k < list.count; k++) {
        const int word = match_word(reader->option, &list.items[k]);
        if (!word)
            return refuse(reader, &list.items[k]);
        value->choice |= 1 << (word - 1);
    }
    return STATUS_OK;
}

static void format_choices(OptionWriter writer, const OptionValue *value) {
    ospo_text_add(writer.out, "[");
    for (int at = 0; value->choice >> at; at++) {
        if (value->choice >> at & 1) {
            add_word(writer, at);
            ospo_text_add(writer.out, value->choice >> (at + 1) ? ", " : "");
        }
    }
    ospo_text_add(writer.out, "]");
}

/* A number or a word */

static Status read_either(OptionReader *reader, const Value *given, OptionValue *value) {
    const bool is_whole = reader->option->type == OPTION_INTEGER_OR_WORD;
    value->either.word = match_word(reader->option, given);
    if (value->either.word)
        return STATUS_OK;
    OptionValue number = {0};
    TRY((is_whole ? read_integer : read_real)(reader, given, &number));
    value->either.number = is_whole ? (double)number.integer : number.real;
    return STATUS_OK;
}

static void format_either(OptionWriter writer, const OptionValue *value) {
    if (value->either.word)
        add_word(writer, value->either.word - 1);
    else
        ospo_text_add(writer.out, ospo_number_format(value->either.number).text);
}

static int compare_either(const OptionValue *a, const OptionValue *b) {
    if (a->either.word || b->either.word)
        return ORDER(a->either.word, b->either.word);
    return ORDER(a->either.number, b->either.number);
}

static uint64_t hash_either(uint64_t hash, const OptionValue *value) {
    hash = ospo_hash_word(hash, (uint64_t)value->either.word);
    return value->either.word ? hash
                              : hash_real(hash, &(OptionValue){.real = value->either.number});
}

/* Paths */

bool ospo_option_names_file(const Option *option, const char *text) {
    if (option->type != OPTION_PATH)
        return false;
    return !text || !(match_word(option, &(Value){.kind = VALUE_SCALAR, .text = text}) ||
                      (option->high > 0 && ospo_number_parse(text, &(double){0})));
}

/* A word or a count gets its one spelling. */
static Status read_path(OptionReader *reader, const Value *given, OptionValue *value) {
    if (given->kind != VALUE_SCALAR || ospo_option_names_file(reader->option, given->text))
        return read_text(reader, given, value);
    OptionWord spelt;
    const int word = match_word(reader->option, given);
    if (word) {
        ospo_option_word(reader->option, (size_t)word - 1, &spelt);
    } else {
        TRY(read_integer(reader, given, value));
        snprintf(spelt.text, sizeof spelt.text, "%" PRId64, value->integer);
    }
    value->text = ospo_arena_text(reader->arena, spelt.text);
    return ospo_arena_check(reader->arena, reader->error);
}

static void format_path(OptionWriter writer, const OptionValue *value) {
    if (ospo_option_names_file(writer.option, value->text))
        format_text(writer, value);
    else
        ospo_text_add(writer.out, value->text);
}

/* Lists of names */

static Status read_names(OptionReader *reader, const Value *given, OptionValue *value) {
    const Value list = as_list(given);
    if (!list.count)
        return STATUS_OK;
    const char **texts = NEW(reader->arena, const char *, list.count);
    TRY(ospo_arena_check(reader->arena, reader->error));
    for (size_t k = 0; k < list.count; k++)
        TRY(read_string(reader, &list.items[k], &texts[k]));
    value->names = (Names){texts, list.count};
    return STATUS_OK;
}

static void format_names(OptionWriter writer, const OptionValue *value) {
    ospo_text_add(writer.out, "[");
    for (size_t k = 0; k < value->names.count; k++) {
        ospo_text_add(writer.out, k ? ", " : "");
        ospo_value_quote(writer.out, value->names.names[k]);
    }
    ospo_text_add(writer.out, "]");
}

static int compare_names(const OptionValue *a, const OptionValue *b) {
    int order = ORDER(a->names.count, b->names.count);
    for (size_t k = 0; !order && k < a->names.count; k++)
        order = strcmp(a->names.names[k], b->names.names[k]);
    return order;
}

static uint64_t hash_names(uint64_t hash, const OptionValue *value) {
    for (size_t k = 0; k < value->names.count; k++)
        hash = ospo_hash_text(hash, value->names.names[k]);
    return ospo_hash_word(hash, value->names.count);
}

#define AS_NAMES(list) (&(OptionValue){.names = (list)})

static Status read_groups(OptionReader *reader, const Value *given, OptionValue *value) {
    const Value list = as_list(given);
    if (!list.count)
        return STATUS_OK;
    Names *groups = NEW(reader->arena, Names, list.count);
    TRY(ospo_arena_check(reader->arena, reader->error));
    for (size_t k = 0; k < list.count; k++) {
        OptionValue group = {0};
        TRY(read_names(reader, &list.items[k], &group));
        if (!group.names.count)
            return refuse(reader, &list.items[k]);
        groups[k] = group.names;
    }
    value->groups = (NameGroups){groups, list.count};
    return STATUS_OK;
}

static void format_groups(OptionWriter writer, const OptionValue *value) {
    ospo_text_add(writer.out, "[");
    for (size_t k = 0; k < value->groups.count; k++) {
        ospo_text_add(writer.out, k ? ", " : "");
        format_names(writer, AS_NAMES(value->groups.groups[k]));
    }
    ospo_text_add(writer.out, "]");
}

static int compare_groups(const OptionValue *a, const OptionValue *b) {
    int order = ORDER(a->groups.count, b->groups.count);
    for (size_t k = 0; !order && k < a->groups.count; k++)
        order = compare_names(AS_NAMES(a->groups.groups[k]), AS_NAMES(b->groups.groups[k]));
    return order;
}

static uint64_t hash_groups(uint64_t hash, const OptionValue *value) {
    for (size_t k = 0; k < value->groups.count; k++)
        hash = hash_names(hash, AS_NAMES(value->groups.groups[k]));
    return ospo_hash_word(hash, value->groups.count);
}

/* A count, or a list of names */

static Status read_count(OptionReader *reader, const Value *given, OptionValue *value) {
    OptionValue part = {0};
    if (given->kind == VALUE_SCALAR && !given->quoted &&
        ospo_number_parse(given->text, &(double){0})) {
        TRY(read_integer(reader, given, &part));
        value->count_or_names.count = part.integer;
        return STATUS_OK;
    }
    TRY(read_names(reader, given, &part));
    value->count_or_names.names = part.names;
    return part.names.count || in_range(reader->option, 0) ? STATUS_OK : refuse(reader, given);
}

static void format_count(OptionWriter writer, const OptionValue *value) {
    if (value->count_or_names.names.count)
        format_names(writer, AS_NAMES(value->count_or_names.names));
    else
        ospo_text_format(writer.out, "%" PRId64, value->count_or_names.count);
}

static int compare_count(const OptionValue *left, const OptionValue *right) {
    const CountOrNames *a = &left->count_or_names, *b = &right->count_or_names;
    return a->count != b->count ? ORDER(a->count, b->count)
                                : compare_names(AS_NAMES(a->names), AS_NAMES(b->names));
}

static uint64_t hash_count(uint64_t hash, const OptionValue *value) {
    hash = ospo_hash_word(hash, (uint64_t)value->count_or_names.count);
    return hash_names(hash, AS_NAMES(value->count_or_names.names));
}

/* Anything */

static Status read_any(OptionReader *reader, const Value *given, OptionValue *value) {
    TRY(check_utf8(reader, given));
    return ospo_anything_read(given, reader->arena, &value->any, reader->error);
}

static void format_any(OptionWriter writer, const OptionValue *value) {
    ospo_anything_format(writer.out, &value->any);
}

static int compare_any(const OptionValue *left, const OptionValue *right) {
    const Anything *a = &left->any, *b = &right->any;
    if (a->kind != b->kind || a->kind == ANY_UNSET)
        return ORDER(a->kind, b->kind);
    if (a->kind == ANY_INTEGER)
        return ORDER(a->integer, b->integer);
    return a->kind == ANY_REAL ? ORDER(a->real, b->real) : strcmp(a->text, b->text);
}

static uint64_t hash_any(uint64_t hash, const OptionValue *value) {
    const Anything *any = &value->any;
    hash = ospo_hash_word(hash, any->kind);
    if (any->kind >= ANY_TEXT)
        return ospo_hash_text(hash, any->text);
    return ospo_hash_word(hash, any->kind == ANY_UNSET ? 0 : (uint64_t)any->integer);
}

const OptionTypeOps ospo_option_types[] = {
    [OPTION_BOOL] = {sizeof(bool), read_bool, format_bool, compare_bool, hash_bool,
                     .noun = "true or false"},
    [OPTION_INTEGER] = {sizeof(int64_t), read_integer, format_integer, compare_integer,
                        hash_integer, "an integer", .has_range = true},
    [OPTION_REAL] = {sizeof(double), read_real, format_real, compare_real, hash_real, "a number",
                     .has_range = true},
    [OPTION_CHOICE] = {sizeof(int), read_choice, format_choice, compare_choice, hash_choice,
                       .noun = ""},
    [OPTION_CHOICES] = {sizeof(int), read_choices, format_choices, compare_choice, hash_choice,
                        "a list of any of ", .takes_list = true},
    [OPTION_INTEGER_OR_WORD] = {sizeof(NumberOrWord), read_either, format_either, compare_either,
                                hash_either, "an integer", .has_range = true},
    [OPTION_REAL_OR_WORD] = {sizeof(NumberOrWord), read_either, format_either, compare_either,
                             hash_either, "a number", .has_range = true},
    [OPTION_TEXT] = {sizeof(char *), read_text, format_text, compare_text, hash_text,
                     .noun = "text"},
    [OPTION_PATH] = {sizeof(char *), read_path, format_path, compare_text, hash_text,
                     .noun = "a path"},
    [OPTION_VECTOR] = {sizeof(Numbers), read_vector, format_numbers, compare_numbers, hash_numbers,
                       "a number or a list of numbers", .has_range = true, .takes_list = true},
    [OPTION_MATRIX] = {sizeof(Numbers), read_matrix, format_numbers, compare_numbers, hash_numbers,
                       "a list of rows of numbers", .has_range = true, .takes_list = true},
    [OPTION_NAMES] = {sizeof(Names), read_names, format_names, compare_names, hash_names,
                      "a list of names", .takes_list = true},
    [OPTION_NAME_GROUPS] = {sizeof(NameGroups), read_groups, format_groups, compare_groups,
                            hash_groups, "a list of lists of names", .takes_list = true},
    [OPTION_COUNT_OR_NAMES] = {sizeof(CountOrNames), read_count, format_count, compare_count,
                               hash_count, "a list of names, or an integer", .has_range = true,
                               .takes_list = true},
    [OPTION_PLUGIN] = {sizeof(char *), read_plugin, format_text, compare_text, hash_text,
                       .noun = PLUGIN_FORMS},
    [OPTION_ANY] = {sizeof(Anything), read_any, format_any, compare_any, hash_any,
                    .noun = "any value"},
};
