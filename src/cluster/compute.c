#include "cluster/compute.h"

#include <math.h>
#include <string.h>
#include <time.h>

#include "cluster/blas_library.h"
#include "cluster/process.h"
#include "plugin/plugin.h"
#include "store/measures.h"
#include "sweep/inputs.h"
#include "sweep/limits.h"

enum { GRACE_SECONDS = 2 };

static Status find_bounds(const Trial *trial, Summary *summary, Error *error) {
    summary->offline_bound = summary->offline_gap = summary->offline_slack = NAN;
    summary->fluid_bound = summary->fluid_gap = NAN;
    if (trial->settings->report.offline_bound)
        TRY(trial_offline_bound(trial, summary, error));
    return trial_fluid_bound(trial, summary, error);
}

/* A report goes beside the stored results only where it comes from the very same play. */
static Status run_assignment(const Trial *trial, Assignment assignment, Summary *summary,
                             const Traces *traces, Measures *measures, Error *error) {
    summary->objective = assignment.objective;
    if (assignment.backfill == BACKFILL_BOUND)
        return find_bounds(trial, summary, error);
    TRY(trial_run_measured(trial, summary, traces, measures, error));
    if (assignment.backfill == BACKFILL_REPLAY && summary->objective != assignment.objective)
        return FAIL(error, STATUS_FAILED, "this build gives other results than the file has");
    return STATUS_OK;
}

Status workload_run(const Workload *workload, Assignment assignment, const TraceRows *rows,
                    size_t row, Record *record, Reason *reason) {
    double start = thread_seconds() + plugin_seconds();
    const Layout *layout = &workload->layout;
    const TrialSettings settings = plan_settings(workload->plan, assignment.trial);
    const TrialInputs inputs =
        plan_trial_inputs(workload->plan, workload->inputs, assignment.trial);
    Trial trial = {.settings = &settings,
                   .inputs = &inputs,
                   .memory_limit = PLAN_MAX_MEMORY,
                   .stop = process_stop_flag(),
                   .memo = workload->memo,
                   .policy_seconds = &record->policy_seconds};
    Traces traces = trace_rows_view(layout, rows, row, assignment.points);
    if (traces.prices && !settings.report.prices) {
        for (size_t at = 0; at < traces.points * traces.resources; at++)
            traces.prices[at] = NAN;
        traces.prices = NULL;
    }
    memset(record, 0, sizeof *record);
    Error error;
    Measures measures = {0};
    Status status =
        run_assignment(&trial, assignment, &record->summary, &traces, &measures, &error);
    if (status == STATUS_STOPPED)
        return status;
    if (status == STATUS_OK)
        status = measures_to_row(&measures, &layout->measures,
                                 (double *)trace_row(rows, TRACE_MEASURES, row), &error);
    if (status == STATUS_OK) {
        trace_rows_pad(layout, rows, row, assignment.points);
        record->status = TRIAL_DONE;
        record_seal(layout, record, rows, row);
    } else {
        *reason = reason_from(error.message);
        record_fail(record, reason->text);
    }
    record->seconds = thread_seconds() + plugin_seconds() - start;
    return STATUS_OK;
}

static bool run_batch(const Compute *compute, Slot *slot) {
    /* The main thread may refill the slot as soon as the last trial is published. */
    size_t count = slot->count;
    for (size_t at = 0; at < count; at++) {
        if (process_stop_cause() != 0 ||
            workload_run(&compute->workload, slot->assignments[at], &slot->rows, at,
                         &slot->records[at], &slot->reasons[at]) != STATUS_OK)
            return false;
        atomic_store(&slot->finished, at + 1);
    }
    return true;
}

static void *work(void *argument) {
    Compute *compute = argument;
    blas_limit_thread();
    for (size_t batch = 0;; batch++) {
        while (sem_wait(&compute->to_do) != 0)
            continue;
        bool goes_on =
            !atomic_load(&compute->quit) && run_batch(compute, &compute->slots[batch % SLOTS]);
        pthread_mutex_lock(&compute->mutex);
        compute->has_news = true;
        pthread_mutex_unlock(&compute->mutex);
        pthread_cond_signal(&compute->batch_ended);
        if (!goes_on)
            break;
    }
    ospo_arena_free(&compute->memo.arena);
    return NULL;
}

Status compute_start(const Workload *workload, Arena *arena, Compute *compute, Error *error) {
    *compute = (Compute){.workload = *workload, .mutex = PTHREAD_MUTEX_INITIALIZER};
    compute->workload.memo = &compute->memo;
    size_t capacity = layout_buffer_rows(&workload->layout);
    for (Slot *slot = compute->slots; slot < compute->slots + SLOTS; slot++) {
        slot->assignments = NEW(arena, Assignment, capacity);
        slot->records = NEW(arena, Record, capacity);
        slot->reasons = NEW(arena, Reason, capacity);
        TRY(trace_rows_create(&workload->layout, capacity, arena, &slot->rows, error));
    }
    sem_init(&compute->to_do, 0, 0);
    pthread_condattr_t clock;
    pthread_condattr_init(&clock);
    pthread_condattr_setclock(&clock, CLOCK_MONOTONIC);
    pthread_cond_init(&compute->batch_ended, &clock);
    pthread_condattr_destroy(&clock);
    TRY(thread_start(work, compute, &compute->thread, error));
    compute->running = true;
    return STATUS_OK;
}

void compute_give(Compute *compute, const Assignment *assignments, size_t count) {
    Slot *slot = &compute->slots[compute->given++ % SLOTS];
    memcpy(slot->assignments, assignments, count * sizeof *assignments);
    slot->count = count;
    atomic_store(&slot->finished, 0);
    sem_post(&compute->to_do);
}

void compute_wait(Compute *compute, double seconds) {
    double end = wall_seconds() + seconds;
    struct timespec deadline = {(time_t)end, (long)((end - floor(end)) * 1e9)};
    pthread_mutex_lock(&compute->mutex);
    int timed_out = 0;
    while (!compute->has_news && !timed_out)
        timed_out = pthread_cond_timedwait(&compute->batch_ended, &compute->mutex, &deadline);
    compute->has_news = false;
    pthread_mutex_unlock(&compute->mutex);
}

bool compute_end(Compute *compute) {
    if (!compute->running)
        return true;
    atomic_store(&compute->quit, true);
    sem_post(&compute->to_do);
    return thread_join(compute->thread, GRACE_SECONDS);
}
