/* The linear network has no trunk. A head is [outputs][inputs], the bias last in each row. A coded
 * label's row is [blocks][outputs]. */
#include "learn/models/network.h"

typedef struct {
    Network network;
    const Task *task;
    /* Only for coded labels. */
    float *sums;  /* [columns][label_width] */
    float *drawn; /* [outputs][inputs + labels] */
} Linear;

/* Each weight starts where it would if the labels were 0/1 features after the other raw ones. */
static void initialise_coded(const Linear *linear, size_t block, uint64_t *draws, float *head) {
    const Task *task = linear->task;
    const size_t raw = task->raw_features, labels = task->spec->coding.labels;
    const float *drawn = linear->drawn;
    ospo_network_draw(task, draws, ospo_one_hot_features(task), linear->drawn,
                      task->outputs * (task->inputs + labels));
    for (size_t j = 0; j < task->outputs; j++) {
        for (size_t f = 0; f < raw; f++)
            *head++ = *drawn++;
        for (size_t label = 0; label < labels; label++)
            ospo_embedding_row(linear->network.embedding, label)[block * task->outputs + j] =
                *drawn++;
        for (size_t f = raw; f < task->inputs; f++)
            *head++ = *drawn++;
    }
}

static void initialise(const Network *network, float *weights) {
    const Task *task = ((const Linear *)network)->task;
    uint64_t draws = 0;
    for (size_t k = 0; k < task->blocks; k++, weights += network->head_size) {
        if (network->embedding)
            initialise_coded((const Linear *)network, k, &draws, weights);
        else
            ospo_network_draw(task, &draws, task->features, weights, task->outputs * task->inputs);
    }
}

/* The labels' rows are not folded, so each block adds its part to the one folded head. */
static void forward_labels(const Linear *linear, const Weights *weights, const Inputs *inputs,
                           float *z) {
    const size_t outputs = linear->task->outputs, width = linear->network.label_width;
    ospo_embedding_forward(linear->network.embedding, weights->averaged, inputs, linear->sums);
    for (size_t k = 0; k < linear->task->blocks; k++) {
        const float mix = weights->mix ? weights->mix[k] : 1;
        float *own = z + (weights->mix ? 0 : k * outputs * inputs->columns);
        for (size_t j = 0; j < outputs; j++, own += inputs->columns)
            for (size_t column = 0; column < inputs->used; column++)
                own[column] += mix * linear->sums[column * width + k * outputs + j];
    }
}

static void backward_labels(const Linear *linear, const Weights *weights, const Inputs *inputs,
                            const float *slope) {
    const size_t outputs = linear->task->outputs, width = linear->network.label_width;
    for (size_t k = 0; k < linear->task->blocks; k++) {
        const float mix = weights->mix ? weights->mix[k] : 1;
        const float *own = slope + (weights->mix ? 0 : k * outputs * inputs->columns);
        for (size_t j = 0; j < outputs; j++, own += inputs->columns)
            for (size_t column = 0; column < inputs->used; column++)
                linear->sums[column * width + k * outputs + j] = mix * own[column];
    }
    ospo_embedding_backward(linear->network.embedding, inputs, linear->sums);
}

static void forward(Network *network, const Weights *weights, const Inputs *inputs, float *z) {
    const Task *task = ((Linear *)network)->task;
    for (size_t k = 0; k < weights->head_count; k++)
        ospo_multiply(task->context->kernels,
                      &(Product){task->outputs, inputs->columns, task->inputs,
                                 .a = weights->heads + k * network->head_size, task->inputs, 1,
                                 .b = inputs->x, .c = z + k * task->outputs * inputs->columns});
    if (network->embedding)
        forward_labels((Linear *)network, weights, inputs, z);
}

static void backward(Network *network, const Weights *weights, const Inputs *inputs,
                     const float *slope, float *gradient) {
    const Task *task = ((Linear *)network)->task;
    for (size_t k = 0; k < weights->head_count; k++)
        ospo_dots(task->context->kernels,
                  &(Dots){task->outputs, task->inputs, inputs->columns,
                          .a = slope + k * task->outputs * inputs->columns, .b = inputs->x,
                          .c = gradient + k * network->head_size, .c_row = task->inputs});
    if (network->embedding)
        backward_labels((Linear *)network, weights, inputs, slope);
}

Status ospo_linear_network(const Task *task, Network **network, Error *error) {
    Arena *arena = task->context->arena;
    const size_t labels = task->spec->coding.labels, width = ospo_pad(task->blocks * task->outputs);
    const size_t sums = labels ? task->examples_per_round * task->lanes * width : 0;
    const size_t drawn = labels ? task->outputs * (task->inputs + labels) : 0;
    const Linear made = {{0, ospo_pad(task->outputs * task->inputs), initialise, forward, backward,
                          .label_width = width},
                         task,
                         NEW(arena, float, sums),
                         NEW(arena, float, drawn)};
    Linear *linear = NEW(arena, Linear, 1);
    TRY(ospo_arena_check(arena, error));
    *linear = made;
    *network = &linear->network;
    return STATUS_OK;
}
