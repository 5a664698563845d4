/* results_prepare, made to heed a stop however long the inputs take to read. */
#ifndef OSPO_CLUSTER_PREPARATION_H
#define OSPO_CLUSTER_PREPARATION_H

#include "store/prepare.h"

typedef struct {
    PrepareRequest request; /* the caller fills it in, but for the stop flag and is_reading */
    Arena *arena;
    Prepared prepared;

    /* Its thread is still reading. All of the above must then stay untouched, nothing more may call
     * HDF5, and the process must end with _exit. */
    bool is_abandoned;

    atomic_bool is_reading;
    Status status;
    Error error;
} Preparation;

Status preparation_run(Preparation *preparation, Error *error);

#endif
