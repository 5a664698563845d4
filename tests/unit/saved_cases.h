/* Small live policies that between them have every kind of saved part, through the public API. */
#ifndef OSPO_TESTS_SAVED_CASES_H
#define OSPO_TESTS_SAVED_CASES_H

#include <stdbool.h>

#include <ospo/ospo.h>

#include "scratch.h"

enum { ITEMS = 4, RESOURCES = 2, FEATURES = 2, HORIZON = 60, LAST_CALL = 2 * HORIZON };

/* Calls alternate between deciding and observing, so an odd count ends inside a round. */
typedef struct {
    const char *name;
    size_t calls; /* before it is saved */
    const char *options;
} Case;

#define FOUR "problem.items=4 problem.accept=2 "
#define BY_ITEM "data.per_item=true "

/* The fixtures were made from these, so add cases but change none. */
static const Case CASES[] = {
    {"defaults", 50, FOUR},
    {"unplayed", 0, FOUR "loss=ls_cost"},
    {"finished", LAST_CALL, FOUR "loss=saa duals.rule=resolve"},
    {"mlp", 51, FOUR "loss=ls_pred model=mlp training.hidden=4 duals.rule=entropic"},
    {"exact", 51,
     FOUR BY_ITEM "loss=ls_cost training.solver=exact duals.rule=resolve training.batch=8"},
    {"forest", 50, FOUR BY_ITEM "model=forest training.trees=2 training.window=15 duals.rule=pid"},
    {"mean", 53, FOUR BY_ITEM "loss=saa duals.rule=pacing training.forgetting=0.9 duals.guard=2"},
    {"tuned", 51, FOUR BY_ITEM "loss=tuned training.steps=1 training.window=20"},
    {"oracle", 51, "problem.items=4 loss=fenchel_young duals.step=theory utility.kind=balance"},
    {"lp", 51,
     "problem.kind=lp problem.file=region.lp problem.decisions=[a,b,c,d] loss=log_link "
     "training.averaging=0.5"},
    {"dag", 50,
     "problem.kind=dag problem.file=edges.txt problem.sense=minimize loss=perturbation_gradient "
     "training.warm_start=15"},
};
enum { CASE_COUNT = sizeof CASES / sizeof *CASES };

static inline int best_of_four(void *user, const double *cost, double *decision) {
    (void)user;
    int best = 0;
    for (int j = 1; j < ITEMS; j++)
        best = cost[j] > cost[best] ? j : best;
    decision[best] = cost[best] > 0;
    return 0;
}

static inline const ospo_oracle *oracle_of(const Case *which) {
    static const ospo_oracle oracle = {best_of_four, NULL};
    return strcmp(which->name, "oracle") == 0 ? &oracle : NULL;
}

static inline ospo_status make_call(const Case *which, ospo_policy *policy, size_t call,
                                    double *decision) {
    uint64_t seed = (call / 2 + 1) * 0x9e3779b97f4a7c15U;
    double features[ITEMS * FEATURES], reward[ITEMS], consumption[RESOURCES * ITEMS];
    unsigned char present[ITEMS];
    const bool by_item = strstr(which->options, BY_ITEM);
    for (size_t i = 0; i < ITEMS * FEATURES; i++)
        features[i] = draw(&seed, 0, 1);
    for (size_t i = 0; i < RESOURCES * ITEMS; i++)
        consumption[i] = draw(&seed, 0, 2);
    for (size_t j = 0; j < ITEMS; j++) {
        reward[j] = 3 * features[by_item ? j * FEATURES : j % FEATURES] + draw(&seed, 0, 1);
        present[j] = draw(&seed, 0, 1) < 0.8;
    }
    if (call % 2)
        return ospo_observe(policy, reward, consumption, NULL);
    return ospo_decide(policy, features, by_item ? present : NULL, decision, NULL);
}

/* A new policy, played up to where it is saved. The region's file is gone afterwards. */
static inline ospo_policy *play_case(const Case *which) {
    ospo_option options[16] = {{"horizon", "60"},
                               {"data.features", "2"},
                               {"resources.upper", "[0.7, 1.2]"},
                               {"resources.mode", "soft"}};
    size_t count = 4;
    char text[256], *rest = text;
    snprintf(text, sizeof text, "%s", which->options);
    for (char *value = NULL; (value = strtok_r(rest, " ", &rest)); count++) {
        options[count].key = strsep(&value, "=");
        options[count].value = value;
    }
    write_file("edges.txt", "s a\ns b\na t\nb t\n");
    write_file("region.lp", "Maximize\n obj: a + b + c + d + 0.3 e\nSubject To\n"
                            " one: a + 2 b + c + d + e <= 2\n two: a + c <= 1\nEnd\n");
    ospo_policy *policy = NULL;
    ospo_error error;
    if (ospo_create(options, count, oracle_of(which), &policy, &error) != OSPO_OK)
        fail_msg("%s: %s", which->name, error.message);
    assert_int_equal(unlink("edges.txt") | unlink("region.lp"), 0);
    for (size_t call = 0; call < which->calls; call++)
        assert_int_equal(make_call(which, policy, call, (double[ITEMS]){0}), OSPO_OK);
    return policy;
}

/* Sums that tell one way of going on from another. */
typedef struct {
    double decisions, prices;
} Future;

/* Plays to the horizon, and destroys the policy. */
static inline Future play_on(const Case *which, ospo_policy *policy) {
    Future future = {0};
    assert_int_equal(ospo_count(policy, OSPO_ROUNDS), which->calls / 2);
    for (size_t call = which->calls; call <= LAST_CALL; call++) {
        double decision[ITEMS] = {0}, prices[RESOURCES];
        assert_int_equal(ospo_prices(policy, prices, NULL), OSPO_OK);
        assert_int_equal(make_call(which, policy, call, decision),
                         call < LAST_CALL ? OSPO_OK : OSPO_HORIZON_REACHED);
        for (size_t j = 0; j < ITEMS; j++)
            future.decisions += decision[j] * sqrt((double)(call * ITEMS + j));
        future.prices += prices[0] + 3 * prices[1];
    }
    ospo_destroy(policy);
    return future;
}

#define FIXTURES(format) OSPO_SOURCE_DIR "/tests/fixtures/states/format_" #format

typedef struct {
    char bytes[1 << 15];
    size_t size;
} Fixture;

static inline void read_fixture(const char *folder, const Case *which, Fixture *fixture) {
    FILE *file = open_fixture(folder, which->name, "state", "rb");
    fixture->size = fread(fixture->bytes, 1, sizeof fixture->bytes, file);
    assert_true(feof(file));
    fclose(file);
}

static inline ospo_policy *restore_case(const Case *which, const void *bytes, size_t size) {
    ospo_policy *policy = NULL;
    ospo_error error;
    if (ospo_restore(bytes, size, oracle_of(which), &policy, &error) != OSPO_OK)
        fail_msg("%s: %s", which->name, error.message);
    return policy;
}

#endif
