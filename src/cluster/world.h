/* The ranks together. MPI's own waits spin, which would take the core from a compute thread, so
 * these sleep. Only a process's main thread calls MPI. */
#ifndef OSPO_CLUSTER_WORLD_H
#define OSPO_CLUSTER_WORLD_H

#include <mpi.h>

#include "base/arena.h"

enum { ROOT = 0 };

typedef struct {
    int rank, size;
} World;

/* On failure MPI is not up. */
Status world_join(World *world, Error *error);

/* Collective. If MPI has not ended after some seconds, the process exits with this status. */
void world_leave(const World *world, int exit_status);

/* How long to sleep before the next poll, after `quiet` seconds without news. A rank whose core is
 * at work polls less often. */
double poll_interval(double quiet, bool at_work);

void world_wait(MPI_Request *request);

void world_barrier(void);

/* Collective. Gives every rank the result. */
int world_reduce(int mine, MPI_Op operation);

/* Collective. Gives every rank the failure of the lowest rank that has one. */
Status world_agree(const World *world, Status status, Error *error);

/* Collective over ranks that are all ready, and have room for the first one's bytes. */
void broadcast_blob(Blob blob, MPI_Comm ranks);

/* Collective. Gives every rank the root's blob, of any size, in its arena. */
Status world_share(const World *world, Blob *blob, Arena *arena, Error *error);

#endif
