/* The main thread's part in running trials: it feeds the compute thread, writes the traces, and
 * reports each outcome once those traces are safe. */
#ifndef OSPO_CLUSTER_WORKER_H
#define OSPO_CLUSTER_WORKER_H

#include "cluster/compute.h"
#include "cluster/schedule.h"

/* A beat about once a second. The first ones come sooner, so that a brief run keeps something. */
typedef struct {
    double last, interval;
} SyncTimer;

SyncTimer sync_timer_start(void);
bool sync_timer_fires(SyncTimer *timer);

typedef struct {
    Compute *compute;
    const Results *results; /* NULL to send the traces to the root */
    bool syncs;             /* false where the root's own sync covers the traces */
    void (*send)(void *user, const Report *report);
    void *user;

    size_t retired; /* batches whose results have all been taken */
    size_t taken;   /* results of the next one */
    Report *outbox; /* outcomes that wait for a sync */
    size_t outbox_size;
    Tally tally;
    SyncTimer timer;
    bool asked, prefetches, ended;
    bool finished; /* the final report has been sent */
    Status status;
    Error error;
} Worker;

/* The caller has filled in the members up to `user`. */
Status worker_start(Worker *worker, Arena *arena, Error *error);

/* The answer to a request, or the first batch. */
void worker_take(Worker *worker, Batch batch);

/* Does whatever is due, without waiting for the compute thread. A failure stops the process. */
void worker_step(Worker *worker);

static inline bool worker_is_busy(const Worker *worker) {
    return !worker->finished && worker->retired < worker->compute->given;
}

/* The whole run of a rank other than the root. */
Status worker_serve(Worker *worker, Error *error);

/* Worker.send for such a rank. */
void worker_send_to_root(void *user, const Report *report);

#endif
