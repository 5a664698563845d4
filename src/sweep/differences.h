/* Why a later plan lacks trials of an earlier one, in words. */
#ifndef OSPO_SWEEP_DIFFERENCES_H
#define OSPO_SWEEP_DIFFERENCES_H

#include "sweep/plan.h"

typedef struct Differences Differences;

/* Both plans know their used keys, and must outlive the result. */
Status differences_create(const Plan *before, const Plan *after, Arena *arena,
                          Differences **differences, Error *error);

/* Compares an earlier trial with the later one that is most like it. Past a few cells it looks at
 * the seed alone. */
void differences_note(Differences *differences, size_t trial);

/* The key and the path of a file whose contents were all that differed for some trial. */
bool differences_in_file(const Differences *differences, const char **key, const char **path);

/* What selects the trials noted so far, where all have plug-ins, as "method=mine,yours"; else
 * "KEY=VALUE". It needs no quotes in a shell. */
const char *differences_selection(const Differences *differences);

/* Adds every key noted so far, as "seed (was 31, now 1..30); training.rate (was 0.01, now 0.003)".
 */
void differences_describe(const Differences *differences, Text *out);

#endif
