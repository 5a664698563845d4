/* Each loss's gradient against finite differences of its definition, with the oracle's values found
 * by brute force: at most 2 of 5 items. */
#include "learn_rig.h"
#include "scratch.h"

enum { ITEMS = 5, SIZE = ITEMS * LANES };

#define COLD "loss=perturbation_gradient training.warm_start=0 "
#define WITH_FEE "problem.kind=lp problem.file=fee.lp problem.decisions=[x*] "

static int write_region(void **state) {
    if (enter_scratch_folder(state) != 0)
        return 1;
    write_file("fee.lp", "Maximize\n obj: x1 + x2 + x3 + x4 + x5 - 0.75 taken\nSubject To\n"
                         " count: x1 + x2 + x3 + x4 + x5 - taken = 0\nBounds\n taken <= 2\n"
                         " x1 <= 1\n x2 <= 1\n x3 <= 1\n x4 <= 1\n x5 <= 1\nEnd\n");
    return 0;
}

typedef struct {
    Rig rig;
    Batch batch;
    BlockScale scale;
    float predicted[SIZE], actual[SIZE], gradient[SIZE], spare[SIZE], shifted[SIZE];
    double guess[ITEMS], truth[ITEMS]; /* one lane's */
    double fee;                        /* of each item taken, in an LP's kept objective */
} Case;

static void open_case(Case *c, const char *settings) {
    const bool kept = strstr(settings, "problem.kind=lp");
    rig_open(&c->rig, "%s %s", kept ? "" : "problem.items=5 problem.accept=2", settings);
    c->fee = kept ? 0.75 : 0;
    c->scale = (BlockScale){2, 2, 0, 0};
    c->batch = (Batch){.task = &rig_predictor(&c->rig, false)->task,
                       .scales = &c->scale,
                       .lanes = LANES,
                       .count = LANES,
                       .size = SIZE,
                       .predicted = c->predicted,
                       .actual = c->actual,
                       .gradient = c->gradient,
                       .spare = c->spare,
                       .shifted = c->shifted};
}

static void differentiate(Case *c) {
    Error error;
    assert_ok(c->batch.task->loss->gradient(&c->batch, &error));
    c->batch.step++;
}

static void draw_case(Case *c, uint64_t *seed) {
    for (size_t i = 0; i < SIZE; i++) {
        c->predicted[i] = (float)draw(seed, -1, 2);
        c->actual[i] = (float)draw(seed, -1, 3);
    }
    differentiate(c);
}

/* With the fee in the data, as the definitions below expect it. */
static void take_lane(Case *c, size_t lane) {
    for (size_t j = 0; j < ITEMS; j++) {
        c->guess[j] = c->predicted[j * LANES + lane] - c->fee;
        c->truth[j] = c->actual[j * LANES + lane] - c->fee;
    }
}

static double worth(const double *cost, unsigned chosen) {
    double sum = 0;
    for (size_t j = 0; j < ITEMS; j++)
        sum += chosen >> j & 1 ? cost[j] : 0;
    return sum;
}

static unsigned best_for(const Case *c, double a, double b) {
    unsigned best = 0;
    for (unsigned chosen = 0; chosen < 1 << ITEMS; chosen++)
        if (__builtin_popcount(chosen) <= 2 &&
            a * worth(c->guess, chosen) + b * worth(c->truth, chosen) >
                a * worth(c->guess, best) + b * worth(c->truth, best))
            best = chosen;
    return best;
}

/* max over S of (a guess + b truth)'w */
static double optimum(const Case *c, double a, double b) {
    return a * worth(c->guess, best_for(c, a, b)) + b * worth(c->truth, best_for(c, a, b));
}

static double spo_plus(const Case *c) {
    return optimum(c, 2, -1) - 2 * worth(c->guess, best_for(c, 0, 1)) + optimum(c, 0, 1);
}

static double perturbation_gradient(const Case *c) {
    return (optimum(c, 1, -0.3) - optimum(c, 1, 0.3)) / 0.6;
}

static double long_step_ahead(const Case *c) {
    return (optimum(c, 1, -0.99) - optimum(c, 1, 3)) / 3.99;
}

static double long_steps(const Case *c) {
    return (optimum(c, 1, -3) - optimum(c, 1, 3)) / 6;
}

static double squares(const Case *c, double scale) {
    double sum = 0;
    for (size_t j = 0; j < ITEMS; j++)
        sum += pow(scale * c->guess[j] - c->truth[j], 2);
    return sum;
}

static double ls_cost(const Case *c) {
    return squares(c, 1);
}

static double ls_pred(const Case *c) {
    return squares(c, 2);
}

static double deviance(const Case *c, double scale) {
    double sum = 0;
    for (size_t j = 0; j < ITEMS; j++)
        sum += c->truth[j] / (scale * exp(c->guess[j])) + log(scale * exp(c->guess[j]));
    return sum;
}

static double log_link(const Case *c) {
    return deviance(c, 2);
}

static double plain_log_link(const Case *c) {
    return deviance(c, 1);
}

static void check_gradient(const char *settings, double (*loss)(const Case *)) {
    Case c;
    uint64_t seed = 1;
    open_case(&c, settings);
    for (int repeat = 0; repeat < 10; repeat++) {
        draw_case(&c, &seed);
        for (size_t i = 0; i < SIZE; i++) {
            take_lane(&c, i % LANES);
            c.guess[i / LANES] += 1e-7;
            double above = loss(&c);
            c.guess[i / LANES] -= 2e-7;
            assert_near(c.gradient[i], (above - loss(&c)) / 2e-7, 1e-4);
        }
    }
    ospo_arena_free(&c.rig.arena);
}

static void gradients_match_finite_differences(void **state) {
    (void)state;
    check_gradient("loss=spo_plus", spo_plus);
    check_gradient("loss=perturbation_gradient", spo_plus); /* its warm start */
    check_gradient("loss=ls_cost", ls_cost);
    check_gradient("loss=ls_pred", ls_pred);
    check_gradient("loss=log_link", log_link);
    check_gradient("loss=ls_pred training.scale_outputs=false", ls_cost);
    check_gradient("loss=log_link training.scale_outputs=false", plain_log_link);
    check_gradient(COLD "training.perturbation=0.3", perturbation_gradient);
    check_gradient(COLD "training.perturbation=3", long_steps);
}

static void a_kept_objective_acts_as_a_fee_in_the_data(void **state) {
    (void)state;
    check_gradient(WITH_FEE "loss=spo_plus", spo_plus);
    check_gradient(WITH_FEE COLD "training.perturbation=0.3", perturbation_gradient);
    check_gradient(WITH_FEE COLD "training.perturbation=3", long_step_ahead);
}

/* The term of block k is (s_0 / s_k)^2 (s_k z - actual)^2, with 1 for an s_0 of 0. */
static void check_block_weights(float reward, float resource) {
    enum { BLOCKS = 3 };
    Case c;
    uint64_t seed = 4;
    open_case(&c, "loss=ls_pred resources.count=2");
    const BlockScale scales[BLOCKS] = {{.size = reward}, {.size = resource}, {.size = 0}};
    float z[BLOCKS * SIZE], actual[BLOCKS * SIZE], gradient[BLOCKS * SIZE];
    for (size_t i = 0; i < BLOCKS * SIZE; i++) {
        z[i] = (float)draw(&seed, -1, 1);
        actual[i] = (float)draw(&seed, 0, 2) * scales[i / SIZE].size;
        gradient[i] = NAN;
    }
    c.batch.scales = scales;
    c.batch.predicted = z;
    c.batch.actual = actual;
    c.batch.gradient = gradient;
    differentiate(&c);
    const double unit = reward > 0 ? reward : 1;
    for (size_t i = 0; i < BLOCKS * SIZE; i++) {
        const double s = scales[i / SIZE].size, weight = s > 0 ? pow(unit / s, 2) : 0;
        assert_near(gradient[i], weight * 2 * s * (s * z[i] - actual[i]), 1e-5 * unit * unit);
    }
    ospo_arena_free(&c.rig.arena);
}

static void ls_pred_measures_each_block_in_its_own_scale(void **state) {
    (void)state;
    check_block_weights(3, 0.5F);
    check_block_weights(1e15F, 1e-15F);
    check_block_weights(0, 40);
}

/* The loss is (2 c_hat - c)'gradient / 2, which gives its value from the product's own oracle. */
static void spo_plus_bounds_spo_and_vanishes_at_the_truth(void **state) {
    (void)state;
    Case c;
    uint64_t seed = 2;
    open_case(&c, "loss=spo_plus");
    for (int repeat = 0; repeat < 100; repeat++) {
        draw_case(&c, &seed);
        for (size_t lane = 0; lane < LANES; lane++) {
            take_lane(&c, lane);
            double loss = 0;
            for (size_t j = 0; j < ITEMS; j++)
                loss += (2 * c.guess[j] - c.truth[j]) * c.gradient[j * LANES + lane] / 2;
            assert_near(loss, spo_plus(&c), 1e-6);
            assert_at_most(optimum(&c, 0, 1) - worth(c.truth, best_for(&c, 1, 0)), loss + 1e-6);
        }
        for (size_t i = 0; i < SIZE; i++)
            c.predicted[i] = c.actual[i] = floorf(c.actual[i]); /* with ties */
        differentiate(&c);
        for (size_t i = 0; i < SIZE; i++)
            assert_near(c.gradient[i], 0, 0);
    }
    ospo_arena_free(&c.rig.arena);
}

/* With room for every item, each is taken with probability Phi(c_hat / sigma). Each step and each
 * sample has its own noise. */
static void fenchel_young_matches_its_closed_form(void **state) {
    (void)state;
    Case c;
    uint64_t seed = 3;
    open_case(&c, "loss=fenchel_young problem.accept=5 training.samples=40 "
                  "training.perturbation=0.4");
    draw_case(&c, &seed);
    double mean[SIZE] = {0};
    for (int step = 0; step < 100; step++) {
        differentiate(&c);
        for (size_t i = 0; i < SIZE; i++)
            mean[i] += c.gradient[i] / 100;
    }
    for (size_t i = 0; i < SIZE; i++)
        assert_near(mean[i], erfc(-c.predicted[i] / 0.8 / sqrt(2)) / 2 - (c.actual[i] > 0),
                    4 * sqrt(0.25 / 4000));
    ospo_arena_free(&c.rig.arena);
}

static void an_absent_item_takes_no_place(void **state) {
    (void)state;
    Case c;
    open_case(&c, "loss=spo_plus");
    float present[SIZE];
    for (size_t i = 0; i < SIZE; i++) {
        present[i] = i >= LANES;
        c.actual[i] = i < 3 * LANES ? 9 : 1;
        c.predicted[i] = i < LANES ? 99 : i < 3 * LANES ? 0 : 1;
    }
    c.batch.present = present;
    differentiate(&c);
    for (size_t i = 0; i < SIZE; i++)
        assert_near(c.gradient[i], i < LANES ? 0 : i < 3 * LANES ? -2 : 2, 0);
    ospo_arena_free(&c.rig.arena);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(gradients_match_finite_differences),
        cmocka_unit_test(a_kept_objective_acts_as_a_fee_in_the_data),
        cmocka_unit_test(ls_pred_measures_each_block_in_its_own_scale),
        cmocka_unit_test(spo_plus_bounds_spo_and_vanishes_at_the_truth),
        cmocka_unit_test(fenchel_young_matches_its_closed_form),
        cmocka_unit_test(an_absent_item_takes_no_place),
    };
    return cmocka_run_group_tests(tests, write_region, remove_scratch_folder);
}
