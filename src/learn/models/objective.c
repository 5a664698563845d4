#include "learn/models/objective.h"

#include <math.h>
#include <string.h>

#include "learn/known.h"
#include "learn/models/level.h"

float ospo_objective_reward_size(const Objective *o) {
    return ospo_output_scale(o->task, o->scales).size;
}

double ospo_objective_reward_unit(const Objective *o, float seen) {
    if (seen > 0)
        return seen;
    float priced = 0;
    if (o->on_costs)
        for (size_t k = 1; k < o->task->problem->blocks; k++)
            priced = fmaxf(priced, fabsf(o->charge[k] * o->history->blocks[k].size));
    return priced > 0 ? priced : 1;
}

void ospo_objective_refresh(Objective *o) {
    for (size_t k = 0; k < o->task->row_blocks; k++)
        o->scales[k] = ospo_net_scale(o->history, k);
}

void ospo_objective_set_price(Objective *o, const double *price) {
    const Problem *problem = o->task->problem;
    o->batch.price = price;
    for (size_t k = 0; k < problem->blocks; k++)
        o->charge[k] = k == 0 ? 1 : (float)-price[k - 1];
    ospo_known_charges(o->history, price, o->mix);
    for (size_t k = 0; k < o->task->blocks; k++)
        o->mix[k] *= ospo_target_scale(o->history, k).size;
    if (ospo_is_identity(problem))
        for (size_t j = 0; j < problem->items; j++)
            o->offset[j] = (float)-price[j];
}

void ospo_objective_load(Objective *o, size_t count, uint64_t step) {
    const Task *task = o->task;
    o->batch.count = count;
    o->batch.step = step;
    for (size_t lane = count; lane < task->lanes; lane++)
        o->rows[lane] = o->rows[0];
    ospo_history_features(o->history, o->rows, task->lanes, o->x);
    if (o->present)
        ospo_history_presence(o->history, o->rows, task->lanes, o->present);
}

/* Multiplies each target's block of a batch by its scale. */
static void scale_targets(const Objective *o, float *values) {
    const size_t size = o->batch.size;
    for (size_t k = 0; k < o->task->blocks; k++, values += size)
        o->task->context->kernels->combine(ospo_target_scale(o->history, k).size, values, 0, values,
                                           size, values);
}

/* Makes o->predicted the cost that would be played, from the network's outputs. */
static void complete_costs(Objective *o) {
    const Task *task = o->task;
    const Kernels *kernels = task->context->kernels;
    const size_t size = o->batch.size, lanes = o->batch.lanes;
    if (task->spec->limited) {
        scale_targets(o, o->outputs);
        ospo_known_complete_rows(o->history, o->rows, lanes, o->outputs, o->predicted);
    }
    for (size_t k = 0; k < task->problem->blocks; k++) {
        if (task->spec->limited && k > 0) {
            kernels->combine(1, o->predicted, o->charge[k], o->predicted + k * size, size,
                             o->predicted);
        } else if (!task->spec->limited && ospo_block_is_known(task->spec, k)) {
            ospo_history_blocks(o->history, k, 1, o->rows, lanes, o->batch.spare);
            kernels->combine(1, o->predicted, o->charge[k], o->batch.spare, size, o->predicted);
        }
    }
}

static void load_costs(Objective *o) {
    const Problem *problem = o->task->problem;
    const Kernels *kernels = o->task->context->kernels;
    const size_t lanes = o->batch.lanes;
    kernels->gather(&(Gather){o->history->outcomes, o->history->outcome_width, problem->items,
                              problem->blocks, o->charge, o->rows, lanes, o->actual, lanes});
    if (ospo_is_identity(problem)) {
        kernels->rescale(o->actual, problem->items, lanes, o->ones, o->offset, INFINITY);
        kernels->rescale(o->predicted, problem->items, lanes, o->ones, o->offset, INFINITY);
    }
    if (o->task->spec->knows_some)
        complete_costs(o);
    ospo_add_level(o->history, 1, o->predicted, o->batch.size);
}

static void load_targets(Objective *o) {
    const Task *task = o->task;
    ospo_history_blocks(o->history, task->first_target_block, task->blocks, o->rows, task->lanes,
                        o->actual);
    ospo_add_level(o->history, -1, o->actual, o->batch.size);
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

Status ospo_objective_differentiate(Objective *o, Error *error) {
    const Task *task = o->task;
    if (o->on_costs)
        load_costs(o);
    else
        load_targets(o);
    if (o->masked.mask)
        ospo_masked_load(&o->masked, o->rows, &o->batch, o->actual);
    TRY(task->loss->gradient(&o->batch, error));
    mask_gradient(&o->batch, o->masked.mask ? o->masked.mask : o->present,
                  o->on_costs ? 1 : task->blocks);
    if (o->on_costs && !o->folds) {
        ospo_known_slope(o->history, o->rows, task->lanes, o->outputs, o->charge, o->batch.gradient,
                         o->slope);
        scale_targets(o, o->slope);
    }
    return STATUS_OK;
}

/* Over how many of the last batch's entries its residuals are averaged, in each block. */
static size_t batch_entries(const Objective *o) {
    const Problem *problem = o->task->problem;
    if (o->masked.mask)
        return o->masked.count;
    if (!problem->long_catalog || !o->present)
        return problem->items * o->batch.count;
    size_t entries = 0;
    for (size_t j = 0; j < problem->items; j++)
        for (size_t lane = 0; lane < o->batch.count; lane++)
            entries += o->present[j * o->batch.lanes + lane] != 0;
    return entries;
}

/* The relative residuals are the gradient with the reward's unit divided out. */
NoiseAndSpread ospo_objective_measure(Objective *o) {
    const size_t blocks = o->task->blocks, heads = o->on_costs ? 1 : blocks;
    const size_t size = heads * o->batch.size;
    const Kernels *kernels = o->task->context->kernels;
    const float inverse = (float)(1 / ospo_objective_reward_unit(o, ospo_objective_reward_size(o)));
    float *residuals = o->batch.gradient;
    /* A gradient in c_hat has one power of the unit fewer than the loss. */
    for (int power = o->on_costs; power < o->task->loss->units; power++)
        kernels->combine(inverse, residuals, 0, residuals, size, residuals);
    double squares = kernels->dot(residuals, residuals, size);
    /* Under a limit, the rests are often all zero, and are then no sign of little noise. */
    size_t counted = heads;
    if (o->task->spec->limited && !o->on_costs)
        for (size_t k = 0; k + 1 < blocks; k++)
            counted -= o->history->blocks[o->task->first_target_block + k].size == 0;
    const double entries = fmax((double)batch_entries(o), 1);
    double noise = sqrt(squares / ((double)counted * entries));
    double spread = 1e-6;
    for (size_t k = 0; k < blocks; k++)
        spread = fmax(spread, o->scales[o->task->first_target_block + k].spread);
    return (NoiseAndSpread){noise, spread};
}

Status ospo_objective_create(const History *history, Objective *o, Error *error) {
    const Task *task = history->task;
    Arena *arena = task->context->arena;
    const bool on_costs = task->loss->target != TARGET_OUTCOME;
    const size_t items = task->problem->items, lanes = task->lanes, costs = items * lanes;
    const size_t inputs = task->example_width * task->examples_per_round * lanes;
    const size_t outcomes = (task->problem->blocks + task->spec->limited) * costs;
    *o = (Objective){
        .task = task,
        .history = history,
        .on_costs = on_costs,
        .folds = on_costs && !task->spec->limited,
        .scales = NEW(arena, BlockScale, task->row_blocks),
        .charge = NEW(arena, float, task->problem->blocks),
        .mix = NEW(arena, float, task->blocks),
        .ones = NEW(arena, float, items),
        .offset = NEW(arena, float, items),
        .rows = NEW(arena, uint32_t, lanes),
        .x = NEW(arena, float, inputs),
        .predicted = NEW(arena, float, outcomes),
        .actual = NEW(arena, float, outcomes),
        .present = task->spec->per_item ? NEW(arena, float, costs) : NULL,
    };
    o->batch = (Batch){.task = task,
                       .scales = o->scales,
                       .lanes = lanes,
                       .size = costs,
                       .present = o->present,
                       .predicted = o->predicted,
                       .actual = o->actual,
                       .gradient = NEW(arena, float, outcomes),
                       .spare = NEW(arena, float, costs),
                       .shifted = NEW(arena, float, costs),
                       .history = history,
                       .rows = o->rows,
                       .x = o->x};
    const bool apart = on_costs && !o->folds;
    o->outputs = apart ? NEW(arena, float, outcomes) : o->predicted;
    o->slope = apart ? NEW(arena, float, outcomes) : o->batch.gradient;
    TRY(ospo_oracle_cache_create(history, o->rows, &o->batch.oracle_cache, error));
    if (ospo_learns_from_seen(task))
        TRY(ospo_masked_create(history, &o->masked, error));
    TRY(ospo_arena_check(arena, error));
    for (size_t j = 0; j < items; j++)
        o->ones[j] = 1;
    return STATUS_OK;
}
