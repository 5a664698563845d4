/* Prints one core's peak float32 GFLOP/s: independent multiply-adds in the widest registers. */
#include <stdio.h>
#include <time.h>

#if defined(__AVX512F__)
#define VECTOR_BYTES 64
#elif defined(__AVX__)
#define VECTOR_BYTES 32
#else
#define VECTOR_BYTES 16
#endif

typedef float Vector __attribute__((vector_size(VECTOR_BYTES)));

/* Enough chains to hide the latency of two pipelines, and few enough to stay in 16 registers. */
enum { CHAINS = 12, STEPS = 2000000, REPEATS = 20 };

static volatile float half = 0.5F;

static double cpu_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static double measure(void) {
    Vector factor = (Vector){0} + half;
    Vector chains[CHAINS];
    for (int chain = 0; chain < CHAINS; chain++)
        chains[chain] = factor + (float)chain;
    double started = cpu_seconds();
    for (int step = 0; step < STEPS; step++) {
#pragma GCC unroll 12
        for (int chain = 0; chain < CHAINS; chain++)
            chains[chain] = chains[chain] * factor + factor;
    }
    volatile Vector kept;
    for (int chain = 0; chain < CHAINS; chain++)
        kept = chains[chain];
    (void)kept;
    return 2e-9 * STEPS * CHAINS * sizeof(Vector) / sizeof(float) / (cpu_seconds() - started);
}

int main(void) {
    double best = 0;
    for (int repeat = 0; repeat < REPEATS; repeat++) {
        double rate = measure();
        best = rate > best ? rate : best;
    }
    printf("%.1f\n", best);
    return 0;
}
