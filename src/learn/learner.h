/* All that a policy needs of this layer: it observes rounds, and predicts outcomes.
 *
 * A learner is a predictor (predictor.h). Under partial feedback it also imputes what was not seen,
 * and can say how unsure it is (feedback/). */
#ifndef OSPO_LEARN_LEARNER_H
#define OSPO_LEARN_LEARNER_H

#include "learn/history.h"

typedef struct Learner Learner;

Status ospo_learner_create(const Task *task, Learner **learner, Error *error);

/* Adds a round to the history, and gives its whole outcome, with what was not seen imputed. */
const double *ospo_learner_observe(Learner *learner, const Feedback *feedback);

/* Fits the model, for decisions at `price` [resources]. */
Status ospo_learner_fit(Learner *learner, const double *price, Error *error);

/* Fixes the price of the costs to come, after each fit. */
void ospo_learner_set_price(Learner *learner, const double *price);

/* A whole outcome: what is known as it is, no consumption above its limit, and the rest zero before
 * the first fit. */
void ospo_learner_predict(Learner *learner, const Offer *offer, double *outcome);

/* The same for `lanes` rows of the history, after a fit: outcome [blocks][items][lanes]. */
void ospo_learner_predict_rows(Learner *learner, const uint32_t *rows, size_t lanes,
                               float *outcome);

/* cost [items] = r_hat - V_hat price, at the price that was set. It is faster than predicting. */
void ospo_learner_cost(Learner *learner, const Offer *offer, const double *price, double *cost);

/* What a standard error is of. */
typedef enum {
    WIDTH_OF_PREDICTION,
    /* Its variance is divided among the coefficients, but is at least that of the item's mean. Not
     * under totals, which show so much less that the whole is needed. */
    WIDTH_PER_COEFFICIENT,
} Width;

/* Under partial feedback, has it keep standard errors. Call it before the first round. */
Status ospo_learner_add_uncertainty(Learner *learner, Width width, Error *error);

/* Likewise for the range of the rewards. */
Status ospo_learner_add_reward_range(Learner *learner, Error *error);

/* The greatest reward seen less the least. */
double ospo_learner_reward_range(const Learner *learner);

/* Brings either up to date with the last fit. */
Status ospo_learner_refresh_uncertainty(Learner *learner, Error *error);

/* Moves each entry of a predicted outcome that is not known by its shift, in standard errors. */
void ospo_learner_shift(Learner *learner, const Offer *offer, const double *shifts,
                        double *outcome);

/* Between the errors of an item's entry in this block and of its reward. */
double ospo_learner_correlation(const Learner *learner, size_t block);

bool ospo_learner_is_fitted(const Learner *learner);
const History *ospo_learner_history(const Learner *learner);

/* Follows the loading of a saved state, and refuses one that is not safe to go on with. Where the
 * model was not loaded, trains one to stand in for a model that had had `lost_fits` fits. */
Status ospo_learner_restore(Learner *learner, size_t lost_fits, const double *price, Error *error);

/* A guess at the nanoseconds of a horizon with this many fits. */
double ospo_learner_estimate(const Learner *learner, double fits);

#endif
