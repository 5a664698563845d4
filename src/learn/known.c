#include "learn/known.h"

#include <math.h>
#include <string.h>

/* A model takes the known consumptions, or the limits, one by one while they are this few. Past
 * that it takes their sum for each item, and past ITEMS_MOST items one sum for the round. */
enum { SINGLE_MOST = 8, ITEMS_MOST = 32 };

/* A rest below this part of its limit is rounding, and would be learned as if it were signal. */
#define REST_LEAST 1e-9

static size_t reward_blocks(const Task *task) {
    return task->spec->reward_known ? 0 : 1;
}

static size_t item_groups(const Task *task) {
    return task->outputs <= ITEMS_MOST ? task->outputs : 1;
}

static size_t resource_groups(const Task *task) {
    const size_t resources = task->problem->blocks - 1;
    if (!task->spec->limited && !task->spec->consumption_known)
        return 0;
    return resources * task->outputs <= SINGLE_MOST ? resources : 1;
}

void ospo_known_lay_out(Task *task) {
    const size_t whole = task->problem->blocks, rewards = reward_blocks(task);
    task->blocks = rewards + (task->spec->consumption_known ? 0 : whole - 1) + task->spec->limited;
    task->first_target_block = task->spec->limited ? 2 * whole - 1 : 1 - rewards;
    task->row_blocks = task->spec->limited ? task->first_target_block + task->blocks : whole;
    task->features = task->raw_features + (1 - rewards + resource_groups(task)) * item_groups(task);
}

/* The numbers of an encoded example. */
static size_t encoded_width(const Task *task) {
    return task->features + task->spec->coding.columns + ospo_is_packed(task->problem);
}

Status ospo_encoder_create(const Task *task, Encoder *encoder, Error *error) {
    Arena *arena = task->context->arena;
    const size_t units = resource_groups(task) ? task->problem->resources : 0;
    const size_t features =
        task->spec->knows_some ? task->examples_per_round * encoded_width(task) : 0;
    const size_t row = task->spec->limited ? task->row_blocks * task->problem->items : 0;
    const size_t numbered =
        ospo_is_packed(task->problem) ? task->spec->width + task->problem->items : 0;
    *encoder = (Encoder){task,
                         NEW_STATE(arena, "history.known_units", double, units),
                         NEW_STATE(arena, "history.shares", double, task->spec->limited ? 2 : 0),
                         NEW(arena, double, features),
                         NEW(arena, double, row),
                         NEW(arena, double, numbered)};
    return ospo_arena_check(arena, error);
}

const double *ospo_offer_features(Encoder *encoder, const Offer *offer) {
    if (!offer->ids)
        return offer->features;
    const size_t places = encoder->task->problem->items,
                 width = encoder->task->spec->width / places;
    double *numbered = encoder->numbered;
    for (size_t place = 0; place < places; place++) {
        for (size_t f = 0; f < width; f++)
            *numbered++ = offer->features[place * width + f];
        *numbered++ = offer->ids[place];
    }
    return encoder->numbered;
}

static const double *amounts_of(const Task *task, const Known *known) {
    return task->spec->limited ? known->limit : known->consumption;
}

/* Adds one block [items] to the inputs from `at` on. While it has no unit, a value is its own. */
static void add_inputs(Encoder *encoder, const double *block, double unit, size_t at) {
    const Task *task = encoder->task;
    const size_t stride = task->spec->per_item ? encoded_width(task) : item_groups(task) > 1;
    for (size_t j = 0; j < task->problem->items; j++)
        if (block[j] != 0)
            encoder->features[at + j * stride] += block[j] / (unit > 0 ? unit : fabs(block[j]));
}

const double *ospo_encode_features(Encoder *encoder, const double *given, const Known *known) {
    const Task *task = encoder->task;
    if (!task->spec->knows_some)
        return given;
    double *encoded = encoder->features;
    for (size_t place = 0; place < task->examples_per_round; place++)
        for (size_t f = 0; f < encoded_width(task); f++)
            *encoded++ = f < task->raw_features || f >= task->features ? *given++ : 0;
    size_t at = task->raw_features;
    if (task->spec->reward_known) {
        add_inputs(encoder, known->reward, 1, at);
        at += item_groups(task);
    }
    const size_t groups = resource_groups(task);
    if (groups > 0)
        for (size_t k = 0; k < task->problem->resources; k++)
            add_inputs(encoder, amounts_of(task, known) + k * task->problem->items,
                       encoder->units[k], at + k % groups * item_groups(task));
    return encoder->features;
}

static void find_units(Encoder *encoder, const uint8_t *present, const double *amounts) {
    const Problem *problem = encoder->task->problem;
    for (size_t k = 0; k < problem->resources; k++) {
        if (encoder->units[k] > 0)
            continue;
        for (size_t j = 0; j < problem->items; j++)
            if (!present || present[j])
                encoder->units[k] = fmax(encoder->units[k], fabs(amounts[k * problem->items + j]));
    }
}

/* Of one item, whose entries lie `items` apart. With no positive limit it has no share of its own,
 * and takes the mean so far, which teaches the model least. */
static double share_of(Encoder *encoder, const double *limit, const double *used) {
    const Problem *problem = encoder->task->problem;
    double sum = 0, count = 0, *shares = encoder->shares;
    for (size_t at = 0; at < problem->resources * problem->items; at += problem->items) {
        if (limit[at] > 0) {
            sum += fmax(used[at] / limit[at], 0);
            count++;
        }
    }
    if (count == 0)
        return shares[0] / fmax(shares[1], 1);
    shares[0] += sum / count;
    shares[1]++;
    return sum / count;
}

const double *ospo_encode_outcome(Encoder *encoder, const uint8_t *present, const Known *known,
                                  const double *outcome) {
    const Task *task = encoder->task;
    if (resource_groups(task) > 0)
        find_units(encoder, present, amounts_of(task, known));
    if (!task->spec->limited)
        return outcome;
    const size_t items = task->problem->items, size = task->problem->resources * items;
    double *row = encoder->row, *limits = row + items + size, *targets = limits + size;
    double *rests = targets + reward_blocks(task) * items, *shares = rests + size;
    memset(row, 0, task->row_blocks * items * sizeof *row);
    memcpy(row, outcome, (items + size) * sizeof *row);
    memcpy(targets, outcome, reward_blocks(task) * items * sizeof *row);
    for (size_t j = 0; j < items; j++) {
        if (present && !present[j])
            continue;
        shares[j] = share_of(encoder, known->limit + j, outcome + items + j);
        for (size_t at = j; at < size; at += items) {
            limits[at] = known->limit[at];
            const double rest = outcome[items + at] - shares[j] * fmax(limits[at], 0);
            rests[at] = fabs(rest) > REST_LEAST * limits[at] ? rest : 0;
        }
    }
    return row;
}

double ospo_item_size(const History *history, const float *x, size_t stride, size_t place) {
    const Task *task = history->task;
    if (!task->per_unit)
        return 1;
    if (task->raw_features == task->features)
        return task->problem->region->weights[place];
    double size = 0;
    for (size_t f = task->raw_features; f < task->features; f++) {
        size += history->origin[f];
        if (stride == 0)
            size += x[f];
        else if (history->scale[f] > 0)
            size += (x[f * stride] - history->shift[f]) / history->scale[f];
    }
    /* The inputs are in the unit of the first one seen, and have been rounded to float. */
    return fabs(size) > 1e-5 ? size : 0;
}

void ospo_known_charges(const History *history, const double *price, float *charge) {
    const Task *task = history->task;
    const size_t rewards = reward_blocks(task), priced = task->blocks - task->spec->limited;
    for (size_t k = 0; k < priced; k++)
        charge[k] = k < rewards ? 1 : (float)-price[k - rewards];
    if (!task->spec->limited)
        return;
    charge[priced] = 0;
    for (size_t k = 0; k < task->problem->resources; k++)
        charge[priced] -= (float)price[k] * history->blocks[task->problem->blocks + k].positive;
}

/* The least consumption to predict: 0, until the resource has been seen to be given back. */
static double floor_of(const History *history, size_t resource) {
    return history->blocks[1 + resource].negative > 0 ? -INFINITY : 0;
}

static double unbounded(double limit, double share, double rest) {
    return limit > 0 ? share * limit + rest : rest;
}

/* Keeps a NaN, by which a model is seen to have diverged. */
static double bounded(double value, double least, double limit) {
    value = value < least ? least : value;
    return value > limit ? limit : value;
}

void ospo_known_complete(const History *history, const Known *known, const double *targets,
                         double *outcome) {
    const Task *task = history->task;
    const size_t items = task->problem->items, size = ospo_outcome_size(task->problem) - items;
    const double *rests = targets + reward_blocks(task) * items;
    memcpy(outcome, task->spec->reward_known ? known->reward : targets, items * sizeof *outcome);
    outcome += items;
    if (!task->spec->limited) {
        memcpy(outcome, task->spec->consumption_known ? known->consumption : rests,
               size * sizeof *outcome);
        return;
    }
    for (size_t k = 0, at = 0; k < task->problem->resources; k++)
        for (size_t j = 0; j < items; j++, at++)
            outcome[at] = bounded(unbounded(known->limit[at], rests[size + j], rests[at]),
                                  floor_of(history, k), known->limit[at]);
}

void ospo_known_complete_rows(const History *history, const uint32_t *rows, size_t lanes,
                              const float *targets, float *outcome) {
    const Task *task = history->task;
    const size_t size = task->problem->items * lanes, resources = task->problem->blocks - 1;
    const float *rests = targets + reward_blocks(task) * size;
    if (task->spec->reward_known)
        ospo_history_blocks(history, 0, 1, rows, lanes, outcome);
    else
        memcpy(outcome, targets, size * sizeof *outcome);
    outcome += size;
    if (task->spec->consumption_known) {
        ospo_history_blocks(history, 1, resources, rows, lanes, outcome);
    } else if (!task->spec->limited) {
        memcpy(outcome, rests, resources * size * sizeof *outcome);
    } else {
        const float *shares = rests + resources * size;
        ospo_history_blocks(history, 1 + resources, resources, rows, lanes, outcome);
        for (size_t k = 0, at = 0; k < resources; k++)
            for (size_t i = 0; i < size; i++, at++)
                outcome[at] = (float)bounded(unbounded(outcome[at], shares[i], rests[at]),
                                             floor_of(history, k), outcome[at]);
    }
}

void ospo_known_slope(const History *history, const uint32_t *rows, size_t lanes,
                      const float *targets, const float *charge, const float *gradient,
                      float *slope) {
    const Task *task = history->task;
    const size_t size = task->problem->items * lanes, resources = task->problem->resources;
    const size_t first = reward_blocks(task) * size, shares = first + resources * size;
    memcpy(slope, gradient, first * sizeof *slope);
    memset(slope + shares, 0, size * sizeof *slope);
    ospo_history_blocks(history, 1 + resources, resources, rows, lanes, slope + first);
    for (size_t k = 0, at = first; k < resources; k++) {
        const double least = floor_of(history, k);
        for (size_t i = 0; i < size; i++, at++) {
            const float limit = slope[at], own = charge[1 + k] * gradient[i];
            const double value = unbounded(limit, targets[shares + i], targets[at]);
            const bool moves = limit > least && (own > 0 ? value > least : value < limit);
            slope[at] = moves ? own : 0;
            slope[shares + i] += limit > 0 ? limit * slope[at] : 0;
        }
    }
}
