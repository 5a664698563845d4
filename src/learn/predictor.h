/* A history and a model that is fitted to it: whole outcomes in, predicted outcomes out. */
#ifndef OSPO_LEARN_PREDICTOR_H
#define OSPO_LEARN_PREDICTOR_H

#include "learn/known.h"
#include "learn/models/model.h"

typedef struct {
    Task task;
    Encoder encoder;
    History history;
    const ModelKind *kind;
    Model *model;
    uint8_t *fitted;
    float *x, *batch_x; /* the inputs of one round, and of a batch */
    float *outputs;     /* one round's; or a batch's, where something is known */
    double *targets;    /* [blocks][items] */
    double *predicted;  /* a whole outcome */
} Predictor;

Status ospo_predictor_create(const Task *task, Predictor **predictor, Error *error);

/* A second model on the first one's history, with its own loss and settings. Only the first
 * records rounds and refreshes the scales. */
Status ospo_predictor_share(const Predictor *first, const Loss *loss, const LearnSettings *settings,
                            Predictor **predictor, Error *error);

/* Adds a round to the history. `known` is what was known before its decision. decision: [items]
 * under partial feedback, where the outcome is imputed; else NULL. */
void ospo_predictor_record(Predictor *predictor, const double *features, const uint8_t *present,
                           const Known *known, const double *outcome, const double *decision);

/* Refreshes the scales and fits the model, for decisions at `price` [resources]. */
Status ospo_predictor_fit(Predictor *predictor, const double *price, Error *error);

/* A round's inputs as the model sees them, [example_width][ospo_pad(examples)]. */
const float *ospo_predictor_inputs(Predictor *predictor, const double *features,
                                   const Known *known);

/* These four are described in learner.h. */
void ospo_predictor_predict(Predictor *predictor, const double *features, const Known *known,
                            double *outcome);
void ospo_predictor_predict_rows(Predictor *predictor, const uint32_t *rows, size_t lanes,
                                 float *outcome);
void ospo_predictor_set_price(Predictor *predictor, const double *price);
void ospo_predictor_cost(Predictor *predictor, const double *features, const Known *known,
                         const double *price, double *cost);

#endif
