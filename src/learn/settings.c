#include "learn/settings.h"

#include <stddef.h>

#include "learn/learner.h"

#define AT(field) offsetof(LearnSettings, field)

const Option ospo_learn_options[] = {
    {"model", OPTION_CHOICE, AT(model), "linear", "what predicts rewards and consumption",
     .word_at = ospo_model_name},
    {"training.solver", OPTION_CHOICE, AT(solver), "adam",
     "exact solves linear least squares in closed form; other losses and models use adam",
     .words = "adam|exact"},
    {"training.standardize", OPTION_CHOICE, AT(standardize), "auto",
     "scale features by the mean and deviation of past rounds; auto does so for logs",
     .words = "auto|always|never"},
    {"training.hidden", OPTION_INTEGER, AT(hidden), "128", "units in each hidden layer of the mlp",
     .low = 1, .high = 16384},
    {"training.layers", OPTION_INTEGER, AT(layers), "1", "hidden layers of the mlp", .low = 1,
     .high = 16},
    {"training.steps", OPTION_INTEGER, AT(steps), "10", "Adam steps at each update", .low = 0,
     .high = 1e9},
    {"training.batch", OPTION_INTEGER, AT(batch), "32", "rounds in each Adam step", .low = 1,
     .high = 65536},
    {"training.epochs", OPTION_INTEGER, AT(epochs), "0",
     "passes over the history at each update, in place of training.steps; costs O(T^2)", .low = 0,
     .high = 1e6},
    {"training.rate", OPTION_REAL, AT(rate), "0.01", "Adam's learning rate", .low = 0, .high = 1e30,
     .flags = OPTION_ABOVE_LOW},
    {"training.rate_decay", OPTION_REAL, AT(rate_decay), "0",
     "step k has rate / sqrt(1 + rate_decay * k)", .low = 0, .high = 1e6},
    {"training.averaging", OPTION_REAL, AT(averaging), "0",
     "predict with a moving average of the weights that keeps this share at each update", .low = 0,
     .high = 1, .flags = OPTION_BELOW_HIGH},
    {"training.weight_decay", OPTION_REAL_OR_WORD, AT(weight_decay), "0",
     "each step shrinks the weights by rate * weight_decay, as in AdamW; auto follows the noise, "
     "for log_link",
     .low = 0, .high = 100, .words = "auto"},
    {"training.window", OPTION_INTEGER, AT(window), "0",
     "learn from this many of the latest rounds; 0 for all", .low = 0, .high = 1e9},
    {"training.forgetting", OPTION_REAL, AT(forgetting), "1",
     "a round of age a has weight forgetting^a", .low = 0, .high = 1, .flags = OPTION_ABOVE_LOW},
    {"training.perturbation", OPTION_REAL, AT(perturbation), "0.5",
     "h of perturbation_gradient; fenchel_young's noise over the mean absolute reward", .low = 1e-6,
     .high = 1e6},
    {"training.warm_start", OPTION_INTEGER, AT(warm_start), "200",
     "the first steps of perturbation_gradient, which follow spo_plus", .low = 0, .high = 1e9},
    {"training.samples", OPTION_INTEGER, AT(samples), "2", "noise draws in each fenchel_young step",
     .low = 1, .high = 10000},
    {"training.trees", OPTION_INTEGER, AT(trees), "32", "trees in the forest", .low = 1,
     .high = 4096},
    {"training.leaf_size", OPTION_INTEGER, AT(leaf_size), "3",
     "the fewest examples in a leaf of the forest", .low = 1, .high = 1e6},
    {0},
};
