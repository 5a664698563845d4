/* The sample average approximation: each entry's mean over the rounds that showed it. With
 * intercepts, that mean is drawn towards the one of all items. */
#include "learn/intercepts.h"
#include "learn/models/model.h"

typedef struct {
    Model model;
    const History *history;
    size_t *summed;
    double *sum;    /* [blocks][d] */
    double *weight; /* [weights] */
    size_t weights; /* one for each item; or one in all, where every round shows every item */
    float *mean;    /* [blocks][d] */
} Mean;

static void shrink(Mean *m) {
    const size_t items = m->history->task->problem->catalog;
    for (size_t k = 0; k < m->history->task->blocks; k++) {
        float *mean = m->mean + k * items;
        const double common =
            ospo_intercepts_fit(m->history, k, m->sum + k * items, m->weight, mean);
        for (size_t j = 0; j < items; j++)
            mean[j] += (float)common;
    }
}

static void add_round(Mean *m, size_t row, double weight) {
    const History *history = m->history;
    const Task *task = history->task;
    const size_t items = task->problem->items, catalog = task->problem->catalog;
    const float *targets = ospo_history_targets(history, row);
    if (!history->decisions && !task->spec->per_item) { /* every round shows every item */
        for (size_t i = 0; i < task->blocks * items; i++)
            m->sum[i] += weight * targets[i];
        m->weight[0] += weight;
        return;
    }
    for (size_t j = 0; j < items; j++) {
        if (!ospo_history_saw(history, row, j))
            continue;
        const size_t item = ospo_history_item(history, row, j);
        for (size_t k = 0; k < task->blocks; k++)
            m->sum[k * catalog + item] += weight * targets[k * items + j];
        if (item < m->weights && ospo_history_has(history, row, j))
            m->weight[item] += weight;
    }
}

/* Under partial feedback, an item that has not been tried is taken to be like those that have. */
static double unseen(const Mean *m, size_t entry) {
    const History *history = m->history;
    const size_t block =
        history->task->first_target_block + entry / history->task->problem->catalog;
    return history->decisions ? ospo_block_mean(&history->blocks[block]) : 0;
}

static Status fit(Model *model, const double *price, Error *error) {
    (void)price, (void)error;
    Mean *m = (Mean *)model;
    const History *history = m->history;
    const Task *task = history->task;
    const size_t width = task->blocks * task->problem->catalog;
    double keep = 0, weight = 1;
    size_t fresh = ospo_history_catch_up(history, m->summed, &keep);
    for (size_t i = 0; i < width; i++)
        m->sum[i] *= keep;
    for (size_t j = 0; j < m->weights; j++)
        m->weight[j] *= keep;
    for (size_t age = 0; age < fresh; age++, weight *= task->settings.forgetting)
        add_round(m, ospo_history_row(history, age), weight);
    if (task->intercepts) {
        shrink(m);
        return STATUS_OK;
    }
    for (size_t first = 0; first < width; first += m->weights)
        for (size_t j = 0; j < m->weights; j++)
            m->mean[first + j] =
                (float)(m->weight[j] > 0 ? m->sum[first + j] / m->weight[j] : unseen(m, first));
    return STATUS_OK;
}

static void predict(Model *model, const Inputs *inputs, float *outcome) {
    const Mean *m = (Mean *)model;
    const Task *task = m->history->task;
    const size_t rows = task->blocks * task->outputs;
    const size_t items = task->spec->per_item ? task->problem->catalog : 1;
    for (size_t column = 0; column < inputs->used; column++) {
        const float *mean = m->mean + (items > 1 ? ospo_input_item(task, inputs, column) : 0);
        for (size_t row = 0; row < rows; row++)
            outcome[row * inputs->columns + column] = mean[row * items];
    }
}

static Status create(const History *history, Model **model, Error *error) {
    Arena *arena = history->task->context->arena;
    const size_t width = history->task->blocks * history->task->problem->catalog;
    const size_t weights =
        history->decisions || history->task->spec->per_item ? history->task->problem->catalog : 1;
    Mean *m = NEW(arena, Mean, 1);
    TRY(ospo_arena_check(arena, error));
    *m = (Mean){.model = {.fit = fit, .predict = predict},
                .history = history,
                .summed = NEW_STATE(arena, "model.summed", size_t, 1),
                .sum = NEW_STATE(arena, "model.sum", double, width),
                .weight = NEW_STATE(arena, "model.weight", double, weights),
                .weights = weights,
                .mean = NEW_STATE(arena, "model.mean", float, width)};
    *model = &m->model;
    return ospo_arena_check(arena, error);
}

static double estimate(const Task *task, double fits) {
    return ((double)task->horizon + fits) * (double)ospo_outcome_size(task->problem);
}

const ModelKind ospo_mean_model = {"mean", MEMORY_KEYS, .create = create, .estimate = estimate,
                                   .needs = FEEDBACK_CHOSEN};
