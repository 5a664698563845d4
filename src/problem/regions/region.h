/* The region S of decisions, seen through its oracle w*(c) = argmax over S of c'w + extra(w).
 *
 * `extra` is the reward of the variables that are not predicted (an LP's other columns), and 0 for
 * most regions. Oracles always maximise: callers negate a cost that is to be minimised. */
#ifndef OSPO_PROBLEM_REGIONS_REGION_H
#define OSPO_PROBLEM_REGIONS_REGION_H

#include <stdint.h>
#include <string.h>

#include "kernels/context.h"

typedef struct Region Region;
typedef struct LpModel LpModel;

/* What a region provides. A cost of -infinity marks an item that must not be chosen; every other
 * cost is finite. *extra is 0 on entry. */
typedef struct {
    Status (*solve)(Region *region, const double *cost, double *decision, double *extra,
                    Error *error);
    /* Whether the region has a decision, which is finite and 0 for the items that `present` (or
     * NULL) marks absent. If not, gives STATUS_BAD_INPUT and the reason. Sets *extra to the most
     * that goes with the decision, and changes no later solve. */
    Status (*check)(Region *region, const double *decision, const uint8_t *present, double *extra,
                    Error *error);
    /* Optional, for regions with no `extra`: all lanes at once, through a kernel. */
    void (*solve_lanes)(Region *region, const float *cost, size_t lanes, float *decision);
    /* Optional: the region as a linear or mixed-integer program, which is not to be changed. */
    Status (*describe)(const Region *region, Arena *arena, LpModel *model, Error *error);
} RegionOps;

typedef struct {
    double *decision; /* [items] */
    double extra;
} Answer;

/* The first member of each region's own struct. */
struct Region {
    const RegionOps *ops;
    const Context *context;
    size_t items;             /* d */
    const char *const *names; /* [items], where a file names them; or NULL */
    const double *weights; /* [items], where each takes that much of a round's capacity; or NULL */
    double *scratch;       /* [2][items], for the two solves below */
    size_t most;           /* where decisions are all 0 or 1, no more ones than this; else 0 */
    double nanoseconds;    /* a guess at one solve, where the region has one; or 0 */
    bool
        interchangeable; /* it treats all items alike, so `items` may be lowered as far as `most` */
    bool has_extra;      /* whether `extra` can be other than 0 */
    bool hard_to_guess;  /* only timing can tell how long a solve takes */
    size_t hint_size;    /* the bytes, a multiple of 8, that a solve can leave for a like one */
    void *hint;          /* during a solve: those bytes, at first zeros; or NULL */
    bool watched;
    size_t answers; /* since the watch began */
    Answer first, latest;
};

/* One past the last item that is present. present: [items]; or NULL where all are. */
static inline size_t ospo_places_used(const uint8_t *present, size_t items) {
    static const uint8_t none[8] = {0};
    if (!present)
        return items;
    while (items >= sizeof none && memcmp(present + items - sizeof none, none, sizeof none) == 0)
        items -= sizeof none;
    while (items > 0 && !present[items - 1])
        items--;
    return items;
}

/* cost, decision: [items]. present: [items], 0 for an item that cannot be chosen; or NULL.
 * extra may be NULL. A cost that is not finite is an error. */
Status ospo_region_solve(Region *region, const double *cost, const uint8_t *present,
                         double *decision, double *extra, Error *error);

/* Solves the first `count` lanes; the other lanes of `decision` get finite, arbitrary values.
 * cost, decision: [items][lanes]. A cost of -infinity marks an item that cannot be chosen. */
Status ospo_region_solve_lanes(Region *region, const float *cost, size_t lanes, size_t count,
                               float *decision, Error *error);

/* One lane of those, with a hint of region->hint_size bytes or NULL. */
Status ospo_region_solve_lane(Region *region, const float *cost, size_t lanes, size_t lane,
                              void *hint, float *decision, double *extra, Error *error);

/* Has the region keep the first and the latest answer of ospo_region_solve from now on. */
static inline void ospo_region_watch(Region *region) {
    region->watched = true;
    region->answers = 0;
}

/* Counts a decision that is known to be in the region as an answer. */
void ospo_region_note(Region *region, const double *decision, double extra);

/* Ends the watch. If the decision is one of those answers, it needs no check: sets its *extra. */
static inline bool ospo_region_answered(Region *region, const double *decision, double *extra) {
    const size_t size = region->items * sizeof *decision;
    region->watched = false;
    if (region->answers > 0 && memcmp(decision, region->first.decision, size) == 0)
        *extra = region->first.extra;
    else if (region->answers > 1 && memcmp(decision, region->latest.decision, size) == 0)
        *extra = region->latest.extra;
    else
        return false;
    return true;
}

/* For a `check`: refuses an entry that is neither 0 nor 1, and counts the ones. */
Status ospo_region_count_chosen(const Region *region, const double *decision, size_t *chosen,
                                Error *error);

/* For a `describe`: a program with no columns yet, whose column j is to be item j. */
Status ospo_region_start_model(const Region *region, size_t rows, Arena *arena, LpModel *model,
                               Error *error);

/* A guess at the nanoseconds of one solve in a batch. */
double ospo_region_estimate(const Region *region);

#endif
