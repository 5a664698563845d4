/* Trials whose data is a user's generator. */
#ifndef OSPO_TRIAL_INSTANCE_H
#define OSPO_TRIAL_INSTANCE_H

#include "trial/trial.h"

/* The trial with its generator's instance among its inputs, and that one's budgets among its
 * settings; or itself, if it needs none. */
Status trial_draw_instance(const Context *context, const Trial *trial, const Trial **drawn,
                           Error *error);

/* With `auto` resolved, which takes no call. */
size_t trial_generated_horizon(const TrialSettings *settings);

/* Whether it has a generator that was not read, as a results file's may not be run. */
bool trial_withholds_generator(const Trial *trial);

/* The same for settings whose generator gives the same instance for a seed; 0 for no generator. */
uint64_t trial_instance_key(const TrialSettings *settings);

#endif
