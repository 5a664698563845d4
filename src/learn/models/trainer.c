/* Fits a network to the history by Adam, carrying weights and moments from one fit to the next.
 *
 * A loss on costs sees only c_hat = sum over blocks k of mix[k] * z_k, with mix fixed by the price
 * for the whole fit. So the heads are folded into one, which does the forward and backward passes;
 * head k's gradient is mix[k] times the folded head's, and Adam refolds as it steps. What is known
 * is an offset to c_hat. Under a limit the mix differs from round to round, so nothing is folded.
 */
#include <math.h>
#include <string.h>

#include "kernels/draws.h"
#include "learn/feedback/masked_batch.h"
#include "learn/known.h"
#include "learn/models/biases.h"
#include "learn/models/level.h"
#include "learn/models/network.h"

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
    bool on_costs, folds;
    size_t size; /* of the trunk and all heads */

    Progress *progress;
    float *weights, *first, *second; /* [size] */
    float *averaged;                 /* [size], used to predict; `weights` without averaging */
    float *folded; /* [head_size]: of `weights` during a fit, and of `averaged` between fits */

    BlockScale *scales;   /* [row_blocks]: the history's, net of any level, during a fit */
    float *gradient;      /* [size] */
    float *charge;        /* [problem's blocks]: 1 and -price */
    float *mix;           /* [blocks]: each target's charge times its scale */
    float *ones, *offset; /* [items]: 1; -price, which is all of -V price where V is the identity */
    uint32_t *rows;       /* [lanes] */
    uint32_t *order;      /* [capacity], for epochs */
    float *x, *predicted, *actual;
    float *outputs, *slope; /* the network's: `predicted` and the batch's gradient, unless costs are
                               not folded */
    float *present;         /* [items][lanes]; NULL where every item always is */
    Draws draws;            /* of the batches */
    Batch batch;
    MaskedBatch masked; /* all zero unless it learns from what partial feedback has shown */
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

static BlockScale output_scale(const Trainer *t, size_t target) {
    const BlockScale net = ospo_net_scale(t->history, t->task->first_target_block + target);
    return ospo_output_scale(t->task, &net);
}

static float reward_size(const Trainer *t) {
    return ospo_output_scale(t->task, t->scales).size;
}

/* Adds the rewards' level to values of theirs, or with a sign of -1 takes it off. */
static void add_level(const Trainer *t, float sign, float *values, size_t count) {
    const float level = sign * ospo_reward_level(t->history);
    for (size_t i = 0; level != 0 && i < count; i++)
        values[i] += level;
}

/* The size of a reward, given that of the rewards seen. While those are all zero, a cost is all
 * priced consumption, and a loss on outcomes takes 1. */
static double reward_unit(const Trainer *t, float seen) {
    if (seen > 0)
        return seen;
    float priced = 0;
    if (t->on_costs)
        for (size_t k = 1; k < t->task->problem->blocks; k++)
            priced = fmaxf(priced, fabsf(t->charge[k] * t->history->blocks[k].size));
    return priced > 0 ? priced : 1;
}

static void set_price(Trainer *t, const double *price) {
    const Problem *problem = t->task->problem;
    t->batch.price = price;
    for (size_t k = 0; k < problem->blocks; k++)
        t->charge[k] = k == 0 ? 1 : (float)-price[k - 1];
    ospo_known_charges(t->history, price, t->mix);
    for (size_t k = 0; k < t->task->blocks; k++)
        t->mix[k] *= output_scale(t, k).size;
    if (ospo_is_identity(problem))
        for (size_t j = 0; j < problem->items; j++)
            t->offset[j] = (float)-price[j];
}

static void fold(Trainer *t, const float *weights) {
    const size_t head_size = t->network->head_size;
    const float *heads = weights + t->network->trunk_size;
    for (size_t k = 0; k < t->task->blocks; k++)
        t->task->context->kernels->combine(t->mix[k], heads + k * head_size, k == 0 ? 0.0F : 1.0F,
                                           k == 0 ? heads : t->folded, head_size, t->folded);
}

/* Multiplies each target's block of a batch by its scale. */
static void scale_targets(const Trainer *t, float *values) {
    const size_t size = t->batch.size;
    for (size_t k = 0; k < t->task->blocks; k++, values += size)
        t->task->context->kernels->combine(output_scale(t, k).size, values, 0, values, size,
                                           values);
}

/* Makes t->predicted the cost that would be played, from the network's outputs. */
static void complete_costs(Trainer *t) {
    const Task *task = t->task;
    const Kernels *kernels = task->context->kernels;
    const size_t size = t->batch.size, lanes = t->batch.lanes;
    if (task->spec->limited) {
        scale_targets(t, t->outputs);
        ospo_known_complete_rows(t->history, t->rows, lanes, t->outputs, t->predicted);
    }
    for (size_t k = 0; k < task->problem->blocks; k++) {
        if (task->spec->limited && k > 0) {
            kernels->combine(1, t->predicted, t->charge[k], t->predicted + k * size, size,
                             t->predicted);
        } else if (!task->spec->limited && ospo_block_is_known(task->spec, k)) {
            ospo_history_blocks(t->history, k, 1, t->rows, lanes, t->batch.spare);
            kernels->combine(1, t->predicted, t->charge[k], t->batch.spare, size, t->predicted);
        }
    }
}

static void load_costs(Trainer *t) {
    const Problem *problem = t->task->problem;
    const Kernels *kernels = t->task->context->kernels;
    const size_t lanes = t->batch.lanes;
    kernels->gather(&(Gather){t->history->outcomes, t->history->outcome_width, problem->items,
                              problem->blocks, t->charge, t->rows, lanes, t->actual, lanes});
    if (ospo_is_identity(problem)) {
        kernels->rescale(t->actual, problem->items, lanes, t->ones, t->offset, INFINITY);
        kernels->rescale(t->predicted, problem->items, lanes, t->ones, t->offset, INFINITY);
    }
    if (t->task->spec->knows_some)
        complete_costs(t);
    add_level(t, 1, t->predicted, t->batch.size);
}

static void load_targets(Trainer *t) {
    const Task *task = t->task;
    ospo_history_blocks(t->history, task->first_target_block, task->blocks, t->rows, task->lanes,
                        t->actual);
    add_level(t, -1, t->actual, t->batch.size);
}

/* Nothing is learned where the mask, which may be NULL, is 0, or from the lanes that only pad the
 * batch. */
static void mask_gradient(const Batch *batch, const float *mask, size_t blocks) {
    if (mask)
        for (size_t k = 0; k < blocks; k++)
            for (size_t i = 0; i < batch->size; i++)
                batch->gradient[k * batch->size + i] *= mask[i];
    if (batch->count < batch->lanes)
        for (size_t at = 0; at < blocks * batch->size; at += batch->lanes)
            memset(batch->gradient + at + batch->count, 0,
                   (batch->lanes - batch->count) * sizeof(float));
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
    double root = sqrt(1 - progress->decay2), gain = 1 / (double)t->batch.count;
    /* In the reward's own unit, epsilon is negligible and squares fit a float at any scale. */
    for (int power = 0; power < t->task->loss->units; power++)
        gain /= reward_unit(t, progress->unit);
    size_t trunk = t->network->trunk_size;
    ospo_biases_shrink(&t->biases, (float)rate, t->weights + trunk);
    AdamStep step = {.weights = t->weights,
                     .first = t->first,
                     .second = t->second,
                     .blocks = 1,
                     .size = t->folds ? trunk : t->size,
                     .gradient = t->gradient,
                     .mix = &one,
                     .gain = (float)gain,
                     .rate = (float)(rate * root / (1 - progress->decay1)),
                     .keep = (float)(1 - rate * progress->weight_decay)};
    if (step.size > 0)
        t->task->context->kernels->adam(&step);
    if (t->network->embedding)
        ospo_embedding_step(t->network->embedding, &step);
    if (!t->folds)
        return;
    step.weights += trunk;
    step.first += trunk;
    step.second += trunk;
    step.gradient += trunk;
    step.blocks = t->task->blocks;
    step.size = t->network->head_size;
    step.mix = t->mix;
    step.folded = t->folded;
    t->task->context->kernels->adam(&step);
}

static void forward(const Trainer *t, const Weights *weights, const Inputs *inputs, float *z) {
    t->network->forward(t->network, weights, inputs, z);
    ospo_biases_forward(&t->biases, weights, inputs, z);
}

/* One Adam step on the first `count` of t->rows. */
static Status train(Trainer *t, size_t count, Error *error) {
    const Task *task = t->task;
    TRY(ospo_check_stop(task->context, error));
    const size_t columns = task->examples_per_round * task->lanes;
    const Inputs inputs = {t->x, task->lanes, columns, columns, NULL};
    const Weights weights = {t->weights, t->folds ? t->folded : t->weights + t->network->trunk_size,
                             t->folds ? 1 : task->blocks, .mix = t->folds ? t->mix : NULL};
    t->batch.count = count;
    t->batch.step = t->progress->steps;
    for (size_t lane = count; lane < task->lanes; lane++)
        t->rows[lane] = t->rows[0];
    ospo_history_features(t->history, t->rows, task->lanes, t->x);
    if (t->present)
        ospo_history_presence(t->history, t->rows, task->lanes, t->present);
    forward(t, &weights, &inputs, t->outputs);
    if (t->on_costs)
        load_costs(t);
    else
        load_targets(t);
    if (t->masked.mask)
        ospo_masked_load(&t->masked, t->rows, &t->batch, t->actual);
    TRY(task->loss->gradient(&t->batch, error));
    mask_gradient(&t->batch, t->masked.mask ? t->masked.mask : t->present,
                  t->on_costs ? 1 : task->blocks);
    if (t->on_costs && !t->folds) {
        ospo_known_slope(t->history, t->rows, task->lanes, t->outputs, t->charge, t->batch.gradient,
                         t->slope);
        scale_targets(t, t->slope);
    }
    t->network->backward(t->network, &weights, &inputs, t->slope, t->gradient);
    ospo_biases_backward(&t->biases, weights.head_count, &inputs, t->slope,
                         t->gradient + t->network->trunk_size);
    apply_gradient(t);
    return STATUS_OK;
}

static Status train_on_draws(Trainer *t, size_t steps, Error *error) {
    const size_t count = (size_t)t->task->settings.batch;
    for (size_t step = 0; step < steps; step++) {
        memcpy(t->rows, ospo_draws_at(&t->draws, t->progress->steps), count * sizeof *t->rows);
        ospo_history_draw(t->history, t->rows, count);
        if (t->masked.mask)
            ospo_masked_redraw(&t->masked, t->progress->steps, t->rows, count);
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
        memcpy(t->rows, t->order + start, count * sizeof *t->rows);
        TRY(train(t, count, error));
    }
    return STATUS_OK;
}

/* Over how many of the last batch's entries its residuals are averaged, in each block. */
static size_t batch_entries(const Trainer *t) {
    const Problem *problem = t->task->problem;
    if (t->masked.mask)
        return t->masked.count;
    if (!problem->long_catalog || !t->present)
        return problem->items * t->batch.count;
    size_t entries = 0;
    for (size_t j = 0; j < problem->items; j++)
        for (size_t lane = 0; lane < t->batch.count; lane++)
            entries += t->present[j * t->batch.lanes + lane] != 0;
    return entries;
}

/* `auto` follows the ratio of noise to signal: the last batch's relative residuals, which are
 * the gradient with the reward's unit divided out, over the relative spread of the outcomes. */
static void adapt_weight_decay(Trainer *t) {
    const size_t blocks = t->task->blocks, heads = t->on_costs ? 1 : blocks;
    const size_t size = heads * t->batch.size;
    const Kernels *kernels = t->task->context->kernels;
    const float inverse = (float)(1 / reward_unit(t, reward_size(t)));
    float *residuals = t->batch.gradient;
    /* A gradient in c_hat has one power of the unit fewer than the loss. */
    for (int power = t->on_costs; power < t->task->loss->units; power++)
        kernels->combine(inverse, residuals, 0, residuals, size, residuals);
    double squares = kernels->dot(residuals, residuals, size);
    /* Under a limit, the rests are often all zero, and are then no sign of little noise. */
    size_t counted = heads;
    if (t->task->spec->limited && !t->on_costs)
        for (size_t k = 0; k + 1 < blocks; k++)
            counted -= t->history->blocks[t->task->first_target_block + k].size == 0;
    const double entries = fmax((double)batch_entries(t), 1);
    double noise = sqrt(squares / ((double)counted * entries));
    double spread = 1e-6;
    for (size_t k = 0; k < blocks; k++)
        spread = fmax(spread, t->scales[t->task->first_target_block + k].spread);
    /* An item that is seldom seen has few gradients to set against the decay. */
    double aim = (t->masked.mask ? 0.5 : 1) * fmin(2, 3 * noise / spread);
    /* The more features, the more of the noise can be fitted. */
    if (ospo_in_robust_blend(t->task))
        aim /= narrowness(t->history);
    t->progress->weight_decay += 0.3 * (aim - t->progress->weight_decay);
}

static Status fit(Model *model, const double *price, Error *error) {
    Trainer *t = (Trainer *)model;
    const LearnSettings *settings = &t->task->settings;
    Progress *progress = t->progress;
    if (progress->fits == 0)
        t->network->initialise(t->network, t->weights);
    for (size_t k = 0; k < t->task->row_blocks; k++)
        t->scales[k] = ospo_net_scale(t->history, k);
    if (progress->unit == 0 || ospo_reward_level(t->history) != 0)
        progress->unit = reward_size(t);
    if (t->on_costs)
        set_price(t, price);
    if (t->folds)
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
        const BlockScale scale = output_scale(t, k);
        ospo_outputs_to_means(task, &scale, outcome + k * size, size);
    }
    add_level(t, 1, outcome, size);
}

static void fold_for_prediction(Model *model, const double *price) {
    Trainer *t = (Trainer *)model;
    set_price(t, price);
    fold(t, t->averaged);
}

static void predict_cost(Model *model, const Inputs *inputs, float *cost) {
    Trainer *t = (Trainer *)model;
    forward(t, &(Weights){t->averaged, t->folded, .head_count = 1}, inputs, cost);
    add_level(t, 1, cost, t->task->outputs * inputs->columns);
}

Status ospo_trainer_create(const History *history, Network *network, Model **model, Error *error) {
    const Task *task = history->task;
    Arena *arena = task->context->arena;
    Biases biases;
    TRY(ospo_biases_create(history, network, &biases, error));
    if (task->spec->coding.labels > 0)
        TRY(ospo_embedding_create(history, network->label_width, &network->embedding, error));
    const bool predicts_costs = !task->loss->link && !task->spec->knows_some && !network->embedding;
    const bool on_costs = task->loss->target != TARGET_OUTCOME;
    const size_t blocks = task->blocks, items = task->problem->items, lanes = task->lanes;
    const size_t size = network->trunk_size + blocks * network->head_size;
    const size_t inputs = task->example_width * task->examples_per_round * lanes;
    const size_t costs = items * lanes,
                 outcomes = (task->problem->blocks + task->spec->limited) * costs;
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
        .on_costs = on_costs,
        .folds = on_costs && !task->spec->limited,
        .size = size,
        .progress = NEW_STATE(arena, "model.progress", Progress, 1),
        .weights = NEW_STATE(arena, "model.weights", float, size),
        .first = NEW_STATE(arena, "model.first", float, size),
        .second =
            NEW_STATE(arena, weighted ? "model.weighted_second" : "model.second", float, size),
        .scales = NEW(arena, BlockScale, task->row_blocks),
        .gradient = NEW(arena, float, size),
        .folded = NEW_STATE(arena, "model.folded", float, network->head_size),
        .charge = NEW(arena, float, task->problem->blocks),
        .mix = NEW(arena, float, blocks),
        .ones = NEW(arena, float, items),
        .offset = NEW(arena, float, items),
        .rows = NEW(arena, uint32_t, lanes),
        .order = NEW(arena, uint32_t, task->settings.epochs > 0 ? history->capacity : 0),
        .draws = ospo_draws_create(task->context->kernels, arena, task->seed, STREAM_BATCHES,
                                   (size_t)task->settings.batch),
        .x = NEW(arena, float, inputs),
        .predicted = NEW(arena, float, outcomes),
        .actual = NEW(arena, float, outcomes),
        .present = task->spec->per_item ? NEW(arena, float, costs) : NULL,
    };
    t->averaged =
        task->settings.averaging > 0 ? NEW_STATE(arena, "model.averaged", float, size) : t->weights;
    t->batch = (Batch){.task = task,
                       .scales = t->scales,
                       .lanes = lanes,
                       .size = costs,
                       .present = t->present,
                       .predicted = t->predicted,
                       .actual = t->actual,
                       .gradient = NEW(arena, float, outcomes),
                       .spare = NEW(arena, float, costs),
                       .shifted = NEW(arena, float, costs),
                       .history = history,
                       .rows = t->rows,
                       .x = t->x};
    const bool apart = on_costs && !t->folds;
    t->outputs = apart ? NEW(arena, float, outcomes) : t->predicted;
    t->slope = apart ? NEW(arena, float, outcomes) : t->batch.gradient;
    TRY(ospo_oracle_cache_create(history, t->rows, &t->batch.oracle_cache, error));
    if (ospo_learns_from_seen(task))
        TRY(ospo_masked_create(history, &t->masked, error));
    TRY(ospo_arena_check(arena, error));
    *t->progress =
        (Progress){.decay1 = 1,
                   .decay2 = 1,
                   .weight_decay =
                       task->settings.weight_decay.word ? 0.5 : task->settings.weight_decay.number};
    for (size_t j = 0; j < items; j++)
        t->ones[j] = 1;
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
