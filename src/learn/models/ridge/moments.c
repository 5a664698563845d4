#include "learn/models/ridge/moments.h"

#include <math.h>
#include <string.h>

#include "learn/known.h"
#include "problem/vector.h"

/* Of one regression. Several have fewer, so that all their solves take as long as one of this. */
enum { COLUMNS_MOST = 512 };

/* Of a mean square: a variance below this is rounding. */
#define VARIANCE_LEAST 1e-12

MomentsLayout ospo_moments_layout(const Task *task) {
    const size_t regressions = task->spec->evidence == FEEDBACK_FULL ? 1 : task->outputs;
    size_t most = COLUMNS_MOST;
    while (regressions * most * most * most > (size_t)COLUMNS_MOST * COLUMNS_MOST * COLUMNS_MOST)
        most--;
    const size_t columns = ospo_one_hot_features(task) < most ? ospo_one_hot_features(task) : most;
    const size_t targets = task->blocks * task->outputs / regressions;
    return (MomentsLayout){regressions, columns, targets, 1 + columns + targets};
}

static size_t product_count(const MomentsLayout *layout) {
    return layout->regressions * layout->width * (1 + layout->columns);
}

Moments ospo_moments_create(const History *history) {
    const Task *task = history->task;
    Arena *arena = task->context->arena;
    const MomentsLayout layout = ospo_moments_layout(task);
    const size_t squares = layout.regressions * layout.targets;
    const size_t item_sums = ospo_intercept_count(task) * layout.width;
    return (Moments){.history = history,
                     .layout = layout,
                     .summed = NEW_STATE(arena, "model.summed", size_t, 1),
                     .products = NEW_STATE(arena, "model.products", double, product_count(&layout)),
                     .squares = NEW_STATE(arena, "model.squares", double, squares),
                     .cubes = NEW_STATE(arena, "model.cubes", double, layout.columns),
                     .item_sums = NEW_STATE(arena, "model.item_totals", double, item_sums),
                     .example = NEW(arena, double, layout.width)};
}

/* Labels keep out of the features' columns, where there is room for that. */
Slot ospo_moments_slot(const Moments *moments, size_t feature) {
    const size_t columns = moments->layout.columns, features = moments->history->task->features;
    if (feature < columns)
        return (Slot){feature, 1};
    const size_t first = features < columns ? features : 0;
    const uint64_t hash = feature * UINT64_C(0x9e3779b97f4a7c15);
    return (Slot){first + (uint32_t)(hash >> 32) % (columns - first), hash >> 31 & 1 ? 1 : -1};
}

static void load_columns(Moments *moments, const float *x) {
    const Task *task = moments->history->task;
    double *columns = moments->example + 1;
    memset(columns, 0, moments->layout.columns * sizeof *columns);
    moments->example[0] = 1;
    for (size_t f = 0; f < task->features; f++) {
        const Slot slot = ospo_moments_slot(moments, f);
        columns[slot.column] += slot.sign * x[f];
    }
    for (size_t code = task->inputs; code < ospo_codes_end(task); code++) {
        const Slot slot = ospo_moments_slot(moments, task->features + (size_t)x[code]);
        columns[slot.column] += slot.sign;
    }
}

static void add_example(Moments *moments, size_t regression, double weight) {
    const MomentsLayout *layout = &moments->layout;
    const size_t inputs = 1 + layout->columns;
    const double *example = moments->example;
    for (size_t i = 0; i < layout->width; i++) {
        const double factor = weight * example[i];
        if (factor == 0)
            continue;
        ospo_add_scaled(ospo_moments_row(moments, regression, i), factor, example,
                        i < inputs ? i + 1 : inputs);
        if (i >= inputs)
            moments->squares[regression * layout->targets + i - inputs] += factor * example[i];
        else if (i > 0)
            moments->cubes[i - 1] += factor * example[i] * example[i];
    }
}

static void add_place(Moments *moments, size_t row, size_t place, double weight) {
    const History *history = moments->history;
    const Task *task = history->task;
    const MomentsLayout *layout = &moments->layout;
    const float *x = ospo_history_example(history, row * task->examples_per_round + place);
    const double size = ospo_item_size(history, x, 0, place);
    if (!ospo_history_saw_example(history, row, place) || size == 0)
        return;
    load_columns(moments, x);
    const size_t stride = task->examples_per_round * layout->regressions;
    for (size_t regression = 0; regression < layout->regressions; regression++) {
        if (!ospo_history_saw(history, row, place + regression))
            continue;
        const float *y = ospo_history_targets(history, row) + place + regression;
        for (size_t target = 0; target < layout->targets; target++)
            moments->example[1 + layout->columns + target] = y[target * stride] / size;
        add_example(moments, regression, weight);
    }
    if (task->intercepts)
        ospo_add_scaled(moments->item_sums + ospo_history_item(history, row, place) * layout->width,
                        weight, moments->example, layout->width);
}

static void fade(double *sums, size_t count, double keep) {
    for (size_t i = 0; keep != 1 && i < count; i++)
        sums[i] *= keep;
}

Status ospo_moments_refresh(Moments *moments, Error *error) {
    const History *history = moments->history;
    const Task *task = history->task;
    const MomentsLayout *layout = &moments->layout;
    double keep = 0, weight = 1;
    const size_t fresh = ospo_history_catch_up(history, moments->summed, &keep);
    fade(moments->products, product_count(layout), keep);
    fade(moments->squares, layout->regressions * layout->targets, keep);
    fade(moments->cubes, layout->columns, keep);
    fade(moments->item_sums, ospo_intercept_count(task) * layout->width, keep);
    for (size_t age = 0; age < fresh; age++, weight *= task->settings.forgetting) {
        TRY(ospo_check_stop(task->context, error));
        for (size_t place = 0; place < task->examples_per_round; place++)
            add_place(moments, ospo_history_row(history, age), place, weight);
    }
    return STATUS_OK;
}

/* A 0/1 feature is stored as 0 and 1, or as 0 and -1, so its squares and its cubes are as large. */
ColumnGroup ospo_moments_group(const Moments *moments, size_t column) {
    const Task *task = moments->history->task;
    if (column >= task->raw_features)
        return column < task->features ? GROUP_KNOWN : GROUP_LABELS;
    double squares = 0;
    for (size_t regression = 0; regression < moments->layout.regressions; regression++)
        squares += ospo_moments_row(moments, regression, 1 + column)[1 + column];
    return fabs(fabs(moments->cubes[column]) - squares) <= 1e-9 * squares ? GROUP_LABELS
                                                                          : GROUP_NUMBERS;
}

double ospo_moments_unit(const Moments *moments, size_t column) {
    double count = 0, sum = 0, squares = 0;
    for (size_t regression = 0; regression < moments->layout.regressions; regression++) {
        const double *row = ospo_moments_row(moments, regression, 1 + column);
        count += *ospo_moments_row(moments, regression, 0);
        sum += row[0];
        squares += row[1 + column];
    }
    if (count == 0)
        return 0;
    const double mean = sum / count, variance = squares / count - mean * mean;
    if (variance <= VARIANCE_LEAST * squares / count)
        return 0;
    return ospo_moments_group(moments, column) == GROUP_LABELS ? 0.5 : sqrt(variance);
}
