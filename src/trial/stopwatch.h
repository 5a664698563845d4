/* The CPU time that a thread spends in many short stretches of work.
 *
 * Reading the thread's CPU clock is a system call, which can take as long as a round. So it is read
 * at the start and the end alone, and shared out by a cheap counter of elapsed time. Even that
 * would slow the quickest rounds by a tenth, so of those only a sample is timed. */
#ifndef OSPO_TRIAL_STOPWATCH_H
#define OSPO_TRIAL_STOPWATCH_H

#include <math.h>
#include <stdbool.h>

#include "kernels/ticks.h"

/* Laps that take less than QUICK_NANOSECONDS on average are timed one in 2^SAMPLE_BITS. */
enum { FIRST_LAPS = 16, QUICK_NANOSECONDS = 4000, SAMPLE_BITS = 4 };

typedef struct {
    bool waits;   /* a stretch may sleep, so only the CPU clock can time it */
    bool samples; /* the laps are quick */
    uint64_t laps;
    int64_t first_nanoseconds, play_nanoseconds; /* at its creation, and at the first lap */
    int64_t weight;      /* how many laps this one stands for; 0 if it is not timed */
    int64_t within, all; /* weighted ticks: of the stretches, and of the whole laps */
} Stopwatch;

static inline int64_t thread_nanoseconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (int64_t)now.tv_sec * 1000000000 + now.tv_nsec;
}

static inline int64_t stopwatch_tick(const Stopwatch *watch) {
    return watch->waits ? thread_nanoseconds() : ospo_ticks();
}

static inline void stopwatch_set_weight(Stopwatch *watch, int64_t weight) {
    if (weight != watch->weight)
        watch->all += (watch->weight - weight) * stopwatch_tick(watch);
    watch->weight = weight;
}

/* It starts paused. */
static inline Stopwatch stopwatch_create(bool waits) {
    Stopwatch watch = {.waits = waits, .first_nanoseconds = thread_nanoseconds()};
    stopwatch_set_weight(&watch, 1);
    return watch;
}

/* Starts one of many like laps, while it is paused. Their pace is taken each time that their number
 * doubles. The sample follows the golden ratio, so it is even over the phases of any period. */
static inline void stopwatch_lap(Stopwatch *watch) {
    const uint64_t laps = watch->laps++;
    if (laps == 0)
        watch->play_nanoseconds = thread_nanoseconds();
    if (laps >= FIRST_LAPS && (laps & (laps - 1)) == 0 && !watch->waits)
        watch->samples =
            thread_nanoseconds() - watch->play_nanoseconds < (int64_t)laps * QUICK_NANOSECONDS;
    const bool drawn = (laps * 0x9E3779B97F4A7C15U) >> (64 - SAMPLE_BITS) == 0;
    stopwatch_set_weight(watch, !watch->samples ? 1 : drawn ? 1 << SAMPLE_BITS : 0);
}

static inline void stopwatch_resume(Stopwatch *watch) {
    if (watch->weight > 0)
        watch->within -= watch->weight * stopwatch_tick(watch);
}

static inline void stopwatch_pause(Stopwatch *watch) {
    if (watch->weight > 0)
        watch->within += watch->weight * stopwatch_tick(watch);
}

/* While it is paused. The share is clamped, as the counters of two cores may disagree. */
static inline double stopwatch_seconds(const Stopwatch *watch) {
    const int64_t all = watch->all + watch->weight * stopwatch_tick(watch);
    const double share = (double)watch->within / (double)all;
    const double seconds = 1e-9 * (double)(thread_nanoseconds() - watch->first_nanoseconds);
    return fmin(fmax(share, 0), 1) * seconds;
}

#endif
