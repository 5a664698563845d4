/* How far a method overruns what its problem allows, which improves its objective unfairly. The
 * rule is under "Overruns" in docs/analysis.md, and the analysis applies the same one. */
#ifndef OSPO_CLI_OVERRUN_H
#define OSPO_CLI_OVERRUN_H

#include "store/manifest.h"
#include "store/results.h"

/* Means over the finished seeds of one method in one setting. */
typedef struct {
    double breach;  /* as a share of the bound; the infeasibility itself, where that has no size */
    double peak;    /* the most infeasibility in a trace, where the bounds have no size; else 0 */
    double skipped; /* the rounds not played, over those played */
} Overrun;

typedef struct {
    const Plan *plan;
    const Results *results;
    const Record *records; /* [plan_trial_count] */
    bool any_infeasible;   /* else no trace needs to be read */
    double *row;           /* room for one row of a trace */
} OverrunMeter;

Status overrun_meter_create(const Plan *plan, const Results *results, const Record *records,
                            Arena *arena, OverrunMeter *meter, Error *error);

/* Of the cell that starts at this trial. */
Status overrun_measure(const OverrunMeter *meter, size_t trial, Overrun *overrun, Error *error);

/* The largest share that does not disqualify a method. */
double overrun_tolerance(int64_t horizon);

#endif
