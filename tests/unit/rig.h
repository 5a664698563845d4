/* A trial's settings, problem and source, built from text such as "loss=saa horizon=50". */
#ifndef OSPO_TESTS_RIG_H
#define OSPO_TESTS_RIG_H

#include <stdio.h>
#include <string.h>

#include "check.h"
#include "kernels/kernels.h"
#include "learn/models/model.h"
#include "policy/method.h"
#include "policy/preset.h"
#include "policy/rules/rule.h"
#include "trial/trial.h"

#define KNAPSACK "resources.count=3 resources.upper=20 "
#define PATH                                                                     \
    "problem.kind=grid_path resources.consumption=identity resources.upper=0.6 " \
    "resources.mode=soft utility.kind=balance "

typedef struct {
    Arena arena;
    Context context;
    TrialSettings settings;
    TrialInputs inputs;
    Trial trial;
    Problem problem;
    Source *source;
    RoundSpec spec;
    Referee referee;
} Rig;

/* The rules that find their prices with no forecast; NULL past the end. */
static inline const char *rig_rule_name(size_t at) {
    for (size_t r = 0; ospo_rule_at(r); r++) {
        const RuleKind *kind = ospo_rule_at(r);
        if (!kind->needs_forecast && kind != &ospo_fcfs_rule && at-- == 0)
            return kind->name;
    }
    return NULL;
}

/* Free rig->arena afterwards. */
__attribute__((format(printf, 2, 3))) static inline void rig_open(Rig *rig, const char *format,
                                                                  ...) {
    char text[1024], *rest = NULL;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    Error error;
    *rig = (Rig){.context.arena = &rig->arena,
                 .trial = {.settings = &rig->settings, .inputs = &rig->inputs}};
    assert_ok(ospo_kernels_select(&rig->context.kernels, &error));
    assert_ok(ospo_options_defaults(trial_option_groups, &rig->settings, &rig->arena, &error));
    for (char *key = strtok_r(text, " ", &rest); key; key = strtok_r(NULL, " ", &rest)) {
        char *value = strchr(key, '=');
        *value++ = '\0';
        assert_ok(
            ospo_options_set(trial_option_groups, &rig->settings, key, value, &rig->arena, &error));
    }
    const Preset *preset = ospo_preset_named_by(rig->settings.policy.loss);
    if (preset)
        assert_ok(
            ospo_preset_apply(preset, trial_option_groups, &rig->settings, &rig->arena, &error));
    assert_ok(trial_read_inputs(&rig->settings, &rig->arena, &rig->inputs, &error));
    assert_ok(trial_open_source(&rig->context, &rig->trial, &rig->problem, &rig->source, &error));
}

/* Derives it anew, from the settings and the source's shape as they are now. */
static inline const RoundSpec *rig_spec(Rig *rig) {
    Error error;
    assert_ok(ospo_method_spec(&rig->settings.policy, &rig->problem, &rig->source->shape,
                               &rig->spec, &error));
    return &rig->spec;
}

/* A referee for this policy; or with NULL, for the one that the settings name. */
static inline Referee *rig_referee(Rig *rig, Policy *policy) {
    Error error;
    const RoundSpec *spec = rig_spec(rig);
    if (!policy)
        assert_ok(ospo_primal_dual_create(&rig->context, &rig->settings.policy, &rig->problem, spec,
                                          &policy, &error));
    assert_ok(
        ospo_referee_create(&rig->context, &rig->problem, spec, policy, &rig->referee, &error));
    return &rig->referee;
}

/* Plays one round whose features are all 0. */
static inline void rig_play(Referee *referee, const double *outcome) {
    static const double features[64];
    Error error;
    assert_ok(ospo_referee_decide(referee, &(Arrival){features, .outcome = outcome}, &error));
    assert_ok(ospo_referee_settle(referee, outcome, &error));
}

static inline Summary rig_run(Rig *rig) {
    Error error;
    Summary summary;
    assert_ok(trial_run(&rig->trial, &summary, NULL, &error));
    return summary;
}

/* Each round's decision, price and prediction, if the trial asks for that, and then the summary. */
typedef struct {
    double numbers[4096];
    size_t count;
    size_t round_size;
} Transcript;

static inline void transcribe(Transcript *transcript, const void *numbers, size_t count) {
    assert_true(transcript->count + count <= sizeof transcript->numbers / sizeof(double));
    memcpy(transcript->numbers + transcript->count, numbers, count * sizeof(double));
    transcript->count += count;
}

static inline Status transcribe_round(void *user, const RoundReport *report, Error *error) {
    (void)error;
    Transcript *transcript = user;
    const size_t before = transcript->count;
    transcribe(transcript, report->decision, report->problem->items);
    transcribe(transcript, report->price, report->problem->resources);
    if (report->predicted)
        transcribe(transcript, report->predicted, ospo_outcome_size(report->problem));
    transcript->round_size = transcript->count - before;
    return STATUS_OK;
}

static inline void rig_transcribe(Rig *rig, Transcript *transcript) {
    transcript->count = 0;
    rig->trial.observer = transcribe_round;
    rig->trial.user = transcript;
    const Summary summary = rig_run(rig);
    transcribe(transcript, &summary, sizeof summary / sizeof(double));
}

static inline bool same_bits(const Transcript *a, const Transcript *b) {
    return a->count == b->count && memcmp((const char *)a->numbers, (const char *)b->numbers,
                                          a->count * sizeof(double)) == 0;
}

static inline float *rig_floats(Arena *arena, uint64_t *seed, size_t count) {
    float *values = NEW(arena, float, count);
    for (size_t i = 0; i < count; i++)
        values[i] = (float)draw(seed, -1, 1);
    return values;
}

#endif
