/* An outcome is measured from its anchor: the end of the range seen so far that its mean is nearer
 * to, such as the 0 of sales that are rare or heavy-tailed. So its level plays no part.
 *
 * An error has its own unit: the prediction's distance from the anchor, plus that of a typical
 * outcome. The first part suits heavy tails, and the second lets an item come back from the anchor.
 */
#include "learn/feedback/uncertainty.h"

#include <math.h>

#include "learn/feedback/normal_equations.h"
#include "learn/intercepts.h"
#include "learn/ranges.h"
#include "problem/vector.h"

/* Past this many multiplications a round, an item's leverage goes by its count alone. Labels are
 * coded only where their 0/1 features would be past it. */
#define LEVERAGE_WORK_MOST 262144.0

/* That of a typical round for an item that was never chosen. */
#define LEVERAGE_MOST 2.0

/* In units, so that one heavy round does not set the noise. */
#define ERROR_MOST 2.0

/* In typical distances: the part of a unit that moves towards the anchor without levelling off. */
#define LINEAR_MOST 4.0

/* A linearly weighted mean: the n-th value has weight n, since early errors are of old models. */
typedef struct {
    double count, value;
} Mean;

struct Uncertainty {
    Predictor *predictor;
    Width width;
    NormalEquations equations;
    Ranges ranges;
    Mean *logs;     /* [blocks]: of the outcomes' distances from the anchor, where not 0 */
    Mean *squares;  /* [blocks][outputs + 1]: of each item's errors, and then of all items' */
    Mean *products; /* [blocks]: of an item's error with that of its reward */
    double *ratio;  /* of the variance between the items' intercepts to that within an item */
    double *widths; /* [items] of scratch */
};

Status ospo_uncertainty_create(Predictor *predictor, Width width, Uncertainty **uncertainty,
                               Error *error) {
    const Task *task = &predictor->task;
    Arena *arena = task->context->arena;
    const size_t blocks = task->problem->blocks, means = blocks * (task->outputs + 1);
    const double work = (double)task->problem->catalog * pow((double)task->inputs, 2);
    const bool by_features = work <= LEVERAGE_WORK_MOST && task->spec->coding.labels == 0;
    const Uncertainty made = {.predictor = predictor,
                              .width = width,
                              .logs = NEW_STATE(arena, "policy.typical_outcomes", Mean, blocks),
                              .squares = NEW_STATE(arena, "policy.errors", Mean, means),
                              .products = NEW_STATE(arena, "model.error_products", Mean, blocks),
                              .ratio = NEW_STATE(arena, "model.intercept_ratio", double, 1),
                              .widths = NEW(arena, double, task->problem->items)};
    *uncertainty = NEW(arena, Uncertainty, 1);
    TRY(ospo_arena_check(arena, error));
    **uncertainty = made;
    for (size_t at = 0; at < means; at++)
        made.squares[at] = (Mean){1, 1};
    const ArenaBlock *last = arena->newest;
    TRY(ospo_equations_create(&predictor->history, (EquationsForm){.features = by_features},
                              &(*uncertainty)->equations, error));
    (*uncertainty)->ranges = ospo_ranges_create(&predictor->history, 0, blocks);
    ospo_rename_state(arena, last, "uncertainty");
    return ospo_arena_check(arena, error);
}

static void add_value(Mean *mean, double value) {
    mean->value += 2 / (++mean->count + 1) * (value - mean->value);
}

typedef struct {
    double anchor;
    double side;    /* 1 where the outcomes lie above the anchor, or else -1 */
    double typical; /* their distance from it; 0 until two of them have differed */
} Gauge;

/* The typical distance is a geometric mean, which neither a heavy tail nor many zeros move far. */
static Gauge gauge_of(const Uncertainty *uncertainty, size_t block) {
    const Range range = ospo_block_range(&uncertainty->ranges, block);
    const double mean = ospo_block_mean(&uncertainty->predictor->history.blocks[block]);
    const double span = (double)range.high - range.low;
    const bool above = mean - range.low <= range.high - mean;
    const Mean *logs = &uncertainty->logs[block];
    return (Gauge){above ? range.low : range.high, above ? 1 : -1,
                   logs->count > 0 ? fmin(exp(logs->value), span) : span};
}

static double unit_of(Gauge gauge, double predicted) {
    return fabs(predicted - gauge.anchor) + gauge.typical;
}

static double error_of(Gauge gauge, double expected, double seen) {
    if (gauge.typical == 0)
        return 0;
    return ospo_clamp((seen - expected) / unit_of(gauge, expected), -ERROR_MOST, ERROR_MOST);
}

/* An item's part of a total's error understates it by the root of the number of parts. */
static void observe_block(Uncertainty *uncertainty, size_t block, const double *decision,
                          const double *expected, const double *imputed) {
    const Task *task = &uncertainty->predictor->task;
    const size_t items = task->problem->items;
    Mean *squares = uncertainty->squares + block * (task->outputs + 1);
    const Gauge gauge = gauge_of(uncertainty, block), reward = gauge_of(uncertainty, 0);
    if (gauge.typical == 0)
        return;
    double chosen = 0;
    for (size_t j = 0; j < items; j++)
        chosen += ospo_is_chosen(decision[j]);
    const double parts = task->spec->evidence == FEEDBACK_TOTAL ? chosen : 1;
    for (size_t j = 0, at = block * items; j < items; j++, at++) {
        if (!ospo_is_chosen(decision[j]))
            continue;
        if ((float)imputed[at] != gauge.anchor)
            add_value(&uncertainty->logs[block], log(fabs(imputed[at] - gauge.anchor)));
        const double error = error_of(gauge, expected[at], imputed[at]);
        add_value(&squares[j % task->outputs], parts * error * error);
        add_value(&squares[task->outputs], parts * error * error);
        add_value(&uncertainty->products[block],
                  parts * error * error_of(reward, expected[j], imputed[j]));
    }
}

void ospo_uncertainty_observe(Uncertainty *uncertainty, const double *decision,
                              const double *expected, const double *imputed) {
    for (size_t k = 0; k < uncertainty->predictor->task.problem->blocks; k++)
        observe_block(uncertainty, k, decision, expected, imputed);
}

double ospo_uncertainty_correlation(const Uncertainty *uncertainty, size_t block) {
    const size_t outputs = uncertainty->predictor->task.outputs;
    const double variances = uncertainty->squares[outputs].value *
                             uncertainty->squares[block * (outputs + 1) + outputs].value;
    return variances > 0 ? ospo_clamp(uncertainty->products[block].value / sqrt(variances), -1, 1)
                         : 0;
}

Status ospo_uncertainty_fit(Uncertainty *uncertainty, Error *error) {
    const Task *task = &uncertainty->predictor->task;
    *uncertainty->ratio = fmin(ospo_largest_item_ratio(&uncertainty->predictor->history), 1);
    ospo_ranges_refresh(&uncertainty->ranges);
    const Penalty penalty = {.feature = fmax((double)task->features, 1), .constant = 1};
    return ospo_equations_fit(&uncertainty->equations, penalty, error);
}

/* The rewards' mean height over the anchor, in typical ones, and at least 1. It is large under a
 * heavy upper tail, where an item that is overlooked costs more than a try that is wasted. */
static double upper_tail(const Uncertainty *uncertainty) {
    const Gauge gauge = gauge_of(uncertainty, 0);
    const double height = ospo_block_mean(uncertainty->predictor->history.blocks) - gauge.anchor;
    return gauge.typical > 0 ? fmax(height / gauge.typical, 1) : 1;
}

static void find_widths(Uncertainty *uncertainty, const Offer *offer) {
    Predictor *predictor = uncertainty->predictor;
    const Task *task = &predictor->task;
    const double ratio = *uncertainty->ratio, inputs = (double)uncertainty->equations.inputs;
    /* An item with coefficients of its own learns nothing from the rounds of the others. */
    const double coefficients = task->outputs > 1 ? sqrt(inputs) : inputs;
    const double share = upper_tail(uncertainty) / coefficients;
    const float *x = ospo_predictor_inputs(
        predictor, ospo_offer_features(&predictor->encoder, offer), &offer->known);
    for (size_t j = 0; j < task->problem->items; j++) {
        double leverage =
            ospo_equations_leverage(&uncertainty->equations, j, x + j % task->examples_per_round,
                                    ospo_pad(task->examples_per_round));
        if (uncertainty->width == WIDTH_PER_COEFFICIENT && task->spec->evidence != FEEDBACK_TOTAL)
            leverage =
                fmax(leverage * share, 1 / (1 + ospo_equations_count(&uncertainty->equations, j)));
        if (task->intercepts)
            leverage +=
                ratio / (1 + predictor->history.appearances[ospo_item_at(offer->ids, j)] * ratio);
        uncertainty->widths[j] = sqrt(fmin(leverage, LEVERAGE_MOST));
    }
}

/* An outcome moves on a log scale, which stretches away from the anchor and levels off towards it,
 * so a very poor item stays poor. A part moves linearly, or the best outcome so far would be a
 * ceiling, and an item could be ruled out for ever. */
static double move_of(Gauge gauge, double predicted, double shift) {
    const double away = gauge.side * shift, unit = unit_of(gauge, predicted);
    const double linear = away < 0 ? fmin(unit, LINEAR_MOST * gauge.typical) : 0;
    return gauge.side * expm1(fmin(away, LINK_MOST)) * (unit - linear) + shift * linear;
}

/* Uses the larger of the item's and the pooled error variance: either alone can be too small. */
void ospo_uncertainty_apply(Uncertainty *uncertainty, const Offer *offer, const double *shifts,
                            double *outcome) {
    const Task *task = &uncertainty->predictor->task;
    const size_t items = task->problem->items;
    find_widths(uncertainty, offer);
    for (size_t k = 0; k < task->problem->blocks; k++) {
        if (ospo_block_is_known(task->spec, k))
            continue;
        const Mean *squares = uncertainty->squares + k * (task->outputs + 1);
        const Gauge gauge = gauge_of(uncertainty, k);
        for (size_t j = 0, at = k * items; j < items; j++, at++) {
            const double noise =
                sqrt(fmax(squares[j % task->outputs].value, squares[task->outputs].value));
            const double shift = shifts[at] * noise * uncertainty->widths[j];
            outcome[at] += move_of(gauge, outcome[at], shift);
        }
    }
}
