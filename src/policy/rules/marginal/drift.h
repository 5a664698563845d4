/* Whether the latest rounds are a better guide than all of them. The past is cut into blocks, and
 * exponential smoothing with a few discounts predicts each block's mean reward from those before.
 */
#ifndef OSPO_POLICY_RULES_MARGINAL_DRIFT_H
#define OSPO_POLICY_RULES_MARGINAL_DRIFT_H

#include "policy/rules/marginal/sample.h"

typedef struct {
    double keep;  /* a round's weight over that of the next */
    double error; /* the squared error that drift leaves in the mean, in variances of one round */
} Drift;

Drift ospo_drift_measure(const Sample *sample);

#endif
