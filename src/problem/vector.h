/* Arithmetic on short vectors of doubles, where a BLAS call would cost more than the work. */
#ifndef OSPO_PROBLEM_VECTOR_H
#define OSPO_PROBLEM_VECTOR_H

#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

/* Two entries in one register, on any CPU. */
typedef double Pair __attribute__((vector_size(2 * sizeof(double))));

static inline Pair ospo_pair(const double *entries) {
    Pair pair;
    memcpy(&pair, entries, sizeof pair);
    return pair;
}

/* A comparison of pairs. It takes the place of a branch that cannot be predicted. */
typedef int64_t PairMask __attribute__((vector_size(sizeof(Pair))));

/* The pair where the mask is set, and 0 elsewhere. */
static inline Pair ospo_where(PairMask mask, Pair pair) {
    return (Pair)(mask & (PairMask)pair);
}

static inline double ospo_dot(const double *a, const double *b, size_t count) {
    Pair sums = {0, 0};
    for (size_t i = 0; i + 1 < count; i += 2)
        sums += ospo_pair(a + i) * ospo_pair(b + i);
    double sum = sums[0] + sums[1];
    return count % 2 ? sum + a[count - 1] * b[count - 1] : sum;
}

/* 0 x is 0 for a finite x, and NaN otherwise. */
static inline bool ospo_all_finite(const double *a, size_t count) {
    Pair sums = {0, 0};
    for (size_t i = 0; i + 1 < count; i += 2)
        sums += 0.0 * ospo_pair(a + i);
    return sums[0] + sums[1] == 0 && (count == 0 || isfinite(a[count - 1]));
}

/* y += factor * x */
static inline void ospo_add_scaled(double *restrict y, double factor, const double *restrict x,
                                   size_t count) {
    for (size_t i = 0; i < count; i++)
        y[i] += factor * x[i];
}

static inline double ospo_norm(const double *a, size_t count) {
    return sqrt(ospo_dot(a, a, count));
}

static inline double ospo_distance(const double *a, const double *b, size_t count) {
    double squares = 0;
    for (size_t i = 0; i < count; i++)
        squares += (a[i] - b[i]) * (a[i] - b[i]);
    return sqrt(squares);
}

static inline double ospo_clamp(double x, double low, double high) {
    x = x < low ? low : x;
    return x > high ? high : x;
}

/* The greatest common divisor of two whole numbers. */
static inline double ospo_common_divisor(double a, double b) {
    while (b > 0) {
        const double rest = fmod(a, b);
        a = b;
        b = rest;
    }
    return a;
}

#endif
