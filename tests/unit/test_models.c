/* What the models learn, on data whose answer is known. */
#include "base/random.h"
#include "learn_rig.h"

static const double NO_PRICE[3] = {0};

static void fit(Learner *learner) {
    Error error;
    assert_ok(ospo_learner_fit(learner, NO_PRICE, &error));
}

static void feed(Rig *rig, Learner *learner, size_t from, size_t to) {
    for (size_t round = from; round < to; round++) {
        Arrival arrival = rig->source->arrival(rig->source, round);
        ospo_history_record(&learner->history, arrival.features, NULL, arrival.outcome);
        if (round % 10 == 9)
            fit(learner);
    }
}

static double weight_of(const Rig *rig, size_t age) {
    const LearnSettings *s = &rig->settings.policy.learn;
    return s->window > 0 && age >= (size_t)s->window ? 0 : pow(s->forgetting, (double)age);
}

/* At a weighted least-squares fit, the residuals are orthogonal to the first `inputs` of
 * (1, x_1, ..., x_5). The mean is the fit with one. */
static void check_normal_equations(const char *settings, size_t inputs) {
    Rig rig;
    rig_open(&rig, KNAPSACK "degree=3 training.solver=exact %s", settings);
    Learner *learner = rig_learner(&rig, false);
    feed(&rig, learner, 0, 200);
    double moments[6][40] = {{0}}, predicted[40], total = 0;
    for (size_t round = 0; round < 200; round++) {
        Arrival a = rig.source->arrival(rig.source, round);
        ospo_learner_predict(learner, a.features, predicted);
        double weight = weight_of(&rig, 199 - round);
        total += weight;
        for (size_t f = 0; f < inputs; f++)
            for (size_t j = 0; j < 40; j++)
                moments[f][j] +=
                    weight * (f ? a.features[f - 1] : 1) * (a.outcome[j] - predicted[j]);
    }
    for (size_t i = 0; i < inputs * 40; i++)
        assert_near(moments[i / 40][i % 40] / total, 0, 2e-5);
    ospo_arena_free(&rig.arena);
}

static void exact_fits_solve_the_normal_equations(void **state) {
    (void)state;
    check_normal_equations("loss=ls_pred", 6);
    check_normal_equations("loss=ls_cost training.standardize=always", 6);
    check_normal_equations("loss=ls_pred training.window=45", 6);
    check_normal_equations("loss=ls_pred training.forgetting=0.97", 6);
    check_normal_equations("loss=saa", 1);
    check_normal_equations("loss=saa training.window=45 training.forgetting=0.9", 1);
}

static void batches_follow_the_window_and_the_forgetting(void **state) {
    (void)state;
    enum { DRAWS = 50000 };
    static uint32_t rows[DRAWS];
    Rig rig;
    rig_open(&rig, "loss=saa training.window=8 training.forgetting=0.7");
    Learner *learner = rig_learner(&rig, false);
    feed(&rig, learner, 0, 21);
    ospo_random_words(1, STREAM_BATCHES, 0, rows, DRAWS);
    ospo_history_draw(&learner->history, rows, DRAWS);
    double share[8] = {0};
    for (size_t i = 0; i < DRAWS; i++)
        share[(20 - rows[i]) % 8] += 1.0 / DRAWS;
    for (size_t age = 0; age < 8; age++)
        assert_near(share[age], weight_of(&rig, age) * 0.3 / (1 - pow(0.7, 8)), 0.009);
    ospo_arena_free(&rig.arena);
}

/* The squared error against the true mean on fresh rounds, over the true mean's variance. */
static double unexplained(const char *settings) {
    Rig rig;
    rig_open(&rig, "degree=2 horizon=600 %s", settings);
    Learner *learner = rig_learner(&rig, false);
    feed(&rig, learner, 0, 600);
    double miss = 0, sum[10] = {0}, spread = 0, predicted[10];
    for (size_t n = 0; n < 500; n++) {
        Arrival a = rig.source->arrival(rig.source, rig.source->holdout_start + n);
        ospo_learner_predict(learner, a.features, predicted);
        for (size_t j = 0; j < 10; j++) {
            miss += pow(predicted[j] - a.expected[j], 2);
            sum[j] += a.expected[j];
            spread += a.expected[j] * a.expected[j];
        }
    }
    for (size_t j = 0; j < 10; j++)
        spread -= sum[j] * sum[j] / 500;
    ospo_arena_free(&rig.arena);
    return miss / spread;
}

static void every_regression_learns_the_mean(void **state) {
    (void)state;
    assert_at_most(0.95, unexplained("loss=saa"));
    assert_at_most(unexplained("loss=ls_pred model=mlp training.layers=2 training.hidden=32"), 0.1);
    assert_at_most(unexplained("loss=ls_cost model=mlp training.epochs=1 training.batch=20"), 0.1);
    assert_at_most(unexplained("loss=log_link model=mlp degree=1 data.offset=-1"), 0.1);
    assert_at_most(unexplained("loss=ls_pred model=forest"), 0.25);

    assert_at_most(unexplained("loss=spo_plus model=forest"), 0.5);
}

/* The log link is for relative errors, over means that span orders of magnitude. */
static double relative_error(const char *settings) {
    Rig rig;
    rig_open(&rig, "model=mlp horizon=600 %s", settings);
    Learner *learner = rig_learner(&rig, false);
    feed(&rig, learner, 0, 600);
    double miss = 0, predicted[10];
    for (size_t n = 0; n < 500; n++) {
        Arrival a = rig.source->arrival(rig.source, rig.source->holdout_start + n);
        ospo_learner_predict(learner, a.features, predicted);
        for (size_t j = 0; j < 10; j++)
            miss += fabs(predicted[j] - a.expected[j]) / (1 + fabs(a.expected[j])) / 5000;
    }
    ospo_arena_free(&rig.arena);
    return miss;
}

static void the_log_link_is_safe_from_heavy_tails(void **state) {
    (void)state;
    assert_at_most(relative_error("loss=log_link"), relative_error("loss=ls_pred") / 4);
    assert_at_most(relative_error("loss=log_link model=forest"),
                   relative_error("loss=ls_pred model=forest"));
    assert_at_most(relative_error("loss=log_link degree=7 data.offset=-0.5"),
                   relative_error("loss=ls_pred degree=7 data.offset=-0.5") / 2);
}

/* One run at a high rate is chaotic, and its last digits turn on the CPU's rounding. */
static double over_seeds(const char *settings) {
    char text[256];
    double mean = 0;
    for (int seed = 1; seed <= 8; seed++) {
        snprintf(text, sizeof text, "%s seed=%d", settings, seed);
        mean += unexplained(text) / 8;
    }
    return mean;
}

static void training_options_do_what_they_are_for(void **state) {
    (void)state;
#define NOISY "loss=ls_pred model=mlp training.rate=0.05 "
    double plain = over_seeds(NOISY);
    assert_at_most(over_seeds(NOISY "training.averaging=0.9"), 0.7 * plain);
    assert_at_most(over_seeds(NOISY "training.rate_decay=0.1"), 0.7 * plain);
    assert_at_most(0.5, unexplained("loss=ls_pred training.weight_decay=50"));
#define DRIFTING "loss=ls_pred training.solver=exact degree=1 noise=0.1 data.drift=1 "
    double stale = unexplained(DRIFTING);
    assert_at_most(unexplained(DRIFTING "training.window=60"), 0.2 * stale);
    assert_at_most(unexplained(DRIFTING "training.forgetting=0.97"), 0.2 * stale);
}

/* Each item's reward is one linear function of its own features, which come in awkward units. A
 * third of the items are absent, and the outcomes are in units of `unit`. */
static void check_shared_model(const char *settings, double unit, double tolerance) {
    Rig rig;
    rig_open(&rig, "problem.items=7 data.features=3 training.standardize=always %s", settings);
    Learner *learner = rig_learner(&rig, true);
    uint64_t seed = 9;
    double features[7][3], reward[7], predicted[7], miss = 0;
    uint8_t present[7];
    for (size_t round = 0; round < 600; round++) {
        for (size_t j = 0; j < 7; j++) {
            double a = draw(&seed, -1, 1), b = draw(&seed, -1, 1);
            present[j] = draw(&seed, 0, 3) > 1;
            features[j][0] = present[j] * (1.7e9 + 10 * a);
            features[j][1] = present[j] * 1e-6 * b;
            features[j][2] = present[j] * 42;
            reward[j] = present[j] * unit * (4 + 2 * a - b);
        }
        ospo_learner_predict(learner, features[0], predicted);
        for (size_t j = 0; round >= 500 && j < 7; j++)
            miss += present[j] * fabs(predicted[j] - reward[j]) / unit / 467;
        ospo_history_record(&learner->history, features[0], present, reward);
        if (round % 10 == 9)
            fit(learner);
    }
    assert_at_most(miss, tolerance);
    ospo_arena_free(&rig.arena);
}

static void one_model_serves_all_items_in_any_units(void **state) {
    (void)state;
    check_shared_model("loss=ls_pred training.solver=exact", 1, 1e-4);
    check_shared_model("loss=ls_cost", 1e-9, 0.02);
    check_shared_model("loss=ls_pred", 1e13, 0.02);
    check_shared_model("loss=log_link model=mlp training.hidden=16", 1e6, 0.1);
    check_shared_model("loss=spo_plus model=forest training.trees=8", 1, 0.1);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(exact_fits_solve_the_normal_equations),
        cmocka_unit_test(batches_follow_the_window_and_the_forgetting),
        cmocka_unit_test(every_regression_learns_the_mean),
        cmocka_unit_test(the_log_link_is_safe_from_heavy_tails),
        cmocka_unit_test(training_options_do_what_they_are_for),
        cmocka_unit_test(one_model_serves_all_items_in_any_units),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
