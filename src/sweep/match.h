/* Growth: finding the trials of an earlier plan in a later one.
 *
 * Two trials match where they have the same effective settings, and the later one reports all that
 * the earlier did. Files are compared by their contents, so they may move. */
#ifndef OSPO_SWEEP_MATCH_H
#define OSPO_SWEEP_MATCH_H

#include "sweep/plan.h"

#define PLAN_NO_TRIAL SIZE_MAX

typedef struct PlanMatch PlanMatch;

/* Both plans know their used keys, and must outlive the match. */
Status plan_match_create(const Plan *before, const Plan *after, Arena *arena, PlanMatch **match,
                         Error *error);

/* Whether the plans have the same trials, under the same numbers, columns and labels. */
bool plan_match_is_identity(const PlanMatch *match);

/* The later number of an earlier trial, or PLAN_NO_TRIAL. Of several, the one labelled alike. */
size_t plan_match_find(const PlanMatch *match, size_t trial);

/* Whether a later trial stands in its place: one of the same case, method, problem and seed, though
 * the method or a file may now be defined otherwise. */
bool plan_match_has_successor(const PlanMatch *match, size_t trial);

/* Release 1.1.0 recorded no hash of the modules that a plug-in imports. This takes them, for a plan
 * from such a file, to be those of today's plan. */
Status plan_assume_imports(Plan *stored, const Plan *today, Error *error);

#endif
