/* A loss in Python, known by its gradient in the predicted costs of a batch. */
#include <string.h>

#include "base/plugin_name.h"
#include "learn/models/model.h"
#include "plugin/session.h"

typedef struct {
    Loss loss;
    Plugin *plugin;
    double *outbox;     /* the step, then up to three arrays of [batch][items] */
    const Batch *batch; /* that awaits its gradient */
} PythonLoss;

/* What a loss gets only if it asks. */
enum { ARRAY_FEATURES, ARRAY_PRICE, ARRAY_OUTCOMES };

static void copy_features(const Batch *batch, double *out) {
    const Task *task = batch->task;
    const size_t columns = task->examples_per_round * batch->lanes;
    for (size_t lane = 0; lane < batch->count; lane++)
        for (size_t column = lane; column < columns; column += batch->lanes)
            for (size_t f = 0; f < task->raw_features; f++)
                *out++ = batch->x[f * columns + column];
}

static void copy_outcomes(const Batch *batch, double *out) {
    const History *history = batch->history;
    for (size_t lane = 0; lane < batch->count; lane++)
        for (size_t at = 0; at < ospo_outcome_size(batch->task->problem); at++)
            *out++ = history->outcomes[batch->rows[lane] * history->outcome_width + at];
}

static Status give_array(Plugin *plugin, size_t number, Blob *answer, Error *error) {
    Session *session = plugin->session;
    const Batch *batch = ((const PythonLoss *)plugin->part)->batch;
    if (!batch)
        return FAIL(error, STATUS_FAILED, "no batch awaits its gradient");
    if (number == ARRAY_PRICE) {
        *answer = (Blob){batch->price, session->problem->resources * sizeof(double)};
        return STATUS_OK;
    }
    const bool of_features = number == ARRAY_FEATURES;
    const size_t width = of_features ? session->spec->width : ospo_outcome_size(session->problem);
    TRY(service_room(session, batch->count * width, answer, error));
    (of_features ? copy_features : copy_outcomes)(batch, session->answer);
    return STATUS_OK;
}

static double *add_rounds(const Batch *batch, const float *values, double *out) {
    for (size_t lane = 0; values && lane < batch->count; lane++)
        for (size_t at = lane; at < batch->size; at += batch->lanes)
            *out++ = values[at];
    return out;
}

static Status gradient(const Batch *batch, Error *error) {
    PythonLoss *loss = (PythonLoss *)batch->task->loss;
    loss->batch = batch;
    const size_t entries = batch->count * batch->task->problem->items;
    double *end = loss->outbox;
    *end++ = (double)batch->step;
    end = add_rounds(batch, batch->predicted, end);
    end = add_rounds(batch, batch->actual, end);
    end = add_rounds(batch, batch->present, end);
    const Header header = {MESSAGE_GRADIENT, (uint32_t)batch->count,
                           (size_t)(end - loss->outbox) * sizeof *end};
    const double *slope = NULL;
    TRY(session_ask_numbers(loss->plugin, header, loss->outbox, entries, "the loss", &slope,
                            error));
    memset(batch->gradient, 0, batch->size * sizeof *batch->gradient);
    for (size_t lane = 0; lane < batch->count; lane++)
        for (size_t at = lane; at < batch->size; at += batch->lanes)
            batch->gradient[at] = (float)*slope++;
    return STATUS_OK;
}

Status plugin_bind_loss(Plugin *plugin, PolicySettings *settings, Error *error) {
    Arena *arena = plugin->session->context->arena;
    if (settings->learn.model == CHOICE_PLUGIN)
        return REFUSE(
            error, "model",
            "a model in Python fits in its own way, so it cannot follow the loss %s; write "
            "loss: ls_pred and put your loss in the model's fit, or write model: mlp",
            ospo_plugin_short_name(plugin->name));
    const ModelKind *model = ospo_model_for(&ospo_plugin_loss, &settings->learn);
    if (!model->uses_gradient)
        return REFUSE(
            error, "model",
            "the loss %s is a gradient, which this model does not take; use linear or mlp",
            ospo_plugin_short_name(plugin->name));
    const size_t room = 1 + 3 * (size_t)settings->learn.batch * plugin->session->problem->items;
    PythonLoss *loss = NEW(arena, PythonLoss, 1);
    double *outbox = NEW(arena, double, room);
    TRY(ospo_arena_check(arena, error));
    *loss = (PythonLoss){ospo_plugin_loss, plugin, .outbox = outbox};
    plugin->part = loss;
    plugin->array = give_array;
    loss->loss.gradient = gradient;
    settings->learn.bound_loss = &loss->loss;
    return STATUS_OK;
}
