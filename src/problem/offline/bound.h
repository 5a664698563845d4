/* The offline optimum: the best objective of any fractional plan that sees all the rounds. */
#ifndef OSPO_PROBLEM_OFFLINE_BOUND_H
#define OSPO_PROBLEM_OFFLINE_BOUND_H

#include "problem/offline/rounds.h"

typedef struct {
    double value;
    /* The value less that of the best feasible plan found, as a share of the value's size.
     * Infinite where none was found, and NaN where the value is. */
    double slack;
} OfflineBound;

/* An upper bound on max (1/T) sum r'w + u(v) over plans whose average consumption is in the set, in
 * each period. NaN where no plan reaches the set. In hard mode a plan may leave rounds void, as a
 * policy does. A search that breaks down gives the best bound that it has, which is infinite if the
 * first pass overflows; of the oracle's failures, only one in that pass is an error. Some round has
 * a weight, and the averages are weighted. Scratch memory is freed before the return. */
Status ospo_offline_bound(const Context *context, const Problem *problem, const Rounds *rounds,
                          OfflineBound *bound, Error *error);

/* The same where the set bounds only the average v of all the rounds. consumption [resources] may
 * be NULL; otherwise it gets the v of the best feasible plan found. */
Status ospo_bound_as_a_whole(const Context *context, const Problem *problem, const Rounds *rounds,
                             OfflineBound *bound, double *consumption, Error *error);

/* Sets *bytes to the most scratch memory that it takes for so many rounds. */
Status ospo_offline_size(const Context *context, const Problem *problem, size_t count,
                         size_t *bytes, Error *error);

#endif
