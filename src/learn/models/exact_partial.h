/* What the exact model becomes where its targets were not all seen on the same examples. */
#ifndef OSPO_LEARN_MODELS_EXACT_PARTIAL_H
#define OSPO_LEARN_MODELS_EXACT_PARTIAL_H

#include "learn/models/model.h"

static inline bool ospo_needs_exact_partial(const Task *task) {
    return ospo_fits_totals(task) || (task->spec->evidence != FEEDBACK_FULL && task->outputs > 1);
}

/* Those of one fit's Cholesky factorisations. */
double ospo_exact_partial_multiplications(const Task *task);

Status ospo_exact_partial_create(const History *history, Model **model, Error *error);
double ospo_exact_partial_estimate(const Task *task, double fits);

#endif
