#include "policy/rules/marginal/curve.h"

/* A multiplier of the set stops at this many units, even where no value would meet its bound. That
 * of a budget may go further, by what a round can earn over what it may use. */
#define UNITS_MOST 8

/* Once the rounds seen could have taken this many items, it may go half as far. */
#define HALF_WAY 30

/* A curve reaches this many units from its centre, and as far again as that is from 0. */
#define REACH 2

/* A curve leaves out that the other multipliers are uncertain too. So the variance of the rounds to
 * come, and that of the estimate of their mean, count this many times. */
#define CHANCE_FACTOR 2
#define ESTIMATE_FACTOR 2.4

/* A policy can still adapt to a shortage, so a face's price is this many standard deviations below
 * its mean in hindsight. */
#define DISCOUNT 0.1

/* The signed distance from the centre to a position among the nodes, in reaches. */
static inline double offset_at(double position) {
    const double side = (position - CURVE_SIDE) * (1.0 / CURVE_SIDE);
    return side * fabs(side);
}

static inline double position_of(const Curve *curve, double offset) {
    const double side = sqrt(fabs(offset) / curve->reach);
    return CURVE_SIDE + CURVE_SIDE * copysign(side < 1 ? side : 1, offset);
}

double ospo_curve_at(const Curve *curve, size_t node) {
    return curve->center + curve->reach * offset_at((double)node);
}

static double largest_value(const Menus *menus, size_t i, double unit, double sample) {
    const Multiplier *multiplier = &menus->multipliers->all[i];
    const Problem *problem = menus->multipliers->context->problem;
    const ResourceSet *set = problem->set;
    if (multiplier->kind == OF_UTILITY)
        return INFINITY;
    const double budget =
        set->offsets && !menus->multipliers->forced ? set->offsets[multiplier->index] : 0;
    const double items = sample * fmax((double)problem->region->most, 1);
    return (UNITS_MOST * unit + (budget > 0 ? menus->stake / budget : 0)) / (1 + HALF_WAY / items);
}

void ospo_curve_place(Curve *curve, const Menus *menus, size_t i, double sample) {
    const Multipliers *multipliers = menus->multipliers;
    const Multiplier *multiplier = &multipliers->all[i];
    const double value = multipliers->values[i], unit = ospo_multiplier_unit(multipliers, i);
    const double most = largest_value(menus, i, unit, sample);
    curve->center = value;
    curve->reach = fmin(REACH * unit + fabs(value), multiplier->high - multiplier->low);
    curve->low = ospo_clamp(fmax(multiplier->low, value - curve->reach), -most, most);
    curve->high = ospo_clamp(fmin(multiplier->high, value + curve->reach), -most, most);
    curve->lump = ospo_multiplier_lump(multipliers, i);
}

/* The changes of the demand and of its square, from each node to the next. */
typedef struct {
    double first[CURVE_NODES + 1], second[CURVE_NODES + 1];
    double from;    /* the lowest offset that matters */
    double highest; /* the highest offset at which a decision changes */
} Steps;

/* A choice's priced reward is cost - expected * offset. */
typedef struct {
    double cost, expected, real;
} Line;

static inline Line line_of(const Menus *menus, const Move *move) {
    return (Line){menus->costs[move->choice], move->expected, move->real};
}

/* The best of the menu's choices that are not in the run; its cost is -infinity if all are. */
static Line best_without(const Menus *menus, const Menu *menu, const Move *run, const Move *end) {
    const Move *move = run;
    while (move < end && move->choice < menu->best)
        move++;
    if (move == end || move->choice != menu->best)
        return (Line){.cost = menus->costs[menu->best]};
    double best = -INFINITY;
    for (uint32_t choice = menu->first; choice < menu->end; choice++)
        if (run < end && run->choice == choice)
            run++;
        else if (menus->costs[choice] > best)
            best = menus->costs[choice];
    return (Line){.cost = best};
}

/* A node has the mean demand within half a node of it, so ties are shared out. */
static inline void add_step(Steps *steps, double position, double weight, double from, double to) {
    const size_t node = position > 0 ? (size_t)(position + 0.5) : 0;
    const double here = weight * ((double)node + 0.5 - position), later = weight - here;
    steps->first[node] += here * (to - from);
    steps->first[node + 1] += later * (to - from);
    steps->second[node] += here * (to * to - from * from);
    steps->second[node + 1] += later * (to * to - from * from);
}

/* Makes `line` the next one if it overtakes the current one before `*offset`. */
static inline void try_line(Line current, Line line, Line *next, double *offset) {
    const double gain = current.expected - line.expected;
    if (gain > 0 && current.cost - line.cost < *offset * gain) {
        *offset = (current.cost - line.cost) / gain;
        *next = line;
    }
}

/* Walks the upper envelope of one menu's lines. */
static void add_bids(const Curve *curve, const Menus *menus, const Move *run, const Move *end,
                     Steps *steps) {
    const Menu *menu = &menus->all[menus->menu_of[run->choice]];
    const Line flat = best_without(menus, menu, run, end);
    Line current = flat;
    for (const Move *move = run; move < end; move++) {
        const Line line = line_of(menus, move);
        if (line.cost - line.expected * steps->from > current.cost - current.expected * steps->from)
            current = line;
    }
    add_step(steps, -0.5, menu->weight, 0, current.real);
    for (;;) {
        Line next = current;
        double offset = INFINITY;
        try_line(current, flat, &next, &offset);
        for (const Move *move = run; move < end; move++)
            try_line(current, line_of(menus, move), &next, &offset);
        if (!(offset < INFINITY))
            return;
        steps->highest = offset > steps->highest ? offset : steps->highest;
        if (offset > curve->reach)
            return;
        add_step(steps, position_of(curve, offset), menu->weight, current.real, next.real);
        current = next;
    }
}

void ospo_curve_fit(Curve *curve, const Menus *menus, size_t i, double sample) {
    if (!(curve->reach > 0))
        return;
    const double lowest = floor(position_of(curve, curve->low - curve->center)) - 0.5;
    Steps steps = {.from = curve->reach * offset_at(lowest), .highest = -INFINITY};
    const Move *end = menus->moves + menus->first_move[i + 1];
    for (const Move *run = menus->moves + menus->first_move[i], *next; run < end; run = next) {
        next = ospo_run_end(menus, run, end);
        if (menus->all[menus->menu_of[run->choice]].weight > 0)
            add_bids(curve, menus, run, next, &steps);
    }
    /* As if one more round had asked for nothing, so that a few equal rounds are no certainty. */
    const double certainty = 1 - 1 / (sample + 1);
    double first = 0, second = 0;
    for (size_t node = 0; node < CURVE_NODES; node++) {
        first += steps.first[node];
        second += steps.second[node];
        const double variance = second - certainty * first * first;
        curve->nodes[node].mean = first;
        curve->nodes[node].deviation = variance > 0 ? sqrt(variance) : 0;
    }
    /* Past the highest bid, a higher price changes no decision. */
    if (menus->multipliers->all[i].kind == OF_FACE) {
        const double past = curve->reach * offset_at(position_of(curve, steps.highest) + 1);
        curve->high = ospo_clamp(curve->center + past, curve->low, curve->high);
    }
}

void ospo_curve_allow_stopping(Curve *curve, double surplus, double width) {
    double lost[CURVE_NODES] = {0}; /* by a round, from node 0 on */
    for (size_t node = 1; node < CURVE_NODES; node++)
        lost[node] =
            lost[node - 1] + (curve->nodes[node - 1].mean + curve->nodes[node].mean) / 2 *
                                 (ospo_curve_at(curve, node) - ospo_curve_at(curve, node - 1));
    for (size_t node = 0; node < CURVE_NODES; node++) {
        const double left = surplus - (lost[node] - lost[CURVE_SIDE]);
        curve->nodes[node].mean *= ospo_clamp((left + width) / (2 * width), 0, 1);
    }
}

/* The triweight distribution on [-1, 1] stands in for the normal, with 3 deviations to each end:
 * its distribution function, and the integral of that. */
static inline double chance_below(double z) {
    const double s = z * z;
    return 0.5 + z * (35 + s * (-35 + s * (21 - 5 * s))) / 32;
}

static inline double integral_below(double z) {
    if (fabs(z) >= 1)
        return z > 0 ? z : 0;
    const double s = z * z;
    return z / 2 + (35 + s * (140 + s * (-70 + s * (28 - 5 * s)))) / 256;
}

/* The mean chance that a shortage comes, as its mean goes from a to b, with noise up to `range`. */
static inline double mean_chance(double a, double b, double range) {
    if (a <= -range && b <= -range)
        return 0;
    if (a >= range && b >= range)
        return 1;
    if (fabs(a - b) <= 1e-3 * range)
        return chance_below(ospo_clamp((a + b) / (2 * range), -1, 1));
    if (range <= 1e-9 * fabs(a - b))
        return (fmax(a, 0) - fmax(b, 0)) / (a - b);
    const double scale = 1 / range;
    return (integral_below(a * scale) - integral_below(b * scale)) * range / (a - b);
}

static inline double shortage(const Curve *curve, const Outlook *outlook, size_t node) {
    const CurveNode *at = &curve->nodes[node];
    const double left = at->level * outlook->length - outlook->used;
    const double demand = outlook->markup * at->mean;
    /* The last item is short once the demand comes within half of it. */
    return outlook->rounds_left * demand - left + (outlook->is_face ? curve->lump / 2 : 0);
}

Valuation ospo_curve_value(const Curve *curve, const Outlook *outlook) {
    if (!(curve->reach > 0))
        return (Valuation){curve->center, 0};
    /* The rounds to come are random, and their mean is only an estimate. */
    const double rounds = outlook->rounds_left;
    const double range =
        3 * sqrt(rounds * (CHANCE_FACTOR + ESTIMATE_FACTOR * rounds / outlook->sample));
    const double width = curve->high - curve->low;
    size_t node = (size_t)fmax(position_of(curve, curve->low - curve->center), 0);
    double from = 0, mean = 0, square = 0, before = shortage(curve, outlook, node);
    for (; node + 1 < CURVE_NODES && from < width; node++) {
        const double to = ospo_clamp(ospo_curve_at(curve, node + 1) - curve->low, from, width);
        const double after = shortage(curve, outlook, node + 1);
        const double deviation =
            (curve->nodes[node].deviation + curve->nodes[node + 1].deviation) / 2;
        const double part = (to - from) * mean_chance(before, after, range * deviation);
        mean += part;
        square += part * (to + from);
        from = to;
        before = after;
    }
    const double spread = sqrt(fmax(square - mean * mean, 0));
    const double discount = outlook->is_face ? DISCOUNT * spread : 0;
    return (Valuation){curve->low + fmax(mean - discount, 0), spread};
}
