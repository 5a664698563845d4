#include "policy/rules/rule.h"

#define ADDRESS(name) &ospo_##name##_rule,
static const RuleKind *const ALL[] = {RULES(ADDRESS) NULL};

const RuleKind *ospo_rule_at(size_t at) {
    return at < sizeof ALL / sizeof ALL[0] ? ALL[at] : NULL;
}

const char *ospo_rule_name(size_t at) {
    return ospo_rule_at(at) ? ALL[at]->name : NULL;
}

const RuleKind ospo_plugin_rule = {"a plug-in", .keys = "parameters"};

const RuleKind *ospo_rule_chosen(const DualSettings *duals) {
    if (duals->rule != CHOICE_PLUGIN)
        return ospo_rule_at((size_t)duals->rule);
    return duals->bound_rule ? duals->bound_rule : &ospo_plugin_rule;
}

static DualSettings effective_duals(const PolicySettings *settings) {
    DualSettings duals = settings->duals;
    /* An LP is solved one round at a time, hundreds of times slower than the built-in oracles. */
    if (duals.memory.word)
        duals.memory = (NumberOrWord){.number = settings->problem.kind == REGION_LP ? 384 : 8192};
    return duals;
}

static size_t picks_of(const ProblemSettings *settings, const Problem *problem) {
    const bool plain =
        settings->kind == REGION_KNAPSACK && !settings->exactly && !settings->weights.columns;
    return plain ? problem->region->most : 0;
}

/* Where nothing has a price, duals.rule has no effect, and so nothing to refuse. */
static const RuleKind *kind_of(const PolicySettings *settings) {
    const RuleKind *kind = ospo_rule_chosen(&settings->duals);
    const bool may_idle = kind->needs_forecast || kind == &ospo_plugin_rule;
    const bool idle = may_idle && !ospo_resources_have_prices(&settings->problem);
    return idle ? &ospo_fcfs_rule : kind;
}

Status ospo_rule_create(const PolicySettings *settings, RuleContext *context, Rule **rule,
                        Error *error) {
    Arena *arena = context->base->arena;
    const Problem *problem = context->problem;
    context->kind = kind_of(settings);
    context->settings = effective_duals(settings);
    context->horizon = context->spec->horizon;
    context->picks = picks_of(&settings->problem, problem);
    context->price = NEW_STATE(arena, "policy.price", double, problem->resources);
    context->budget = ospo_period_after(problem, context->horizon, 0);
    context->used = context->budget.used = NEW(arena, double, problem->resources);
    TRY(ospo_arena_check(arena, error));
    if (context->kind->needs_forecast && !context->spec->forecast)
        return REFUSE(error, "duals.rule",
                      "duals.rule %s plans against a forecast: give data.forecast, or use resolve, "
                      "which plans on the rounds so far",
                      context->kind->name);
    if (!context->kind->create)
        return FAIL(error, STATUS_FAILED, "duals.rule names a plug-in that has not been loaded");
    return context->kind->create(context, rule, error);
}
