/* One value of an option, through its type's row; and what the option takes, in words. */
#include <endian.h>
#include <math.h>
#include <string.h>

#include "base/hash.h"
#include "base/number.h"
#include "base/option_types.h"
#include "base/spelling.h"

static void add_range(Text *out, const Option *option) {
    bool above = option->flags & OPTION_ABOVE_LOW, below = option->flags & OPTION_BELOW_HIGH;
    bool low = isfinite(option->low), high = isfinite(option->high);
    NumberText from = ospo_number_format(option->low), to = ospo_number_format(option->high);
    if (low && high && !above && !below) {
        ospo_text_format(out, " from %s to %s", from.text, to.text);
        return;
    }
    if (low)
        ospo_text_format(out, " %s %s", above ? "above" : "at least", from.text);
    if (high)
        ospo_text_format(out, "%s %s %s", low ? " and" : "", below ? "below" : "at most", to.text);
}

static void add_words(Text *out, const Option *option) {
    OptionWord word, next;
    for (size_t at = 0; ospo_option_word(option, at, &word); at++) {
        if (at)
            ospo_text_add(out, ospo_option_word(option, at + 1, &next) ? ", " : " or ");
        ospo_text_add(out, word.text);
    }
}

void ospo_option_describe(Text *out, const Option *option) {
    const OptionTypeOps *type = &ospo_option_types[option->type];
    ospo_text_add(out, type->noun);
    if (type->has_range)
        add_range(out, option);
    if (option->type == OPTION_PATH && option->high > 0) {
        ospo_text_add(out, ", or an integer");
        add_range(out, option);
    }
    if (option->words && (type->has_range || option->type == OPTION_PATH))
        ospo_text_add(out, type->has_range ? ", or " : ", ");
    add_words(out, option);
    if (option->plugin_offset > 0)
        ospo_text_add(out, ", or FILE.py:NAME");
}

void ospo_option_describe_conditions(Text *out, const char *conditions) {
    for (const char *at = conditions; at; at = strchr(at, ' ')) {
        ospo_text_add(out, *at == ' ' ? " and " : "");
        at += *at == ' ';
        const size_t size = strcspn(at, "=");
        ospo_text_format(out, "%.*s is ", (int)size, at);
        add_words(out, &(Option){.words = at + size + 1});
    }
}

static void add_given(Text *out, const Value *given) {
    if (given->kind == VALUE_MAP)
        ospo_text_add(out, "a section with keys of its own");
    else if (given->kind == VALUE_LIST)
        ospo_text_add(out, given->count ? "a list" : "an empty list");
    else if (!*given->text)
        ospo_text_add(out, "empty");
    else
        ospo_text_format(out, "'%.*s'", (int)strnlen(given->text, 80), given->text);
}

static void add_hint(Text *out, const Option *option, const char *typed) {
    if (strchr(typed, ',') && !typed[strspn(typed, "0123456789,.+-eE ")]) {
        ospo_text_add(out, "; write decimals with a point, thousands with no comma, and a list in "
                           "[brackets]");
        return;
    }
    if (ospo_option_takes_plugin(option) && strstr(typed, ".py")) {
        ospo_text_add(out, "; name the class or the function after a colon, as in mine.py:Greedy");
        return;
    }
    OptionWord word, nearest = {{0}};
    size_t least = strlen(typed) / 2 + 1;
    for (size_t at = 0; ospo_option_word(option, at, &word); at++) {
        size_t distance = ospo_name_distance(typed, word.text);
        if (distance < least) {
            least = distance;
            nearest = word;
        }
    }
    if (*nearest.text)
        ospo_text_format(out, "; did you mean '%s'?", nearest.text);
}

static Status refuse(const Option *option, const Value *given, Error *error) {
    SCOPED Arena scratch = {0};
    Text text = {.arena = &scratch};
    ospo_option_describe(&text, option);
    ospo_text_add(&text, ", not ");
    add_given(&text, given);
    if (given->kind == VALUE_SCALAR)
        add_hint(&text, option, given->text);
    const char *key = option->key;
    return REFUSE(error, key, "%s must be %s", key, ospo_text_string(&text));
}

Status ospo_option_read(const Option *option, const Value *given, Arena *arena, OptionValue *value,
                        Error *error) {
    OptionReader reader = {option, arena, .error = error};
    memset(value, 0, sizeof *value);
    const Status status = ospo_option_types[option->type].read(&reader, given, value);
    return reader.misfit ? refuse(option, reader.misfit, error) : status;
}

void ospo_option_format(Text *out, const Option *option, const OptionValue *value) {
    ospo_option_types[option->type].format((OptionWriter){out, option}, value);
}

int ospo_option_compare(const Option *option, const OptionValue *a, const OptionValue *b) {
    return ospo_option_types[option->type].compare(a, b);
}

/* Eight letters to a word, since a sweep hashes every key of every cell. */
static uint64_t hash_key(const char *key) {
    uint64_t hash = 0;
    for (size_t left = strlen(key);; left -= sizeof hash, key += sizeof hash) {
        uint64_t word = 0;
        if (left < sizeof word) {
            while (left > 0)
                word = word << 8 | (uint8_t)key[--left];
            return ospo_hash_word(hash, word);
        }
        memcpy(&word, key, sizeof word);
        hash = ospo_hash_word(hash, le64toh(word));
    }
}

uint64_t ospo_option_hash(const Option *option, const OptionValue *value) {
    return ospo_option_types[option->type].hash(hash_key(option->key), value);
}

bool ospo_option_takes_list(const Option *option) {
    return ospo_option_types[option->type].takes_list;
}

bool ospo_option_is_unset(const Option *option, const OptionValue *value) {
    static const OptionValue zero;
    return !option->initial && ospo_option_compare(option, value, &zero) == 0;
}
