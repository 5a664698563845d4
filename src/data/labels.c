#include "data/labels.h"

#include <string.h>

#include "base/number.h"
#include "base/text.h"
#include "data/names.h"

/* A longer text is its own key. */
typedef struct {
    char text[512];
} Key;

static Word key_of(const Labels *labels, const char *text, Key *room) {
    if (labels->by_key && strnlen(text, sizeof room->text) < sizeof room->text) {
        label_key(text, room->text);
        text = room->text;
    }
    return (Word){text, strlen(text)};
}

size_t labels_find(const Labels *labels, const char *text) {
    Key room;
    const int number = ospo_name_lookup(&labels->keys, key_of(labels, text, &room));
    return number == NO_NAME ? NO_LABEL : (size_t)number;
}

static Status add_new(Labels *labels, const char *text, Word key, Error *error) {
    NameTable *keys = &labels->keys;
    keys->arena = labels->arena;
    TRY(ospo_name_add(keys, key, error));
    const char **names = keys->names, *name = names[labels->count];
    if (labels->by_key)
        names = (const char **)ospo_arena_grow(labels->arena, (void *)labels->names, labels->count,
                                               sizeof *names);
    if (strcmp(name, text) != 0)
        name = ospo_name_copy(keys, (Word){text, strlen(text)});
    TRY(ospo_arena_check(labels->arena, error));
    labels->names = names;
    names[labels->count++] = name;
    return STATUS_OK;
}

Status labels_add(Labels *labels, const char *text, size_t *number, Error *error) {
    Key room;
    const Word key = key_of(labels, text, &room);
    const int at = ospo_name_lookup(&labels->keys, key);
    *number = at == NO_NAME ? labels->count : (size_t)at;
    if (at == NO_NAME)
        return add_new(labels, text, key, error);
    const bool has_own_spelling = labels->by_key && labels->names[at] != labels->keys.names[at];
    if (has_own_spelling && strcmp(labels->names[at], text) != 0)
        labels->names[at] = labels->keys.names[at];
    return STATUS_OK;
}

/* What labels that look alike share. A number of more digits than a double has stays text. */
static const char *likeness(const char *label, Key *room) {
    enum { EXACT_DIGITS = 15, FULL_WIDTH = 0xFEE0 };
    Key plain;
    char *out = plain.text;
    if (strnlen(label, sizeof plain.text) == sizeof plain.text)
        return label;
    for (const char *in = label; *in;) {
        unsigned code = 0;
        const size_t size = ospo_utf8_decode(in, &code);
        if (size > 0 && code > FULL_WIDTH + ' ' && code <= FULL_WIDTH + '~') {
            *out++ = (char)(code - FULL_WIDTH);
            in += size;
        } else if (*in++ != ' ') {
            *out++ = in[-1];
        }
    }
    out -= out > plain.text && out[-1] == '.';
    *out = '\0';
    double number = 0;
    const bool is_whole = *plain.text != '0' && !plain.text[strspn(plain.text, "0123456789")];
    if (!is_whole && out - plain.text <= EXACT_DIGITS && !strchr(plain.text, '_') &&
        ospo_number_parse(plain.text, &number))
        memcpy(room->text, ospo_number_format(number).text, sizeof(NumberText));
    else
        name_fold(plain.text, room->text);
    return room->text;
}

Status labels_find_alike(const Labels *labels, const char **pair, Error *error) {
    SCOPED Arena scratch = {0};
    Labels seen = {.arena = &scratch};
    pair[0] = pair[1] = NULL;
    for (size_t at = 0; !pair[0] && at < labels->count; at++) {
        Key room;
        size_t first = 0;
        TRY(labels_add(&seen, likeness(labels->keys.names[at], &room), &first, error));
        if (first != at) {
            pair[0] = labels->names[first];
            pair[1] = labels->names[at];
        }
    }
    return STATUS_OK;
}
