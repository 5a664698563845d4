/* The linear model: its network trained by Adam, or solved exactly for least squares. */
#include "learn/models/network.h"

static Status create(const History *history, Model **model, Error *error) {
    const Task *task = history->task;
    Network *network = NULL;
    TRY(ospo_linear_network(task, &network, error));
    return ospo_trainer_create(history, network, model, error);
}

static double estimate(const Task *task, double fits) {
    return ospo_trainer_estimate(task, fits, 0, (double)(task->example_width * task->outputs));
}

const ModelKind ospo_linear_model = {"linear",
                                     TRAINER_KEYS,
                                     .uses_gradient = true,
                                     .create = create,
                                     .estimate = estimate,
                                     .exact = &ospo_exact_model,
                                     .needs = FEEDBACK_TOTAL};
