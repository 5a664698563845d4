/* The parts of a saved state: what they hold, and what follows where they do not fit. */
#include <zlib.h>

#include "api/state/format.h"
#include "saved_cases.h"

typedef struct {
    Arena arena;
    Parts parts;
} Saved;

static const Case *case_named(const char *name) {
    const Case *which = CASES;
    while (strcmp(which->name, name) != 0)
        which++;
    return which;
}

/* Leaves the policy as it is. Free the arena afterwards. */
static void take_apart(const ospo_policy *policy, Saved *saved) {
    Error error;
    StateHeader header;
    Blob body;
    void *bytes = NULL;
    size_t size = 0;
    *saved = (Saved){0};
    assert_int_equal(ospo_save(policy, &bytes, &size, NULL), OSPO_OK);
    assert_ok(ospo_state_open(ospo_arena_blob(&saved->arena, (Blob){bytes, size}), &header, &body,
                              &error));
    assert_ok(ospo_state_split(body, header.format, &saved->arena, &saved->parts, &error));
    free(bytes);
}

static ospo_status put_together(const Case *which, const Parts *parts, ospo_policy **policy,
                                ospo_error *said) {
    Error error;
    void *bytes = NULL;
    size_t size = 0;
    assert_ok(ospo_state_write(parts, &bytes, &size, &error));
    const ospo_status status = ospo_restore(bytes, size, oracle_of(which), policy, said);
    free(bytes);
    return status;
}

static bool under(const char *prefix, const Part *part) {
    return strncmp(part->name, prefix, strlen(prefix)) == 0;
}

/* The policy has these parts under the prefix, but for one that may have any bytes. */
static void assert_has(const ospo_policy *policy, const Parts *parts, const char *prefix,
                       const Part *but) {
    Saved now;
    take_apart(policy, &now);
    for (const Part *part = parts->parts; part < parts->parts + parts->count; part++) {
        if (part == but || !under(prefix, part))
            continue;
        const Part *twin = ospo_part_named(&now.parts, part->name);
        if (!twin || twin->size != part->size || twin->kept.size != part->kept.size ||
            memcmp(twin->kept.bytes, part->kept.bytes, part->kept.size) != 0)
            fail_msg("%s differs", part->name);
    }
    ospo_arena_free(&now.arena);
}

/* Both fixtures come from the same rounds, so even the accounts, which no call shows, must agree.
 */
static void a_state_of_1_0_0_comes_over_whole(void **state) {
    (void)state;
    static Fixture old, new;
    for (const Case *which = CASES; which < CASES + CASE_COUNT; which++) {
        Saved saved;
        read_fixture(FIXTURES(1), which, &old);
        read_fixture(FIXTURES(2), which, &new);
        ospo_policy *migrated = restore_case(which, old.bytes, old.size);
        ospo_policy *native = restore_case(which, new.bytes, new.size);
        take_apart(native, &saved);
        const char *const kept[] = {PART_SETTINGS, PART_REGION, "referee.", "history.", "policy."};
        for (size_t at = 0; at < sizeof kept / sizeof *kept; at++)
            assert_has(migrated, &saved.parts, kept[at], NULL);
        ospo_destroy(migrated);
        ospo_destroy(native);
        ospo_arena_free(&saved.arena);
    }
}

static bool has_setting(const Saved *saved, const char *key, const char *value) {
    const Blob text = ospo_part_named(&saved->parts, PART_SETTINGS)->kept;
    const char *found = memmem(text.bytes, text.size, key, strlen(key) + 1);
    return found && strcmp(found + strlen(key) + 1, value) == 0;
}

static void presets_and_defaults_are_spelled_out(void **state) {
    (void)state;
    Saved saved;
    ospo_policy *policy = play_case(case_named("tuned"));
    take_apart(policy, &saved);
    assert_true(has_setting(&saved, "loss", "log_link"));
    assert_true(has_setting(&saved, "training.steps", "20"));
    assert_true(has_setting(&saved, "training.batch", "32"));
    assert_true(has_setting(&saved, "training.window", "20"));
    assert_true(has_setting(&saved, "resources.overdraw", "void"));
    ospo_destroy(policy);
    ospo_arena_free(&saved.arena);
}

static void order_and_unknown_parts_do_not_matter(void **state) {
    (void)state;
    for (const Case *which = CASES; which < CASES + CASE_COUNT; which++) {
        Saved saved;
        ospo_policy *policy = play_case(which), *restored = NULL;
        take_apart(policy, &saved);
        Parts other = {NEW(&saved.arena, Part, saved.parts.count + 1), 1};
        other.parts[0] = ospo_part_whole("rule.unheard_of", (Blob){"12345678", 8});
        for (size_t at = saved.parts.count; at-- > 0;)
            other.parts[other.count++] = saved.parts.parts[at];
        assert_int_equal(put_together(which, &other, &restored, NULL), OSPO_OK);
        const Future ours = play_on(which, policy), theirs = play_on(which, restored);
        assert_memory_equal(&ours, &theirs, sizeof ours);
        ospo_arena_free(&saved.arena);
    }
}

static void check_misfit(const Case *which, const Parts *parts, Part *part, Part misfit) {
    const Part whole = *part;
    ospo_policy *policy = NULL;
    ospo_error error;
    *part = misfit;
    const ospo_status status = put_together(which, parts, &policy, &error);
    *part = whole;
    if (under("referee.", part) || under("history.", part) || under("policy.", part)) {
        assert_int_equal(status, OSPO_BAD_INPUT);
        assert_non_null(strstr(error.message, part->name));
        return;
    }
    assert_int_equal(status, OSPO_OK);
    const char *const kept[] = {"referee.", "history.", "policy.", "rule.", "model."};
    for (size_t at = 0; at < (under("model.", part) ? 4 : 5); at++)
        assert_has(policy, parts, kept[at], part);
    play_on(which, policy);
}

static void each_part_may_be_absent_or_of_another_size(void **state) {
    (void)state;
    for (const Case *which = CASES; which < CASES + CASE_COUNT; which++) {
        Saved saved;
        ospo_policy *policy = play_case(which);
        take_apart(policy, &saved);
        ospo_destroy(policy);
        for (Part *part = saved.parts.parts; part < saved.parts.parts + saved.parts.count; part++) {
            if (!strchr(part->name, '.'))
                continue;
            check_misfit(which, &saved.parts, part, (Part){.name = "gone"});
            check_misfit(which, &saved.parts, part, (Part){part->name, part->size + 8, part->kept});
        }
        ospo_arena_free(&saved.arena);
    }
}

/* An item pays for one of the features, so a model that has learned takes the right two items. */
static size_t count_right(const Parts *parts, const Case *which) {
    size_t right = 0;
    for (size_t high = 0; high < FEATURES; high++) {
        double decision[ITEMS];
        ospo_policy *policy = NULL;
        assert_int_equal(put_together(which, parts, &policy, NULL), OSPO_OK);
        assert_int_equal(ospo_decide(policy, (double[]){high ? 0.1 : 0.9, high ? 0.9 : 0.1}, NULL,
                                     decision, NULL),
                         OSPO_OK);
        right += decision[high] == 1 && decision[high + FEATURES] == 1;
        ospo_destroy(policy);
    }
    return right;
}

/* The saved model is wiped, so only a refit can bring back what it knew. */
static void a_model_that_does_not_fit_is_refitted(void **state) {
    (void)state;
    const char *const models[] = {"model=linear", "model=mlp training.hidden=16", "model=forest",
                                  "training.solver=exact"};
    for (size_t at = 0; at < sizeof models / sizeof *models; at++) {
        char options[128];
        snprintf(options, sizeof options, FOUR "loss=ls_pred duals.step=0 training.rate=0.05 %s",
                 models[at]);
        const Case which = {"refit", 100, options};
        Saved saved;
        ospo_policy *policy = play_case(&which);
        take_apart(policy, &saved);
        ospo_destroy(policy);
        Parts parts = {NEW(&saved.arena, Part, saved.parts.count + 1), saved.parts.count};
        for (size_t i = 0; i < parts.count; i++) {
            parts.parts[i] = saved.parts.parts[i];
            if (under("model.", &parts.parts[i]))
                parts.parts[i].kept.size = 0;
        }
        assert_int_equal(count_right(&parts, &which), 0);
        parts.parts[parts.count++] = (Part){"model.unheard_of", .size = 8};
        assert_int_equal(count_right(&parts, &which), FEATURES);
        ospo_arena_free(&saved.arena);
    }
}

static Blob save_tuned_after_100_rounds(const char *horizon, ospo_policy **policy) {
    const ospo_option options[] = {{"horizon", horizon},       {"data.features", "2"},
                                   {"problem.items", "4"},     {"resources.upper", "[0.7, 1.2]"},
                                   {"resources.mode", "soft"}, {"loss", "tuned"}};
    assert_int_equal(ospo_create(options, sizeof options / sizeof *options, NULL, policy, NULL),
                     OSPO_OK);
    for (size_t call = 0; call < 200; call++)
        assert_int_equal(make_call(CASES, *policy, call, (double[ITEMS]){0}), OSPO_OK);
    void *bytes = NULL;
    size_t size = 0;
    assert_int_equal(ospo_save(*policy, &bytes, &size, NULL), OSPO_OK);
    return (Blob){bytes, size};
}

static void a_state_grows_with_the_rounds_and_not_the_horizon(void **state) {
    (void)state;
    ospo_policy *lasting = NULL;
    const Blob large = save_tuned_after_100_rounds("1000000", &lasting);
    /* Any horizon takes 75 to 120 kB, by how lately the trees were grown. */
    assert_in_range(large.size, 1, 160000);
    ospo_policy *restored = restore_case(CASES, large.bytes, large.size);
    for (size_t call = 200; call < 300; call++) {
        double decisions[2][ITEMS] = {{0}}, prices[2][RESOURCES];
        for (size_t at = 0; at < 2; at++) {
            ospo_policy *policy = at ? restored : lasting;
            assert_int_equal(make_call(CASES, policy, call, decisions[at]), OSPO_OK);
            assert_int_equal(ospo_prices(policy, prices[at], NULL), OSPO_OK);
        }
        assert_memory_equal(decisions[0], decisions[1], sizeof *decisions);
        assert_memory_equal(prices[0], prices[1], sizeof *prices);
    }
    free((void *)large.bytes);
    ospo_destroy(lasting);
    ospo_destroy(restored);
}

static void reseal(Fixture *fixture) {
    const size_t start = offsetof(StateHeader, version);
    const uint64_t sum = crc32_z(0, (Bytef *)fixture->bytes + start, fixture->size - start);
    memcpy(fixture->bytes + offsetof(StateHeader, checksum), &sum, sizeof sum);
}

static void a_newer_format_is_refused(void **state) {
    (void)state;
    static Fixture fixture;
    ospo_policy *policy = NULL;
    ospo_error error;
    read_fixture(FIXTURES(2), CASES, &fixture);
    memcpy(fixture.bytes + offsetof(StateHeader, version), "9.0.0", sizeof "9.0.0");
    fixture.bytes[offsetof(StateHeader, format)] = 77;
    reseal(&fixture);
    assert_int_equal(ospo_restore(fixture.bytes, fixture.size, NULL, &policy, &error),
                     OSPO_BAD_INPUT);
    assert_non_null(strstr(error.message, "ospo 9.0.0 saved: it has format 77"));
    assert_non_null(strstr(error.message, "upgrade"));
}

/* Overwrites a byte or a word, or cuts the state short. */
static void forge(Fixture *fixture, uint64_t *seed) {
    static const uint64_t words[] = {
        0,          1,          UINT64_MAX,         0x7fc000007fc00000,
        0xff800000, 0x7fffffff, 0x7ff8000000000000, 0x7fe0000000000000};
    const size_t at = (size_t)draw(seed, sizeof(StateHeader), (double)fixture->size - 8);
    const double kind = draw(seed, 0, 1);
    if (kind < 0.02)
        fixture->size = at;
    else if (kind < 0.5)
        fixture->bytes[at] = (char)(fixture->bytes[at] ^ 1 << (int)draw(seed, 0, 8));
    else
        memcpy(fixture->bytes + at, &words[(int)draw(seed, 0, 8)], kind < 0.75 ? 4 : 8);
    reseal(fixture);
}

/* Whatever is let in is played on, for the sanitizers to watch. */
static void forged_states_do_no_harm(void **state) {
    (void)state;
    enum { FORGERIES = 200 };
    static Fixture whole, forged;
    uint64_t seed = 1;
    const char *const formats[] = {FIXTURES(2), FIXTURES(1), FIXTURES(3)};
    for (size_t at = 0; at < 3 * CASE_COUNT; at++) {
        const Case *which = &CASES[at / 3];
        size_t refused = 0;
        read_fixture(formats[at % 3], which, &whole);
        for (size_t n = 0; n < FORGERIES; n++) {
            ospo_policy *policy = NULL;
            forged = whole;
            forge(&forged, &seed);
            void *exact = malloc(forged.size); /* so that a read past the end shows */
            assert_non_null(exact);
            memcpy(exact, forged.bytes, forged.size);
            refused += ospo_restore(exact, forged.size, oracle_of(which), &policy, NULL) != OSPO_OK;
            free(exact);
            if (ospo_count(policy, OSPO_ITEMS) == ITEMS &&
                ospo_count(policy, OSPO_FEATURES) == FEATURES &&
                ospo_count(policy, OSPO_RESOURCES) == RESOURCES)
                for (size_t call = which->calls; call < which->calls + 14; call++)
                    make_call(which, policy, call, (double[ITEMS]){0});
            ospo_destroy(policy);
        }
        assert_in_range(refused, 1, FORGERIES - 1);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_state_of_1_0_0_comes_over_whole),
        cmocka_unit_test(presets_and_defaults_are_spelled_out),
        cmocka_unit_test(order_and_unknown_parts_do_not_matter),
        cmocka_unit_test(each_part_may_be_absent_or_of_another_size),
        cmocka_unit_test(a_model_that_does_not_fit_is_refitted),
        cmocka_unit_test(a_state_grows_with_the_rounds_and_not_the_horizon),
        cmocka_unit_test(a_newer_format_is_refused),
        cmocka_unit_test(forged_states_do_no_harm),
    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, remove_scratch_folder);
}
