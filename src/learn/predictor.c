#include "learn/predictor.h"

#include <string.h>

/* Chooses the model's kind, and makes room to predict with it. */
static void prepare(Predictor *p) {
    Task *task = &p->task;
    Arena *arena = task->context->arena;
    const ModelKind *kind = p->kind = ospo_model_for(task->loss, &task->settings);
    task->lanes = kind->uses_gradient ? ospo_pad((size_t)task->settings.batch) : 2 * LANES;
    task->clips = kind->uses_gradient && !kind->unclipped;
    const size_t columns = ospo_pad(task->examples_per_round),
                 inputs = task->example_width * columns;
    const size_t batch_inputs = task->example_width * task->examples_per_round * task->lanes;
    const size_t targets = task->blocks * task->problem->items;
    const size_t outputs =
        task->spec->knows_some ? targets * task->lanes : task->blocks * task->outputs * columns;
    p->x = NEW(arena, float, inputs);
    p->batch_x = NEW(arena, float, batch_inputs);
    p->outputs = NEW(arena, float, outputs);
    p->targets = NEW(arena, double, targets);
    p->predicted = NEW(arena, double, ospo_outcome_size(task->problem));
}

static void lay_out(Task *task) {
    const RoundSpec *spec = task->spec;
    const Standardize standardize = task->settings.standardize;
    task->horizon = spec->horizon + spec->history;
    task->raw_features = spec->features - spec->coding.columns;
    task->outputs = spec->per_item ? 1 : task->problem->items;
    task->examples_per_round = spec->per_item ? task->problem->items : 1;
    ospo_known_lay_out(task);
    task->inputs = task->features + 1;
    task->example_width = ospo_codes_end(task) + ospo_is_packed(task->problem);
    task->standardize =
        standardize == STANDARDIZE_AUTO ? spec->raw : standardize == STANDARDIZE_ALWAYS;
    task->intercepts = spec->per_item && task->settings.item_intercepts;
}

Status ospo_predictor_create(const Task *task, Predictor **predictor, Error *error) {
    Arena *arena = task->context->arena;
    Predictor *p = *predictor = NEW(arena, Predictor, 1);
    TRY(ospo_arena_check(arena, error));
    p->task = *task;
    lay_out(&p->task);
    p->fitted = NEW_STATE(arena, "model.fitted", uint8_t, 1);
    prepare(p);
    TRY(ospo_encoder_create(&p->task, &p->encoder, error));
    TRY(ospo_history_create(&p->task, &p->history, error));
    return p->kind->create(&p->history, &p->model, error);
}

Status ospo_predictor_share(const Predictor *first, const Loss *loss, const LearnSettings *settings,
                            Predictor **predictor, Error *error) {
    Arena *arena = first->task.context->arena;
    Predictor *p = *predictor = NEW(arena, Predictor, 1);
    TRY(ospo_arena_check(arena, error));
    *p = (Predictor){first->task, first->encoder, first->history, .fitted = first->fitted};
    p->task.loss = loss;
    p->task.settings = *settings;
    p->history.task = &p->task;
    prepare(p);
    TRY(ospo_arena_check(arena, error));
    return p->kind->create(&p->history, &p->model, error);
}

void ospo_predictor_record(Predictor *predictor, const double *features, const uint8_t *present,
                           const Known *known, const double *outcome, const double *decision) {
    const double *row = ospo_encode_outcome(&predictor->encoder, present, known, outcome);
    features = ospo_encode_features(&predictor->encoder, features, known);
    if (decision)
        ospo_history_record_partial(&predictor->history, features, present, row, decision);
    else
        ospo_history_record(&predictor->history, features, present, row);
}

Status ospo_predictor_fit(Predictor *predictor, const double *price, Error *error) {
    ospo_history_refresh(&predictor->history);
    *predictor->fitted = true;
    return predictor->model->fit(predictor->model, price, error);
}

const float *ospo_predictor_inputs(Predictor *predictor, const double *features,
                                   const Known *known) {
    ospo_history_today(&predictor->history,
                       ospo_encode_features(&predictor->encoder, features, known), predictor->x);
    return predictor->x;
}

static Inputs one_round(Predictor *predictor, const double *features, const Known *known) {
    const size_t examples = predictor->task.examples_per_round;
    return (Inputs){ospo_predictor_inputs(predictor, features, known), 1, examples,
                    ospo_pad(examples), NULL};
}

static void predict_targets(Predictor *predictor, const double *features, const Known *known,
                            double *targets) {
    const Task *task = &predictor->task;
    const size_t rows = task->blocks * task->outputs, examples = task->examples_per_round;
    if (!*predictor->fitted) {
        memset(targets, 0, rows * examples * sizeof *targets);
        return;
    }
    const Inputs inputs = one_round(predictor, features, known);
    predictor->model->predict(predictor->model, &inputs, predictor->outputs);
    for (size_t place = 0; place < examples; place++)
        for (size_t row = 0; row < rows; row++)
            targets[row * examples + place] = predictor->outputs[row * inputs.columns + place];
}

void ospo_predictor_predict(Predictor *predictor, const double *features, const Known *known,
                            double *outcome) {
    const bool partly = predictor->task.spec->knows_some;
    predict_targets(predictor, features, known, partly ? predictor->targets : outcome);
    if (partly)
        ospo_known_complete(&predictor->history, known, predictor->targets, outcome);
}

void ospo_predictor_predict_rows(Predictor *predictor, const uint32_t *rows, size_t lanes,
                                 float *outcome) {
    const size_t columns = predictor->task.examples_per_round * lanes;
    const bool partly = predictor->task.spec->knows_some;
    const Inputs inputs = {predictor->batch_x, lanes, columns, columns, rows};
    ospo_history_features(&predictor->history, rows, lanes, predictor->batch_x);
    predictor->model->predict(predictor->model, &inputs, partly ? predictor->outputs : outcome);
    if (partly)
        ospo_known_complete_rows(&predictor->history, rows, lanes, predictor->outputs, outcome);
}

void ospo_predictor_set_price(Predictor *predictor, const double *price) {
    if (predictor->model->fold)
        predictor->model->fold(predictor->model, price);
}

void ospo_predictor_cost(Predictor *predictor, const double *features, const Known *known,
                         const double *price, double *cost) {
    const Problem *problem = predictor->task.problem;
    if (!*predictor->fitted || !predictor->model->fold) {
        ospo_predictor_predict(predictor, features, known, predictor->predicted);
        ospo_problem_cost(problem, predictor->predicted, price, cost);
        return;
    }
    const Inputs inputs = one_round(predictor, features, known);
    const size_t stride = predictor->task.spec->per_item ? 1 : inputs.columns;
    predictor->model->predict_cost(predictor->model, &inputs, predictor->outputs);
    for (size_t j = 0; j < problem->items; j++)
        cost[j] = predictor->outputs[j * stride] - ospo_fixed_charge(problem, price, j);
}
