/* Learning beside what is known, and the items' intercepts. */
#include "learn_rig.h"

enum { D = 3, M = 2, SIZE = (1 + M) * D, P = 2, LIMITED = 4 };

#define SHAPE "problem.items=3 problem.accept=1 resources.count=2 resources.upper=1 horizon=600 "

static const double PRICE[M] = {0.4, 0.7};
static const char *const MODELS_TRIED[] = {"loss=saa",
                                           "loss=ls_pred training.solver=exact",
                                           "loss=ls_cost model=forest training.trees=4",
                                           "loss=spo_plus",
                                           "loss=log_link model=mlp training.hidden=8",
                                           "loss=fenchel_young model=mlp training.hidden=8",
                                           "loss=ls_pred",
                                           "loss=perturbation_gradient training.warm_start=20"};
#define EACH_MODEL(model)                           \
    for (const char *const *(model) = MODELS_TRIED; \
         (model) < MODELS_TRIED + sizeof MODELS_TRIED / sizeof *MODELS_TRIED; (model)++)

typedef struct {
    double features[D * P], outcome[SIZE], limit[M * D];
} Round;

/* mode: the KNOWN_ bits, and LIMITED. */
static Predictor *open_predictor(Rig *rig, const char *settings, int mode, bool per_item,
                                 size_t features) {
    rig_open(rig, SHAPE "%s", settings);
    rig->source->shape = (Shape){600, features, .limited = mode & LIMITED};
    rig->settings.policy.feedback.known = mode & ~LIMITED;
    return rig_predictor(rig, per_item);
}

static Known known_of(const Round *round, int mode) {
    return (Known){mode & KNOWN_REWARD ? round->outcome : NULL,
                   mode & KNOWN_CONSUMPTION ? round->outcome + D : NULL,
                   mode & LIMITED ? round->limit : NULL};
}

/* Bookings, of which 7 in 10 are kept. units: of the reward and of each resource. */
static Round booking(uint64_t *seed, const double *units) {
    Round round;
    for (size_t f = 0; f < (size_t)D * P; f++)
        round.features[f] = draw(seed, -1, 1);
    for (size_t j = 0; j < D; j++) {
        const bool kept = draw(seed, 0, 1) < 0.7;
        round.outcome[j] = units[0] * draw(seed, 1, 2 + (double)j);
        for (size_t k = 0; k < M; k++) {
            round.limit[k * D + j] = draw(seed, 0, 1) < 0.3 ? 0 : units[1 + k] * draw(seed, 1, 2);
            round.outcome[(1 + k) * D + j] = kept * round.limit[k * D + j];
        }
    }
    return round;
}

static const double ONES[] = {1, 1, 1};

static void record(Predictor *predictor, const Round *round, int mode, const uint8_t *present) {
    const Known known = known_of(round, mode);
    ospo_predictor_record(predictor, predictor->task.raw_features ? round->features : NULL, present,
                          &known, round->outcome, NULL);
}

static void predict(Predictor *predictor, const Round *round, int mode, double *outcome) {
    const Known known = known_of(round, mode);
    ospo_predictor_predict(predictor, predictor->task.raw_features ? round->features : NULL, &known,
                           outcome);
}

static void fit(Predictor *predictor, const double *price) {
    Error error;
    assert_ok(ospo_predictor_fit(predictor, price, &error));
    ospo_predictor_set_price(predictor, price);
}

static const int MODES[] = {KNOWN_REWARD, KNOWN_CONSUMPTION, LIMITED, LIMITED | KNOWN_REWARD};

/* Returns the prediction for the last of 40 bookings, which a replay of its row must agree with. */
static void check_bookings(const char *model, int mode, bool per_item, size_t features,
                           const double *units, double *predicted) {
    Rig rig;
    Predictor *predictor = open_predictor(&rig, model, mode, per_item, features);
    const double price[M] = {PRICE[0] * units[0] / units[1], PRICE[1] * units[0] / units[2]};
    uint64_t seed = 5;
    Round round;
    for (int t = 1; t <= 40; t++) {
        round = booking(&seed, units);
        record(predictor, &round, mode, NULL);
        if (t % 10 == 0)
            fit(predictor, price);
    }
    predict(predictor, &round, mode, predicted);
    uint32_t rows[LANES];
    float replayed[SIZE * LANES];
    for (size_t lane = 0; lane < LANES; lane++)
        rows[lane] = ospo_history_row(&predictor->history, lane);
    ospo_predictor_predict_rows(predictor, rows, LANES, replayed);
    for (size_t i = 0; i < SIZE; i++) {
        assert_near(replayed[i * LANES], predicted[i], 1e-4 * units[i / D]);
        if (mode & (i < D ? KNOWN_REWARD : KNOWN_CONSUMPTION))
            assert_near(predicted[i], round.outcome[i], 0);
        if (i >= D && (mode & LIMITED))
            assert_true(predicted[i] >= 0 && predicted[i] <= round.limit[i - D]);
    }
    ospo_arena_free(&rig.arena);
}

static void known_parts_come_back_in_any_units_and_without_features(void **state) {
    (void)state;
    static const double OTHER[] = {1024, 1.0 / 64, 32};
    EACH_MODEL(model) {
        for (size_t at = 0; at < 16; at++) {
            double plain[SIZE], other[SIZE];
            check_bookings(*model, MODES[at % 4], at & 4, at & 8 ? P : 0, ONES, plain);
            check_bookings(*model, MODES[at % 4], at & 4, at & 8 ? P : 0, OTHER, other);
            for (size_t i = 0; i < SIZE; i++)
                assert_near(other[i] / OTHER[i / D], plain[i], 1e-4);
        }
    }
}

/* With a known offset left out, the fit would take it for signal and miss this by its size. */
static void training_on_costs_reaches_the_cost_that_is_played(void **state) {
    (void)state;
    for (size_t at = 0; at < 4; at++) {
        Rig rig;
        const int mode = MODES[at];
        Predictor *predictor = open_predictor(
            &rig, "loss=ls_cost training.steps=1500 training.rate=0.03 training.rate_decay=0.05",
            mode, false, P);
        uint64_t seed = 2;
        Round round;
        for (int t = 0; t < 200; t++) {
            round = booking(&seed, ONES);
            for (size_t i = 0; i < SIZE; i++) {
                if (mode & (i < D ? KNOWN_REWARD : KNOWN_CONSUMPTION))
                    continue;
                const double part = 0.5 + 0.3 * round.features[i % D % P];
                round.outcome[i] = part * (i >= D && (mode & LIMITED) ? round.limit[i - D] : 2);
            }
            record(predictor, &round, mode, NULL);
        }
        fit(predictor, PRICE);
        double cost[D], actual[D];
        const Known known = known_of(&round, mode);
        ospo_predictor_cost(predictor, round.features, &known, PRICE, cost);
        ospo_problem_cost(&rig.problem, round.outcome, PRICE, actual);
        for (size_t j = 0; j < D; j++)
            assert_near(cost[j], actual[j], 0.02);
        ospo_arena_free(&rig.arena);
    }
}

static double weighted_cost(const History *history, const uint32_t *rows, const float *targets,
                            const float *charge, const float *weights) {
    float outcome[SIZE * LANES];
    ospo_known_complete_rows(history, rows, LANES, targets, outcome);
    double sum = 0;
    for (size_t i = 0; i < (size_t)SIZE * LANES; i++)
        sum += (double)charge[i / LANES / D] * weights[i % ((size_t)D * LANES)] * outcome[i];
    return sum;
}

static void the_slope_under_a_limit_matches_finite_differences(void **state) {
    (void)state;
    enum { BLOCK = D * LANES, ALL = (M + 2) * BLOCK };
    Rig rig;
    Predictor *predictor = open_predictor(&rig, "loss=saa", LIMITED, false, P);
    uint64_t seed = 3;
    uint32_t rows[LANES];
    for (uint32_t t = 0; t < LANES; t++) {
        const Round round = booking(&seed, ONES);
        record(predictor, &round, LIMITED, NULL);
        rows[t] = t;
    }
    fit(predictor, PRICE);
    const float charge[] = {1, -0.4F, -0.7F}, *weights = rig_floats(&rig.arena, &seed, BLOCK);
    float targets[ALL], slope[ALL];
    for (size_t i = 0; i < ALL; i++)
        targets[i] = (float)draw(&seed, 0.1, 0.4);
    ospo_known_slope(&predictor->history, rows, LANES, targets, charge, weights, slope);
    for (size_t i = 0; i < ALL; i++) {
        const float kept = targets[i];
        targets[i] = kept + 0.05F;
        const double above = weighted_cost(&predictor->history, rows, targets, charge, weights);
        targets[i] = kept - 0.05F;
        const double below = weighted_cost(&predictor->history, rows, targets, charge, weights);
        targets[i] = kept;
        assert_near(slope[i], (above - below) / 0.1, 1e-4);
    }
    ospo_arena_free(&rig.arena);
}

/* Resource 0 is used up to a share of its limit, and resource 1, whose limit is 0, is given back.
 */
static void known_values_predict_the_rest(void **state) {
    (void)state;
    for (int mode = KNOWN_CONSUMPTION; mode <= LIMITED; mode *= 2) {
        Rig rig;
        Predictor *predictor =
            open_predictor(&rig, "loss=ls_pred training.solver=exact", mode, true, 0);
        uint64_t seed = 4;
        Round round = {0};
        for (int t = 0; t < 30; t++) {
            for (size_t j = 0; j < D; j++) {
                round.limit[j] = draw(&seed, 100, 900);
                round.outcome[j] = 0.35 * round.limit[j];
                round.outcome[D + j] = 0.6 * round.limit[j];
                round.outcome[D + D + j] = -2;
            }
            if (t < 29)
                record(predictor, &round, mode, NULL);
        }
        fit(predictor, PRICE);
        double predicted[SIZE];
        predict(predictor, &round, mode, predicted);
        for (size_t i = 0; i < SIZE; i++)
            assert_near(predicted[i], round.outcome[i], 1e-3);
        ospo_arena_free(&rig.arena);
    }
}

enum { ROUNDS = 400 };
static Round rounds[ROUNDS];

/* An item's reward is 3 + its first feature + apart * (its place - 1), with noise. */
static Predictor *learn_items(Rig *rig, const char *model, double apart) {
    Predictor *predictor = open_predictor(rig, model, 0, true, P);
    uint64_t seed = 6;
    for (size_t t = 0; t < ROUNDS; t++) {
        rounds[t] = booking(&seed, ONES);
        for (size_t j = 0; j < D; j++)
            rounds[t].outcome[j] =
                3 + rounds[t].features[j * P] + apart * ((double)j - 1) + draw(&seed, -1, 1);
        record(predictor, &rounds[t], 0, NULL);
        if (t % 10 == 9)
            fit(predictor, (double[M]){0});
    }
    return predictor;
}

/* The last item's predicted reward less the first one's, at the same features. */
static double item_gap(Predictor *predictor) {
    double predicted[SIZE];
    predict(predictor, &(Round){0}, 0, predicted);
    return predicted[D - 1] - predicted[0];
}

static void every_model_learns_intercepts(void **state) {
    (void)state;
    static const char *const models[] = {
        "loss=saa", "loss=ls_pred training.solver=exact", "loss=ls_cost",
        "loss=ls_pred model=mlp training.hidden=8",
        "loss=ls_cost model=forest training.trees=4 training.leaf_size=20"};
    for (size_t at = 0; at < sizeof models / sizeof *models; at++) {
        Rig rig;
        /* Three standard errors of a gap are 0.17, and Adam's last steps add to that. */
        assert_near(item_gap(learn_items(&rig, models[at], 1)), 2, 0.3);
        ospo_arena_free(&rig.arena);
        assert_near(item_gap(learn_items(&rig, models[at], 0)), 0, 0.1);
        ospo_arena_free(&rig.arena);
    }
}

/* Residuals are orthogonal to the inputs, and an item's sum to its intercept over the ratio. */
static void exact_intercepts_solve_the_normal_equations(void **state) {
    (void)state;
    Rig rig;
    Predictor *predictor = learn_items(&rig, "loss=ls_pred training.solver=exact", 0.1);
    double sums[D] = {0}, moments[P] = {0}, means[D] = {0}, predicted[SIZE], within = 0,
           between = 0;
    for (size_t t = 0; t < ROUNDS; t++) {
        predict(predictor, &rounds[t], 0, predicted);
        for (size_t j = 0; j < D; j++) {
            const double residual = rounds[t].outcome[j] - predicted[j];
            sums[j] += residual;
            means[j] += rounds[t].outcome[j] / ROUNDS;
            for (size_t f = 0; f < P; f++)
                moments[f] += residual * rounds[t].features[j * P + f];
        }
    }
    for (size_t j = 0; j < D; j++) {
        between += pow(means[j] - (means[0] + means[1] + means[2]) / D, 2) / (D - 1);
        for (size_t t = 0; t < ROUNDS; t++)
            within += pow(rounds[t].outcome[j] - means[j], 2) / (D * (ROUNDS - 1));
    }
    const double ratio = between / within - 1.0 / ROUNDS;
    assert_true(ratio > 0);
    assert_near(ratio * (sums[D - 1] - sums[0]), item_gap(predictor), 1e-4);
    assert_near((sums[0] + sums[1] + sums[2]) / ROUNDS, 0, 1e-5);
    for (size_t f = 0; f < P; f++)
        assert_near(moments[f] / ROUNDS, 0, 1e-5);
    ospo_arena_free(&rig.arena);
}

/* As a restore does: a new learner is given the named blocks, and nothing else. */
static void the_named_blocks_are_the_whole_state(void **state) {
    (void)state;
    EACH_MODEL(model) {
        for (size_t at = 0; at < 8; at++) {
            const int mode = MODES[at % 4];
            Rig rigs[2];
            Predictor *old = open_predictor(rigs, *model, mode, at & 4, P),
                      *new = open_predictor(rigs + 1, *model, mode, at & 4, P);
            uint64_t seed = 7;
            for (int t = 1; t <= 50; t++) {
                const Round round = booking(&seed, ONES);
                double predicted[2][SIZE];
                if (t == 25)
                    for (ArenaBlock *from = rigs[0].arena.newest, *to = rigs[1].arena.newest; from;
                         from = from->next, to = to->next)
                        if (from->name)
                            memcpy(to->bytes, from->bytes, from->size);
                for (int which = 0; which <= (t >= 25); which++) {
                    predict(which ? new : old, &round, mode, predicted[which]);
                    record(which ? new : old, &round, mode, NULL);
                    if (t % 10 == 0)
                        fit(which ? new : old, PRICE);
                }
                if (t >= 25)
                    assert_memory_equal(predicted[0], predicted[1], sizeof predicted[0]);
            }
            ospo_arena_free(&rigs[0].arena);
            ospo_arena_free(&rigs[1].arena);
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(known_parts_come_back_in_any_units_and_without_features),
        cmocka_unit_test(training_on_costs_reaches_the_cost_that_is_played),
        cmocka_unit_test(the_slope_under_a_limit_matches_finite_differences),
        cmocka_unit_test(known_values_predict_the_rest),
        cmocka_unit_test(every_model_learns_intercepts),
        cmocka_unit_test(exact_intercepts_solve_the_normal_equations),
        cmocka_unit_test(the_named_blocks_are_the_whole_state),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
