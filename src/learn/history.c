#include "learn/history.h"

#include <math.h>

#include "base/random.h"

Status ospo_history_create(const Task *task, History *history, Error *error) {
    Arena *arena = task->context->arena;
    size_t window = (size_t)task->settings.window, blocks = task->row_blocks;
    size_t capacity = window > 0 && window < task->horizon ? window : task->horizon;
    size_t feature_width = task->examples_per_round * task->example_width;
    size_t outcome_width = blocks * task->problem->items;
    const size_t tally_width = blocks * task->problem->catalog;
    /* A gather reads up to LANES floats past the end of its table. */
    const size_t features = capacity * feature_width + LANES;
    const size_t outcomes = capacity * outcome_width + LANES;
    const size_t marks = capacity * task->examples_per_round + LANES;
    *history = (History){
        .task = task,
        .capacity = capacity,
        .feature_width = feature_width,
        .outcome_width = outcome_width,
        .tally_width = tally_width,
        .features = NEW_STATE(arena, "history.features", float, features),
        .outcomes = NEW_STATE(arena, "history.outcomes", float, outcomes),
        .present = task->spec->per_item ? NEW_STATE(arena, "history.present", float, marks) : NULL,
        .rounds = NEW_STATE(arena, "history.rounds", size_t, 1),
        .blocks = NEW_STATE(arena, "model.block_scales", BlockScale, blocks),
        .scale = NEW_STATE(arena, "model.feature_scale", float, task->inputs),
        .shift = NEW_STATE(arena, "model.feature_shift", float, task->inputs),
        .labels = ospo_label_counts_create(task),
        .example_count = NEW_STATE(arena, "history.seen", double, 1),
        .appearances = NEW_STATE(arena, "history.appearances", double, ospo_intercept_count(task)),
        .origin = NEW_STATE(arena, "history.origin", double, task->features),
        .sum = NEW_STATE(arena, "history.sum", double, task->features),
        .square = NEW_STATE(arena, "history.square", double, task->features),
        .tallies = NEW_STATE(arena, "history.tallies", double, 3 * tally_width),
    };
    if (task->spec->evidence != FEEDBACK_FULL) {
        const size_t amounts = capacity * task->problem->items;
        history->decisions = NEW_STATE(arena, "history.decisions", float, amounts);
        history->chosen = NEW_STATE(arena, "history.chosen", double, 1);
        history->revised = NEW_STATE(arena, "history.revised", size_t, 1);
    }
    TRY(ospo_arena_check(arena, error));
    for (size_t f = 0; f < task->inputs; f++)
        history->scale[f] = 1;
    return STATUS_OK;
}

static void record_features(History *history, const double *features, size_t place, float *row) {
    const size_t count = history->task->features, codes = history->task->spec->coding.columns;
    const size_t first = place * (history->task->example_width - 1);
    for (size_t f = ospo_first_scaled(history->task); f < count; f++) {
        if (*history->example_count == 0)
            history->origin[f] = features[first + f];
        double value = features[first + f] - history->origin[f];
        history->sum[f] += value;
        history->square[f] += value * value;
    }
    for (size_t f = 0; f < count; f++)
        row[f] = (float)(features[first + f] - history->origin[f]);
    row[count] = 1;
    for (size_t f = count; f < count + codes; f++) {
        row[f + 1] = (float)features[first + f];
        history->labels.seen[(size_t)features[first + f]]++;
    }
    if (ospo_is_packed(history->task->problem))
        row[count + codes + 1] = (float)features[first + count + codes];
    *history->example_count += 1;
}

/* Returns the new row, with all but its outcome. */
static inline size_t add_row(History *history, const double *features, const uint8_t *present) {
    const Task *task = history->task;
    const size_t row = (*history->rounds)++ % history->capacity;
    float *x = history->features + row * history->feature_width;
    for (size_t place = 0; place < task->examples_per_round; place++, x += task->example_width) {
        if (history->present)
            history->present[row * task->examples_per_round + place] = !present || present[place];
        if (ospo_history_has(history, row, place))
            record_features(history, features, place, x);
        else
            for (size_t f = 0; f < task->example_width; f++)
                x[f] = 0;
        if (task->intercepts)
            history->appearances[ospo_history_item(history, row, place)] +=
                ospo_history_saw_example(history, row, place);
    }
    return row;
}

static void tally(History *history, size_t row, size_t block, size_t place, double value) {
    double *tallies = history->tallies + block * history->task->problem->catalog +
                      ospo_history_item(history, row, place);
    tallies[0] += value;
    tallies[history->tally_width] += fabs(value);
    tallies[2 * history->tally_width] += value * value;
}

void ospo_history_record(History *history, const double *features, const uint8_t *present,
                         const double *outcome) {
    const Task *task = history->task;
    const size_t row = add_row(history, features, present), items = task->problem->items;
    float *stored = history->outcomes + row * history->outcome_width;
    if (!ospo_is_packed(task->problem)) {
        task->context->kernels->tally(outcome, history->outcome_width, stored, history->tallies);
        return;
    }
    for (size_t k = 0, at = 0; k < task->row_blocks; k++) {
        for (size_t j = 0; j < items; j++, at++) {
            stored[at] = (float)outcome[at];
            tally(history, row, k, j, outcome[at]);
        }
    }
}

/* A total counts in even parts, so that no scale depends on a model. */
static void tally_seen(History *history, size_t row, size_t block, const double *values,
                       const float *amounts) {
    const size_t items = history->task->problem->items;
    double total = 0, squares = 0;
    for (size_t j = 0; j < items; j++) {
        total += amounts[j] * values[j];
        squares += (double)amounts[j] * amounts[j];
    }
    for (size_t j = 0; j < items; j++) {
        if (amounts[j] == 0)
            continue;
        const double value = history->task->spec->evidence == FEEDBACK_TOTAL
                                 ? amounts[j] * total / squares
                                 : values[j];
        tally(history, row, block, j, value);
    }
}

void ospo_history_record_partial(History *history, const double *features, const uint8_t *present,
                                 const double *outcome, const double *decision) {
    const size_t items = history->task->problem->items;
    float *amounts = history->decisions + *history->rounds % history->capacity * items;
    for (size_t j = 0; j < items; j++) {
        amounts[j] = ospo_is_chosen(decision[j]) ? (float)decision[j] : 0;
        *history->chosen += amounts[j] != 0;
    }
    const size_t row = add_row(history, features, present);
    float *stored = history->outcomes + row * history->outcome_width;
    for (size_t i = 0; i < history->outcome_width; i++)
        stored[i] = (float)outcome[i];
    for (size_t k = 0; k < history->task->row_blocks; k++)
        tally_seen(history, row, k, outcome + k * items, amounts);
}

static double block_total(const History *history, size_t which, size_t block) {
    const size_t items = history->task->problem->catalog;
    double total = 0;
    for (size_t j = 0; j < items; j++)
        total += history->tallies[which * history->tally_width + block * items + j];
    return total;
}

void ospo_history_refresh(History *history) {
    const Task *task = history->task;
    const double examples = fmax(*history->example_count, 1),
                 entries = fmax(ospo_history_entries(history), 1);
    for (size_t k = 0; k < task->row_blocks; k++) {
        const double mean = block_total(history, 0, k) / entries,
                     size = block_total(history, 1, k) / entries;
        const double deviation = sqrt(fmax(0, block_total(history, 2, k) / entries - mean * mean));
        history->blocks[k] =
            (BlockScale){(float)size, (float)((size + mean) / 2), (float)((size - mean) / 2),
                         size > 0 ? (float)(deviation / size) : 0};
    }
    for (size_t f = ospo_first_scaled(task); f < task->features; f++) {
        double mean = history->sum[f] / examples,
               variance = history->square[f] / examples - mean * mean;
        double scale = variance > 0 ? 1 / sqrt(variance) : 0;
        history->scale[f] = (float)scale;
        history->shift[f] = (float)(-mean * scale);
    }
    ospo_label_counts_refresh(task, (size_t)examples, &history->labels);
}

static bool all_finite(const float *values, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (!isfinite(values[i]))
            return false;
    return true;
}

bool ospo_history_is_sound(const History *history) {
    const double examples_most =
        (double)*history->rounds * (double)history->task->examples_per_round;
    if (!(*history->example_count >= 0 && *history->example_count <= examples_most))
        return false;
    for (size_t f = 0; f < history->task->features; f++)
        if (!isfinite(history->origin[f]))
            return false;
    const size_t held = ospo_history_held(history);
    if (history->decisions && !all_finite(history->decisions, held * history->task->problem->items))
        return false;
    return all_finite(history->features, held * history->feature_width) &&
           all_finite(history->outcomes, held * history->outcome_width);
}

void ospo_history_draw(const History *history, uint32_t *words, size_t count) {
    const size_t held = ospo_history_held(history);
    const double forgetting = history->task->settings.forgetting;
    if (forgetting == 1) {
        ospo_all_below(words, count, (uint32_t)held);
        return;
    }
    /* The age is geometric, cut off at `held`: invert its distribution function. */
    const double rate = log(forgetting), mass = -expm1(rate * (double)held);
    for (size_t i = 0; i < count; i++) {
        size_t age = (size_t)(log1p(-mass * ospo_uniform(words[i])) / rate);
        words[i] = ospo_history_row(history, age < held ? age : held - 1);
    }
}

size_t ospo_history_catch_up(const History *history, size_t *summed, double *keep) {
    size_t fresh = *history->rounds - *summed;
    const bool stale =
        history->task->spec->evidence == FEEDBACK_TOTAL && *summed <= *history->revised;
    *summed = *history->rounds;
    /* Starts over once rounds have left the window or totals have been parted anew, or if a saved
     * count lies in the future. */
    if (*history->rounds > history->capacity || stale || fresh > *history->rounds) {
        *keep = 0;
        return ospo_history_held(history);
    }
    *keep = pow(history->task->settings.forgetting, (double)fresh);
    return fresh;
}

/* A model that learns from the stored features must predict from all the values that it learned
 * from, and none of n values lies sqrt(n) deviations from their mean. */
static void standardise(const History *history, float *x, size_t columns) {
    const Task *task = history->task;
    const size_t first = ospo_first_scaled(task);
    if (first == task->features)
        return;
    const float most =
        task->clips ? FEATURE_MOST : fmaxf(FEATURE_MOST, sqrtf((float)*history->example_count));
    task->context->kernels->rescale(x + first * columns, task->features - first, columns,
                                    history->scale + first, history->shift + first, most);
}

void ospo_history_features(const History *history, const uint32_t *rows, size_t lanes, float *x) {
    const Task *task = history->task;
    const Kernels *kernels = task->context->kernels;
    const size_t columns = task->examples_per_round * lanes;
    for (size_t place = 0; place < task->examples_per_round; place++)
        kernels->gather(&(Gather){ospo_history_example(history, place), history->feature_width,
                                  task->example_width, 1, NULL, rows, lanes, x + place * lanes,
                                  columns});
    standardise(history, x, columns);
}

void ospo_history_blocks(const History *history, size_t first, size_t count, const uint32_t *rows,
                         size_t lanes, float *values) {
    const size_t items = history->task->problem->items;
    history->task->context->kernels->gather(&(Gather){history->outcomes + first * items,
                                                      history->outcome_width, count * items, 1,
                                                      NULL, rows, lanes, values, lanes});
}

void ospo_history_presence(const History *history, const uint32_t *rows, size_t lanes,
                           float *present) {
    const size_t items = history->task->examples_per_round;
    history->task->context->kernels->gather(
        &(Gather){history->present, items, items, 1, NULL, rows, lanes, present, lanes});
}

void ospo_history_today(const History *history, const double *features, float *x) {
    const Task *task = history->task;
    const size_t columns = ospo_pad(task->examples_per_round);
    for (size_t place = 0; place < task->examples_per_round; place++) {
        for (size_t f = 0; f < task->features; f++)
            x[f * columns + place] = (float)(*features++ - history->origin[f]);
        x[task->features * columns + place] = 1;
        for (size_t f = task->inputs; f < task->example_width; f++)
            x[f * columns + place] = (float)*features++;
    }
    standardise(history, x, columns);
}
