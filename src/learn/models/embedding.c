#include "learn/models/embedding.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* A weight that decays below this becomes 0, and so never a slow denormal number. */
#define WEIGHT_LEAST 1e-9F

/* How far training has come. */
typedef struct {
    uint64_t steps;
    double log_kept; /* of the part of a weight that the decay has left */
} Clock;

struct Embedding {
    const History *history;
    const Kernels *kernels;
    size_t width;
    float *weights, *first, *second; /* [labels][width] */
    float *averaged;                 /* likewise; NULL without averaging */
    Clock *now, *stepped;            /* the second is [labels]: when each row was last stepped */

    /* The labels that the next step moves: the common ones, and the batch's. */
    uint32_t *touched;
    size_t touched_count;
    uint32_t *slots; /* [labels]: 1 + its place in `touched`, or 0 */
    float *gradient; /* [touched_count][width] */
    float *total;    /* [width] of scratch */
};

/* A label's feature is `base`, plus `rise` where the example has the label. */
typedef struct {
    float base, rise;
} Feature;

static Feature feature_of(const Embedding *e, size_t label) {
    const LabelCounts *counts = &e->history->labels;
    if (!e->history->task->standardize)
        return (Feature){0, 1};
    if (!ospo_label_is_common(counts, label))
        return (Feature){0, counts->counts[label] > 0 ? FEATURE_MOST : 0};
    const LabelScale own = ospo_label_scale(e->history->task, counts, label);
    const double base = own.shift < -FEATURE_MOST ? -FEATURE_MOST : own.shift;
    return (Feature){(float)base, (float)(own.scale + own.shift - base)};
}

/* What the decay since a row's last step leaves of it. */
static float kept_of(const Embedding *e, size_t label) {
    const float log_kept = (float)(e->now->log_kept - e->stepped[label].log_kept);
    return log_kept == 0 ? 1 : log_kept > -20 ? expf(log_kept) : 0;
}

static void add_scaled(const Embedding *e, float factor, const float *row, float *sum) {
    e->kernels->combine(factor, row, 1, sum, e->width, sum);
}

float *ospo_embedding_row(Embedding *embedding, size_t label) {
    return embedding->weights + label * embedding->width;
}

static void add_label(const Embedding *e, bool averaged, size_t label, float factor, float *sum) {
    if (averaged && e->averaged)
        add_scaled(e, factor, e->averaged + label * e->width, sum);
    else
        add_scaled(e, factor * kept_of(e, label), e->weights + label * e->width, sum);
}

void ospo_embedding_forward(Embedding *e, bool averaged, const Inputs *inputs, float *sums) {
    const Task *task = e->history->task;
    const LabelCounts *counts = &e->history->labels;
    memset(e->total, 0, e->width * sizeof *e->total);
    for (size_t at = 0; at < counts->totals->common_count; at++)
        add_label(e, averaged, counts->common[at], feature_of(e, counts->common[at]).base,
                  e->total);
    for (size_t column = 0; column < inputs->used; column++, sums += e->width) {
        memcpy(sums, e->total, e->width * sizeof *sums);
        for (size_t k = 0; k < task->spec->coding.columns; k++) {
            const size_t label = ospo_input_label(task, inputs, column, k);
            add_label(e, averaged, label, feature_of(e, label).rise, sums);
        }
    }
}

static void add_gradient(Embedding *e, size_t label, float factor, const float *slope) {
    const bool is_new = e->slots[label] == 0;
    if (is_new) {
        e->touched[e->touched_count++] = (uint32_t)label;
        e->slots[label] = (uint32_t)e->touched_count;
    }
    float *gradient = e->gradient + (e->slots[label] - 1) * e->width;
    e->kernels->combine(factor, slope, is_new ? 0.0F : 1.0F, is_new ? slope : gradient, e->width,
                        gradient);
}

void ospo_embedding_backward(Embedding *e, const Inputs *inputs, const float *slope) {
    const Task *task = e->history->task;
    const LabelCounts *counts = &e->history->labels;
    memset(e->total, 0, e->width * sizeof *e->total);
    for (size_t column = 0; column < inputs->used; column++, slope += e->width) {
        add_scaled(e, 1, slope, e->total);
        for (size_t k = 0; k < task->spec->coding.columns; k++) {
            const size_t label = ospo_input_label(task, inputs, column, k);
            add_gradient(e, label, feature_of(e, label).rise, slope);
        }
    }
    for (size_t at = 0; at < counts->totals->common_count; at++)
        add_gradient(e, counts->common[at], feature_of(e, counts->common[at]).base, e->total);
}

/* Does to a row what the steps that it missed would have done, with no gradient. */
static void catch_up(Embedding *e, size_t label) {
    const uint64_t missed = e->now->steps - e->stepped[label].steps;
    if (missed == 0)
        return;
    const float kept = kept_of(e, label);
    const float faded = expf(fmaxf((float)missed * (float)log(ADAM_BETA2), -20));
    const float floor = (1 - faded) * (float)(ADAM_EPSILON * ADAM_EPSILON);
    float *weights = e->weights + label * e->width, *second = e->second + label * e->width;
    for (size_t i = 0; i < e->width; i++) {
        const float weight = kept * weights[i];
        weights[i] = fabsf(weight) > WEIGHT_LEAST ? weight : 0;
    }
    for (size_t i = 0; i < e->width; i++)
        second[i] = faded * second[i] + floor;
}

void ospo_embedding_step(Embedding *e, const AdamStep *step) {
    static const float one = 1;
    const Clock next = {e->now->steps + 1,
                        e->now->log_kept + log((double)fmaxf(step->keep, FLT_MIN))};
    /* Without the correction of the first moment's start, which the whole sum does not need. */
    const float whole_rate =
        step->rate * (float)((1 - pow(ADAM_BETA1, (double)next.steps)) / (1 - ADAM_BETA1));
    AdamStep own = {.blocks = 1, .size = e->width, .mix = &one, step->gain, .keep = step->keep};
    for (size_t at = 0; at < e->touched_count; at++) {
        const size_t label = e->touched[at];
        const bool common = ospo_label_is_common(&e->history->labels, label);
        catch_up(e, label);
        own.weights = e->weights + label * e->width;
        own.first = e->first + label * e->width;
        own.second = e->second + label * e->width;
        own.gradient = e->gradient + at * e->width;
        own.rate = common ? step->rate : whole_rate;
        e->kernels->adam(&own);
        if (!common)
            memset(own.first, 0, e->width * sizeof *own.first);
        e->stepped[label] = next;
        e->slots[label] = 0;
    }
    e->touched_count = 0;
    *e->now = next;
}

void ospo_embedding_average(Embedding *e, float keep) {
    for (size_t label = 0; e->averaged && label < e->history->task->spec->coding.labels; label++) {
        float *averaged = e->averaged + label * e->width;
        const float kept = fmaxf(kept_of(e, label), WEIGHT_LEAST);
        e->kernels->combine(keep, averaged, (1 - keep) * kept, e->weights + label * e->width,
                            e->width, averaged);
    }
}

Status ospo_embedding_create(const History *history, size_t width, Embedding **embedding,
                             Error *error) {
    const Task *task = history->task;
    Arena *arena = task->context->arena;
    const Coding *coding = &task->spec->coding;
    const size_t size = coding->labels * width;
    const size_t touched =
        ospo_common_labels_most(task) + coding->columns * task->examples_per_round * task->lanes;
    const size_t gradient = touched * width;
    const bool averages = task->settings.averaging > 0;
    const Embedding made = {
        .history = history,
        .kernels = task->context->kernels,
        .width = width,
        .weights = NEW_STATE(arena, "model.label_weights", float, size),
        .first = NEW_STATE(arena, "model.label_first", float, size),
        .second = NEW_STATE(arena, "model.label_second", float, size),
        .averaged = averages ? NEW_STATE(arena, "model.label_averaged", float, size) : NULL,
        .now = NEW_STATE(arena, "model.label_clock", Clock, 1),
        .stepped = NEW_STATE(arena, "model.label_steps", Clock, coding->labels),
        .touched = NEW(arena, uint32_t, touched),
        .slots = NEW(arena, uint32_t, coding->labels),
        .gradient = NEW(arena, float, gradient),
        .total = NEW(arena, float, width)};
    *embedding = NEW(arena, Embedding, 1);
    TRY(ospo_arena_check(arena, error));
    **embedding = made;
    return STATUS_OK;
}
