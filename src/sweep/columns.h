/* The columns that identify a trial in the results: horizon, degree, noise, loss, model and seed,
 * then method and case where the config has them, then the other swept keys alphabetically, under
 * their dotted names. */
#ifndef OSPO_SWEEP_COLUMNS_H
#define OSPO_SWEEP_COLUMNS_H

#include "sweep/plan.h"

enum { COLUMN_HORIZON, COLUMN_DEGREE, COLUMN_NOISE, COLUMN_LOSS, COLUMN_MODEL, COLUMN_SEED };

/* The model of a loss that has none. */
#define NO_MODEL "none"

/* A key is text unless each of its values is a lone number, so growth can change a column's type.
 * The types of the first six never change. */
typedef enum { PLAN_INTEGER, PLAN_REAL, PLAN_TEXT } PlanColumnType;

typedef struct {
    const char *name;
    PlanColumnType type;
    size_t width;   /* of text: the bytes of the longest value, with no terminator; at least 1 */
    bool varies;    /* from trial to trial */
    bool of_method; /* `method`, or a key of the policy rather than of the problem */
} PlanColumn;

/* The member that the column's type names. Text belongs to the plan. */
typedef union {
    int64_t integer;
    double real;
    const char *text;
} PlanValue;

size_t plan_column_count(const Plan *plan);
PlanColumn plan_column(const Plan *plan, size_t column);

/* `model` is "none" for a loss without one, and `loss` is the plug-in where that is the policy.
 * `degree` and `noise` are 0 in a sweep of logs. A horizon of `auto` is 0 until plan_check resolves
 * it. */
PlanValue plan_value(const Plan *plan, size_t trial, size_t column);

/* Whether the column's value has no bearing on the trial, as that of training.rate on `saa`. It is
 * never so of a column in which the trial's value says as much: `none`, or 0. After
 * plan_find_used_keys. */
bool plan_ignores(const Plan *plan, size_t trial, size_t column);

/* Adds the names of those columns, with commas between. */
void plan_list_ignored(const Plan *plan, size_t trial, Text *out);

/* Adds the keys that can change the trial's numbers, likewise. One that a preset sets is named
 * presets.PRESET.KEY. */
void plan_list_used(const Plan *plan, size_t trial, Text *out);

/* A hash of the effective settings of the trial's hindsight twin, without the seed. It is positive,
 * a double holds it exactly, and it is the same in every plan. rule: from trial_rule_hash. */
int64_t plan_twin(const Plan *plan, size_t trial, uint64_t rule);

#endif
