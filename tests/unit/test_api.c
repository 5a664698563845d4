/* The public API as a caller meets it: its refusals, its endings, oracles and saved states. */
#include "check.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <ospo/ospo.h>

enum { D = 4, M = 2, P = 2 };

#define COUNT(array) (sizeof(array) / sizeof *(array))
#define OPTIONS(...) (ospo_option[]){__VA_ARGS__}, COUNT(((ospo_option[]){__VA_ARGS__}))
#define SIZES                 \
    {"problem.items", "4"}, { \
        "data.features", "2"  \
    }
#define SOFT                                                    \
    {"horizon", "200"}, SIZES, {"resources.upper", "[1, 2]"}, { \
        "resources.mode", "soft"                                \
    }

/* Expects an ospo_error named `error` in scope. */
#define assert_status(call, status, words)              \
    do {                                                \
        assert_int_equal(call, status);                 \
        if (!strstr(error.message, words))              \
            fail_msg("the message: %s", error.message); \
    } while (0)

typedef struct {
    double features[D * P], reward[D], consumption[M * D];
} Arrival;

static Arrival arrival_of(uint64_t round) {
    Arrival arrival;
    uint64_t seed = round * 0x9e3779b97f4a7c15U;
    for (int i = 0; i < D * P; i++)
        arrival.features[i] = draw(&seed, 0, 1);
    for (int j = 0; j < D; j++)
        arrival.reward[j] = arrival.features[j % P] + draw(&seed, 0, 1);
    for (int i = 0; i < M * D; i++)
        arrival.consumption[i] = draw(&seed, 0, 2);
    return arrival;
}

static ospo_policy *create(const ospo_option *options, size_t count, const ospo_oracle *oracle) {
    ospo_policy *policy = NULL;
    ospo_error error;
    if (ospo_create(options, count, oracle, &policy, &error) != OSPO_OK)
        fail_msg("%s", error.message);
    return policy;
}

static void play(ospo_policy *policy, double *decision) {
    Arrival today = arrival_of(ospo_count(policy, OSPO_ROUNDS));
    assert_int_equal(ospo_decide(policy, today.features, NULL, decision, NULL), OSPO_OK);
    assert_int_equal(ospo_observe(policy, today.reward, today.consumption, NULL), OSPO_OK);
}

/* Plays both to round 200, and destroys them. */
static void assert_same_future(ospo_policy *a, ospo_policy *b) {
    double chosen = 0;
    while (ospo_count(a, OSPO_ROUNDS) < 200) {
        double ours[D + M], theirs[D + M];
        play(a, ours);
        play(b, theirs);
        assert_int_equal(ospo_prices(a, ours + D, NULL), OSPO_OK);
        assert_int_equal(ospo_prices(b, theirs + D, NULL), OSPO_OK);
        assert_memory_equal(ours, theirs, sizeof ours);
        chosen += ours[0];
    }
    assert_true(chosen > 0);
    ospo_destroy(a);
    ospo_destroy(b);
}

static void bad_options_are_named(void **state) {
    (void)state;
    static const struct {
        ospo_option option;
        const char *words;
    } cases[] = {
        {{"training.rte", "1"}, "training.rate"},
        {{"training.rate", "-1"}, "training.rate"},
        {{"horizon", "20"}, "twice"},
        {{"loss", "hindsight"}, "sees the future"},
        {{"loss", "true_model"}, "sees the future"},
        {{"problem.rows", "3"}, "only with problem.kind=grid_path"},
        {{"data.features", "[a, b]"}, "must be a number"},
        {{"noise", "0.5"}, "noise"},
        {{"seed", NULL}, "options[1]"},
    };
    ospo_error error;
    ospo_policy *policy = NULL;
    for (size_t i = 0; i < COUNT(cases); i++) {
        assert_status(
            ospo_create(OPTIONS({"horizon", "9"}, cases[i].option), NULL, &policy, &error),
            OSPO_BAD_INPUT, cases[i].words);
        assert_null(policy);
    }
    assert_status(ospo_create(NULL, 0, NULL, &policy, &error), OSPO_BAD_INPUT, "give horizon");
    assert_int_equal(ospo_create(OPTIONS(SOFT), NULL, NULL, NULL), OSPO_BAD_INPUT);
}

static void misuse_a_round(ospo_policy *policy, double poison) {
    ospo_error error;
    double decision[D];
    Arrival good = arrival_of(ospo_count(policy, OSPO_ROUNDS)), bad = good;
    bad.features[1] = bad.reward[3] = bad.consumption[6] = poison;
    assert_status(ospo_observe(policy, good.reward, good.consumption, &error), OSPO_OUT_OF_ORDER,
                  "ospo_decide first");
    assert_status(ospo_decide(policy, bad.features, NULL, decision, &error), OSPO_BAD_INPUT,
                  "features[1]");
    assert_status(ospo_decide(policy, good.features, (unsigned char[D]){1}, decision, &error),
                  OSPO_BAD_INPUT, "data.per_item");
    assert_int_equal(ospo_decide(policy, NULL, NULL, decision, NULL), OSPO_BAD_INPUT);
    assert_int_equal(ospo_decide(policy, good.features, NULL, NULL, NULL), OSPO_BAD_INPUT);
    assert_int_equal(ospo_decide(NULL, good.features, NULL, decision, NULL), OSPO_BAD_INPUT);

    assert_int_equal(ospo_decide(policy, good.features, NULL, decision, NULL), OSPO_OK);
    assert_status(ospo_decide(policy, good.features, NULL, decision, &error), OSPO_OUT_OF_ORDER,
                  "ospo_observe");
    assert_status(ospo_observe(policy, bad.reward, good.consumption, &error), OSPO_BAD_INPUT,
                  "reward[3]");
    assert_status(ospo_observe(policy, good.reward, bad.consumption, &error), OSPO_BAD_INPUT,
                  "consumption[6]");
    assert_int_equal(ospo_observe(policy, good.reward, NULL, NULL), OSPO_BAD_INPUT);
    assert_int_equal(ospo_observe(policy, good.reward, good.consumption, NULL), OSPO_OK);
}

static void misuse_changes_nothing(void **state) {
    (void)state;
    ospo_policy *clean = create(OPTIONS(SOFT), NULL), *misused = create(OPTIONS(SOFT), NULL);
    const double poisons[] = {NAN, INFINITY, -1e300};
    for (int round = 0; round < 30; round++) {
        play(clean, (double[D]){0});
        misuse_a_round(misused, poisons[round % 3]);
    }
    assert_same_future(clean, misused);
}

static void the_horizon_ends_play(void **state) {
    (void)state;
    ospo_error error;
    ospo_policy *policy = create(OPTIONS(SOFT), NULL);
    double decision[D];
    assert_int_equal(ospo_count(policy, OSPO_FEATURES), P);
    assert_int_equal(ospo_count(policy, OSPO_ITEMS), D);
    assert_int_equal(ospo_count(policy, OSPO_RESOURCES), M);
    for (int round = 0; round < 200; round++)
        play(policy, decision);
    assert_status(ospo_decide(policy, arrival_of(0).features, NULL, decision, &error),
                  OSPO_HORIZON_REACHED, "horizon");
    ospo_destroy(policy);
}

static int take_item_1(void *user, const double *cost, double *decision) {
    (void)user, (void)cost;
    decision[1] = 1;
    return 0;
}

/* Item 1 uses 5 of resource 1, of which there are 2 a round for 20 rounds: 8 rounds' worth. */
static void a_hard_budget_ends_play(void **state) {
    (void)state;
    ospo_error error;
    ospo_policy *policy = create(OPTIONS({"horizon", "20"}, SIZES, {"resources.upper", "[1, 2]"}),
                                 &(ospo_oracle){take_item_1, NULL});
    const double features[P] = {0}, reward[D] = {1, 1, 1, 1};
    const double consumption[M * D] = {99, 0, 99, 99, 99, 5, 99, 99};
    double decision[D];
    for (int round = 1; round <= 9; round++) {
        assert_int_equal(ospo_decide(policy, features, NULL, decision, NULL), OSPO_OK);
        assert_int_equal(ospo_observe(policy, reward, consumption, NULL),
                         round < 9 ? OSPO_OK : OSPO_BUDGET_SPENT);
    }
    assert_status(ospo_decide(policy, features, NULL, decision, &error), OSPO_BUDGET_SPENT,
                  "budget");
    ospo_destroy(policy);
}

/* The one best item, if it pays. Fails while *user is set. */
static int best_item(void *user, const double *cost, double *decision) {
    int best = 0;
    for (int j = 0; j < D; j++)
        best = cost[j] > cost[best] ? j : best;
    for (int j = 0; j < D; j++)
        decision[j] = j == best && cost[j] > 0;
    return *(const int *)user;
}

static void an_oracle_stands_in_for_a_region(void **state) {
    (void)state;
    int code = 0;
    assert_same_future(create(OPTIONS(SOFT), &(ospo_oracle){best_item, &code}),
                       create(OPTIONS(SOFT, {"problem.accept", "1"}), NULL));
    ospo_error error;
    ospo_policy *policy = NULL;
    assert_status(ospo_create(OPTIONS(SOFT, {"problem.accept", "1"}),
                              &(ospo_oracle){best_item, &code}, &policy, &error),
                  OSPO_BAD_INPUT, "problem.accept has no meaning");
    assert_status(ospo_create(OPTIONS(SOFT), &(ospo_oracle){0}, &policy, &error), OSPO_BAD_INPUT,
                  "solve is NULL");
}

static void a_failed_oracle_is_recovered_from(void **state) {
    (void)state;
    int code = 0;
    ospo_error error;
    ospo_oracle oracle = {best_item, &code};
    ospo_policy *policy = create(OPTIONS(SOFT), &oracle), *clean = create(OPTIONS(SOFT), &oracle);
    double decision[D];
    for (int round = 0; round < 9; round++) {
        play(policy, decision);
        play(clean, decision);
    }
    void *bytes = NULL, *unsaved = NULL;
    size_t size = 0;
    assert_int_equal(ospo_save(policy, &bytes, &size, NULL), OSPO_OK);

    Arrival today = arrival_of(9);
    code = 7;
    assert_status(ospo_decide(policy, today.features, NULL, decision, &error), OSPO_FAILED,
                  "returned 7");
    code = 0;
    assert_int_equal(ospo_decide(policy, today.features, NULL, decision, NULL), OSPO_OK);
    code = 7;
    assert_status(ospo_observe(policy, today.reward, today.consumption, &error), OSPO_FAILED,
                  "returned 7");
    code = 0;
    assert_status(ospo_decide(policy, today.features, NULL, decision, &error), OSPO_FAILED,
                  "restore a saved state");
    assert_int_equal(ospo_save(policy, &unsaved, &(size_t){0}, NULL), OSPO_FAILED);
    ospo_destroy(policy);

    assert_status(ospo_restore(bytes, size, NULL, &policy, &error), OSPO_BAD_INPUT,
                  "give it again");
    assert_int_equal(ospo_restore(bytes, size, &oracle, &policy, NULL), OSPO_OK);
    free(bytes);
    assert_same_future(policy, clean);
}

/* An item pays its first feature, so the best present item can be learned. */
static void items_may_be_absent(void **state) {
    (void)state;
    ospo_policy *policy = create(
        OPTIONS({"horizon", "300"}, SIZES, {"data.per_item", "true"}, {"problem.accept", "1"}),
        NULL);
    double earned = 0, possible = 0;
    for (uint64_t round = 0; round < 300; round++) {
        Arrival today = arrival_of(round);
        unsigned char present[D];
        double decision[D], best = 0;
        for (size_t j = 0; j < D; j++) {
            present[j] = j != round % D;
            today.reward[j] = today.features[j * P] = present[j] ? today.features[j * P] : NAN;
            best = fmax(best, today.reward[j]);
        }
        assert_int_equal(ospo_decide(policy, today.features, present, decision, NULL), OSPO_OK);
        assert_int_equal(ospo_observe(policy, today.reward, today.consumption, NULL),
                         OSPO_BAD_INPUT);
        assert_int_equal(ospo_observe(policy, today.reward, NULL, NULL), OSPO_OK);
        assert_near(decision[round % D], 0, 0);
        for (size_t j = 0; j < D && round >= 200; j++)
            earned += present[j] ? today.reward[j] * decision[j] : 0;
        possible += round >= 200 ? best : 0;
    }
    assert_at_most(0.95 * possible, earned); /* choosing at random earns two thirds */
    ospo_destroy(policy);
}

static void damaged_states_are_refused(void **state) {
    (void)state;
    ospo_policy *policy = create(OPTIONS(SOFT), NULL), *restored = NULL;
    for (int round = 0; round < 25; round++)
        play(policy, (double[D]){0});
    void *saved = NULL;
    size_t size = 0;
    assert_int_equal(ospo_save(policy, &saved, &size, NULL), OSPO_OK);
    unsigned char *bytes = saved;
    for (size_t at = 0; at < size; at++) {
        assert_int_equal(ospo_restore(bytes, at, NULL, &restored, NULL), OSPO_BAD_INPUT);
        bytes[at] ^= 1U << at % 8;
        assert_int_equal(ospo_restore(bytes, size, NULL, &restored, NULL), OSPO_BAD_INPUT);
        bytes[at] ^= 1U << at % 8;
        assert_null(restored);
    }
    assert_int_equal(ospo_restore(NULL, size, NULL, &restored, NULL), OSPO_BAD_INPUT);
    assert_int_equal(ospo_restore(bytes, size, NULL, &restored, NULL), OSPO_OK);
    free(saved);
    assert_same_future(policy, restored);
}

static void a_state_holds_its_region(void **state) {
    (void)state;
    static const char text[] = "Maximize\n obj: a + b + c + d\nSubject To\n"
                               " one: a + 2 b + c + d <= 2\n two: a + c <= 1\nEnd\n";
    char path[] = "/tmp/ospo-api-XXXXXX.lp";
    int file = mkstemps(path, (int)strlen(".lp"));
    assert_int_equal(write(file, text, strlen(text)), strlen(text));
    close(file);
    ospo_policy *policy = create(OPTIONS({"horizon", "200"}, {"data.features", "2"},
                                         {"problem.kind", "lp"}, {"problem.file", path},
                                         {"resources.upper", "[1, 2]"}, {"resources.mode", "soft"}),
                                 NULL);
    assert_int_equal(unlink(path), 0);
    for (int round = 0; round < 25; round++)
        play(policy, (double[D]){0});
    void *bytes = NULL;
    size_t size = 0;
    ospo_policy *restored = NULL;
    assert_int_equal(ospo_save(policy, &bytes, &size, NULL), OSPO_OK);
    assert_int_equal(ospo_restore(bytes, size, NULL, &restored, NULL), OSPO_OK);
    free(bytes);
    assert_same_future(policy, restored);
}

static void a_state_grows_with_the_rounds_played_and_not_the_horizon(void **state) {
    (void)state;
    ospo_policy *policy =
        create(OPTIONS({"horizon", "1000000"}, SIZES, {"resources.upper", "[1, 2]"}), NULL);
    for (int round = 0; round < 100; round++)
        play(policy, (double[D]){0});
    void *bytes = NULL;
    size_t size = 0;
    assert_int_equal(ospo_save(policy, &bytes, &size, NULL), OSPO_OK);
    assert_in_range(size, 100 * sizeof(float) * (P + D + M * D), 20000);
    free(bytes);
    ospo_destroy(policy);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bad_options_are_named),
        cmocka_unit_test(misuse_changes_nothing),
        cmocka_unit_test(the_horizon_ends_play),
        cmocka_unit_test(a_hard_budget_ends_play),
        cmocka_unit_test(an_oracle_stands_in_for_a_region),
        cmocka_unit_test(a_failed_oracle_is_recovered_from),
        cmocka_unit_test(items_may_be_absent),
        cmocka_unit_test(damaged_states_are_refused),
        cmocka_unit_test(a_state_holds_its_region),
        cmocka_unit_test(a_state_grows_with_the_rounds_played_and_not_the_horizon),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
