/* The public API: creating a policy from options, and reporting errors. */
#include "api/api.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "policy/method.h"
#include "policy/rules/rule.h"

const char *ospo_version(void) {
    return OSPO_VERSION;
}

ospo_status ospo_api_report(ospo_status status, const char *message, ospo_error *out) {
    if (out && status != OSPO_OK)
        snprintf(out->message, sizeof out->message, "%.*s", (int)sizeof out->message - 1, message);
    return status;
}

ospo_status ospo_api_finish(Status status, const Error *error, ospo_error *out) {
    switch (status) {
    case STATUS_OK:
        return OSPO_OK;
    case STATUS_BAD_INPUT:
        return ospo_api_report(OSPO_BAD_INPUT, error->message, out);
    case STATUS_NO_MEMORY:
        return ospo_api_report(OSPO_NO_MEMORY, error->message, out);
    default:
        return ospo_api_report(OSPO_FAILED, error->message, out);
    }
}

static Status create_problem(ospo_policy *policy, const Recipe *recipe, Error *error) {
    const ProblemSettings *settings = &policy->settings.policy.problem;
    if (recipe->restored) {
        policy->region = ospo_arena_blob(&policy->arena, recipe->region);
        TRY(ospo_arena_check(&policy->arena, error));
        TRY(ospo_problem_verify(settings, policy->region, error));
    } else {
        TRY(ospo_problem_read(settings, (ReadContext){0}, &policy->arena, &policy->region, error));
    }
    const ProblemInputs inputs = {.file = policy->region,
                                  .horizon = (size_t)policy->settings.policy.horizon.number,
                                  .oracle = policy->oracle.solve,
                                  .user = policy->oracle.user};
    return ospo_problem_create(&policy->context, settings, &inputs, &policy->problem, error);
}

static Status take_forecast(ospo_policy *policy, const Recipe *recipe, Error *error) {
    const RuleKind *rule = ospo_rule_at((size_t)policy->settings.policy.duals.rule);
    if (recipe->forecast && !ospo_list_has(rule->keys, "data.forecast"))
        return REFUSE(error, NULL, "duals.rule %s makes no use of a forecast; try auto",
                      rule->name);
    if (recipe->forecast)
        TRY(ospo_forecast_pack(&policy->problem, &policy->spec, recipe->forecast, &policy->arena,
                               &policy->packed_forecast, error));
    else
        policy->packed_forecast = ospo_arena_blob(&policy->arena, recipe->packed_forecast);
    TRY(ospo_arena_check(&policy->arena, error));
    return ospo_forecast_unpack(&policy->problem, &policy->spec, policy->packed_forecast,
                                &policy->forecast, error);
}

static Status assemble(ospo_policy *policy, const Recipe *recipe, Error *error) {
    Arena *arena = policy->context.arena = &policy->arena;
    if (recipe->oracle && !recipe->oracle->solve)
        return FAIL(error, STATUS_BAD_INPUT, "the oracle's solve is NULL");
    if (recipe->oracle)
        policy->oracle = *recipe->oracle;
    TRY(ospo_kernels_select(&policy->context.kernels, error));
    TRY(ospo_api_read_settings(recipe->options, recipe->oracle != NULL, recipe->restored,
                               &policy->settings, arena, error));
    const PolicySettings *settings = &policy->settings.policy;
    const Problem *problem = &policy->problem;
    const RoundSpec *spec = &policy->spec;
    const bool has_forecast = recipe->forecast || recipe->packed_forecast.size > 0;
    const Shape shape = {.horizon = (size_t)settings->horizon.number,
                         .features = (size_t)settings->features.count,
                         .per_item = policy->settings.per_item,
                         .raw = true,
                         .limited = policy->settings.limited,
                         .history = (size_t)policy->settings.history,
                         .forecast = has_forecast ? &policy->forecast : NULL};
    TRY(create_problem(policy, recipe, error));
    TRY(ospo_method_spec(settings, problem, &shape, &policy->spec, error));
    if (has_forecast)
        TRY(take_forecast(policy, recipe, error));
    Policy *player = NULL;
    TRY(ospo_primal_dual_create(&policy->context, settings, problem, spec, &player, error));
    TRY(ospo_referee_create(&policy->context, problem, spec, player, &policy->referee, error));
    const size_t limits = problem->resources * problem->items;
    policy->room = (Room){NEW(arena, double, spec->width),
                          NEW(arena, double, ospo_outcome_size(problem)),
                          spec->limited ? NEW(arena, double, limits) : NULL,
                          spec->per_item ? NEW(arena, uint8_t, problem->items) : NULL,
                          NEW(arena, double, problem->items),
                          NEW(arena, uint8_t, problem->items)};
    TRY(ospo_arena_check(arena, error));
    return recipe->restored || spec->history > 0 ? STATUS_OK
                                                 : ospo_referee_start(&policy->referee, error);
}

Status ospo_api_build(const Recipe *recipe, ospo_policy **policy, Error *error) {
    ospo_policy *built = calloc(1, sizeof *built);
    if (!built)
        return FAIL(error, STATUS_NO_MEMORY, "out of memory");
    Status status = assemble(built, recipe, error);
    if (status == STATUS_OK)
        *policy = built;
    else
        ospo_destroy(built);
    return status;
}

static Status create(const ospo_option *options, size_t count, Recipe recipe, ospo_policy **policy,
                     Error *error) {
    if (!policy)
        return FAIL(error, STATUS_BAD_INPUT, "policy is NULL");
    *policy = NULL;
    SCOPED Arena scratch = {0};
    Text text = {.arena = &scratch};
    for (size_t at = 0; at < count; at++) {
        if (!options || !options[at].key || !options[at].value)
            return FAIL(error, STATUS_BAD_INPUT, "options[%zu] lacks a key or a value", at);
        ospo_text_add_bytes(&text, options[at].key, strlen(options[at].key) + 1);
        ospo_text_add_bytes(&text, options[at].value, strlen(options[at].value) + 1);
    }
    TRY(ospo_arena_check(&scratch, error));
    recipe.options = (Blob){text.bytes, text.size};
    return ospo_api_build(&recipe, policy, error);
}

ospo_status ospo_create_with_forecast(const ospo_option *options, size_t count,
                                      const ospo_oracle *oracle, const ospo_forecast *forecast,
                                      ospo_policy **policy, ospo_error *error) {
    const Recipe recipe = {.oracle = oracle, .forecast = forecast};
    Error cause;
    return ospo_api_finish(create(options, count, recipe, policy, &cause), &cause, error);
}

ospo_status ospo_create(const ospo_option *options, size_t count, const ospo_oracle *oracle,
                        ospo_policy **policy, ospo_error *error) {
    return ospo_create_with_forecast(options, count, oracle, NULL, policy, error);
}

void ospo_destroy(ospo_policy *policy) {
    if (policy)
        ospo_arena_free(&policy->arena);
    free(policy);
}
