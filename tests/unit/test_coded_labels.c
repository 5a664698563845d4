/* Labels as codes against the same labels as 0/1 features, on seeded random rounds. */
#include "learn_rig.h"

enum { ITEMS = 3, BLOCKS = 3, OUTCOME = BLOCKS * ITEMS, NUMBERS = 2, COLUMNS_MOST = 3 };
enum { LABELS_MOST = 400, PERIOD = 10 };

#define PROBLEM "problem.items=3 problem.accept=2 resources.upper=[1,1] "
#define SCALED "training.standardize=always "

typedef struct {
    const char *options;
    uint32_t sizes[COLUMNS_MOST];
    size_t rounds;
    double ridge; /* these two are as a blend sets them */
    bool per_unit;
} Case;

typedef struct {
    Rig rig;
    Predictor *predictor;
    double features[ITEMS * (NUMBERS + LABELS_MOST)];
} Form;

/* The two forms of one problem, and its latest round. */
typedef struct {
    Form one_hot, coded;
    Coding coding;
    bool per_item;
    uint64_t seed;
    double outcome[OUTCOME];
    uint8_t present[ITEMS];
} Forms;

static void open_form(Form *form, const Case *which, size_t features, Coding coding,
                      bool per_item) {
    rig_open(&form->rig, PROBLEM "horizon=%zu %s", which->rounds, which->options);
    form->rig.source->shape.features = features;
    form->rig.source->shape.coding = coding;
    form->rig.source->shape.per_item = per_item;
    Task task = rig_task(&form->rig);
    task.ridge = which->ridge;
    task.per_unit = which->per_unit && per_item;
    form->predictor = rig_predictor_of(&task);
}

static Coding coding_of(const uint32_t sizes[COLUMNS_MOST]) {
    Coding coding = {.sizes = sizes};
    while (coding.columns < COLUMNS_MOST && sizes[coding.columns] > 0)
        coding.labels += sizes[coding.columns++];
    return coding;
}

static void open_forms(Forms *forms, const Case *which, bool per_item) {
    const Coding coding = coding_of(which->sizes);
    *forms = (Forms){.coding = coding, .per_item = per_item, .seed = 7 + coding.labels};
    open_form(&forms->one_hot, which, NUMBERS + coding.labels, (Coding){0}, per_item);
    open_form(&forms->coded, which, NUMBERS + coding.columns, coding, per_item);
}

static void close_forms(Forms *forms) {
    ospo_arena_free(&forms->one_hot.rig.arena);
    ospo_arena_free(&forms->coded.rig.arena);
}

/* Returns what the example's features add to its outcomes. */
static double draw_example(Forms *forms, size_t place) {
    const Coding *coding = &forms->coding;
    double *one_hot = forms->one_hot.features + place * (NUMBERS + coding->labels);
    double *coded = forms->coded.features + place * (NUMBERS + coding->columns), effect = 0;
    for (size_t f = 0; f < NUMBERS; f++)
        effect += one_hot[f] = coded[f] = draw(&forms->seed, 0, 1);
    memset(one_hot + NUMBERS, 0, coding->labels * sizeof *one_hot);
    for (size_t k = 0, first = 0; k < coding->columns; first += coding->sizes[k++]) {
        const size_t label = first + (size_t)draw(&forms->seed, 0, coding->sizes[k]);
        one_hot[NUMBERS + label] = 1;
        coded[NUMBERS + k] = (double)label;
        effect += (double)(label % 3);
    }
    return effect;
}

static void draw_round(Forms *forms) {
    double effect = 0;
    for (size_t j = 0; j < ITEMS; j++) {
        if (j == 0 || forms->per_item)
            effect = draw_example(forms, j);
        forms->present[j] = !forms->per_item || j == 0 || draw(&forms->seed, 0, 1) < 0.8;
        for (size_t k = 0; k < BLOCKS; k++)
            forms->outcome[k * ITEMS + j] =
                forms->present[j] * (effect + (double)j + draw(&forms->seed, 0, 1));
    }
}

/* Predicts the round, learns from it, and fits if that is due. */
static void play(Forms *forms, Form *form, size_t round, double *predicted) {
    Error error;
    const Known known = ospo_known_parts(&form->rig.problem, &form->rig.spec, forms->outcome, NULL);
    ospo_predictor_predict(form->predictor, form->features, &known, predicted);
    ospo_predictor_record(form->predictor, form->features, forms->per_item ? forms->present : NULL,
                          &known, forms->outcome, NULL);
    if (round % PERIOD == 0)
        assert_ok(ospo_predictor_fit(form->predictor, (double[]){0.2, 0.3}, &error));
}

static void check_same(const Case *which) {
    static Forms forms;
    for (int per_item = 0; per_item < 2; per_item++) {
        open_forms(&forms, which, per_item);
        for (size_t round = 1; round <= which->rounds; round++) {
            double one_hot[OUTCOME], coded[OUTCOME];
            draw_round(&forms);
            play(&forms, &forms.one_hot, round, one_hot);
            play(&forms, &forms.coded, round, coded);
            for (size_t i = 0; i < OUTCOME; i++)
                if (forms.present[i % ITEMS] &&
                    !(fabs(coded[i] - one_hot[i]) <= 1e-3 * (1 + fabs(one_hot[i]))))
                    fail_msg("%s, per item %d, round %zu: %g, and not %g", which->options, per_item,
                             round, coded[i], one_hot[i]);
        }
        close_forms(&forms);
    }
}

static void check_each(const Case *cases) {
    while (cases->options)
        check_same(cases++);
}

/* Some of the 12 labels first come after a fit. */
static void networks_agree_on_common_labels(void **state) {
    (void)state;
    const char *const methods[] = {
        SCALED "loss=ls_pred model=linear",
        SCALED "loss=ls_cost model=linear training.weight_decay=0.5",
        SCALED "loss=spo_plus model=linear feedback.known=consumption",
        SCALED "loss=ls_pred model=mlp training.hidden=20 training.layers=2",
        SCALED "loss=spo_plus model=mlp training.hidden=8 training.rate=auto",
        SCALED "loss=log_link model=mlp training.averaging=0.7 training.weight_decay=auto",
    };
    for (size_t at = 0; at < sizeof methods / sizeof *methods; at++)
        check_same(&(Case){methods[at], {3, 12}, .rounds = 70});
    check_same(&(Case){"loss=ls_cost model=mlp training.hidden=8", {3, 2}, .rounds = 70});
}

#define EXACT "loss=ls_pred training.solver=exact "

/* The window keeps every label. Least squares says nothing of one that has left it. */
static void the_exact_solver_agrees(void **state) {
    (void)state;
    check_each(
        (const Case[]){{EXACT, {2, 6, 3}, .rounds = 120},
                       {EXACT, {150}, .rounds = 120},
                       {EXACT SCALED, {2, 6, 3}, .rounds = 120},
                       {EXACT SCALED, {150, 40}, .rounds = 120},
                       {EXACT SCALED "training.forgetting=0.99", {150}, .rounds = 120},
                       {EXACT SCALED "training.window=70", {2, 6, 3}, .rounds = 120},
                       {EXACT SCALED "feedback.known=reward", {150}, .rounds = 120},
                       {EXACT, {4, 50}, 120, .ridge = 20},
                       {EXACT SCALED "feedback.known=consumption training.item_intercepts=false",
                        {4, 50},
                        120,
                        20,
                        .per_unit = true},
                       {0}});
}

static void the_forest_agrees(void **state) {
    (void)state;
    check_same(&(Case){SCALED "loss=ls_pred model=forest training.trees=4", {150}, .rounds = 120});
}

/* Up to 101 examples, every label that has come is common. */
static void tuned_agrees(void **state) {
    (void)state;
    check_same(&(Case){SCALED "loss=tuned", {300}, .rounds = 39});
}

/* Lazy Adam is no copy of the dense one, so it must learn rare labels at least nearly as well. */
static void rare_labels_are_learned(void **state) {
    (void)state;
    static Forms forms;
    const Case cases[] = {
        {SCALED "loss=ls_pred model=linear training.rate=0.001", {300}, .rounds = 1500},
        {SCALED "loss=tuned_v1", {300}, .rounds = 1500},
    };
    for (size_t at = 0; at < sizeof cases / sizeof *cases; at++) {
        double errors[2] = {0}, count = 0;
        open_forms(&forms, &cases[at], true);
        for (size_t round = 1; round <= cases[at].rounds; round++) {
            double predicted[2][OUTCOME];
            draw_round(&forms);
            play(&forms, &forms.one_hot, round, predicted[0]);
            play(&forms, &forms.coded, round, predicted[1]);
            for (size_t form = 0; round > 1000 && form < 2; form++)
                errors[form] += pow(predicted[form][0] - forms.outcome[0], 2);
            count += round > 1000;
        }
        /* Without the labels, the squared error would be 2 / 3 + 1 / 12. */
        assert_true(errors[1] / count < 0.4 && errors[1] < 1.1 * errors[0]);
        close_forms(&forms);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(networks_agree_on_common_labels),
        cmocka_unit_test(the_exact_solver_agrees),
        cmocka_unit_test(the_forest_agrees),
        cmocka_unit_test(tuned_agrees),
        cmocka_unit_test(rare_labels_are_learned),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
