/* The multilayer perceptron, with ReLU units.
 *
 * Hidden units lie across the vector lanes, `width` of them with the padding, whose weights stay 0.
 *
 *     trunk   [inputs][width], the last row being the biases; then for each further layer
 *             [width + 1][width], likewise
 *     head    [outputs][width], then [outputs] biases, padded */
#include <math.h>

#include "learn/models/network.h"

enum { NARROW = 64 };

typedef struct {
    Network network;
    const Task *task;
    size_t hidden, width, layers;
    float *active; /* [layers][columns][width] */
    float *slopes; /* [2][columns][width]; one suffices for one layer */
    float *ones;   /* [columns + outputs] */
    float *common; /* [width] of scratch where the items' gradients are pooled, else NULL */
    uint32_t
        *marks; /* for the sparse pass, under a loss whose slope is a difference of decisions */
} Mlp;

/* Where the weights into a layer after the first begin. */
static size_t layer_start(const Mlp *mlp, size_t layer) {
    return (mlp->task->inputs + (layer - 1) * (mlp->width + 1)) * mlp->width;
}

static void initialise(const Network *network, float *weights) {
    const Mlp *mlp = (const Mlp *)network;
    const Task *task = mlp->task;
    const size_t hidden = mlp->hidden, width = mlp->width;
    uint64_t draws = 0;
    const size_t fan_in = ospo_one_hot_features(task);
    for (size_t f = 0; f < task->raw_features; f++)
        ospo_network_draw(task, &draws, fan_in, weights + f * width, hidden);
    for (size_t label = 0; label < task->spec->coding.labels; label++)
        ospo_network_draw(task, &draws, fan_in, ospo_embedding_row(network->embedding, label),
                          hidden);
    for (size_t f = task->raw_features; f < task->inputs; f++)
        ospo_network_draw(task, &draws, fan_in, weights + f * width, hidden);
    for (size_t layer = 1; layer < mlp->layers; layer++)
        for (size_t i = 0; i <= width; i++)
            if (i < hidden || i == width)
                ospo_network_draw(task, &draws, hidden,
                                  weights + layer_start(mlp, layer) + i * width, hidden);
    for (size_t k = 0; k < task->blocks; k++) {
        float *head = weights + network->trunk_size + k * network->head_size;
        for (size_t j = 0; j <= task->outputs; j++)
            ospo_network_draw(task, &draws, hidden, head + j * width,
                              j < task->outputs ? hidden : task->outputs);
    }
}

/* A dot product over few units spends most of its time summing its lanes. So a narrow layer is
 * computed a second time, with the samples across the lanes, and the heads become plain products.
 */
static void forward_narrow(const Mlp *mlp, const Weights *weights, const Inputs *inputs, float *z) {
    const Kernels *kernels = mlp->task->context->kernels;
    const size_t columns = inputs->columns, width = mlp->width, outputs = mlp->task->outputs;
    float *across = mlp->slopes;
    kernels->multiply(&(Product){width, columns, mlp->task->inputs, .a = weights->trunk, 1, width,
                                 inputs->x, across, .relu = true});
    for (size_t k = 0; k < weights->head_count; k++, z += outputs * columns) {
        const float *head = weights->heads + k * mlp->network.head_size;
        kernels->multiply(&(Product){outputs, columns, width, .a = head, width, 1, across, z});
        kernels->rescale(z, outputs, columns, mlp->ones, head + outputs * width, INFINITY);
    }
}

static void forward(Network *network, const Weights *weights, const Inputs *inputs, float *z) {
    const Mlp *mlp = (Mlp *)network;
    const Kernels *kernels = mlp->task->context->kernels;
    const size_t used = inputs->used, width = mlp->width, outputs = mlp->task->outputs;
    float *active = mlp->active;
    const bool coded = network->embedding != NULL;
    if (coded)
        ospo_embedding_forward(network->embedding, weights->averaged, inputs, active);
    ospo_multiply(kernels,
                  &(Product){used, width, mlp->task->inputs, .a = inputs->x, 1, inputs->columns,
                             weights->trunk, active, .accumulate = coded, .relu = true});
    for (size_t layer = 1; layer < mlp->layers; layer++, active += used * width) {
        const float *into = weights->trunk + layer_start(mlp, layer);
        ospo_multiply(kernels,
                      &(Product){used, width, width, .a = active, width, 1, into,
                                 active + used * width, into + width * width, .relu = true});
    }
    if (!coded && mlp->layers == 1 && width <= NARROW && inputs->lanes > 1 &&
        weights->head_count * outputs > mlp->task->inputs) {
        forward_narrow(mlp, weights, inputs, z);
        return;
    }
    for (size_t k = 0; k < weights->head_count; k++) {
        const float *head = weights->heads + k * network->head_size;
        ospo_dots(kernels,
                  &(Dots){outputs, used, width, head, active, z + k * outputs * inputs->columns,
                          inputs->columns, .bias = head + outputs * width});
    }
}

/* From the slope at a layer's units to its weights' gradient, and the slope at the layer below. */
static void backward_layer(const Mlp *mlp, size_t used, const float *into, const float *below,
                           const float *slope, float *gradient, float *slope_below) {
    const Kernels *kernels = mlp->task->context->kernels;
    const size_t width = mlp->width;
    ospo_multiply(kernels, &(Product){width, width, used, .a = below, 1, width, slope, gradient});
    ospo_multiply(kernels, &(Product){1, width, used, .a = mlp->ones, used, 1, slope,
                                      gradient + width * width});
    ospo_dots(kernels, &(Dots){used, width, width, slope, into, slope_below, .c_row = width});
    for (size_t i = 0; i < used * width; i++)
        slope_below[i] = below[i] > 0 ? slope_below[i] : 0;
}

/* Sets the heads' gradients, and returns the slope at the last hidden layer. */
static float *backward_heads(const Mlp *mlp, const Weights *weights, size_t used, float *active,
                             const float *slope, float *gradient) {
    const Kernels *kernels = mlp->task->context->kernels;
    const size_t width = mlp->width, outputs = mlp->task->outputs, size = mlp->network.head_size;
    if (mlp->marks && weights->head_count == 1) {
        kernels->sparse_backward(&(SparseHead){outputs, used, width, slope, weights->heads, active,
                                               gradient, mlp->marks});
        return active;
    }
    /* One head's slope can take the place of the activations, which spares the cache. */
    float *below = weights->head_count == 1 ? active : mlp->slopes;
    for (size_t k = 0; k < weights->head_count; k++, slope += outputs * used, gradient += size) {
        ospo_multiply(kernels,
                      &(Product){outputs, width, used, .a = slope, used, 1, active, gradient});
        ospo_dots(kernels, &(Dots){outputs, 1, used, slope, mlp->ones, gradient + outputs * width,
                                   .c_row = 1});
        kernels->multiply(&(Product){used, width, outputs, .a = slope, 1, used,
                                     weights->heads + k * size, below, .accumulate = k > 0,
                                     .gate = k + 1 == weights->head_count ? active : NULL});
    }
    return below;
}

/* Under partial feedback an item's own rounds are few. So each item's gradient gains the mean of
 * all of them, and what the items have in common is learned from every round. */
static void pool_items(const Mlp *mlp, float *head) {
    const Kernels *kernels = mlp->task->context->kernels;
    const size_t width = mlp->width, outputs = mlp->task->outputs;
    float *biases = head + outputs * width;
    float mean = 0;
    for (size_t j = 0; j < outputs; j++)
        mean += biases[j] / (float)outputs;
    ospo_multiply(kernels,
                  &(Product){1, width, outputs, .a = mlp->ones, outputs, 1, head, mlp->common});
    for (size_t j = 0; j < outputs; j++, head += width) {
        kernels->combine(1, head, 1 / (float)outputs, mlp->common, width, head);
        biases[j] += mean;
    }
}

static void backward(Network *network, const Weights *weights, const Inputs *inputs,
                     const float *slope, float *gradient) {
    const Mlp *mlp = (Mlp *)network;
    const Kernels *kernels = mlp->task->context->kernels;
    const size_t used = inputs->used, width = mlp->width;
    float *active = mlp->active + (mlp->layers - 1) * used * width;
    float *here = backward_heads(mlp, weights, used, active, slope, gradient + network->trunk_size);
    for (size_t k = 0; mlp->common && k < weights->head_count; k++)
        pool_items(mlp, gradient + network->trunk_size + k * network->head_size);
    float *below = mlp->slopes + used * width;
    for (size_t layer = mlp->layers - 1; layer > 0; layer--) {
        size_t start = layer_start(mlp, layer);
        active -= used * width;
        backward_layer(mlp, used, weights->trunk + start, active, here, gradient + start, below);
        float *done = here;
        here = below;
        below = done;
    }
    ospo_multiply(kernels, &(Product){mlp->task->inputs, width, used, .a = inputs->x, used, 1, here,
                                      gradient});
    if (network->embedding)
        ospo_embedding_backward(network->embedding, inputs, here);
}

Status ospo_mlp_network(const Task *task, Network **network, Error *error) {
    Arena *arena = task->context->arena;
    size_t hidden = (size_t)task->settings.hidden, layers = (size_t)task->settings.layers;
    size_t width = ospo_pad(hidden), columns = task->examples_per_round * task->lanes;
    const size_t units = columns * width, mark_count = (task->outputs / 32 + 1) * columns;
    const size_t all_units = layers * units;
    Mlp *mlp = NEW(arena, Mlp, 1);
    float *active = NEW(arena, float, all_units);
    float *slopes = NEW(arena, float, (layers > 1 ? 2 : 1) * units);
    float *ones = NEW(arena, float, columns + task->outputs);
    float *common =
        ospo_learns_from_seen(task) && task->outputs > 1 ? NEW(arena, float, width) : NULL;
    uint32_t *marks =
        task->loss->target == TARGET_DECISION ? NEW(arena, uint32_t, mark_count) : NULL;
    TRY(ospo_arena_check(arena, error));
    for (size_t i = 0; i < columns + task->outputs; i++)
        ones[i] = 1;
    *mlp = (Mlp){{0}, task, hidden, width, layers, active, slopes, ones, common, marks};
    mlp->network = (Network){layer_start(mlp, layers),
                             task->outputs * width + ospo_pad(task->outputs),
                             initialise,
                             forward,
                             backward,
                             .label_width = width};
    *network = &mlp->network;
    return STATUS_OK;
}

static Status create(const History *history, Model **model, Error *error) {
    Network *network = NULL;
    TRY(ospo_mlp_network(history->task, &network, error));
    return ospo_trainer_create(history, network, model, error);
}

static double estimate(const Task *task, double fits) {
    const double hidden = (double)task->settings.hidden, layers = (double)task->settings.layers;
    const double trunk = hidden * ((double)task->example_width + (layers - 1) * hidden);
    return ospo_trainer_estimate(task, fits, trunk, hidden * (double)task->outputs);
}

const ModelKind ospo_mlp_model = {"mlp",
                                  TRAINER_KEYS " training.hidden training.layers",
                                  .uses_gradient = true,
                                  .create = create,
                                  .estimate = estimate,
                                  .needs = FEEDBACK_TOTAL};
