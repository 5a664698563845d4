/* Trials under partial feedback: what a policy was not shown changes nothing, and it still learns.
 */
#include "policy/exploration/exploration.h"
#include "policy/method.h"
#include "rig.h"
#include "scratch.h"

enum { ROUNDS = 48, ITEMS = 4 };

static const char *const KINDS[] = {"chosen", "total"};

#define LOG "data.kind=csv data.file=log.csv data.order=file data.features=[x] "
#define SMALL "schedule.period=5 training.steps=3 training.hidden=8 training.trees=2 "
#define WIDE "data.reward=[r*] data.consumption=[[v*]] resources.upper=6 problem.accept=2 "
#define BY_ITEM                                                                          \
    "data.round=day data.item=item data.reward=r data.consumption=[v] problem.accept=2 " \
    "resources.upper=6 "

typedef struct {
    const char *settings;
    int known;
    bool per_item;
    bool picks_one, plans; /* what some ways of exploring need, and what some rules do */
} Setting;

static const Setting SETTINGS[] = {
    {.settings = WIDE "resources.overdraw=reject"},
    {.settings = WIDE "problem.sense=minimize problem.exactly=true resources.mode=soft"},
    {WIDE "feedback.known=consumption feedback.delay=3", .known = KNOWN_CONSUMPTION},
    {WIDE "feedback.known=reward resources.mode=soft", .known = KNOWN_REWARD},
    {.settings = WIDE "data.consumption_limit=[[l*]]"},
    {BY_ITEM "resources.mode=soft feedback.delay=1", .per_item = true},
    {BY_ITEM "data.consumption_limit=[l]", .per_item = true},
    {.settings = "data.reward=[r*] problem.kind=grid_path problem.rows=2 problem.columns=2 "
                 "resources.consumption=identity resources.upper=0.6 resources.mode=soft"},
    {.settings = "data.reward=[r*] problem.kind=lp problem.file=region.lp "
                 "problem.decisions=[r0,r1,r2,r3]"},
    {WIDE "problem.accept=1 resources.upper=3 resources.overdraw=reject", .picks_one = true},
    {WIDE "problem.accept=1 resources.upper=3 feedback.known=consumption data.forecast=season.csv",
     .known = KNOWN_CONSUMPTION, .picks_one = true, .plans = true},
};

/* Eighths, whose sums are exact. */
typedef struct {
    double x[ROUNDS][ITEMS], outcome[ROUNDS][2][ITEMS];
} Rounds;

static double eighths(uint64_t *seed, double low, double high) {
    return round(8 * draw(seed, low, high)) / 8;
}

static Rounds draw_rounds(void) {
    Rounds rounds;
    uint64_t seed = 3;
    for (size_t t = 0; t < ROUNDS; t++) {
        for (size_t j = 0; j < ITEMS; j++) {
            rounds.x[t][j] = eighths(&seed, 0, 2);
            rounds.outcome[t][0][j] = rounds.x[t][0] * (double)j + eighths(&seed, 1, 4);
            rounds.outcome[t][1][j] = eighths(&seed, 2, 5);
        }
    }
    return rounds;
}

static void write_rounds(const Rounds *rounds, bool per_item) {
    FILE *file = create_file("log.csv");
    fputs(per_item ? "day,item,x,r,v,l\n" : "x,r0,v0,l0,r1,v1,l1,r2,v2,l2,r3,v3,l3\n", file);
    for (size_t t = 0; t < ROUNDS; t++) {
        for (size_t j = 0; j < ITEMS; j++) {
            if (per_item && t % 7 == j + 1)
                continue;
            if (per_item)
                fprintf(file, "%zu,%zu,", t, j);
            if (per_item || j == 0)
                fprintf(file, "%g", rounds->x[t][j]);
            fprintf(file, ",%g,%g,8", rounds->outcome[t][0][j], rounds->outcome[t][1][j]);
            fputs(per_item || j + 1 == ITEMS ? "\n" : "", file);
        }
    }
    fclose(file);
}

/* Without the summary, which has the hindsight policy's objective. */
static void play(const Rounds *rounds, const Setting *setting, const char *kind, const char *method,
                 Transcript *transcript) {
    Rig rig;
    write_rounds(rounds, setting->per_item);
    rig_open(&rig, LOG SMALL "%s feedback.kind=%s %s", setting->settings, kind, method);
    rig.trial.predictions = true;
    rig_transcribe(&rig, transcript);
    transcript->count -= sizeof(Summary) / sizeof(double);
    ospo_arena_free(&rig.arena);
}

/* Changes every outcome of one block that a decision did not show, and with `moves` also moves
 * some from one chosen item to another. */
static void change_unseen(double *values, const double *decision, bool moves, uint64_t *seed) {
    double *first = NULL;
    for (size_t j = 0; j < ITEMS; j++) {
        if (decision[j] == 0) {
            values[j] = eighths(seed, -6, 8);
        } else if (moves && decision[j] == 1 && first) {
            *first += 1;
            values[j] -= 1;
        } else if (decision[j] == 1) {
            first = &values[j];
        }
    }
}

static void change_rounds(Rounds *rounds, const Transcript *played, int known, bool moves) {
    uint64_t seed = 9;
    for (size_t t = 0; t < played->count / played->round_size; t++)
        for (size_t k = 0; k < 2; k++)
            if (!(known & (k == 0 ? KNOWN_REWARD : KNOWN_CONSUMPTION)))
                change_unseen(rounds->outcome[t][k], played->numbers + t * played->round_size,
                              moves, &seed);
}

/* Whether the decisions, prices or predictions differ after such a change. */
static bool notices(const Setting *setting, const char *kind, const char *method, bool moves) {
    static Transcript before, after;
    Rounds rounds = draw_rounds();
    play(&rounds, setting, kind, method, &before);
    assert_true(before.count >= (ROUNDS / 2) * before.round_size);
    change_rounds(&rounds, &before, setting->known, moves);
    play(&rounds, setting, kind, method, &after);
    return !same_bits(&before, &after);
}

typedef bool Filter(const Setting *setting);

static bool any(const Setting *setting) {
    (void)setting;
    return true;
}

static bool picks_one(const Setting *setting) {
    return setting->picks_one;
}

static bool plans(const Setting *setting) {
    return setting->plans;
}

__attribute__((format(printf, 2, 3))) static void check_blind(Filter *suits, const char *format,
                                                              ...) {
    char method[128];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(method, sizeof method, format, arguments);
    va_end(arguments);
    for (size_t at = 0; at < sizeof SETTINGS / sizeof *SETTINGS; at++)
        for (size_t kind = 0; kind < 2 && suits(&SETTINGS[at]); kind++)
            if (notices(&SETTINGS[at], KINDS[kind], method, kind == 1))
                fail_msg("%s saw what %s hides, in %s", method, KINDS[kind], SETTINGS[at].settings);
}

static void what_was_not_shown_changes_nothing(void **state) {
    (void)state;
    write_file("region.lp", "Maximize\n obj: 0 r0 + 0 r1 + 0 r2 + 0 r3 + 3 rest\nSubject To\n"
                            " share: r0 + r1 + r2 + r3 + rest <= 2.5\n"
                            "Bounds\n r0 <= 1\n r1 <= 1\n r2 <= 1\n r3 <= 1\nEnd\n");
    write_file("season.csv", "x,r0,v0,r1,v1,r2,v2,r3,v3\n0,2,3,3,4,2,2,3,5\n2,2,4,4,3,7,4,8,3\n");
    for (size_t model = 0; ospo_model_name(model); model++) {
        check_blind(any, "loss=ls_pred model=%s", ospo_model_name(model));
        check_blind(any, "loss=spo_plus model=%s training.batch=8", ospo_model_name(model));
    }
    for (size_t loss = 0; ospo_method_name(loss); loss++)
        if (!ospo_list_has("true_model hindsight", ospo_method_name(loss)))
            check_blind(any, "loss=%s training.batch=8", ospo_method_name(loss));
    for (size_t at = 0; ospo_rule_at(at); at++)
        check_blind(ospo_rule_at(at)->needs_forecast ? plans : any,
                    "loss=ls_pred training.solver=exact duals.rule=%s", ospo_rule_at(at)->name);
    for (size_t at = 0; ospo_exploration_at(at); at++)
        check_blind(ospo_exploration_at(at)->picks_one ? picks_one : any,
                    "loss=log_link exploration.rule=%s", ospo_exploration_at(at)->name);
}

static void what_was_shown_matters(void **state) {
    (void)state;
    assert_true(notices(&SETTINGS[0], "full", "loss=ls_pred", false));
    assert_true(notices(&SETTINGS[0], "chosen", "loss=ls_pred", true));
}

/* Rewards of a + b x, with no noise: item j has (1, j - 1), or with its own features (1, 2). */
static double line(size_t item, bool per_item, double x) {
    return 1 + (per_item ? 2 : (double)item - 1) * x;
}

/* Under random decisions, the error of the last prediction for every item. */
static double error_on_lines(const char *kind, const char *method, bool per_item) {
    Rig rig;
    Error error;
    rig_open(&rig,
             "problem.items=4 problem.accept=2 data.features=1 horizon=601 feedback.kind=%s "
             "exploration.rule=epsilon exploration.scale=100 training.steps=40 %s",
             kind, method);
    rig.source->shape.per_item = per_item;
    Referee *referee = rig_referee(&rig, NULL);
    uint64_t seed = 1;
    double x[ITEMS], outcome[ITEMS], predicted[ITEMS], worst = 0;
    const Arrival arrival = {x, (uint8_t[]){1, 1, 1, 1}, .outcome = outcome};
    for (size_t t = 0; t < 600; t++) {
        for (size_t j = 0; j < ITEMS; j++) {
            x[j] = draw(&seed, -1, 1);
            outcome[j] = line(j, per_item, x[per_item ? j : 0]);
        }
        assert_ok(ospo_referee_decide(referee, &arrival, &error));
        assert_ok(ospo_referee_settle(referee, outcome, &error));
    }
    for (size_t j = 0; j < ITEMS; j++)
        x[j] = 0.5;
    assert_ok(ospo_referee_predict(referee, &arrival, predicted, &error));
    for (size_t j = 0; j < ITEMS; j++) {
        const double miss = fabs(predicted[j] - line(j, per_item, 0.5));
        worst = miss <= worst ? worst : miss;
    }
    ospo_arena_free(&rig.arena);
    return worst;
}

/* The items' outcomes are 0.5 apart, so an even split of each total would miss by 0.25 or more. */
static void regressions_recover_each_item(void **state) {
    (void)state;
    static const struct {
        const char *method;
        double tolerance;
    } cases[] = {{"loss=ls_pred training.solver=exact", 0.03},
                 {"loss=ls_pred", 0.03},
                 {"loss=ls_cost", 0.03},
                 {"loss=log_link model=mlp training.hidden=16 training.averaging=0.7", 0.1},
                 {"loss=ls_pred model=forest training.trees=8", 0.2}};
    for (size_t at = 0; at < sizeof cases / sizeof *cases; at++)
        for (size_t form = 0; form < 4; form++)
            assert_near(error_on_lines(KINDS[form % 2], cases[at].method, form / 2), 0,
                        cases[at].tolerance);
}

/* The mean regret over some seeds of one pick among two noisy lines that cross. A first look often
 * makes an item seem bad wherever it is best. */
static double regret_in_the_trap(const char *rule, size_t horizon) {
    enum { SEEDS = 24 };
    double regret = 0;
    for (uint64_t at = 1; at <= SEEDS; at++) {
        Rig rig;
        Error error;
        rig_open(&rig,
                 "problem.items=2 problem.accept=1 problem.exactly=true data.features=1 "
                 "loss=ls_pred training.solver=exact feedback.kind=chosen schedule.beta=1.5 "
                 "exploration.rule=%s horizon=%zu seed=%d",
                 rule, horizon, (int)at);
        Referee *referee = rig_referee(&rig, NULL);
        uint64_t seed = at;
        for (size_t t = 0; t < horizon; t++) {
            const double x = draw(&seed, 0, 1), means[] = {1, 0.9 + 0.5 * x};
            const double outcome[] = {1, means[1] + draw(&seed, -1.5, 1.5)};
            assert_ok(ospo_referee_decide(referee, &(Arrival){&x, .outcome = outcome}, &error));
            regret += fmax(means[0], means[1]) - means[referee->decision[1] != 0];
            assert_ok(ospo_referee_settle(referee, outcome, &error));
        }
        ospo_arena_free(&rig.arena);
    }
    return regret / SEEDS;
}

static double growth_in_the_trap(const char *rule) {
    const double early = regret_in_the_trap(rule, 250), late = regret_in_the_trap(rule, 4000);
    print_message("%s: regret %.1f, then %.1f\n", rule, early, late);
    return log(late / early) / log(16);
}

static void exploring_escapes_a_trap_that_holds_greedy(void **state) {
    (void)state;
    assert_true(growth_in_the_trap("greedy") > 0.9);
    assert_true(growth_in_the_trap("optimism") < 0.6);
    assert_true(growth_in_the_trap("thompson") < 0.6);
    assert_true(growth_in_the_trap("inverse_gap") < 0.7);
    assert_true(growth_in_the_trap("epsilon") < 0.8);
}

/* The share of the last 1000 of 2000 offers that are taken. The first 100 lose 1. */
static double taken_after_losses(const char *method, double later) {
    Rig rig;
    Error error;
    rig_open(&rig, "problem.items=1 problem.accept=1 data.features=1 feedback.kind=chosen %s %s",
             "horizon=2000", method);
    Referee *referee = rig_referee(&rig, NULL);
    uint64_t seed = 1;
    double taken = 0;
    for (size_t t = 0; t < 2000; t++) {
        const double x = draw(&seed, 0, 1), outcome = t < 100 ? -1 : later;
        assert_ok(ospo_referee_decide(referee, &(Arrival){&x, .outcome = &outcome}, &error));
        taken += t >= 1000 ? referee->decision[0] : 0;
        assert_ok(ospo_referee_settle(referee, &outcome, &error));
    }
    ospo_arena_free(&rig.arena);
    return taken / 1000;
}

static void a_run_of_losses_does_not_end_the_tries(void **state) {
    (void)state;
    static const char *const methods[] = {"loss=tuned", "loss=saa exploration.rule=greedy"};
    for (size_t at = 0; at < 2; at++) {
        assert_true(taken_after_losses(methods[at], 2) > 0.9);
        assert_true(taken_after_losses(methods[at], -1) < 0.05);
    }
}

/* Even under a delay, and with an item that fits in no decision. */
static void the_start_tries_every_item_and_then_ends(void **state) {
    (void)state;
    Rig rig;
    Error error;
    rig_open(&rig, "problem.weights=[1,1,1,1,1,9] problem.capacity=1 horizon=1000 loss=saa "
                   "feedback.kind=total feedback.delay=2 schedule.period=1 "
                   "exploration.rule=greedy exploration.start=3");
    Referee *referee = rig_referee(&rig, NULL);
    const double features[5] = {0}, outcome[] = {1, 2, 5, 4, 3, 9};
    double tries[6] = {0};
    for (size_t t = 0; t < 40; t++) {
        assert_ok(ospo_referee_decide(referee, &(Arrival){features, .outcome = outcome}, &error));
        for (size_t j = 0; j < 6; j++)
            tries[j] += referee->decision[j];
        if (referee->open == referee->slots)
            assert_ok(ospo_referee_settle(referee, outcome, &error));
    }
    assert_memory_equal(tries, ((double[]){3, 3, 28, 3, 3, 0}), sizeof tries);
    ospo_arena_free(&rig.arena);
}

static void no_decision_depends_on_the_units(void **state) {
    (void)state;
    static Transcript plain, scaled;
    const Setting small = {.settings = WIDE "resources.mode=soft"};
    const Setting large = {.settings = WIDE "resources.mode=soft resources.upper=1536"};
    const Rounds rounds = draw_rounds();
    Rounds other = rounds;
    for (size_t t = 0; t < ROUNDS; t++) {
        for (size_t j = 0; j < ITEMS; j++) {
            other.outcome[t][0][j] *= 4096;
            other.outcome[t][1][j] *= 256;
        }
    }
    for (size_t kind = 0; kind < 2; kind++) {
        play(&rounds, &small, KINDS[kind], "loss=tuned", &plain);
        play(&other, &large, KINDS[kind], "loss=tuned", &scaled);
        for (size_t at = 0; at < plain.count; at += plain.round_size)
            assert_memory_equal(plain.numbers + at, scaled.numbers + at, ITEMS * sizeof(double));
    }
}

static void what_cannot_work_is_refused(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {"exploration.rule=inverse_gap", "needs a round to pick one item"},
        {"loss=ls_pred training.solver=exact problem.items=400", "2400 coefficients"}};
    for (size_t at = 0; at < sizeof cases / sizeof *cases; at++) {
        Rig rig;
        Error error;
        Policy *policy = NULL;
        rig_open(&rig, "feedback.kind=total %s", cases[at][0]);
        assert_int_equal(ospo_primal_dual_create(&rig.context, &rig.settings.policy, &rig.problem,
                                                 rig_spec(&rig), &policy, &error),
                         STATUS_BAD_INPUT);
        assert_non_null(strstr(error.message, cases[at][1]));
        ospo_arena_free(&rig.arena);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(what_was_not_shown_changes_nothing),
        cmocka_unit_test(what_was_shown_matters),
        cmocka_unit_test(regressions_recover_each_item),
        cmocka_unit_test(exploring_escapes_a_trap_that_holds_greedy),
        cmocka_unit_test(a_run_of_losses_does_not_end_the_tries),
        cmocka_unit_test(the_start_tries_every_item_and_then_ends),
        cmocka_unit_test(no_decision_depends_on_the_units),
        cmocka_unit_test(what_cannot_work_is_refused),
    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, remove_scratch_folder);
}
