#include "cluster/dispatcher.h"

#include <math.h>

#include "cluster/process.h"

/* Reports taken before the root turns to its own worker, its file and its signals. */
enum { REPORTS_PER_TURN = 4096 };

/* After a failed write nothing more is recorded, but every rank is still seen to its end. */
static void note_status(Dispatcher *self, Status status) {
    self->status = status;
    if (status != STATUS_OK)
        process_stop(STOP_UNSIGNALLED);
}

/* Assignments never change, and the worker's final report shows that they have arrived. */
static void tell(int rank, Batch batch) {
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Isend(batch.assignments, (int)(batch.count * sizeof(Assignment)), MPI_BYTE, rank,
              (int)batch.tag, MPI_COMM_WORLD, &request);
    MPI_Request_free(&request);
}

static void hand_out(Dispatcher *self, int rank) {
    if (rank != ROOT)
        tell(rank, schedule_next(&self->schedule));
    else if (schedule_includes_root(&self->schedule))
        worker_take(&self->worker, schedule_next(&self->schedule));
    else
        worker_take(&self->worker, (Batch){.tag = TAG_END});
}

static void release(Dispatcher *self, int rank) {
    if (rank != ROOT && !self->released[rank])
        tell(rank, (Batch){.tag = TAG_STOP});
    self->released[rank] = true;
}

static void add_bound(Dispatcher *self, const Outcome *outcome) {
    Record record = self->table->records[outcome->trial];
    Summary summary = record.summary;
    const Summary *found = &outcome->record.summary;
    if (isnan(summary.offline_bound)) {
        summary.offline_bound = found->offline_bound;
        summary.offline_gap = found->offline_gap;
        summary.offline_slack = found->offline_slack;
    }
    if (isnan(summary.fluid_bound)) {
        summary.fluid_bound = found->fluid_bound;
        summary.fluid_gap = found->fluid_gap;
    }
    record_amend(&self->manifest->layout, &record, &summary);
    trial_table_set(self->table, outcome->trial, &record, BACKFILL_NONE);
}

/* A done trial whose report cannot be filled in stays as it is. */
static Status record_outcomes(Dispatcher *self, int rank, const Report *report, Error *error) {
    for (size_t at = 0; at < report->count; at++) {
        Outcome outcome = report->outcomes[at];
        const Backfill backfill = (Backfill)self->table->backfills[outcome.trial];
        const bool failed = outcome.record.status == TRIAL_FAILED;
        outcome.record.rank = rank;
        outcome.record.run = self->run;
        schedule_note_trial(&self->schedule, outcome.trial, outcome.record.seconds);
        if (failed && backfill == BACKFILL_NONE)
            TRY(results_write_reason(self->results, outcome.trial, &report->reason, error));
        if (failed && backfill != BACKFILL_NONE)
            self->unfilled = report->reason;
        else if (backfill == BACKFILL_BOUND)
            add_bound(self, &outcome);
        else
            trial_table_set(self->table, outcome.trial, &outcome.record, BACKFILL_NONE);
    }
    return STATUS_OK;
}

static void store_traces(Dispatcher *self, int rank, const Report *report) {
    const TraceRows *rows = &self->rows;
    for (TraceId trace = 0; trace < TRACE_COUNT; trace++)
        if (rows->row_bytes[trace])
            MPI_Recv(rows->bytes[trace], (int)(report->trace_count * rows->row_bytes[trace]),
                     MPI_BYTE, rank, TAG_TRACES, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    if (self->status == STATUS_OK)
        note_status(self, results_write_traces(self->results, report->first_trace,
                                               report->trace_count, rows, 0, &self->error));
}

static void take_report(Dispatcher *self, int rank, const Report *report) {
    schedule_note(&self->schedule, report->tally);
    if (report->stop_cause != 0)
        process_stop(report->stop_cause);
    if (report->trace_count > 0)
        store_traces(self, rank, report);
    if (self->status == STATUS_OK)
        note_status(self, record_outcomes(self, rank, report, &self->error));
    if (report->wants_batch && !self->stopping)
        hand_out(self, rank);
    if (report->is_final) {
        self->serving--;
        release(self, rank);
    }
}

static void take_own_report(void *user, const Report *report) {
    take_report(user, ROOT, report);
}

Status dispatcher_start(Dispatcher *dispatcher, Compute *compute, Arena *arena, Error *error) {
    const Layout *layout = &dispatcher->manifest->layout;
    size_t ranks = (size_t)dispatcher->world->size;
    dispatcher->serving = dispatcher->world->size;
    dispatcher->released = NEW(arena, bool, ranks);
    dispatcher->worker = (Worker){.compute = compute,
                                  .results = dispatcher->results,
                                  .send = take_own_report,
                                  .user = dispatcher};
    TRY(worker_start(&dispatcher->worker, arena, error));
    TRY(trace_rows_create(layout, layout_buffer_rows(layout), arena, &dispatcher->rows, error));
    return schedule_create(dispatcher->manifest, dispatcher->table, ranks, arena,
                           &dispatcher->schedule, error);
}

/* Adds the CPU time since the last call to an account, or to none. */
static void charge(Dispatcher *self, double *account) {
    double now = self->counts_costs ? thread_seconds() : 0;
    if (account)
        *account += now - self->charged_until;
    self->charged_until = now;
}

/* The sync comes first: it covers the traces of the rows that are about to be marked done, and the
 * marks of the last commit. */
static Status commit(Dispatcher *self, Error *error) {
    if (self->table->any_dirty || self->unsynced)
        TRY(results_sync(self->results, error));
    self->unsynced = self->table->any_dirty;
    charge(self, NULL);
    Status status =
        self->unsynced ? trial_table_write(self->table, self->results, error) : STATUS_OK;
    charge(self, &self->costs.write_seconds);
    return status;
}

static void commit_if_sound(Dispatcher *self) {
    if (self->status == STATUS_OK)
        note_status(self, commit(self, &self->error));
}

typedef struct {
    MPI_Request request;
    Report report;
} Inbox;

static bool others_serve(const Dispatcher *self) {
    return self->serving > (self->worker.finished ? 0 : 1);
}

/* Returns whether any report came. */
static bool take_reports(Dispatcher *self, Inbox *inbox) {
    DispatchCosts *costs = &self->costs;
    size_t outcomes_charged = costs->outcomes;
    charge(self, NULL);
    int taken = 0;
    for (; taken < REPORTS_PER_TURN && others_serve(self); taken++) {
        if (inbox->request == MPI_REQUEST_NULL)
            MPI_Irecv(&inbox->report, sizeof inbox->report, MPI_BYTE, MPI_ANY_SOURCE, TAG_REPORT,
                      MPI_COMM_WORLD, &inbox->request);
        int has_come = 0;
        MPI_Status status;
        MPI_Test(&inbox->request, &has_come, &status);
        if (!has_come)
            break;
        const Report *report = &inbox->report;
        if (report->wants_batch && outcomes_charged < costs->outcomes) {
            charge(self, &costs->outcome_seconds);
            outcomes_charged = costs->outcomes;
        }
        take_report(self, status.MPI_SOURCE, report);
        costs->batches += report->wants_batch;
        costs->outcomes += report->count;
        if (report->wants_batch)
            charge(self, &costs->batch_seconds);
    }
    if (outcomes_charged < costs->outcomes)
        charge(self, &costs->outcome_seconds);
    return taken > 0;
}

static void show_progress(const Dispatcher *self) {
    const Schedule *schedule = &self->schedule;
    Progress progress = {
        .trials = self->table->trials,
        .finished = self->table->trials - schedule->count + schedule->finished.trials,
        .failed = self->table->failed,
    };
    progress.is_of_time = schedule_share(schedule, &progress.share);
    self->show(self->user, &progress);
}

Status dispatcher_run(Dispatcher *dispatcher, Error *error) {
    Dispatcher *self = dispatcher;
    double start = thread_seconds();
    for (int rank = 0; rank < self->world->size; rank++)
        hand_out(self, rank);
    Inbox inbox = {.request = MPI_REQUEST_NULL};
    SyncTimer timer = sync_timer_start();
    double last_news = wall_seconds();
    while (self->serving > 0) {
        if (process_stop_cause() != 0 && !self->stopping) {
            self->stopping = true;
            for (int rank = 0; rank < self->world->size; rank++)
                release(self, rank);
        }
        worker_step(&self->worker);
        bool has_news = take_reports(self, &inbox);
        last_news = has_news ? wall_seconds() : last_news;
        if (sync_timer_fires(&timer))
            commit_if_sound(self);
        show_progress(self);
        double quiet = others_serve(self) ? wall_seconds() - last_news : INFINITY;
        if (!has_news && self->serving > 0)
            compute_wait(self->worker.compute, poll_interval(quiet, worker_is_busy(&self->worker)));
    }
    commit_if_sound(self);
    commit_if_sound(self); /* syncs the last marks */
    self->costs.total_seconds = thread_seconds() - start;
    *error = self->status != STATUS_OK ? self->error : self->worker.error;
    return self->status != STATUS_OK ? self->status : self->worker.status;
}
