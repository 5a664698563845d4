/* A results file that is older than a key goes on with the value that its trials had. */
#include <string.h>

#include "check.h"
#include "sweep/inherit.h"

#define LOG "data: {kind: csv, file: /log.csv, round: t, item: j, features: [x], reward: r}\n"
#define TUNED "sweep: {loss: [tuned]}\n"

static Plan *restored(const char *yaml, Arena *arena) {
    Error error;
    Plan *plan = NULL;
    assert_ok(plan_restore("old.h5", yaml, (Names){0}, arena, &plan, &error));
    assert_ok(plan_find_used_keys(plan, &error));
    return plan;
}

static Plan *parsed(const char *yaml, Arena *arena) {
    Error error;
    Plan *plan = NULL;
    assert_ok(plan_parse("new.yaml", (Blob){yaml, strlen(yaml)}, (Names){0}, arena, &plan, &error));
    return plan;
}

static bool has_intercepts(const Plan *plan) {
    const TrialSettings settings = plan_settings(plan, 0);
    return settings.policy.learn.item_intercepts;
}

static void an_older_file_keeps_its_value(void **state) {
    (void)state;
    Arena arena = {0};
    Error error;
    const Plan *old = restored(LOG TUNED, &arena);
    assert_false(has_intercepts(old));
    Plan *silent = parsed(LOG TUNED, &arena);
    const char *written = NULL;
    assert_ok(plan_dump(silent, &arena, &written, &error));
    assert_true(has_intercepts(restored(written, &arena)));
    assert_ok(plan_inherit(silent, old, NULL, &error));
    assert_false(has_intercepts(silent));
    Plan *giving = parsed(LOG TUNED "training.item_intercepts: true\n", &arena);
    assert_ok(plan_inherit(giving, old, NULL, &error));
    assert_true(has_intercepts(giving));
    assert_true(has_intercepts(restored(LOG "sweep: {loss: [hindsight]}\n", &arena)));
    ospo_arena_free(&arena);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(an_older_file_keeps_its_value)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
