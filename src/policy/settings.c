#include "policy/settings.h"

#include <stddef.h>

#include "policy/method.h"
#include "policy/rule.h"

#define AT(field) offsetof(PolicySettings, field)

const Option ospo_policy_options[] = {
    {"horizon", OPTION_INTEGER_OR_WORD, AT(horizon), "auto",
     "rounds in a trial, T; auto is all of a log's rounds, or 1000", .low = 1, .high = 1e9,
     .words = "auto"},
    {"seed", OPTION_INTEGER, AT(seed), "1", "selects every random draw of a trial", .low = 0,
     .high = 4294967295.0},
    {"loss", OPTION_CHOICE, AT(loss), "spo_plus", "the training loss, a benchmark or a preset",
     .word_at = ospo_method_name},
    {"data.features", OPTION_COUNT_OR_NAMES, AT(features), "5",
     "the number of features, p; for a log, their columns", .low = 1, .high = 100000,
     .flags = OPTION_INPUT},
    {"schedule.period", OPTION_INTEGER, AT(period), "10", "rounds from one update to the next",
     .low = 1, .high = 1e9},
    {"schedule.beta", OPTION_REAL_OR_WORD, AT(beta), "none",
     "update at rounds floor(k^beta), in place of schedule.period", .low = 1, .high = 10,
     .words = "none"},
    {"duals.rule", OPTION_CHOICE, AT(duals.rule), "mirror", "how prices are updated",
     .word_at = ospo_rule_name},
    {"duals.step", OPTION_REAL_OR_WORD, AT(duals.step), "adaptive",
     "the step size eta, or how it is chosen", .low = 0, .high = 1e12, .words = "adaptive|theory"},
    {"duals.scale", OPTION_REAL, AT(duals.scale), "0.25", "the numerator of the adaptive step",
     .low = 0, .high = 1e6, .flags = OPTION_ABOVE_LOW},
    {"duals.gradient_bound", OPTION_REAL_OR_WORD, AT(duals.gradient_bound), "auto",
     "G of the theory step; auto is the largest norm of one round's gradient so far", .low = 0,
     .high = 1e30, .flags = OPTION_ABOVE_LOW, .words = "auto"},
    {"duals.zeta", OPTION_REAL_OR_WORD, AT(duals.zeta), "auto",
     "the penalty on leaving the resource set; auto estimates OPT / B from past rounds", .low = 0,
     .high = 1e30, .words = "auto"},
    {"duals.momentum", OPTION_REAL, AT(duals.momentum), "0.8",
     "pid: the share of the averaged gradient that is kept at each update", .low = 0, .high = 1,
     .flags = OPTION_BELOW_HIGH},
    {"duals.integral", OPTION_REAL, AT(duals.integral), "0.5",
     "pid: the weight of the averaged gradient, against the latest", .low = 0, .high = 1},
    {"duals.derivative", OPTION_REAL, AT(duals.derivative), "0",
     "pid: the weight of the change in the gradient", .low = 0, .high = 100},
    {"duals.memory", OPTION_INTEGER, AT(duals.memory), "8192",
     "resolve: how many of the latest rounds the price is solved on", .low = 1, .high = 1e7},
    {"duals.iterations", OPTION_INTEGER, AT(duals.iterations), "4",
     "resolve: passes over those rounds at each update", .low = 1, .high = 1e6},
    {"duals.caution", OPTION_REAL, AT(duals.caution), "15",
     "resolve: how far to hold back a hard budget early on, where consumption is heavy-tailed",
     .low = 0, .high = 1e6},
    {"duals.guard", OPTION_REAL, AT(duals.guard), "0",
     "raise a round's price until this multiple of its predicted consumption fits; 0 for never",
     .low = 0, .high = 1000},
    {0},
};
