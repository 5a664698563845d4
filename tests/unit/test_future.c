/* No policy sees the future. Two logs agree on the features up to a round and on the outcomes
 * that are due by then. Up to that round, a trial on each must show its policy the same numbers,
 * and get the same decisions from it. */
#include "policy/exploration/exploration.h"
#include "policy/method.h"
#include "policy/rules/rule.h"
#include "rig.h"
#include "scratch.h"

enum { HORIZON = 36, ITEMS = 4, NEVER = HORIZON };

/* Counted from 0: a round just before an update, one just after, and one between two. */
static const size_t FORKS[] = {9, 20, 24};

/* How many rounds before the fork each part of the outcome starts to differ: -1 where it is known.
 */
typedef struct {
    int reward, consumption;
} Lags;

#define COMMON "data.kind=csv data.order=file data.features=[x*] "
#define SOFT COMMON "resources.mode=soft "
#define COLUMNS "data.reward=[r*] data.consumption=[[v*]] "
#define FORECAST "data.forecast=season.csv"

/* Every rule and every way of exploring applies to PLANNED. */
enum { PLAIN, IDENTITY, PER_ITEM, LIMITED, PLANNED, PROBLEM_COUNT };
static const struct {
    const char *settings;
    Lags lags;
} PROBLEMS[PROBLEM_COUNT] = {
    [PLAIN] = {.settings = SOFT COLUMNS "problem.accept=2 resources.upper=1"},
    [IDENTITY] = {.settings =
                      SOFT "data.reward=[r*] problem.kind=grid_path problem.rows=2 "
                           "problem.columns=2 resources.consumption=identity resources.upper=0.5 "
                           "utility.kind=balance"},
    [PER_ITEM] = {.settings = SOFT "data.round=day data.item=item data.reward=r "
                                   "data.consumption=[v] problem.accept=2 resources.upper=1"},
    [LIMITED] = {.settings = COMMON COLUMNS
                 "data.consumption_limit=[[l*]] problem.accept=2 resources.upper=1.5"},
    [PLANNED] = {COMMON COLUMNS
                 "feedback.known=consumption problem.accept=1 resources.total=24 " FORECAST,
                 {0, -1}},
};

/* The other log's numbers are the mirror image of the first's, so that the best items change. */
static double number(uint64_t *seed, bool other) {
    const double value = draw(seed, 0, 2);
    return other ? 5 - 2.5 * value : value;
}

#define WIDE_HEADER "x1,x2,r1,r2,r3,r4,v1,v2,v3,v4,l1,l2,l3,l4\n"

static void write_log(bool per_item, size_t fork, Lags lags) {
    FILE *file = create_file("log.csv");
    fputs(per_item ? "day,item,x1,x2,r,v\n" : WIDE_HEADER, file);
    uint64_t seed = 5;
    for (size_t round = 0; round < HORIZON; round++) {
        for (size_t row = 0; row < (per_item ? ITEMS : 1); row++) {
            char line[512];
            int size = per_item ? sprintf(line, "%zu,i%zu,", round, row) : 0;
            for (size_t f = 0; f < 2; f++)
                size += sprintf(line + size, "%s%.4f", f ? "," : "", number(&seed, round > fork));
            for (size_t i = 0, items = per_item ? 1 : ITEMS; i < 2 * items; i++) {
                const int lag = i < items ? lags.reward : lags.consumption;
                size += sprintf(line + size, ",%.4f",
                                number(&seed, fork != NEVER && (int)round + lag >= (int)fork));
            }
            for (size_t j = 0; !per_item && j < ITEMS; j++)
                size += sprintf(line + size, ",%.4f", 5 + number(&seed, round > fork));
            const bool absent = per_item && round > 0 && row == (round + (round > fork)) % 7;
            if (!absent)
                fprintf(file, "%s\n", line);
        }
    }
    fclose(file);
}

/* The forecast of both logs. dp needs whole amounts. */
static void write_season(void) {
    FILE *file = create_file("season.csv");
    fputs(WIDE_HEADER, file);
    uint64_t seed = 6;
    for (size_t round = 0; round < HORIZON / 3; round++) {
        for (size_t i = 0; i < 2 + ITEMS; i++)
            fprintf(file, "%.4f,", draw(&seed, 0, 2));
        for (size_t j = 0; j < ITEMS; j++)
            fprintf(file, "%g,", ceil(draw(&seed, 0, 2)));
        fputs("6,6,6,6\n", file);
    }
    fclose(file);
}

/* Stands in front of the real policy, and adds up every number that the referee hands over. So a
 * leak shows even where that policy makes no use of it. */
static struct {
    Policy policy;
    Policy *real;
    const Problem *problem;
    const Forecast *forecast;
    size_t features;
    double sum;
    double *sums; /* [HORIZON]: as of each decision */
} spy;

static void note(const double *numbers, size_t count) {
    if (numbers)
        for (size_t i = 0; i < count; i++)
            spy.sum += isnan(numbers[i]) ? 0 : numbers[i];
}

/* A rule may read it at any time. */
static void note_forecast(const Forecast *forecast) {
    note(forecast->features, forecast->types * spy.features);
    note(forecast->outcomes, forecast->types * ospo_outcome_size(spy.problem));
    note(forecast->limits, forecast->types * spy.problem->resources * ITEMS);
}

static void note_offer(const Offer *offer) {
    note(offer->features, spy.features);
    note(offer->used, spy.problem->resources);
    note(offer->reserved, spy.problem->resources);
    note(offer->outcome, ospo_outcome_size(spy.problem));
    note(offer->known.reward, ITEMS);
    note(offer->known.consumption, spy.problem->resources * ITEMS);
    note(offer->known.limit, spy.problem->resources * ITEMS);
    if (spy.forecast)
        note_forecast(spy.forecast);
    if (offer->present)
        for (size_t j = 0; j < ITEMS; j++)
            spy.sum += (double)(offer->present[j] << j);
}

static Status spy_decide(Policy *policy, const Offer *offer, double *decision, Error *error) {
    (void)policy;
    note_offer(offer);
    spy.sums[offer->round - 1] = spy.sum;
    return spy.real->ops->decide(spy.real, offer, decision, error);
}

static Status spy_observe(Policy *policy, const Feedback *feedback, Error *error) {
    (void)policy;
    note_offer(feedback->offer);
    note(feedback->outcome, ospo_outcome_size(spy.problem));
    note(feedback->consumed, spy.problem->resources);
    note(&feedback->earned, 1);
    return spy.real->ops->observe(spy.real, feedback, error);
}

static Status spy_start(Policy *policy, Error *error) {
    (void)policy;
    return spy.real->ops->start(spy.real, error);
}

static Status spy_predict(Policy *policy, const Offer *offer, double *outcome, Error *error) {
    (void)policy;
    note_offer(offer);
    return spy.real->ops->predict(spy.real, offer, outcome, error);
}

static Status create_spy(const Context *context, const PolicySettings *settings,
                         const Problem *problem, const RoundSpec *spec, Policy **policy,
                         Error *error) {
    static const PolicyOps ops = {spy_decide, spy_observe, .start = spy_start,
                                  .predict = spy_predict};
    TRY(ospo_primal_dual_create(context, settings, problem, spec, &spy.real, error));
    spy.policy = (Policy){&ops, spy.real->price};
    spy.problem = problem;
    spy.forecast = spec->forecast;
    spy.features = spec->width;
    spy.sum = 0;
    *policy = &spy.policy;
    return STATUS_OK;
}

typedef struct {
    double shown[HORIZON];
    Transcript done;
} Play;

static void play(size_t problem, const char *method, size_t fork, Lags lags, Play *record) {
    Rig rig;
    write_log(problem == PER_ITEM, fork, lags);
    rig_open(&rig,
             "%s data.file=log.csv training.hidden=16 training.trees=4 training.warm_start=5 %s",
             PROBLEMS[problem].settings, method);
    spy.sums = record->shown;
    rig.trial.create_policy = create_spy;
    rig.trial.predictions = true;
    rig_transcribe(&rig, &record->done);
    ospo_arena_free(&rig.arena);
}

static bool differ(const double *a, const double *b, size_t count) {
    return memcmp((const char *)a, (const char *)b, count * sizeof *a) != 0;
}

/* At how many of the forks something changes too early. */
static size_t count_leaks(size_t problem, const char *method, Lags lags) {
    static Play plain, forked;
    size_t leaks = 0;
    write_season();
    play(problem, method, NEVER, lags, &plain);
    const size_t round_size = plain.done.round_size;
    for (size_t at = 0; at < sizeof FORKS / sizeof *FORKS; at++) {
        play(problem, method, FORKS[at], lags, &forked);
        const size_t shared = FORKS[at] + 1;
        leaks += differ(plain.shown, forked.shown, shared) ||
                 differ(plain.done.numbers, forked.done.numbers, shared * round_size);
        assert_true(differ(plain.shown, forked.shown, shared + 1));
        assert_true(differ(plain.done.numbers, forked.done.numbers, HORIZON * round_size));
    }
    return leaks;
}

/* From this problem to the last. */
__attribute__((format(printf, 2, 3))) static void check_blind(size_t first, const char *format,
                                                              ...) {
    char method[256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(method, sizeof method, format, arguments);
    va_end(arguments);
    for (size_t problem = first; problem < PROBLEM_COUNT; problem++)
        if (count_leaks(problem, method, PROBLEMS[problem].lags) > 0)
            fail_msg("%s sees the future in problem %zu", method, problem);
}

static void no_loss_model_or_preset_sees_the_future(void **state) {
    (void)state;
    for (int loss = 0; ospo_method_name((size_t)loss); loss++) {
        const char *name = ospo_method_name((size_t)loss);
        if (ospo_list_has("true_model hindsight", name))
            continue;
        check_blind(PLAIN, "loss=%s training.solver=exact", name);
        if (ospo_loss_has_model(loss))
            for (size_t model = 0; ospo_model_name(model); model++)
                check_blind(PLAIN, "loss=%s model=%s", name, ospo_model_name(model));
    }
}

static void no_rule_sees_the_future(void **state) {
    (void)state;
    for (size_t at = 0; ospo_rule_at(at); at++) {
        const RuleKind *rule = ospo_rule_at(at);
        const size_t first = rule->needs_forecast ? PLANNED : PLAIN;
        check_blind(first, "duals.rule=%s duals.guard=0", rule->name);
        check_blind(first, "duals.rule=%s duals.guard=15", rule->name);
    }
    check_blind(LIMITED, "duals.rule=dlp " FORECAST);
    check_blind(LIMITED, "duals.rule=resolve " FORECAST);
}

static void no_way_of_exploring_sees_the_future(void **state) {
    (void)state;
    for (size_t at = 0; ospo_exploration_at(at); at++) {
        const ExplorationKind *way = ospo_exploration_at(at);
        const size_t first = way->picks_one ? PLANNED : PLAIN;
        check_blind(first, "exploration.rule=%s feedback.kind=chosen", way->name);
        check_blind(first, "exploration.rule=%s feedback.kind=total", way->name);
    }
}

static void hindsight_is_caught_seeing_it(void **state) {
    (void)state;
    for (size_t problem = 0; problem < PROBLEM_COUNT; problem++)
        assert_int_equal(count_leaks(problem, "loss=hindsight", PROBLEMS[problem].lags),
                         sizeof FORKS / sizeof *FORKS);
}

/* Each part of the outcome is seen when it is due: not before, and not a round later. */
static void outcomes_come_just_when_the_feedback_says(void **state) {
    (void)state;
    const struct {
        const char *method;
        Lags lags;
    } cases[] = {{"feedback.delay=3", {3, 3}},
                 {"feedback.delay=8 loss=tuned", {8, 8}},
                 {"feedback.known=reward", {-1, 0}},
                 {"feedback.known=consumption loss=ls_pred model=forest", {0, -1}},
                 {"feedback.known=reward feedback.delay=2 loss=tuned", {-1, 2}},
                 {"feedback.known=consumption feedback.delay=4 duals.rule=pacing", {4, -1}},
                 {"feedback.known=[reward,consumption] duals.rule=resolve", {-1, -1}}};
    const size_t forks = sizeof FORKS / sizeof *FORKS;
    for (size_t at = 0; at < sizeof cases / sizeof *cases; at++) {
        const char *method = cases[at].method;
        const Lags lags = cases[at].lags;
        for (size_t problem = PLAIN; problem <= LIMITED; problem++) {
            if (problem == IDENTITY || (problem == LIMITED && lags.consumption < 0))
                continue; /* it has no consumption to show early */
            assert_int_equal(count_leaks(problem, method, lags), 0);
            assert_int_equal(
                count_leaks(problem, method, (Lags){lags.reward + 1, lags.consumption}), forks);
            assert_int_equal(
                count_leaks(problem, method, (Lags){lags.reward, lags.consumption + 1}), forks);
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_loss_model_or_preset_sees_the_future),
        cmocka_unit_test(no_rule_sees_the_future),
        cmocka_unit_test(no_way_of_exploring_sees_the_future),
        cmocka_unit_test(outcomes_come_just_when_the_feedback_says),
        cmocka_unit_test(hindsight_is_caught_seeing_it),
    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, remove_scratch_folder);
}
