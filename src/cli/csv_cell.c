#include "cli/csv_cell.h"

#include <stdio.h>
#include <string.h>

#include "base/number.h"

void print_csv_text(const char *text) {
    double number = 0;
    bool is_formula = *text && strchr("=+-@\t\r", *text) && !ospo_number_parse(text, &number);
    bool needs_quotes = strpbrk(text, ",;\"\n\r\t") != NULL;
    fputs(needs_quotes ? "\"" : "", stdout);
    fputs(is_formula ? "'" : "", stdout);
    for (; *text; text++) {
        if (*text == '"')
            putchar('"');
        putchar(*text);
    }
    fputs(needs_quotes ? "\"" : "", stdout);
}
