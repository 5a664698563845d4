/* What precedes any work: reading a plan's files, and building each of its cells once. */
#ifndef OSPO_SWEEP_CHECK_H
#define OSPO_SWEEP_CHECK_H

#include "sweep/plan.h"

/* One set of inputs per combination of the swept OPTION_INPUT keys; at least 1. */
size_t plan_input_count(const Plan *plan);
size_t plan_input_of(const Plan *plan, size_t trial);
size_t plan_input_trial(const Plan *plan, size_t input); /* the first trial that uses it */

/* inputs: [plan_input_count], in the arena. A blob is empty where no file is named. */
Status plan_read_inputs(const Plan *plan, Arena *arena, TrialInputs **inputs, Error *error);

/* What the trials of one cell have in common. */
typedef struct CellSize {
    uint32_t horizon;      /* with `auto` resolved */
    uint32_t trace_points; /* report.trace_points, with `all` resolved */
    float seconds;         /* a rough estimate for one trial */
} CellSize;

typedef struct {
    const CellSize *cells;                   /* [plan_cell_count], in the plan's arena */
    size_t horizon, resources, trace_points; /* the largest of any trial */
    size_t bytes;                        /* the most that a rank needs, with inputs and traces */
    double seconds;                      /* the estimate for all trials together */
    bool offline_bound, holdout, prices; /* whether any trial asks for it */
} PlanSize;

/* Refuses whatever a trial would refuse, naming the line or override at fault. Where `horizon:
 * auto` is one number throughout the sweep, that number takes its place in the plan and its dump.
 */
Status plan_check(Plan *plan, const TrialInputs *inputs, PlanSize *size, Error *error);

#endif
