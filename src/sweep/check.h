/* What precedes any work: building each of a plan's cells once, and finding those that repeat. */
#ifndef OSPO_SWEEP_CHECK_H
#define OSPO_SWEEP_CHECK_H

#include "sweep/inputs.h"

/* What the trials of one cell have in common. */
typedef struct {
    uint32_t trace_points; /* report.trace_points, with `all` resolved */
    uint32_t original;  /* the first cell with the same effective settings: itself, or one that it
                           repeats */
    float seconds;      /* a rough estimate for one trial; 0 for a repeat */
    bool untimed;       /* that is a floor at best, so only a run can tell */
    bool knows_outcome; /* as in TrialSize */
} CellSize;

typedef struct {
    const CellSize *cells;                   /* [plan_cell_count], in the plan's arena */
    size_t repeats;                          /* cells that need not be run */
    size_t untimed;                          /* cells that must, and whose time is unknown */
    size_t horizon, resources, trace_points; /* the largest of any trial */
    size_t bytes;       /* the most that a rank needs, with inputs and traces */
    size_t input_bytes; /* of those, what the ranks of a node share */
    double seconds;     /* the estimate for all trials together */
    bool offline_bound, fluid_bound, holdout, prices; /* whether any trial asks for it */
    bool varies_by_seed;   /* a later seed of a generator may have more resources */
    MeasureNames measures; /* that any trial returns */
} PlanSize;

/* Refuses whatever a trial would refuse, naming the line or override at fault, and adds what a
 * trial or a reader warns of to plan_warnings. Where `horizon: auto` is one number throughout the
 * sweep, that number takes its place in the plan and its dump.
 */
Status plan_check(Plan *plan, const TrialInputs *inputs, PlanSize *size, Error *error);

#endif
