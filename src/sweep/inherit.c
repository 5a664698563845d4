#include "sweep/inherit.h"

#include <string.h>

#include "policy/method.h"
#include "sweep/block.h"

static bool same_definition(const Config *config, const KeySet *one, const KeySet *other) {
    for (size_t key = 0; key < config->key_count; key++)
        if (one->keys[key] && !axis_equal(&one->keys[key]->axis, &other->keys[key]->axis))
            return false;
    return true;
}

static bool keeps_trials_of(const Plan *before, const KeySet *preset, const Selection *rerun) {
    bool all_seeds = rerun;
    for (size_t seed = 0; all_seeds && seed < before->seed_count; seed++)
        all_seeds = selection_has_seed(rerun, before, seed);
    for (size_t cell = 0; cell < before->cell_count; cell++)
        if (cell_preset(cell_at(before, cell)) == preset &&
            !(all_seeds && selection_has_cell(rerun, before, cell, BY_USE)))
            return true;
    return false;
}

static Status add_warning(Plan *plan, const Plan *before, const char *name, Error *error) {
    Text text = {.arena = plan->config.arena};
    ospo_text_format(&text,
                     "%s has trials of an earlier definition of the preset %s, and keeps to it; "
                     "--rerun loss=%s runs them all again with today's",
                     before->config.origin, name, name);
    return plan_add_warning(plan, ospo_text_string(&text), error);
}

static Status inherit_preset(Plan *plan, const Plan *before, size_t at, const Selection *rerun,
                             bool *changed, Error *error) {
    const Config *config = &plan->config;
    const KeySet *stored = before->config.sets[SET_PRESET].sets[at];
    KeySet *own = config->sets[SET_PRESET].sets[at], *shipped = NULL;
    TRY(config_new_set(config, own->name, &shipped, error));
    TRY(config_define_preset(config, shipped, ospo_preset_named_by(METHOD_FIRST_PRESET + (int)at),
                             error));
    if (same_definition(config, own, stored) || !same_definition(config, own, shipped) ||
        !keeps_trials_of(before, stored, rerun))
        return STATUS_OK;
    for (size_t key = 0; key < config->key_count; key++) {
        if (own->keys[key]) {
            own->keys[key]->axis = stored->keys[key]->axis;
            own->keys[key]->used = false;
        }
    }
    *changed = true;
    return add_warning(plan, before, own->name, error);
}

static bool takes_from_top(const Plan *plan, size_t index) {
    const Config *config = &plan->config;
    const Option *option = config->keys[index].field.option;
    for (size_t at = 0; at < plan->cell_count; at++) {
        const Cell cell = cell_at(plan, at);
        const TrialSettings settings = cell_settings(cell);
        const MethodKeys keys = ospo_method_keys(&settings.policy);
        if (cell_source(cell, index) == &config->keys[index] &&
            ospo_key_is_used(config->groups, option, &settings, &keys))
            return true;
    }
    return false;
}

/* A resolved config spells out every key that a trial uses, unless it is older than the key. */
Status plan_assume_former(Plan *plan, Error *error) {
    Config *config = &plan->config;
    bool changed = false;
    for (size_t index = 0; index < config->key_count; index++) {
        Key *key = &config->keys[index];
        const Option *option = key->field.option;
        if (!option->formerly || key->given || !takes_from_top(plan, index))
            continue;
        OptionValue value = {0};
        TRY(ospo_option_read(option, &(Value){.kind = VALUE_SCALAR, .text = option->formerly},
                             config->arena, &value, error));
        TRY(key_set(key, &value, config->arena, error));
        changed = true;
    }
    return changed ? plan_arrange(plan, error) : STATUS_OK;
}

/* A resolved config spells out `false` and 0, which ask for nothing. A number of points does ask.
 */
static bool is_left_out(const Key *key) {
    const bool asks = key->given && strcmp(key->field.option->key, "report.trace_points") == 0;
    return key_is_default(key) && !key->swept && !key->override && !asks;
}

Status plan_inherit(Plan *plan, const Plan *before, const Selection *rerun, Error *error) {
    Config *config = &plan->config;
    bool changed = false;
    for (size_t at = 0; at < config->sets[SET_PRESET].count; at++)
        TRY(inherit_preset(plan, before, at, rerun, &changed, error));
    for (size_t index = 0; index < config->first_parameter; index++) {
        Key *own = &config->keys[index];
        const Key *stored = &before->config.keys[index];
        const Option *option = own->field.option;
        /* A results file must not have its code run by a config that does not name it. */
        const bool is_plain_report =
            (option->flags & OPTION_REPORT) && !ospo_option_takes_plugin(option);
        const bool follows = is_plain_report || (option->formerly && !own->given);
        if (follows && is_left_out(own) && !stored->swept && !key_is_default(stored)) {
            own->axis = stored->axis;
            changed = true;
        }
    }
    return changed ? plan_arrange(plan, error) : STATUS_OK;
}
