/* What the `loss` key can name: a training loss, a benchmark with no model, or a preset. */
#ifndef OSPO_POLICY_METHOD_H
#define OSPO_POLICY_METHOD_H

#include "policy/policy.h"

/* NULL past the end. */
const char *ospo_method_name(size_t at);

Foresight ospo_method_foresight(const char *loss);

/* The settings with a preset spelled out for that many features; any others as they are. */
PolicySettings ospo_method_expand(const PolicySettings *settings, size_t features);

#endif
