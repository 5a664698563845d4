/* The root's input files, sent to every node. A node's ranks read one copy, in an MPI-3 shared
 * window. Where that cannot be had, each rank gets its own. */
#ifndef OSPO_CLUSTER_SHARED_INPUTS_H
#define OSPO_CLUSTER_SHARED_INPUTS_H

#include "cluster/world.h"
#include "trial/trial.h"

/* Below this, copies cost less than setting up a window. */
enum { SHARED_BYTES_LEAST = 1 << 20 };

typedef struct {
    size_t bytes;
    int copies; /* ranks, of all nodes, that should have shared a window and could not */
    bool has_window;
    MPI_Win window;
} SharedInputs;

/* Collective. inputs: [count], which the root has read. Its own may move to the window too. */
Status inputs_share(const World *world, TrialInputs *inputs, size_t count, Arena *arena,
                    SharedInputs *shared, Error *error);

/* Collective. The inputs are then gone. */
void inputs_release(SharedInputs *shared);

#endif
