/* Reading a whole file against its checksums. */
#ifndef OSPO_STORE_AUDIT_H
#define OSPO_STORE_AUDIT_H

#include "store/results.h"

/* A trial whose status is not TRIAL_LEFT. The pointers last until the visitor returns. */
typedef struct {
    size_t trial;
    bool intact;
    const Record *record;
    const TraceRows *rows; /* of a done trial, at `row` */
    size_t row;
    const Reason *reason; /* of a failed one */
} Audited;

typedef Status (*Visitor)(void *user, const Audited *audited, Error *error);

/* Visits in plan order, in a few megabytes. `stop` may be NULL. */
Status results_audit(const Results *results, const atomic_bool *stop, Visitor visit, void *user,
                     Error *error);

#endif
