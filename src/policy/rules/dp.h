/* What the rules that can hand over to dp ask of it. */
#ifndef OSPO_POLICY_RULES_DP_H
#define OSPO_POLICY_RULES_DP_H

#include "policy/rules/rule.h"

/* Whether there are rates to plan on, and dp applies at a modest size. */
bool ospo_dp_suits(const RuleContext *context);

#endif
