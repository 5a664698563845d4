#include "policy/rule.h"

#include <string.h>

static const struct {
    const char *name;
    RuleCreate *create;
} RULES[] = {
    {"mirror", ospo_mirror_create},   {"entropic", ospo_entropic_create},
    {"pacing", ospo_pacing_create},   {"pid", ospo_pid_create},
    {"resolve", ospo_resolve_create},
};

const char *ospo_rule_name(size_t at) {
    return at < sizeof RULES / sizeof RULES[0] ? RULES[at].name : NULL;
}

Status ospo_rule_create(const Market *market, Rule **rule, Error *error) {
    for (size_t at = 0; ospo_rule_name(at); at++)
        if (strcmp(market->settings.rule, RULES[at].name) == 0)
            return RULES[at].create(market, rule, error);
    return REFUSE(error, "duals.rule", "there is no dual rule '%s'", market->settings.rule);
}

void ospo_clip_lambda(const Utility *utility, double *lambda) {
    for (size_t k = 0; k < utility->resources; k++) {
        lambda[k] = lambda[k] > utility->low[k] ? lambda[k] : utility->low[k];
        lambda[k] = lambda[k] < utility->high[k] ? lambda[k] : utility->high[k];
    }
}
