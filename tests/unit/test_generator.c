/* The random streams and the polynomial generator, against their distributions. */
#include "base/random.h"
#include "rig.h"

static void words_are_philox(void **state) {
    (void)state;
    uint32_t words[11], fewer[3];
    ospo_random_words(0, STREAM_TRUE_WEIGHTS, 0, words, 11);
    /* The published answer of Philox 4x64-10 for a zero key and counter begins 16554d9eca36314c. */
    assert_int_equal(words[0], 0xca36314c);
    assert_int_equal(words[1], 0x16554d9e);
    ospo_random_words(0, STREAM_TRUE_WEIGHTS, 0, fewer, 3);
    assert_memory_equal(fewer, words, sizeof fewer);
}

static void normals_have_normal_moments(void **state) {
    (void)state;
    enum { ROUNDS = 40000 };
    double moments[5] = {0}, cross = 0, x[5];
    for (uint64_t round = 0; round < ROUNDS; round++) {
        ospo_random_normals(3, STREAM_FEATURES, round, x, 5);
        cross += x[0] * x[1] + x[1] * x[2] + x[0] * x[4];
        for (int i = 0; i < 25; i++)
            moments[i % 5] += pow(x[i / 5], i % 5) / (5 * ROUNDS);
    }
    /* Four standard errors: the variances of x, x^2, x^3 and x^4 are 1, 2, 15 and 96. */
    const double expected[] = {1, 0, 1, 0, 3}, variance[] = {0, 1, 2, 15, 96};
    for (int power = 1; power < 5; power++)
        assert_near(moments[power], expected[power], 4 * sqrt(variance[power] / (5 * ROUNDS)));
    assert_near(cross / ROUNDS, 0, 4 * sqrt(3.0 / ROUNDS));
}

static void every_order_is_as_likely(void **state) {
    (void)state;
    double seen[3][3] = {{0}};
    for (uint64_t index = 0; index < 60000; index++) {
        uint32_t order[3];
        ospo_random_order(1, STREAM_SHUFFLE, index, order, 3);
        assert_int_equal(1 << order[0] | 1 << order[1] | 1 << order[2], 7);
        seen[order[0]][order[1]]++;
    }
    for (int i = 0; i < 9; i++)
        assert_near(seen[i / 3][i % 3], i / 3 == i % 3 ? 0 : 10000, 4 * sqrt(10000 * 5.0 / 6));
}

static void a_seed_gives_every_degree_and_horizon_the_same_draws(void **state) {
    (void)state;
    Rig one, six;
    rig_open(&one, KNAPSACK "degree=1 noise=0.25 horizon=5000 seed=7");
    rig_open(&six, KNAPSACK "degree=6 noise=0.5 horizon=9000 seed=7");
    double sum = 0, square = 0;
    for (size_t round = 5000; round-- > 0;) {
        Arrival a = one.source->arrival(one.source, round),
                b = six.source->arrival(six.source, round);
        assert_memory_equal(a.features, b.features, 5 * sizeof(double));
        for (size_t j = 0; j < 40; j++) {
            double epsilon = b.outcome[j] / b.expected[j] - 1;
            assert_near(b.expected[j], 1 + pow(a.expected[j] - 1, 6), 1e-9 * b.expected[j]);
            assert_near(a.outcome[j], a.expected[j] * (1 + epsilon / 2), 1e-12);
            sum += epsilon / 200000;
            square += epsilon * epsilon / 200000;
        }
    }
    assert_near(sum, 0, 0.003);
    assert_near(square, 1.0 / 12, 0.001);
    ospo_arena_free(&one.arena);
    ospo_arena_free(&six.arena);
}

/* With one feature and degree 1, the mean is 1 + offset + W x. */
static double weight(Rig *rig, size_t round, size_t entry) {
    Arrival a = rig->source->arrival(rig->source, round);
    return (a.expected[entry] - 4) / a.features[0];
}

static void weights_are_fair_bits_and_drift_to_a_second_draw(void **state) {
    (void)state;
    Rig rig;
    rig_open(&rig, "problem.items=1600 data.features=1 degree=1 data.offset=3 data.drift=1");
    double ones = 0, changed = 0;
    for (size_t j = 0; j < 1600; j++) {
        double start = weight(&rig, 0, j), end = weight(&rig, rig.source->holdout_start, j);
        assert_near(start * (1 - start), 0, 1e-9);
        assert_near(end * (1 - end), 0, 1e-9);
        assert_near(weight(&rig, 250, j), 0.75 * start + 0.25 * end, 1e-9);
        ones += start;
        changed += fabs(end - start);
    }
    assert_near(ones, 800, 80);
    assert_near(changed, 800, 80);
    ospo_arena_free(&rig.arena);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(words_are_philox),
        cmocka_unit_test(normals_have_normal_moments),
        cmocka_unit_test(every_order_is_as_likely),
        cmocka_unit_test(a_seed_gives_every_degree_and_horizon_the_same_draws),
        cmocka_unit_test(weights_are_fair_bits_and_drift_to_a_second_draw),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
