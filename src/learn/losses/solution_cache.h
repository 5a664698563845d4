/* The decisions that an oracle has given, as a quick stand-in for it (Mulamba et al.). When the
 * cache is full, a new decision replaces the one that was last used longest ago. */
#ifndef OSPO_LEARN_LOSSES_SOLUTION_CACHE_H
#define OSPO_LEARN_LOSSES_SOLUTION_CACHE_H

#include "problem/regions/region.h"

typedef struct SolutionCache SolutionCache;

/* Costs and decisions below are [items][lanes]. */
Status ospo_solutions_create(const Region *region, size_t lanes, SolutionCache **cache,
                             Error *error);

/* Keeps one lane's decision, with the reward of the region's other columns. */
void ospo_solutions_add(SolutionCache *cache, const float *decision, size_t lane, double extra);

/* Gives each lane that is `wanted` the best kept decision with no item of cost -infinity, and
 * clears its flag. The flag stays where there is none, or where another cost is not finite. */
void ospo_solutions_answer(SolutionCache *cache, const float *cost, bool *wanted, float *decision);

#endif
