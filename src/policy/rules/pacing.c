/* Euclidean descent towards the budget that remains, after Li and Ye's action-history-dependent
 * prices: the target per round is (T * target - used) / (T - t). For the set, T is a period. */
#include "policy/rules/descent.h"

static void pace(const Descent *descent, const RemainingBudget *budget, Dual *dual) {
    const double played = (double)budget->rounds, left = ospo_rounds_left(budget);
    for (size_t i = 0; i < dual->size; i++) {
        const double ahead = ospo_dual_along(dual, i, budget->used) - played * dual->target[i];
        dual->gradient[i] += dual->factor[i] * (double)*descent->fresh * ahead / left;
    }
}

static Status move(Descent *descent, Error *error) {
    const RuleContext *context = descent->context;
    const RemainingBudget whole = {context->used, context->rounds, .length = context->horizon};
    if (!context->budget.closed)
        pace(descent, &context->budget, &descent->theta);
    pace(descent, &whole, &descent->lambda);
    return ospo_descent_euclidean(descent, error);
}

static Status create(const RuleContext *context, Rule **rule, Error *error) {
    Descent *descent = NULL;
    TRY(ospo_descent_create(context, sizeof *descent, move, &descent, error));
    *rule = &descent->rule;
    return STATUS_OK;
}

const RuleKind ospo_pacing_rule = {"pacing", DESCENT_KEYS, .create = create};
