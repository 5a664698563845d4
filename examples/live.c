/* Live decisions with libospo: accept up to 2 of 4 jobs an hour, on a budget of machine time.
 *
 *     cc live.c $(pkg-config --cflags --libs ospo) -o live && ./live
 */
#include <stdio.h>

#include <ospo/ospo.h>

enum { FEATURES = 2, JOBS = 4 };

static const ospo_option options[] = {
    {"horizon", "2000"},     {"data.features", "2"},   {"problem.items", "4"},
    {"problem.accept", "2"}, {"resources.upper", "3"}, {"loss", "spo_plus"},
};

/* Stands in for the world: a job pays more, and takes longer, when its own feature is high. */
static double uniform(unsigned *seed) {
    *seed = *seed * 1664525U + 1013904223U;
    return *seed / 4294967296.0;
}

static void run_jobs(const double *features, unsigned *seed, double *pay, double *hours) {
    for (int job = 0; job < JOBS; job++) {
        double demand = features[job % FEATURES];
        pay[job] = 10 * demand * (0.5 + uniform(seed));
        hours[job] = 1 + job * demand;
    }
}

int main(void) {
    ospo_policy *policy = NULL;
    ospo_error error;
    ospo_status status =
        ospo_create(options, sizeof options / sizeof *options, NULL, &policy, &error);

    unsigned seed = 1;
    double earned = 0;
    while (status == OSPO_OK) {
        double features[FEATURES], decision[JOBS], pay[JOBS], hours[JOBS];
        for (int i = 0; i < FEATURES; i++)
            features[i] = uniform(&seed);
        status = ospo_decide(policy, features, NULL, decision, &error);
        if (status != OSPO_OK)
            break;
        run_jobs(features, &seed, pay, hours);
        status = ospo_observe(policy, pay, hours, &error);
        for (int job = 0; job < JOBS && status == OSPO_OK; job++)
            earned += pay[job] * decision[job];
    }

    double price = 0;
    int ended = status == OSPO_HORIZON_REACHED || status == OSPO_BUDGET_SPENT;
    if (ended && ospo_prices(policy, &price, &error) == OSPO_OK)
        printf("earned %.0f in %zu rounds; an hour of machine time is worth %.2f\n", earned,
               ospo_count(policy, OSPO_ROUNDS), price);
    else
        fprintf(stderr, "live: %s\n", error.message);
    ospo_destroy(policy);
    return ended ? 0 : 1;
}
