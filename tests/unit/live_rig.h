/* A live policy, through the public API, and an oracle that shows what cost the policy maximises.
 */
#ifndef OSPO_TESTS_LIVE_RIG_H
#define OSPO_TESTS_LIVE_RIG_H

#include <stdio.h>
#include <string.h>

#include <ospo/ospo.h>

#include "check.h"

/* Expects an ospo_error named `error` in scope, and prints its message. */
#define assert_live(call) check_live(call, &error, __FILE__, __LINE__)

static inline void check_live(ospo_status status, const ospo_error *error, const char *file,
                              int line) {
    if (status != OSPO_OK) {
        print_error("%s\n", error->message);
        _fail(file, line);
    }
}

enum { PROBE_ITEMS_MOST = 4 };

/* The region in which any set of the items may be taken. */
typedef struct {
    size_t items;
    double cost[PROBE_ITEMS_MOST]; /* of the latest solve */
} Probe;

static inline int probe_solve(void *user, const double *cost, double *decision) {
    Probe *probe = user;
    for (size_t j = 0; j < probe->items; j++) {
        probe->cost[j] = cost[j];
        decision[j] = cost[j] > 0;
    }
    return 0;
}

/* From text such as "loss=saa horizon=50". probe and forecast may be NULL. */
__attribute__((format(printf, 3, 4))) static inline ospo_policy *
live_open(Probe *probe, const ospo_forecast *forecast, const char *format, ...) {
    char text[1024], *rest = text;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    ospo_option options[32];
    size_t count = 0;
    for (char *value = NULL; (value = strtok_r(rest, " ", &rest)); count++) {
        assert_true(count < sizeof options / sizeof *options);
        options[count].key = strsep(&value, "=");
        options[count].value = value;
    }
    const ospo_oracle oracle = {probe_solve, probe}, *own = probe ? &oracle : NULL;
    ospo_policy *policy = NULL;
    ospo_error error;
    assert_live(forecast ? ospo_create_with_forecast(options, count, own, forecast, &policy, &error)
                         : ospo_create(options, count, own, &policy, &error));
    if (probe)
        probe->items = ospo_count(policy, OSPO_ITEMS);
    return policy;
}

/* Has the policy decide, and destroys it. */
static inline void live_last_decision(ospo_policy *policy, const ospo_arrival *arrival,
                                      double *decision) {
    ospo_error error;
    assert_live(ospo_decide_arrival(policy, arrival, decision, &error));
    ospo_destroy(policy);
}

#endif
