/* The figures of the table that ends a run: which measure can compare its methods, each method's
 * mean, and which methods are disqualified. */
#ifndef OSPO_CLI_COMPARISON_H
#define OSPO_CLI_COMPARISON_H

#include "cli/overrun.h"

enum { METHODS_MOST = 64, SETTINGS_MOST = 8 };

typedef enum {
    MEASURE_RELATIVE_REGRET,
    MEASURE_OFFLINE_GAP,
    MEASURE_OBJECTIVE,
    MEASURE_INFEASIBILITY,
    MEASURE_ROUNDS_PLAYED,
    MEASURE_COUNT,
} Measure;

/* Over the seeds that have a finite value. */
typedef struct {
    size_t count;
    double mean, standard_error;
} Mean;

/* One method in one setting. */
typedef struct {
    bool exists, minimises;
    bool competes; /* it sees only what a real policy can */
    int64_t twin, horizon;
    Overrun overrun;
    Mean means[MEASURE_COUNT];
} Entry;

/* All zero is empty. */
typedef struct {
    Entry entries[SETTINGS_MOST][METHODS_MOST];
    /* Whether each is so of any entry. */
    bool twins_differ, knows_outcome, lacks_bound, minimises, maximises;
    bool is_infeasible, replays_log;
} MethodComparison;

/* Adds the cell that starts at this trial. records: [plan_trial_count]. */
void comparison_add(MethodComparison *comparison, size_t setting, size_t method,
                    const Manifest *manifest, size_t trial, const Record *records, Overrun overrun);

/* Relative regret, where the methods of each setting share a hindsight twin and have something to
 * predict. Otherwise the offline gap where all have it, or else the objective. */
Measure comparison_measure(const MethodComparison *comparison);

/* Whether the method is disqualified for passing a soft bound. */
bool comparison_breaks_bound(const MethodComparison *comparison, size_t setting, size_t method);

/* Whether it is disqualified for stopping early where rounds cost. */
bool comparison_stops_early(const MethodComparison *comparison, size_t setting, size_t method);

#endif
