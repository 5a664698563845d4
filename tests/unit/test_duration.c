#include "check.h"

#include "cli/duration.h"

static void reads_the_usual_forms(void **state) {
    (void)state;
    const struct {
        const char *text;
        double seconds;
    } cases[] = {{"90", 90},       {"0.5", 0.5},       {"45m", 2700},        {"1H30m", 5400},
                 {"1.5h", 5400},   {"2d3s", 172803},   {"10:05", 605},       {"1:30:00", 5400},
                 {"2-03", 183600}, {"1-00:10", 87000}, {"1-02:03:04", 93784}};
    for (size_t at = 0; at < sizeof cases / sizeof *cases; at++) {
        double seconds = 0;
        assert_true(duration_parse(cases[at].text, &seconds));
        assert_near(seconds, cases[at].seconds, 0);
    }
}

static void refuses_the_rest(void **state) {
    (void)state;
    const char *const cases[] = {"",   "0",   "-5",   "1h30", "5m1h", "5x",
                                 "m",  "1e3", "inf",  "nan",  "0x10", "1:2:3:4",
                                 "1:", ":5",  "1..2", "5-",   "9999d"};
    for (size_t at = 0; at < sizeof cases / sizeof *cases; at++)
        if (duration_parse(cases[at], &(double){0}))
            fail_msg("took '%s'", cases[at]);
}

static void writes_two_units(void **state) {
    (void)state;
    assert_string_equal(duration_format(4.24).text, "4.2s");
    assert_string_equal(duration_format(59.7).text, "1m00s");
    assert_string_equal(duration_format(11100).text, "3h05m");
    assert_string_equal(duration_format(187200).text, "2d04h");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_the_usual_forms),
        cmocka_unit_test(refuses_the_rest),
        cmocka_unit_test(writes_two_units),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
