#include "base/unicode.h"

#include <stdint.h>
#include <stdlib.h>

#include "base/text.h"

typedef struct {
    uint16_t letter, mark, joined;
} Composition;

static const Composition compositions[] = {
#include "base/compositions.inc"
};

static int compare_pairs(const void *left, const void *right) {
    const Composition *a = left, *b = right;
    return a->letter != b->letter ? a->letter - b->letter : a->mark - b->mark;
}

/* 0 where the two do not join. Hangul's syllables follow a formula, and are not in the table. */
static unsigned compose(unsigned letter, unsigned mark) {
    enum { LEAD = 0x1100, VOWEL = 0x1161, TAIL = 0x11A7, SYLLABLE = 0xAC00 };
    enum { LEADS = 19, VOWELS = 21, TAILS = 28 };
    if (letter - LEAD < LEADS && mark - VOWEL < VOWELS)
        return SYLLABLE + ((letter - LEAD) * VOWELS + mark - VOWEL) * TAILS;
    if (letter - SYLLABLE < LEADS * VOWELS * TAILS && (letter - SYLLABLE) % TAILS == 0 &&
        mark > TAIL && mark < TAIL + TAILS)
        return letter + mark - TAIL;
    if (letter > UINT16_MAX || mark > UINT16_MAX)
        return 0;
    const Composition *found =
        bsearch(&(Composition){(uint16_t)letter, (uint16_t)mark, 0}, compositions,
                sizeof compositions / sizeof *compositions, sizeof *compositions, compare_pairs);
    return found ? found->joined : 0;
}

static bool is_space(unsigned code) {
    return code == ' ' || (code >= '\t' && code <= '\r') || code == 0xA0 ||
           (code >= 0x2000 && code <= 0x200A) || code == 0x202F || code == 0x205F || code == 0x3000;
}

/* The soft hyphen, the zero-width space, marks of direction, and the byte-order mark. */
static bool is_invisible(unsigned code) {
    return code == 0xAD || code == 0x200B || code == 0x200E || code == 0x200F ||
           (code >= 0x202A && code <= 0x202E) || code == 0x2060 || code == 0xFEFF;
}

void ospo_unicode_tidy(char *text) {
    char *out = text, *latest = text; /* where `letter` was written */
    unsigned letter = ' ';
    for (const char *in = text; *in;) {
        unsigned code = (uint8_t)*in;
        const size_t size = code < 0x80 ? 1 : ospo_utf8_decode(in, &code);
        if (size == 0) {
            *out++ = *in++;
            letter = '?';
            continue;
        }
        in += size;
        if (is_space(code))
            code = ' ';
        if ((code == ' ' && letter == ' ') || is_invisible(code))
            continue;
        if (code >= 0x300 && compose(code, 0))
            code = compose(code, 0);
        const unsigned joined = code >= 0x300 ? compose(letter, code) : 0;
        latest = joined ? latest : out;
        letter = joined ? joined : code;
        out = ospo_utf8_encode(letter, latest);
    }
    out[out > text && letter == ' ' ? -1 : 0] = '\0';
}
