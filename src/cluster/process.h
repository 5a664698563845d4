/* What belongs to the process as a whole. */
#ifndef OSPO_CLUSTER_PROCESS_H
#define OSPO_CLUSTER_PROCESS_H

/* Results differ in the last bits between one BLAS thread and two. Also ends the idle pool that
 * OpenBLAS starts before main, which would spin for a tenth of a second on each core. */
void process_use_one_blas_thread(void);

#endif
