/* A results file has all its columns before the first trial, so the names that report.measures
 * returns are learned from a quick trial of each size of problem. */
#ifndef OSPO_SWEEP_MEASURE_PROBE_H
#define OSPO_SWEEP_MEASURE_PROBE_H

#include "data/labels.h"
#include "sweep/plan.h"

/* `MeasureProbe probe = {.sizes.arena = arena}` has learned nothing. */
typedef struct {
    MeasureNames names;
    Labels sizes; /* those whose names are known */
    size_t failures;
    size_t failed_trial; /* the first ... */
    Error failure;       /* ... and why */
} MeasureProbe;

/* Learns the names of one cell, of which this is the first trial, unless they are known. */
Status measure_probe_cell(MeasureProbe *probe, const Plan *plan, size_t trial, const Trial *built,
                          const TrialSize *size, Error *error);

/* After the last cell: refuses a function that has never returned. */
Status measure_probe_end(const MeasureProbe *probe, Error *error);

#endif
