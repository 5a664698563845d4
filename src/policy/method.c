#include "policy/method.h"

#include <string.h>

#include "learn/loss.h"

static const char *const OTHERS[] = {"saa", "true_model", "hindsight", "tuned"};

const char *ospo_method_name(size_t at) {
    size_t losses = 0;
    while (ospo_loss_at(losses))
        losses++;
    if (at < losses)
        return ospo_loss_at(at)->name;
    return at - losses < sizeof OTHERS / sizeof OTHERS[0] ? OTHERS[at - losses] : NULL;
}

bool ospo_loss_has_model(const char *loss) {
    return ospo_loss_find(loss) != NULL;
}

Foresight ospo_method_foresight(const char *loss) {
    if (strcmp(loss, "true_model") == 0)
        return FORESIGHT_EXPECTED;
    return strcmp(loss, "hindsight") == 0 ? FORESIGHT_OUTCOME : FORESIGHT_NONE;
}

PolicySettings ospo_method_expand(const PolicySettings *settings) {
    PolicySettings s = *settings;
    if (strcmp(s.loss, "tuned") != 0)
        return s;
    s.loss = "log_link";
    s.learn.model = "mlp";
    s.duals.rule = "resolve";
    s.duals.guard = 1.5;
    return s;
}

PolicySettings ospo_policy_twin(const PolicySettings *settings) {
    PolicySettings twin = ospo_method_expand(settings);
    twin.loss = "hindsight";
    return twin;
}
