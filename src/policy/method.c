#include "policy/method.h"

#include <string.h>

#include "learn/feedback/imputer.h"
#include "policy/exploration/exploration.h"
#include "policy/preset.h"
#include "policy/rules/rule.h"

const char *ospo_method_name(size_t at) {
    static const char *const benchmarks[] = {"saa", "true_model", "hindsight"};
    if (at < LOSS_COUNT)
        return ospo_loss_at(at)->name;
    if (at < METHOD_FIRST_PRESET)
        return benchmarks[at - METHOD_SAA];
    const Preset *preset = ospo_preset_named_by((int)at);
    return preset ? preset->name : NULL;
}

Foresight ospo_method_foresight(int loss) {
    if (loss == METHOD_TRUE_MODEL)
        return FORESIGHT_EXPECTED;
    return loss == METHOD_HINDSIGHT ? FORESIGHT_OUTCOME : FORESIGHT_NONE;
}

/* RoundSpec.knows_all, as far as the settings tell it before any file is read. */
static bool knows_all(const PolicySettings *settings) {
    const int known = settings->feedback.known;
    return (known & KNOWN_REWARD) &&
           ((known & KNOWN_CONSUMPTION) ||
            settings->problem.resources.consumption == CONSUMPTION_IDENTITY);
}

static bool has_learner(const PolicySettings *settings) {
    return !settings->plugin && ospo_method_foresight(settings->loss) == FORESIGHT_NONE &&
           !knows_all(settings);
}

MethodPlugins ospo_method_plugins(const PolicySettings *settings) {
    const bool trains = has_learner(settings) && ospo_loss_has_model(settings->loss);
    const bool has_loss = trains && settings->loss == CHOICE_PLUGIN;
    const bool has_model = trains && !has_loss && settings->learn.model == CHOICE_PLUGIN;
    const bool has_rule =
        settings->duals.rule == CHOICE_PLUGIN && ospo_resources_have_prices(&settings->problem);
    return (MethodPlugins){.policy = settings->plugin,
                           .model = has_model ? settings->learn.model_plugin : NULL,
                           .loss = has_loss ? settings->loss_plugin : NULL,
                           .rule = has_rule ? settings->duals.rule_plugin : NULL};
}

static void add(MethodKeys *keys, const char *list) {
    keys->lists[keys->count++] = list;
}

MethodKeys ospo_method_keys(const PolicySettings *settings) {
    MethodKeys keys = {0};
    const Loss *loss = ospo_loss_chosen(settings->loss, &settings->learn);
    const bool learns = has_learner(settings);
    const bool prices = ospo_resources_have_prices(&settings->problem);
    add(&keys, settings->plugin ? "policy parameters" : loss && learns ? "loss model" : "loss");
    if (learns || (prices && settings->duals.rule != CHOICE_PLUGIN))
        add(&keys, "schedule.period schedule.beta");
    if (prices) {
        add(&keys, "duals.rule duals.guard");
        add(&keys, ospo_rule_chosen(&settings->duals)->keys);
    }
    if (!learns)
        return keys;
    const ModelKind *model = ospo_model_for(loss, &settings->learn);
    add(&keys, model->keys);
    if (loss && model->uses_gradient)
        add(&keys, loss->keys);
    if (ospo_model_has_solvers(loss, &settings->learn))
        add(&keys, "training.solver");
    if (settings->feedback.kind == FEEDBACK_FULL)
        return keys;
    add(&keys, "exploration.rule exploration.start");
    add(&keys, ospo_exploration_at((size_t)settings->exploration.rule)->keys);
    if (!ospo_imputes_itself(model, loss, settings->feedback.kind))
        add(&keys, HISTORY_KEYS);
    return keys;
}

bool ospo_key_is_used(const OptionGroup *groups, const Option *option, const void *settings,
                      const MethodKeys *keys) {
    /* A forecast is a part of the data, but only some rules read it. */
    bool listed = !(option->flags & OPTION_METHOD) && strcmp(option->key, "data.forecast") != 0;
    for (size_t at = 0; !listed && at < keys->count; at++)
        listed =
            ospo_list_has(keys->lists[at], option->type == OPTION_ANY ? "parameters" : option->key);
    return listed && ospo_option_applies(groups, option, settings) &&
           ospo_option_has_effect(groups, option, settings);
}

PolicySettings ospo_policy_twin(const PolicySettings *settings) {
    PolicySettings twin = *settings;
    twin.loss = METHOD_HINDSIGHT;
    twin.plugin = NULL;
    return twin;
}
