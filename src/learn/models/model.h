/* A predictor of outcomes. To add one, write NAME.c here and list it in MODELS. */
#ifndef OSPO_LEARN_MODELS_MODEL_H
#define OSPO_LEARN_MODELS_MODEL_H

#include "learn/losses/loss.h"

/* `lanes` is 1 for one round, or a multiple of LANES up to the task's. Example j of lane b is
 * column j * lanes + b. */
typedef struct {
    const float *x; /* [example_width][columns] */
    size_t lanes;
    size_t used;          /* examples * lanes */
    size_t columns;       /* `used`, padded */
    const uint32_t *rows; /* [lanes], where they are rows of the history that are played again */
} Inputs;

/* The label that an example has in one of the coded columns. */
static inline size_t ospo_input_label(const Task *task, const Inputs *inputs, size_t example,
                                      size_t coded_column) {
    return (uint32_t)inputs->x[(task->inputs + coded_column) * inputs->columns + example];
}

/* Which item an example is, where items have their own features. An absent one may seem any. */
static inline size_t ospo_input_item(const Task *task, const Inputs *inputs, size_t example) {
    if (!ospo_is_packed(task->problem))
        return example / inputs->lanes;
    return (uint32_t)inputs->x[ospo_codes_end(task) * inputs->columns + example];
}

typedef struct Model Model;

/* The first member of each model's own struct. Its state is named model.*. */
struct Model {
    /* Learns from the history, for decisions at `price` [resources]. */
    Status (*fit)(Model *model, const double *price, Error *error);
    /* The targets, [blocks * outputs][columns]. Called only after a fit. */
    void (*predict)(Model *model, const Inputs *inputs, float *outcome);
    /* Optional, and faster where nothing is known and a decision needs no more: after fold,
     * predict_cost gives r_hat - V_hat price as [outputs][columns], but for the -price of an
     * identity V. */
    void (*fold)(Model *model, const double *price);
    void (*predict_cost)(Model *model, const Inputs *inputs, float *cost);
    /* For a model whose state holds indices: whether those from a saved state are safe to use. */
    bool (*is_sound)(const Model *model);
};

typedef struct ModelKind {
    const char *name;
    const char *keys;   /* those that it reads, with spaces between */
    bool uses_gradient; /* and so the keys of the loss */
    bool unclipped;     /* even so, it learns from the features as they are stored */
    Status (*create)(const History *history, Model **model, Error *error);
    /* A guess at the nanoseconds that it takes over a horizon with this many fits; NULL for a
     * plug-in, whose time only a run can tell. */
    double (*estimate)(const Task *task, double fits);
    /* Optional: where it will not learn by this loss, says what it does instead. */
    void (*warn)(const Loss *loss, const RoundSpec *spec, Error *warning);
    /* What takes its place for least squares under `training.solver: exact`; or NULL. */
    const struct ModelKind *exact;
    /* The least feedback from which it learns by itself. With less, it learns from what an imputer
     * has filled in. */
    FeedbackKind needs;
} ModelKind;

/* Whether a model that is able to learns from the outcomes that were seen, and from no others. */
static inline bool ospo_learns_from_seen(const Task *task) {
    const Loss *loss = task->loss;
    return task->spec->evidence != FEEDBACK_FULL &&
           !(loss && (loss->target == TARGET_DECISION || loss->whole));
}

/* Whether a row has this example, with an outcome that such a model learns from. */
static inline bool ospo_is_example(const History *history, size_t row, size_t place) {
    return ospo_learns_from_seen(history->task) ? ospo_history_saw_example(history, row, place)
                                                : ospo_history_has(history, row, place);
}

#define MODELS(X) X(linear) X(mlp) X(forest) X(blend) X(robust_blend)

#define DECLARE_MODEL(name) extern const ModelKind ospo_##name##_model;
MODELS(DECLARE_MODEL)

#define NUMBER_MODEL(name) MODEL_##name,
enum { MODELS(NUMBER_MODEL) };

/* Whether the task is that of `robust_blend` or of a member of it. `blend` is the same model
 * without what this guards, so that it keeps the results that it was released with. */
static inline bool ospo_in_robust_blend(const Task *task) {
    return task->settings.model == MODEL_robust_blend;
}

/* No choices of `model`: the mean of the history, linear least squares in closed form, and the same
 * with a penalty that it chooses. */
extern const ModelKind ospo_mean_model, ospo_exact_model, ospo_ridge_model;

/* What is known of a user's model before it is bound: its keys. */
extern const ModelKind ospo_plugin_model;

/* NULL past the end. */
const ModelKind *ospo_model_at(size_t at);
const char *ospo_model_name(size_t at);

/* Whether training.solver chooses between two kinds for this loss. */
bool ospo_model_has_solvers(const Loss *loss, const LearnSettings *settings);

/* The kind that learns by this loss; with no loss, the mean. */
const ModelKind *ospo_model_for(const Loss *loss, const LearnSettings *settings);

#endif
