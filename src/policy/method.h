/* What the `loss` key can name, and which keys a method uses. */
#ifndef OSPO_POLICY_METHOD_H
#define OSPO_POLICY_METHOD_H

#include "learn/losses/loss.h"
#include "policy/policy.h"

/* The choices of `loss`: the training losses, the benchmarks with no model, then the presets. */
enum { METHOD_SAA = LOSS_COUNT, METHOD_TRUE_MODEL, METHOD_HINDSIGHT, METHOD_FIRST_PRESET };

/* NULL past the end. */
const char *ospo_method_name(size_t at);

Foresight ospo_method_foresight(int loss);

/* What the method that the settings name is shown of these rounds. */
static inline Status ospo_method_spec(const PolicySettings *settings, const Problem *problem,
                                      const Shape *shape, RoundSpec *spec, Error *error) {
    return ospo_round_spec(problem, shape, &settings->feedback,
                           ospo_method_foresight(settings->loss), spec, error);
}

/* The settings of the hindsight policy that `settings` is measured against: the same duals. */
PolicySettings ospo_policy_twin(const PolicySettings *settings);

/* False for a benchmark or a preset, which runs once whatever the `model` axis has. */
static inline bool ospo_loss_has_model(int loss) {
    return loss < LOSS_COUNT;
}

/* The plug-ins that a method runs; NULL for a part that is built in, or that it has no use for. */
typedef struct {
    const char *policy, *model, *loss;
    const char *rule; /* under a whole policy, only the hindsight twin runs it */
} MethodPlugins;

/* The settings have their preset spelled out. */
MethodPlugins ospo_method_plugins(const PolicySettings *settings);

/* The OPTION_METHOD keys that the parts of one policy read, as lists with spaces between. */
typedef struct {
    const char *lists[12];
    size_t count;
} MethodKeys;

/* The settings have their preset spelled out. */
MethodKeys ospo_method_keys(const PolicySettings *settings);

/* Whether the key can change a policy's numbers. `keys` are those of the policy in `settings`. */
bool ospo_key_is_used(const OptionGroup *groups, const Option *option, const void *settings,
                      const MethodKeys *keys);

#endif
