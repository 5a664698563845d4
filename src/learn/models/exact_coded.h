/* The exact solver where labels are coded, under full feedback. */
#ifndef OSPO_LEARN_MODELS_EXACT_CODED_H
#define OSPO_LEARN_MODELS_EXACT_CODED_H

#include "learn/models/model.h"

/* A ridge relative to each input's own sum of squares. It settles the weights while there are fewer
 * rounds than inputs, or where inputs are collinear, as the columns of a category are. */
#define EXACT_RIDGE 1e-7

Status ospo_exact_coded_create(const History *history, Model **model, Error *error);
double ospo_exact_coded_estimate(const Task *task, double fits);

#endif
