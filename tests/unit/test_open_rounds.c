/* The referee's accounts under a delay, a limit, a history and rejection, worked by hand. */
#include "rig.h"

/* Always takes the one item, and notes what it is told. */
typedef struct {
    Policy policy;
    double used, reserved;
    size_t ordinal, observed, rejected, starts;
} Taker;

static Status take(Policy *policy, const Offer *offer, double *decision, Error *error) {
    (void)error;
    Taker *taker = (Taker *)policy;
    taker->used = offer->used[0];
    taker->reserved = offer->reserved[0];
    taker->ordinal = offer->ordinal;
    decision[0] = 1;
    return STATUS_OK;
}

static Status observe(Policy *policy, const Feedback *feedback, Error *error) {
    (void)error;
    Taker *taker = (Taker *)policy;
    assert_int_equal(feedback->offer->ordinal, ++taker->observed);
    assert_near(feedback->offer->features[0], feedback->outcome[0], 0);
    taker->rejected += feedback->rejected;
    return STATUS_OK;
}

static Status start(Policy *policy, Error *error) {
    (void)error;
    ((Taker *)policy)->starts++;
    return STATUS_OK;
}

enum { HORIZON = 6 };

/* Each round's reward, which is its feature too, and its consumption. The limit is always 5. */
static const double OUTCOMES[HORIZON][2] = {{1, 4}, {2, 3}, {4, 5}, {8, 2}, {16, 4}, {32, 1}};
static const double LIMIT = 5;

static Arrival arrival_of(size_t round) {
    return (Arrival){OUTCOMES[round], NULL, OUTCOMES[round], NULL, .limit = &LIMIT};
}

typedef struct {
    const char *settings;
    bool limited;
    double used[HORIZON],
        reserved[HORIZON]; /* as each decision is told; reserved only if limited */
    double reward, spent;
    size_t decided, played, rejected;
} Story;

static void check_story(const Story *story, size_t history) {
    static const PolicyOps ops = {take, observe, .start = start};
    Rig rig;
    Error error;
    Taker taker = {.policy.ops = &ops};
    rig_open(&rig, "horizon=6 data.features=1 problem.items=1 problem.accept=1 %s",
             story->settings);
    rig.source->shape.limited = story->limited;
    rig.source->shape.history = history;
    Referee *referee = rig_referee(&rig, &taker.policy);
    for (size_t round = 0; round < history; round++) {
        const Arrival arrival = arrival_of(round);
        assert_ok(ospo_referee_warm_start(referee, &arrival, &error));
    }
    assert_ok(ospo_referee_start(referee, &error));
    size_t decided = 0;
    while (!referee->accounts->finished) {
        for (; ospo_referee_can_decide(referee); decided++) {
            const Arrival arrival = arrival_of(decided);
            assert_ok(ospo_referee_decide(referee, &arrival, &error));
            assert_int_equal(taker.ordinal, history + decided + 1);
            assert_near(taker.used, story->used[decided], 0);
            assert_near(taker.reserved, (story->limited ? story->reserved : story->used)[decided],
                        0);
        }
        assert_ok(ospo_referee_settle(referee, OUTCOMES[referee->accounts->rounds], &error));
    }
    assert_int_equal(decided, story->decided);
    assert_int_equal(referee->accounts->played, story->played);
    assert_near(referee->accounts->reward, story->reward, 0);
    assert_near(referee->used[0], story->spent, 0);
    assert_int_equal(taker.rejected, story->rejected);
    assert_int_equal(taker.starts, 1);
    assert_int_equal(referee->open, 0);
    ospo_arena_free(&rig.arena);
}

static void the_accounts_match_worked_examples(void **state) {
    (void)state;
#define TEN "resources.total=10 "
#define REJECT TEN "resources.overdraw=reject "
    static const Story stories[] = {
        {TEN, false, {0, 4, 7}, {0}, 3, 7, 3, 2, 0},
        {REJECT, false, {0, 4, 7, 7, 9, 9}, {0}, 43, 10, 6, 4, 2},
        /* The two decisions that are open when round 3 overdraws are void with it. */
        {TEN "feedback.delay=2", false, {0, 0, 0, 4, 7}, {0}, 3, 7, 5, 2, 0},
        {TEN "feedback.delay=2 resources.overdraw=keep",
         false,
         {0, 0, 0, 4, 7},
         {0},
         7,
         12,
         5,
         3,
         0},
        {REJECT "feedback.delay=2", false, {0, 0, 0, 4, 7, 7}, {0}, 43, 10, 6, 4, 2},
        {REJECT "feedback.delay=99", false, {0}, {0}, 43, 10, 6, 4, 2},
        {REJECT "feedback.delay=2 feedback.known=consumption",
         false,
         {0, 4, 7, 7, 9, 9},
         {0},
         43,
         10,
         6,
         4,
         2},
        {REJECT "feedback.delay=1",
         true,
         {0, 0, 4, 7, 7, 9},
         {0, 5, 9, 12, 12, 14},
         43,
         10,
         6,
         4,
         2},
        {"resources.total=4 resources.overdraw=reject resources.consumption=identity "
         "feedback.delay=3",
         false,
         {0, 1, 2, 3, 4, 4},
         {0},
         15,
         4,
         6,
         4,
         1},
    };
    for (size_t at = 0; at < sizeof stories / sizeof *stories; at++) {
        check_story(&stories[at], 0);
        check_story(&stories[at], 5);
    }
}

static void a_total_is_the_budget_of_a_round_times_the_horizon(void **state) {
    (void)state;
    static Transcript each, total;
    Rig rig;
    rig_open(&rig, "horizon=64 resources.upper=[20,10]");
    rig_transcribe(&rig, &each);
    ospo_arena_free(&rig.arena);
    rig_open(&rig, "horizon=64 resources.total=[1280,640]");
    rig_transcribe(&rig, &total);
    ospo_arena_free(&rig.arena);
    assert_true(same_bits(&each, &total));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_accounts_match_worked_examples),
        cmocka_unit_test(a_total_is_the_budget_of_a_round_times_the_horizon),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
