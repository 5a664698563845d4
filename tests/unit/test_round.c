/* What follows from the feedback keys, as every layer reads it. */
#include "rig.h"

#define IDENTITY \
    "problem.items=4 problem.accept=2 resources.consumption=identity resources.total=5 "

static void the_identity_is_known_to_all_but_the_budget(void **state) {
    (void)state;
    const struct {
        const char *known;
        bool keeps_budget;
    } cases[] = {{"", false}, {"feedback.known=consumption", true}};
    for (size_t at = 0; at < sizeof cases / sizeof *cases; at++) {
        Rig rig;
        rig_open(&rig, IDENTITY "horizon=60 loss=saa duals.rule=fcfs %s", cases[at].known);
        const RoundSpec *spec = rig_spec(&rig);
        assert_true(spec->consumption_known && !spec->knows_some);
        assert_int_equal(spec->keeps_budget, cases[at].keeps_budget);
        /* With no prices, only a policy that keeps the budget lasts the horizon. */
        assert_int_equal(rig_run(&rig).rounds_played == 60, cases[at].keeps_budget);
        ospo_arena_free(&rig.arena);
    }
}

static void foresight_lifts_the_delay_and_the_hiding(void **state) {
    (void)state;
    const struct {
        const char *settings;
        FeedbackKind feedback, evidence;
        size_t delay;
    } cases[] = {{"loss=saa", FEEDBACK_TOTAL, FEEDBACK_TOTAL, 3},
                 {"loss=saa problem.accept=1", FEEDBACK_TOTAL, FEEDBACK_CHOSEN, 3},
                 {"loss=true_model", FEEDBACK_TOTAL, FEEDBACK_TOTAL, 3},
                 {"loss=hindsight", FEEDBACK_FULL, FEEDBACK_FULL, 0}};
    for (size_t at = 0; at < sizeof cases / sizeof *cases; at++) {
        Rig rig;
        rig_open(&rig, KNAPSACK "feedback.kind=total feedback.delay=3 %s", cases[at].settings);
        const RoundSpec *spec = rig_spec(&rig);
        assert_int_equal(spec->feedback, cases[at].feedback);
        assert_int_equal(spec->evidence, cases[at].evidence);
        assert_int_equal(spec->delay, cases[at].delay);
        ospo_arena_free(&rig.arena);
    }
}

static void the_mask_has_the_known_the_absent_and_the_chosen(void **state) {
    (void)state;
    Rig rig;
    rig_open(&rig, "problem.items=3 problem.accept=2 resources.upper=1 feedback.known=reward");
    const double decision[] = {1, 0, 0};
    const uint8_t present[] = {1, 1, 0};
    uint8_t seen[6];
    ospo_mark_seen(&rig.problem, rig_spec(&rig), FEEDBACK_CHOSEN, decision, present, seen);
    assert_memory_equal(seen, ((uint8_t[]){1, 1, 1, 1, 0, 1}), sizeof seen);
    ospo_mark_seen(&rig.problem, rig_spec(&rig), FEEDBACK_TOTAL, decision, present, seen);
    assert_memory_equal(seen, ((uint8_t[]){1, 1, 1, 0, 0, 1}), sizeof seen);
    ospo_arena_free(&rig.arena);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_identity_is_known_to_all_but_the_budget),
        cmocka_unit_test(foresight_lifts_the_delay_and_the_hiding),
        cmocka_unit_test(the_mask_has_the_known_the_absent_and_the_chosen),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
