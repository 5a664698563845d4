#include "learn/ranges.h"

#include <math.h>
#include <string.h>

Ranges ospo_ranges_create(const History *history, size_t first, size_t blocks) {
    Arena *arena = history->task->context->arena;
    const size_t count = blocks * (history->task->outputs + 1);
    return (Ranges){history, first, blocks, NEW_STATE(arena, "model.ranges_summed", size_t, 1),
                    NEW_STATE(arena, "model.ranges", Range, count)};
}

static Range *ranges_of(const Ranges *ranges, size_t block) {
    return ranges->ranges + block * (ranges->history->task->outputs + 1);
}

static void widen(Range *range, float value) {
    if (range->at_low == 0 || value < range->low)
        *range = (Range){value, range->high, 0, range->at_high};
    if (range->at_high == 0 || value > range->high)
        *range = (Range){range->low, value, range->at_low, 0};
    range->at_low += value == range->low ? 1 : 0;
    range->at_high += value == range->high ? 1 : 0;
}

static void add_round(Ranges *ranges, size_t row) {
    const History *history = ranges->history;
    const Task *task = history->task;
    const size_t items = task->problem->items;
    const float *values = history->outcomes + row * history->outcome_width + ranges->first * items;
    for (size_t j = 0; j < items; j++) {
        if (!ospo_history_saw(history, row, j) || !ospo_history_has(history, row, j))
            continue;
        for (size_t k = 0; k < ranges->blocks; k++) {
            widen(ranges_of(ranges, k) + (task->spec->per_item ? 0 : j), values[k * items + j]);
            widen(ranges_of(ranges, k) + task->outputs, values[k * items + j]);
        }
    }
}

void ospo_ranges_refresh(Ranges *ranges) {
    const History *history = ranges->history;
    if (ranges->blocks == 0)
        return;
    double keep = 0;
    const size_t fresh = ospo_history_catch_up(history, ranges->summed, &keep);
    if (keep == 0)
        memset(ranges->ranges, 0, ranges->blocks * (history->task->outputs + 1) * sizeof(Range));
    for (size_t age = 0; age < fresh; age++)
        add_round(ranges, ospo_history_row(history, age));
}

Range ospo_block_range(const Ranges *ranges, size_t block) {
    return ranges_of(ranges, block)[ranges->history->task->outputs];
}

/* An item that has shown one value alone goes by the range of all. A NaN stays, since it tells that
 * a model has diverged. */
void ospo_ranges_clip(const Ranges *ranges, size_t columns, float *predicted) {
    for (size_t k = 0; k < ranges->blocks; k++) {
        for (size_t j = 0; j < ranges->history->task->outputs; j++, predicted += columns) {
            const Range own = ranges_of(ranges, k)[j];
            const Range range = own.low < own.high ? own : ospo_block_range(ranges, k);
            const float low = range.at_low > 1 ? range.low : -INFINITY;
            const float high = range.at_high > 1 ? range.high : INFINITY;
            for (size_t column = 0; column < columns; column++) {
                const float raised = predicted[column] < low ? low : predicted[column];
                predicted[column] = raised > high ? high : raised;
            }
        }
    }
}
