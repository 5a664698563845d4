/* The root's copy of /trials. It takes results in any order, and writes them in long runs. */
#ifndef OSPO_STORE_ROSTER_H
#define OSPO_STORE_ROSTER_H

#include "store/results.h"

typedef struct {
    size_t trials, done, failed;
    Record *records; /* [trials] */
    bool *dirty;     /* for each block of rows, whether the file lags behind */
    bool any_dirty;
} Roster;

/* With every trial left. */
Status roster_create(size_t trials, Arena *arena, Roster *roster, Error *error);

/* Takes a record that the file has already. */
void roster_load(Roster *roster, size_t trial, const Record *record);

/* Takes a record for the next roster_write. */
void roster_set(Roster *roster, size_t trial, const Record *record);

Status roster_write(Roster *roster, const Results *results, Error *error);

static inline size_t roster_left(const Roster *roster) {
    return roster->trials - roster->done - roster->failed;
}

#endif
