/* A demand curve: what a round moves along one multiplier's ray, as that multiplier varies and the
 * others stand still. From it comes the multiplier's expected marginal value.
 *
 * In hindsight the multiplier will be above x if the demand still to come at x exceeds what is
 * left. So its mean is the integral of that chance over x. */
#ifndef OSPO_POLICY_RULES_MARGINAL_CURVE_H
#define OSPO_POLICY_RULES_MARGINAL_CURVE_H

#include "policy/rules/marginal/menus.h"

/* The nodes crowd around the centre, as squares do around 0. */
enum { CURVE_SIDE = 24, CURVE_NODES = 2 * CURVE_SIDE + 1 };

typedef struct {
    double mean, deviation; /* of one round's demand */
    double level;           /* the average consumption at which this value would be right */
} CurveNode;

typedef struct {
    double center, reach; /* it covers center +- reach; nothing where the reach is 0 */
    double low, high;     /* the part of that in which the multiplier may lie */
    double lump;          /* what one item takes */
    CurveNode nodes[CURVE_NODES];
} Curve;

/* What a curve is valued against. */
typedef struct {
    double length, rounds_left; /* of the period, or of the horizon */
    double used;                /* along the ray */
    double sample;              /* how many rounds the curve is as good as; may be infinite */
    double markup;              /* on the demand */
    bool is_face;
} Outlook;

typedef struct {
    double mean, spread;
} Valuation;

/* Centres the curve on the present value of multiplier i. It then needs its levels. */
void ospo_curve_place(Curve *curve, const Menus *menus, size_t i, double sample);

/* The value of the multiplier at a node. */
double ospo_curve_at(const Curve *curve, size_t node);

/* Fits a curve that has been placed to the menus, which stand for `sample` rounds. */
void ospo_curve_fit(Curve *curve, const Menus *menus, size_t i, double sample);

/* For a forced decision under a hard budget, where play can end early. Demand fades out where a
 * round's priced reward, which is `surplus` at the centre, comes within `width` of 0. */
void ospo_curve_allow_stopping(Curve *curve, double surplus, double width);

Valuation ospo_curve_value(const Curve *curve, const Outlook *outlook);

#endif
