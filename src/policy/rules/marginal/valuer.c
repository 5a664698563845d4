#include "policy/rules/marginal/valuer.h"

/* A value is stale once use since then, real or expected, passes these shares of one item's use and
 * of the noise in the demand to come; or once this share of the time left has gone. */
#define STALE_USE 0.2
#define STALE_NOISE 0.1
#define STALE_TIME 0.125

/* The price of a budget that is used up. At its highest bid, it would still pass for a substitute,
 * and hold down the bids for other resources. */
#define USED_UP_UNITS 8

/* In units over the root of the horizon, for each item of lag. */
#define CATCH_UP 0.2

Status ospo_valuer_create(Multipliers *multipliers, Valuer *valuer, Error *error) {
    Arena *arena = multipliers->context->base->arena;
    const size_t count = multipliers->count, resources = multipliers->context->problem->resources;
    *valuer = (Valuer){.multipliers = multipliers,
                       .appraisals = NEW_STATE(arena, "rule.appraisals", Appraisal, count),
                       .spreads = NEW_STATE(arena, "rule.spreads", double, count),
                       .dual = NEW(arena, double, resources),
                       .near = NEW(arena, double, resources),
                       .point = NEW(arena, double, resources)};
    return ospo_arena_check(arena, error);
}

/* The set bounds each period's average, and the utility is of the whole horizon's. */
static RemainingBudget budget_of(const RuleContext *context, const Multiplier *multiplier) {
    if (multiplier->kind != OF_UTILITY)
        return context->budget;
    return (RemainingBudget){
        .used = context->used, .rounds = context->rounds, .length = context->horizon};
}

static double markup(const Multipliers *multipliers, const Multiplier *multiplier, double sample) {
    const RuleContext *context = multipliers->context;
    if (!context->problem->hard || context->spec->consumption_known ||
        multiplier->kind == OF_UTILITY)
        return 1;
    double spread = 0;
    for (size_t k = multiplier->ray.first; k < multiplier->ray.end; k++) {
        const UseSizes *sizes = &multipliers->sizes[k];
        if (multiplier->ray.ray[k] > 0 && sizes->amounts > 0 && !ospo_is_soft(context->problem, k))
            spread = fmax(spread, sizes->squares * sizes->items / pow(sizes->amounts, 2) - 1);
    }
    return ospo_cautious_markup(context, spread, sample);
}

/* Whether a hard budget has no room for the smallest item seen. */
static bool is_used_up(const Multipliers *multipliers, const Multiplier *multiplier) {
    const RuleContext *context = multipliers->context;
    const Problem *problem = context->problem;
    const size_t k = multiplier->ray.first;
    if (multiplier->kind != OF_FACE || !problem->hard || !problem->set->axes ||
        multiplier->ray.ray[k] < 0 || ospo_is_soft(problem, k))
        return false;
    const double upper = problem->set->offsets[multiplier->index];
    return ospo_budget_left(&context->budget, k, upper) < 0.999 * multipliers->sizes[k].least;
}

/* Where items tie, a subsidy that is nearly right may win none of them, and the last rounds are too
 * few to make up for it. So that of a minimum, or of a max-min utility, also follows how far its
 * use lags behind an even pace. */
static double catch_up(const Multipliers *multipliers, size_t i, const Appraisal *appraisal,
                       size_t rounds) {
    const Multiplier *multiplier = &multipliers->all[i];
    const RuleContext *context = multipliers->context;
    const double level = appraisal->curve.nodes[CURVE_SIDE].level, lump = appraisal->curve.lump;
    const bool is_minimum = multiplier->kind == OF_FACE && level < 0;
    const bool is_share = multiplier->kind == OF_UTILITY && context->problem->utility->corners;
    if (lump == 0 || !(is_minimum || is_share))
        return 0;
    const double items = (appraisal->used - level * (double)rounds) / fabs(lump);
    return CATCH_UP * ospo_multiplier_unit(multipliers, i) * items / sqrt((double)context->horizon);
}

void ospo_valuer_value(Valuer *valuer, size_t i) {
    Multipliers *multipliers = valuer->multipliers;
    const Multiplier *multiplier = &multipliers->all[i];
    const RemainingBudget budget = budget_of(multipliers->context, multiplier);
    Appraisal *appraisal = &valuer->appraisals[i];
    appraisal->rounds_left = ospo_rounds_left(&budget);
    appraisal->used = ospo_face_dot(multiplier->ray, budget.used);
    const Outlook outlook = {.length = (double)budget.length,
                             .rounds_left = appraisal->rounds_left,
                             .used = appraisal->used,
                             .sample = appraisal->sample,
                             .is_face = multiplier->kind == OF_FACE,
                             .markup = markup(multipliers, multiplier, appraisal->sample)};
    const Valuation valuation = ospo_curve_value(&appraisal->curve, &outlook);
    multipliers->values[i] =
        ospo_clamp(valuation.mean + catch_up(multipliers, i, appraisal, budget.rounds),
                   multiplier->low, multiplier->high);
    if (is_used_up(multipliers, multiplier))
        multipliers->values[i] =
            fmax(valuation.mean, USED_UP_UNITS * ospo_multiplier_unit(multipliers, i));
    valuer->spreads[i] = valuation.spread;
}

/* Scales a max-min utility's multipliers to shares that add up to 1, which keeps their ties. */
static void scale_to_simplex(Multipliers *multipliers) {
    const double *corners = multipliers->context->problem->utility->corners;
    const double shares = ospo_multipliers_shares(multipliers);
    for (size_t i = multipliers->first_of_utility; i < multipliers->count; i++) {
        const double corner = corners[multipliers->all[i].index];
        multipliers->values[i] =
            shares > 0 ? multipliers->values[i] / shares
                       : corner / (double)(multipliers->count - multipliers->first_of_utility);
    }
}

void ospo_valuer_set_price(Valuer *valuer) {
    Multipliers *multipliers = valuer->multipliers;
    if (multipliers->context->problem->utility->corners)
        scale_to_simplex(multipliers);
    ospo_multipliers_price(multipliers, multipliers->values, multipliers->context->price);
}

static bool is_stale(const Valuer *valuer, size_t i) {
    const Multiplier *multiplier = &valuer->multipliers->all[i];
    const Appraisal *appraisal = &valuer->appraisals[i];
    const RemainingBudget budget = budget_of(valuer->multipliers->context, multiplier);
    const double left = ospo_rounds_left(&budget), passed = fabs(appraisal->rounds_left - left);
    const CurveNode *center = &appraisal->curve.nodes[CURVE_SIDE];
    const double used = fabs(ospo_face_dot(multiplier->ray, budget.used) - appraisal->used);
    const double enough =
        fmax(STALE_USE * fabs(appraisal->curve.lump), STALE_NOISE * center->deviation * sqrt(left));
    return used > enough || passed * fabs(center->mean) > enough || passed > STALE_TIME * left;
}

void ospo_valuer_follow(Valuer *valuer) {
    for (size_t i = 0; i < valuer->multipliers->count; i++)
        if (valuer->appraisals[i].sample > 0 && is_stale(valuer, i))
            ospo_valuer_value(valuer, i);
    ospo_valuer_set_price(valuer);
}
