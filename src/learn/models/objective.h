/* What a network is trained on: a batch of past rounds, and the loss's gradient in its outputs.
 *
 * A loss on costs sees only c_hat = sum over blocks k of mix[k] * z_k, with mix fixed by the price
 * for the whole fit. So the network may fold its heads into one, whose output is c_hat. What is
 * known is an offset to c_hat. Under a limit the mix differs from round to round, so nothing is
 * folded. */
#ifndef OSPO_LEARN_MODELS_OBJECTIVE_H
#define OSPO_LEARN_MODELS_OBJECTIVE_H

#include "learn/feedback/masked_batch.h"

typedef struct {
    const Task *task;
    const History *history;
    bool on_costs, folds;

    BlockScale *scales;   /* [row_blocks]: the history's, net of any level, during a fit */
    float *charge;        /* [problem's blocks]: 1 and -price */
    float *mix;           /* [blocks]: each target's charge times its scale */
    float *ones, *offset; /* [items]: 1; -price, which is all of -V price where V is the identity */
    uint32_t *rows;       /* [lanes] */
    float *x, *predicted, *actual;
    float *outputs, *slope; /* the network's: `predicted` and the batch's gradient, unless costs are
                               not folded */
    float *present;         /* [items][lanes]; NULL where every item always is */
    Batch batch;
    MaskedBatch masked; /* all zero unless it learns from what partial feedback has shown */
} Objective;

Status ospo_objective_create(const History *history, Objective *o, Error *error);

/* Takes the history's scales, at the start of a fit. */
void ospo_objective_refresh(Objective *o);

/* Sets `charge` and `mix`. */
void ospo_objective_set_price(Objective *o, const double *price);

float ospo_objective_reward_size(const Objective *o);

/* The size of a reward, given that of the rewards seen. While those are all zero, a cost is all
 * priced consumption, and a loss on outcomes takes 1. */
double ospo_objective_reward_unit(const Objective *o, float seen);

/* Makes the first `count` of `rows` the batch, and sets `x`. */
void ospo_objective_load(Objective *o, size_t count, uint64_t step);

/* Sets `slope` from `outputs`. */
Status ospo_objective_differentiate(Objective *o, Error *error);

typedef struct {
    double noise;  /* the root mean square of the last batch's relative residuals */
    double spread; /* the largest relative deviation of a block of targets */
} NoiseAndSpread;

/* Overwrites the batch's gradient. */
NoiseAndSpread ospo_objective_measure(Objective *o);

#endif
