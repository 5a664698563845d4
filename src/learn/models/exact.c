/* Linear least squares in closed form, from the running sums X'X and X'Y.
 *
 * The fit to (r, V) also minimises ls_cost at every price, so one solve serves both losses. */
#include <math.h>
#include <string.h>

#include "learn/intercepts.h"
#include "learn/known.h"
#include "learn/lapack.h"
#include "learn/models/exact_coded.h"
#include "learn/models/exact_partial.h"
#include "learn/models/network.h"

typedef struct {
    Model model;
    const History *history;
    Network *network;
    size_t rows; /* inputs + blocks * outputs */
    size_t *summed;
    double *sums;   /* [rows][inputs]: X'X and then Y'X, of the stored features */
    double *system; /* the same of the features as the model sees them; then the solution */
    float *weights;
    double *item_sums; /* [items][rows]: each item's sums of its inputs and its targets */
    float *intercepts; /* [blocks][items] */
} Exact;

static void add_round(Exact *e, size_t row, double weight) {
    const Task *task = e->history->task;
    const size_t inputs = task->inputs;
    const float *x = e->history->features + row * e->history->feature_width;
    const float *y = ospo_history_targets(e->history, row);
    for (size_t place = 0; place < task->examples_per_round; place++, x += task->example_width) {
        const double size = ospo_item_size(e->history, x, 0, place);
        if (!ospo_history_saw_example(e->history, row, place) || size == 0)
            continue;
        for (size_t i = 0; i < e->rows; i++) {
            double factor =
                weight *
                (i < inputs ? x[i] : y[(i - inputs) * task->examples_per_round + place] / size);
            for (size_t f = 0; f < inputs; f++)
                e->sums[i * inputs + f] += factor * x[f];
            if (task->intercepts)
                e->item_sums[ospo_history_item(e->history, row, place) * e->rows + i] += factor;
        }
    }
}

/* Item j's intercept is (y_j - x_j'weights) times this, with x_j and y_j its own sums. */
static double pull(const Exact *e, size_t item, double ratio) {
    const double weight = e->item_sums[item * e->rows + e->history->task->inputs - 1];
    return ratio / (1 + weight * ratio);
}

/* Puts that in the normal equations, which leaves a system in the weights alone. */
static void eliminate_intercepts(Exact *e, double ratio) {
    const size_t inputs = e->history->task->inputs;
    for (size_t j = 0; j < e->history->task->problem->catalog; j++) {
        const double *own = e->item_sums + j * e->rows, share = pull(e, j, ratio);
        for (size_t i = 0; i < e->rows; i++)
            for (size_t f = 0; f < inputs; f++)
                e->system[i * inputs + f] -= share * own[i] * own[f];
    }
}

static void recover_intercepts(Exact *e, size_t target, double ratio) {
    const History *history = e->history;
    const size_t inputs = history->task->inputs, items = history->task->problem->catalog;
    const double *solution = e->system + (inputs + target) * inputs;
    for (size_t j = 0; j < items; j++) {
        const double *own = e->item_sums + j * e->rows;
        double residual = own[inputs + target];
        for (size_t f = 0; f < inputs; f++)
            residual -=
                solution[f] * (history->scale[f] * own[f] + history->shift[f] * own[inputs - 1]);
        e->intercepts[target * items + j] = (float)(residual * pull(e, j, ratio));
    }
}

/* Feature f becomes scale[f] x[f] + shift[f] x[last], the last input being the constant. */
static void standardise(Exact *e) {
    const size_t inputs = e->history->task->inputs, last = inputs - 1;
    const float *scale = e->history->scale, *shift = e->history->shift;
    double *s = e->system;
    for (size_t i = 0; i < e->rows; i++)
        for (size_t f = 0; f < last; f++)
            s[i * inputs + f] = scale[f] * s[i * inputs + f] + shift[f] * s[i * inputs + last];
    for (size_t f = 0; f < last; f++)
        for (size_t i = 0; i < inputs; i++)
            s[f * inputs + i] = scale[f] * s[f * inputs + i] + shift[f] * s[last * inputs + i];
}

/* Sets the weights of `count` targets from `first` on, whose intercepts have this ratio. */
static Status solve(Exact *e, size_t first, size_t count, double ratio, Error *error) {
    const Task *task = e->history->task;
    const size_t inputs = task->inputs, head = task->outputs * inputs;
    memcpy(e->system, e->sums, e->rows * inputs * sizeof *e->system);
    if (ratio > 0)
        eliminate_intercepts(e, ratio);
    standardise(e);
    const double total = e->system[inputs * inputs - 1];
    for (size_t f = 0; f < inputs; f++) {
        const bool scaled = task->standardize || (f >= task->raw_features && f < task->features);
        double *diagonal = &e->system[f * inputs + f];
        if (f < task->features && total > 0)
            *diagonal += task->ridge * (scaled ? 1 : *diagonal / total);
        *diagonal += *diagonal > 0 ? EXACT_RIDGE * (*diagonal + scaled * total) : 1;
    }
    double *solution = e->system + inputs * inputs + first * head;
    TRY(ospo_cholesky_solve(e->system, inputs, solution, count * task->outputs, error));
    for (size_t k = 0; k < count; k++)
        for (size_t i = 0; i < head; i++)
            e->weights[(first + k) * e->network->head_size + i] = (float)solution[k * head + i];
    return STATUS_OK;
}

static Status fit(Model *model, const double *price, Error *error) {
    (void)price;
    Exact *e = (Exact *)model;
    const Task *task = e->history->task;
    double keep = 0, weight = 1;
    size_t fresh = ospo_history_catch_up(e->history, e->summed, &keep);
    for (size_t i = 0; i < e->rows * task->inputs; i++)
        e->sums[i] *= keep;
    if (keep != 1)
        for (size_t i = 0; i < ospo_intercept_count(task) * e->rows; i++)
            e->item_sums[i] *= keep;
    for (size_t age = 0; age < fresh; age++, weight *= task->settings.forgetting) {
        TRY(ospo_check_stop(task->context, error));
        add_round(e, ospo_history_row(e->history, age), weight);
    }
    if (!task->intercepts)
        return solve(e, 0, task->blocks, 0, error);
    for (size_t k = 0; k < task->blocks; k++) {
        const double ratio = ospo_item_spread(e->history, k).ratio;
        TRY(solve(e, k, 1, ratio, error));
        recover_intercepts(e, k, ratio);
    }
    return STATUS_OK;
}

static void predict(Model *model, const Inputs *inputs, float *outcome) {
    Exact *e = (Exact *)model;
    const Task *task = e->history->task;
    e->network->forward(e->network, &(Weights){.heads = e->weights, .head_count = task->blocks},
                        inputs, outcome);
    for (size_t column = 0; task->per_unit && column < inputs->used; column++) {
        const double size =
            ospo_item_size(e->history, inputs->x + column, inputs->columns, column / inputs->lanes);
        for (size_t k = 0; k < task->blocks; k++)
            outcome[k * inputs->columns + column] *= (float)size;
    }
    if (task->intercepts)
        for (size_t k = 0; k < task->blocks; k++)
            ospo_intercepts_add(task, e->intercepts + k * task->problem->catalog, inputs,
                                outcome + k * inputs->columns);
}

static Status create(const History *history, Model **model, Error *error) {
    const Task *task = history->task;
    if (ospo_needs_exact_partial(task))
        return ospo_exact_partial_create(history, model, error);
    if (task->spec->coding.labels > 0)
        return ospo_exact_coded_create(history, model, error);
    Arena *arena = task->context->arena;
    const size_t blocks = task->blocks, rows = task->inputs + blocks * task->outputs;
    Exact *e = NEW(arena, Exact, 1);
    Network *network = NULL;
    TRY(ospo_linear_network(task, &network, error));
    const size_t entries = rows * task->inputs, weights = blocks * network->head_size;
    const size_t items = ospo_intercept_count(task);
    const size_t item_sums = items * rows, intercepts = blocks * items;
    *e = (Exact){.model = {.fit = fit, .predict = predict},
                 .history = history,
                 .network = network,
                 .rows = rows,
                 .summed = NEW_STATE(arena, "model.summed", size_t, 1),
                 .sums = NEW_STATE(arena, "model.sums", double, entries),
                 .system = NEW(arena, double, entries),
                 .weights = NEW_STATE(arena, "model.weights", float, weights),
                 .item_sums = NEW_STATE(arena, "model.item_sums", double, item_sums),
                 .intercepts = NEW_STATE(arena, "model.intercepts", float, intercepts)};
    *model = &e->model;
    return ospo_arena_check(arena, error);
}

/* Each example adds to the sums, and each fit is a Cholesky solve. */
static double estimate(const Task *task, double fits) {
    if (ospo_needs_exact_partial(task))
        return ospo_exact_partial_estimate(task, fits);
    if (task->spec->coding.labels > 0)
        return ospo_exact_coded_estimate(task, fits);
    const double inputs = (double)task->inputs;
    const double entries = inputs * (inputs + (double)(task->blocks * task->outputs));
    return (double)(task->horizon * task->examples_per_round) * entries +
           fits * (3000 + entries * inputs / 4);
}

const ModelKind ospo_exact_model = {"exact", HISTORY_KEYS, .create = create, .estimate = estimate,
                                    .needs = FEEDBACK_TOTAL};
