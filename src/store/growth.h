/* Carrying the finished trials of a file over to a sweep that has changed. */
#ifndef OSPO_STORE_GROWTH_H
#define OSPO_STORE_GROWTH_H

#include "store/manifest.h"
#include "store/trial_table.h"
#include "sweep/match.h"
#include "sweep/selection.h"

/* The trials of one plan that --rerun selects. All zero selects none. */
typedef struct {
    bool *cells, *seeds;
    size_t seed_count;
    bool any;
} Rerun;

/* With `sizes`, a trial that is selected brings its repeats with it. `selection` may be NULL. */
Status rerun_create(const Selection *selection, const Plan *plan, const CellSize *sizes,
                    Arena *arena, Rerun *rerun, Error *error);

static inline bool rerun_has(const Rerun *rerun, size_t trial) {
    return rerun->any && rerun->cells[trial / rerun->seed_count] &&
           rerun->seeds[trial % rerun->seed_count];
}

typedef struct {
    const Results *old;
    const Plan *before;
    const Manifest *manifest;
    PlanMatch *match;
    Rerun rerun_before, rerun_after; /* in each of the two plans */
} Growth;

/* Refuses a sweep that would drop a done trial, or whose files differ from those that one read,
 * unless that trial is to be run again in its new form. */
Status growth_check(const Growth *growth, Arena *arena, Error *error);

typedef struct {
    const atomic_bool *stop;
    bool retry_failed; /* leave failed trials behind */
    size_t damaged;    /* out: how many were left behind for their checksums */
} Transfer;

/* Copies every intact trial that is not to be run again into the new file and its table. */
Status growth_copy(const Growth *growth, Transfer *transfer, const Results *draft,
                   TrialTable *table, Error *error);

#endif
