/* Keys that a config gives and no trial uses. One with no meaning for any trial, such as
 * problem.rows for a knapsack, is refused; one that merely has no effect, such as training.trees
 * with no forest, gets a warning. So do a minimisation under a hard budget, and a list of modes
 * that may be meant as one for each resource. */
#include <math.h>
#include <string.h>

#include "sweep/block.h"
#include "sweep/config/document.h"

enum { WARNINGS_MOST = 20 };

static const Block *first_block_with(const Plan *plan, size_t index, const Key *key) {
    const Block *block = plan->blocks;
    while (block->keys[index] != key)
        block++;
    return block;
}

static Status refuse_idle(const Plan *plan, size_t index, const Key *key, Error *error) {
    const Config *config = &plan->config;
    const Block *block = first_block_with(plan, index, key);
    const Option *option = key->field.option, *unmet = NULL;
    const Key *subject = key;
    do {
        unmet = subject->field.option;
        const char *name = ospo_option_condition(config->groups, unmet).option->key;
        subject = block->keys[config_key(config, name)];
    } while (!subject->applies);
    Text text = {.arena = config->arena};
    ospo_text_format(&text, "%s applies only where ", option->key);
    ospo_option_describe_conditions(&text, unmet->when);
    ospo_text_add(&text, ", and here it is ");
    axis_format(&text, &subject->axis);
    if (!key->override && key == &config->keys[index])
        ospo_text_format(&text, "; remove it, or add the override %s=null", option->key);
    ospo_error_set(error, STATUS_BAD_INPUT, NULL, "%s", ospo_text_string(&text));
    key_blame(key, config->origin, error);
    return STATUS_BAD_INPUT;
}

static bool is_idle(const Key *key) {
    return key && key->given && key->reaches && !key->applies;
}

/* A shared key may be there for the cases that an override has left out. */
static Status drop_idle(Plan *plan, Error *error) {
    Config *config = &plan->config;
    bool dropped = false;
    for (Key *key = config->keys; key < config->keys + config->key_count; key++) {
        if (is_idle(key) && config->picked && !key->override) {
            TRY(key_reset(key, config->arena, error));
            dropped = true;
        }
    }
    if (dropped)
        TRY(plan_arrange(plan, error));
    for (const Block *block = plan->blocks; block < plan->blocks + plan->block_count; block++)
        for (size_t index = 0; index < config->key_count; index++)
            if (is_idle(block->keys[index]))
                return refuse_idle(plan, index, block->keys[index], error);
    return STATUS_OK;
}

static void warn(Plan *plan, const Key *key, const Text *text) {
    const Config *config = &plan->config;
    Error note;
    ospo_error_set(&note, STATUS_OK, NULL, "%s", ospo_text_string(text));
    key_blame(key, config->origin, &note);
    if (plan->warnings.count < WARNINGS_MOST)
        plan_add_warning(plan, note.message, &note); /* the caller checks the arena */
}

/* Whether this axis of a case or a method has given way to the override of the shared key. */
static bool was_replaced(const Config *config, size_t index, const Key *own) {
    return own->override && own->override == config->keys[index].override;
}

/* The first case or method that has one value of its own for the key; or NULL. */
static const KeySet *first_keeper(const Config *config, size_t index, SetKind *kind) {
    for (*kind = 0; *kind < SET_PRESET; ++*kind) {
        for (size_t at = 0; at < config->sets[*kind].count; at++) {
            const KeySet *set = config->sets[*kind].sets[at];
            if (set->keys[index] && !was_replaced(config, index, set->keys[index]))
                return set;
        }
    }
    return NULL;
}

static const KeySet *first_preset_using(const Config *config, size_t index) {
    for (size_t at = 0; at < config->sets[SET_PRESET].count; at++) {
        const KeySet *preset = config->sets[SET_PRESET].sets[at];
        if (preset->keys[index] && preset->keys[index]->used)
            return preset;
    }
    return NULL;
}

static bool is_used(const Config *config, size_t index) {
    bool used = config->keys[index].used;
    for (SetKind kind = 0; kind < SET_PRESET; kind++) {
        for (size_t at = 0; at < config->sets[kind].count; at++) {
            const Key *own = config->sets[kind].sets[at]->keys[index];
            used |= own && own->used && was_replaced(config, index, own);
        }
    }
    return used;
}

/* A resolved config spells out defaults, and an override may have left out the trials that the
 * config's key was meant for. */
static bool is_deliberate(const Config *config, size_t index) {
    const Key *key = &config->keys[index];
    const bool narrowed = config->picked || (index == config->roles[MODEL] &&
                                             config->keys[config->roles[LOSS]].override);
    return key->given && (key->override || (!narrowed && !key_is_default(key)));
}

static void review_shared(Plan *plan, size_t index) {
    const Config *config = &plan->config;
    const Key *key = &config->keys[index];
    const char *name = key->field.option->key;
    SetKind kind = SET_CASE;
    const KeySet *keeper = first_keeper(config, index, &kind),
                 *preset = first_preset_using(config, index);
    const bool used = is_used(config, index);
    if (!is_deliberate(config, index) || (used && !(keeper && key->override)))
        return;
    Text text = {.arena = config->arena};
    ospo_text_format(&text, used ? "not every trial takes %s" : "no trial uses %s", name);
    if (keeper)
        ospo_text_format(&text, ": the %s %s has its own, which %ss.%s.%s=... changes",
                         set_nouns[kind], keeper->name, set_nouns[kind], keeper->name, name);
    else if (preset)
        ospo_text_format(&text,
                         ": the preset %s has its own, which a method changes, as in 'methods: "
                         "{mine: {loss: %s, %s: ...}}'",
                         preset->name, preset->name, name);
    else
        ospo_text_format(&text, "; 'ospo options %s' says which do", name);
    warn(plan, key, &text);
}

static void review_own(Plan *plan, SetKind kind, const KeySet *set) {
    const Config *config = &plan->config;
    for (size_t index = 0; index < config->key_count; index++) {
        const Key *key = set->keys[index];
        if (!key || !key->given || key->used || (config->picked && kind == SET_CASE) ||
            was_replaced(config, index, key))
            continue;
        Text text = {.arena = config->arena};
        ospo_text_format(&text, "no trial of the %s %s uses its %s", set_nouns[kind], set->name,
                         key->field.option->key);
        warn(plan, key, &text);
    }
}

/* One above 0 is a target, which ends no trial. */
static bool has_hard_lower_bound(const Numbers *lower) {
    for (size_t k = 0; k < lower->columns; k++)
        if (isfinite(lower->values[k]) && lower->values[k] <= 0)
            return true;
    return false;
}

static bool minimises_under_hard_budget(Cell cell) {
    TrialSettings settings = cell_settings(cell);
    ProblemSettings *problem = &settings.policy.problem;
    problem->utility.kind = UTILITY_NONE; /* so that only a bound gives a price */
    if (!has_hard_lower_bound(&problem->resources.lower))
        problem->resources.lower = (Numbers){0};
    return problem->sense == SENSE_MINIMIZE && problem->resources.mode == MODE_HARD &&
           ospo_resources_have_prices(problem);
}

static void review_budget(Plan *plan) {
    for (size_t number = 0; number < plan->cell_count; number++) {
        const Cell cell = cell_at(plan, number);
        if (!minimises_under_hard_budget(cell))
            continue;
        Text text = {.arena = plan->config.arena};
        ospo_text_add(&text,
                      "a cost is minimised under a hard budget, where a method that runs out "
                      "early pays for fewer rounds and can look best; compare rounds_played "
                      "too, or use resources.mode: soft");
        warn(plan, cell.block->keys[config_key(&plan->config, "problem.sense")], &text);
        return;
    }
}

/* Under `sweep`, or with no brackets on the command line, a list is plainly an axis. */
static void review_modes(Plan *plan) {
    const size_t index = config_key(&plan->config, "resources.mode");
    for (const Block *block = plan->blocks; block < plan->blocks + plan->block_count; block++) {
        const Key *key = block->keys[index];
        const bool may_be_vector =
            key->override ? strchr(key->override, '[') != NULL : key != &plan->config.keys[index];
        if (key->axis.count < 2 || !may_be_vector)
            continue;
        Text text = {.arena = plan->config.arena};
        ospo_text_format(&text,
                         "this list is an axis, so each trial has one mode for all its resources%s",
                         axis_hint(key->field.option));
        warn(plan, key, &text);
        return;
    }
}

static Status check_titles(const Config *config, SetKind kind, Error *error) {
    const KeySets *sets = &config->sets[kind];
    for (size_t at = 0; at < sets->count; at++) {
        const KeySet *set = sets->sets[at];
        for (size_t other = 0; other < at; other++)
            if (strcmp(set_title(set), set_title(sets->sets[other])) == 0)
                return REFUSE_AT(error, config->origin, set->line,
                                 "the %ss %s and %s would both be shown as '%s'; change a label",
                                 set_nouns[kind], sets->sets[other]->name, set->name,
                                 set_title(set));
    }
    return STATUS_OK;
}

Status plan_warn_unused_keys(Plan *plan, Error *error) {
    const Config *config = &plan->config;
    TRY(drop_idle(plan, error));
    TRY(plan_find_used_keys(plan, error));
    review_budget(plan);
    review_modes(plan);
    for (size_t index = 0; index < config->key_count; index++)
        review_shared(plan, index);
    for (SetKind kind = 0; kind < SET_PRESET; kind++) {
        TRY(check_titles(config, kind, error));
        for (size_t at = 0; at < config->sets[kind].count; at++)
            review_own(plan, kind, config->sets[kind].sets[at]);
    }
    return ospo_arena_check(config->arena, error);
}
