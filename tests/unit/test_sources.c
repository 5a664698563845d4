/* Request types, histories and forecasts, as a trial gets them from its source. */
#include <math.h>

#include "rig.h"
#include "scratch.h"

#define REQUESTS                                                                                  \
    "data.kind=requests data.file=types.csv data.rates=rates.csv data.reward=fare "               \
    "data.consumption=[seats] data.consumption_limit=[asked] data.features=[x] problem.accept=1 " \
    "resources.total=3 "
#define LOG \
    "data.kind=csv data.features=[sky] data.categorical=[sky] data.reward=r problem.accept=1 "

enum { ROUNDS = 3, TYPES = 3 };
/* In the order of types.csv, which is not that of rates.csv. The fare of type k is k + 1. */
static const double RATES[ROUNDS][TYPES] = {{0.5, 0.125, 0.375}, {0, 0.25, 0.25}, {0.1, 0, 0}};

static int write_files(void **state) {
    if (enter_scratch_folder(state) != 0)
        return 1;
    write_file("types.csv", "type,x,fare,seats,asked\nlow,7,1,1,1\nmid,8,2,0,2\ntop,8,3,2,2\n");
    write_file("rates.csv", "top,low,mid\n0.375,0.5,0.125\n0.25,0,0.25\n0,0.1,0\n");
    write_file("past.csv", "r,sky\n-1,snow\n-2,rain\n");
    write_file("one.csv", "sky,r\nsun,1\nrain,2\nfog,3\nsun,4\nsun,5\nrain,6\n");
    write_file("other.csv", "sky,r\nrain,9\nfog,8\nsun,7\nsun,6\nsun,5\nrain,4\n");
    return 0;
}

static double reward_of(const Rig *rig, size_t round) {
    return rig->source->arrival(rig->source, round).outcome[0];
}

/* counts: [1 + TYPES], by the fare. Each is within five standard deviations of its mean. */
static void assert_frequencies(const size_t *counts, const double *rates, size_t draws) {
    const double chances[] = {1 - rates[0] - rates[1] - rates[2], rates[0], rates[1], rates[2]};
    for (size_t fare = 0; fare <= TYPES; fare++) {
        const double mean = chances[fare] * (double)draws;
        assert_true(fabs((double)counts[fare] - mean) <= 5 * sqrt(mean * (1 - chances[fare])));
    }
}

static void requests_come_at_their_rates(void **state) {
    (void)state;
    enum { SEEDS = 4000 };
    size_t counts[ROUNDS][1 + TYPES] = {{0}};
    Rig rig;
    rig_open(&rig, REQUESTS);
    assert_int_equal(rig.source->shape.horizon, ROUNDS);
    for (int64_t seed = 0; seed < SEEDS; seed++) {
        Error error;
        rig.settings.policy.seed = seed;
        assert_ok(trial_open_source(&rig.context, &rig.trial, &rig.problem, &rig.source, &error));
        for (size_t round = ROUNDS; round-- > 0;)
            counts[round][(size_t)reward_of(&rig, round)]++;
        for (size_t round = 0; round < ROUNDS; round++)
            assert_true(reward_of(&rig, round) == (double)rig.source->place(rig.source, round));
    }
    for (size_t round = 0; round < ROUNDS; round++)
        assert_frequencies(counts[round], RATES[round], SEEDS);
    ospo_arena_free(&rig.arena);
}

static void a_drawn_history_and_holdout_cover_the_horizon(void **state) {
    (void)state;
    enum { EACH = 4000 };
    Rig rig;
    rig_open(&rig, REQUESTS "data.history=%d report.holdout=%d", EACH * ROUNDS, EACH * ROUNDS);
    const size_t starts[] = {rig.source->history_start, rig.source->holdout_start};
    for (size_t part = 0; part < (size_t)2 * ROUNDS; part++) {
        size_t counts[1 + TYPES] = {0};
        for (size_t at = 0; at < EACH; at++)
            counts[(size_t)reward_of(&rig, starts[part / ROUNDS] + part % ROUNDS * EACH + at)]++;
        assert_frequencies(counts, RATES[part % ROUNDS], EACH);
    }
    ospo_arena_free(&rig.arena);
}

static void the_forecast_of_rates_is_the_same_for_every_path(void **state) {
    (void)state;
    unsigned first_fares = 0;
    for (int seed = 1; seed <= 30; seed++) {
        Rig rig;
        rig_open(&rig, REQUESTS "data.forecast=rates problem.sense=minimize seed=%d", seed);
        first_fares |= 1U << (int)reward_of(&rig, 0);
        const Forecast *forecast = rig.source->shape.forecast;
        assert_int_equal(forecast->types, TYPES);
        assert_memory_equal(forecast->rates, RATES, sizeof RATES);
        const double features[] = {7, 8, 8}, limits[] = {1, 2, 2};
        const double outcomes[] = {-1, 1, -2, 0, -3, 2};
        assert_memory_equal(forecast->features, features, sizeof features);
        assert_memory_equal(forecast->outcomes, outcomes, sizeof outcomes);
        assert_memory_equal(forecast->limits, limits, sizeof limits);
        ospo_arena_free(&rig.arena);
    }
    assert_int_equal(first_fares, 0xE);
}

/* `mid` and `top` differ in nothing that is shown, unless the fare is known. */
static void the_true_model_averages_the_types_that_look_alike(void **state) {
    (void)state;
    for (int seed = 1; seed <= 40; seed++) {
        const bool known = seed % 2;
        Rig rig;
        rig_open(&rig, REQUESTS "loss=true_model seed=%d %s", seed,
                 known ? "feedback.known=reward" : "");
        const Arrival arrival = rig.source->arrival(rig.source, 0);
        const bool certain = known || arrival.outcome[0] == 1;
        assert_true(arrival.expected[0] == (certain ? arrival.outcome[0] : 2.75));
        assert_true(arrival.expected[1] == (certain ? arrival.outcome[1] : 1.5));
        ospo_arena_free(&rig.arena);
    }
}

static void the_true_model_tells_types_apart_by_their_limits(void **state) {
    (void)state;
    write_file("asks.csv", "type,x,fare,seats,asked\nlow,8,1,1,1\nmid,8,2,0,2\ntop,8,3,2,3\n");
    for (int seed = 1; seed <= 10; seed++) {
        Rig rig;
        rig_open(&rig, REQUESTS "data.file=asks.csv loss=true_model seed=%d", seed);
        const Arrival arrival = rig.source->arrival(rig.source, 0);
        assert_near(arrival.expected[0], arrival.outcome[0], 0);
        assert_near(arrival.expected[1], arrival.outcome[1], 0);
        ospo_arena_free(&rig.arena);
    }
}

static void a_round_set_aside_is_never_played(void **state) {
    (void)state;
    for (int seed = 1; seed <= 20; seed++) {
        Rig rig;
        rig_open(&rig, LOG "data.file=one.csv data.history=2 horizon=3 report.holdout=1 seed=%d",
                 seed);
        unsigned seen = 1U << (int)reward_of(&rig, rig.source->holdout_start);
        for (size_t at = 0; at < 2; at++)
            seen |= 1U << (int)reward_of(&rig, rig.source->history_start + at);
        for (size_t round = 0; round < 3; round++)
            seen |= 1U << (int)reward_of(&rig, round);
        assert_int_equal(seen, 0x7E);
        ospo_arena_free(&rig.arena);
    }
}

static void the_generator_draws_a_history_apart_from_its_rounds(void **state) {
    (void)state;
    Rig with, without;
    rig_open(&with, "data.history=20 horizon=20 data.drift=0.5");
    rig_open(&without, "horizon=20 data.drift=0.5");
    assert_int_equal(with.source->shape.history, 20);
    for (size_t round = 0; round < 20; round++) {
        const double reward = reward_of(&without, round);
        assert_true(reward_of(&with, round) == reward);
        for (size_t at = 0; at < 20; at++)
            assert_true(reward_of(&with, with.source->history_start + at) != reward);
    }
    ospo_arena_free(&with.arena);
    ospo_arena_free(&without.arena);
}

/* Rain is the second label of past.csv, whichever place it has in the log that is played. */
static void other_logs_share_their_labels_and_owe_nothing_to_the_played_one(void **state) {
    (void)state;
    const double past[2][4] = {{1, 0, 0, 0}, {0, 1, 0, 0}}, rewards[] = {-1, -2};
    for (int other = 0; other < 2; other++) {
        Rig rig;
        rig_open(&rig,
                 LOG "data.file=%s.csv data.order=file data.history=past.csv "
                     "data.forecast=past.csv",
                 other ? "other" : "one");
        Source *source = rig.source;
        assert_int_equal(source->shape.horizon, 6);
        assert_int_equal(source->shape.history, 2);
        assert_null(source->shape.forecast->rates);
        assert_memory_equal(source->shape.forecast->features, past, sizeof past);
        assert_memory_equal(source->shape.forecast->outcomes, rewards, sizeof rewards);
        for (size_t at = 0; at < 2; at++)
            assert_memory_equal(source->arrival(source, source->history_start + at).features,
                                past[at], sizeof past[at]);
        assert_memory_equal(source->arrival(source, 5).features, past[1], sizeof past[1]);
        ospo_arena_free(&rig.arena);
    }
}

static void items_of_a_history_go_by_their_labels(void **state) {
    (void)state;
    write_file("items.csv", "day,sku,x,r,v,most\n1,a,1,1,1,1\n1,b,1,1,1,1\n1,c,1,1,1,1\n");
    write_file("some.csv", "day,sku,x,r,v,most\n1,c,5,6,7,8\n2,b,1,2,3,4\n");
    Rig rig;
    rig_open(&rig, "data.kind=csv data.file=items.csv data.history=some.csv data.round=day "
                   "data.item=sku data.features=[x] data.reward=r data.consumption=[v] "
                   "data.consumption_limit=[most] resources.total=1");
    rig.source->arrival(rig.source, 0);
    const Arrival arrival = rig.source->arrival(rig.source, rig.source->history_start);
    const double features[] = {0, 0, 5}, outcome[] = {0, 0, 6, 0, 0, 7}, limit[] = {0, 0, 8};
    assert_memory_equal(arrival.present, "\0\0\1", 3);
    assert_memory_equal(arrival.features, features, sizeof features);
    assert_memory_equal(arrival.outcome, outcome, sizeof outcome);
    assert_memory_equal(arrival.limit, limit, sizeof limit);
    ospo_arena_free(&rig.arena);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(requests_come_at_their_rates),
        cmocka_unit_test(a_drawn_history_and_holdout_cover_the_horizon),
        cmocka_unit_test(the_forecast_of_rates_is_the_same_for_every_path),
        cmocka_unit_test(the_true_model_averages_the_types_that_look_alike),
        cmocka_unit_test(the_true_model_tells_types_apart_by_their_limits),
        cmocka_unit_test(a_round_set_aside_is_never_played),
        cmocka_unit_test(the_generator_draws_a_history_apart_from_its_rounds),
        cmocka_unit_test(other_logs_share_their_labels_and_owe_nothing_to_the_played_one),
        cmocka_unit_test(items_of_a_history_go_by_their_labels),
    };
    return cmocka_run_group_tests(tests, write_files, remove_scratch_folder);
}
