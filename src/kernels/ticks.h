/* The cheapest counter of elapsed time that the CPU has. Its unit is unknown, so only ratios of its
 * differences have a meaning. */
#ifndef OSPO_KERNELS_TICKS_H
#define OSPO_KERNELS_TICKS_H

#include <stdint.h>
#include <time.h>

static inline int64_t ospo_ticks(void) {
#ifdef __x86_64__
    return (int64_t)__builtin_ia32_rdtsc();
#else
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (int64_t)now.tv_sec * 1000000000 + now.tv_nsec;
#endif
}

#endif
