/* No example has two labels of one column, so that column's block of X'X is diagonal. The column
 * with the most labels is eliminated by its Schur complement. That leaves a system in the kept
 * unknowns: the inputs, the other columns' labels, and any items' intercepts.
 *
 * It is solved for the features as they are stored, with the penalties that exact.c puts on the
 * standardised ones. So it has the same solution. */
#include "learn/models/exact_coded.h"

#include <string.h>

#include "learn/intercepts.h"
#include "learn/known.h"
#include "learn/lapack.h"
#include "problem/vector.h"

/* Holds a coefficient at 0. */
#define PENALTY_MOST 1e100

typedef struct {
    size_t first, count; /* the labels that are eliminated */
    size_t items;        /* that have intercepts */
    size_t kept, targets;
} Layout;

typedef struct {
    Model model;
    const History *history;
    Layout layout;
    size_t *summed;
    double *sums;       /* [kept + targets][kept]: X'X and then Y'X */
    double *label_sums; /* [count][kept + targets]: over each eliminated label's examples */
    double *system;     /* like `sums`; then the solution */
    float *weights;     /* [targets][inputs + labels + items] */

    /* Of one solve: the intercepts' ratio, and the examples' weight net of them. */
    double ratio, total;

    /* The entries of one example that need not be 0. Its targets come last. */
    size_t *where;
    double *values;
} ExactCoded;

static Layout lay_out(const Task *task) {
    const Coding *coding = &task->spec->coding;
    Layout layout = {.items = ospo_intercept_count(task), .targets = task->blocks * task->outputs};
    for (size_t k = 0, first = 0; k < coding->columns; first += coding->sizes[k++]) {
        if (coding->sizes[k] > layout.count) {
            layout.first = first;
            layout.count = coding->sizes[k];
        }
    }
    layout.kept = task->inputs + coding->labels - layout.count + layout.items;
    return layout;
}

static bool is_eliminated(const ExactCoded *e, size_t label) {
    return label - e->layout.first < e->layout.count;
}

static size_t unknown_of(const ExactCoded *e, size_t kept_label) {
    return e->history->task->inputs + kept_label -
           (kept_label > e->layout.first ? e->layout.count : 0);
}

static double *sums_of(const ExactCoded *e, size_t eliminated_label) {
    return e->label_sums +
           (eliminated_label - e->layout.first) * (e->layout.kept + e->layout.targets);
}

static float *weights_of(const ExactCoded *e, size_t target) {
    const Task *task = e->history->task;
    return e->weights + target * (task->inputs + task->spec->coding.labels + e->layout.items);
}

static void list_entry(ExactCoded *e, size_t *count, size_t where, double value) {
    e->where[*count] = where;
    e->values[(*count)++] = value;
}

static void add_example(ExactCoded *e, size_t row, size_t place, double weight) {
    const Task *task = e->history->task;
    const Layout *layout = &e->layout;
    const float *x = ospo_history_example(e->history, row * task->examples_per_round + place);
    const float *y = ospo_history_targets(e->history, row) + place;
    const double size = ospo_item_size(e->history, x, 0, place);
    if (!ospo_history_saw_example(e->history, row, place) || size == 0)
        return;
    size_t count = 0, eliminated = layout->first;
    for (size_t f = 0; f < task->inputs; f++)
        list_entry(e, &count, f, x[f]);
    for (size_t f = task->inputs; f < ospo_codes_end(task); f++) {
        if (is_eliminated(e, (size_t)x[f]))
            eliminated = (size_t)x[f];
        else
            list_entry(e, &count, unknown_of(e, (size_t)x[f]), 1);
    }
    if (task->intercepts)
        list_entry(e, &count,
                   layout->kept - layout->items + ospo_history_item(e->history, row, place), 1);
    const size_t regressors = count;
    for (size_t k = 0; k < layout->targets; k++)
        list_entry(e, &count, layout->kept + k, y[k * task->examples_per_round] / size);
    for (size_t i = 0; i < count; i++) {
        const double factor = weight * e->values[i];
        for (size_t f = 0; f < regressors; f++)
            e->sums[e->where[i] * layout->kept + e->where[f]] += factor * e->values[f];
        sums_of(e, eliminated)[e->where[i]] += factor;
    }
}

/* The weighted sum of two regressors' product, less what the intercepts take of it. a and b are
 * their rows of X'X, and `product` is the whole sum. */
static double net_product(const ExactCoded *e, const double *a, const double *b, double product) {
    const double *weights = e->sums + e->history->task->features * e->layout.kept;
    for (size_t at = e->layout.kept - e->layout.items; at < e->layout.kept; at++)
        if (a[at] != 0)
            product -= a[at] * b[at] * e->ratio / (1 + weights[at] * e->ratio);
    return product;
}

/* Of a feature with this row of X'X and this sum of squares, which a model sees at this scale. */
static double penalty_of(const ExactCoded *e, const double *row, double squares, LabelScale seen,
                         bool standardised) {
    const size_t constant = e->history->task->features;
    const double sum = net_product(e, row, e->sums + constant * e->layout.kept, row[constant]);
    const double total = e->total, scale = seen.scale, shift = seen.shift;
    const double diagonal = scale * (scale * net_product(e, row, row, squares) + 2 * shift * sum) +
                            shift * shift * total;
    if (scale == 0 || total == 0 || (diagonal <= 0 && !standardised))
        return PENALTY_MOST;
    const double ridge = e->history->task->ridge * (standardised ? 1 : diagonal / total);
    return (ridge + EXACT_RIDGE * (diagonal + ridge + standardised * total)) / (scale * scale);
}

static double label_penalty(const ExactCoded *e, size_t label, const double *row) {
    const Task *task = e->history->task;
    return penalty_of(e, row, row[task->features],
                      ospo_label_scale(task, &e->history->labels, label), task->standardize);
}

static void penalise(ExactCoded *e) {
    const History *history = e->history;
    const Task *task = history->task;
    const size_t kept = e->layout.kept, next = kept + 1;
    for (size_t f = 0; f < task->features; f++)
        e->system[f * next] += penalty_of(e, e->sums + f * kept, e->sums[f * next],
                                          (LabelScale){history->scale[f], history->shift[f]},
                                          f >= ospo_first_scaled(task));
    /* Standardised features are centred, which settles the constant. */
    if (!task->standardize || e->total == 0)
        e->system[task->features * next] += e->total > 0 ? EXACT_RIDGE * e->total : 1;
    for (size_t label = 0; label < task->spec->coding.labels; label++)
        if (!is_eliminated(e, label))
            e->system[unknown_of(e, label) * next] +=
                label_penalty(e, label, e->sums + unknown_of(e, label) * kept);
    for (size_t at = kept - e->layout.items; at < kept; at++)
        e->system[at * next] += e->ratio > 0 ? 1 / e->ratio : PENALTY_MOST;
}

/* An eliminated label's coefficient is the sum of its examples' residuals times this. */
static double pull_of(const ExactCoded *e, size_t label) {
    const double *own = sums_of(e, label), weight = own[e->history->task->features];
    return weight > 0 ? 1 / (weight + label_penalty(e, label, own)) : 0;
}

static void eliminate(ExactCoded *e) {
    const Layout *layout = &e->layout;
    for (size_t label = layout->first; label < layout->first + layout->count; label++) {
        const double *own = sums_of(e, label), pull = pull_of(e, label);
        for (size_t i = 0; pull > 0 && i < layout->kept + layout->targets; i++)
            if (own[i] != 0)
                ospo_add_scaled(e->system + i * layout->kept, -pull * own[i], own, layout->kept);
    }
}

/* Sets a target's weights from its solution, for the inputs as a model sees them. */
static void recover(ExactCoded *e, size_t target) {
    const History *history = e->history;
    const Task *task = history->task;
    const size_t kept = e->layout.kept;
    const double *solution = e->system + (kept + target) * kept;
    float *weights = weights_of(e, target);
    double constant = solution[task->features];
    for (size_t f = 0; f < task->features; f++) {
        const double weight = history->scale[f] > 0 ? solution[f] / history->scale[f] : 0;
        constant -= weight * history->shift[f];
        *weights++ = (float)weight;
    }
    *weights++ = (float)constant;
    for (size_t label = 0; label < task->spec->coding.labels; label++) {
        if (is_eliminated(e, label)) {
            const double *own = sums_of(e, label);
            *weights++ =
                (float)(pull_of(e, label) * (own[kept + target] - ospo_dot(own, solution, kept)));
        } else {
            *weights++ = (float)solution[unknown_of(e, label)];
        }
    }
    for (size_t at = kept - e->layout.items; at < kept; at++)
        *weights++ = (float)solution[at];
}

/* Solves for `count` targets from `first` on, whose intercepts have this ratio. */
static Status solve(ExactCoded *e, size_t first, size_t count, double ratio, Error *error) {
    const size_t kept = e->layout.kept, constant = e->history->task->features;
    const double *ones = e->sums + constant * kept;
    e->ratio = ratio;
    e->total = net_product(e, ones, ones, ones[constant]);
    memcpy(e->system, e->sums, (kept + e->layout.targets) * kept * sizeof *e->system);
    eliminate(e);
    penalise(e);
    TRY(ospo_cholesky_solve(e->system, kept, e->system + (kept + first) * kept, count, error));
    for (size_t target = first; target < first + count; target++)
        recover(e, target);
    return STATUS_OK;
}

static Status fit(Model *model, const double *price, Error *error) {
    (void)price;
    ExactCoded *e = (ExactCoded *)model;
    const Task *task = e->history->task;
    const size_t rows = e->layout.kept + e->layout.targets;
    double keep = 0, weight = 1;
    const size_t fresh = ospo_history_catch_up(e->history, e->summed, &keep);
    for (size_t i = 0; keep != 1 && i < rows * e->layout.kept; i++)
        e->sums[i] *= keep;
    for (size_t i = 0; keep != 1 && i < rows * e->layout.count; i++)
        e->label_sums[i] *= keep;
    for (size_t age = 0; age < fresh; age++, weight *= task->settings.forgetting) {
        TRY(ospo_check_stop(task->context, error));
        for (size_t place = 0; place < task->examples_per_round; place++)
            add_example(e, ospo_history_row(e->history, age), place, weight);
    }
    if (!task->intercepts)
        return solve(e, 0, e->layout.targets, 0, error);
    for (size_t k = 0; k < task->blocks; k++)
        TRY(solve(e, k, 1, ospo_item_spread(e->history, k).ratio, error));
    return STATUS_OK;
}

static void predict(Model *model, const Inputs *inputs, float *outcome) {
    const ExactCoded *e = (ExactCoded *)model;
    const Task *task = e->history->task;
    const Coding *coding = &task->spec->coding;
    for (size_t column = 0; column < inputs->used; column++) {
        const float *x = inputs->x + column;
        const size_t place = column / inputs->lanes;
        const double size = ospo_item_size(e->history, x, inputs->columns, place);
        for (size_t target = 0; target < e->layout.targets; target++) {
            const float *weights = weights_of(e, target), *labels = weights + task->inputs;
            double sum = task->intercepts
                             ? labels[coding->labels + ospo_input_item(task, inputs, column)]
                             : 0;
            for (size_t f = 0; f < task->inputs; f++)
                sum += (double)weights[f] * x[f * inputs->columns];
            for (size_t k = 0; k < coding->columns; k++)
                sum += labels[ospo_input_label(task, inputs, column, k)];
            outcome[target * inputs->columns + column] = (float)(sum * size);
        }
    }
}

Status ospo_exact_coded_create(const History *history, Model **model, Error *error) {
    const Task *task = history->task;
    Arena *arena = task->context->arena;
    const Layout layout = lay_out(task);
    const size_t rows = layout.kept + layout.targets, entries = rows * layout.kept;
    const size_t label_sums = rows * layout.count, listed = task->example_width + layout.targets;
    const size_t weights = layout.targets * (layout.kept + layout.count);
    const ExactCoded made = {.model = {.fit = fit, .predict = predict},
                             .history = history,
                             .layout = layout,
                             .summed = NEW_STATE(arena, "model.coded_summed", size_t, 1),
                             .sums = NEW_STATE(arena, "model.coded_sums", double, entries),
                             .label_sums = NEW_STATE(arena, "model.label_sums", double, label_sums),
                             .system = NEW(arena, double, entries),
                             .weights = NEW_STATE(arena, "model.coded_weights", float, weights),
                             .where = NEW(arena, size_t, listed),
                             .values = NEW(arena, double, listed)};
    ExactCoded *e = NEW(arena, ExactCoded, 1);
    TRY(ospo_arena_check(arena, error));
    *e = made;
    *model = &e->model;
    return STATUS_OK;
}

double ospo_exact_coded_estimate(const Task *task, double fits) {
    const Layout layout = lay_out(task);
    const double kept = (double)layout.kept, targets = (double)layout.targets;
    const double example = (double)task->example_width * ((double)task->example_width + targets);
    return (double)(task->horizon * task->examples_per_round) * example +
           fits * (3000 + kept * (kept + targets) * (kept / 4 + (double)layout.count));
}
