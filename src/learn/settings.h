/* The loss, the model and the keys under training. */
#ifndef OSPO_LEARN_SETTINGS_H
#define OSPO_LEARN_SETTINGS_H

#include "base/option.h"

typedef struct {
    const char *model;
    const char *solver;
    const char *standardize;
    int64_t hidden, layers;
    int64_t steps, batch, epochs;
    double rate, rate_decay;
    double averaging;
    NumberOrWord weight_decay;
    int64_t window;
    double forgetting;
    double perturbation;
    int64_t warm_start, samples;
    int64_t trees, leaf_size;
} LearnSettings;

extern const Option ospo_learn_options[];

#endif
