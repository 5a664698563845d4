/* Live policies of release 1.1.0 go on as they did then, across what a round may show and hide.
 *
 * `test_release_states FOLDER`, with an absolute path, writes each case's state and what its policy
 * did next. Linked with libospo.so of 1.1.0, it wrote those in fixtures/release_1_1_0/states. */
#include <stdbool.h>

#include <ospo/ospo.h>

#include "scratch.h"

#define RELEASE OSPO_SOURCE_DIR "/tests/fixtures/release_1_1_0"

enum { ITEMS = 4, FEATURES = 2, PRICED = 2, HORIZON = 40, TYPES = 3, HISTORY = 6 };
/* States are saved after this round's decision and before the next outcome. */
enum { SAVED_ROUND = 15 };

typedef struct {
    const char *name, *options;
} Case;

#define TWO "problem.items=4 problem.accept=2 resources.upper=[0.7,1.2] "
#define ONE "problem.items=4 problem.accept=1 resources.total=[14,20] "
#define IDENTITY \
    "problem.items=4 problem.accept=2 resources.consumption=identity resources.upper=0.3 "
#define LP "problem.kind=lp problem.decisions=[a,b,c,d] resources.upper=[0.7,1.2] problem.file="
#define TUNED "loss=tuned training.steps=1 training.hidden=4 "
#define REWARD "feedback.known=reward "
#define CONSUMPTION "feedback.known=consumption "
#define BOTH "feedback.known=[reward,consumption] "
#define CHOSEN "feedback.kind=chosen "
#define TOTAL "feedback.kind=total "
#define LIMITED "data.consumption_limit=true "
#define BY_ITEM "data.per_item=true "
#define LATE "feedback.delay=2 "
#define PAST "data.history=6 "
#define REJECT "resources.overdraw=reject "

/* The fixtures were made from these, so change none. */
static const Case CASES[] = {
    {"known_reward", TWO REWARD REJECT "loss=ls_cost"},
    {"known_consumption", TWO CONSUMPTION LATE PAST},
    {"known_both", TWO BOTH "problem.weights=[1,2,1,3] problem.capacity=3 duals.rule=resolve"},
    {"known_blend", TWO CONSUMPTION BY_ITEM TUNED},
    {"known_forest", TWO REWARD REJECT "model=forest training.trees=2"},
    {"late", TWO LATE REJECT "loss=saa duals.guard=1"},
    {"limits", TWO LIMITED LATE BY_ITEM "loss=ls_pred training.solver=exact"},
    {"limits_lp", LP "mix.lp " LIMITED "loss=ls_pred"},
    {"binaries_blend", LP "setup.lp " CONSUMPTION TUNED},
    {"dag", "problem.kind=dag problem.file=square.txt resources.upper=[2,2] " CONSUMPTION},
    {"thompson", TWO CHOSEN LATE REJECT PAST},
    {"optimism", TWO TOTAL REJECT "exploration.rule=optimism loss=ls_pred training.solver=exact"},
    {"epsilon", TWO TOTAL CONSUMPTION PAST BY_ITEM "exploration.rule=epsilon loss=saa"},
    {"inverse_gap", ONE CHOSEN LIMITED "exploration.rule=inverse_gap loss=log_link"},
    {"greedy_lp", LP "mix.lp " TOTAL REWARD REJECT "exploration.rule=greedy loss=ls_cost"},
    {"total_binaries", LP "setup.lp " TOTAL REJECT "loss=ls_pred"},
    {"total_costs", TWO TOTAL REJECT "problem.sense=minimize problem.exactly=true loss=ls_pred"},
    {"partial_blend", TWO TOTAL LATE LIMITED TUNED},
    {"identity", IDENTITY LATE REJECT "duals.guard=2"},
    {"identity_known", IDENTITY REWARD REJECT},
    {"identity_fitting", IDENTITY CONSUMPTION LATE "loss=ls_pred"},
    {"identity_chosen", IDENTITY CHOSEN BY_ITEM REJECT "loss=ls_pred"},
    {"fcfs", ONE BOTH "duals.rule=fcfs"},
    {"forecast_dlp", ONE LIMITED LATE "duals.rule=dlp loss=saa"},
    {"forecast_bayes", ONE BOTH "duals.rule=bayes"},
    {"forecast_dp", ONE CONSUMPTION LATE PAST "duals.rule=dp loss=ls_pred"},
    {"forecast_auto", ONE BOTH "duals.rule=auto"},
    {"forecast_resolve", TWO CHOSEN REJECT "duals.rule=resolve loss=ls_pred"},
};
enum { CASE_COUNT = sizeof CASES / sizeof *CASES };

static bool has(const Case *which, const char *option) {
    return strstr(which->options, option);
}

static bool has_forecast(const Case *which) {
    return strstr(which->name, "forecast");
}

typedef struct {
    double features[ITEMS * FEATURES], reward[ITEMS];
    double consumption[PRICED * ITEMS], limit[PRICED * ITEMS];
    unsigned char present[ITEMS];
} Numbers;

/* With a forecast, rounds repeat its types. */
static Numbers draw_round(const Case *which, size_t round) {
    uint64_t seed =
        ((has_forecast(which) ? round * round / 5 % TYPES : round) + 1) * 0x9e3779b97f4a7c15U;
    Numbers numbers;
    for (size_t i = 0; i < ITEMS * FEATURES; i++)
        numbers.features[i] = draw(&seed, 0, 1);
    for (size_t i = 0; i < PRICED * ITEMS; i++) {
        const double amount = draw(&seed, 0, 2);
        numbers.consumption[i] = has_forecast(which) ? ceil(amount) : amount;
        numbers.limit[i] = numbers.consumption[i] + draw(&seed, 0, 0.5);
    }
    for (size_t j = 0; j < ITEMS; j++) {
        const size_t feature = has(which, BY_ITEM) ? j * FEATURES : j % FEATURES;
        numbers.reward[j] = 3 * numbers.features[feature] + draw(&seed, 0, 1);
        numbers.present[j] = draw(&seed, 0, 1) < 0.8;
    }
    return numbers;
}

static ospo_arrival whole_round(const Case *which, const Numbers *numbers) {
    return (ospo_arrival){.features = numbers->features,
                          .present = has(which, BY_ITEM) ? numbers->present : NULL,
                          .reward = numbers->reward,
                          .consumption = has(which, IDENTITY) ? NULL : numbers->consumption,
                          .limit = has(which, LIMITED) ? numbers->limit : NULL};
}

static ospo_arrival known_part(const Case *which, const Numbers *numbers) {
    ospo_arrival arrival = whole_round(which, numbers);
    if (!has(which, REWARD) && !has(which, BOTH))
        arrival.reward = NULL;
    if (!has(which, CONSUMPTION) && !has(which, BOTH))
        arrival.consumption = NULL;
    return arrival;
}

typedef struct {
    double reward, consumed[PRICED];
} Totals;

static Totals add_up(const Numbers *numbers, const double *decision) {
    Totals totals = {0};
    for (size_t j = 0; j < ITEMS; j++) {
        totals.reward += numbers->reward[j] * decision[j];
        for (size_t k = 0; k < PRICED; k++)
            totals.consumed[k] += numbers->consumption[k * ITEMS + j] * decision[j];
    }
    return totals;
}

static void learn_round(const Case *which, ospo_policy *policy, size_t round) {
    const Numbers numbers = draw_round(which, HORIZON + round);
    const ospo_arrival whole = whole_round(which, &numbers), known = known_part(which, &numbers);
    double decision[ITEMS] = {0};
    decision[round % ITEMS] = !whole.present || whole.present[round % ITEMS];
    const Totals totals = add_up(&numbers, decision);
    ospo_status status = OSPO_OK;
    if (has(which, TOTAL))
        status = ospo_learn_total(policy, &known, decision, totals.reward, totals.consumed, NULL);
    else if (has(which, CHOSEN))
        status = ospo_learn_decision(policy, &whole, decision, NULL);
    else
        status = ospo_learn(policy, &whole, NULL);
    assert_int_equal(status, OSPO_OK);
}

static ospo_policy *create(const Case *which) {
    ospo_option options[24] = {{"horizon", "40"}, {"data.features", "2"}, {"schedule.period", "4"}};
    size_t count = 3;
    char text[512], *rest = text;
    snprintf(text, sizeof text, "%s", which->options);
    for (char *value = NULL; (value = strtok_r(rest, " ", &rest)); count++) {
        options[count].key = strsep(&value, "=");
        options[count].value = value;
    }
    Numbers numbers[TYPES];
    ospo_arrival types[TYPES];
    double rates[HORIZON * TYPES];
    for (size_t type = 0; type < TYPES; type++) {
        numbers[type] = draw_round(which, (const size_t[]){0, 3, 5}[type]);
        types[type] = whole_round(which, &numbers[type]);
        for (size_t round = 0; round < HORIZON; round++)
            rates[round * TYPES + type] = type == round * TYPES / HORIZON ? 0.5 : 0.25;
    }
    const ospo_forecast forecast = {types, TYPES, rates};
    ospo_policy *policy = NULL;
    ospo_error error;
    if (has_forecast(which)
            ? ospo_create_with_forecast(options, count, NULL, &forecast, &policy, &error)
            : ospo_create(options, count, NULL, &policy, &error))
        fail_msg("%s: %s", which->name, error.message);
    for (size_t round = 0; has(which, PAST) && round < HISTORY; round++)
        learn_round(which, policy, round);
    return policy;
}

/* What the caller holds beside the state: its decisions, since a total follows from one, and a sum
 * over the prices that it saw. */
typedef struct {
    double decisions[HORIZON][ITEMS], prices;
} Play;

static void decide(const Case *which, ospo_policy *policy, size_t round, Play *play) {
    const Numbers numbers = draw_round(which, round);
    const ospo_arrival arrival = known_part(which, &numbers);
    double prices[ITEMS] = {0};
    ospo_error error;
    assert_int_equal(ospo_prices(policy, prices, NULL), OSPO_OK);
    for (size_t k = 0; k < ITEMS; k++)
        play->prices += prices[k] * (double)(k + 1);
    if (ospo_decide_arrival(policy, &arrival, play->decisions[round], &error) != OSPO_OK)
        fail_msg("%s, round %zu: %s", which->name, round, error.message);
}

static void observe_oldest(const Case *which, ospo_policy *policy, const Play *play) {
    const size_t round = ospo_count(policy, OSPO_ROUNDS);
    const Numbers numbers = draw_round(which, round);
    const ospo_arrival whole = whole_round(which, &numbers);
    const Totals totals = add_up(&numbers, play->decisions[round]);
    ospo_error error;
    const ospo_status status =
        has(which, TOTAL) ? ospo_observe_total(policy, totals.reward, totals.consumed, &error)
                          : ospo_observe(policy, whole.reward, whole.consumption, &error);
    if (status != OSPO_OK && status != OSPO_REJECTED)
        fail_msg("%s, round %zu: %s", which->name, round, error.message);
}

/* Decides the rounds from `first` to before `end`, with each outcome as late as it may be. */
static void play_rounds(const Case *which, ospo_policy *policy, size_t first, size_t end,
                        Play *play) {
    for (size_t round = first; round < end; round++) {
        if (ospo_count(policy, OSPO_OPEN) > (has(which, LATE) ? 2 : 0))
            observe_oldest(which, policy, play);
        decide(which, policy, round, play);
    }
}

/* Plays from the saved round to the horizon, and destroys the policy. */
static void play_on(const Case *which, ospo_policy *policy, Play *play) {
    play->prices = 0;
    play_rounds(which, policy, SAVED_ROUND + 1, HORIZON, play);
    while (ospo_count(policy, OSPO_OPEN))
        observe_oldest(which, policy, play);
    ospo_destroy(policy);
}

static const char *destination;

/* A future is the sum over its prices, and then a line for each decision from round 1 on. */
static void write_fixtures(void **state) {
    (void)state;
    for (const Case *which = CASES; which < CASES + CASE_COUNT; which++) {
        ospo_policy *policy = create(which);
        Play play = {0};
        void *bytes = NULL;
        size_t size = 0;
        play_rounds(which, policy, 0, SAVED_ROUND + 1, &play);
        assert_int_equal(ospo_save(policy, &bytes, &size, NULL), OSPO_OK);
        FILE *file = open_fixture(destination, which->name, "state", "wb");
        assert_int_equal(fwrite(bytes, 1, size, file), size);
        fclose(file);
        free(bytes);
        play_on(which, policy, &play);
        file = open_fixture(destination, which->name, "future", "w");
        fprintf(file, "%.17g\n", play.prices);
        for (size_t round = 0; round < HORIZON; round++)
            for (size_t j = 0; j < ITEMS; j++)
                fprintf(file, "%.17g%c", play.decisions[round][j], j + 1 < ITEMS ? ' ' : '\n');
        fclose(file);
    }
}

static Play read_future(const Case *which) {
    char text[1 << 13] = {0}, *next = text;
    FILE *file = open_fixture(RELEASE "/states", which->name, "future", "r");
    assert_in_range(fread(text, 1, sizeof text - 1, file), 1, sizeof text - 2);
    fclose(file);
    Play play = {.prices = strtod(text, &next)};
    for (size_t round = 0; round < HORIZON; round++)
        for (size_t j = 0; j < ITEMS; j++)
            play.decisions[round][j] = strtod(next, &next);
    return play;
}

/* The exact solver and the standard errors call LAPACK, whose last bits depend on the library and
 * the CPU. Everything else must give the same bits. */
static void check_same(const Case *which, const Play *play, const Play *stored) {
    const bool lapack = has(which, CHOSEN) || has(which, TOTAL) || has(which, "solver=exact");
    const double tolerance = lapack ? 1e-6 : 0;
    for (size_t round = 0; round < HORIZON; round++)
        for (size_t j = 0; j < ITEMS; j++)
            if (!(fabs(play->decisions[round][j] - stored->decisions[round][j]) <= tolerance))
                fail_msg("%s decides otherwise in round %zu", which->name, round);
    if (!(fabs(play->prices - stored->prices) <= tolerance * fabs(stored->prices)))
        fail_msg("%s: prices of %.17g, not %.17g", which->name, play->prices, stored->prices);
}

/* A correction concerns these: they explore by standard errors or by the rewards' size. */
static bool is_corrected(const Case *which) {
    static const char *const EXACT[] = {"epsilon", "greedy_lp"};
    for (size_t at = 0; at < sizeof EXACT / sizeof *EXACT; at++)
        if (strcmp(which->name, EXACT[at]) == 0)
            return false;
    return has(which, CHOSEN) || has(which, TOTAL);
}

/* How often the corrected cases have the release's choice of an item, and how often they would by
 * chance, with the same decisions in other rounds. */
typedef struct {
    double same, by_chance, entries;
} Agreement;

static void check(const Case *which, const Play *play, const Play *stored, Agreement *agreement) {
    if (!is_corrected(which)) {
        check_same(which, play, stored);
        return;
    }
    assert_true(isfinite(play->prices));
    const size_t first = SAVED_ROUND + 1;
    for (size_t round = first; round < HORIZON; round++) {
        for (size_t j = 0; j < ITEMS; j++, agreement->entries++) {
            const bool taken = play->decisions[round][j] > 0;
            agreement->same += taken == (stored->decisions[round][j] > 0);
            for (size_t other = first; other < HORIZON; other++)
                agreement->by_chance +=
                    (taken == (stored->decisions[other][j] > 0)) / (double)(HORIZON - first);
        }
    }
}

/* At least a third of the way from chance to the same play. */
static void check_close(Agreement agreement) {
    const double kappa =
        (agreement.same - agreement.by_chance) / (agreement.entries - agreement.by_chance);
    if (!(kappa > 1.0 / 3))
        fail_msg("the corrected cases agree with the release by a kappa of %g", kappa);
}

static void a_restored_policy_goes_on_as_it_did(void **state) {
    (void)state;
    static char bytes[1 << 18];
    Agreement agreement = {0};
    for (const Case *which = CASES; which < CASES + CASE_COUNT; which++) {
        FILE *file = open_fixture(RELEASE "/states", which->name, "state", "rb");
        const size_t size = fread(bytes, 1, sizeof bytes, file);
        assert_true(feof(file));
        fclose(file);
        ospo_policy *policy = NULL;
        ospo_error error;
        if (ospo_restore(bytes, size, NULL, &policy, &error) != OSPO_OK)
            fail_msg("%s: %s", which->name, error.message);
        const Play stored = read_future(which);
        Play play = stored;
        play_on(which, policy, &play);
        check(which, &play, &stored, &agreement);
    }
    check_close(agreement);
}

static void a_new_policy_plays_as_it_did(void **state) {
    (void)state;
    Agreement agreement = {0};
    for (const Case *which = CASES; which < CASES + CASE_COUNT; which++) {
        if (has(which, TUNED))
            continue; /* a later release may mean another method by that name */
        const Play stored = read_future(which);
        ospo_policy *policy = create(which);
        Play play = {0};
        play_rounds(which, policy, 0, SAVED_ROUND + 1, &play);
        play_on(which, policy, &play);
        check(which, &play, &stored, &agreement);
    }
    check_close(agreement);
}

int main(int count, char **arguments) {
    setenv("OSPO_KERNEL", "portable", true); /* which every CPU has */
    if (chdir(RELEASE) != 0)                 /* where the regions' files are */
        return 1;
    if (count == 2) {
        const struct CMUnitTest writer[] = {cmocka_unit_test(write_fixtures)};
        destination = arguments[1];
        return cmocka_run_group_tests(writer, NULL, NULL);
    }
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_restored_policy_goes_on_as_it_did),
        cmocka_unit_test(a_new_policy_plays_as_it_did),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
