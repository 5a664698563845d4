#include "policy/exploration/explorer.h"

#include <math.h>
#include <string.h>

#include "policy/exploration/exploration.h"

/* The start takes no more than this part of the horizon, once there is a model. */
#define START_SHARE 0.1

/* Under losses, it makes t to this power full decisions in t rounds. */
#define RETRY_POWER 0.6

/* In the start, the cost of an item that needs no more tries, against one that does. */
#define FILLER 1e-3

struct Explorer {
    const ExplorationKind *kind;
    ExplorationContext context;
    Learner *learner;
    const Task *task;         /* the learner's */
    bool items_are_alike;     /* but for their outcomes: a knapsack without weights */
    double start;             /* the tries that each output needs */
    double *tries;            /* [outputs], open rounds included */
    double *shifts, *outcome; /* [blocks][items] of scratch */
    double *decision;         /* [items] of scratch */
};

Status ospo_explorer_create(const PolicySettings *settings, Learner *learner, const double *price,
                            Explorer **explorer, Error *error) {
    const History *history = ospo_learner_history(learner);
    const Task *task = history->task;
    const Problem *problem = task->problem;
    Arena *arena = task->context->arena;
    const ExplorationKind *kind = ospo_exploration_at((size_t)settings->exploration.rule);
    if (kind->picks_one && problem->region->most != 1)
        return REFUSE(error, "exploration.rule",
                      "exploration.rule %s needs a round to pick one item, as problem.accept: 1 "
                      "does; thompson works with any region",
                      kind->name);
    const size_t size = ospo_outcome_size(problem);
    const Explorer made = {.kind = kind,
                           .context = {.problem = problem,
                                       .learner = learner,
                                       .rewards = &history->blocks[0],
                                       .seed = task->seed,
                                       .scale = settings->exploration.scale,
                                       .may_pass = settings->problem.kind == REGION_KNAPSACK &&
                                                   !settings->problem.exactly,
                                       .price = price,
                                       .words = NEW(arena, uint32_t, problem->items)},
                           .learner = learner,
                           .task = task,
                           .items_are_alike = settings->problem.kind == REGION_KNAPSACK &&
                                              !settings->problem.weights.columns,
                           .start = (double)settings->exploration.start,
                           .tries = NEW_STATE(arena, "policy.tries", double, task->outputs),
                           .shifts = NEW(arena, double, size),
                           .outcome = NEW(arena, double, size),
                           .decision = NEW(arena, double, problem->items)};
    *explorer = NEW(arena, Explorer, 1);
    TRY(ospo_arena_check(arena, error));
    **explorer = made;
    if (kind->uses_range)
        TRY(ospo_learner_add_reward_range(learner, error));
    return kind->shift ? ospo_learner_add_uncertainty(learner, kind->width, error) : STATUS_OK;
}

/* Items that share a model share their tries. */
static double *tries_of(const Explorer *explorer, size_t item) {
    return &explorer->tries[explorer->task->spec->per_item ? 0 : item];
}

void ospo_explorer_count_tries(Explorer *explorer, const double *decision) {
    for (size_t j = 0; j < explorer->context.problem->items; j++)
        *tries_of(explorer, j) += ospo_is_chosen(decision[j]);
}

/* Until two rewards have differed, a model prefers no item to another, unless for what it uses or
 * for its place in the region. It does prefer passing to a loss. */
static bool is_blind(const Explorer *explorer) {
    const ExplorationContext *context = &explorer->context;
    if (!ospo_learner_is_fitted(explorer->learner))
        return true;
    if (explorer->task->spec->reward_known || ospo_block_varies(context->rewards))
        return false;
    const bool passes = context->may_pass && context->rewards->negative > 0;
    return context->rewards->size == 0 ||
           (explorer->items_are_alike && context->problem->resources == 0 && !passes);
}

/* After a run of losses a policy that may pass does so, and would never learn that it has ended, or
 * that rewards are rare. */
static bool has_given_up(const Explorer *explorer, const Offer *offer) {
    const BlockScale *rewards = explorer->context.rewards;
    if (explorer->task->spec->reward_known || rewards->positive > rewards->negative)
        return false;
    double tries = 0;
    for (size_t j = 0; j < explorer->task->outputs; j++)
        tries += explorer->tries[j];
    const double decisions = tries / fmax((double)explorer->context.problem->region->most, 1);
    return decisions < pow((double)offer->round, RETRY_POWER);
}

/* An item that no decision has does not hold the start up. */
Status ospo_explorer_force(Explorer *explorer, const Offer *offer, double *cost, bool *forced,
                           Error *error) {
    const ExplorationContext *context = &explorer->context;
    const size_t items = context->problem->items;
    const bool blind = is_blind(explorer) || has_given_up(explorer, offer);
    *forced = blind;
    if (!blind && (double)offer->round > START_SHARE * (double)explorer->task->spec->horizon)
        return STATUS_OK;
    double least = INFINITY;
    for (size_t j = 0; j < items; j++)
        least = fmin(least, *tries_of(explorer, j));
    if (!blind && least >= explorer->start)
        return STATUS_OK;
    ospo_random_cost(context, offer, cost);
    for (size_t j = 0; j < items; j++) {
        const double tries = *tries_of(explorer, j);
        cost[j] *= tries < explorer->start || tries == least ? 1 : FILLER;
    }
    TRY(ospo_region_solve(context->problem->region, cost, offer->present, explorer->decision, NULL,
                          error));
    for (size_t j = 0; j < items; j++)
        *forced |=
            ospo_is_chosen(explorer->decision[j]) && *tries_of(explorer, j) < explorer->start;
    return STATUS_OK;
}

const double *ospo_explorer_shift(Explorer *explorer, const Offer *offer, const double *predicted) {
    if (!explorer->kind->shift)
        return predicted;
    memcpy(explorer->outcome, predicted,
           ospo_outcome_size(explorer->context.problem) * sizeof *predicted);
    explorer->kind->shift(&explorer->context, offer, explorer->shifts);
    ospo_learner_shift(explorer->learner, offer, explorer->shifts, explorer->outcome);
    return explorer->outcome;
}

void ospo_explorer_choose(Explorer *explorer, const Offer *offer, double *cost) {
    if (explorer->kind->choose)
        explorer->kind->choose(&explorer->context, offer, cost);
}
