/* The standard error of each predicted entry, for any model: the size of its recent errors, times
 * the root of the item's leverage in a linear regression on the rounds that chose it. */
#ifndef OSPO_LEARN_FEEDBACK_UNCERTAINTY_H
#define OSPO_LEARN_FEEDBACK_UNCERTAINTY_H

#include "learn/learner.h"
#include "learn/predictor.h"

typedef struct Uncertainty Uncertainty;

Status ospo_uncertainty_create(Predictor *predictor, Width width, Uncertainty **uncertainty,
                               Error *error);

/* Takes in the errors on a decision [items]. The other two are whole outcomes. */
void ospo_uncertainty_observe(Uncertainty *uncertainty, const double *decision,
                              const double *expected, const double *imputed);

/* Between an item's error in this block and that in its reward. */
double ospo_uncertainty_correlation(const Uncertainty *uncertainty, size_t block);

/* After each fit of the predictor. */
Status ospo_uncertainty_fit(Uncertainty *uncertainty, Error *error);

/* Moves each entry of a predicted outcome that is not known by its shift in standard errors. */
void ospo_uncertainty_apply(Uncertainty *uncertainty, const Offer *offer, const double *shifts,
                            double *outcome);

#endif
