/* A sweep's trials, numbered in plan order, with nothing kept per trial.
 *
 * From slowest to fastest, plan order is case, method, horizon, degree, noise, the other swept keys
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
Status plan_load(const char *path, Names overrides, Arena *arena, Plan **plan, Error *error);

/* The same, for a config's bytes. `path` is not opened. */
Status plan_parse(const char *path, Blob bytes, Names overrides, Arena *arena, Plan **plan,
                  Error *error);

/* The plan that this or an earlier version dumped, with the same trial numbers; keys added since
 * get their defaults. Opens no file. `origin` names the text in messages. */
Status plan_restore(const char *origin, const char *yaml, Names overrides, Arena *arena,
                    Plan **plan, Error *error);

/* Finds which keys bear on which trials, unless that is known. Only plan_restore leaves it undone.
 */
Status plan_find_used_keys(Plan *plan, Error *error);

/* The resolved config: YAML with every key that a trial uses. Take it after plan_check. */
Status plan_dump(Plan *plan, Arena *arena, const char **yaml, Error *error);

/* What the user should hear of, such as a key that no trial uses: a line each. */
Names plan_warnings(const Plan *plan);

size_t plan_trial_count(const Plan *plan); /* at least 1 */
size_t plan_seed_count(const Plan *plan);
size_t plan_cell_count(const Plan *plan);

/* What the trial runs with: a preset is spelled out. Allocates nothing; the settings share the
 * plan's text and lists. */
TrialSettings plan_settings(const Plan *plan, size_t trial);

/* A case or a method of the config. Both are NULL where it has none. */
typedef struct {
    const char *name;
    const char *title; /* the label, or else the name */
} PlanName;

PlanName plan_case(const Plan *plan, size_t trial);
PlanName plan_method(const Plan *plan, size_t trial);

/* Whether the column is an axis of several values for the trial's case and method. */
bool plan_sweeps(const Plan *plan, size_t trial, size_t column);

/* Adds the overrides that pick this trial from the sweep, as "horizon=500 loss=saa seed=3". */
void plan_describe(const Plan *plan, size_t trial, Text *out);

/* Where the trial was given error->key, puts that file and line, or that override, before the
 * message. */
void plan_blame(const Plan *plan, size_t trial, Error *error);

#endif
