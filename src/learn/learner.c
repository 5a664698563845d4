#include "learn/learner.h"

#include "learn/feedback/imputer.h"
#include "learn/feedback/uncertainty.h"
#include "learn/ranges.h"

enum { REFITS_MOST = 1000 };

struct Learner {
    Predictor *predictor;
    Imputer *imputer;           /* NULL under full feedback */
    Uncertainty *uncertainty;   /* NULL unless it was asked for */
    Ranges rewards;             /* all zero unless it was asked for */
    double *expected, *imputed; /* whole outcomes of the latest round, under partial feedback */
};

Status ospo_learner_create(const Task *task, Learner **learner, Error *error) {
    Arena *arena = task->context->arena;
    Learner *made = *learner = NEW(arena, Learner, 1);
    TRY(ospo_arena_check(arena, error));
    TRY(ospo_predictor_create(task, &made->predictor, error));
    if (task->spec->feedback == FEEDBACK_FULL)
        return STATUS_OK;
    made->expected = NEW(arena, double, ospo_outcome_size(task->problem));
    made->imputed = NEW(arena, double, ospo_outcome_size(task->problem));
    return ospo_imputer_create(made->predictor, &made->imputer, error);
}

static const double *features_of(Learner *learner, const Offer *offer) {
    return ospo_offer_features(&learner->predictor->encoder, offer);
}

const double *ospo_learner_observe(Learner *learner, const Feedback *feedback) {
    const Offer *offer = feedback->offer;
    const double *outcome = feedback->outcome;
    if (learner->imputer) {
        ospo_imputer_complete(learner->imputer, feedback, learner->expected, learner->imputed);
        outcome = learner->imputed;
    }
    ospo_predictor_record(learner->predictor, features_of(learner, offer), offer->present,
                          &offer->known, outcome, learner->imputer ? feedback->decision : NULL);
    if (learner->uncertainty)
        ospo_uncertainty_observe(learner->uncertainty, feedback->decision, learner->expected,
                                 outcome);
    return outcome;
}

Status ospo_learner_fit(Learner *learner, const double *price, Error *error) {
    return learner->imputer ? ospo_imputer_fit(learner->imputer, price, error)
                            : ospo_predictor_fit(learner->predictor, price, error);
}

void ospo_learner_set_price(Learner *learner, const double *price) {
    ospo_predictor_set_price(learner->predictor, price);
}

void ospo_learner_predict(Learner *learner, const Offer *offer, double *outcome) {
    ospo_predictor_predict(learner->predictor, features_of(learner, offer), &offer->known, outcome);
}

void ospo_learner_predict_rows(Learner *learner, const uint32_t *rows, size_t lanes,
                               float *outcome) {
    ospo_predictor_predict_rows(learner->predictor, rows, lanes, outcome);
}

void ospo_learner_cost(Learner *learner, const Offer *offer, const double *price, double *cost) {
    ospo_predictor_cost(learner->predictor, features_of(learner, offer), &offer->known, price,
                        cost);
}

Status ospo_learner_add_uncertainty(Learner *learner, Width width, Error *error) {
    return ospo_uncertainty_create(learner->predictor, width, &learner->uncertainty, error);
}

Status ospo_learner_add_reward_range(Learner *learner, Error *error) {
    Arena *arena = learner->predictor->task.context->arena;
    const ArenaBlock *last = arena->newest;
    learner->rewards = ospo_ranges_create(&learner->predictor->history, 0, 1);
    ospo_rename_state(arena, last, "rewards");
    return ospo_arena_check(arena, error);
}

double ospo_learner_reward_range(const Learner *learner) {
    const Range range = ospo_block_range(&learner->rewards, 0);
    return (double)range.high - range.low;
}

Status ospo_learner_refresh_uncertainty(Learner *learner, Error *error) {
    ospo_ranges_refresh(&learner->rewards);
    return learner->uncertainty ? ospo_uncertainty_fit(learner->uncertainty, error) : STATUS_OK;
}

void ospo_learner_shift(Learner *learner, const Offer *offer, const double *shifts,
                        double *outcome) {
    ospo_uncertainty_apply(learner->uncertainty, offer, shifts, outcome);
}

double ospo_learner_correlation(const Learner *learner, size_t block) {
    return ospo_uncertainty_correlation(learner->uncertainty, block);
}

bool ospo_learner_is_fitted(const Learner *learner) {
    return *learner->predictor->fitted;
}

const History *ospo_learner_history(const Learner *learner) {
    return &learner->predictor->history;
}

Status ospo_learner_restore(Learner *learner, size_t lost_fits, const double *price, Error *error) {
    const Predictor *predictor = learner->predictor;
    const Model *model = predictor->model;
    if (!ospo_history_is_sound(&predictor->history))
        return FAIL(error, STATUS_BAD_INPUT, "its history has a number that is not finite");
    if (*predictor->fitted && model->is_sound && !model->is_sound(model))
        return FAIL(error, STATUS_BAD_INPUT, "its model is malformed");
    if (lost_fits == 0)
        return STATUS_OK;
    /* Only a model that learns by steps gains from a second fit to the same rounds. */
    const size_t most = predictor->kind->uses_gradient ? REFITS_MOST : 1;
    for (size_t fit = 0; fit < lost_fits && fit < most; fit++)
        TRY(ospo_learner_fit(learner, price, error));
    ospo_learner_set_price(learner, price);
    return ospo_learner_refresh_uncertainty(learner, error);
}

double ospo_learner_estimate(const Learner *learner, double fits) {
    const Predictor *predictor = learner->predictor;
    return (predictor->kind->estimate ? predictor->kind->estimate(&predictor->task, fits) : 0) +
           (learner->imputer ? ospo_imputer_estimate(learner->imputer, fits) : 0);
}
