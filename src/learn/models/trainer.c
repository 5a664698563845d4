/* Fits a network to the history by Adam, carrying weights and moments from one fit to the next.
 *
 * Where the objective folds, the heads are summed by its mix into one, which does the forward and
 * backward passes. Head k's gradient is mix[k] times that one's, and Adam refolds as it steps.
 */
#include <math.h>
#include <string.h>

#include "kernels/draws.h"
#include "learn/models/biases.h"
#include "learn/models/level.h"
#include "learn/models/network.h"
#include "learn/models/objective.h"

typedef struct {
    uint64_t steps, fits, shuffles;
    double decay1, decay2; /* beta1^steps, beta2^steps */
    float unit; /* of the rewards, fixed once they are not all zero, unless they have a level */
    double weight_decay;
} Progress;

typedef struct {
    Model model;
    const Task *task;
    const History *history;
    Network *network;
    Biases biases;
    Objective objective;
    size_t size; /* of the trunk and all heads */

    Progress *progress;
    float *weights, *first, *second; /* [size] */
    float *averaged;                 /* [size], used to predict; `weights` without averaging */
    float *folded; /* [head_size]: of `weights` during a fit, and of `averaged` between fits */

    float *gradient; /* [size] */
    uint32_t *order; /* [capacity], for epochs */
    Draws draws;     /* of the batches */
} Trainer;

void ospo_network_draw(const Task *task, uint64_t *draws, size_t fan_in, float *weights,
                       size_t count) {
    const double reach = 1 / sqrt(fmax((double)fan_in, 1));
    enum { CHUNK = 128 };
    for (size_t start = 0; start < count; start += CHUNK) {
        uint32_t words[CHUNK];
        size_t length = count - start < CHUNK ? count - start : CHUNK;
        ospo_random_words(task->seed, STREAM_INITIAL_WEIGHTS, (*draws)++, words, length);
        for (size_t i = 0; i < length; i++)
            weights[start + i] = (float)(reach * (2 * ospo_uniform(words[i]) - 1));
    }
}

static void fold(Trainer *t, const float *weights) {
    const size_t head_size = t->network->head_size;
    const float *heads = weights + t->network->trunk_size;
    for (size_t k = 0; k < t->task->blocks; k++)
        t->task->context->kernels->combine(t->objective.mix[k], heads + k * head_size,
                                           k == 0 ? 0.0F : 1.0F, k == 0 ? heads : t->folded,
                                           head_size, t->folded);
}

/* The root of 5 over the number of features, and at most 1. A known value that never varies is no
 * feature. */
static double narrowness(const History *history) {
    const Task *task = history->task;
    size_t features = task->raw_features + task->spec->coding.labels;
    for (size_t f = task->raw_features; f < task->features; f++)
        features += history->scale[f] != 0;
    return features <= 5 ? 1 : sqrt(5 / (double)features);
}

/* Adam moves every weight alike, so a step moves a unit further the more inputs it has. */
static double first_rate(const History *history) {
    const NumberOrWord rate = history->task->settings.rate;
    return rate.word ? 0.04 * narrowness(history) : rate.number;
}

static void apply_gradient(Trainer *t) {
    static const float one = 1;
    const LearnSettings *settings = &t->task->settings;
    Progress *progress = t->progress;
    double rate =
        first_rate(t->history) / sqrt(1 + settings->rate_decay * (double)progress->steps++);
    progress->decay1 *= ADAM_BETA1;
    progress->decay2 *= ADAM_BETA2;
    double root = sqrt(1 - progress->decay2), gain = 1 / (double)t->objective.batch.count;
    /* In the reward's own unit, epsilon is negligible and squares fit a float at any scale. */
    for (int power = 0; power < t->task->loss->units; power++)
        gain /= ospo_objective_reward_unit(&t->objective, progress->unit);
    size_t trunk = t->network->trunk_size;
    ospo_biases_shrink(&t->biases, (float)rate, t->weights + trunk);
    AdamStep step = {.weights = t->weights,
                     .first = t->first,
                     .second = t->second,
                     .blocks = 1,
                     .size = t->objective.folds ? trunk : t->size,
                     .gradient = t->gradient,
                     .mix = &one,
                     .gain = (float)gain,
                     .rate = (float)(rate * root / (1 - progress->decay1)),
                     .keep = (float)(1 - rate * progress->weight_decay)};
    if (step.size > 0)
        t->task->context->kernels->adam(&step);
    if (t->network->embedding)
        ospo_embedding_step(t->network->embedding, &step);
    if (!t->objective.folds)
        return;
    step.weights += trunk;
    step.first += trunk;
    step.second += trunk;
    step.gradient += trunk;
    step.blocks = t->task->blocks;
    step.size = t->network->head_size;
    step.mix = t->objective.mix;
    step.folded = t->folded;
    t->task->context->kernels->adam(&step);
}

static void forward(const Trainer *t, const Weights *weights, const Inputs *inputs, float *z) {
    t->network->forward(t->network, weights, inputs, z);
    ospo_biases_forward(&t->biases, weights, inputs, z);
}

/* One Adam step on the first `count` of the objective's rows. */
static Status train(Trainer *t, size_t count, Error *error) {
    Objective *o = &t->objective;
    const Task *task = t->task;
    TRY(ospo_check_stop(task->context, error));
    const size_t columns = task->examples_per_round * task->lanes;
    const Inputs inputs = {o->x, task->lanes, columns, columns, NULL};
    const Weights weights = {t->weights, o->folds ? t->folded : t->weights + t->network->trunk_size,
                             o->folds ? 1 : task->blocks, .mix = o->folds ? o->mix : NULL};
    ospo_objective_load(o, count, t->progress->steps);
    forward(t, &weights, &inputs, o->outputs);
    TRY(ospo_objective_differentiate(o, error));
    t->network->backward(t->network, &weights, &inputs, o->slope, t->gradient);
    ospo_biases_backward(&t->biases, weights.head_count, &inputs, o->slope,
                         t->gradient + t->network->trunk_size);
    apply_gradient(t);
    return STATUS_OK;
}

static Status train_on_draws(Trainer *t, size_t steps, Error *error) {
    Objective *o = &t->objective;
    const size_t count = (size_t)t->task->settings.batch;
    for (size_t step = 0; step < steps; step++) {
        memcpy(o->rows, ospo_draws_at(&t->draws, t->progress->steps), count * sizeof *o->rows);
        ospo_history_draw(t->history, o->rows, count);
        if (o->masked.mask)
            ospo_masked_redraw(&o->masked, t->progress->steps, o->rows, count);
        TRY(train(t, count, error));
    }
    return STATUS_OK;
}

/* A pass cannot weight the rounds, so with forgetting it is as many weighted draws. */
static Status train_one_pass(Trainer *t, Error *error) {
    const size_t held = ospo_history_held(t->history), batch = (size_t)t->task->settings.batch;
    if (t->task->settings.forgetting < 1)
        return train_on_draws(t, (held + batch - 1) / batch, error);
    ospo_random_order(t->task->seed, STREAM_BATCHES, t->progress->shuffles++, t->order, held);
    for (size_t start = 0; start < held; start += batch) {
        size_t count = held - start < batch ? held - start : batch;
        memcpy(t->objective.rows, t->order + start, count * sizeof *t->objective.rows);
        TRY(train(t, count, error));
    }
    return STATUS_OK;
}

/* `auto` follows the ratio of noise to signal. */
static void adapt_weight_decay(Trainer *t) {
    const NoiseAndSpread last = ospo_objective_measure(&t->objective);
    /* An item that is seldom seen has few gradients to set against the decay. */
    double aim = (t->objective.masked.mask ? 0.5 : 1) * fmin(2, 3 * last.noise / last.spread);
    /* The more features, the more of the noise can be fitted. But much more decay than this would
     * leave a network that predicts a constant. */
    if (ospo_in_robust_blend(t->task))
        aim *= fmin(1 / narrowness(t->history), 4);
    t->progress->weight_decay += 0.3 * (aim - t->progress->weight_decay);
}

static Status fit(Model *model, const double *price, Error *error) {
    Trainer *t = (Trainer *)model;
    const LearnSettings *settings = &t->task->settings;
    Progress *progress = t->progress;
    if (progress->fits == 0)
        t->network->initialise(t->network, t->weights);
    ospo_objective_refresh(&t->objective);
    if (progress->unit == 0 || ospo_reward_level(t->history) != 0)
        progress->unit = ospo_objective_reward_size(&t->objective);
    if (t->objective.on_costs)
        ospo_objective_set_price(&t->objective, price);
    if (t->objective.folds)
        fold(t, t->weights);
    ospo_biases_refresh(&t->biases);
    if (settings->epochs == 0)
        TRY(train_on_draws(t, (size_t)settings->steps, error));
    for (int64_t epoch = 0; epoch < settings->epochs; epoch++)
        TRY(train_one_pass(t, error));
    if (settings->weight_decay.word && progress->steps > 0)
        adapt_weight_decay(t);
    /* The average starts short, or the first, poor weights would linger in it. */
    double fits = (double)progress->fits++;
    float keep = (float)fmin(settings->averaging, fits / (fits + 10));
    if (t->averaged != t->weights)
        t->task->context->kernels->combine(keep, t->averaged, 1 - keep, t->weights, t->size,
                                           t->averaged);
    if (t->network->embedding)
        ospo_embedding_average(t->network->embedding, keep);
    return STATUS_OK;
}

static void predict(Model *model, const Inputs *inputs, float *outcome) {
    Trainer *t = (Trainer *)model;
    const Task *task = t->task;
    const size_t blocks = task->blocks, size = task->outputs * inputs->columns;
    const Weights weights = {t->averaged, t->averaged + t->network->trunk_size, blocks,
                             .averaged = true};
    forward(t, &weights, inputs, outcome);
    for (size_t k = 0; k < blocks; k++) {
        const BlockScale scale = ospo_target_scale(t->history, k);
        ospo_outputs_to_means(task, &scale, outcome + k * size, size);
    }
    ospo_add_level(t->history, 1, outcome, size);
}

static void fold_for_prediction(Model *model, const double *price) {
    Trainer *t = (Trainer *)model;
    ospo_objective_set_price(&t->objective, price);
    fold(t, t->averaged);
}

static void predict_cost(Model *model, const Inputs *inputs, float *cost) {
    Trainer *t = (Trainer *)model;
    forward(t, &(Weights){t->averaged, t->folded, .head_count = 1}, inputs, cost);
    ospo_add_level(t->history, 1, cost, t->task->outputs * inputs->columns);
}

Status ospo_trainer_create(const History *history, Network *network, Model **model, Error *error) {
    const Task *task = history->task;
    Arena *arena = task->context->arena;
    Biases biases;
    TRY(ospo_biases_create(history, network, &biases, error));
    if (task->spec->coding.labels > 0)
        TRY(ospo_embedding_create(history, network->label_width, &network->embedding, error));
    const bool predicts_costs = !task->loss->link && !task->spec->knows_some && !network->embedding;
    const size_t blocks = task->blocks;
    const size_t size = network->trunk_size + blocks * network->head_size;
    /* Such a loss weights its blocks, and saved moments without the weights would stall Adam. */
    const bool weighted =
        task->loss->target == TARGET_OUTCOME && task->loss->units > 0 && blocks > 1;
    Trainer *t = NEW(arena, Trainer, 1);
    TRY(ospo_arena_check(arena, error));
    *t = (Trainer){
        .model = {.fit = fit,
                  .predict = predict,
                  .fold = predicts_costs ? fold_for_prediction : NULL,
                  .predict_cost = predict_cost},
        .task = task,
        .history = history,
        .network = network,
        .biases = biases,
        .size = size,
        .progress = NEW_STATE(arena, "model.progress", Progress, 1),
        .weights = NEW_STATE(arena, "model.weights", float, size),
        .first = NEW_STATE(arena, "model.first", float, size),
        .second =
            NEW_STATE(arena, weighted ? "model.weighted_second" : "model.second", float, size),
        .gradient = NEW(arena, float, size),
        .folded = NEW_STATE(arena, "model.folded", float, network->head_size),
        .order = NEW(arena, uint32_t, task->settings.epochs > 0 ? history->capacity : 0),
        .draws = ospo_draws_create(task->context->kernels, arena, task->seed, STREAM_BATCHES,
                                   (size_t)task->settings.batch),
    };
    t->averaged =
        task->settings.averaging > 0 ? NEW_STATE(arena, "model.averaged", float, size) : t->weights;
    TRY(ospo_objective_create(history, &t->objective, error));
    *t->progress =
        (Progress){.decay1 = 1,
                   .decay2 = 1,
                   .weight_decay =
                       task->settings.weight_decay.word ? 0.5 : task->settings.weight_decay.number};
    *model = &t->model;
    return STATUS_OK;
}

double ospo_trainer_estimate(const Task *task, double fits, double trunk, double head) {
    static const double PER_STEP = 500, PER_MULTIPLY = 0.03, PER_WEIGHT = 0.3;
    const LearnSettings *settings = &task->settings;
    const double blocks = (double)task->blocks, batch = (double)settings->batch;
    const double heads = task->loss->target == TARGET_OUTCOME || task->spec->limited ? blocks : 1;
    const double steps = settings->epochs > 0
                             ? (double)settings->epochs * (double)task->horizon / 2 / batch
                             : (double)settings->steps;
    const double multiplies = 3 * batch * (double)task->examples_per_round * (trunk + heads * head);
    const double loss = task->loss->estimate ? task->loss->estimate(task) : 0;
    return fits * steps *
           (PER_STEP + PER_MULTIPLY * multiplies + PER_WEIGHT * (trunk + blocks * head) +
            batch * loss);
}
