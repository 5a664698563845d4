/* Text as a CSV cell. */
#ifndef OSPO_CLI_CSV_CELL_H
#define OSPO_CLI_CSV_CELL_H

/* To stdout: in quotes where needed, and after an apostrophe where a spreadsheet would take it for
 * a formula. */
void print_csv_text(const char *text);

#endif
