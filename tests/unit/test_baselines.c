/* The rules that plan against a forecast, and first come, first served, through the library. */
#include <ospo/ospo.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "check.h"

enum { T = 24, TYPES = 4, MOST = 2 };

/* Types of request with up to two items and two resources. */
typedef struct {
    size_t items, resources;
    double budget[MOST];
    double reward[TYPES][MOST], use[TYPES][MOST * MOST];
    double rates[T][TYPES];
    bool as_log; /* the forecast has the types in order, and no rates */
} Network;

static const char *const PLANNERS[] = {"duals.rule=dlp", "duals.rule=bayes", "duals.rule=dp",
                                       "duals.rule=resolve", "duals.rule=marginal"};
enum { PLANNER_COUNT = sizeof PLANNERS / sizeof *PLANNERS };
#define KNOWN " feedback.known=[reward,consumption]"
#define LEARNED " feedback.known=[consumption] loss=ls_pred schedule.period=4"

static ospo_status try_open(const Network *n, const char *keys, const char *more,
                            ospo_policy **policy, ospo_error *error) {
    char text[512], total[64], *rest = NULL;
    snprintf(total, sizeof total, n->resources > 1 ? "[%.17g,%.17g]" : "%.17g", n->budget[0],
             n->budget[1]);
    snprintf(text, sizeof text,
             "horizon=%d problem.items=%zu problem.accept=1 resources.count=%zu resources.total=%s "
             "data.features=1 %s %s",
             T, n->items, n->resources, total, keys, more);
    ospo_option options[24];
    size_t count = 0;
    for (char *key = strtok_r(text, " ", &rest); key; key = strtok_r(NULL, " ", &rest)) {
        char *value = strchr(key, '=');
        *value++ = '\0';
        options[count++] = (ospo_option){key, value};
    }
    ospo_arrival types[TYPES];
    for (size_t i = 0; i < TYPES; i++)
        types[i] = (ospo_arrival){n->reward[i], .reward = n->reward[i], .consumption = n->use[i]};
    const ospo_forecast forecast = {types, TYPES, n->as_log ? NULL : n->rates[0]};
    const bool plans = !strstr(keys, "fcfs") && !strstr(keys, "mirror") && !strstr(keys, "pacing");
    return ospo_create_with_forecast(options, count, NULL, plans ? &forecast : NULL, policy, error);
}

static ospo_policy *open_policy(const Network *n, const char *keys, const char *more) {
    ospo_policy *policy = NULL;
    ospo_error error;
    if (try_open(n, keys, more, &policy, &error) != OSPO_OK)
        fail_msg("%s", error.message);
    return policy;
}

/* The item taken, from 1; or 0. */
static size_t decide(ospo_policy *policy, const Network *n, size_t type, bool reward_known) {
    const ospo_arrival arrival = {n->reward[type], .reward = reward_known ? n->reward[type] : NULL,
                                  .consumption = n->use[type]};
    double decision[MOST] = {0};
    assert_int_equal(ospo_decide_arrival(policy, &arrival, decision, NULL), OSPO_OK);
    return (size_t)(decision[0] + 2 * decision[1]);
}

/* An overdraft would end play with OSPO_BUDGET_SPENT. */
static void observe(ospo_policy *policy, const Network *n, size_t type) {
    assert_in_range(ospo_observe(policy, n->reward[type], n->use[type], NULL), OSPO_OK,
                    OSPO_HORIZON_REACHED);
}

static size_t play(ospo_policy *policy, const Network *n, size_t type) {
    const size_t item = decide(policy, n, type, true);
    observe(policy, n, type);
    return item;
}

static ospo_policy *copy_of(const ospo_policy *policy) {
    void *bytes = NULL;
    size_t size = 0;
    ospo_policy *copy = NULL;
    assert_int_equal(ospo_save(policy, &bytes, &size, NULL), OSPO_OK);
    assert_int_equal(ospo_restore(bytes, size, NULL, &copy, NULL), OSPO_OK);
    free(bytes);
    return copy;
}

static double price_of(const ospo_policy *policy, size_t k) {
    double prices[MOST];
    assert_int_equal(ospo_prices(policy, prices, NULL), OSPO_OK);
    return prices[k];
}

static Network random_network(uint64_t *seed, size_t items, size_t resources) {
    Network n = {.items = items, .resources = resources};
    for (size_t k = 0; k < resources; k++)
        n.budget[k] = floor(draw(seed, 6, 14));
    for (size_t i = 0; i < TYPES; i++) {
        for (size_t j = 0; j < items; j++)
            n.reward[i][j] = draw(seed, 1, 10);
        for (size_t at = 0; at < items * resources; at++)
            n.use[i][at] = floor(draw(seed, resources > 1 ? 0 : 1, resources > 1 ? 3 : 4));
    }
    for (size_t t = 0; t < T; t++) {
        double sum = 0;
        for (size_t i = 0; i < TYPES; i++)
            sum += n.rates[t][i] = draw(seed, 0.1, 1);
        for (size_t i = 0; i < TYPES; i++)
            n.rates[t][i] /= sum;
    }
    return n;
}

static size_t draw_type(const Network *n, size_t t, uint64_t *seed) {
    double left = draw(seed, 0, 1);
    size_t type = 0;
    for (; type + 1 < TYPES && left >= n->rates[t][type]; type++)
        left -= n->rates[t][type];
    return type;
}

/* The optimal reward from round t on, by the capacities of both resources together. */
typedef struct {
    double from[T + 1][16][16];
} Optimum;

static double worth_of(const Network *n, const Optimum *best, size_t t, const int *left,
                       size_t type, size_t item) {
    if (item == 0)
        return best->from[t + 1][left[0]][left[1]];
    const int a = left[0] - (int)n->use[type][item - 1];
    const int b = left[1] - (n->resources > 1 ? (int)n->use[type][n->items + item - 1] : 0);
    return a < 0 || b < 0 ? -INFINITY : n->reward[type][item - 1] + best->from[t + 1][a][b];
}

static double best_worth(const Network *n, const Optimum *best, size_t t, const int *left,
                         size_t type) {
    double worth = 0;
    for (size_t item = 0; item <= n->items; item++)
        worth = fmax(worth, worth_of(n, best, t, left, type, item));
    return worth;
}

static void brute_force(const Network *n, Optimum *best) {
    memset(best, 0, sizeof *best);
    for (size_t t = T; t-- > 0;)
        for (int a = 0; a < 16; a++)
            for (int b = 0; b < 16; b++)
                for (size_t i = 0; i < TYPES; i++)
                    best->from[t][a][b] +=
                        n->rates[t][i] * best_worth(n, best, t, (int[]){a, b}, i);
}

/* What a path's decisions give up against the optimal ones. Its mean is the policy's regret. */
static double given_up(const Network *n, const Optimum *best, const char *rule, uint64_t *seed) {
    ospo_policy *policy = open_policy(n, rule, KNOWN " schedule.period=1");
    int left[MOST] = {(int)n->budget[0], (int)n->budget[1]};
    double loss = 0;
    for (size_t t = 0; t < T; t++) {
        const size_t type = draw_type(n, t, seed), item = play(policy, n, type);
        loss += best_worth(n, best, t, left, type) - worth_of(n, best, t, left, type, item);
        for (size_t k = 0; item > 0 && k < n->resources; k++)
            left[k] -= (int)n->use[type][k * n->items + item - 1];
    }
    ospo_destroy(policy);
    return loss;
}

static void dp_is_optimal_for_one_resource(void **state) {
    (void)state;
    static Optimum best;
    for (uint64_t trial = 0, seed = 1; trial < 40; trial++) {
        const Network n = random_network(&seed, 1 + trial % 2, 1);
        brute_force(&n, &best);
        assert_near(given_up(&n, &best, "duals.rule=dp", &seed), 0, 1e-9);
    }
}

static void dp_is_nearly_optimal_for_two_resources(void **state) {
    (void)state;
    static Optimum best;
    for (size_t items = 1; items <= 2; items++) {
        double optimum = 0, dp = 0, dlp = 0;
        for (uint64_t trial = 0, seed = 2; trial < 60; trial++) {
            const Network n = random_network(&seed, items, 2);
            brute_force(&n, &best);
            optimum += best.from[0][(int)n.budget[0]][(int)n.budget[1]];
            uint64_t same = seed;
            dp += given_up(&n, &best, "duals.rule=dp", &seed);
            dlp += given_up(&n, &best, "duals.rule=dlp", &same);
        }
        assert_at_most(dp, 0.02 * optimum);
        assert_at_most(dp, dlp);
    }
}

/* Cheap requests could fill both legs before the dear ones come, which need the two together. */
static void dp_keeps_both_legs_for_late_demand(void **state) {
    (void)state;
    static Optimum best;
    Network n = {1, 2, {7, 7}, {{4}, {5}, {15}}, {{1, 0}, {0, 1}, {1, 1}}, .as_log = false};
    for (size_t t = 0; t < T; t++) {
        n.rates[t][0] = n.rates[t][1] = t < 16 ? 0.5 : 0.125;
        n.rates[t][2] = t < 16 ? 0 : 0.75;
    }
    brute_force(&n, &best);
    double loss = 0;
    for (uint64_t trial = 0, seed = 6; trial < 50; trial++)
        loss += given_up(&n, &best, "duals.rule=dp", &seed) / 50;
    assert_at_most(loss, 0.02 * best.from[0][7][7]);
}

/* Six requests of each type are expected: 10 for leg 1, 4 for leg 1, 3 for leg 2, 12 for both.
 * With 14 and 9 seats, the LP takes 2 of the second and 3 of the third: the prices are 4 and 3. */
static Network two_legs(void) {
    Network n = {
        1, 2, {14, 9}, {{10}, {4}, {3}, {12}}, {{1, 0}, {1, 0}, {0, 1}, {1, 1}}, .as_log = false};
    for (size_t t = 0; t < T; t++)
        for (size_t i = 0; i < TYPES; i++)
            n.rates[t][i] = 0.25;
    return n;
}

static void the_lp_gives_the_prices_worked_by_hand(void **state) {
    (void)state;
    for (int as_log = 0; as_log < 2; as_log++) {
        Network n = two_legs();
        n.as_log = as_log;
        ospo_policy *dlp = open_policy(&n, "duals.rule=dlp", KNOWN);
        ospo_policy *resolve = open_policy(&n, "duals.rule=resolve", KNOWN);
        for (size_t k = 0; k < 2; k++) {
            assert_near(price_of(dlp, k), k ? 3 : 4, 1e-12);
            assert_near(price_of(resolve, k), k ? 3 : 4, 0.05);
        }
        assert_int_equal(play(dlp, &n, 1), 1); /* a tie */
        ospo_destroy(dlp);
        ospo_destroy(resolve);
    }
}

/* An unsold seat of leg 1 is worth 5, which shuts out its cheap requests and leaves seats over. */
static void resolve_plans_with_a_utility(void **state) {
    (void)state;
    const Network n = two_legs();
    ospo_policy *policy =
        open_policy(&n, "duals.rule=resolve utility.kind=leftover utility.prices=[5,1]", KNOWN);
    assert_near(price_of(policy, 0), 5, 0.05);
    assert_near(price_of(policy, 1), 3, 0.05);
    ospo_destroy(policy);
}

static void the_bayes_selector_follows_most_of_the_demand(void **state) {
    (void)state;
    Network n = two_legs();
    for (int seats = 13; seats <= 17; seats++) {
        n.budget[0] = seats; /* of 1 + 5.75 cheap requests, the LP takes seats - 11.5 */
        ospo_policy *policy = open_policy(&n, "duals.rule=bayes", KNOWN);
        assert_int_equal(play(policy, &n, 1), seats >= 15);
        ospo_destroy(policy);
    }
}

static void first_come_takes_the_best_that_fits(void **state) {
    (void)state;
    const Network n = {2, 1, {7}, {{5, 1}, {-1, -2}}, {{3, 1}, {0, 0}}, .as_log = true};
    ospo_policy *policy = open_policy(&n, "duals.rule=fcfs schedule.period=1", KNOWN);
    const size_t types[] = {0, 1, 0, 0, 0}, items[] = {1, 0, 1, 2, 0};
    for (size_t t = 0; t < 5; t++) {
        assert_int_equal(play(policy, &n, types[t]), items[t]);
        assert_near(price_of(policy, 0), 0, 0);
    }
    ospo_destroy(policy);
}

static void check_alike(const Network *a, const char *a_keys, const Network *b, const char *b_keys,
                        uint64_t *seed) {
    ospo_policy *first = open_policy(a, a_keys, KNOWN), *second = open_policy(b, b_keys, KNOWN);
    for (size_t t = 0; t < T; t++) {
        const size_t type = draw_type(a, t, seed);
        assert_int_equal(play(first, a, type), play(second, b, type));
    }
    ospo_destroy(first);
    ospo_destroy(second);
}

static void no_planner_minds_units(void **state) {
    (void)state;
    for (uint64_t trial = 0, seed = 3; trial < 32; trial++) {
        const Network n = random_network(&seed, 1 + trial / 16, 2);
        Network scaled = n;
        scaled.budget[0] *= 4096;
        for (size_t i = 0; i < TYPES; i++) {
            for (size_t j = 0; j < n.items; j++) {
                scaled.reward[i][j] /= 65536;
                scaled.use[i][j] *= 4096;
            }
        }
        check_alike(&n, PLANNERS[trial % PLANNER_COUNT], &scaled, PLANNERS[trial % PLANNER_COUNT],
                    &seed);
    }
}

static void auto_takes_dp_where_it_applies(void **state) {
    (void)state;
    for (uint64_t trial = 0, seed = 4; trial < 12; trial++) {
        Network n = random_network(&seed, 2, 2);
        n.use[0][0] += trial % 3 == 1 ? 0.5 : 0;
        n.as_log = trial % 3 == 2;
        check_alike(&n, "loss=tuned_v2", &n,
                    trial % 3 ? "duals.rule=resolve schedule.beta=1.5"
                              : "duals.rule=dp schedule.beta=1.5",
                    &seed);
    }
}

/* One policy is saved and restored in every round, with three decisions open. */
static void planners_are_restored_and_never_overdraw_under_delay(void **state) {
    (void)state;
    enum { DELAY = 3 };
    for (uint64_t trial = 0, seed = 5; trial < 16; trial++) {
        Network n = random_network(&seed, 1 + trial / 8, 2);
        n.as_log = trial / 4 % 2;
        ospo_policy *kept =
            open_policy(&n, PLANNERS[trial % PLANNER_COUNT], LEARNED " feedback.delay=3");
        ospo_policy *moved = copy_of(kept);
        size_t types[T], taken = 0;
        for (size_t t = 0; t < T + DELAY; t++) {
            if (t < T) {
                types[t] = draw_type(&n, t, &seed);
                const size_t item = decide(kept, &n, types[t], false);
                assert_int_equal(decide(moved, &n, types[t], false), item);
                taken += item > 0;
            }
            ospo_policy *next = copy_of(moved);
            ospo_destroy(moved);
            moved = next;
            if (t >= DELAY) {
                observe(kept, &n, types[t - DELAY]);
                observe(moved, &n, types[t - DELAY]);
            }
            assert_near(price_of(moved, 0), price_of(kept, 0), 0);
        }
        assert_true(taken > 0);
        ospo_destroy(kept);
        ospo_destroy(moved);
    }
}

static void a_history_spends_neither_budget_nor_time(void **state) {
    (void)state;
    const Network n = two_legs();
    const ospo_arrival past = {n.reward[3], .reward = n.reward[3], .consumption = n.use[3]};
    for (size_t rule = 0; rule < 4; rule++) {
        ospo_policy *fresh = open_policy(&n, PLANNERS[rule], KNOWN);
        ospo_policy *taught = open_policy(&n, PLANNERS[rule], KNOWN " data.history=50");
        for (size_t at = 0; at < 50; at++)
            assert_int_equal(ospo_learn(taught, &past, NULL), OSPO_OK);
        assert_int_equal(decide(taught, &n, 3, true), 1);
        for (size_t k = 0; k < 2; k++) /* resolve's search goes on, about the same price */
            assert_near(price_of(taught, k), price_of(fresh, k), rule == 3 ? 1 : 1e-12);
        ospo_destroy(fresh);
        ospo_destroy(taught);
    }
}

/* Pacing differs from mirror by what has been spent ahead of time, which a history is not. */
static void pacing_is_not_behind_after_a_history(void **state) {
    (void)state;
    const Network n = two_legs();
    const ospo_arrival past = {n.reward[3], .reward = n.reward[3], .consumption = n.use[3]};
    double prices[2];
    for (size_t paced = 0; paced < 2; paced++) {
        ospo_policy *policy = open_policy(&n, paced ? "duals.rule=pacing" : "duals.rule=mirror",
                                          KNOWN " data.history=50");
        for (size_t at = 0; at < 50; at++)
            assert_int_equal(ospo_learn(policy, &past, NULL), OSPO_OK);
        prices[paced] = price_of(policy, 1);
        ospo_destroy(policy);
    }
    assert_true(prices[0] > 0);
    assert_near(prices[1], prices[0], 0);
}

static void check_refused(const Network *n, const char *keys, const char *reason) {
    ospo_policy *policy = NULL;
    ospo_error error;
    assert_int_equal(try_open(n, keys, "", &policy, &error), OSPO_BAD_INPUT);
    if (!strstr(error.message, reason))
        fail_msg("'%s' lacks '%s'", error.message, reason);
}

static void a_rule_says_why_it_does_not_apply(void **state) {
    (void)state;
    Network n = two_legs();
    check_refused(&n, "duals.rule=dp", "consumption in feedback.known");
    check_refused(&n, "duals.rule=bayes resources.mode=soft" KNOWN, "a hard budget");
    check_refused(&n, "duals.rule=dlp utility.kind=balance" KNOWN, "no utility");
    check_refused(&n, "duals.rule=dlp problem.exactly=true" KNOWN, "problem.exactly");
    n.use[2][1] = 0.5;
    check_refused(&n, "duals.rule=dp" KNOWN, "resource 2 that is negative or not whole");
    n.use[2][1] = n.budget[1] = 1e8;
    check_refused(&n, "duals.rule=dp" KNOWN, "for each round and unit of capacity");
    const ospo_option options[] = {
        {"horizon", "9"}, {"resources.upper", "1"}, {"duals.rule", "dlp"}};
    ospo_policy *policy = NULL;
    ospo_error error;
    assert_int_equal(ospo_create(options, 3, NULL, &policy, &error), OSPO_BAD_INPUT);
    assert_non_null(strstr(error.message, "give data.forecast"));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(dp_is_optimal_for_one_resource),
        cmocka_unit_test(dp_is_nearly_optimal_for_two_resources),
        cmocka_unit_test(dp_keeps_both_legs_for_late_demand),
        cmocka_unit_test(the_lp_gives_the_prices_worked_by_hand),
        cmocka_unit_test(resolve_plans_with_a_utility),
        cmocka_unit_test(the_bayes_selector_follows_most_of_the_demand),
        cmocka_unit_test(first_come_takes_the_best_that_fits),
        cmocka_unit_test(no_planner_minds_units),
        cmocka_unit_test(auto_takes_dp_where_it_applies),
        cmocka_unit_test(planners_are_restored_and_never_overdraw_under_delay),
        cmocka_unit_test(a_history_spends_neither_budget_nor_time),
        cmocka_unit_test(pacing_is_not_behind_after_a_history),
        cmocka_unit_test(a_rule_says_why_it_does_not_apply),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
