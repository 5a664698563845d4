/* The order and the batches in which trials are handed out. */
#ifndef OSPO_CLUSTER_SCHEDULE_H
#define OSPO_CLUSTER_SCHEDULE_H

#include "cluster/protocol.h"
#include "store/manifest.h"
#include "store/trial_table.h"

/* Long enough to hide a sync of the root behind the prefetch, and to cover one poll at the end. */
#define BATCH_SECONDS_MOST 1.0
#define BATCH_SECONDS_LEAST 0.004

/* The root's CPU time as jobs/scaling.sh measures it, scaled to the speed that the estimates of
 * trials assume. */
#define ROOT_SECONDS_PER_BATCH 25e-6
#define ROOT_SECONDS_PER_TRIAL 0.4e-6

/* Up to this load, the root's queue is shorter than the batch that each rank holds in reserve. */
#define ROOT_LOAD_MOST 0.8

/* The measured times of a cell that has no estimate, such as that of a plug-in. */
typedef struct {
    uint32_t left, measured; /* trials of this launch */
    double seconds;          /* of the measured ones together */
} CellTiming;

typedef struct {
    CellTiming *cells;
    size_t unmeasured; /* cells with trials left, and none measured */
    double spent;      /* seconds */
    double to_come;    /* in the measured cells, at their mean times */
} Timings;

typedef struct {
    Assignment *assignments; /* of the trials with work left, but for repeats; never changed */
    size_t count, next;
    size_t ranks, batch_most;
    double least_seconds;           /* of a batch */
    double estimate, estimate_left; /* seconds, of all assignments and of those from `next` on */
    Tally finished;
    const Manifest *manifest;
    Timings timings; /* of the untimed cells */
} Schedule;

typedef struct {
    const Assignment *assignments;
    size_t count;
    Tag tag; /* TAG_END for none */
} Batch;

/* Of the trials that are left; or where none is, of those that lack a report. */
Status schedule_create(const Manifest *manifest, const TrialTable *table, size_t ranks,
                       Arena *arena, Schedule *schedule, Error *error);

/* False where the root is one of so many ranks, with so many trials each, that its core is better
 * spent on serving the others. */
bool schedule_includes_root(const Schedule *schedule);

/* Batches shrink as the work runs out, so that all ranks end together. */
Batch schedule_next(Schedule *schedule);

/* Corrects later estimates by what has been measured. */
void schedule_note(Schedule *schedule, Tally tally);

/* Takes the time of each finished trial, which comes later than its tally. */
void schedule_note_trial(Schedule *schedule, size_t trial, double seconds);

/* The share of this launch's CPU time that has been spent. False, and a share of the trials, while
 * some cell's time is unknown. */
bool schedule_share(const Schedule *schedule, double *share);

typedef struct {
    size_t by_work; /* past this, start-up or the longest trial sets the time */
    size_t by_root; /* past this, ranks wait for the root */
    size_t usable;  /* the smaller; at least 1 */
} UsableRanks;

/* How many ranks a sweep can keep busy, by the model in docs/architecture.md. */
UsableRanks usable_ranks(const Manifest *manifest);

#endif
