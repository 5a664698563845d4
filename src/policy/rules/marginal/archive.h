/* The latest rounds of a policy that has no learner to keep them. Equal rounds are of one kind, and
 * are stored once. It holds fewer rounds than asked where they have over a million cells. */
#ifndef OSPO_POLICY_RULES_MARGINAL_ARCHIVE_H
#define OSPO_POLICY_RULES_MARGINAL_ARCHIVE_H

#include "policy/rules/marginal/cells.h"

typedef struct Archive Archive;

/* For the latest `memory` of at most `rounds` rounds. */
Status ospo_archive_create(Arena *arena, const Problem *problem, size_t memory, size_t rounds,
                           Archive **archive, Error *error);

void ospo_archive_add(Archive *archive, Cells round);

/* Follows the loading of a saved state. One that is not sound is emptied. */
void ospo_archive_restore(Archive *archive);

size_t ospo_archive_held(const Archive *archive);

/* Every kind is below this. */
size_t ospo_archive_most_kinds(const Archive *archive);

/* The latest round has age 0. */
size_t ospo_archive_kind(const Archive *archive, size_t age);

Cells ospo_archive_cells(const Archive *archive, size_t kind);

#endif
