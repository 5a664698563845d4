/* How much to trust each of a few predictors, by the priced reward that their decisions would have
 * earned on rounds that they had not yet learned from. */
#ifndef OSPO_LEARN_MODELS_ENSEMBLE_WEIGHTS_H
#define OSPO_LEARN_MODELS_ENSEMBLE_WEIGHTS_H

#include "learn/history.h"

enum { MEMBERS_MOST = 5 };

typedef struct EnsembleWeights EnsembleWeights;

Status ospo_ensemble_create(const History *history, size_t members, EnsembleWeights **ensemble,
                            Error *error);

/* Lets the rounds so far count for this share of what they did. */
void ospo_ensemble_fade(EnsembleWeights *ensemble, double keep);

/* costs [members + 1][items]: what each predicted, and then the real ones. present may be NULL. */
Status ospo_ensemble_add(EnsembleWeights *ensemble, const double *costs, const uint8_t *present,
                         Error *error);

/* The same where only the outcome of a decision [items] was seen, or with `total` only its sum. A
 * subset then earns minus the square of its error over the members' mean size of prediction. Plain
 * squares would let a few heavy rounds decide, and absolute errors would favour the median, which
 * is 0 where rewards are rare. */
void ospo_ensemble_add_errors(EnsembleWeights *ensemble, const double *costs, const float *decision,
                              bool total);

/* weights [members]: at least 0, with a sum of 1. */
void ospo_ensemble_weigh(const EnsembleWeights *ensemble, float *weights);

#endif
