/* The blend: its weights, its ridge members, and problems where one member alone is right. */
#include "learn/models/ensemble_weights.h"
#include "learn_rig.h"
#include "scratch.h"

#define ONE_ITEM "problem.items=1 problem.accept=1 "

typedef struct {
    Rig rig;
    EnsembleWeights *ensemble;
    uint64_t seed;
    float weights[3];
} Match;

static void open_match_on(Match *match, const char *problem, size_t members) {
    Error error;
    rig_open(&match->rig, "%s", problem);
    match->seed = 4;
    assert_ok(ospo_ensemble_create(&rig_predictor(&match->rig, false)->history, members,
                                   &match->ensemble, &error));
}

static void open_match(Match *match) {
    open_match_on(match, ONE_ITEM, 3);
}

/* Player i predicts slopes[i] times the real cost, plus errors[i] times one common noise. */
static void play(Match *match, size_t rounds, const double *slopes, const double *errors,
                 double unit) {
    Error error;
    for (size_t round = 0; round < rounds; round++) {
        const double real = draw(&match->seed, -1, 1), noise = draw(&match->seed, -1, 1);
        double costs[4] = {[3] = unit * real};
        for (size_t i = 0; i < 3; i++)
            costs[i] = unit * (slopes[i] * real + errors[i] * noise);
        assert_ok(ospo_ensemble_add(match->ensemble, costs, NULL, &error));
    }
    ospo_ensemble_weigh(match->ensemble, match->weights);
}

static const double NONE[3];

static void the_weight_goes_to_whoever_decides_best_of_late(void **state) {
    (void)state;
    Match match;
    open_match(&match);
    play(&match, 0, NONE, NONE, 1);
    /* Of the seven subsets each member is in a third, and the first has four more of its own. */
    assert_near(match.weights[0], (7.0 / 3 + 4) / 11, 1e-6);
    play(&match, 200, (double[]){-9, 1, -9}, NONE, 1e-20);
    assert_near(match.weights[1], 1, 0);
    ospo_ensemble_fade(match.ensemble, 0.1);
    play(&match, 100, (double[]){-9, -9, 1}, NONE, 1e-20);
    assert_near(match.weights[2], 1, 0);
    ospo_arena_free(&match.rig.arena);
}

/* It shrinks the leads and their noise alike, so only later rounds make it felt. */
static void fading_alone_moves_no_weight(void **state) {
    (void)state;
    Match match;
    open_match(&match);
    play(&match, 8, (double[]){1, 1, 1}, (double[]){3, -2, 4}, 1);
    float faded[3];
    ospo_ensemble_fade(match.ensemble, 0.25);
    ospo_ensemble_weigh(match.ensemble, faded);
    for (size_t i = 0; i < 3; i++)
        assert_near(faded[i], match.weights[i], 1e-6);
    assert_true(faded[0] > 0.01 && faded[0] < 0.99);
    ospo_arena_free(&match.rig.arena);
}

/* The first member is far out on each item but right on their sum. The second is a little out. */
static void errors_count_as_far_as_the_feedback_shows_them(void **state) {
    (void)state;
    for (int total = 0; total < 2; total++) {
        Match match;
        open_match_on(&match, "problem.items=2 problem.accept=2", 2);
        for (size_t round = 0; round < 200; round++)
            ospo_ensemble_add_errors(match.ensemble, (double[]){3, 1, 2.3, 2.3, 2, 2},
                                     (float[]){1, 1}, total);
        ospo_ensemble_weigh(match.ensemble, match.weights);
        assert_near(match.weights[0], total, 0);
        ospo_arena_free(&match.rig.arena);
    }
}

/* The first member is out by half in the small rounds, and the second by a tenth in the large. */
static void errors_are_relative_whatever_the_mean_reward(void **state) {
    (void)state;
    Match match;
    Error error;
    rig_open(&match.rig, "%s", ONE_ITEM "loss=log_link model=robust_blend feedback.kind=chosen");
    History *history = &rig_predictor(&match.rig, false)->history;
    history->blocks->size = 50;
    assert_ok(ospo_ensemble_create(history, 2, &match.ensemble, &error));
    for (size_t round = 0; round < 200; round++)
        ospo_ensemble_add_errors(match.ensemble,
                                 round % 2 ? (double[]){1.5, 1, 1} : (double[]){100, 110, 100},
                                 (float[]){1}, false);
    ospo_ensemble_weigh(match.ensemble, match.weights);
    assert_true(match.weights[1] > 0.9);
    ospo_arena_free(&match.rig.arena);
}

static void members_whose_errors_cancel_share_it(void **state) {
    (void)state;
    Match match;
    open_match(&match);
    play(&match, 2000, (double[]){1, 1, 1}, (double[]){12, 3, -3}, 1);
    assert_near(match.weights[0], 0, 0);
    assert_near(match.weights[1], 0.5, 1e-3);
    ospo_arena_free(&match.rig.arena);
}

static void one_huge_round_does_not_outweigh_the_rest(void **state) {
    (void)state;
    Match match;
    open_match(&match);
    play(&match, 200, (double[]){-9, 1, -9}, NONE, 1);
    play(&match, 1, (double[]){-9, -9, 1}, NONE, 1e9);
    assert_near(match.weights[1], 1, 0);
    ospo_arena_free(&match.rig.arena);
}

static Predictor *exact_predictor(Rig *rig, double ridge, bool per_unit) {
    rig->source->shape = (Shape){.horizon = 100, .features = 1};
    rig->settings.policy.feedback.known = per_unit ? KNOWN_CONSUMPTION : 0;
    Task task = rig_task(rig);
    task.loss = &ospo_ls_pred;
    task.ridge = ridge;
    task.per_unit = per_unit;
    return rig_predictor_of(&task);
}

/* With n examples of a centred feature, a ridge of k leaves n / (n + k) of the slope. */
static void the_ridge_shrinks_the_slope_and_not_the_mean(void **state) {
    (void)state;
    for (int standardize = 0; standardize < 2; standardize++) {
        Rig rig;
        Error error;
        rig_open(&rig, ONE_ITEM "training.solver=exact training.standardize=%s",
                 standardize ? "always" : "never");
        Predictor *predictor = exact_predictor(&rig, 30, false);
        for (int round = 0; round < 10; round++) {
            const double x = round % 2 ? 5 : -5;
            ospo_predictor_record(predictor, &x, NULL, NULL, &(double){7 + 2 * x}, NULL);
        }
        assert_ok(ospo_predictor_fit(predictor, &(double){0}, &error));
        double predicted = 0;
        ospo_predictor_predict(predictor, &(double){4}, NULL, &predicted);
        assert_near(predicted, 7 + 2 * 4 * 10.0 / 40, 1e-4);
        ospo_arena_free(&rig.arena);
    }
}

static void a_value_per_unit_is_found_exactly(void **state) {
    (void)state;
    Rig rig;
    Error error;
    rig_open(&rig, ONE_ITEM "resources.upper=9 training.solver=exact");
    Predictor *predictor = exact_predictor(&rig, 0, true);
    uint64_t seed = 1;
    for (int round = 0; round < 50; round++) {
        const double x = draw(&seed, -1, 1), size = round % 9 == 3 ? 0 : draw(&seed, 100, 900);
        ospo_predictor_record(predictor, &x, NULL, &(Known){.consumption = &size},
                              (double[]){size * (2 + 3 * x), size}, NULL);
    }
    assert_ok(ospo_predictor_fit(predictor, &(double){0}, &error));
    double predicted[2];
    ospo_predictor_predict(predictor, &(double){0.5}, &(Known){.consumption = &(double){1000}},
                           predicted);
    assert_near(predicted[0], 3500, 0.1);
    ospo_arena_free(&rig.arena);
}

/* The reward's mean is 1 plus the first of many features. The blend's network learns alone. */
static void the_network_does_not_decay_to_a_constant_on_wide_data(void **state) {
    (void)state;
    enum { FEATURES = 1000, ROUNDS = 1500, FITS = 100 };
    Rig rig;
    Error error;
    rig_open(&rig, ONE_ITEM "loss=log_link model=robust_blend training.hidden=32 training.steps=20 "
                            "training.weight_decay=auto training.rate=auto training.averaging=0.7");
    rig.source->shape = (Shape){.horizon = ROUNDS, .features = FEATURES};
    Predictor *predictor = rig_predictor(&rig, false);
    assert_ok(ospo_mlp_model.create(&predictor->history, &predictor->model, &error));
    uint64_t seed = 1;
    double x[FEATURES], high = 0, low = 0;
    for (size_t round = 0; round < ROUNDS; round++) {
        for (size_t f = 0; f < FEATURES; f++)
            x[f] = draw(&seed, -1, 1);
        const double reward = 1 + x[0] + draw(&seed, -2, 2);
        ospo_predictor_record(predictor, x, NULL, NULL, &reward, NULL);
    }
    for (size_t fit = 0; fit < FITS; fit++)
        assert_ok(ospo_predictor_fit(predictor, &(double){0}, &error));
    ospo_predictor_predict(predictor, (double[FEATURES]){1}, NULL, &high);
    ospo_predictor_predict(predictor, (double[FEATURES]){-1}, NULL, &low);
    assert_true(high - low > 0.25);
    ospo_arena_free(&rig.arena);
}

/* The reward is noise, which a forest's own leaves would recall. A price that was set on such
 * recollections would be too high. */
static void replayed_rounds_are_not_recalled(void **state) {
    (void)state;
    enum { ROUNDS = 512 };
    Rig rig;
    Error error;
    rig_open(&rig,
             ONE_ITEM "data.features=2 horizon=512 loss=ls_pred model=blend training.steps=0");
    Predictor *predictor = rig_predictor(&rig, false);
    uint64_t seed = 2;
    double rewards[ROUNDS], product = 0;
    for (size_t round = 0; round < ROUNDS; round++) {
        const double features[] = {draw(&seed, -1, 1), draw(&seed, -1, 1)};
        /* The stripes are for the forest to earn its weight. */
        rewards[round] = draw(&seed, -1, 1);
        ospo_predictor_record(predictor, features, NULL, NULL,
                              &(double){rewards[round] + (sin(9 * features[0]) > 0 ? 1 : -1)},
                              NULL);
        if (round % 8 == 7)
            assert_ok(ospo_predictor_fit(predictor, &(double){0}, &error));
    }
    for (uint32_t first = 0; first < ROUNDS; first += LANES) {
        uint32_t rows[LANES];
        float predicted[LANES];
        for (uint32_t lane = 0; lane < LANES; lane++)
            rows[lane] = first + lane;
        ospo_predictor_predict_rows(predictor, rows, LANES, predicted);
        for (size_t lane = 0; lane < LANES; lane++)
            product += 3 * predicted[lane] * rewards[first + lane] / ROUNDS;
    }
    double stripe = 0;
    ospo_predictor_predict(predictor, (double[]){0.17, 0}, NULL, &stripe);
    assert_at_most(0.25, stripe);
    assert_near(product, 0, 0.15);
    ospo_arena_free(&rig.arena);
}

/* One of 12 items pays, by where the features fall on a chequered ensemble. */
static void tuned_learns_rare_rewards(void **state) {
    (void)state;
    FILE *file = create_file("board.csv");
    fputs("x,y,r0,r1,r2,r3,r4,r5,r6,r7,r8,r9,r10,r11\n", file);
    uint64_t seed = 6;
    for (int round = 0; round < 1000; round++) {
        const double x = draw(&seed, 0, 6), y = draw(&seed, 0, 4);
        fprintf(file, "%.4f,%.4f", x, y);
        for (int item = 0; item < 12; item++)
            fprintf(file, ",%d", item == ((int)x * 5 + (int)y * 3) % 12);
        fputc('\n', file);
    }
    fclose(file);
    static const char *const methods[] = {"tuned", "tuned_v1", "spo_plus model=mlp"};
    double missed[3];
    for (size_t at = 0; at < 3; at++) {
        Rig rig;
        rig_open(&rig,
                 "data.kind=csv data.file=board.csv data.features=[x,y] data.reward=[r*] "
                 "problem.accept=1 loss=%s",
                 methods[at]);
        missed[at] = rig_run(&rig).relative_regret;
        ospo_arena_free(&rig.arena);
    }
    assert_at_most(missed[0], 0.6 * fmin(missed[1], missed[2]));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_weight_goes_to_whoever_decides_best_of_late),
        cmocka_unit_test(errors_are_relative_whatever_the_mean_reward),
        cmocka_unit_test(members_whose_errors_cancel_share_it),
        cmocka_unit_test(fading_alone_moves_no_weight),
        cmocka_unit_test(errors_count_as_far_as_the_feedback_shows_them),
        cmocka_unit_test(one_huge_round_does_not_outweigh_the_rest),
        cmocka_unit_test(the_ridge_shrinks_the_slope_and_not_the_mean),
        cmocka_unit_test(a_value_per_unit_is_found_exactly),
        cmocka_unit_test(the_network_does_not_decay_to_a_constant_on_wide_data),
        cmocka_unit_test(replayed_rounds_are_not_recalled),
        cmocka_unit_test(tuned_learns_rare_rewards),
    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, remove_scratch_folder);
}
