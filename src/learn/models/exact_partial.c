#include "learn/models/exact_partial.h"

#include <math.h>

#include "learn/feedback/normal_equations.h"
#include "learn/intercepts.h"

/* One system of this dimension takes 64 MB, and 3 billion multiplications at each fit. */
enum { DIMENSION_MOST = 2048 };

/* In examples. An item may have been seen fewer times than it has inputs, and totals need not tell
 * the items apart, as they do not the edges of a path. */
#define FEATURE_PENALTY_LEAST 1.0
#define CONSTANT_PENALTY 0.01

/* Where the items are alike, this holds their intercepts at 0. */
#define RATIO_LEAST 1e-9

typedef struct {
    Model model;
    NormalEquations equations;
} ExactPartial;

static EquationsForm form_of(const Task *task) {
    return (EquationsForm){.totals = ospo_fits_totals(task),
                           .features = true,
                           .intercepts = task->intercepts,
                           .solves = true};
}

static Status fit(Model *model, const double *price, Error *error) {
    (void)price;
    NormalEquations *equations = &((ExactPartial *)model)->equations;
    const Task *task = equations->history->task;
    const double ratio = fmax(ospo_largest_item_ratio(equations->history), RATIO_LEAST);
    const Penalty penalty = {fmax(task->ridge, FEATURE_PENALTY_LEAST), CONSTANT_PENALTY, 1 / ratio};
    return ospo_equations_fit(equations, penalty, error);
}

static void predict(Model *model, const Inputs *inputs, float *outcome) {
    const NormalEquations *equations = &((ExactPartial *)model)->equations;
    const Task *task = equations->history->task;
    for (size_t k = 0; k < task->blocks; k++) {
        for (size_t j = 0; j < task->outputs; j++, outcome += inputs->columns) {
            const double *coefficients = ospo_equations_coefficients(equations, j, k);
            for (size_t column = 0; column < inputs->used; column++)
                outcome[column] = (float)ospo_equations_intercept(
                    equations, ospo_input_item(task, inputs, column), k);
            for (size_t f = 0; f < task->inputs; f++)
                for (size_t column = 0; column < inputs->used; column++)
                    outcome[column] +=
                        (float)coefficients[f] * inputs->x[f * inputs->columns + column];
        }
    }
}

double ospo_exact_partial_multiplications(const Task *task) {
    const EquationsForm form = form_of(task);
    return pow((double)ospo_equations_dimension(task, form), 3) / 3 *
           (form.totals ? 1 : (double)task->outputs);
}

Status ospo_exact_partial_create(const History *history, Model **model, Error *error) {
    const Task *task = history->task;
    const EquationsForm form = form_of(task);
    if (task->spec->coding.labels > 0)
        return REFUSE(error, "training.solver",
                      "under partial feedback, the exact solver takes no coded labels");
    if (form.totals && ospo_equations_dimension(task, form) > DIMENSION_MOST)
        return REFUSE(error, "training.solver",
                      "under feedback.kind: total, the exact solver fits all items' %zu "
                      "coefficients at once, and the limit is %d; use training.solver: adam",
                      ospo_equations_dimension(task, form), DIMENSION_MOST);
    ExactPartial *e = NEW(task->context->arena, ExactPartial, 1);
    TRY(ospo_arena_check(task->context->arena, error));
    e->model = (Model){.fit = fit, .predict = predict};
    *model = &e->model;
    return ospo_equations_create(history, form, &e->equations, error);
}

double ospo_exact_partial_estimate(const Task *task, double fits) {
    const double dimension = (double)ospo_equations_dimension(task, form_of(task));
    return (double)task->horizon * dimension * (double)task->inputs +
           fits * (3000 + ospo_exact_partial_multiplications(task) / 4);
}
