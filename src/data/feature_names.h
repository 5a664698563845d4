/* The names of a log's features as a policy gets them, for a user's plug-in. */
#ifndef OSPO_DATA_FEATURE_NAMES_H
#define OSPO_DATA_FEATURE_NAMES_H

#include "data/log.h"

/* Each name has its NUL. They end with those of the indicators of missing values, which a trial has
 * only if some value is missing. main: the log that was read last. */
Blob feature_names(const Vocabulary *vocabulary, const Log *main, Arena *arena);

#endif
