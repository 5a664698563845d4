/* The config that replays a generated log. */
#ifndef OSPO_CLI_REPLAY_CONFIG_H
#define OSPO_CLI_REPLAY_CONFIG_H

#include "base/text.h"
#include "trial/trial.h"

/* The log's columns are x1, x2, ...; r_ITEM; and v1_ITEM, v2_ITEM, ... for the resources. */
#define FEATURE_PREFIX "x"
#define REWARD_PREFIX "r_"
#define RESOURCE_PREFIX "v%zu_"

/* Adds the YAML of the trial with `file` in the generator's place: the keys that are not at their
 * defaults, and the horizon, loss and seed. resources: the log's blocks of consumption. */
Status replay_config(const TrialSettings *settings, const char *file, size_t horizon,
                     size_t resources, Text *yaml, Error *error);

#endif
