/* Builds problems from settings written as on the command line. */
#ifndef OSPO_TESTS_PROBLEMS_H
#define OSPO_TESTS_PROBLEMS_H

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "check.h"
#include "kernels/kernels.h"
#include "problem/problem.h"
#include "scratch.h"

/* Must not move once built. Set `inputs` first where a test needs them. */
typedef struct {
    Arena arena;
    Context context;
    ProblemSettings settings;
    ProblemInputs inputs;
    Problem problem;
} Built;

/* settings: "KEY=VALUE KEY=VALUE ...", with no space inside a value. */
static inline Status try_build(Built *built, const char *settings, Error *error) {
    const OptionGroup groups[] = {{ospo_problem_options, 0}, {0}};
    built->context.arena = &built->arena;
    TRY(ospo_kernels_select(&built->context.kernels, error));
    TRY(ospo_options_defaults(groups, &built->settings, &built->arena, error));
    char *rest = ospo_arena_text(&built->arena, settings);
    for (char *value = NULL; (value = strtok_r(rest, " ", &rest));) {
        const char *key = strsep(&value, "=");
        TRY(ospo_options_set(groups, &built->settings, key, value, &built->arena, error));
    }
    TRY(ospo_problem_read(&built->settings, (ReadContext){0}, &built->arena, &built->inputs.file,
                          error));
    return ospo_problem_create(&built->context, &built->settings, &built->inputs, &built->problem,
                               error);
}

__attribute__((format(printf, 2, 3))) static inline Problem *build(Built *built, const char *format,
                                                                   ...) {
    char settings[4096];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(settings, sizeof settings, format, arguments);
    va_end(arguments);
    Error error;
    assert_ok(try_build(built, settings, &error));
    return &built->problem;
}

/* key may be NULL, for a fault inside a file. */
static inline void assert_refused(ProblemInputs inputs, const char *settings, const char *key,
                                  const char *words) {
    Built built = {.inputs = inputs};
    Error error = {0};
    Status status = try_build(&built, settings, &error);
    ospo_arena_free(&built.arena);
    if (status != STATUS_BAD_INPUT || !strstr(error.message, words))
        fail_msg("%s: wanted '%s', got status %d and '%s'", settings, words, status, error.message);
    if (key)
        assert_string_equal(error.key, key);
}

/* Returns cost'w + extra at the oracle's decision w. */
static inline double best_value(Region *region, const double *cost, const uint8_t *present,
                                double *decision) {
    Error error;
    double value = NAN;
    assert_ok(ospo_region_solve(region, cost, present, decision, &value, &error));
    double total = 0;
    /* NOLINTBEGIN(clang-analyzer-core.UndefinedBinaryOperatorResult): it cannot know the items */
    for (size_t item = 0; item < region->items; item++)
        total += cost[item] * decision[item];
    /* NOLINTEND(clang-analyzer-core.UndefinedBinaryOperatorResult) */
    return value + total;
}

/* The items of a grid in the documented order, as [edges][tail, head]. Returns their number. */
static inline int grid_edges(int rows, int columns, int (*edges)[2]) {
    int count = 0;
    for (int row = 0; row < rows; row++)
        for (int down = 0; down < (row + 1 < rows ? 2 : 1); down++)
            for (int node = row * columns; node < (row + 1) * columns - !down; node++) {
                edges[count][0] = node;
                edges[count++][1] = node + (down ? columns : 1);
            }
    return count;
}

#endif
