/* The offline bound for many resources, where cutting planes are slow. */
#ifndef OSPO_PROBLEM_OFFLINE_ASCENT_H
#define OSPO_PROBLEM_OFFLINE_ASCENT_H

#include "problem/offline/bound.h"

/* Whether the utility is smooth, and the set has faces. */
bool ospo_ascent_applies(const Problem *problem);

/* As ospo_offline_bound, for a problem to which it applies. Fails where the gap does not
 * close within a limit on the work, as when no plan reaches the set. */
Status ospo_ascent_bound(const Context *context, const Problem *problem, const Rounds *rounds,
                         OfflineBound *bound, Error *error);

/* About all the memory that it takes for so many rounds. */
size_t ospo_ascent_bytes(const Problem *problem, size_t count);

#endif
