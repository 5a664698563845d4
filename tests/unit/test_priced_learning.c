/* Where prices and predictions meet: each case has an answer that can be worked by hand. */
#include "live_rig.h"

static const double ZERO[1], ONE[] = {1};

/* The second item earns more and keeps well within the budget, so the price is 0. Before the first
 * fit it was imputed as using what the first did, and those rounds must be imputed again. */
static void resolve_replays_what_the_latest_model_imputes(void **state) {
    (void)state;
    ospo_error error;
    ospo_policy *policy =
        live_open(NULL, NULL,
                  "horizon=100 data.history=100 schedule.period=1000 data.features=1 loss=saa "
                  "problem.items=2 problem.accept=1 resources.upper=1 resources.mode=soft "
                  "feedback.kind=chosen duals.rule=resolve");
    const ospo_arrival past = {ZERO, .reward = (double[]){1, 2}, .consumption = (double[]){4, 0.5}};
    for (size_t t = 0; t < 100; t++)
        assert_live(
            ospo_learn_decision(policy, &past, (double[]){t % 10 > 0, t % 10 == 0}, &error));
    double price = NAN;
    assert_live(ospo_prices(policy, &price, &error));
    assert_near(price, 0, 1e-3);
    ospo_destroy(policy);
}

/* The reward is always 1 and known, so only the price of the consumption tells the members apart.
 * The networks take no steps, and the weight must leave them for the members that learn. */
static void the_blend_judges_its_members_by_priced_decisions(void **state) {
    (void)state;
    enum { HORIZON = 600, JUDGED = 100 };
    ospo_error error;
    Probe probe;
    ospo_policy *policy = live_open(&probe, NULL,
                                    "horizon=%d data.features=1 problem.items=1 loss=ls_pred "
                                    "model=blend training.steps=0 training.hidden=4 "
                                    "feedback.known=reward resources.upper=0.5 resources.mode=soft",
                                    HORIZON);
    uint64_t seed = 1;
    double miss = 0;
    for (size_t t = 0; t < HORIZON; t++) {
        const double x = draw(&seed, -1, 1), use = 2 + 2 * x;
        double price = 0, decision = 0;
        assert_live(ospo_prices(policy, &price, &error));
        assert_live(
            ospo_decide_arrival(policy, &(ospo_arrival){&x, .reward = ONE}, &decision, &error));
        if (t >= HORIZON - JUDGED)
            miss += fabs((1 - probe.cost[0]) / price - use) / JUDGED;
        assert_live(ospo_observe(policy, NULL, &use, &error));
    }
    assert_near(miss, 0, 0.1); /* the mean alone misses by 1 */
    ospo_destroy(policy);
}

/* Ten rounds offer three items for 5, 3 and 1, each of which uses one unit. The price is the reward
 * of the item that the budget runs out on, or 0 where `accept` binds first. */
static void the_lp_on_a_forecast_takes_as_many_items_as_a_round_does(void **state) {
    (void)state;
    static const struct {
        int accept, total;
        double price;
    } cases[] = {{1, 5, 5}, {1, 15, 0}, {2, 15, 3}, {2, 25, 0}, {3, 25, 1}};
    const ospo_arrival type = {.reward = (double[]){5, 3, 1}, .consumption = (double[]){1, 1, 1}};
    for (size_t at = 0; at < sizeof cases / sizeof *cases; at++) {
        ospo_error error;
        ospo_policy *policy =
            live_open(NULL, &(ospo_forecast){.types = &type, .count = 1},
                      "horizon=10 data.features=0 feedback.known=[reward,consumption] "
                      "duals.rule=dlp problem.items=3 problem.accept=%d resources.total=%d",
                      cases[at].accept, cases[at].total);
        double price = NAN;
        assert_live(ospo_prices(policy, &price, &error));
        assert_near(price, cases[at].price, 1e-9);
        ospo_destroy(policy);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(resolve_replays_what_the_latest_model_imputes),
        cmocka_unit_test(the_blend_judges_its_members_by_priced_decisions),
        cmocka_unit_test(the_lp_on_a_forecast_takes_as_many_items_as_a_round_does),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
