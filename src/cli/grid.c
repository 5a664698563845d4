#include "cli/grid.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { COLUMNS_MOST = 32, ENTRY_BYTES = 512, GAP = 2 };

void grid_add(Grid *grid, const char *format, ...) {
    char entry[ENTRY_BYTES];
    va_list values;
    va_start(values, format);
    vsnprintf(entry, sizeof entry, format, values);
    va_end(values);
    for (char *at = entry; *at; at++)
        if ((unsigned char)*at < ' ')
            *at = ' ';
    ospo_text_format(&grid->entries, "%s\t", entry);
}

void grid_end_row(Grid *grid) {
    ospo_text_add(&grid->entries, "\n");
}

static int characters(const char *text, size_t size) {
    int count = 0;
    for (size_t at = 0; at < size; at++)
        count += (text[at] & 0xC0) != 0x80;
    return count;
}

/* Widens the columns to fit; with `print`, they do already. */
static void walk(const Grid *grid, int *widths, bool print) {
    size_t column = 0;
    int owed = 0; /* spaces, which the end of a row does without */
    for (const char *at = ospo_text_string(&grid->entries); *at; at++) {
        if (*at == '\n') {
            fputs(print ? "\n" : "", stdout);
            column = owed = 0;
            continue;
        }
        const size_t size = strcspn(at, "\t");
        const int own = characters(at, size);
        int *width = &widths[column < COLUMNS_MOST - 1 ? column++ : column];
        *width = own > *width ? own : *width;
        if (print && size > 0)
            printf("%*s%.*s", owed, "", (int)size, at);
        owed = (size > 0 ? 0 : owed) + *width - own + GAP;
        at += size;
    }
}

void grid_print(const Grid *grid) {
    int widths[COLUMNS_MOST] = {0};
    walk(grid, widths, false);
    walk(grid, widths, true);
}
