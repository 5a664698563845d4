/* Each way of exploring does what docs/feedback.md says, in direction and in amount. */
#include <stdbool.h>

#include "live_rig.h"

static const double ZERO[1], ALL[] = {1, 1, 1, 1};

#define MEANS "data.features=1 feedback.kind=chosen loss=saa "

/* The first cost of one item whose reward of 1 is known. In the past it used 1 and 3 in turn. */
static double cost_of_a_known_reward(const char *rule, const char *bound, double *price) {
    Probe probe;
    ospo_error error;
    ospo_policy *policy = live_open(&probe, NULL,
                                    MEANS "horizon=100 data.history=40 problem.items=1 "
                                          "feedback.known=reward resources.mode=soft %s "
                                          "exploration.rule=%s",
                                    bound, rule);
    for (size_t t = 0; t < 40; t++) {
        const ospo_arrival past = {ZERO, .reward = ALL, .consumption = (double[]){t % 2 ? 1 : 3}};
        assert_live(ospo_learn_decision(policy, &past, ALL, &error));
    }
    assert_live(ospo_prices(policy, price, &error));
    live_last_decision(policy, &(ospo_arrival){ZERO, .reward = ALL}, (double[1]){0});
    return probe.cost[0];
}

/* Under a budget it hopes for less consumption, and under a quota for more. */
static void optimism_moves_consumption_the_cheaper_way(void **state) {
    (void)state;
    for (int sign = -1; sign <= 1; sign += 2) {
        const char *bound = sign > 0 ? "resources.upper=0.5" : "resources.lower=5";
        double price = 0;
        const double greedy = cost_of_a_known_reward("greedy", bound, &price);
        assert_true(sign * price > 0);
        assert_near((1 - greedy) / price, 2, 1e-5);
        const double hoped = (1 - cost_of_a_known_reward("optimism", bound, &price)) / price;
        assert_true(sign * (2 - hoped) > 0.05);
    }
}

enum { PAST_ROUNDS = 20 };

/* How far the first cost is from the mean of four rewards, which came in turn. */
static double shift_after(const double *rewards, const char *rule, double scale, int seed) {
    Probe probe;
    ospo_error error;
    ospo_policy *policy = live_open(&probe, NULL,
                                    MEANS "horizon=100 data.history=%d problem.items=1 seed=%d "
                                          "exploration.rule=%s exploration.scale=%g",
                                    PAST_ROUNDS, seed, rule, scale);
    for (size_t t = 0; t < PAST_ROUNDS; t++) {
        const ospo_arrival past = {ZERO, .reward = &rewards[t % 4]};
        assert_live(ospo_learn_decision(policy, &past, ALL, &error));
    }
    live_last_decision(policy, &(ospo_arrival){.features = ZERO}, (double[1]){0});
    return probe.cost[0] - (rewards[0] + rewards[1] + rewards[2] + rewards[3]) / 4;
}

static double first_shift(const char *rule, double scale, int seed) {
    return shift_after((double[]){3, -1, 3, -1}, rule, scale, seed);
}

/* The mean is 2 above the least reward, and a typical other reward is 4 above it. */
static double expected_move(double shift) {
    return (2 + 4) * (shift > 0 ? expm1(shift) : shift);
}

static void the_scale_multiplies_the_standard_errors(void **state) {
    (void)state;
    static const char *const rules[] = {"optimism", "thompson"};
    for (size_t at = 0; at < 2; at++) {
        const double once = first_shift(rules[at], 1, 1);
        double shift = 0;
        for (int step = 0; step < 20; step++)
            shift -= (expected_move(shift) - once) / 6;
        assert_true(fabs(shift) > 0.001);
        assert_near(first_shift(rules[at], 2.5, 1) / expected_move(2.5 * shift), 1, 1e-3);
    }
}

static double draw_over_optimism(const double *rewards) {
    return shift_after(rewards, "thompson", 0.1, 1) / shift_after(rewards, "optimism", 0.1, 1);
}

static void thompson_draws_wider_under_a_heavy_upper_tail_alone(void **state) {
    (void)state;
    const double light = draw_over_optimism((double[]){0, 1, 2, 3});
    assert_true(draw_over_optimism((double[]){0, 1, 2, 1000}) / light > 2);
    assert_near(draw_over_optimism((double[]){0, -1, -2, -1000}) / light, 1, 0.1);
}

/* Each item's reward is raised by about two units. */
static void optimism_does_not_make_a_ruinous_item_a_favourite(void **state) {
    (void)state;
    Probe probe;
    ospo_error error;
    ospo_policy *policy = live_open(&probe, NULL,
                                    MEANS "horizon=100 data.history=%d problem.items=4 "
                                          "exploration.rule=optimism exploration.scale=20",
                                    PAST_ROUNDS);
    uint64_t seed = 1;
    for (size_t t = 0; t < PAST_ROUNDS; t++) {
        double rewards[4];
        for (size_t j = 0; j < 4; j++)
            rewards[j] = (j == 0 ? -1000 : -1) * draw(&seed, 1, 3);
        const ospo_arrival past = {ZERO, .reward = rewards};
        assert_live(ospo_learn_decision(policy, &past, ALL, &error));
    }
    live_last_decision(policy, &(ospo_arrival){.features = ZERO}, (double[4]){0});
    assert_true(probe.cost[1] > 0);
    assert_true(probe.cost[0] < probe.cost[1]);
}

/* The reward is 2 + x, and x was -1 or 1. */
static double predicted_far_out(const char *kind) {
    Probe probe;
    ospo_error error;
    ospo_policy *policy = live_open(&probe, NULL,
                                    "data.features=1 loss=tuned horizon=9 data.history=100 "
                                    "problem.items=2 feedback.kind=%s exploration.rule=greedy",
                                    kind);
    for (size_t t = 0; t < 100; t++) {
        const double x = t % 4 < 2 ? -1 : 1, decision[] = {t % 2 == 0, t % 2 == 1};
        const bool total = strcmp(kind, "total") == 0;
        const ospo_arrival past = {&x, .reward = total ? NULL : (double[]){2 + x, 2 + x}};
        assert_live(total ? ospo_learn_total(policy, &past, decision, 2 + x, NULL, &error)
                          : ospo_learn_decision(policy, &past, decision, &error));
    }
    live_last_decision(policy, &(ospo_arrival){.features = (double[]){3}}, (double[2]){0});
    return probe.cost[0];
}

static void outcomes_limit_a_prediction_and_totals_do_not(void **state) {
    (void)state;
    assert_true(predicted_far_out("chosen") < 3 + 1e-5);
    assert_true(predicted_far_out("total") > 3.5);
}

/* Optimism shows the standard error, as it adds sqrt(log(1 + t) / 2) of them. */
static void thompson_draws_by_six_tenths_of_the_standard_error(void **state) {
    (void)state;
    enum { SEEDS = 800 };
    const double unit = first_shift("optimism", 1, 1) / sqrt(log(1 + PAST_ROUNDS + 1) / 2);
    assert_true(unit > 0);
    double mean = 0, square = 0;
    for (int seed = 1; seed <= SEEDS; seed++) {
        const double shift = first_shift("thompson", 1, seed) / unit;
        mean += shift / SEEDS;
        square += shift * shift / SEEDS;
    }
    assert_near(mean, 0, 4 * 0.6 / sqrt(SEEDS));
    assert_near(sqrt(square), 0.6, 4 * 0.6 / sqrt(2 * SEEDS));
}

/* What optimism adds to four like items, which were all chosen in every past round. */
static double optimism_on_four(bool total) {
    enum { ROUNDS = 2000 };
    double sums[2] = {0};
    for (size_t hopeful = 0; hopeful < 2; hopeful++) {
        Probe probe;
        ospo_error error;
        ospo_policy *policy = live_open(
            &probe, NULL,
            "data.features=1 loss=ls_pred training.solver=exact horizon=9 data.history=%d "
            "problem.items=4 feedback.kind=%s exploration.rule=%s",
            ROUNDS, total ? "total" : "chosen", hopeful ? "optimism" : "greedy");
        uint64_t seed = 1;
        for (size_t t = 0; t < ROUNDS; t++) {
            double reward[4], sum = 0;
            for (size_t j = 0; j < 4; j++)
                sum += reward[j] = draw(&seed, 5, 15);
            const ospo_arrival past = {ZERO, .reward = total ? NULL : reward};
            assert_live(total ? ospo_learn_total(policy, &past, ALL, sum, NULL, &error)
                              : ospo_learn_decision(policy, &past, ALL, &error));
        }
        live_last_decision(policy, &(ospo_arrival){.features = ZERO}, (double[4]){0});
        for (size_t j = 0; j < 4; j++)
            sums[hopeful] += probe.cost[j];
    }
    return sums[1] - sums[0];
}

/* A quarter of the total's error has half the deviation of an item's own. */
static void a_total_does_not_make_its_items_seem_less_noisy(void **state) {
    (void)state;
    assert_near(optimism_on_four(true) / optimism_on_four(false), 1, 0.1);
}

enum { CHOICES = 3, HORIZON = 4000 };
static const double REWARDS[CHOICES] = {1, 2, 4};

#define PICK_ONE MEANS "problem.items=3 problem.accept=1 problem.exactly=true "

typedef struct {
    double picks[CHOICES];
} Play;

/* Each item was tried twice in the history. */
static const Play *play_picks(const char *rule, double scale) {
    static Play play;
    ospo_error error;
    ospo_policy *policy = live_open(
        NULL, NULL, PICK_ONE "horizon=%d data.history=6 exploration.rule=%s exploration.scale=%g",
        HORIZON, rule, scale);
    for (size_t t = 0; t < 2 * CHOICES; t++) {
        double decision[CHOICES] = {0};
        decision[t % CHOICES] = 1;
        assert_live(ospo_learn_decision(policy, &(ospo_arrival){ZERO, .reward = REWARDS}, decision,
                                        &error));
    }
    memset(&play, 0, sizeof play);
    for (size_t t = 0; t < HORIZON; t++) {
        double decision[CHOICES];
        assert_live(ospo_decide(policy, ZERO, NULL, decision, &error));
        assert_live(ospo_observe(policy, REWARDS, NULL, &error));
        for (size_t j = 0; j < CHOICES; j++)
            play.picks[j] += decision[j];
    }
    ospo_destroy(policy);
    return &play;
}

static void tries_in_the_history_count_for_the_start(void **state) {
    (void)state;
    assert_near(play_picks("greedy", 1)->picks[2], HORIZON, 0);
}

/* Rare picks are nearly Poisson, and get four deviations. */
static void epsilon_explores_with_its_stated_chance(void **state) {
    (void)state;
    const double *picks = play_picks("epsilon", 3)->picks;
    double expected = 0;
    for (size_t t = 1; t <= HORIZON; t++)
        expected += 3 * pow((double)(2 * CHOICES + t), -1.0 / 3) / 2 / CHOICES;
    for (size_t j = 0; j < 2; j++)
        assert_near(picks[j], expected, 4 * sqrt(expected));
}

static void inverse_gap_picks_with_its_stated_chances(void **state) {
    (void)state;
    const double scale = 20;
    const Play *play = play_picks("inverse_gap", scale);
    for (size_t j = 0; j < 2; j++) {
        const double gap = REWARDS[2] - REWARDS[j];
        double expected = 0;
        for (size_t t = 1; t <= HORIZON; t++) {
            const double size = scale * (REWARDS[2] - REWARDS[0]) / 4;
            expected += 1 / (CHOICES + 4 * gap * sqrt(CHOICES * (double)(2 * CHOICES + t)) / size);
        }
        assert_near(play->picks[j], expected, 4 * sqrt(expected));
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(optimism_moves_consumption_the_cheaper_way),
        cmocka_unit_test(the_scale_multiplies_the_standard_errors),
        cmocka_unit_test(thompson_draws_wider_under_a_heavy_upper_tail_alone),
        cmocka_unit_test(optimism_does_not_make_a_ruinous_item_a_favourite),
        cmocka_unit_test(outcomes_limit_a_prediction_and_totals_do_not),
        cmocka_unit_test(thompson_draws_by_six_tenths_of_the_standard_error),
        cmocka_unit_test(a_total_does_not_make_its_items_seem_less_noisy),
        cmocka_unit_test(tries_in_the_history_count_for_the_start),
        cmocka_unit_test(epsilon_explores_with_its_stated_chance),
        cmocka_unit_test(inverse_gap_picks_with_its_stated_chances),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
