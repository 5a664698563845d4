/* What training remembers of a slow oracle's answers, as it asks about the same rounds many times:
 *
 * - each round's true decision w*(c), which holds until the price or the round changes c;
 * - where each round's last solves ended, as a hint for its next ones;
 * - with training.solve_ratio below 1, a cache that answers the other solves.
 *
 * Only the last makes an answer inexact. All three settle ties, and so are state. */
#ifndef OSPO_LEARN_LOSSES_ORACLE_CACHE_H
#define OSPO_LEARN_LOSSES_ORACLE_CACHE_H

#include "learn/history.h"

typedef struct OracleCache OracleCache;

/* rows: [lanes], the rows of the history that each batch will be from. *cache is NULL where
 * nothing is worth remembering. */
Status ospo_oracle_cache_create(const History *history, const uint32_t *rows, OracleCache **cache,
                                Error *error);

/* As ospo_region_solve_lanes. `actual` says that the costs are the rounds' true ones. */
Status ospo_oracle_cache_solve(OracleCache *cache, const float *cost, size_t count, bool actual,
                               float *decision, Error *error);

/* A guess at the nanoseconds of one round's solves: so many at its true cost, and at others. */
double ospo_oracle_cache_estimate(const Task *task, double actual, double others);

#endif
