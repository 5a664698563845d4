/* What a policy makes of a round's total, where decisions are amounts and not just 0 or 1. */
#include "live_rig.h"
#include "scratch.h"

static const double ZERO[1];

#define TOTALS "data.features=1 feedback.kind=total exploration.rule=greedy exploration.start=0 "

/* saa predicts the mean of the imputed outcomes. If each of those adds up to its total, and the
 * decision is always the same, the prediction adds up to the mean total. */
static void imputed_outcomes_add_up_to_the_total(void **state) {
    (void)state;
    enum { ITEMS = 3, ROUNDS = 35 };
    static const double decisions[][ITEMS] = {{0.5, 2, 0.25}, {3, 0, -1.5}, {0, 0.25, 0}};
    for (size_t at = 0; at < sizeof decisions / sizeof *decisions; at++) {
        Probe probe;
        ospo_error error;
        const ospo_arrival arrival = {.features = ZERO};
        ospo_policy *policy = live_open(
            &probe, NULL, TOTALS "loss=saa problem.items=3 horizon=9 data.history=%d", ROUNDS);
        uint64_t seed = 1;
        double mean = 0, predicted = 0;
        for (size_t t = 0; t < ROUNDS; t++) {
            const double total = draw(&seed, 1, 2) * (double)(t + 1);
            assert_live(ospo_learn_total(policy, &arrival, decisions[at], total, NULL, &error));
            mean += total / ROUNDS;
        }
        live_last_decision(policy, &arrival, (double[ITEMS]){0});
        for (size_t j = 0; j < ITEMS; j++)
            predicted += decisions[at][j] * probe.cost[j];
        assert_near(predicted / mean, 1, 1e-5);
    }
}

/* Ten units have ten times the noise of one, so both rounds say as much of a unit's reward. */
static void least_squares_weighs_a_total_by_its_noise(void **state) {
    (void)state;
    enum { ROUNDS = 400 };
    Probe probe;
    ospo_error error;
    const ospo_arrival arrival = {.features = ZERO};
    ospo_policy *policy = live_open(
        &probe, NULL,
        TOTALS "loss=ls_pred training.solver=exact problem.items=2 horizon=9 data.history=%d",
        ROUNDS);
    for (size_t t = 0; t < ROUNDS; t++) {
        const double decision[] = {t % 2 ? 10 : 1, 0}, reward = t % 2 ? 4 : 2;
        assert_live(
            ospo_learn_total(policy, &arrival, decision, reward * decision[0], NULL, &error));
    }
    live_last_decision(policy, &arrival, (double[2]){0});
    assert_near(probe.cost[0], 3, 0.03);
}

/* The last amount of `own`, where each unit of it displaces one of `rest`, which is worth 3. */
static double share_beside_a_known_objective(const char *sense, double value) {
    FILE *file = create_file("region.lp");
    fprintf(file,
            "%s\n obj: 0 own + 3 rest\nSubject To\n all: own + rest = 1\n"
            "Bounds\n 0.25 <= own <= 0.5\nEnd\n",
            sense);
    fclose(file);
    ospo_error error;
    ospo_policy *policy = live_open(NULL, NULL,
                                    TOTALS "loss=saa horizon=100 problem.kind=lp problem.sense=%s "
                                           "problem.file=region.lp problem.decisions=[own]",
                                    sense);
    double own = 0;
    for (size_t t = 0; t < 100; t++) {
        assert_live(ospo_decide(policy, ZERO, NULL, &own, &error));
        assert_live(ospo_observe_total(policy, value * own, NULL, &error));
    }
    ospo_destroy(policy);
    return own;
}

/* The total that a caller gives is r'w, without the objective of the other variables. */
static void a_total_leaves_out_the_kept_objective(void **state) {
    (void)state;
    assert_near(share_beside_a_known_objective("maximize", 3.1), 0.5, 1e-9);
    assert_near(share_beside_a_known_objective("maximize", 2.9), 0.25, 1e-9);
    assert_near(share_beside_a_known_objective("minimize", 3.1), 0.25, 1e-9);
    assert_near(share_beside_a_known_objective("minimize", 2.9), 0.5, 1e-9);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(imputed_outcomes_add_up_to_the_total),
        cmocka_unit_test(least_squares_weighs_a_total_by_its_noise),
        cmocka_unit_test(a_total_leaves_out_the_kept_objective),
    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, remove_scratch_folder);
}
