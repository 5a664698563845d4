#include "learn/models/biases.h"

#include <math.h>
#include <string.h>

#include "learn/intercepts.h"
#include "learn/models/level.h"

/* Enough to clear a bias at every step, at any rate in use. */
#define DECAY_MOST 1e9

Status ospo_biases_create(const History *history, Network *network, Biases *biases, Error *error) {
    const Task *task = history->task;
    const size_t items = ospo_intercept_count(task), start = network->head_size;
    const size_t count = task->blocks * items;
    network->head_size += ospo_pad(items);
    *biases = (Biases){history, items, start, network->head_size,
                       NEW(task->context->arena, float, count)};
    return ospo_arena_check(task->context->arena, error);
}

/* A bias that is e short of its item's own has a gradient whose mean is about e sqrt(b) / s times
 * its deviation, under any loss: b is the item's examples in a batch, and s their noise in the
 * output's unit. Adam steps by that quotient, so a decay of sqrt(b) / (s n ratio) holds the bias at
 * the part that intercepts.h gives an item seen n times. */
void ospo_biases_refresh(Biases *biases) {
    if (biases->items == 0)
        return;
    const History *history = biases->history;
    const Task *task = history->task;
    const double memory =
        fmin((double)ospo_history_held(history), 1 / (1 - task->settings.forgetting));
    for (size_t k = 0; k < task->blocks; k++) {
        const ItemSpread spread = ospo_item_spread(history, k);
        const BlockScale net = ospo_net_scale(history, task->first_target_block + k);
        const double unit = ospo_output_scale(task, &net).size;
        const double noise = fmax(spread.within / fmax(unit, 1e-30), 0.01);
        for (size_t j = 0; j < biases->items; j++) {
            const double presence = history->appearances[j] / fmax((double)*history->rounds, 1);
            const double evidence = noise * presence * memory * spread.ratio;
            const double examples = presence * (double)task->settings.batch;
            biases->decay[k * biases->items + j] =
                (float)(evidence > 0 ? fmin(sqrt(examples) / evidence, DECAY_MOST) : DECAY_MOST);
        }
    }
}

void ospo_biases_shrink(const Biases *biases, float rate, float *heads) {
    if (biases->items == 0)
        return;
    for (size_t k = 0; k < biases->history->task->blocks; k++) {
        float *own = heads + k * biases->head_size + biases->start;
        for (size_t j = 0; j < biases->items; j++)
            own[j] /= 1 + rate * biases->decay[k * biases->items + j];
    }
}

void ospo_biases_forward(const Biases *biases, const Weights *weights, const Inputs *inputs,
                         float *z) {
    if (biases->items == 0)
        return;
    for (size_t k = 0; k < weights->head_count; k++)
        ospo_intercepts_add(biases->history->task,
                            weights->heads + k * biases->head_size + biases->start, inputs,
                            z + k * inputs->columns);
}

void ospo_biases_backward(const Biases *biases, size_t heads, const Inputs *inputs,
                          const float *slope, float *gradient) {
    if (biases->items == 0)
        return;
    /* The last input is the constant 1 wherever the item is present, and elsewhere the slope is 0.
     */
    const Task *task = biases->history->task;
    const float *ones = inputs->x + task->features * inputs->columns;
    for (size_t k = 0; k < heads; k++, slope += inputs->columns, gradient += biases->head_size) {
        float *own = gradient + biases->start;
        if (ospo_is_packed(task->problem)) {
            memset(own, 0, biases->items * sizeof *own);
            for (size_t column = 0; column < inputs->used; column++)
                own[ospo_input_item(task, inputs, column)] += slope[column];
        } else {
            for (size_t j = 0, at = 0; j < biases->items; j++, at += inputs->lanes)
                own[j] = task->context->kernels->dot(slope + at, ones + at, inputs->lanes);
        }
    }
}
