/* What the models learn, on data whose answer is known. */
#include "base/random.h"
#include "learn_rig.h"
#include "scratch.h"

#define ONE_ITEM "problem.items=1 problem.accept=1 "

static const double NO_PRICE[3] = {0};

static void fit_at(Predictor *predictor, const double *price) {
    Error error;
    assert_ok(ospo_predictor_fit(predictor, price, &error));
    ospo_predictor_set_price(predictor, price);
}

static void fit(Predictor *predictor) {
    fit_at(predictor, NO_PRICE);
}

static void feed(Rig *rig, Predictor *predictor, size_t from, size_t to) {
    for (size_t round = from; round < to; round++) {
        Arrival arrival = rig->source->arrival(rig->source, round);
        ospo_history_record(&predictor->history, arrival.features, NULL, arrival.outcome);
        if (round % 10 == 9)
            fit(predictor);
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
    Predictor *predictor = rig_predictor(&rig, false);
    feed(&rig, predictor, 0, 200);
    double moments[6][40] = {{0}}, predicted[40], total = 0;
    for (size_t round = 0; round < 200; round++) {
        Arrival a = rig.source->arrival(rig.source, round);
        ospo_predictor_predict(predictor, a.features, NULL, predicted);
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
    Predictor *predictor = rig_predictor(&rig, false);
    feed(&rig, predictor, 0, 21);
    ospo_random_words(1, STREAM_BATCHES, 0, rows, DRAWS);
    ospo_history_draw(&predictor->history, rows, DRAWS);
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
    Predictor *predictor = rig_predictor(&rig, false);
    feed(&rig, predictor, 0, 600);
    double miss = 0, sum[10] = {0}, spread = 0, predicted[10];
    for (size_t n = 0; n < 500; n++) {
        Arrival a = rig.source->arrival(rig.source, rig.source->holdout_start + n);
        ospo_predictor_predict(predictor, a.features, NULL, predicted);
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
    Predictor *predictor = rig_predictor(&rig, false);
    feed(&rig, predictor, 0, 600);
    double miss = 0, predicted[10];
    for (size_t n = 0; n < 500; n++) {
        Arrival a = rig.source->arrival(rig.source, rig.source->holdout_start + n);
        ospo_predictor_predict(predictor, a.features, NULL, predicted);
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
    Predictor *predictor = rig_predictor(&rig, true);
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
        ospo_predictor_predict(predictor, features[0], NULL, predicted);
        for (size_t j = 0; round >= 500 && j < 7; j++)
            miss += present[j] * fabs(predicted[j] - reward[j]) / unit / 467;
        ospo_history_record(&predictor->history, features[0], present, reward);
        if (round % 10 == 9)
            fit(predictor);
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

/* The share of the best expected priced reward that the model's decisions lose, on fresh rounds. */
static double priced_regret(const char *settings) {
    static const double price[] = {0.7, 0.1, 0.2};
    Error error;
    Rig rig;
    rig_open(&rig, KNAPSACK "degree=1 noise=0.1 horizon=600 training.trees=8 training.hidden=32 %s",
             settings);
    Predictor *predictor = rig_predictor(&rig, false);
    for (size_t round = 0; round < 600; round++) {
        Arrival a = rig.source->arrival(rig.source, round);
        ospo_history_record(&predictor->history, a.features, NULL, a.outcome);
        if (round % 10 == 9)
            fit_at(predictor, price);
    }
    double best = 0, earned = 0, guess[10], truth[10], played[10], ideal[10];
    for (size_t n = 0; n < 300; n++) {
        Arrival a = rig.source->arrival(rig.source, rig.source->holdout_start + n);
        ospo_predictor_cost(predictor, a.features, NULL, price, guess);
        ospo_problem_cost(&rig.problem, a.expected, price, truth);
        assert_ok(ospo_region_solve(rig.problem.region, guess, NULL, played, NULL, &error));
        assert_ok(ospo_region_solve(rig.problem.region, truth, NULL, ideal, NULL, &error));
        for (size_t j = 0; j < 10; j++) {
            earned += truth[j] * played[j];
            best += truth[j] * ideal[j];
        }
    }
    ospo_arena_free(&rig.arena);
    return 1 - earned / best;
}

/* The prices take all of the mean reward, so that only the features can find a gain. */
static void every_predictor_decides_well_at_a_price(void **state) {
    (void)state;
    assert_at_most(0.8, priced_regret("loss=saa"));
    for (size_t loss = 0; loss < LOSS_COUNT; loss++) {
        for (size_t model = 0; ospo_model_name(model); model++) {
            char text[128];
            snprintf(text, sizeof text, "loss=%s model=%s", ospo_loss_at(loss)->name,
                     ospo_model_name(model));
            const double regret = priced_regret(text);
            if (!(regret < 0.25))
                fail_msg("%s loses %g", text, regret);
        }
    }
}

/* Predictions [3][4] in the first units, after rounds whose blocks are in `units`. The block
 * `quiet` is all zeros in the first two fits. */
static void learn_in_units(const char *settings, const double *units, size_t quiet,
                           double *predicted) {
    Rig rig;
    rig_open(&rig,
             "problem.items=4 problem.accept=2 resources.count=2 degree=2 training.hidden=8 "
             "training.trees=2 training.warm_start=30 %s",
             settings);
    Predictor *predictor = rig_predictor(&rig, false);
    const double price[] = {0.3 * units[0] / units[1], 0.5 * units[0] / units[2]};
    for (size_t round = 0; round < 60; round++) {
        Arrival a = rig.source->arrival(rig.source, round);
        double outcome[12];
        for (size_t i = 0; i < 12; i++)
            outcome[i] = round < 20 && i / 4 == quiet ? 0 : a.outcome[i] * units[i / 4];
        ospo_history_record(&predictor->history, a.features, NULL, outcome);
        if (round % 10 == 9)
            fit_at(predictor, price);
    }
    ospo_predictor_predict(predictor, rig.source->arrival(rig.source, 60).features, NULL,
                           predicted);
    for (size_t i = 0; i < 12; i++)
        predicted[i] /= units[i / 4];
    ospo_arena_free(&rig.arena);
}

/* Powers of two change no rounding, so even a chaotic learner must repeat itself. */
static void check_units(const char *settings) {
    static const double units[][3] = {{1, 1, 1}, {0x1p17, 1, 1}, {0x1p-20, 0x1p20, 0x1p-10}};
    for (size_t quiet = 0; quiet <= 3; quiet++) {
        double predicted[3][12];
        for (size_t at = 0; at < 3; at++) {
            learn_in_units(settings, units[at], quiet, predicted[at]);
            for (size_t i = 0; i < 12; i++)
                if (!(fabs(predicted[at][i] - predicted[0][i]) < 1e-6))
                    fail_msg("%s, units %zu, quiet block %zu: %g, not %g", settings, at, quiet,
                             predicted[at][i], predicted[0][i]);
        }
    }
}

static void no_block_depends_on_a_unit(void **state) {
    (void)state;
    check_units("loss=ls_pred training.solver=exact");
    for (size_t loss = 0; loss < LOSS_COUNT; loss++) {
        for (size_t at = 0; ospo_model_name(at / 2); at++) {
            char text[128];
            snprintf(text, sizeof text, "loss=%s model=%s training.weight_decay=%s",
                     ospo_loss_at(loss)->name, ospo_model_name(at / 2), at % 2 ? "auto" : "0");
            check_units(text);
        }
    }
}

/* The reward is 10 in one round of 400, where the flag has its rare value, and -1 otherwise. */
static void check_rare_flag(const char *settings, double rare, double tolerance) {
    Rig rig;
    rig_open(&rig,
             ONE_ITEM "data.features=1 horizon=8000 "
                      "training.standardize=always %s",
             settings);
    Predictor *predictor = rig_predictor(&rig, false);
    double usual = 1 - rare, predicted = 0;
    for (size_t round = 1; round <= 8000; round++)
        ospo_history_record(&predictor->history, round % 400 ? &usual : &rare, NULL,
                            &(double){round % 400 ? -1 : 10});
    fit(predictor);
    ospo_predictor_predict(predictor, &rare, NULL, &predicted);
    assert_near(predicted, 10, tolerance);
    ospo_predictor_predict(predictor, &usual, NULL, &predicted);
    assert_near(predicted, -1, tolerance);
    ospo_arena_free(&rig.arena);
}

static void a_rare_flag_is_learned(void **state) {
    (void)state;
    for (int rare = 0; rare < 2; rare++) {
        check_rare_flag("loss=ls_pred training.solver=exact", rare, 1e-3);
        check_rare_flag("loss=ls_pred model=forest training.trees=4", rare, 1e-3);
        check_rare_flag("loss=spo_plus model=forest training.trees=4", rare, 1e-3);
    }
}

/* After 400 values of -1 and 1, a feature of 1e6 counts as this many deviations. */
static double outlier_as_seen(const char *settings) {
    Rig rig;
    rig_open(&rig, ONE_ITEM "data.features=1 training.standardize=always %s", settings);
    Predictor *predictor = rig_predictor(&rig, false);
    for (size_t round = 0; round < 400; round++)
        ospo_history_record(&predictor->history, &(double){round % 2 ? 1 : -1}, NULL, &(double){1});
    fit(predictor);
    float x[2 * LANES] = {0};
    ospo_history_today(&predictor->history, &(double){1e6}, x);
    ospo_arena_free(&rig.arena);
    return x[0];
}

static void an_outlier_is_clipped(void **state) {
    (void)state;
    assert_near(outlier_as_seen("loss=ls_pred"), 10, 0);
    assert_near(outlier_as_seen("loss=ls_pred training.solver=exact"), 20, 0);
}

/* The feature is 0, 1 or 2, and the leaves are so large that a tree has one split. At this price
 * the best one sets 2 apart. At no price or the opposite one it sets 0 apart, which leaves the cost
 * of 2 too low by 7/8. So does the one tree in ten that draws no bar at 1. */
static void check_priced_split(const char *settings, const double outcomes[3][2], double price,
                               double expected) {
    Rig rig;
    rig_open(&rig,
             "data.features=1 horizon=8000 model=forest "
             "training.leaf_size=2720 %s",
             settings);
    Predictor *predictor = rig_predictor(&rig, false);
    for (size_t round = 0; round < 8000; round++) {
        const size_t value = (round % 25 >= 9) + (round % 25 >= 16);
        ospo_history_record(&predictor->history, &(double){(double)value}, NULL, outcomes[value]);
    }
    fit_at(predictor, &price);
    double cost = 0;
    ospo_predictor_cost(predictor, &(double){2}, NULL, &price, &cost);
    assert_near(cost, expected, 0.3);
    /* The bar lies halfway between the values that it parts. */
    double nearby = 0;
    ospo_predictor_cost(predictor, &(double){1.6}, NULL, &price, &nearby);
    assert_near(nearby, cost, 0);
    ospo_predictor_cost(predictor, &(double){1.4}, NULL, &price, &nearby);
    assert_at_most(nearby, expected - 1);
    ospo_arena_free(&rig.arena);
}

static void a_forest_splits_at_the_price(void **state) {
    (void)state;
    static const double consuming[3][2] = {{-1, 0}, {3, 2}, {5, 2}};
    static const double rewards[3][2] = {{-7}, {4}, {6}};
    check_priced_split(ONE_ITEM "loss=ls_cost resources.count=1", consuming, 2, 1);
    check_priced_split(ONE_ITEM "loss=spo_plus resources.count=1", consuming, 2, 1);
    check_priced_split(ONE_ITEM "loss=spo_plus resources.consumption=identity", rewards, 5, 1);
    write_file("fee.lp", "Maximize\n obj: x - 5 paid\nSubject To\n due: x - paid = 0\n"
                         "Bounds\n x <= 1\nEnd\n");
    check_priced_split("loss=spo_plus problem.kind=lp problem.file=fee.lp problem.decisions=[x]",
                       rewards, 0, 6);
}

/* A reward of 4 or 6 at a price of 5: SPO+ is zero only once 2 c_hat - c has the sign of c. */
static void a_network_learns_the_price_of_known_consumption(void **state) {
    (void)state;
    Rig rig;
    rig_open(&rig, ONE_ITEM "data.features=1 resources.consumption=identity training.steps=1000");
    Predictor *predictor = rig_predictor(&rig, false);
    double price = 5, cost = 0;
    for (int x = -1; x <= 1; x += 2)
        ospo_history_record(&predictor->history, &(double){x}, NULL, &(double){5 + x});
    fit_at(predictor, &price);
    for (int x = -1; x <= 1; x += 2) {
        ospo_predictor_cost(predictor, &(double){x}, NULL, &price, &cost);
        assert_at_most(0.5, x * cost);
    }
    ospo_arena_free(&rig.arena);
}

static void a_block_has_its_scales(void **state) {
    (void)state;
    Rig rig;
    rig_open(&rig, "problem.items=2 problem.accept=1 data.features=1 loss=saa");
    Predictor *predictor = rig_predictor(&rig, false);
    ospo_history_record(&predictor->history, &(double){0}, NULL, (double[]){-1, 7});
    ospo_history_record(&predictor->history, &(double){0}, NULL, (double[]){7, -1});
    fit(predictor);
    const BlockScale *scale = predictor->history.blocks;
    assert_near(scale->size, 4, 0);
    assert_near(scale->positive, 3.5, 0);
    assert_near(scale->negative, 0.5, 0);
    assert_near(scale->spread, 1, 0);
    ospo_arena_free(&rig.arena);
}

/* The weight of a feature that is always 0 has no gradient, so it shows each step's decay. The
 * rewards are always 1 and 3, whose coefficient of variation is 1/2. */
static void auto_weight_decay_follows_the_residuals(void **state) {
    (void)state;
    Rig rig;
    rig_open(&rig, "problem.items=2 problem.accept=1 data.features=1 loss=log_link "
                   "training.steps=1 training.rate=0.1 training.weight_decay=auto");
    Predictor *predictor = rig_predictor(&rig, false);
    ospo_history_record(&predictor->history, &(double){0}, NULL, (double[]){1, 3});
    enum { FITS = 16 };
    double weight[FITS], aim[FITS], at_0[2], at_5[2];
    for (size_t n = 0; n < FITS; n++) {
        fit(predictor);
        ospo_predictor_predict(predictor, &(double){0}, NULL, at_0);
        ospo_predictor_predict(predictor, &(double){5}, NULL, at_5);
        weight[n] = log(at_5[0] / at_0[0]);
        aim[n] = fmin(2, 3 * hypot(1 - 1 / at_0[0], 1 - 3 / at_0[1]) / sqrt(2) / 0.5);
    }
    double decay = (1 - weight[1] / weight[0]) / 0.1;
    for (size_t n = 2; n < FITS; n++) {
        decay += 0.3 * (aim[n - 2] - decay);
        assert_near((1 - weight[n] / weight[n - 1]) / 0.1, decay, 0.01);
    }
    assert_at_most(decay, 1.9); /* so the cap of 2 is not all that was tested */
    ospo_arena_free(&rig.arena);
}

/* A loss that states no rule, as a user's new one may. */
static void a_forest_names_the_rule_that_stands_in(void **state) {
    (void)state;
    const char *const used[] = {
        [TARGET_DECISION] = "spo_plus", [TARGET_COST] = "ls_cost", [TARGET_OUTCOME] = "ls_pred"};
    for (Target target = 0; target <= TARGET_OUTCOME; target++) {
        Error warning = {0};
        ospo_forest_model.warn(&(Loss){.name = "mine", .target = target}, &(RoundSpec){0},
                               &warning);
        assert_non_null(strstr(warning.message, "no rule for the loss mine,"));
        assert_non_null(strstr(warning.message, used[target]));
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(exact_fits_solve_the_normal_equations),
        cmocka_unit_test(batches_follow_the_window_and_the_forgetting),
        cmocka_unit_test(every_regression_learns_the_mean),
        cmocka_unit_test(the_log_link_is_safe_from_heavy_tails),
        cmocka_unit_test(training_options_do_what_they_are_for),
        cmocka_unit_test(one_model_serves_all_items_in_any_units),
        cmocka_unit_test(every_predictor_decides_well_at_a_price),
        cmocka_unit_test(no_block_depends_on_a_unit),
        cmocka_unit_test(a_rare_flag_is_learned),
        cmocka_unit_test(an_outlier_is_clipped),
        cmocka_unit_test(a_forest_splits_at_the_price),
        cmocka_unit_test(a_network_learns_the_price_of_known_consumption),
        cmocka_unit_test(a_block_has_its_scales),
        cmocka_unit_test(auto_weight_decay_follows_the_residuals),
        cmocka_unit_test(a_forest_names_the_rule_that_stands_in),
    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, remove_scratch_folder);
}
