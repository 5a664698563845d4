/* When a policy updates: every schedule.period rounds, or after rounds floor(k^beta). */
#ifndef OSPO_POLICY_UPDATES_H
#define OSPO_POLICY_UPDATES_H

#include "policy/settings.h"

typedef struct {
    uint64_t number; /* from 1 */
    uint64_t round;  /* after which it is due, counting the history too */
} NextUpdate;

typedef struct {
    size_t period; /* 0 for updates at floor(k^beta) */
    double beta;   /* 1 for periodic ones */
    NextUpdate *next;
} Updates;

Status ospo_updates_create(const PolicySettings *settings, Arena *arena, Updates *updates,
                           Error *error);

/* Moves on to the update after the next. */
void ospo_updates_advance(Updates *updates);

/* About how many there are in so many rounds. */
double ospo_updates_count(const Updates *updates, size_t rounds);

#endif
