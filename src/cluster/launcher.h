/* What the environment tells of how this process was started. Nothing here needs MPI to be up. */
#ifndef OSPO_CLUSTER_LAUNCHER_H
#define OSPO_CLUSTER_LAUNCHER_H

#include <stdbool.h>

#include <stddef.h>

#include "base/error.h"

/* Whether an MPI launcher started this process as a rank other than 0. */
bool launcher_gave_later_rank(void);

/* The values of `srun --mpi` that suit the MPI in use, best first, with spaces between. */
const char *launcher_pmi_plugins(void);

/* Refuses to be one of several copies that would each be rank 0 of 1. `ranks` is the size of the
 * world, or 0 before MPI is up. Only one copy on each node has a message. */
Status launcher_check(int ranks, Error *error);

/* Sets Open MPI's parameters, where the user has not. Other libraries need none. */
void launcher_tune_mpi(void);

/* A new descriptor for the terminal behind stderr, even through mpirun's pipe; or -1. */
int launcher_open_terminal(void);

/* Of the Slurm job that this process is in; 0 outside one. */
size_t launcher_job_cpus(void);

#endif
