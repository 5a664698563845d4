/* Numbers as people type them, read and written alike under every locale. */
#ifndef OSPO_BASE_NUMBER_H
#define OSPO_BASE_NUMBER_H

#include <stdbool.h>

typedef struct {
    char text[32];
} NumberText;

/* The whole text must be one decimal number ("-2", ".5", "1e-3", "10_000") or an infinity ("inf",
 * "-.inf"). Refuses NaN, and what overflows a double. */
bool ospo_number_parse(const char *text, double *number);

/* Short text that reads back to the same double, here and in YAML 1.1: "20", "1.0e-05", ".inf". */
NumberText ospo_number_format(double number);

#endif
