/* Past any of these a config is refused at once. docs/file-formats.md states them. */
#ifndef OSPO_SWEEP_LIMITS_H
#define OSPO_SWEEP_LIMITS_H

#include <stddef.h>

enum {
    CONFIG_MAX_BYTES = 8 << 20, /* of the file, and of its text with aliases expanded */
    CONFIG_MAX_DEPTH = 32,
    CONFIG_MAX_VALUES = 1000000, /* with aliases expanded */
    CONFIG_MAX_ANCHORS = 1000,
    CONFIG_MAX_SETS = 1000,  /* cases, and methods */
    CONFIG_MAX_NAME = 200,   /* bytes of the name or the label of one */
    PLAN_MAX_BLOCKS = 20000, /* cases times methods */
    PLAN_MAX_TRIALS = 100000000,
    PLAN_MAX_CELLS = 1000000,
};

/* Of one rank: Trial.memory_limit. */
#define PLAN_MAX_MEMORY ((size_t)16 << 30)

#endif
