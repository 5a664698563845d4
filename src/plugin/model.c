/* A model in Python, inside the built-in policy. An example is a round, or an item of a round where
 * items have their own features. Its targets are as the data has them, so a cost is not negated. */
#include <math.h>
#include <string.h>

#include "learn/models/model.h"
#include "plugin/session.h"

typedef struct {
    ModelKind kind;
    Plugin *plugin;
} BoundKind;

typedef struct {
    Model model;
    Plugin *plugin;
    const History *history;
    size_t width;   /* the targets of an example */
    size_t negated; /* how many of the first ones are costs */
    double *asked;  /* [examples][features] */
    float *outbox;  /* [examples][features + width + 1], for a fit */
    uint32_t *rows; /* [lanes] */
    float *x;       /* [inputs][examples * lanes] */

    /* A rule that solves on past rounds asks for them a few at a time. One call serves them all. */
    size_t fitted_rounds;
    bool has_replay;
    double *replay; /* [capacity][examples][width] */
} PythonModel;

/* The rows of the history, oldest first. */
static uint32_t row_at(const History *history, size_t at) {
    return ospo_history_row(history, ospo_history_held(history) - 1 - at);
}

static double *add_example(const Task *task, const float *x, size_t columns, double *out) {
    for (size_t f = 0; f < task->features; f++)
        *out++ = x[f * columns];
    return out;
}

/* Under partial feedback, it is not fitted to an example that is all imputed. */
static bool is_packed(const History *history, size_t row, size_t place, bool to_fit) {
    return to_fit ? ospo_is_example(history, row, place) : ospo_history_has(history, row, place);
}

/* Packs the inputs of the examples that are held, and counts them. */
static size_t pack_history(PythonModel *m, bool to_fit) {
    const History *history = m->history;
    const Task *task = history->task;
    const size_t held = ospo_history_held(history), lanes = task->lanes;
    double *out = m->asked;
    size_t count = 0;
    for (size_t first = 0; first < held; first += lanes) {
        for (size_t lane = 0; lane < lanes; lane++)
            m->rows[lane] = row_at(history, first + lane < held ? first + lane : first);
        ospo_history_features(history, m->rows, lanes, m->x);
        for (size_t lane = 0; lane < lanes && first + lane < held; lane++) {
            for (size_t place = 0; place < task->examples_per_round; place++) {
                if (is_packed(history, m->rows[lane], place, to_fit)) {
                    out = add_example(task, m->x + place * lanes + lane,
                                      task->examples_per_round * lanes, out);
                    count++;
                }
            }
        }
    }
    return count;
}

static Status fit(Model *model, const double *price, Error *error) {
    (void)price;
    PythonModel *m = (PythonModel *)model;
    const History *history = m->history;
    const Task *task = history->task;
    const size_t held = ospo_history_held(history), count = pack_history(m, true);
    const double forgetting = task->settings.forgetting;
    float *y = m->outbox + count * task->features, *weights = y + count * m->width;
    for (size_t at = 0; at < count * task->features; at++)
        m->outbox[at] = (float)m->asked[at];
    for (size_t at = 0; at < held; at++) {
        const uint32_t row = row_at(history, at);
        const float *targets = ospo_history_targets(history, row);
        for (size_t place = 0; place < task->examples_per_round; place++) {
            if (!is_packed(history, row, place, true))
                continue;
            for (size_t k = 0; k < m->width; k++)
                y[k] = targets[k * task->examples_per_round + place];
            for (size_t k = 0; k < m->negated; k++)
                y[k] = -y[k];
            y += m->width;
            *weights++ = forgetting < 1 ? (float)pow(forgetting, (double)(held - 1 - at)) : 1;
        }
    }
    m->fitted_rounds = *history->rounds;
    m->has_replay = false;
    const Header header = {MESSAGE_FIT, (uint32_t)count,
                           (size_t)(weights - m->outbox) * sizeof(float)};
    Message reply;
    return session_ask(m->plugin, header, m->outbox, 0, &reply, error);
}

/* The targets of the examples asked; NULL after a failure, which the plug-in keeps. */
static const double *ask_targets(PythonModel *m, size_t count) {
    const Header header = {MESSAGE_PREDICT, (uint32_t)count,
                           count * m->history->task->features * sizeof(double)};
    const double *targets = NULL;
    Error error;
    const Status status = session_ask_numbers(m->plugin, header, m->asked, count * m->width,
                                              "predict", &targets, &error);
    return status == STATUS_OK ? targets : NULL;
}

static void replay_history(PythonModel *m) {
    const History *history = m->history;
    const size_t per_round = history->task->examples_per_round;
    const double *targets = ask_targets(m, pack_history(m, false));
    for (size_t at = 0; targets && at < ospo_history_held(history); at++) {
        const uint32_t row = row_at(history, at);
        for (size_t place = 0; place < per_round; place++) {
            if (ospo_history_has(history, row, place)) {
                memcpy(m->replay + (row * per_round + place) * m->width, targets,
                       m->width * sizeof *targets);
                targets += m->width;
            }
        }
    }
    m->has_replay = true;
}

static void predict(Model *model, const Inputs *inputs, float *outcome) {
    PythonModel *m = (PythonModel *)model;
    const Task *task = m->history->task;
    const size_t lanes = inputs->lanes, columns = inputs->columns;
    const bool replays = inputs->rows && *m->history->rounds == m->fitted_rounds;
    const double *fresh = NULL;
    memset(outcome, 0, m->width * columns * sizeof *outcome);
    if (!replays) {
        double *out = m->asked;
        for (size_t column = 0; column < inputs->used; column++)
            out = add_example(task, inputs->x + column, columns, out);
        fresh = ask_targets(m, inputs->used);
    } else if (!m->has_replay) {
        replay_history(m);
    }
    for (size_t column = 0; (replays || fresh) && column < inputs->used; column++) {
        const double *targets =
            replays ? m->replay + (inputs->rows[column % lanes] * task->examples_per_round +
                                   column / lanes) *
                                      m->width
                    : fresh + column * m->width;
        for (size_t k = 0; k < m->width; k++)
            outcome[k * columns + column] = (float)(k < m->negated ? -targets[k] : targets[k]);
    }
}

static Status create(const History *history, Model **model, Error *error) {
    const Task *task = history->task;
    Arena *arena = task->context->arena;
    Plugin *plugin = ((const BoundKind *)task->settings.bound_model)->plugin;
    const size_t width = task->blocks * task->outputs;
    const size_t examples = (history->capacity + task->lanes) * task->examples_per_round;
    const size_t sent = examples * (task->features + width + 1), replayed = examples * width,
                 asked = examples * task->features,
                 inputs = task->inputs * task->examples_per_round * task->lanes;
    const bool has_costs = task->problem->sign < 0 && !task->spec->reward_known;
    PythonModel *m = NEW(arena, PythonModel, 1);
    TRY(ospo_arena_check(arena, error));
    *m = (PythonModel){.model = {.fit = fit, .predict = predict},
                       .plugin = plugin,
                       .history = history,
                       .width = width,
                       .negated = has_costs ? task->outputs : 0,
                       .asked = NEW(arena, double, asked),
                       .outbox = NEW(arena, float, sent),
                       .rows = NEW(arena, uint32_t, task->lanes),
                       .x = NEW(arena, float, inputs),
                       .replay = NEW(arena, double, replayed)};
    ospo_text_format(&plugin->handshake,
                     "\"inputs\": %zu, \"targets\": %zu, \"weighted\": %d, \"reward_known\": %d, ",
                     task->features, width, task->settings.forgetting < 1,
                     task->spec->reward_known);
    *model = &m->model;
    return ospo_arena_check(arena, error);
}

Status plugin_bind_model(Plugin *plugin, PolicySettings *settings, Error *error) {
    const Loss *loss = ospo_loss_chosen(settings->loss, &settings->learn);
    if (loss->target != TARGET_OUTCOME)
        return REFUSE(error, "model",
                      "a model in Python fits the outcomes in its own way, so it cannot follow the "
                      "loss %s; give it loss: ls_pred, in a method of its own",
                      loss->name);
    BoundKind *bound = NEW(plugin->session->context->arena, BoundKind, 1);
    TRY(ospo_arena_check(plugin->session->context->arena, error));
    *bound = (BoundKind){ospo_plugin_model, plugin};
    bound->kind.create = create;
    settings->learn.bound_model = &bound->kind;
    return STATUS_OK;
}
