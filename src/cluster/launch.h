/* One launch's trials, on all ranks: from a prepared file to a closed one. */
#ifndef OSPO_CLUSTER_LAUNCH_H
#define OSPO_CLUSTER_LAUNCH_H

#include "cluster/dispatcher.h"
#include "cluster/shared_inputs.h"
#include "store/lock.h"

typedef struct {
    World world;

    /* On the root alone. */
    const Manifest *manifest;
    bool root_writes_all;
    Holder holder;
    Dispatcher dispatcher; /* the caller fills it in for each pass, but for the world and results */

    /* The caller's to end, in this order, after launch_start. */
    Compute compute;
    SharedInputs inputs;
} Launch;

/* Collective. Gives every rank the sweep and its inputs, and a compute thread. */
Status launch_start(Launch *launch, Arena *arena, Error *error);

/* Runs what schedule_create finds due, into the root's place. Collective, with the same status on
 * every rank. A stop is no failure: the table tells. After any failure but bad input the file may
 * still be open, and the ranks must end without world_leave, where MPI would wait to close it. */
Status launch_pass(Launch *launch, const Place *place, Arena *arena, Error *error);

#endif
