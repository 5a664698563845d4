/* What the trials of one sweep have in common, kept on a rank so that it is computed once. */
#ifndef OSPO_TRIAL_MEMO_H
#define OSPO_TRIAL_MEMO_H

#include "data/source.h"
#include "trial/settings.h"

typedef struct MemoEntry MemoEntry;
struct MemoEntry {
    MemoEntry *next;
    uint64_t key;
    bool known; /* set by the trial that has filled in all the values */
    double values[];
};

/* All zero is empty. It knows files by their paths, so it serves one reading of them. Free its
 * arena afterwards. */
typedef struct {
    Arena arena;
    MemoEntry **buckets;
    size_t count;
} Memo;

/* Forgets everything if the memo is full. No entry may be in use. */
void memo_make_room(Memo *memo);

/* These add the entry if it is new. They give NULL where the memo is NULL, or has no room. */

/* The hindsight twin's objective at each point of the traces, and then at the horizon.
 * rule: from trial_rule_hash. */
MemoEntry *memo_twin(Memo *memo, const TrialSettings *settings, const Source *source, uint64_t rule,
                     size_t points);

/* A bound, and its slack. */
MemoEntry *memo_bound(Memo *memo, const TrialSettings *settings, const Source *source);

MemoEntry *memo_fluid_bound(Memo *memo, const TrialSettings *settings, const Source *source);

#endif
