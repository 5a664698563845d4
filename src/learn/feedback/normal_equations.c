#include "learn/feedback/normal_equations.h"

#include <string.h>

#include "learn/lapack.h"
#include "problem/vector.h"

/* Relative to an input's own sum of squares: more than its rounding. */
#define RIDGE_LEAST 1e-7

static NormalEquations lay_out(const Task *task, EquationsForm form) {
    NormalEquations equations = {.form = form,
                                 .inputs = form.features ? task->inputs : 1,
                                 .sets = form.totals ? task->outputs : 1,
                                 .systems = form.totals ? 1 : task->outputs,
                                 .targets = form.solves ? task->blocks : 0};
    equations.dimension =
        equations.sets * equations.inputs + (form.intercepts ? task->problem->catalog : 0);
    return equations;
}

size_t ospo_equations_dimension(const Task *task, EquationsForm form) {
    return lay_out(task, form).dimension;
}

static size_t system_size(const NormalEquations *equations) {
    return (equations->dimension + equations->targets) * equations->dimension;
}

Status ospo_equations_create(const History *history, EquationsForm form, NormalEquations *equations,
                             Error *error) {
    Arena *arena = history->task->context->arena;
    *equations = lay_out(history->task, form);
    const size_t size = equations->systems * system_size(equations);
    equations->history = history;
    equations->summed = NEW_STATE(arena, "model.design_summed", size_t, 1);
    equations->sums = NEW_STATE(arena, "model.design_sums", double, size);
    equations->solved = NEW_STATE(arena, "model.design_solved", double, size);
    equations->row = NEW(arena, double, equations->dimension + equations->targets);
    equations->prior = NEW(arena, double, equations->inputs);
    return ospo_arena_check(arena, error);
}

static size_t system_of(const NormalEquations *equations, size_t item) {
    return equations->systems > 1 ? item : 0;
}

static size_t first_coefficient(const NormalEquations *equations, size_t item) {
    return equations->sets > 1 ? item * equations->inputs : 0;
}

static void add_item(NormalEquations *equations, size_t row, size_t item, double amount) {
    const History *history = equations->history;
    const Task *task = history->task;
    const size_t place = task->spec->per_item ? item : 0;
    const float *x = ospo_history_example(history, row * task->examples_per_round + place) +
                     task->inputs - equations->inputs;
    for (size_t f = 0; f < equations->inputs; f++)
        equations->row[first_coefficient(equations, item) + f] += amount * x[f];
    if (equations->form.intercepts)
        equations->row[equations->inputs + ospo_history_item(history, row, item)] = amount;
    for (size_t k = 0; k < equations->targets; k++)
        equations->row[equations->dimension + k] +=
            amount * ospo_history_targets(history, row)[k * task->problem->items + item];
}

static void add_observation(NormalEquations *equations, size_t system, double weight) {
    const size_t dimension = equations->dimension;
    double *sums = equations->sums + system * system_size(equations);
    for (size_t i = 0; i < dimension + equations->targets; i++)
        if (equations->row[i] != 0)
            ospo_add_scaled(sums + i * dimension, weight * equations->row[i], equations->row,
                            dimension);
    memset(equations->row, 0, (dimension + equations->targets) * sizeof *equations->row);
}

/* A total's noise is taken to be that of its items, added up. */
static void add_round(NormalEquations *equations, size_t row, double weight) {
    const size_t items = equations->history->task->problem->items;
    const float *amounts = equations->history->decisions + row * items;
    double squares = 0;
    for (size_t j = 0; j < items; j++) {
        if (amounts[j] == 0)
            continue;
        squares += (double)amounts[j] * amounts[j];
        add_item(equations, row, j, equations->form.totals ? amounts[j] : 1);
        if (!equations->form.totals)
            add_observation(equations, system_of(equations, j), weight);
    }
    if (equations->form.totals && squares > 0)
        add_observation(equations, 0, weight / squares);
}

/* In each set of entries that lie `stride` apart, feature f becomes scale[f] x[f] + shift[f] times
 * the constant. */
static void standardise(const NormalEquations *equations, double *x, size_t stride) {
    const float *scale = equations->history->scale, *shift = equations->history->shift;
    const size_t last = equations->inputs - 1;
    for (size_t set = 0; set < equations->sets; set++, x += equations->inputs * stride)
        for (size_t f = 0; f < last; f++)
            x[f * stride] = scale[f] * x[f * stride] + shift[f] * x[last * stride];
}

/* Sets `prior` to the mean square of each input over all items, or to 1 where that says nothing. */
static void measure_inputs(NormalEquations *equations) {
    const size_t last = equations->inputs - 1,
                 first_scaled = ospo_first_scaled(equations->history->task);
    memset(equations->prior, 0, equations->inputs * sizeof *equations->prior);
    for (size_t system = 0; system < equations->systems; system++)
        for (size_t i = 0; i < equations->sets * equations->inputs; i++)
            equations->prior[i % equations->inputs] +=
                equations->sums[system * system_size(equations) + i * equations->dimension + i];
    for (size_t f = 0; f < last; f++)
        equations->prior[f] = f < first_scaled && equations->prior[f] > 0
                                  ? equations->prior[f] / equations->prior[last]
                                  : 1;
}

static double penalty_of(const NormalEquations *equations, Penalty penalty, size_t coefficient) {
    const size_t input = coefficient % equations->inputs;
    if (coefficient >= equations->sets * equations->inputs)
        return penalty.intercept;
    return input + 1 < equations->inputs ? penalty.feature * equations->prior[input]
                                         : penalty.constant;
}

/* A pull to 0 would make an item that was seldom seen look poor wherever the outcomes lie high. */
static void pull_constants_to_mean(const NormalEquations *equations, double *system,
                                   double penalty) {
    const History *history = equations->history;
    for (size_t k = 0; k < equations->targets; k++) {
        double *side = system + (equations->dimension + k) * equations->dimension;
        const double mean =
            ospo_block_mean(&history->blocks[history->task->first_target_block + k]);
        for (size_t set = 1; set <= equations->sets; set++)
            side[set * equations->inputs - 1] += penalty * mean;
    }
}

static Status solve(const NormalEquations *equations, double *system, Penalty penalty,
                    Error *error) {
    const size_t dimension = equations->dimension;
    for (size_t i = 0; i < dimension + equations->targets; i++)
        standardise(equations, system + i * dimension, 1);
    for (size_t i = 0; i < dimension; i++)
        standardise(equations, system + i, dimension);
    for (size_t i = 0; i < dimension; i++)
        system[i * dimension + i] +=
            RIDGE_LEAST * fabs(system[i * dimension + i]) + penalty_of(equations, penalty, i);
    pull_constants_to_mean(equations, system, penalty.constant);
    return ospo_cholesky_solve(system, dimension, system + dimension * dimension,
                               equations->targets, error);
}

Status ospo_equations_fit(NormalEquations *equations, Penalty penalty, Error *error) {
    const History *history = equations->history;
    const size_t size = equations->systems * system_size(equations);
    double keep = 0, weight = 1;
    const size_t fresh = ospo_history_catch_up(history, equations->summed, &keep);
    for (size_t i = 0; i < size; i++)
        equations->sums[i] *= keep;
    memset(equations->row, 0, (equations->dimension + equations->targets) * sizeof *equations->row);
    for (size_t age = 0; age < fresh; age++, weight *= history->task->settings.forgetting) {
        TRY(ospo_check_stop(history->task->context, error));
        add_round(equations, ospo_history_row(history, age), weight);
    }
    measure_inputs(equations);
    memcpy(equations->solved, equations->sums, size * sizeof *equations->solved);
    for (size_t system = 0; system < equations->systems; system++)
        TRY(solve(equations, equations->solved + system * system_size(equations), penalty, error));
    return STATUS_OK;
}

const double *ospo_equations_coefficients(const NormalEquations *equations, size_t item,
                                          size_t target) {
    return equations->solved + system_of(equations, item) * system_size(equations) +
           (equations->dimension + target) * equations->dimension +
           first_coefficient(equations, item);
}

double ospo_equations_intercept(const NormalEquations *equations, size_t item, size_t target) {
    if (!equations->form.intercepts)
        return 0;
    return ospo_equations_coefficients(equations, item, target)[equations->inputs + item];
}

double ospo_equations_count(const NormalEquations *equations, size_t item) {
    const double *sums = equations->sums + system_of(equations, item) * system_size(equations);
    return sums[(equations->inputs - 1) * (equations->dimension + 1)];
}

/* |z|^2, where L z = x. */
double ospo_equations_leverage(const NormalEquations *equations, size_t item, const float *x,
                               size_t stride) {
    const size_t dimension = equations->dimension;
    const double *factor = equations->solved + system_of(equations, item) * system_size(equations);
    double *z = equations->row, squares = 0;
    x += (equations->history->task->inputs - dimension) * stride;
    for (size_t i = 0; i < dimension; i++)
        z[i] = x[i * stride];
    for (size_t i = 0; i < dimension; i++, factor += dimension) {
        const double own = z[i] / factor[i];
        ospo_add_scaled(z + i + 1, -own, factor + i + 1, dimension - i - 1);
        squares += own * own;
    }
    return squares;
}
