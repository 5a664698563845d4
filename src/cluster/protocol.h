/* What the root and a worker say to each other. The root's own worker says the same, by calls.
 *
 * The root deals each worker a first batch, then answers each request with a batch or TAG_END. A
 * worker's last report is marked final. TAG_STOP is the last word to every worker: the answer to
 * that report, or an order to send it now. */
#ifndef OSPO_CLUSTER_PROTOCOL_H
#define OSPO_CLUSTER_PROTOCOL_H

#include "store/backfill.h"

typedef enum {
    TAG_BATCH,      /* assignments; ask for the next batch as soon as this one starts */
    TAG_LONG_BATCH, /* assignments; ask when it ends, as another rank may be free sooner */
    TAG_END,        /* there is nothing more to hand out */
    TAG_STOP,
    TAG_REPORT,
    TAG_TRACES, /* with --io root: one message for each trace, after the report that names them */
} Tag;

/* An order to run one trial, or to find what a done one lacks. */
typedef struct {
    uint32_t trial, points;
    float seconds;     /* estimated; 0 where its cell is untimed */
    Backfill backfill; /* BACKFILL_NONE for a trial that is not done */
    double objective;  /* of one that is */
} Assignment;

typedef struct {
    uint64_t trial;
    Record record;
} Outcome;

/* Keeps a report under 4 KB, which MPI delivers without waiting for the sender. */
enum { REPORT_OUTCOMES = 3744 / sizeof(Outcome) };

/* Work finished since the last report. */
typedef struct {
    uint64_t trials;
    double seconds, estimate; /* of those that have an estimate */
} Tally;

/* Sent without its unused outcomes. */
typedef struct {
    Tally tally;
    int32_t stop_cause;
    uint32_t first_trace, trace_count; /* the rows that follow under TAG_TRACES */
    uint16_t count;                    /* of outcomes */
    bool wants_batch, is_final;
    Reason reason; /* of the last outcome, the only one that may have failed */
    Outcome outcomes[REPORT_OUTCOMES];
} Report;

#endif
