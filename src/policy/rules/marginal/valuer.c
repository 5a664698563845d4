#include "policy/rules/marginal/valuer.h"

/* Demand fades out as a forced round's surplus falls from this share of its reward to minus that.
 */
#define STOPPING_WIDTH 0.1

/* A value is stale once use since then, real or expected, passes these shares of one item's use and
 * of the noise in the demand to come; or once this share of the time left has gone. */
#define STALE_USE 0.2
#define STALE_NOISE 0.1
#define STALE_TIME 0.125

/* The price of a budget that is used up. At its highest bid, it would still pass for a substitute,
 * and hold down the bids for other resources. */
#define USED_UP_UNITS 8

/* Multipliers have settled once a pass moves them by less than this share of their spreads. */
#define SETTLED 0.1

/* In units over the root of the horizon, for each item of lag. */
#define CATCH_UP 0.2

enum { LEVEL_HALVINGS = 24, MOST_PASSES = 16 };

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

static void value(Valuer *valuer, size_t i) {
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

static void set_level(Curve *curve, double level) {
    for (size_t node = 0; node < CURVE_NODES; node++)
        curve->nodes[node].level = level;
}

/* Sets `dual` to the multipliers of one kind, which have a resource each. */
static void gather(Valuer *valuer, MultiplierKind kind) {
    const Multipliers *multipliers = valuer->multipliers;
    memset(valuer->dual, 0, multipliers->context->problem->resources * sizeof *valuer->dual);
    for (size_t i = 0; i < multipliers->count; i++)
        if (multipliers->all[i].kind == kind)
            valuer->dual[multipliers->all[i].index] = multipliers->values[i];
}

/* For a utility that is a sum, one call serves a node of all its curves. */
static void level_utility(Valuer *valuer) {
    const Multipliers *multipliers = valuer->multipliers;
    const Utility *utility = multipliers->context->problem->utility;
    for (size_t node = 0; node < CURVE_NODES; node++) {
        for (size_t i = multipliers->first_of_utility; i < multipliers->count; i++)
            valuer->dual[multipliers->all[i].index] =
                ospo_curve_at(&valuer->appraisals[i].curve, node);
        ospo_clip_lambda(utility, valuer->dual);
        utility->ops->support(utility, valuer->dual, valuer->near, valuer->point);
        for (size_t i = multipliers->first_of_utility; i < multipliers->count; i++)
            valuer->appraisals[i].curve.nodes[node].level =
                valuer->point[multipliers->all[i].index];
    }
}

static Status level_set(Valuer *valuer, size_t i, Error *error) {
    const Multiplier *multiplier = &valuer->multipliers->all[i];
    ResourceSet *set = valuer->multipliers->context->problem->set;
    Curve *curve = &valuer->appraisals[i].curve;
    if (multiplier->kind == OF_FACE) {
        set_level(curve, set->offsets[multiplier->index]);
        return STATUS_OK;
    }
    gather(valuer, OF_CURVED_SET);
    for (size_t node = 0; node < CURVE_NODES; node++) {
        valuer->dual[multiplier->index] = ospo_curve_at(curve, node);
        TRY(set->ops->support(set, valuer->dual, valuer->near, valuer->point, error));
        curve->nodes[node].level = valuer->point[multiplier->index];
    }
    return STATUS_OK;
}

/* Values a max-min utility's multipliers as if every y_k v_k had to reach this least one. Returns
 * the sum of their shares of the corners, which rises with it. */
static double value_at_least(Valuer *valuer, double least) {
    const Multipliers *multipliers = valuer->multipliers;
    const double *corners = multipliers->context->problem->utility->corners;
    double shares = 0;
    for (size_t i = multipliers->first_of_utility; i < multipliers->count; i++) {
        const double corner = corners[multipliers->all[i].index];
        set_level(&valuer->appraisals[i].curve, -least / corner);
        value(valuer, i);
        shares += multipliers->values[i] / corner;
    }
    return shares;
}

/* Bisects for the least y_k v_k at which the shares add up to 1. */
static void level_max_min(Valuer *valuer) {
    const Multipliers *multipliers = valuer->multipliers;
    const double *corners = multipliers->context->problem->utility->corners;
    double high = 0;
    for (size_t i = multipliers->first_of_utility; i < multipliers->count; i++) {
        const size_t k = multipliers->all[i].index;
        for (size_t node = 0; node < CURVE_NODES; node++) {
            const CurveNode *at = &valuer->appraisals[i].curve.nodes[node];
            high = fmax(high, fabs(corners[k]) *
                                  (fabs(valuer->near[k]) + fabs(at->mean) + at->deviation));
        }
    }
    double low = -high;
    for (int halving = 0; halving < LEVEL_HALVINGS; halving++) {
        const double middle = (low + high) / 2;
        *(value_at_least(valuer, middle) < 1 ? &low : &high) = middle;
    }
}

/* Scales a max-min utility's multipliers to shares that add up to 1, which keeps their ties. */
static void scale_to_simplex(Multipliers *multipliers) {
    const double *corners = multipliers->context->problem->utility->corners;
    double shares = 0;
    for (size_t i = multipliers->first_of_utility; i < multipliers->count; i++)
        shares += multipliers->values[i] / corners[multipliers->all[i].index];
    for (size_t i = multipliers->first_of_utility; i < multipliers->count; i++) {
        const double corner = corners[multipliers->all[i].index];
        multipliers->values[i] =
            shares > 0 ? multipliers->values[i] / shares
                       : corner / (double)(multipliers->count - multipliers->first_of_utility);
    }
}

static void set_price(Valuer *valuer) {
    Multipliers *multipliers = valuer->multipliers;
    if (multipliers->context->problem->utility->corners)
        scale_to_simplex(multipliers);
    ospo_multipliers_price(multipliers, multipliers->values, multipliers->context->price);
}

/* Where a decision is forced and a hard budget cannot last, play ends early. The best price then
 * gets the most from each unit, and is the one at which a round earns no more than it is charged.
 */
static void allow_stopping(Curve *curve, const Menus *menus) {
    double reward = 0, surplus = 0;
    for (const Menu *menu = menus->all; menu < menus->all + menus->count; menu++) {
        reward += menu->weight * menus->rewards[menu->best];
        surplus += menu->weight * menus->costs[menu->best];
    }
    if (reward > 0)
        ospo_curve_allow_stopping(curve, surplus, STOPPING_WIDTH * reward);
}

static bool can_end_play(const Multipliers *multipliers, const Multiplier *multiplier) {
    const Problem *problem = multipliers->context->problem;
    return multipliers->forced && problem->hard && multiplier->kind != OF_UTILITY &&
           !ospo_is_soft(problem, multiplier->ray.first);
}

/* Fits the curve of multiplier i, which has been placed, and moves the multiplier to its value. */
static Status refit(Valuer *valuer, Menus *menus, size_t i, Error *error) {
    const Multipliers *multipliers = valuer->multipliers;
    Appraisal *appraisal = &valuer->appraisals[i];
    TRY(ospo_check_stop(multipliers->context->base, error));
    if (i < multipliers->first_of_utility)
        TRY(level_set(valuer, i, error));
    ospo_curve_fit(&appraisal->curve, menus, i, appraisal->sample);
    if (can_end_play(multipliers, &multipliers->all[i]))
        allow_stopping(&appraisal->curve, menus);
    value(valuer, i);
    ospo_menus_charge(menus, i, multipliers->values[i] - appraisal->curve.center);
    return STATUS_OK;
}

/* Of the set's multipliers that are not 0. One alone has no other to wait for. */
static bool is_unsettled(const Valuer *valuer) {
    const Multipliers *multipliers = valuer->multipliers;
    double priced = 0, moves = 0, spreads = 0;
    for (size_t i = 0; i < multipliers->first_of_utility; i++) {
        if (multipliers->values[i] == 0)
            continue;
        const Curve *curve = &valuer->appraisals[i].curve;
        priced++;
        moves += fabs((multipliers->values[i] - curve->center) * curve->lump);
        spreads += fabs(valuer->spreads[i] * curve->lump);
    }
    return priced > 1 && moves > SETTLED * spreads;
}

/* Where items use many resources at once, one pass leaves the price on the wrong ones. So those
 * that have a price are passed over again, for about as much work as the pass over all. */
static Status settle(Valuer *valuer, Menus *menus, Error *error) {
    const Multipliers *multipliers = valuer->multipliers;
    double work = (double)menus->move_count;
    for (int pass = 0; pass < MOST_PASSES && work > 0 && is_unsettled(valuer); pass++)
        for (size_t i = 0; i < multipliers->first_of_utility; i++) {
            if (multipliers->values[i] == 0)
                continue;
            Appraisal *appraisal = &valuer->appraisals[i];
            ospo_curve_place(&appraisal->curve, menus, i, appraisal->sample);
            TRY(refit(valuer, menus, i, error));
            work -= (double)(menus->first_move[i + 1] - menus->first_move[i]);
        }
    return STATUS_OK;
}

Status ospo_valuer_sweep(Valuer *valuer, Menus *menus, double sample, Error *error) {
    const Multipliers *multipliers = valuer->multipliers;
    const RuleContext *context = multipliers->context;
    const bool is_max_min = context->problem->utility->corners;
    ospo_menus_measure(menus);
    for (size_t k = 0; k < context->problem->resources; k++)
        valuer->near[k] = context->used[k] / fmax((double)context->rounds, 1);
    for (size_t i = 0; i < multipliers->count; i++) {
        ospo_curve_place(&valuer->appraisals[i].curve, menus, i, sample);
        valuer->appraisals[i].sample = sample;
    }
    if (!is_max_min && multipliers->first_of_utility < multipliers->count)
        level_utility(valuer);
    for (size_t i = 0; i < multipliers->count; i++)
        TRY(refit(valuer, menus, i, error));
    TRY(settle(valuer, menus, error));
    if (is_max_min)
        level_max_min(valuer);
    set_price(valuer);
    return STATUS_OK;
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
            value(valuer, i);
    set_price(valuer);
}
