#include "learn/models/splits.h"

#include <math.h>
#include <string.h>

#include "base/random.h"
#include "learn/known.h"

/* Random signed sums keep squared errors on average (Iosipoi and Vakhrushev's SketchBoost), so a
 * split's time does not grow with the targets. */
enum { SIZE = 2 * ENTRY_UNIT, SUMS = SIZE - 1 };

SplitRule ospo_split_rule(const Loss *loss, bool leaves_decide) {
    SplitRule rule = loss->split;
    if (rule == SPLIT_NONE && loss->target == TARGET_OUTCOME)
        rule = loss->link ? SPLIT_ASINH : SPLIT_OUTCOME;
    else if (rule == SPLIT_NONE)
        rule = loss->target == TARGET_COST ? SPLIT_COST : SPLIT_DECISION;
    return rule == SPLIT_DECISION && !leaves_decide ? SPLIT_COST : rule;
}

/* Without what is known, which is in the predicted cost too and so in no error. */
static void score_costs(const Splits *s, uint32_t example, const double *price, float *scores) {
    const Task *task = s->history->task;
    for (size_t i = 0; i < task->outputs; i++) {
        scores[i] =
            s->rule == SPLIT_DECISION ? (float)-ospo_fixed_charge(task->problem, price, i) : 0;
        for (size_t k = 0; k < task->blocks; k++)
            scores[i] +=
                s->charge[k] * ospo_example_target(s->history, example, k * task->outputs + i);
    }
}

static void score_outcomes(const Splits *s, uint32_t example, float *scores) {
    const Task *task = s->history->task;
    for (size_t k = 0, at = 0; k < task->blocks; k++) {
        const float size = fmaxf(s->history->blocks[task->first_target_block + k].size, 1e-30F);
        for (size_t i = 0; i < task->outputs; i++, at++) {
            const float value = ospo_example_target(s->history, example, at) / size;
            scores[at] = s->rule == SPLIT_ASINH ? asinhf(10 * value) : value;
        }
    }
}

/* So that their squares fit a float, in any unit. */
static void normalise_charges(Splits *s) {
    const Task *task = s->history->task;
    float size = 0;
    for (size_t k = 0; k < task->blocks; k++)
        size += fabsf(s->charge[k]) * s->history->blocks[task->first_target_block + k].size;
    for (size_t k = 0; size > 0 && k < task->blocks; k++)
        s->charge[k] /= size;
}

void ospo_splits_score(Splits *splits, Pool pool, const double *price) {
    const size_t width = splits->width;
    ospo_known_charges(splits->history, price, splits->charge);
    if (splits->rule == SPLIT_COST)
        normalise_charges(splits);
    memset(splits->means, 0, width * sizeof *splits->means);
    for (size_t n = 0; n < pool.count; n++) {
        float *scores = splits->scores + n * width;
        if (splits->rule == SPLIT_COST || splits->rule == SPLIT_DECISION)
            score_costs(splits, pool.examples[n], price, scores);
        else
            score_outcomes(splits, pool.examples[n], scores);
        for (size_t i = 0; i < width; i++)
            splits->means[i] += scores[i];
    }
    for (size_t i = 0; i < width; i++)
        splits->means[i] /= (double)pool.count;
    for (size_t n = 0; n < pool.count; n++) {
        /* Unequal weights, as the scores may add up to a constant. */
        double sum = 0;
        for (size_t i = 0; i < width; i++)
            sum += (double)(2 * width - i) * (splits->scores[n * width + i] - splits->means[i]);
        splits->ranking[n] = (float)sum;
    }
}

/* Not unrolled into the loop around it, which would be vectorised the wrong way. */
static inline void add_scaled(float *restrict entry, float factor, const float *restrict mix) {
#pragma GCC unroll 1
    for (size_t k = 0; k < SIZE; k++)
        entry[k] += factor * mix[k];
}

void ospo_splits_enter(Splits *splits, size_t count, bool first, uint64_t index) {
    const size_t width = splits->width, size = ospo_entry_size(splits->tree.targets);
    if (width == splits->tree.targets) {
        for (size_t n = 0; first && n < count; n++) {
            splits->entries[n * size] = 1;
            for (size_t i = 0; i < width; i++)
                splits->entries[n * size + 1 + i] =
                    splits->scores[n * width + i] -
                    (splits->tree.region ? 0 : (float)splits->means[i]);
        }
        return;
    }
    float start[SIZE] = {1};
    ospo_random_words(splits->history->task->seed, STREAM_FOREST, index, splits->words, width);
    for (size_t i = 0; i < width; i++) {
        for (size_t k = 1; k < SIZE; k++) {
            splits->mix[i * SIZE + k] = splits->words[i] >> k & 1 ? 1 : -1;
            start[k] -= splits->mix[i * SIZE + k] * (float)splits->means[i];
        }
    }
    for (size_t n = 0; n < count; n++) {
        float entry[SIZE];
        memcpy(entry, start, sizeof entry);
        for (size_t i = 0; i < width; i++)
            add_scaled(entry, splits->scores[n * width + i], splits->mix + i * SIZE);
        memcpy(splits->entries + n * SIZE, entry, sizeof entry);
    }
}

Status ospo_splits_create(const History *history, size_t examples_most, Splits *splits,
                          Error *error) {
    const Task *task = history->task;
    Arena *arena = task->context->arena;
    const SplitRule rule = ospo_split_rule_for(task);
    const bool decides = rule == SPLIT_DECISION;
    const size_t width = (decides || rule == SPLIT_COST ? 1 : task->blocks) * task->outputs;
    const size_t targets = decides || width < 2 * SIZE ? width : SUMS, mix = width * (SUMS + 1);
    const size_t scores = examples_most * width, entries = examples_most * ospo_entry_size(targets);
    *splits = (Splits){
        .history = history,
        .rule = rule,
        .width = width,
        .tree = {targets, (size_t)task->settings.leaf_size, decides ? task->problem->region : NULL},
        .scores = NEW(arena, float, scores),
        .ranking = NEW(arena, float, examples_most),
        .entries = NEW(arena, float, entries),
        .charge = NEW(arena, float, task->blocks),
        .mix = NEW(arena, float, mix),
        .means = NEW(arena, double, width),
        .words = NEW(arena, uint32_t, width)};
    return ospo_arena_check(arena, error);
}
