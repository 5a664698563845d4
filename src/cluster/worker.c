#include "cluster/worker.h"

#include <math.h>

#include "cluster/process.h"
#include "cluster/world.h"

enum { OUTBOX_REPORTS = 1024 };

#define SYNC_SECONDS 1.0

SyncTimer sync_timer_start(void) {
    return (SyncTimer){wall_seconds(), SYNC_SECONDS / 8};
}

bool sync_timer_fires(SyncTimer *timer) {
    double now = wall_seconds();
    if (now - timer->last < timer->interval)
        return false;
    *timer = (SyncTimer){now, fmin(2 * timer->interval, SYNC_SECONDS)};
    return true;
}

Status worker_start(Worker *worker, Arena *arena, Error *error) {
    worker->outbox = NEW(arena, Report, OUTBOX_REPORTS);
    worker->timer = sync_timer_start();
    worker->retired = worker->compute->given;
    worker->asked = true;
    return ospo_arena_check(arena, error);
}

void worker_take(Worker *worker, Batch batch) {
    worker->asked = false;
    worker->prefetches = batch.tag == TAG_BATCH;
    worker->ended = batch.tag == TAG_END;
    if (!worker->ended && !worker->finished)
        compute_give(worker->compute, batch.assignments, batch.count);
}

static void send(Worker *worker, Report *report) {
    report->tally = worker->tally;
    report->stop_cause = process_stop_cause();
    worker->tally = (Tally){0};
    worker->send(worker->user, report);
}

static Status empty_outbox(Worker *worker, Error *error) {
    if (worker->syncs && worker->outbox_size > 0)
        TRY(results_sync(worker->results, error));
    for (size_t at = 0; at < worker->outbox_size; at++) {
        send(worker, &worker->outbox[at]);
        worker->outbox[at].count = 0;
    }
    worker->outbox_size = 0;
    return STATUS_OK;
}

static bool is_closed(const Report *report) {
    return report->count == REPORT_OUTCOMES ||
           report->outcomes[report->count - 1].record.status == TRIAL_FAILED;
}

static Status post_outcome(Worker *worker, const Slot *slot, size_t at, Error *error) {
    if (worker->outbox_size == OUTBOX_REPORTS)
        TRY(empty_outbox(worker, error));
    if (worker->outbox_size == 0 || is_closed(&worker->outbox[worker->outbox_size - 1]))
        worker->outbox_size++;
    Report *report = &worker->outbox[worker->outbox_size - 1];
    report->outcomes[report->count++] = (Outcome){slot->assignments[at].trial, slot->records[at]};
    if (slot->records[at].status == TRIAL_FAILED)
        report->reason = slot->reasons[at];
    worker->tally.trials++;
    worker->tally.seconds += slot->assignments[at].seconds > 0 ? slot->records[at].seconds : 0;
    worker->tally.estimate += slot->assignments[at].seconds;
    return STATUS_OK;
}

/* The synchronous send sleeps until the root is listening; only then do the large ones spin. */
static void send_traces(uint32_t first, size_t count, const TraceRows *rows, size_t row) {
    Report report = {.first_trace = first, .trace_count = (uint32_t)count};
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Issend(&report, offsetof(Report, reason), MPI_BYTE, ROOT, TAG_REPORT, MPI_COMM_WORLD,
               &request);
    world_wait(&request);
    for (TraceId trace = 0; trace < TRACE_COUNT; trace++)
        if (rows->row_bytes[trace])
            MPI_Send(trace_row(rows, trace, row), (int)(count * rows->row_bytes[trace]), MPI_BYTE,
                     ROOT, TAG_TRACES, MPI_COMM_WORLD);
}

/* One write for each run of done trials that are neighbours in the file. */
static Status store_traces(const Worker *worker, const Slot *slot, size_t end, Error *error) {
    for (size_t row = worker->taken; row < end;) {
        uint32_t first = slot->assignments[row].trial;
        size_t count = 0;
        while (row + count < end && slot->assignments[row + count].trial == first + count &&
               slot->records[row + count].status == TRIAL_DONE &&
               slot->assignments[row + count].backfill != BACKFILL_BOUND)
            count++;
        if (count > 0 && worker->results)
            TRY(results_write_traces(worker->results, first, count, &slot->rows, row, error));
        else if (count > 0)
            send_traces(first, count, &slot->rows, row);
        row += count ? count : 1;
    }
    return STATUS_OK;
}

/* Takes the results of ended batches, and with `partial` also those of the one under way. */
static Status take_results(Worker *worker, bool partial, Error *error) {
    while (worker_is_busy(worker)) {
        const Slot *slot = &worker->compute->slots[worker->retired % SLOTS];
        size_t finished = atomic_load(&slot->finished);
        if (finished < slot->count && !partial)
            break;
        TRY(store_traces(worker, slot, finished, error));
        for (; worker->taken < finished; worker->taken++)
            TRY(post_outcome(worker, slot, worker->taken, error));
        if (finished < slot->count)
            break;
        worker->retired++;
        worker->taken = 0;
    }
    return STATUS_OK;
}

static void ask_if_due(Worker *worker) {
    size_t held = worker->compute->given - worker->retired;
    if (!worker->asked && !worker->ended && held <= (worker->prefetches ? 1 : 0)) {
        worker->asked = true;
        send(worker, &(Report){.wants_batch = true});
    }
}

static Status advance(Worker *worker, bool *is_over, Error *error) {
    bool stopping = process_stop_cause() != 0;
    bool due = sync_timer_fires(&worker->timer);
    TRY(take_results(worker, due || stopping, error));
    if (!stopping)
        ask_if_due(worker);
    *is_over = stopping || (worker->ended && !worker_is_busy(worker));
    return due || *is_over || !worker->syncs ? empty_outbox(worker, error) : STATUS_OK;
}

void worker_step(Worker *worker) {
    if (worker->finished)
        return;
    bool is_over = false;
    worker->status = advance(worker, &is_over, &worker->error);
    if (worker->status != STATUS_OK)
        process_stop(STOP_UNSIGNALLED);
    if (is_over || worker->status != STATUS_OK) {
        worker->finished = true;
        send(worker, &(Report){.is_final = true});
    }
}

void worker_send_to_root(void *user, const Report *report) {
    (void)user;
    size_t size = report->count ? offsetof(Report, outcomes) + report->count * sizeof(Outcome)
                                : offsetof(Report, reason);
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Isend(report, (int)size, MPI_BYTE, ROOT, TAG_REPORT, MPI_COMM_WORLD, &request);
    world_wait(&request);
}

/* Works until the root's next message has come. */
static Batch await_order(Worker *worker, Assignment *assignments, size_t capacity) {
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Irecv(assignments, (int)(capacity * sizeof *assignments), MPI_BYTE, ROOT, MPI_ANY_TAG,
              MPI_COMM_WORLD, &request);
    double since = wall_seconds();
    for (;;) {
        bool expected = worker->asked || worker->finished;
        worker_step(worker);
        since = expected ? since : wall_seconds();
        int has_come = 0;
        MPI_Status status;
        MPI_Test(&request, &has_come, &status);
        if (has_come) {
            int bytes = 0;
            MPI_Get_count(&status, MPI_BYTE, &bytes);
            return (Batch){assignments, (size_t)bytes / sizeof *assignments, status.MPI_TAG};
        }
        double quiet = worker->asked || worker->finished ? wall_seconds() - since : INFINITY;
        compute_wait(worker->compute, poll_interval(quiet, worker_is_busy(worker)));
    }
}

Status worker_serve(Worker *worker, Error *error) {
    Assignment assignments[LAYOUT_BUFFER_ROWS_MOST];
    for (;;) {
        Batch batch = await_order(worker, assignments, LAYOUT_BUFFER_ROWS_MOST);
        if (batch.tag == TAG_STOP)
            break;
        worker_take(worker, batch);
    }
    if (!worker->finished)
        process_stop(STOP_UNSIGNALLED);
    worker_step(worker);
    *error = worker->error;
    return worker->status;
}
