/* Text in columns, each as wide as its longest entry. */
#ifndef OSPO_CLI_GRID_H
#define OSPO_CLI_GRID_H

#include "base/text.h"

/* `Grid grid = {.entries.arena = arena}` is empty. */
typedef struct {
    Text entries; /* each ends in a tab, and each row in a line end */
} Grid;

void grid_add(Grid *grid, const char *format, ...) __attribute__((format(printf, 2, 3)));
void grid_end_row(Grid *grid);
void grid_print(const Grid *grid);

#endif
