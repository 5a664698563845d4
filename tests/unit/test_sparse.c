/* Packed places and a sparse consumption are layouts, and nothing more. Each trial here is played
 * as its data allows and again in full, and the two must agree up to rounding. */
#include "data/log.h"
#include "data/readers/vocabulary.h"
#include "policy/exploration/exploration.h"
#include "rig.h"
#include "scratch.h"

enum { ROUNDS = 48, TYPES = 12, CATALOG = 40, RESOURCES = 20, MENU_MOST = 6, USES_MOST = 3 };

#define ROWS "data.item=item data.reward=r data.consumption=[" V "] "
#define V "v1,v2,v3,v4,v5,v6,v7,v8,v9,v10,v11,v12,v13,v14,v15,v16,v17,v18,v19,v20"
#define L "l1,l2,l3,l4,l5,l6,l7,l8,l9,l10,l11,l12,l13,l14,l15,l16,l17,l18,l19,l20"
#define LOG ROWS "data.kind=csv data.file=log.csv data.round=day data.features=[x,y] "
#define REQUESTS ROWS "data.kind=requests data.file=types.csv data.rates=rates.csv "
#define KNOWN "feedback.known=[reward,consumption] "
#define SOFT "resources.mode=soft resources.upper=0.15 problem.accept=2 "
#define HARD "resources.total=7 resources.overdraw=reject "

/* The blend's predictions agree only to the tolerance itself. Its rule here goes by signs, where
 * `marginal` would divide one by another, so that rule is checked with exact learners. */
#define BLEND "loss=tuned_v2"
#define MARGINAL "loss=ls_pred training.solver=exact duals.rule=marginal "

typedef struct {
    const char *name;
    size_t rounds, names;
    size_t full_round; /* from 1: one that offers every item; or 0 */
    bool whole;        /* amounts are whole numbers */
    bool holes;        /* some features are missing */
} LogForm;

static void write_row(FILE *file, const LogForm *form, size_t round, size_t item, uint64_t *seed) {
    const double x = draw(seed, 0, 1), y = draw(seed, 0, 1);
    fprintf(file, "%zu,i%02zu,%.4f,", round, item, x);
    if (!form->holes || y > 0.2)
        fprintf(file, "%.4f", y);
    fprintf(file, ",%.6f", 2 * x - y + (double)(item % 5) / 2 + draw(seed, -0.3, 0.3));
    double amounts[RESOURCES] = {0};
    for (size_t use = 0; use < USES_MOST; use++) {
        const double amount = form->whole ? ceil(draw(seed, 0, 2)) : draw(seed, -0.1, 1.5);
        amounts[(item + 7 * use + (size_t)draw(seed, 0, 2)) % RESOURCES] = amount;
    }
    for (size_t k = 0; k < 2 * (size_t)RESOURCES; k++)
        fprintf(file, ",%.6g", k < RESOURCES ? amounts[k] : 2 * fabs(amounts[k - RESOURCES]));
    fputc('\n', file);
}

/* The first rounds between them offer every item, so that all logs have one catalog. */
static void write_log(LogForm form, uint64_t seed) {
    FILE *file = create_file(form.name);
    fputs("day,item,x,y,r," V "," L "\n", file);
    for (size_t round = 0; round < form.rounds; round++) {
        const bool full = round + 1 == form.full_round, tours = round * 4 < form.names;
        const size_t count = full ? form.names : tours ? 4 : (size_t)draw(&seed, 1, MENU_MOST + 1);
        const size_t first = tours ? round * 4 : (size_t)draw(&seed, 0, (double)form.names);
        for (size_t n = 0; n < count; n++)
            write_row(file, &form, round, (first + n * (tours ? 1 : 7)) % form.names, &seed);
    }
    fclose(file);
}

static void write_requests(uint64_t seed) {
    write_log((LogForm){"types.csv", TYPES, .names = CATALOG, .whole = true}, seed);
    FILE *file = create_file("rates.csv");
    for (size_t round = 0; round <= ROUNDS; round++)
        for (size_t type = 0; type < TYPES; type++)
            fprintf(file, "%g%c", round ? draw(&seed, 0.04, 0.08) : (double)type,
                    type + 1 < TYPES ? ',' : '\n');
    fclose(file);
}

typedef struct {
    size_t rounds;
    double decisions[ROUNDS][CATALOG], predicted[ROUNDS][CATALOG];
    double prices[ROUNDS][RESOURCES], consumed[ROUNDS][RESOURCES], earned[ROUNDS];
    Summary summary;
    size_t bytes;
} Play;

static Status keep_round(void *user, const RoundReport *report, Error *error) {
    (void)error;
    Play *play = user;
    const size_t t = play->rounds++;
    assert_int_equal(report->problem->items, CATALOG);
    double consumed[RESOURCES];
    assert_near(
        ospo_problem_apply(report->problem, report->arrival->outcome, report->decision, consumed),
        report->reward, 1e-12);
    memcpy(play->decisions[t], report->decision, sizeof play->decisions[t]);
    memcpy(play->predicted[t], report->predicted, sizeof play->predicted[t]);
    memcpy(play->prices[t], report->price, sizeof play->prices[t]);
    memcpy(play->consumed[t], report->consumption, sizeof play->consumed[t]);
    play->earned[t] = report->reward;
    return STATUS_OK;
}

static void play(const char *settings, bool dense, Play *played) {
    Rig rig;
    rig_open(&rig,
             "training.hidden=16 training.trees=4 training.leaf_size=3 training.steps=4 "
             "training.warm_start=4 schedule.period=8 %s",
             settings);
    memset(played, 0, sizeof *played);
    rig.trial.dense = dense;
    Error error;
    TrialSize size;
    assert_ok(trial_check(&rig.trial, &size, &error));
    assert_int_equal(size.items, CATALOG);
    played->bytes = size.bytes;
    rig.trial.observer = keep_round;
    rig.trial.user = played;
    rig.trial.predictions = true;
    played->summary = rig_run(&rig);
    ospo_arena_free(&rig.arena);
}

static bool agree(const double *one, const double *other, size_t count, double tolerance) {
    for (size_t at = 0; at < count; at++) {
        if (!(fabs(one[at] - other[at]) <= tolerance * (1 + fabs(other[at])))) {
            print_error("entry %zu of %zu is %.9g and %.9g\n", at, count, one[at], other[at]);
            return false;
        }
    }
    return true;
}

/* Models and the prices that rest on them work in float32. */
static void check_rounds(const char *settings, const Play *one, const Play *other, size_t rounds) {
    for (size_t t = 0; t < rounds; t++)
        if (!agree(one->decisions[t], other->decisions[t], CATALOG, 0) ||
            !agree(one->consumed[t], other->consumed[t], RESOURCES, 1e-12) ||
            !agree(&one->earned[t], &other->earned[t], 1, 1e-12) ||
            !agree(one->prices[t], other->prices[t], RESOURCES, 1e-3) ||
            !agree(one->predicted[t], other->predicted[t], CATALOG, 1e-3))
            fail_msg("round %zu differs under %s", t + 1, settings);
}

__attribute__((format(printf, 1, 2))) static void check_layouts(const char *format, ...) {
    static Play sparse, dense;
    char settings[768];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(settings, sizeof settings, format, arguments);
    va_end(arguments);
    play(settings, false, &sparse);
    play(settings, true, &dense);
    assert_true(sparse.bytes < dense.bytes);
    assert_int_equal(sparse.rounds, dense.rounds);
    check_rounds(settings, &sparse, &dense, dense.rounds);
    const Summary *a = &sparse.summary, *b = &dense.summary;
    assert_true(b->objective != 0);
    if (!agree(&a->objective, &b->objective, 1, 1e-12) ||
        !agree(&a->hindsight_objective, &b->hindsight_objective, 1, 1e-12) ||
        !agree(&a->infeasibility, &b->infeasibility, 1, 1e-12) ||
        (strstr(settings, "holdout") && !agree(&a->holdout_loss, &b->holdout_loss, 1, 1e-3)) ||
        (strstr(settings, "offline_bound") &&
         !agree(&a->offline_bound, &b->offline_bound, 1, 1e-5)))
        fail_msg("the summary differs under %s", settings);
}

static void rules_and_bounds_agree(void **state) {
    (void)state;
    for (uint64_t seed = 1; seed <= 3; seed++) {
        write_log((LogForm){"log.csv", ROUNDS, .names = CATALOG}, seed);
        for (size_t at = 0; rig_rule_name(at); at++) {
            check_layouts(LOG KNOWN SOFT "duals.rule=%s", rig_rule_name(at));
            check_layouts(LOG KNOWN HARD "problem.accept=%d duals.rule=%s", (int)seed,
                          rig_rule_name(at));
        }
        check_layouts(LOG KNOWN HARD "problem.accept=%d report.offline_bound=true", (int)seed);
        check_layouts(LOG KNOWN SOFT "problem.exactly=true problem.sense=minimize");
        check_layouts(LOG SOFT "loss=hindsight duals.guard=2 report.offline_bound=true");
    }
}

static void plans_on_request_types_agree(void **state) {
    (void)state;
    for (uint64_t seed = 1; seed <= 2; seed++) {
        write_requests(seed);
        for (size_t at = 0; ospo_rule_at(at); at++)
            check_layouts(REQUESTS KNOWN HARD "problem.accept=1 data.forecast=rates duals.rule=%s",
                          ospo_rule_at(at)->name);
        check_layouts(REQUESTS HARD "data.features=[x] loss=true_model");
        check_layouts(REQUESTS KNOWN HARD "loss=true_model");
        check_layouts(REQUESTS HARD "data.features=[x] data.forecast=rates " BLEND);
    }
}

static void learners_agree(void **state) {
    (void)state;
    write_log((LogForm){"log.csv", ROUNDS, .names = CATALOG}, 4);
    check_layouts(LOG SOFT "loss=saa");
    check_layouts(LOG SOFT "loss=saa training.item_intercepts=false");
    check_layouts(LOG SOFT BLEND);
    check_layouts(LOG SOFT "loss=ls_pred training.solver=exact training.window=20");
    for (size_t at = 0; ospo_loss_at(at); at++)
        for (size_t model = 0; ospo_model_name(model); model++)
            check_layouts(LOG SOFT "loss=%s model=%s training.item_intercepts=true",
                          ospo_loss_at(at)->name, ospo_model_name(model));
}

static void every_kind_of_feedback_agrees(void **state) {
    (void)state;
    static const char *const kinds[] = {"feedback.kind=chosen", "feedback.known=reward",
                                        "feedback.known=consumption feedback.delay=3",
                                        ("data.consumption_limit=[" L "] feedback.delay=2"),
                                        "data.history=8 report.holdout=5 horizon=35"};
    static const char *const methods[] = {"tuned_v2", "saa", "ls_pred training.solver=exact",
                                          "ls_pred training.solver=exact duals.rule=marginal"};
    write_log((LogForm){"log.csv", ROUNDS, .names = CATALOG, .holes = true}, 5);
    for (size_t at = 0; at < sizeof kinds / sizeof *kinds; at++)
        for (size_t method = 0; method < sizeof methods / sizeof *methods; method++)
            check_layouts(LOG HARD "problem.accept=2 training.item_intercepts=true %s loss=%s",
                          kinds[at], methods[method]);
    /* Totals are shared out by a network, and two things magnify its rounding: trees, where splits
     * tie, and standard errors, where a total of 0 is shared out. Neither is compared. */
    static const char *const on_totals[] = {"saa", "ls_pred training.solver=exact", "spo_plus",
                                            "log_link model=mlp training.weight_decay=auto"};
    for (size_t at = 0; at < 2 * sizeof on_totals / sizeof *on_totals; at++)
        check_layouts(
            LOG HARD
            "problem.accept=2 training.item_intercepts=true feedback.kind=total %s loss=%s",
            at % 2 ? "feedback.known=consumption" : "exploration.rule=epsilon", on_totals[at / 2]);
    for (size_t at = 0; ospo_exploration_at(at); at++)
        check_layouts(LOG HARD "problem.accept=1 feedback.kind=chosen exploration.rule=%s",
                      ospo_exploration_at(at)->name);
}

static void logs_beside_the_main_one_agree(void **state) {
    (void)state;
    write_log((LogForm){"log.csv", ROUNDS, .names = CATALOG}, 6);
    write_log((LogForm){"past.csv", 20, .names = CATALOG - 4}, 7);
    check_layouts(LOG SOFT BLEND " data.history=past.csv");
    check_layouts(LOG SOFT BLEND " data.forecast=past.csv");
    check_layouts(LOG SOFT MARGINAL "data.history=past.csv");
    check_layouts(LOG SOFT MARGINAL "data.forecast=past.csv");
    check_layouts(LOG SOFT KNOWN "duals.rule=resolve data.history=past.csv");
}

/* The last round offers every item in one log alone, so only the other is packed. */
static void no_decision_depends_on_the_fullest_round_to_come(void **state) {
    (void)state;
    static const char *const methods[] = {LOG SOFT "data.order=file " BLEND,
                                          LOG SOFT "data.order=file " BLEND " feedback.kind=chosen",
                                          LOG SOFT MARGINAL "data.order=file",
                                          LOG SOFT "data.order=file loss=tuned " KNOWN,
                                          LOG SOFT "data.order=file loss=fenchel_young",
                                          LOG SOFT
                                          "data.order=file loss=spo_plus training.solve_ratio=0.2",
                                          LOG SOFT "data.order=file duals.rule=resolve " KNOWN};
    static Play packed, full;
    for (size_t at = 0; at < sizeof methods / sizeof *methods; at++) {
        write_log((LogForm){"log.csv", ROUNDS, .names = CATALOG}, 8);
        play(methods[at], false, &packed);
        write_log((LogForm){"log.csv", ROUNDS, .names = CATALOG, .full_round = ROUNDS}, 8);
        play(methods[at], false, &full);
        assert_true(packed.bytes < full.bytes);
        check_rounds(methods[at], &packed, &full, ROUNDS - 1);
    }
}

static void only_a_large_saving_changes_the_layout(void **state) {
    (void)state;
    const struct {
        LogForm form;
        const char *more;
        Sparsity expected;
    } cases[] = {
        {{"log.csv", ROUNDS, .names = CATALOG}, "", {MENU_MOST, USES_MOST}},
        {{"log.csv", ROUNDS, .names = CATALOG, .full_round = 20}, "", {0, USES_MOST}},
        {{"log.csv", ROUNDS, .names = 20}, "", {0, USES_MOST}},
        {{"log.csv", ROUNDS, .names = CATALOG}, "data.consumption=[v1,v2]", {MENU_MOST, 0}},
        {{"log.csv", ROUNDS, .names = CATALOG}, "data.consumption_limit=[" L "]", {MENU_MOST, 0}}};
    for (size_t at = 0; at < sizeof cases / sizeof *cases; at++) {
        Rig rig;
        write_log(cases[at].form, 9);
        rig_open(&rig, LOG SOFT "%s", cases[at].more);
        const Sparsity found = log_sparsity(rig.inputs.files);
        assert_int_equal(found.places, cases[at].expected.places);
        assert_int_equal(found.uses, cases[at].expected.uses);
        ospo_arena_free(&rig.arena);
    }
}

typedef struct {
    const char *next, *end;
} Expected;

static void expect_bytes(void *user, const void *bytes, size_t size) {
    Expected *expected = user;
    assert_true(size <= (size_t)(expected->end - expected->next));
    assert_true(memcmp(bytes, expected->next, size) == 0);
    expected->next += size;
}

/* Results files hold a hash of the reader's own bytes. */
static void a_log_made_sparse_gives_back_its_dense_bytes(void **state) {
    (void)state;
    Rig rig;
    Error error;
    Blob dense;
    write_log((LogForm){"log.csv", ROUNDS, .names = CATALOG, .holes = true}, 10);
    rig_open(&rig, LOG SOFT);
    const DataSettings *data = &rig.settings.data;
    Notes notes = ospo_notes(&rig.arena);
    const LogRequest request = {
        data,     rig.settings.policy.features.names, data->file, {&data->file, 1},
        ROLE_LOG, &(Vocabulary){.arena = &rig.arena}, &notes};
    assert_ok(csv_log_read(&request, &rig.arena, &dense, &error));
    const Blob sparse = rig.inputs.files[FILE_LOG];
    assert_true(2 * sparse.size < dense.size);
    Expected expected = {dense.bytes, (const char *)dense.bytes + dense.size};
    log_dense_bytes(sparse, expect_bytes, &expected);
    assert_ptr_equal(expected.next, expected.end);

    static Transcript one, other;
    rig_transcribe(&rig, &one);
    rig.inputs.files[FILE_LOG] = dense;
    rig_transcribe(&rig, &other);
    assert_true(same_bits(&one, &other));
    ospo_arena_free(&rig.arena);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_a_large_saving_changes_the_layout),
        cmocka_unit_test(a_log_made_sparse_gives_back_its_dense_bytes),
        cmocka_unit_test(rules_and_bounds_agree),
        cmocka_unit_test(plans_on_request_types_agree),
        cmocka_unit_test(learners_agree),
        cmocka_unit_test(every_kind_of_feedback_agrees),
        cmocka_unit_test(logs_beside_the_main_one_agree),
        cmocka_unit_test(no_decision_depends_on_the_fullest_round_to_come),
    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, remove_scratch_folder);
}
