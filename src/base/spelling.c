#include "base/spelling.h"

#include <string.h>

#include "base/number.h"

enum { LONGEST = 96 }; /* above any name; what is typed past it is ignored */

typedef struct {
    char text[LONGEST + sizeof "_plus"];
    size_t size;
} Folded;

static Folded fold(const char *text) {
    Folded out = {{0}, 0};
    for (; *text && out.size < LONGEST; text++) {
        if (*text == '+') {
            out.size -= out.size && out.text[out.size - 1] == '_';
            memcpy(out.text + out.size, "_plus", sizeof "_plus");
            out.size += strlen("_plus");
        } else if (*text == '-' || *text == ' ') {
            out.text[out.size++] = '_';
        } else {
            out.text[out.size++] = (char)(*text >= 'A' && *text <= 'Z' ? *text - 'A' + 'a' : *text);
        }
    }
    return out;
}

bool ospo_same_word(const char *typed, const char *word) {
    Folded left = fold(typed), right = fold(word);
    return strcmp(left.text, right.text) == 0;
}

/* Insertions, deletions, replacements and swaps of neighbours, on the table's last three rows. */
static size_t edits(const char *a, const char *b) {
    size_t rows[3][sizeof(Folded)] = {{0}};
    size_t height = strlen(a), width = strlen(b);
    for (size_t j = 0; j <= width; j++)
        rows[0][j] = j;
    for (size_t i = 1; i <= height; i++) {
        size_t *row = rows[i % 3];
        const size_t *above = rows[(i + 2) % 3], *two_above = rows[(i + 1) % 3];
        row[0] = i;
        for (size_t j = 1; j <= width; j++) {
            row[j] = ospo_smaller(ospo_smaller(above[j], row[j - 1]) + 1,
                                  above[j - 1] + (a[i - 1] != b[j - 1]));
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                row[j] = ospo_smaller(row[j], two_above[j - 2] + 1);
        }
    }
    return rows[height % 3][width];
}

static const char *last_part(const char *name) {
    const char *dot = strrchr(name, '.');
    return dot ? dot + 1 : name;
}

size_t ospo_name_distance(const char *typed, const char *name) {
    Folded left = fold(typed), right = fold(name);
    const char *a = last_part(left.text), *b = last_part(right.text);
    size_t distance = ospo_smaller(edits(left.text, right.text), 2 * edits(a, b) + 1);
    /* learning_rate for rate, or col for columns */
    if (ospo_smaller(strlen(a), strlen(b)) >= 3 && (strstr(a, b) || strstr(b, a))) {
        size_t section = (size_t)(a - left.text);
        bool same_section = b == right.text + section && !strncmp(left.text, right.text, section);
        distance = ospo_smaller(distance, same_section ? 2 : 4);
    }
    return distance;
}
