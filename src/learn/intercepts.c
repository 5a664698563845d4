#include "learn/intercepts.h"

#include <math.h>

/* For items whose values never vary. A finite ratio keeps the common intercept determined. */
#define RATIO_MOST 1e4

ItemSpread ospo_item_spread(const History *history, size_t target) {
    const size_t items = history->task->problem->catalog;
    const double *sums = history->tallies + (history->task->first_target_block + target) * items;
    const double *squares = sums + 2 * history->tally_width;
    const double count = ospo_history_entries(history);
    double groups = 0, sum = 0, square = 0, explained = 0, count_squares = 0;
    for (size_t j = 0; j < items; j++) {
        const double own = history->appearances[j];
        if (own <= 0)
            continue;
        groups++;
        sum += sums[j];
        square += squares[j];
        explained += sums[j] * sums[j] / own;
        count_squares += own * own;
    }
    if (groups < 2 || count <= groups)
        return (ItemSpread){0, 0};
    const double within = fmax(square - explained, 0) / (count - groups);
    const double between =
        (explained - sum * sum / count - (groups - 1) * within) / (count - count_squares / count);
    if (between <= 0)
        return (ItemSpread){0, sqrt(within)};
    return (ItemSpread){between / fmax(within, between / RATIO_MOST), sqrt(within)};
}

double ospo_largest_item_ratio(const History *history) {
    double ratio = 0;
    if (history->task->intercepts)
        for (size_t k = 0; k < history->task->blocks; k++)
            ratio = fmax(ratio, ospo_item_spread(history, k).ratio);
    return ratio;
}

double ospo_intercepts_fit(const History *history, size_t target, const double *sums,
                           const double *weights, float *intercepts) {
    const size_t items = history->task->problem->catalog;
    const double ratio = ospo_item_spread(history, target).ratio;
    double sum = 0, weight = 0;
    for (size_t j = 0; j < items; j++) {
        sum += sums[j] / (1 + weights[j] * ratio);
        weight += weights[j] / (1 + weights[j] * ratio);
    }
    const double mean = weight > 0 ? sum / weight : 0;
    for (size_t j = 0; j < items; j++)
        intercepts[j] = (float)(ratio * (sums[j] - weights[j] * mean) / (1 + weights[j] * ratio));
    return mean;
}

void ospo_intercepts_add(const Task *task, const float *intercepts, const Inputs *inputs,
                         float *outputs) {
    if (ospo_is_packed(task->problem)) {
        for (size_t column = 0; column < inputs->used; column++)
            outputs[column] += intercepts[ospo_input_item(task, inputs, column)];
        return;
    }
    const size_t items = task->problem->items, lanes = inputs->lanes;
    for (size_t j = 0; j < items; j++, outputs += lanes) {
        const float intercept = intercepts[j];
        for (size_t lane = 0; lane < lanes; lane++)
            outputs[lane] += intercept;
    }
}
