#include "policy/method.h"

#include <math.h>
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

/* The preset keeps what describes the user's data: the window, forgetting and standardisation. */
static void tune(PolicySettings *s, size_t features) {
    /* Adam moves every weight alike, so a step moves a unit further the more inputs it has. */
    const double rate = features <= 5 ? 0.04 : 0.04 * sqrt(5 / (double)features);
    s->loss = "log_link";
    s->beta = (NumberOrWord){NULL, 1.5};
    s->learn = (LearnSettings){.model = "mlp",
                               .solver = "adam",
                               .standardize = s->learn.standardize,
                               .hidden = 32,
                               .layers = 1,
                               .steps = 20,
                               .batch = 32,
                               .rate = rate,
                               .rate_decay = 0.005,
                               .averaging = 0.7,
                               .weight_decay = {.word = "auto"},
                               .window = s->learn.window,
                               .forgetting = s->learn.forgetting};
    /* An LP is solved one round at a time, hundreds of times slower than the built-in oracles. */
    s->duals = (DualSettings){.rule = "resolve",
                              .memory = strcmp(s->problem.kind, "lp") == 0 ? 384 : 8192,
                              .iterations = 4,
                              .caution = 15,
                              .guard = 1.5};
}

PolicySettings ospo_method_expand(const PolicySettings *settings, size_t features) {
    PolicySettings expanded = *settings;
    if (strcmp(settings->loss, "tuned") == 0)
        tune(&expanded, features);
    return expanded;
}

PolicySettings ospo_policy_twin(const PolicySettings *settings) {
    PolicySettings twin = ospo_method_expand(settings, 1);
    twin.loss = "hindsight";
    return twin;
}
