/* cmocka, with the assertions and seeded draws that every unit test uses. */
#ifndef OSPO_TESTS_CHECK_H
#define OSPO_TESTS_CHECK_H

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "base/error.h"

/* Each comparison is written so that NaN fails it. */
#define assert_near(actual, expected, tolerance) \
    check_near(actual, expected, tolerance, __FILE__, __LINE__)
#define assert_at_most(actual, limit) check_at_most(actual, limit, __FILE__, __LINE__)
/* Expects an Error named `error` in scope, and prints its message. */
#define assert_ok(call) check_ok(call, &error, __FILE__, __LINE__)

static inline void check_near(double actual, double expected, double tolerance, const char *file,
                              int line) {
    if (!(fabs(actual - expected) <= tolerance)) {
        print_error("%.17g is not within %g of %.17g\n", actual, tolerance, expected);
        _fail(file, line);
    }
}

static inline void check_at_most(double actual, double limit, const char *file, int line) {
    if (!(actual <= limit)) {
        print_error("%.17g is not at most %.17g\n", actual, limit);
        _fail(file, line);
    }
}

static inline void check_ok(Status status, const Error *error, const char *file, int line) {
    if (status != STATUS_OK) {
        print_error("%s\n", error->message);
        _fail(file, line);
    }
}

/* Uniform in [low, high), from a linear congruential generator: not the product's streams. */
static inline double draw(uint64_t *seed, double low, double high) {
    *seed = *seed * 6364136223846793005U + 1442695040888963407U;
    return low + (high - low) * (double)(*seed >> 11) * 0x1p-53;
}

#endif
