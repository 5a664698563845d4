/* A rank's compute thread. It runs trials into buffers, and calls neither MPI nor HDF5. */
#ifndef OSPO_CLUSTER_COMPUTE_H
#define OSPO_CLUSTER_COMPUTE_H

#include <pthread.h>
#include <semaphore.h>

#include "cluster/protocol.h"
#include "sweep/plan.h"

/* What it takes to run any trial of a sweep. */
typedef struct {
    const Plan *plan;
    const TrialInputs *inputs; /* [plan_input_count] */
    Layout layout;
    Memo *memo; /* or NULL, for every trial to do all its own work */
} Workload;

/* Fills one row of traces and a record, but for its rank and run. A failed trial is a result, with
 * a reason; so the status is STATUS_OK or STATUS_STOPPED. For BACKFILL_BOUND, only the record's
 * status, offline bound and gap have a meaning. */
Status workload_run(const Workload *workload, Assignment assignment, const TraceRows *rows,
                    size_t row, Record *record, Reason *reason);

/* One batch. Its first `finished` results belong to the main thread, and the rest to the other. */
typedef struct {
    size_t count;
    atomic_size_t finished;
    Assignment *assignments;
    Record *records;
    Reason *reasons;
    TraceRows rows;
} Slot;

enum { SLOTS = 2 };

typedef struct {
    Workload workload;
    Memo memo;
    Slot slots[SLOTS]; /* batch n is in slot n % SLOTS */
    size_t given;      /* batches */
    sem_t to_do;
    pthread_mutex_t mutex;
    pthread_cond_t batch_ended;
    bool has_news, running;
    atomic_bool quit;
    pthread_t thread;
} Compute;

Status compute_start(const Workload *workload, Arena *arena, Compute *compute, Error *error);

/* The slot must be free: its last batch has finished, and its results have been taken. */
void compute_give(Compute *compute, const Assignment *assignments, size_t count);

/* Sleeps, until a batch ends if that is sooner. */
void compute_wait(Compute *compute, double seconds);

/* False if the thread is stuck in a call that does not heed the stop flag. Its memory must then
 * stay, and the process must end with _exit. */
bool compute_end(Compute *compute);

#endif
