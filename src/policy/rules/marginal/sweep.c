/* Fits the multipliers' curves to the menus, one at a time. */
#include "policy/rules/marginal/valuer.h"

/* Demand fades out as a forced round's surplus falls from this share of its reward to minus that.
 */
#define STOPPING_WIDTH 0.1

/* Multipliers have settled once a pass moves them by less than this share of their spreads. */
#define SETTLED 0.1

enum { LEVEL_HALVINGS = 24, MOST_PASSES = 16 };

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
    for (size_t i = multipliers->first_of_utility; i < multipliers->count; i++) {
        set_level(&valuer->appraisals[i].curve, -least / corners[multipliers->all[i].index]);
        ospo_valuer_value(valuer, i);
    }
    return ospo_multipliers_shares(multipliers);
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
    ospo_valuer_value(valuer, i);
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
    ospo_valuer_set_price(valuer);
    return STATUS_OK;
}
