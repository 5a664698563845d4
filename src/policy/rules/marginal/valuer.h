/* Keeps a demand curve for each multiplier, and sets the multiplier to that curve's value against
 * what is left of its budget. */
#ifndef OSPO_POLICY_RULES_MARGINAL_VALUER_H
#define OSPO_POLICY_RULES_MARGINAL_VALUER_H

#include "policy/rules/marginal/curve.h"

/* All that is kept of one multiplier. */
typedef struct {
    Curve curve;
    double sample;            /* how many rounds the curve is as good as */
    double rounds_left, used; /* when it was last valued */
} Appraisal;

typedef struct {
    Multipliers *multipliers;
    Appraisal *appraisals;       /* [multipliers] */
    double *spreads;             /* [multipliers]: the standard deviation of each in hindsight */
    double *dual, *near, *point; /* [resources] of scratch */
} Valuer;

Status ospo_valuer_create(Multipliers *multipliers, Valuer *valuer, Error *error);

/* Moves multiplier i to the value of its curve against what is left now. */
void ospo_valuer_value(Valuer *valuer, size_t i);

/* Sets the rule's price from the multipliers. */
void ospo_valuer_set_price(Valuer *valuer);

/* Takes the multipliers in turn: fits one's curve, values it, and charges the menus for the change.
 * Repeats that until they settle. The menus are as good as `sample` rounds. Sets the rule's price.
 */
Status ospo_valuer_sweep(Valuer *valuer, Menus *menus, double sample, Error *error);

/* Values each curve again if its budget has moved, or time has, by enough to matter. Sets the
 * rule's price. */
void ospo_valuer_follow(Valuer *valuer);

#endif
