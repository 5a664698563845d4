/* A trial's summary and traces, against sums kept by an observer. */
#include "rig.h"
#include "scratch.h"

enum { HORIZON = 230, POINTS = 7 };

typedef struct {
    double reward, used[24];
    double objective[HORIZON + 1], distance[HORIZON + 1];
    size_t last;
    int64_t played;
    double upper;
    bool balance;
} Books;

static void close_books(Books *books, size_t round) {
    double objective = books->reward / (double)round, distance = 0;
    for (size_t k = 0; k < 24; k++) {
        double v = books->used[k] / (double)round;
        objective += books->balance ? v * (1 - v) : 0;
        distance = hypot(distance, fmax(0, v - books->upper));
    }
    books->objective[round] = objective;
    books->distance[round] = distance;
    books->last = round;
}

static Status keep_books(void *user, const RoundReport *report, Error *error) {
    (void)error;
    Books *books = user;
    const Problem *problem = report->problem;
    for (size_t j = 0; report->counted && j < problem->items; j++) {
        books->reward += report->arrival->outcome[j] * report->decision[j];
        for (size_t k = 0; k < problem->resources; k++)
            books->used[k] +=
                report->decision[j] *
                (ospo_is_identity(problem) ? j == k : report->arrival->outcome[(1 + k) * 10 + j]);
    }
    books->played += report->counted;
    close_books(books, report->round);
    return STATUS_OK;
}

static Summary run_with_books(const char *settings, const char *loss, Books *books,
                              const Traces *traces) {
    Rig rig;
    Error error;
    Summary summary;
    rig_open(&rig, "%s loss=%s horizon=%d", settings, loss, HORIZON);
    *books = (Books){.upper = ospo_is_identity(&rig.problem) ? 0.6 : 20,
                     .balance = ospo_is_identity(&rig.problem)};
    rig.trial.observer = keep_books;
    rig.trial.user = books;
    assert_ok(trial_run(&rig.trial, &summary, traces, &error));
    while (books->last < HORIZON)
        close_books(books, books->last + 1);
    ospo_arena_free(&rig.arena);
    return summary;
}

static void check_books(const char *settings) {
    static Books player, twin;
    int64_t round[POINTS];
    double regret[POINTS], relative[POINTS], infeasibility[POINTS];
    const Traces traces = {POINTS, round, regret, relative, infeasibility, .prices = NULL};
    Summary summary = run_with_books(settings, "saa", &player, &traces);
    assert_near(run_with_books(settings, "hindsight", &twin, NULL).relative_regret, 0, 0);
    for (size_t point = 0; point < POINTS; point++) {
        size_t t = (size_t)ceil((double)(point + 1) * HORIZON / POINTS);
        assert_int_equal(round[point], t);
        assert_near(regret[point], twin.objective[t] - player.objective[t], 1e-9);
        assert_near(relative[point], 1 - player.objective[t] / twin.objective[t], 1e-12);
        assert_near(infeasibility[point], player.distance[t], 1e-9);
    }
    assert_near(summary.objective, player.objective[HORIZON], 1e-9);
    assert_near(summary.hindsight_objective, twin.objective[HORIZON], 1e-9);
    assert_near(summary.relative_regret, relative[POINTS - 1], 0);
    assert_near(summary.infeasibility, infeasibility[POINTS - 1], 0);
    assert_int_equal(summary.rounds_played, player.played);
    assert_true(isnan(summary.offline_gap) && isnan(summary.offline_slack) &&
                isnan(summary.holdout_loss));
}

static void summaries_and_traces_add_up(void **state) {
    (void)state;
    check_books(KNAPSACK "duals.step=0");
    check_books(KNAPSACK "resources.overdraw=keep duals.rule=pacing");
    check_books(PATH);
}

static Summary run(const char *settings) {
    Rig rig;
    rig_open(&rig, "%s", settings);
    Summary summary = rig_run(&rig);
    ospo_arena_free(&rig.arena);
    return summary;
}

static void costs_are_reported_as_costs(void **state) {
    (void)state;
    Summary s = run("problem.kind=grid_path problem.sense=minimize report.offline_bound=true");
    assert_at_most(6 * 0.5, s.hindsight_objective);
    assert_at_most(s.hindsight_objective + 1, s.objective);
    assert_near(s.relative_regret, s.objective / s.hindsight_objective - 1, 1e-12);
    /* With no resources, hindsight is optimal. */
    assert_near(s.offline_bound, s.hindsight_objective, 1e-6);
    assert_near(s.offline_gap, s.relative_regret, 1e-6);
}

static void holdout_measures_decision_error(void **state) {
    (void)state;
    assert_near(run(KNAPSACK "loss=hindsight report.holdout=300").holdout_loss, 0, 0);
    /* A model that was never fitted takes nothing, and so loses everything. */
    assert_near(run("horizon=5 report.holdout=300").holdout_loss, 1, 1e-12);
    /* With no prices and a fixed model, it estimates what relative regret does. */
    Summary s = run("loss=true_model degree=2 horizon=20000 report.holdout=20000");
    assert_near(s.holdout_loss, s.relative_regret, 0.002);
    assert_true(s.holdout_loss != s.relative_regret);
    /* Likewise for costs, where every round's best value is negative. */
    s = run("problem.kind=grid_path problem.sense=minimize loss=true_model degree=2 noise=0.5 "
            "horizon=20000 report.holdout=20000");
    assert_at_most(0.01, s.relative_regret);
    assert_near(s.holdout_loss, s.relative_regret, 0.005);
}

/* One item with a kept fee of 2. Every round has the same features, so saa predicts the mean. */
static void a_kept_objective_counts_in_every_measure(void **state) {
    (void)state;
    write_file("fee.lp", "max\n 0 x - 2 y\nst\n x - y <= 0\nbinary\n x y\nend\n");
    write_file("fee.csv", "f,x\n0,5\n0,1\n0,6\n0,8\n0,1\n0,7\n");
    const Summary s =
        run("problem.kind=lp problem.file=fee.lp problem.decisions=x data.kind=csv "
            "data.file=fee.csv data.features=f data.reward=x data.order=file loss=saa horizon=4 "
            "schedule.period=1 report.offline_bound=true report.holdout=2");
    assert_near(s.hindsight_objective, (3 + 0 + 4 + 6) / 4.0, 1e-12);
    assert_near(s.objective, (0 - 1 + 4 + 6) / 4.0, 1e-12);
    assert_near(s.offline_bound, s.hindsight_objective, 1e-9);
    /* It takes both held-out rounds, for -1 and 5, where 0 and 5 are best. */
    assert_near(s.holdout_loss, 1 / 5.0, 1e-12);
}

/* One of two items must be taken, at a cost, and the second day offers the dear one alone. */
static void the_bound_cannot_use_an_absent_item(void **state) {
    (void)state;
    write_file("either.lp", "min\n a + b\nst\n a + b = 1\nend\n");
    write_file("days.csv", "day,item,f,r\n1,a,0,1\n1,b,0,9\n2,b,0,7\n3,a,0,1\n3,b,0,9\n"
                           "4,a,0,6\n4,b,0,4\n");
    const Summary s = run("problem.kind=lp problem.file=either.lp problem.sense=minimize "
                          "data.kind=csv data.file=days.csv data.round=day data.item=item "
                          "data.features=f data.reward=r data.order=file loss=hindsight horizon=3 "
                          "report.offline_bound=true");
    assert_near(s.offline_bound, (1 + 7 + 1) / 3.0, 1e-9);
}

/* With no guard, the decision is the best one for the prediction at the price. */
static Status check_prediction(void *user, const RoundReport *report, Error *error) {
    const Problem *problem = report->problem;
    double outcome[40], cost[24], best[24], gap = 0;
    assert_non_null(report->predicted);
    ospo_problem_signed(problem, report->predicted, outcome);
    ospo_problem_cost(problem, outcome, report->price, cost);
    TRY(ospo_region_solve(problem->region, cost, NULL, best, NULL, error));
    for (size_t j = 0; j < problem->items; j++)
        gap += cost[j] * (best[j] - report->decision[j]);
    assert_near(gap, 0, 1e-3);
    RoundReport unasked = *report;
    unasked.predicted = NULL;
    return transcribe_round(user, &unasked, error);
}

static void predictions_explain_the_decisions_and_change_nothing(void **state) {
    (void)state;
    const char *const methods[] = {"loss=spo_plus model=mlp", "loss=ls_pred model=forest",
                                   "loss=tuned", "loss=saa", "loss=true_model"};
    for (size_t at = 0; at < 2 * sizeof methods / sizeof *methods; at++) {
        static Transcript plain, asked;
        Rig rig;
        rig_open(&rig, "%s %s degree=2 horizon=60 report.holdout=20",
                 at % 2 ? PATH "problem.sense=minimize" : KNAPSACK, methods[at / 2]);
        rig.settings.policy.duals.guard = 0;
        rig_transcribe(&rig, &plain);
        asked.count = 0;
        rig.trial.predictions = true;
        rig.trial.observer = check_prediction;
        rig.trial.user = &asked;
        const Summary summary = rig_run(&rig);
        transcribe(&asked, &summary, sizeof summary / sizeof(double));
        assert_true(same_bits(&plain, &asked));
        ospo_arena_free(&rig.arena);
    }
}

static void the_bound_alone_has_the_bits_of_the_whole_trial(void **state) {
    (void)state;
    write_file("region.lp", "Maximize\n obj: a + b + c + d\nSubject To\n"
                            " one: 0.3 a + 0.7 b + 1.1 c + d <= 1.3\n two: a + 0.9 c <= 1\nEnd\n");
    const char *const problems[] = {KNAPSACK, PATH "problem.sense=minimize",
                                    "problem.kind=lp problem.file=region.lp resources.upper=[9,7]"};
    for (size_t at = 0; at < sizeof problems / sizeof *problems; at++) {
        Rig rig;
        Error error;
        rig_open(&rig, "%s degree=2 loss=ls_pred horizon=60 report.offline_bound=true",
                 problems[at]);
        const Summary whole = rig_run(&rig);
        Summary filled = whole;
        filled.offline_bound = filled.offline_gap = filled.offline_slack = NAN;
        /* A model that would diverge shows that none is trained. */
        rig.settings.report.offline_bound = false;
        rig.settings.policy.learn.rate.number = INFINITY;
        assert_int_equal(trial_run(&rig.trial, &(Summary){0}, NULL, &error), STATUS_FAILED);
        assert_ok(trial_offline_bound(&rig.trial, &filled, &error));
        assert_true(whole.offline_gap > 0);
        assert_memory_equal(&whole, &filled, sizeof whole);
        ospo_arena_free(&rig.arena);
    }
}

/* Takes the first three items, and from round 8 on a fourth too. */
static Status grab(Policy *policy, const Offer *offer, double *decision, Error *error) {
    (void)policy, (void)error;
    for (size_t j = 0; j < 10; j++)
        decision[j] = j < (offer->round < 8 ? 3 : 4);
    return STATUS_OK;
}

static Status ignore(Policy *policy, const Feedback *feedback, Error *error) {
    (void)policy, (void)feedback, (void)error;
    return STATUS_OK;
}

static Status create_grabber(const Context *context, const PolicySettings *settings,
                             const Problem *problem, const RoundSpec *spec, Policy **policy,
                             Error *error) {
    (void)context, (void)settings, (void)problem, (void)spec, (void)error;
    static const PolicyOps ops = {grab, .observe = ignore};
    static Policy grabber = {&ops, NULL};
    *policy = &grabber;
    return STATUS_OK;
}

static void a_policy_needs_only_to_decide_within_the_rules(void **state) {
    (void)state;
    static Transcript transcript;
    Rig rig;
    Error error;
    rig_open(&rig, KNAPSACK "resources.mode=soft horizon=7 report.holdout=5");
    rig.trial.create_policy = create_grabber;
    rig.trial.predictions = true;
    assert_ok(trial_check(&rig.trial, &(TrialSize){0}, &error));
    assert_true(isnan(rig_run(&rig).holdout_loss));
    rig_transcribe(&rig, &transcript);
    assert_int_equal(transcript.round_size, 10 + 3); /* no prediction */
    assert_true(isnan(transcript.numbers[10]));      /* and no price */
    rig.settings.policy.horizon.number = 8;
    assert_int_equal(trial_run(&rig.trial, &(Summary){0}, NULL, &error), STATUS_FAILED);
    assert_string_equal(
        error.message,
        "the policy's decision in round 8 is refused: it takes 4 items, and problem.accept is 3");
    ospo_arena_free(&rig.arena);
}

static void a_trial_heeds_its_limits(void **state) {
    (void)state;
    Rig rig;
    Error error;
    Summary summary;
    TrialSize size;
    atomic_bool stop = true;
    rig_open(&rig, KNAPSACK "horizon=1000000");
    rig.trial.stop = &stop;
    assert_int_equal(trial_run(&rig.trial, &summary, NULL, &error), STATUS_STOPPED);
    assert_ok(trial_check(&rig.trial, &size, &error));
    assert_near((double)size.bytes, 1e6 * 46 * sizeof(float), 1e6);
    rig.trial.memory_limit = size.bytes - 1;
    assert_int_equal(trial_check(&rig.trial, &size, &error), STATUS_NO_MEMORY);
    ospo_arena_free(&rig.arena);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(summaries_and_traces_add_up),
        cmocka_unit_test(costs_are_reported_as_costs),
        cmocka_unit_test(holdout_measures_decision_error),
        cmocka_unit_test(a_kept_objective_counts_in_every_measure),
        cmocka_unit_test(the_bound_cannot_use_an_absent_item),
        cmocka_unit_test(predictions_explain_the_decisions_and_change_nothing),
        cmocka_unit_test(the_bound_alone_has_the_bits_of_the_whole_trial),
        cmocka_unit_test(a_policy_needs_only_to_decide_within_the_rules),
        cmocka_unit_test(a_trial_heeds_its_limits),
    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, remove_scratch_folder);
}
