/* The config that replays the log that `generate` writes. */
#ifndef OSPO_CLI_REPLAY_CONFIG_H
#define OSPO_CLI_REPLAY_CONFIG_H

#include "trial/trial.h"

/* The log's columns are x1, x2, ...; r_ITEM; v1_ITEM, v2_ITEM, ... for the resources; and
 * limit1_ITEM,
 * ... for their limits. Where a row is one item, a column of its own has the item, and those of the
 * outcome have ROW_ITEM for it. */
#define ROUND_COLUMN "step"
#define ITEM_COLUMN "item"
#define ROW_ITEM "item"
#define FEATURE_PREFIX "x"
#define REWARD_PREFIX "r_"
#define RESOURCE_STEM "v"
#define LIMIT_STEM "limit"

/* Adds the YAML of the trial with `file` in the place of its source, whose rounds have this shape:
 * the keys that are not at their defaults, and the horizon, loss and seed. resources: the log's
 * blocks of consumption. */
Status replay_config(const TrialSettings *settings, const char *file, const Shape *shape,
                     size_t resources, Text *yaml, Error *error);

#endif
