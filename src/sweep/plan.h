/* A sweep's trials: the product of its axes, numbered in plan order, with nothing kept per trial.
 *
 * From slowest to fastest, plan order is horizon, degree, noise, the other swept keys
 * alphabetically, loss, model, seed; each axis keeps the order of its values. A cell is a run of
 * trials that differ in the seed alone: trial t is in cell t / plan_seed_count.
 *
 * A plan lives in its arena. Functions that take it const may run on several threads at once. */
#ifndef OSPO_SWEEP_PLAN_H
#define OSPO_SWEEP_PLAN_H

#include "trial/trial.h"

typedef struct Plan Plan;

/* Reads a config and applies the KEY=VALUE overrides. A refusal names the file and the line, or the
 * override. Paths become absolute: a config's from its folder, an override's from the current one.
 */
Status plan_load(const char *path, const char *const *overrides, size_t override_count,
                 Arena *arena, Plan **plan, Error *error);

/* The same, for a config's bytes. `path` is not opened. */
Status plan_parse(const char *path, Blob bytes, const char *const *overrides, size_t override_count,
                  Arena *arena, Plan **plan, Error *error);

/* The resolved config: YAML with every key that applies. Take it after plan_check. */
Status plan_dump(const Plan *plan, Arena *arena, const char **yaml, Error *error);

/* The plan that this or an earlier version dumped, with the same trial numbers; keys added since
 * get their defaults. Opens no file. `origin` names the text in messages. */
Status plan_restore(const char *origin, const char *yaml, Arena *arena, Plan **plan, Error *error);

/* The `name` key; by default the config's file name without its extension. */
const char *plan_name(const Plan *plan);

size_t plan_trial_count(const Plan *plan); /* at least 1 */
size_t plan_seed_count(const Plan *plan);
size_t plan_cell_count(const Plan *plan);

/* Costs O(axes) and allocates nothing. The settings share the plan's text and lists. */
void plan_settings(const Plan *plan, size_t trial, TrialSettings *settings);

/* Adds the overrides that pick this trial from the sweep, as "horizon=500 loss=saa seed=3". */
void plan_describe(const Plan *plan, size_t trial, Text *out);

/* Where error->key was given, puts its file and line, or its override, before the message. */
void plan_blame(const Plan *plan, Error *error);

/* Every key of a config: `name`, then the keys of a trial. The offsets are the plan's own. */
Status plan_options(Arena *arena, const OptionGroup **groups, Error *error);

#endif
