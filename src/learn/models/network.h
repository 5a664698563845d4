/* A differentiable model, which the trainer fits by Adam.
 *
 * Its weights are a trunk, then one head per block of outputs. The outputs are linear in each head,
 * so the heads summed with the price as weights are one head that predicts the cost. The trainer
 * may lengthen head_size, to keep the items' intercepts at the end of each head. */
#ifndef OSPO_LEARN_MODELS_NETWORK_H
#define OSPO_LEARN_MODELS_NETWORK_H

#include "learn/models/embedding.h"

typedef struct Network Network;

typedef struct {
    const float *trunk, *heads;
    size_t head_count;
    /* For the weights of coded labels, which the embedding holds. */
    const float *mix; /* [blocks], where the one head is the others folded by this; or NULL */
    bool averaged;
} Weights;

/* The first member of each network's own struct. */
struct Network {
    size_t trunk_size, head_size; /* multiples of LANES */
    /* weights: the trunk and a head per block, all zero. Padding must stay zero. */
    void (*initialise)(const Network *network, float *weights);
    /* z: [head_count * outputs][columns] */
    void (*forward)(Network *network, const Weights *weights, const Inputs *inputs, float *z);
    /* Once after each forward, on its batch. slope: like z. gradient: the trunk's, then the heads'.
     */
    void (*backward)(Network *network, const Weights *weights, const Inputs *inputs,
                     const float *slope, float *gradient);
    size_t label_width;   /* the weights of one coded label, a multiple of LANES */
    Embedding *embedding; /* made by the trainer; NULL unless labels are coded */
};

Status ospo_linear_network(const Task *task, Network **network, Error *error);
Status ospo_mlp_network(const Task *task, Network **network, Error *error);

/* Fills `count` weights uniformly in +-1 / sqrt(fan_in), from draw number `(*draws)++`. */
void ospo_network_draw(const Task *task, uint64_t *draws, size_t fan_in, float *weights,
                       size_t count);

#define TRAINER_KEYS                                                             \
    HISTORY_KEYS " training.steps training.batch training.epochs training.rate " \
                 "training.rate_decay training.averaging training.weight_decay " \
                 "training.scale_outputs"

Status ospo_trainer_create(const History *history, Network *network, Model **model, Error *error);

/* ModelKind.estimate, for a network with this many weights in its trunk and in one head. */
double ospo_trainer_estimate(const Task *task, double fits, double trunk, double head);

#endif
