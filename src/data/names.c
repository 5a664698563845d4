#include "data/names.h"

#include <ctype.h>
#include <fnmatch.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/notes.h"
#include "base/number.h"
#include "base/unicode.h"

/* For code points of two bytes in UTF-8. Not towlower, whose answer depends on the locale. */
static unsigned lower_case(unsigned letter) {
    if ((letter >= 0xC0 && letter <= 0xDE && letter != 0xD7) ||
        (letter >= 0x391 && letter <= 0x3AB) || (letter >= 0x410 && letter <= 0x42F))
        return letter + 0x20;
    if (letter >= 0x400 && letter <= 0x40F)
        return letter + 0x50;
    if ((letter >= 0x100 && letter <= 0x137) || (letter >= 0x14A && letter <= 0x177))
        return letter | 1;
    if ((letter >= 0x139 && letter <= 0x148) || (letter >= 0x179 && letter <= 0x17E))
        return letter + (letter & 1);
    return letter;
}

void name_fold(const char *name, char *folded) {
    char *out = memcpy(folded, name, strlen(name) + 1);
    ospo_unicode_tidy(folded);
    for (const uint8_t *in = (const uint8_t *)folded; *in;) {
        bool pair = (in[0] & 0xE0) == 0xC0 && (in[1] & 0xC0) == 0x80;
        unsigned letter = pair ? (in[0] & 0x1FU) << 6 | (in[1] & 0x3FU) : in[0];
        in += pair ? 2 : 1;
        if (!pair && (letter == '_' || letter == ' ')) {
            if (out == folded || out[-1] != '_')
                *out++ = '_';
        } else if (pair) {
            letter = lower_case(letter);
            *out++ = (char)(0xC0 | letter >> 6);
            *out++ = (char)(0x80 | (letter & 0x3F));
        } else {
            *out++ = (char)tolower((int)letter);
        }
    }
    *out = '\0';
}

void name_key(const char *name, char *key) {
    name_fold(name, key);
    char *out = key;
    for (const char *in = key; *in; in++)
        if ((*in != '_' && *in != '-') || out == key ||
            (ospo_is_digit(out[-1]) && ospo_is_digit(in[1])))
            *out++ = *in;
    *out = '\0';
}

/* Cuts 2024-01-31 00:00:00 to its date. */
static void cut_midnight(char *text) {
    enum { DATE = sizeof "2024-01-31" - 1 };
    if (strnlen(text, DATE + 1) > DATE && text[DATE + 1 + strspn(text + DATE + 1, "0:.")] == '\0' &&
        fnmatch("[0-9][0-9][0-9][0-9]-[01][0-9]-[0-3][0-9][ T]00:00*", text, 0) == 0)
        text[DATE] = '\0';
}

void label_key(const char *label, char *key) {
    memcpy(key, label, strlen(label) + 1);
    ospo_unicode_tidy(key);
    if (strcasecmp(key, "true") == 0 || strcasecmp(key, "false") == 0)
        memcpy(key, tolower((uint8_t)*key) == 't' ? "1" : "0", sizeof "0");
    cut_midnight(key);
    char *mark = key + (*key == '-');
    if (!ospo_is_digit(*mark))
        return;
    while (ospo_is_digit(*mark))
        mark++;
    if (*mark != '.' && *mark != ',')
        return;
    /* Three zeros may be thousands. */
    const size_t zeros = strspn(mark + 1, "0");
    if (zeros > 0 && zeros != 3 && mark[1 + zeros] == '\0')
        *mark = '\0';
}

/* Compares the runs of digits that both texts begin with, and moves past them. */
static int compare_numbers(const char **left, const char **right) {
    const char *a = *left + strspn(*left, "0");
    const char *b = *right + strspn(*right, "0");
    size_t a_digits = strspn(a, "0123456789");
    size_t b_digits = strspn(b, "0123456789");
    *left = a + a_digits;
    *right = b + b_digits;
    if (a_digits != b_digits)
        return a_digits < b_digits ? -1 : 1;
    return strncmp(a, b, a_digits);
}

static int sort_rank(char letter) {
    return letter == ' ' ? '_' : tolower((uint8_t)letter);
}

int name_compare(const char *left, const char *right) {
    const char *a = left;
    const char *b = right;
    int order = 0;
    while (order == 0 && (*a || *b))
        order = ospo_is_digit(*a) && ospo_is_digit(*b) ? compare_numbers(&a, &b)
                                                       : sort_rank(*a++) - sort_rank(*b++);
    return order ? order : strcmp(left, right);
}

static int compare_positions(const void *left, const void *right, void *names) {
    const char *const *name = (const char *const *)names;
    return name_compare(name[*(const size_t *)left], name[*(const size_t *)right]);
}

void names_sort(const char *const *names, size_t *positions, size_t count) {
    qsort_r(positions, count, sizeof *positions, compare_positions, (void *)names);
}

Excerpt excerpt(const char *text) {
    Excerpt shown = {{0}};
    size_t length = strnlen(text, sizeof shown.text);
    if (length == sizeof shown.text) {
        length -= sizeof "...";
        while (length > 0 && ((uint8_t)text[length] & 0xC0) == 0x80)
            length--;
        memcpy(shown.text + length, "...", sizeof "...");
    }
    for (size_t at = 0; at < length; at++)
        shown.text[at] = (char)(iscntrl((uint8_t)text[at]) ? ' ' : text[at]);
    return shown;
}

NameList name_list(const char *const *names, size_t count) {
    NameList list;
    SCOPED Arena scratch = {0};
    Listing listing = {.text.arena = &scratch, .most_bytes = sizeof list - 2 * sizeof(Excerpt)};
    for (size_t at = 0; at < count; at++) {
        const bool is_full = listing.text.size >= listing.most_bytes;
        if ((*names[at] || is_full) && ospo_listing_next(&listing))
            ospo_text_add(&listing.text, excerpt(names[at]).text);
    }
    snprintf(list.text, sizeof list.text, "%s", ospo_listing_end(&listing));
    return list;
}
