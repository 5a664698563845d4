/* The record of this launch. */
#ifndef OSPO_CLUSTER_PROVENANCE_H
#define OSPO_CLUSTER_PROVENANCE_H

#include "cluster/world.h"
#include "store/runs.h"

/* Fills in what one process knows: the time, the program, its kernels and its libraries. */
Status provenance_of_process(Run *run, Error *error);

/* Collective. Gives the root that, with the hosts and kernels of all ranks. */
Status provenance_gather(const World *world, Arena *arena, Run *run, Error *error);

#endif
