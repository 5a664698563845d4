/* A state of every format restores, and goes on as the library that saved it did.
 *
 * `test_state_fixtures FOLDER`, with an absolute path, writes the fixtures of the library that it
 * is linked with: each case's state, and what its policy did next. format_1 is release 1.0.0's.
 * format_2 has the same play, with the duals in one unit as that release had them. format_3 is
 * format_2 restored and saved again. */
#include "saved_cases.h"

static const char *destination;

static void write_fixtures(void **state) {
    (void)state;
    for (const Case *which = CASES; which < CASES + CASE_COUNT; which++) {
        ospo_policy *policy = play_case(which);
        void *bytes = NULL;
        size_t size = 0;
        assert_int_equal(ospo_save(policy, &bytes, &size, NULL), OSPO_OK);
        FILE *file = open_fixture(destination, which->name, "state", "wb");
        assert_int_equal(fwrite(bytes, 1, size, file), size);
        fclose(file);
        free(bytes);
        const Future future = play_on(which, policy);
        file = open_fixture(destination, which->name, "future", "w");
        fprintf(file, "%.17g %.17g\n", future.decisions, future.prices);
        fclose(file);
    }
}

/* Their models are refitted: they hold moments of unweighted blocks, and trees of another form. */
static bool is_refitted(const Case *which) {
    return strcmp(which->name, "mlp") == 0 || strcmp(which->name, "forest") == 0;
}

/* Its decisions are then its own, but the same from every format. Its prices go on from the saved
 * ones, towards the same budgets. */
static void check_refitted(const Case *which, Future future, double saved_prices) {
    static Fixture other;
    read_fixture(FIXTURES(2), which, &other);
    const Future again = play_on(which, restore_case(which, other.bytes, other.size));
    assert_near(future.decisions, again.decisions, 0);
    assert_near(future.prices, again.prices, 0);
    /* A forest that grows again makes other draws, which move them with a deviation of a tenth. */
    const double share = strcmp(which->name, "forest") == 0 ? 3 * 0.1 : 0.1;
    assert_near(future.prices, saved_prices, share * saved_prices);
}

static void check_fixtures(const char *folder) {
    static Fixture fixture;
    for (const Case *which = CASES; which < CASES + CASE_COUNT; which++) {
        char line[128], *next = NULL;
        FILE *file = open_fixture(folder, which->name, "future", "r");
        assert_non_null(fgets(line, sizeof line, file));
        fclose(file);
        read_fixture(folder, which, &fixture);
        const Future future = play_on(which, restore_case(which, fixture.bytes, fixture.size));
        /* Another maths library may round the last bit of a price another way. */
        const double decisions = strtod(line, &next), prices = strtod(next, NULL);
        if (is_refitted(which))
            check_refitted(which, future, prices);
        else if (!(fabs(future.decisions - decisions) + fabs(future.prices - prices) < 1e-9))
            fail_msg("%s went on as %.17g %.17g, not %s", which->name, future.decisions,
                     future.prices, line);
    }
}

static void release_1_0_0_restores(void **state) {
    (void)state;
    check_fixtures(FIXTURES(1));
}

static void format_2_restores(void **state) {
    (void)state;
    check_fixtures(FIXTURES(2));
}

static void format_3_restores(void **state) {
    (void)state;
    check_fixtures(FIXTURES(3));
}

int main(int count, char **arguments) {
    setenv("OSPO_KERNEL", "portable", true); /* which every CPU has */
    if (count == 2) {
        const struct CMUnitTest writer[] = {cmocka_unit_test(write_fixtures)};
        destination = arguments[1];
        return cmocka_run_group_tests(writer, enter_scratch_folder, remove_scratch_folder);
    }
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(release_1_0_0_restores),
        cmocka_unit_test(format_2_restores),
        cmocka_unit_test(format_3_restores),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
