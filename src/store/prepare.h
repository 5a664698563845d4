/* Making a results file ready for a launch: creating, resuming or growing it. Whenever the process
 * dies, the file is absent, as it was, or as it should be. */
#ifndef OSPO_STORE_PREPARE_H
#define OSPO_STORE_PREPARE_H

#include "store/manifest.h"
#include "store/runs.h"
#include "store/trial_table.h"
#include "sweep/selection.h"

typedef struct {
    const Place *place;     /* locked by the caller */
    Plan *plan;             /* which takes over the presets and the reports of a file that exists */
    const Selection *rerun; /* or NULL */
    const Run *run;
    bool overwrite, retry_failed;
    const atomic_bool *stop;
    /* Raised while the inputs are read and checked, which does not heed `stop`. Whoever sees `stop`
     * and then this may stop waiting: the file will not be changed. */
    atomic_bool *is_reading;
} PrepareRequest;

typedef struct {
    Manifest manifest;
    TrialTable table;
    Runs runs;      /* this launch last, unless the file was complete */
    size_t before;  /* trials that the file had; 0 for a new one */
    size_t damaged; /* trials that will be run again for their checksums */
    bool damaged_keys;
} Prepared;

/* Reads the plan's inputs and checks its trials first. Leaves the file closed, and a complete one
 * untouched. */
Status results_prepare(const PrepareRequest *request, Arena *arena, Prepared *prepared,
                       Error *error);

#endif
