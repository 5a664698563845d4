/* What a sweep takes over from the results file that it resumes or grows. */
#ifndef OSPO_SWEEP_INHERIT_H
#define OSPO_SWEEP_INHERIT_H

#include "sweep/selection.h"

/* A preset that the file's trials use stays as the file defines it, unless the config has a
 * definition of its own, or `rerun` selects all of those trials. A report that the file has stays,
 * where the config leaves its key at the default. Adds to the plan's warnings.
 * `before` knows its used keys, and must outlive the plan. `rerun` may be NULL. */
Status plan_inherit(Plan *plan, const Plan *before, const Selection *rerun, Error *error);

/* Gives a stored plan the former value of each key that it is older than. A plan that resumes it
 * inherits that value, unless its config gives the key. */
Status plan_assume_former(Plan *plan, Error *error);

#endif
