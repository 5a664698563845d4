/* A network learns each block in units of its mean size. Rewards that lie far from 0, against their
 * spread, would then differ by less than one of Adam's steps. So it learns them less their level:
 * the part of their mean that is more than three deviations from 0.
 *
 * This holds under partial feedback and in `robust_blend`. The paper's learners have no level. */
#ifndef OSPO_LEARN_MODELS_LEVEL_H
#define OSPO_LEARN_MODELS_LEVEL_H

#include "learn/models/model.h"

/* As of the history's last refresh. */
float ospo_reward_level(const History *history);

/* The scale of a block of the history, which for the rewards is net of that level. */
BlockScale ospo_net_scale(const History *history, size_t block);

/* The scale of a network's outputs for one block of targets. */
BlockScale ospo_target_scale(const History *history, size_t target);

/* Adds the rewards' level to values of theirs, or with a sign of -1 takes it off. */
void ospo_add_level(const History *history, float sign, float *values, size_t count);

#endif
