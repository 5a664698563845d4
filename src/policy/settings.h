/* Everything that defines a policy, and the keys under feedback, exploration, schedule and duals.
 */
#ifndef OSPO_POLICY_SETTINGS_H
#define OSPO_POLICY_SETTINGS_H

#include "learn/settings.h"
#include "problem/round.h"

/* The words of duals.step. */
enum { STEP_NUMBER, STEP_ADAPTIVE, STEP_THEORY };

/* The words of schedule.beta. */
enum { BETA_NUMBER, BETA_NONE, BETA_AUTO };

typedef struct {
    int rule;                          /* for ospo_rule_at; or CHOICE_PLUGIN */
    const char *rule_plugin;           /* with that */
    const struct RuleKind *bound_rule; /* set by whoever runs the plug-in */
    NumberOrWord step, zeta, gradient_bound;
    double scale;
    double momentum, integral, derivative;
    NumberOrWord memory;
    int64_t iterations;
    double caution, guard;
} DualSettings;

typedef struct {
    int rule; /* for ospo_exploration_at */
    double scale;
    int64_t start;
} ExplorationSettings;

typedef struct {
    NumberOrWord horizon; /* or `auto`: all of a log's rounds */
    int64_t seed;
    int loss;                /* see method.h; or CHOICE_PLUGIN */
    const char *loss_plugin; /* with that */
    const char *plugin;      /* a user's own policy, which takes the place of a loss; or NULL */
    CountOrNames features;
    int64_t period;
    NumberOrWord beta;
    FeedbackSettings feedback;
    ExplorationSettings exploration;
    DualSettings duals;
    ProblemSettings problem;
    LearnSettings learn;
} PolicySettings;

extern const Option ospo_policy_options[];

/* The rows of a policy whose settings lie `at` bytes into a struct, for a list of OptionGroup. */
#define POLICY_OPTION_GROUPS(at)                                                                   \
    {ospo_policy_options, (at)}, {ospo_problem_options, (at) + offsetof(PolicySettings, problem)}, \
    {                                                                                              \
        ospo_learn_options, (at) + offsetof(PolicySettings, learn)                                 \
    }

#endif
