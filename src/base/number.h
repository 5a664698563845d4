/* Numbers as people type them, read and written alike under every locale. */
#ifndef OSPO_BASE_NUMBER_H
#define OSPO_BASE_NUMBER_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    char text[32];
} NumberText;

/* The whole text must be one decimal number ("-2", ".5", "1e-3", "10_000") or an infinity ("inf",
 * "-.inf"). Refuses NaN, and what overflows a double. */
bool ospo_number_parse(const char *text, double *number);

/* The fewest of 15, 16 or 17 digits that read back to the same double, as %g writes them. */
NumberText ospo_number_shortest(double number);

/* That, spelt for YAML 1.1: "20", "1.0e-05", ".inf". */
NumberText ospo_number_format(double number);

/* As isdigit, without its table. */
static inline bool ospo_is_digit(char letter) {
    return letter >= '0' && letter <= '9';
}

static inline size_t ospo_larger(size_t a, size_t b) {
    return a > b ? a : b;
}

static inline size_t ospo_smaller(size_t a, size_t b) {
    return a < b ? a : b;
}

#endif
