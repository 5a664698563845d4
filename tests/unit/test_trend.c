#include "check.h"

#include "policy/rules/marginal/trend.h"

static Trend line(size_t rounds, double start, double slope) {
    Trend trend = {0};
    for (size_t t = 0; t < rounds; t++)
        ospo_trend_add(&trend, start + slope * ((double)t + 0.5));
    return trend;
}

static void follows_a_rising_line_at_any_length(void **state) {
    (void)state;
    for (size_t rounds = 64; rounds < 1100; rounds += 7) {
        const Trend trend = line(rounds, 5000, 1);
        const double now = 5000 + (double)rounds;
        assert_near(ospo_trend_growth(&trend, 20, 50), (now + 25) / (now - 20), 1e-9);
    }
}

static void follows_it_only_so_far(void **state) {
    (void)state;
    const Trend gentle = line(100, 1000, 1), steep = line(100, 0, 1);
    assert_near(ospo_trend_growth(&gentle, 50, 200), 1150.0 / 1050, 1e-9);
    assert_near(ospo_trend_growth(&steep, 50, 200), 1.7, 1e-9);
    assert_near(ospo_trend_growth(&steep, 50, 400), sqrt(1.7), 1e-9);
}

static void expects_nothing_of_a_fall_or_of_seasons(void **state) {
    (void)state;
    const Trend falling = line(500, 1000, -1), empty = line(500, 0, 0);
    assert_near(ospo_trend_growth(&falling, 250, 500), 1, 0);
    assert_near(ospo_trend_growth(&empty, 250, 500), 1, 0);
    Trend seasons = {0};
    for (size_t t = 0; t < 3000; t++) {
        ospo_trend_add(&seasons, 2 - sin((double)t / 50));
        if (t > 700)
            assert_near(ospo_trend_growth(&seasons, (double)t / 2, 3000), 1, 0);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(follows_a_rising_line_at_any_length),
        cmocka_unit_test(follows_it_only_so_far),
        cmocka_unit_test(expects_nothing_of_a_fall_or_of_seasons),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
