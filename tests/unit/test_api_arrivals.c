/* The public API with known outcomes, limits, open decisions, a history and a forecast. */
#include <stdlib.h>

#include <ospo/ospo.h>

#include "rig.h"

/* The settings are text such as "loss=saa horizon=50". */
static ospo_status create(const char *settings, const ospo_forecast *forecast, ospo_policy **policy,
                          ospo_error *said) {
    char text[512], *rest = NULL;
    ospo_option options[24];
    size_t count = 0;
    snprintf(text, sizeof text, "%s", settings);
    for (char *key = strtok_r(text, " ", &rest); key; key = strtok_r(NULL, " ", &rest)) {
        char *value = strchr(key, '=');
        *value++ = '\0';
        options[count++] = (ospo_option){key, value};
    }
    return ospo_create_with_forecast(options, count, NULL, forecast, policy, said);
}

static ospo_policy *created(const char *settings, const ospo_forecast *forecast) {
    ospo_policy *policy = NULL;
    ospo_error said;
    if (create(settings, forecast, &policy, &said) != OSPO_OK)
        fail_msg("%s: %s", settings, said.message);
    return policy;
}

static void save_and_restore(ospo_policy **policy) {
    void *bytes = NULL;
    size_t size = 0;
    ospo_error said;
    assert_int_equal(ospo_save(*policy, &bytes, &size, &said), OSPO_OK);
    ospo_destroy(*policy);
    if (ospo_restore(bytes, size, NULL, policy, &said) != OSPO_OK)
        fail_msg("%s", said.message);
    free(bytes);
}

static void assert_said(ospo_status status, ospo_status wanted, const ospo_error *said,
                        const char *words) {
    assert_int_equal(status, wanted);
    if (!strstr(said->message, words))
        fail_msg("wanted '%s', got '%s'", words, said->message);
}

static ospo_arrival shown(Rig *rig, size_t round, int parts) {
    const Arrival arrival = rig->source->arrival(rig->source, round);
    const bool consumption = (parts & KNOWN_CONSUMPTION) && rig->problem.blocks > 1;
    return (ospo_arrival){arrival.features, NULL, parts & KNOWN_REWARD ? arrival.outcome : NULL,
                          consumption ? arrival.outcome + rig->problem.items : NULL, NULL};
}

static void follow_trial(const char *keys) {
    static Transcript transcript;
    char settings[512];
    snprintf(settings, sizeof settings, "horizon=60 data.features=3 training.standardize=never %s",
             keys);
    Rig rig;
    rig_open(&rig, "%s", settings);
    rig_transcribe(&rig, &transcript);
    const size_t items = rig.problem.items, delay = (size_t)rig.settings.policy.feedback.delay;
    const int known = rig.settings.policy.feedback.known, both = KNOWN_REWARD | KNOWN_CONSUMPTION;
    assert_true(transcript.count > 60 * transcript.round_size);
    ospo_policy *policy = created(settings, NULL);
    for (size_t round = 0; round < rig.source->shape.history; round++) {
        const ospo_arrival past = shown(&rig, rig.source->history_start + round, both);
        assert_int_equal(ospo_learn(policy, &past, NULL), OSPO_OK);
        if (round % 5 == 4)
            save_and_restore(&policy);
    }
    for (size_t step = 0; step < 60 + delay; step++) {
        if (step < 60) {
            double made[64];
            const ospo_arrival arrival = shown(&rig, step, known);
            assert_int_equal(ospo_prices(policy, made + items, NULL), OSPO_OK);
            assert_int_equal(ospo_decide_arrival(policy, &arrival, made, NULL), OSPO_OK);
            for (size_t i = 0; i < transcript.round_size; i++)
                assert_near(made[i], transcript.numbers[step * transcript.round_size + i], 0);
        }
        if (step % 7 == 3)
            save_and_restore(&policy);
        if (step >= delay) {
            const ospo_arrival outcome = shown(&rig, step - delay, step % 2 ? both : both & ~known);
            const ospo_status status =
                ospo_observe(policy, outcome.reward, outcome.consumption, NULL);
            assert_true(status == OSPO_OK || status == OSPO_REJECTED);
        }
    }
    assert_int_equal(ospo_count(policy, OSPO_ROUNDS), 60);
    ospo_destroy(policy);
    ospo_arena_free(&rig.arena);
}

static void the_library_makes_the_simulators_decisions(void **state) {
    (void)state;
#define TOTAL "resources.total=[900,1500] resources.overdraw=reject "
    static const char *const cases[] = {
        TOTAL,
        TOTAL "feedback.delay=4 loss=tuned",
        TOTAL "feedback.known=reward model=mlp",
        TOTAL "feedback.known=consumption feedback.delay=9 duals.rule=resolve",
        TOTAL "feedback.known=[reward,consumption] loss=tuned",
        PATH "problem.sense=minimize feedback.known=reward",
        PATH "feedback.delay=2 duals.rule=pacing",
    };
    for (size_t at = 0; at < sizeof cases / sizeof *cases; at++)
        follow_trial(cases[at]);
}

#define ONE_ITEM "horizon=4 problem.items=1 problem.accept=1 resources.total=10 "
static const double ZERO = 0, ONE = 1, SIX = 6, SEVEN = 7;

static void decisions_stay_open_as_far_as_the_delay_allows(void **state) {
    (void)state;
    ospo_error said;
    double decision = 0;
    ospo_policy *policy = created(ONE_ITEM "data.features=1 feedback.delay=2 data.history=1", NULL);
    const ospo_arrival past = {&ONE, NULL, &ONE, &ONE, NULL};
    assert_said(ospo_decide(policy, &ONE, NULL, &decision, &said), OSPO_OUT_OF_ORDER, &said,
                "data.history");
    assert_int_equal(ospo_learn(policy, &past, &said), OSPO_OK);
    assert_said(ospo_learn(policy, &past, &said), OSPO_OUT_OF_ORDER, &said, "no more rounds");
    for (int round = 0; round < 3; round++)
        assert_int_equal(ospo_decide(policy, &ONE, NULL, &decision, &said), OSPO_OK);
    assert_int_equal(ospo_count(policy, OSPO_OPEN), 3);
    assert_said(ospo_decide(policy, &ONE, NULL, &decision, &said), OSPO_OUT_OF_ORDER, &said,
                "feedback.delay");
    assert_int_equal(ospo_observe(policy, &ONE, &ONE, &said), OSPO_OK);
    assert_int_equal(ospo_decide(policy, &ONE, NULL, &decision, &said), OSPO_OK);
    assert_int_equal(ospo_observe(policy, &ONE, &ONE, &said), OSPO_OK);
    assert_int_equal(ospo_decide(policy, &ONE, NULL, &decision, &said), OSPO_HORIZON_REACHED);
    assert_int_equal(ospo_observe(policy, &ONE, &ONE, &said), OSPO_OK);
    assert_int_equal(ospo_observe(policy, &ONE, &ONE, &said), OSPO_OK);
    assert_int_equal(ospo_observe(policy, &ONE, &ONE, &said), OSPO_OUT_OF_ORDER);
    ospo_destroy(policy);
}

static void a_rejected_round_is_reported_and_play_goes_on(void **state) {
    (void)state;
    double decision = 0;
    ospo_policy *policy = created(ONE_ITEM "feedback.known=reward resources.overdraw=reject", NULL);
    const double amounts[] = {6, 6, 4, 1};
    for (size_t round = 0; round < 4; round++) {
        assert_int_equal(
            ospo_decide_arrival(policy, &(ospo_arrival){.reward = &ONE}, &decision, NULL), OSPO_OK);
        assert_near(decision, 1, 0);
        assert_int_equal(ospo_observe(policy, NULL, &amounts[round], NULL),
                         round % 2 ? OSPO_REJECTED : OSPO_OK);
    }
    save_and_restore(&policy);
    assert_int_equal(ospo_decide_arrival(policy, &(ospo_arrival){.reward = &ONE}, &decision, NULL),
                     OSPO_HORIZON_REACHED);
    ospo_destroy(policy);
}

/* A booking of 6 of the 10 rooms holds them until it is cancelled. */
static void a_limit_is_held_until_the_outcome_comes(void **state) {
    (void)state;
    ospo_error said;
    double decision = 0;
    ospo_policy *policy = created(
        ONE_ITEM "feedback.known=reward data.consumption_limit=true feedback.delay=1", NULL);
    const ospo_arrival booking = {.reward = &ONE, .limit = &SIX};
    assert_said(ospo_decide_arrival(policy, &(ospo_arrival){.reward = &ONE}, &decision, &said),
                OSPO_BAD_INPUT, &said, "limit is NULL");
    assert_said(ospo_decide_arrival(policy, &(ospo_arrival){NULL, NULL, &ONE, &SIX, &SIX},
                                    &decision, &said),
                OSPO_BAD_INPUT, &said, "consumption must be NULL unless feedback.known");
    assert_int_equal(ospo_decide_arrival(policy, &booking, &decision, &said), OSPO_OK);
    assert_near(decision, 1, 0);
    save_and_restore(&policy);
    assert_int_equal(ospo_decide_arrival(policy, &booking, &decision, &said), OSPO_OK);
    assert_near(decision, 0, 0);
    assert_said(ospo_observe(policy, NULL, &SEVEN, &said), OSPO_BAD_INPUT, &said,
                "above its limit of 6");
    assert_said(ospo_observe(policy, &SIX, &ZERO, &said), OSPO_BAD_INPUT, &said,
                "reward[0] is 6, but it was known to be 1");
    assert_int_equal(ospo_observe(policy, &ONE, &ZERO, &said), OSPO_OK);
    assert_int_equal(ospo_decide_arrival(policy, &booking, &decision, &said), OSPO_OK);
    assert_near(decision, 1, 0);
    ospo_destroy(policy);
}

static void keys_that_cannot_work_together_are_refused(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {ONE_ITEM "resources.upper=1", "give only one"},
        {ONE_ITEM "resources.mode=soft resources.overdraw=reject", "make the mode hard"},
        {ONE_ITEM "feedback.known=[reward,consumption] feedback.delay=1", "nothing to delay"},
        {ONE_ITEM "feedback.known=consumption data.consumption_limit=true", "give only one"},
        {ONE_ITEM "resources.consumption=identity data.consumption_limit=true", "is predicted"},
        {ONE_ITEM "feedback.known=cost", "reward"},
        {"horizon=4 feedback.known=consumption", "no resources"},
    };
    for (size_t at = 0; at < sizeof cases / sizeof *cases; at++) {
        ospo_policy *policy = NULL;
        ospo_error said;
        assert_said(create(cases[at][0], NULL, &policy, &said), OSPO_BAD_INPUT, &said,
                    cases[at][1]);
    }
}

#define SEAT                                                        \
    "horizon=2 problem.items=1 problem.accept=1 resources.total=1 " \
    "feedback.known=[reward,consumption] loss=tuned"

static void a_bad_forecast_is_refused(void **state) {
    (void)state;
    const ospo_arrival types[] = {{.reward = &ONE, .consumption = &ONE},
                                  {.reward = &SIX, .consumption = &ONE},
                                  {.reward = &ONE}};
    const struct {
        ospo_forecast forecast;
        const char *words;
    } cases[] = {{{types, 0, NULL}, "from 1 to"},
                 {{types, 3, NULL}, "types[2]: consumption is NULL"},
                 {{types, 2, (double[]){1, 0, 0.6, 0.6}}, "round 2 add up to 1.2"},
                 {{types, 2, (double[]){1, 0, -0.1, 0.6}}, "rates[2] is negative"},
                 {{types, 2, (double[]){NAN, 0, 0, 0}}, "rates[0] is nan"}};
    for (size_t at = 0; at < sizeof cases / sizeof *cases; at++) {
        ospo_policy *policy = NULL;
        ospo_error said;
        assert_said(create(SEAT, &cases[at].forecast, &policy, &said), OSPO_BAD_INPUT, &said,
                    cases[at].words);
    }
    ospo_policy *policy = NULL;
    ospo_error said;
    assert_said(create(ONE_ITEM "feedback.known=[reward,consumption]",
                       &(ospo_forecast){types, 2, NULL}, &policy, &said),
                OSPO_BAD_INPUT, &said, "mirror makes no use of a forecast");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_library_makes_the_simulators_decisions),
        cmocka_unit_test(decisions_stay_open_as_far_as_the_delay_allows),
        cmocka_unit_test(a_rejected_round_is_reported_and_play_goes_on),
        cmocka_unit_test(a_limit_is_held_until_the_outcome_comes),
        cmocka_unit_test(keys_that_cannot_work_together_are_refused),
        cmocka_unit_test(a_bad_forecast_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
