/* The loss, the model and the keys under training. */
#ifndef OSPO_LEARN_SETTINGS_H
#define OSPO_LEARN_SETTINGS_H

#include "base/option.h"

/* Each enum follows the order of its key's words. */
typedef enum { SOLVER_ADAM, SOLVER_EXACT } Solver;
typedef enum { STANDARDIZE_AUTO, STANDARDIZE_ALWAYS, STANDARDIZE_NEVER } Standardize;

typedef struct {
    int model;                /* for ospo_model_at, or CHOICE_PLUGIN */
    const char *model_plugin; /* with that */
    /* No keys: whoever can run a plug-in puts here the part that it stands for. */
    const struct ModelKind *bound_model;
    const struct Loss *bound_loss;
    Solver solver;
    Standardize standardize;
    bool scale_outputs, item_intercepts;
    int64_t hidden, layers;
    int64_t steps, batch, epochs;
    NumberOrWord rate;
    double rate_decay;
    double averaging;
    NumberOrWord weight_decay;
    int64_t window;
    double forgetting;
    double perturbation;
    int64_t warm_start, samples;
    double solve_ratio;
    int64_t trees, leaf_size;
} LearnSettings;

extern const Option ospo_learn_options[];

/* The network of the preset `tuned`, which is also the one that imputes outcomes. */
/* clang-format off */
#define TUNED_NETWORK \
    {"training.hidden", "32"}, {"training.steps", "20"}, {"training.rate", "auto"}, \
    {"training.rate_decay", "0.005"}, {"training.averaging", "0.7"}, \
    {"training.weight_decay", "auto"}
/* clang-format on */

#endif
