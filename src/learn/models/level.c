#include "learn/models/level.h"

#include <math.h>

#define DEVIATIONS 3.0

/* A user's loss is given the outcomes as they are. */
static bool has_level(const Task *task) {
    return !task->spec->reward_known && task->settings.scale_outputs &&
           task->loss != task->settings.bound_loss &&
           (task->spec->evidence != FEEDBACK_FULL || ospo_in_robust_blend(task));
}

/* The even parts of a total vary less than its items do, by the root of their number. */
static double reward_deviation(const History *history) {
    const Region *region = history->task->problem->region;
    const size_t parts = region->most > 0 ? region->most : region->items;
    return ospo_block_deviation(history->blocks) *
           (history->task->spec->evidence == FEEDBACK_TOTAL ? sqrt((double)parts) : 1);
}

float ospo_reward_level(const History *history) {
    if (!has_level(history->task) || !ospo_block_varies(history->blocks))
        return 0;
    const double mean = ospo_block_mean(history->blocks);
    return (float)copysign(fmax(fabs(mean) - DEVIATIONS * reward_deviation(history), 0), mean);
}

/* A reward may yet fall short of the level, so the other sign keeps a part. */
BlockScale ospo_net_scale(const History *history, size_t block) {
    const bool reward = block == 0 || block == history->task->first_target_block;
    const float level = reward ? ospo_reward_level(history) : 0;
    if (level == 0)
        return history->blocks[block];
    const double mean = ospo_block_mean(history->blocks), size = fabs(mean - level);
    const float other = (float)(reward_deviation(history) * level / mean);
    const float own = (float)size + other;
    return (BlockScale){(float)size, mean > 0 ? own : other, mean > 0 ? other : own,
                        (float)(ospo_block_deviation(history->blocks) / size)};
}

BlockScale ospo_target_scale(const History *history, size_t target) {
    const BlockScale net = ospo_net_scale(history, history->task->first_target_block + target);
    return ospo_output_scale(history->task, &net);
}

void ospo_add_level(const History *history, float sign, float *values, size_t count) {
    const float level = sign * ospo_reward_level(history);
    for (size_t i = 0; level != 0 && i < count; i++)
        values[i] += level;
}
