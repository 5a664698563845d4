/* Spans of time, as people type and read them. */
#ifndef OSPO_CLI_DURATION_H
#define OSPO_CLI_DURATION_H

#include <stdbool.h>

typedef struct {
    char text[32];
} DurationText;

/* Seconds ("90"), with units ("90s", "1h30m", "2d"), or Slurm's MM:SS, HH:MM:SS and
 * D-HH[:MM[:SS]]. Refuses zero, and more than ten years. */
bool duration_parse(const char *text, double *seconds);

/* "4.2s", "37s", "5m07s", "3h05m", "2d04h". */
DurationText duration_format(double seconds);

#endif
