/* A predictor of outcomes. To add one, write model_NAME.c and list it in learner.c. */
#ifndef OSPO_LEARN_MODEL_H
#define OSPO_LEARN_MODEL_H

#include "learn/loss.h"

/* `lanes` is 1 for one round, or a multiple of LANES up to the task's. Copy j of lane b is column
 * j * lanes + b. */
typedef struct {
    const float *x; /* [inputs][columns] */
    size_t lanes;
    size_t used;    /* copies * lanes */
    size_t columns; /* `used`, padded */
} Inputs;

typedef struct Model Model;

/* The first member of each model's own struct. */
struct Model {
    /* Learns from the history, for decisions at `price` [resources]. */
    Status (*fit)(Model *model, const double *price, Error *error);
    /* outcome: [blocks * outputs][columns]. Called only after a fit. */
    void (*predict)(Model *model, const Inputs *inputs, float *outcome);
    /* Optional, and faster where a decision needs no more: after fold, predict_cost gives
     * r_hat - V_hat price as [outputs][columns], but for the -price of an identity V. */
    void (*fold)(Model *model, const double *price);
    void (*predict_cost)(Model *model, const Inputs *inputs, float *cost);
};

typedef Status ModelCreate(const History *history, Model **model, Error *error);

ModelCreate ospo_linear_create, ospo_mlp_create, ospo_forest_create;
ModelCreate ospo_mean_create, ospo_exact_create;

#endif
