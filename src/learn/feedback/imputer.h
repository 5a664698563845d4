/* The direct method of Hu, Kallus, Mao and Wu, for partial feedback. Every round enters the history
 * whole: what was seen stays as it is, and a regression fills in the rest. So all that needs whole
 * outcomes has them, such as a decision loss or a dual rule.
 *
 * That regression is the predictor's own model where it predicts outcomes from what was seen alone.
 * Otherwise it is a network beside it. */
#ifndef OSPO_LEARN_FEEDBACK_IMPUTER_H
#define OSPO_LEARN_FEEDBACK_IMPUTER_H

#include "learn/predictor.h"

/* Makes an outcome [blocks][items] that was expected agree with what was seen. Where the chosen
 * items were seen only in a total, each takes a part of its error that goes with its size. */
void ospo_impute(const Problem *problem, const Feedback *feedback, double *outcome);

typedef struct Imputer Imputer;

/* Whether a model of this kind, learning by this loss, is its own imputer. */
bool ospo_imputes_itself(const ModelKind *kind, const Loss *loss, FeedbackKind feedback);

Status ospo_imputer_create(Predictor *predictor, Imputer **imputer, Error *error);

/* For a round that is about to be recorded: sets `expected` to the outcome that was expected of
 * it, and `imputed` to the whole one. */
void ospo_imputer_complete(Imputer *imputer, const Feedback *feedback, double *expected,
                           double *imputed);

/* Fits the predictor's model. Whenever a tenth of the rounds are new, it imputes them all again. */
Status ospo_imputer_fit(Imputer *imputer, const double *price, Error *error);

/* A guess at the nanoseconds that it adds to a horizon with this many fits. */
double ospo_imputer_estimate(const Imputer *imputer, double fits);

#endif
