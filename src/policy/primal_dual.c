/* Liu and Grigas's algorithm, which every built-in method is.
 *
 *     decide     each round: predict (r, V), and play w*(r - V price)
 *     observe    then show the outcome to the learner and to the dual rule
 *     update     on a schedule: move the price, refit the model, refresh the exploration
 *
 * The prediction is the learner's. A method with foresight has no learner, and takes the outcome
 * that the referee shows it: so do true_model, hindsight, and any method where all is known. */
#include <string.h>

#include "learn/feedback/imputer.h"
#include "policy/exploration/explorer.h"
#include "policy/rules/rule.h"
#include "policy/updates.h"
#include "problem/budget/guard.h"
#include "problem/vector.h"

typedef struct {
    Policy policy;
    RuleContext context; /* the price, and the progress that the rule goes by */
    Rule *rule;
    Updates updates;
    Learner *learner;         /* NULL under foresight */
    Explorer *explorer;       /* only for a learner under partial feedback */
    BudgetedOracle *budgeted; /* only where the spec keeps the budget */
    BudgetGuard *guard;       /* only elsewhere, under duals.guard */
    uint64_t *period_start;   /* of the period that the price is for; only with several */
    double *outcome;          /* [blocks][items] of scratch */
    double *cost;             /* [items]: what the decision maximises */
} PrimalDual;

/* Valid until the policy's next call. */
static const double *prediction(PrimalDual *p, const Offer *offer) {
    if (!p->learner)
        return offer->outcome;
    ospo_learner_predict(p->learner, offer, p->outcome);
    return p->outcome;
}

/* cost = r - V price, unless the rule charges for consumption in its own way. */
static Status price_outcome(PrimalDual *p, const Offer *offer, const double *outcome, double *cost,
                            Error *error) {
    if (p->rule->cost)
        return p->rule->cost(p->rule, offer, outcome, cost, error);
    ospo_problem_cost(p->context.problem, outcome, p->context.price, cost);
    return STATUS_OK;
}

static Status predict_cost(Policy *policy, const Offer *offer, double *cost, Error *error) {
    PrimalDual *p = (PrimalDual *)policy;
    if (!p->learner || p->rule->cost)
        return price_outcome(p, offer, prediction(p, offer), cost, error);
    ospo_learner_cost(p->learner, offer, p->context.price, cost);
    return STATUS_OK;
}

static Status explore(PrimalDual *p, const Offer *offer, const double *predicted, Error *error) {
    bool forced = false;
    TRY(ospo_explorer_force(p->explorer, offer, p->cost, &forced, error));
    if (forced)
        return STATUS_OK;
    TRY(price_outcome(p, offer, ospo_explorer_shift(p->explorer, offer, predicted), p->cost,
                      error));
    ospo_explorer_choose(p->explorer, offer, p->cost);
    return STATUS_OK;
}

/* Replaces a decision that would overdraw, for certain or by the prediction. */
static Status keep_within_budget(PrimalDual *p, const Offer *offer, const double *predicted,
                                 double *decision, Error *error) {
    const RuleContext *context = &p->context;
    if (p->budgeted) {
        const BudgetedRound round = ospo_budgeted_offer(context->problem, offer, p->cost);
        return ospo_budgeted_solve(p->budgeted, &round, decision, error);
    }
    if (!p->guard)
        return STATUS_OK;
    const GuardedRound round = {
        .predicted = predicted,
        .present = offer->present,
        .price = context->price,
        .budget = offer->budget,
        .margin = ospo_is_identity(context->problem) ? 1 : context->settings.guard};
    return ospo_budget_guard_review(p->guard, &round, decision, error);
}

static Status best_decision(PrimalDual *p, const Offer *offer, double *decision, Error *error) {
    const double *predicted = p->explorer || p->guard ? prediction(p, offer) : NULL;
    if (p->explorer)
        TRY(explore(p, offer, predicted, error));
    else if (predicted)
        TRY(price_outcome(p, offer, predicted, p->cost, error));
    else
        TRY(predict_cost(&p->policy, offer, p->cost, error));
    TRY(ospo_region_solve(p->context.problem->region, p->cost, offer->present, decision, NULL,
                          error));
    return keep_within_budget(p, offer, predicted, decision, error);
}

static Status decide(Policy *policy, const Offer *offer, double *decision, Error *error) {
    PrimalDual *p = (PrimalDual *)policy;
    if (offer->budget.closed)
        return STATUS_OK;
    const Status status = best_decision(p, offer, decision, error);
    if (status != STATUS_OK && p->learner && !ospo_all_finite(p->cost, p->context.problem->items))
        return FAIL(error, STATUS_FAILED,
                    "the model diverged: its prediction for round %zu is not finite; "
                    "try a lower training.rate",
                    offer->round);
    if (status == STATUS_OK && p->explorer && offer->round > 0)
        ospo_explorer_count_tries(p->explorer, decision);
    return status;
}

static Status update_price(PrimalDual *p, Error *error) {
    return p->rule->update ? p->rule->update(p->rule, error) : STATUS_OK;
}

/* The paper moves the price first, and trains at the new one. A rule that asks the model waits. */
static Status update(PrimalDual *p, Error *error) {
    if (!p->learner)
        return update_price(p, error);
    if (!p->rule->after_fit)
        TRY(update_price(p, error));
    TRY(ospo_learner_fit(p->learner, p->context.price, error));
    if (p->rule->after_fit)
        TRY(update_price(p, error));
    ospo_learner_set_price(p->learner, p->context.price);
    return ospo_learner_refresh_uncertainty(p->learner, error);
}

/* Records the round, and gives its outcome with what was not seen imputed. */
static const double *record(PrimalDual *p, const Feedback *feedback) {
    /* A round of the history may have come with its decision made. */
    if (p->explorer && feedback->offer->round == 0)
        ospo_explorer_count_tries(p->explorer, feedback->decision);
    if (p->learner)
        return ospo_learner_observe(p->learner, feedback);
    if (!feedback->seen)
        return feedback->outcome;
    const Problem *problem = p->context.problem;
    memcpy(p->outcome, feedback->offer->outcome, ospo_outcome_size(problem) * sizeof *p->outcome);
    ospo_impute(problem, feedback, p->outcome);
    return p->outcome;
}

static Status enter_period(PrimalDual *p, Error *error) {
    if (!p->period_start || *p->period_start == p->context.budget.first)
        return STATUS_OK;
    *p->period_start = p->context.budget.first;
    if (!p->rule->renew)
        return STATUS_OK;
    TRY(p->rule->renew(p->rule, error));
    if (p->learner && ospo_learner_is_fitted(p->learner))
        ospo_learner_set_price(p->learner, p->context.price);
    return STATUS_OK;
}

static Status observe(Policy *policy, const Feedback *feedback, Error *error) {
    PrimalDual *p = (PrimalDual *)policy;
    const Offer *offer = feedback->offer;
    Feedback whole = *feedback;
    whole.outcome = record(p, feedback);
    p->context.rounds = offer->round;
    p->context.round_count = offer->ordinal;
    p->context.used = offer->used;
    p->context.budget = offer->budget;
    if (p->rule->observe)
        TRY(p->rule->observe(p->rule, &whole, error));
    TRY(enter_period(p, error));
    if (offer->ordinal < p->updates.next->round)
        return STATUS_OK;
    ospo_updates_advance(&p->updates);
    return update(p, error);
}

static Status start(Policy *policy, Error *error) {
    PrimalDual *p = (PrimalDual *)policy;
    if (p->rule->start)
        TRY(p->rule->start(p->rule, error));
    return p->context.round_count > 0 ? update(p, error) : STATUS_OK;
}

static Status predict(Policy *policy, const Offer *offer, double *outcome, Error *error) {
    (void)error;
    PrimalDual *p = (PrimalDual *)policy;
    memcpy(outcome, prediction(p, offer), ospo_outcome_size(p->context.problem) * sizeof *outcome);
    return STATUS_OK;
}

static Status restore(Policy *policy, size_t observed, bool refit, Error *error) {
    PrimalDual *p = (PrimalDual *)policy;
    const uint64_t updates = p->updates.next->number - 1;
    if (updates > observed || (p->learner && *ospo_learner_history(p->learner)->rounds != observed))
        return FAIL(error, STATUS_BAD_INPUT, "its counts of rounds disagree");
    if (p->learner)
        TRY(ospo_learner_restore(p->learner, refit ? updates : 0, policy->price, error));
    p->context.round_count = observed;
    if (p->rule->restore)
        p->rule->restore(p->rule);
    return STATUS_OK;
}

static double estimate(const Policy *policy) {
    const PrimalDual *p = (const PrimalDual *)policy;
    const RuleContext *context = &p->context;
    const double updates =
        ospo_updates_count(&p->updates, context->horizon + context->spec->history);
    const size_t period = context->problem->period;
    const double renewals = period > 0 ? (double)context->horizon / (double)period : 0;
    return (context->kind->estimate ? (updates + renewals) * context->kind->estimate(context) : 0) +
           (p->learner ? ospo_learner_estimate(p->learner, updates) : 0);
}

static Status create_budget_keeper(PrimalDual *p, const PolicySettings *settings, Error *error) {
    const RuleContext *context = &p->context;
    if (context->spec->keeps_budget)
        return ospo_budgeted_create(context->base, context->problem, &p->budgeted, error);
    if (settings->duals.guard == 0 || !ospo_resources_have_prices(&settings->problem))
        return STATUS_OK;
    p->guard = NEW(context->base->arena, BudgetGuard, 1);
    TRY(ospo_arena_check(context->base->arena, error));
    return ospo_budget_guard_create(context->base->arena, context->problem, p->guard, error);
}

Status ospo_primal_dual_create(const Context *context, const PolicySettings *settings,
                               const Problem *problem, const RoundSpec *spec, Policy **policy,
                               Error *error) {
    static const PolicyOps ops = {decide, observe, start, predict, predict_cost, restore, estimate};
    Arena *arena = context->arena;
    PrimalDual *p = NEW(arena, PrimalDual, 1);
    TRY(ospo_arena_check(arena, error));
    p->outcome = NEW(arena, double, ospo_outcome_size(problem));
    p->cost = NEW(arena, double, problem->items);
    if (problem->period > 0)
        p->period_start = NEW_STATE(arena, "policy.period", uint64_t, 1);
    TRY(ospo_updates_create(settings, arena, &p->updates, error));
    const Task task = {.context = context,
                       .problem = problem,
                       .spec = spec,
                       .loss = ospo_loss_chosen(settings->loss, &settings->learn),
                       .settings = settings->learn,
                       .seed = (uint64_t)settings->seed};
    if (spec->foresight == FORESIGHT_NONE)
        TRY(ospo_learner_create(&task, &p->learner, error));
    p->context = (RuleContext){context, problem, spec, p->learner, .beta = p->updates.beta};
    TRY(ospo_rule_create(settings, &p->context, &p->rule, error));
    TRY(create_budget_keeper(p, settings, error));
    if (p->learner && spec->feedback != FEEDBACK_FULL)
        TRY(ospo_explorer_create(settings, p->learner, p->context.price, &p->explorer, error));
    p->policy = (Policy){&ops, p->context.price};
    *policy = &p->policy;
    return STATUS_OK;
}
