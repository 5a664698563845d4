/* Ridge regression that chooses its own penalty for each block, by empirical Bayes. Features that
 * are noise get a large penalty, which leaves the items' means. */
#include <math.h>

#include "learn/intercepts.h"
#include "learn/known.h"
#include "learn/models/ridge/moments.h"
#include "learn/models/ridge/path.h"
#include "problem/vector.h"

/* The penalties that are weighed: the number of columns, times 2 to each of these powers. */
enum { POWER_LEAST = -24, POWER_MOST = 12 };

/* The slopes are solved for when between these shares of the rounds are new: as soon as the new
 * examples have paid for it, at so many multiplications each. The means follow at every fit. */
#define MULTIPLICATIONS_PER_EXAMPLE 4000.0
#define NEW_SHARE_LEAST 0.05
#define NEW_SHARE_MOST 0.25

/* Of a target's mean square: a variance below this is the rounding of its floats. */
#define VARIANCE_LEAST 1e-13

/* Of a group's prior variance over the common one. Where targets have no noise, it would grow at
 * every solve, until no penalty was left. */
#define RELEVANCE_MOST 1000.0

/* What the last solve says of a group's prior variance, summed over its columns and the targets. */
typedef struct {
    double squares;    /* of its coefficients, over the variance that all columns have in common */
    double determined; /* the share of a coefficient that the data settle, and not the prior */
} Relevance;

typedef struct {
    Model model;
    Moments moments;
    RidgePath *paths;      /* [regressions] */
    size_t *varied;        /* the columns that have */
    double *variances;     /* their prior variances, relative to each other */
    double *units;         /* and the units in which those are alike */
    double *totals;        /* [width] of scratch */
    Relevance *relevances; /* [groups] */

    uint64_t *solved;  /* the rounds seen at the last solve */
    double *slopes;    /* [blocks * outputs][columns] */
    float *weights;    /* [blocks * outputs][inputs], for the inputs as a model sees them */
    float *intercepts; /* [blocks][d] */
} Ridge;

/* Takes `share` times the outer product of some examples' sums [width] out of a regression. */
static void take_out(const Ridge *ridge, RidgePath *path, const double *sums, double share) {
    const double *targets = sums + 1 + ridge->moments.layout.columns;
    double *scaled = path->pivots;
    for (size_t i = 0; i < path->columns; i++) {
        scaled[i] = sums[1 + ridge->varied[i]] / ridge->units[i];
        ospo_add_scaled(path->gram + i * path->columns, -share * scaled[i], scaled, i + 1);
    }
    for (size_t target = 0; target < path->targets; target++) {
        ospo_add_scaled(path->crosses + target * path->columns, -share * targets[target], scaled,
                        path->columns);
        path->squares[target] -= share * targets[target] * targets[target];
    }
}

/* An item's intercept is the sum of its residuals times this. */
static double pull(const double *item_sums, double ratio) {
    return ratio / (1 + item_sums[0] * ratio);
}

/* Sets `totals` to a regression's plain sums, less what the items' intercepts take of them. */
static void find_totals(Ridge *ridge, size_t regression, double ratio) {
    const Moments *moments = &ridge->moments;
    const size_t width = moments->layout.width;
    for (size_t i = 0; i < width; i++)
        ridge->totals[i] = *ospo_moments_row(moments, regression, i);
    for (size_t item = 0; ratio > 0 && item < moments->history->task->problem->catalog; item++) {
        const double *own = moments->item_sums + item * width;
        ospo_add_scaled(ridge->totals, -pull(own, ratio) * own[0], own, width);
    }
}

static void copy_products(const Ridge *ridge, const double *row, double unit, size_t count,
                          double *into) {
    for (size_t i = 0; i < count; i++)
        into[i] = row[1 + ridge->varied[i]] / (unit * ridge->units[i]);
}

/* Sets up a regression in the slopes alone, by eliminating the intercepts and the constant. */
static void load_path(Ridge *ridge, size_t regression, size_t columns, double ratio) {
    const Moments *moments = &ridge->moments;
    const MomentsLayout *layout = &moments->layout;
    const double *squares = moments->squares + regression * layout->targets;
    RidgePath *path = &ridge->paths[regression];
    path->columns = columns;
    path->freedom = fmax(*ospo_moments_row(moments, regression, 0) - 1, 0);
    for (size_t i = 0; i < columns; i++)
        copy_products(ridge, ospo_moments_row(moments, regression, 1 + ridge->varied[i]),
                      ridge->units[i], i + 1, path->gram + i * columns);
    for (size_t target = 0; target < layout->targets; target++) {
        copy_products(ridge, ospo_moments_row(moments, regression, 1 + layout->columns + target), 1,
                      columns, path->crosses + target * columns);
        path->squares[target] = squares[target];
    }
    for (size_t item = 0; ratio > 0 && item < moments->history->task->problem->catalog; item++) {
        const double *own = moments->item_sums + item * layout->width;
        if (own[0] > 0)
            take_out(ridge, path, own, pull(own, ratio));
    }
    find_totals(ridge, regression, ratio);
    if (ridge->totals[0] > 0)
        take_out(ridge, path, ridge->totals, 1 / ridge->totals[0]);
    for (size_t target = 0; target < layout->targets; target++)
        if (path->squares[target] <= VARIANCE_LEAST * squares[target])
            path->squares[target] = 0;
    ospo_ridge_path_reduce(path);
}

/* The posterior mean of the penalty's logarithm. At a penalty of `odds` times the columns, the
 * features are expected to explain 1 / (1 + odds) of the variance, and that share has a flat prior.
 */
static double choose_penalty(Ridge *ridge, size_t first, size_t count) {
    const double columns = (double)ridge->paths->columns;
    double logs[POWER_MOST - POWER_LEAST + 1], best = -INFINITY, sum = 0, total = 0;
    for (int power = POWER_LEAST; power <= POWER_MOST; power++) {
        const double odds = ldexp(1, power);
        double *own = &logs[power - POWER_LEAST];
        *own = log(odds) - 2 * log1p(odds);
        for (size_t at = 0; at < ridge->moments.layout.regressions; at++)
            *own += ospo_ridge_path_evidence(&ridge->paths[at], first, count, odds * columns);
        best = fmax(best, *own);
    }
    for (int power = POWER_LEAST; power <= POWER_MOST; power++) {
        const double weight = exp(logs[power - POWER_LEAST] - best);
        sum += weight * power;
        total += weight;
    }
    return columns * exp2(sum / total);
}

static double *slopes_of(const Ridge *ridge, size_t regression, size_t target) {
    const MomentsLayout *layout = &ridge->moments.layout;
    return ridge->slopes + (target * layout->regressions + regression) * layout->columns;
}

/* A group's prior variance over the common one: MacKay's update, drawn towards 1. */
static double relative_variance(Relevance relevance) {
    return fmin((1 + relevance.squares) / (1 + relevance.determined), RELEVANCE_MOST);
}

static void weigh_columns(Ridge *ridge, const RidgePath *path, size_t target, double penalty) {
    const double *coefficients = path->crosses + target * path->columns;
    for (size_t i = 0; path->squares[target] > 0 && i < path->columns; i++) {
        Relevance *relevance =
            &ridge->relevances[ospo_moments_group(&ridge->moments, ridge->varied[i])];
        relevance->squares += ridge->variances[i] * coefficients[i] * coefficients[i] * penalty /
                              path->squares[target];
        relevance->determined += path->lengths[i] / (path->lengths[i] + penalty);
    }
}

static void solve_block(Ridge *ridge, size_t block) {
    const MomentsLayout *layout = &ridge->moments.layout;
    const size_t count = layout->targets / ridge->moments.history->task->blocks;
    const double penalty = choose_penalty(ridge, block * count, count);
    for (size_t regression = 0; regression < layout->regressions; regression++) {
        RidgePath *path = &ridge->paths[regression];
        ospo_ridge_path_solve(path, block * count, count, penalty);
        for (size_t target = block * count; target < (block + 1) * count; target++) {
            weigh_columns(ridge, path, target, penalty);
            for (size_t i = 0; i < path->columns; i++)
                slopes_of(ridge, regression, target)[ridge->varied[i]] =
                    path->crosses[target * path->columns + i] / ridge->units[i];
        }
    }
}

static void solve(Ridge *ridge, double ratio) {
    const MomentsLayout *layout = &ridge->moments.layout;
    size_t columns = 0;
    for (size_t column = 0; column < layout->columns; column++) {
        ridge->varied[columns] = column;
        ridge->variances[columns] =
            relative_variance(ridge->relevances[ospo_moments_group(&ridge->moments, column)]);
        ridge->units[columns] =
            ospo_moments_unit(&ridge->moments, column) / sqrt(ridge->variances[columns]);
        columns += ridge->units[columns] > 0;
    }
    for (size_t i = 0; i < layout->regressions * layout->targets * layout->columns; i++)
        ridge->slopes[i] = 0;
    if (columns == 0)
        return;
    for (size_t group = 0; group < GROUP_COUNT; group++)
        ridge->relevances[group] = (Relevance){0};
    for (size_t regression = 0; regression < layout->regressions; regression++)
        load_path(ridge, regression, columns, ratio);
    for (size_t block = 0; block < ridge->moments.history->task->blocks; block++)
        solve_block(ridge, block);
}

static double multiplications(const MomentsLayout *layout) {
    return (double)layout->regressions * pow((double)layout->columns, 3);
}

static bool is_due(const Ridge *ridge) {
    const History *history = ridge->moments.history;
    const Task *task = history->task;
    const double fresh = (double)(*history->rounds - *ridge->solved);
    const double memory =
        fmin((double)ospo_history_held(history), 1 / (1 - task->settings.forgetting));
    const double paid = multiplications(&ridge->moments.layout) /
                        ((double)task->examples_per_round * MULTIPLICATIONS_PER_EXAMPLE);
    return fresh >= ospo_clamp(paid, NEW_SHARE_LEAST * memory, NEW_SHARE_MOST * memory);
}

/* The sum of a target's residuals before any constant, from some examples' sums [width]. */
static double residual(const Ridge *ridge, const double *slopes, size_t target,
                       const double *sums) {
    const size_t columns = ridge->moments.layout.columns;
    return sums[1 + columns + target] - ospo_dot(slopes, sums + 1, columns);
}

/* Where items have regressions of their own, each starts with one example at the mean of all, or an
 * item that was unlucky in its first tries would not be tried again. */
static double constant_of(const Ridge *ridge, const double *slopes, size_t target) {
    const Moments *moments = &ridge->moments;
    const double count = ridge->totals[0];
    if (moments->layout.regressions == 1)
        return count > 0 ? residual(ridge, slopes, target, ridge->totals) / count : 0;
    const BlockScale *all =
        &moments->history->blocks[moments->history->task->first_target_block + target];
    const double own = ridge->totals[1 + moments->layout.columns + target];
    const double explained = ospo_dot(slopes, ridge->totals + 1, moments->layout.columns);
    return (own + ospo_block_mean(all)) / (count + 1) - (count > 0 ? explained / count : 0);
}

static void set_weights(Ridge *ridge, size_t regression, size_t target, double ratio) {
    const Moments *moments = &ridge->moments;
    const History *history = moments->history;
    const Task *task = history->task;
    const double *slopes = slopes_of(ridge, regression, target);
    double constant = constant_of(ridge, slopes, target);
    for (size_t item = 0; item < ospo_intercept_count(task); item++) {
        const double *own = moments->item_sums + item * moments->layout.width;
        ridge->intercepts[target * task->problem->catalog + item] =
            (float)(pull(own, ratio) * (residual(ridge, slopes, target, own) - own[0] * constant));
    }
    float *weights =
        ridge->weights + (target * moments->layout.regressions + regression) * task->inputs;
    for (size_t f = 0; f < task->features; f++) {
        const Slot slot = ospo_moments_slot(moments, f);
        const double weight =
            history->scale[f] > 0 ? slot.sign * slopes[slot.column] / history->scale[f] : 0;
        constant -= weight * history->shift[f];
        weights[f] = (float)weight;
    }
    weights[task->features] = (float)constant;
}

static Status fit(Model *model, const double *price, Error *error) {
    (void)price;
    Ridge *ridge = (Ridge *)model;
    const History *history = ridge->moments.history;
    const double ratio = ospo_largest_item_ratio(history);
    TRY(ospo_moments_refresh(&ridge->moments, error));
    if (is_due(ridge)) {
        *ridge->solved = *history->rounds;
        solve(ridge, ratio);
    }
    for (size_t regression = 0; regression < ridge->moments.layout.regressions; regression++) {
        find_totals(ridge, regression, ratio);
        for (size_t target = 0; target < ridge->moments.layout.targets; target++)
            set_weights(ridge, regression, target, ratio);
    }
    return STATUS_OK;
}

static void add_labels(const Ridge *ridge, const Inputs *inputs, size_t example, float *outcome) {
    const Task *task = ridge->moments.history->task;
    for (size_t k = 0; k < task->spec->coding.columns; k++) {
        const Slot slot = ospo_moments_slot(
            &ridge->moments, task->features + ospo_input_label(task, inputs, example, k));
        for (size_t row = 0; row < task->blocks * task->outputs; row++)
            outcome[row * inputs->columns + example] +=
                (float)(slot.sign *
                        ridge->slopes[row * ridge->moments.layout.columns + slot.column]);
    }
}

static void predict(Model *model, const Inputs *inputs, float *outcome) {
    const Ridge *ridge = (Ridge *)model;
    const History *history = ridge->moments.history;
    const Task *task = history->task;
    const size_t columns = inputs->columns;
    task->context->kernels->multiply(&(Product){task->blocks * task->outputs, columns, task->inputs,
                                                .a = ridge->weights, task->inputs, 1, inputs->x,
                                                outcome});
    for (size_t example = 0; example < inputs->used; example++) {
        add_labels(ridge, inputs, example, outcome);
        if (!task->per_unit)
            continue;
        const double size =
            ospo_item_size(history, inputs->x + example, columns, example / inputs->lanes);
        for (size_t k = 0; k < task->blocks; k++)
            outcome[k * columns + example] *= (float)size;
    }
    for (size_t k = 0; task->intercepts && k < task->blocks; k++)
        ospo_intercepts_add(task, ridge->intercepts + k * task->problem->catalog, inputs,
                            outcome + k * columns);
}

static Status create(const History *history, Model **model, Error *error) {
    const Task *task = history->task;
    Arena *arena = task->context->arena;
    const MomentsLayout layout = ospo_moments_layout(task);
    const size_t rows = task->blocks * task->outputs, slopes = rows * layout.columns;
    const size_t weights = rows * task->inputs, intercepts = rows * ospo_intercept_count(task);
    const Ridge made = {.model = {.fit = fit, .predict = predict},
                        .moments = ospo_moments_create(history),
                        .paths = NEW(arena, RidgePath, layout.regressions),
                        .varied = NEW(arena, size_t, layout.columns),
                        .variances = NEW(arena, double, layout.columns),
                        .units = NEW(arena, double, layout.columns),
                        .totals = NEW(arena, double, layout.width),
                        .solved = NEW_STATE(arena, "model.solved", uint64_t, 1),
                        .relevances = NEW_STATE(arena, "model.relevances", Relevance, GROUP_COUNT),
                        .slopes = NEW_STATE(arena, "model.slopes", double, slopes),
                        .weights = NEW_STATE(arena, "model.weights", float, weights),
                        .intercepts = NEW_STATE(arena, "model.intercepts", float, intercepts)};
    Ridge *ridge = NEW(arena, Ridge, 1);
    TRY(ospo_arena_check(arena, error));
    *ridge = made;
    for (size_t regression = 0; regression < layout.regressions; regression++)
        ridge->paths[regression] = ospo_ridge_path_create(arena, layout.columns, layout.targets);
    *model = &ridge->model;
    return ospo_arena_check(arena, error);
}

static double estimate(const Task *task, double fits) {
    const MomentsLayout layout = ospo_moments_layout(task);
    const double examples = (double)(task->horizon * task->examples_per_round);
    const double solves = fmin(fits, log((double)task->horizon + 1) / NEW_SHARE_MOST);
    return examples * (double)(layout.width * layout.columns) / 4 +
           solves * multiplications(&layout) / 4 + fits * 3000;
}

const ModelKind ospo_ridge_model = {"ridge", HISTORY_KEYS, .create = create, .estimate = estimate,
                                    .needs = FEEDBACK_CHOSEN};
