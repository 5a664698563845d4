/* Growth: finding the trials of an earlier plan in a later one.
 *
 * Two trials match where they agree on every key that applies, `name` apart. A path that neither
 * plan sweeps is not compared, so that files may move: the caller compares their contents. */
#ifndef OSPO_SWEEP_MATCH_H
#define OSPO_SWEEP_MATCH_H

#include "sweep/plan.h"

#define PLAN_NO_TRIAL SIZE_MAX

typedef struct PlanMatch PlanMatch;

/* Both plans must outlive the match. `after` has been through plan_check. */
Status plan_match_create(const Plan *before, const Plan *after, Arena *arena, PlanMatch **match,
                         Error *error);

/* Whether the plans have the same trials, under the same numbers, and the same columns. */
bool plan_match_is_identity(const PlanMatch *match);

/* The later number of an earlier trial, in O(axes); or PLAN_NO_TRIAL, noting the keys at fault. */
size_t plan_match_find(PlanMatch *match, size_t trial);

/* Adds every key noted so far, as "seed (was 31, now 1..30); training.rate (was 0.01, now 0.003)".
 */
void plan_match_differences(const PlanMatch *match, Text *out);

#endif
