/* The offline bound, against the direct linear program over all rounds at once. */
#include <glpk.h>

#include "problem/offline/ascent.h"
#include "problem/vector.h"
#include "problems.h"

enum { D = 7, MOST_ROUNDS = 30, MOST_CHOICES = 128, PASSES = 3 };

/* Each region is tested with the list of all its points, so that no oracle has a part in the direct
 * program. */
typedef struct {
    const char *settings;
    bool (*holds)(const double *w, double *extra);
} RegionCase;

static bool is_knapsack(const double *w, double *extra) {
    (void)extra;
    return w[0] + w[1] + w[2] + w[3] + w[4] + w[5] + w[6] <= 3;
}

/* A grid of 2 x 3 nodes. */
static bool is_path(const double *w, double *extra) {
    (void)extra;
    return w[0] + w[2] == 1 && w[0] == w[1] + w[3] && w[1] == w[4] && w[2] == w[5] &&
           w[3] + w[5] == w[6];
}

/* Its relaxation is larger than its hull. The fee is paid unless a and b are both left out. */
#define INTEGER_LP                                                          \
    "min\n 0 a + 0 b + 0 c + 0 d + 0 e + 0 f + 0 g + 0.75 fee\nst\n"        \
    " 3 a + 5 b + 7 c + 4 d + 6 e + 9 f + 2 g <= 13\n a + b - 2 fee <= 0\n" \
    "binary\n a b c d e f g fee\nend\n"

static bool is_integer_point(const double *w, double *extra) {
    *extra = w[0] + w[1] > 0 ? -0.75 : 0;
    return ospo_dot(w, (double[]){3, 5, 7, 4, 6, 9, 2}, D) <= 13;
}

static const RegionCase regions[] = {
    {"problem.items=7", is_knapsack},
    {"problem.kind=grid_path problem.rows=2 problem.columns=3", is_path},
    {"problem.kind=lp problem.file=integer.lp problem.decisions=?", is_integer_point},
};

/* Columns: v_k, then u_k, then for a ball q_k >= (v_k - center)^2, then the weights of points. */
typedef struct {
    glp_prob *lp;
    const ProblemSettings *settings;
    int m;
} Direct;

static void add_row(Direct *direct, int count, const int *columns, const double *entries,
                    double most) {
    int row = glp_add_rows(direct->lp, 1);
    glp_set_mat_row(direct->lp, row, count, columns, entries);
    glp_set_row_bnds(direct->lp, row, GLP_UP, 0, most);
}

/* sign * column <= slope * v_k + constant */
static void add_cut(Direct *direct, int column, double sign, int k, double slope, double constant) {
    add_row(direct, 2, (int[]){0, column, 1 + k}, (double[]){0, sign, -slope}, constant);
}

static double entry(Numbers numbers, int k, double absent) {
    return numbers.columns ? numbers.values[numbers.columns > 1 ? k : 0] : absent;
}

static void add_set(Direct *direct) {
    const ResourceSettings *set = &direct->settings->resources;
    int m = direct->m, columns[1 + D] = {0};
    double entries[1 + D] = {0};
    for (size_t i = 0; i < set->matrix.rows; i++) {
        for (int k = 0; k < m; k++) {
            columns[1 + k] = 1 + k;
            entries[1 + k] = set->matrix.values[i * (size_t)m + (size_t)k];
        }
        add_row(direct, m, columns, entries, entry(set->limits, (int)i, 0));
    }
    for (int k = 0; k < m; k++) {
        glp_set_col_bnds(direct->lp, 1 + k, GLP_DB, entry(set->lower, k, -100),
                         entry(set->upper, k, 100));
        glp_set_col_bnds(direct->lp, 1 + 2 * m + k, GLP_LO, 0, 0);
        columns[1 + k] = 1 + 2 * m + k;
        entries[1 + k] = 1;
    }
    if (!set->radius.word)
        add_row(direct, m, columns, entries, set->radius.number * set->radius.number);
}

/* Breakpoints are positive here, so the first piece passes through 0. */
static void add_utility(Direct *direct) {
    const UtilitySettings *u = &direct->settings->utility;
    for (int k = 0; k < direct->m; k++) {
        int column = 1 + direct->m + k;
        glp_set_col_bnds(direct->lp, column, GLP_FR, 0, 0);
        glp_set_obj_coef(direct->lp, column, 1);
        double price = entry(u->prices, k, 0);
        double constant = price * entry(direct->settings->resources.upper, k, 0);
        double slope = u->kind == UTILITY_BALANCE ? 1 : entry(u->slopes, 0, -price);
        add_cut(direct, column, 1, k, slope, constant);
        for (size_t i = 0; i < u->breakpoints.columns; i++) {
            constant += (u->slopes.values[i] - u->slopes.values[i + 1]) * u->breakpoints.values[i];
            add_cut(direct, column, 1, k, u->slopes.values[i + 1], constant);
        }
    }
}

static void add_round(Direct *direct, const Problem *problem, const RegionCase *region,
                      const Rounds *rounds, size_t t) {
    int m = direct->m, rows[2 + D] = {0};
    const double *outcome = rounds->outcomes + t * problem->blocks * D;
    rows[1 + m] = glp_add_rows(direct->lp, 1);
    int points = 0;
    double total = 0;
    for (size_t other = 0; other < rounds->count; other++)
        total += ospo_round_weight(rounds, other);
    for (unsigned subset = 0; subset < MOST_CHOICES; subset++) {
        double w[D], extra = 0, entries[2 + D] = {0};
        bool allowed = true;
        for (size_t j = 0; j < D; j++) {
            w[j] = subset >> j & 1;
            allowed &= !w[j] || !rounds->present || rounds->present[t * D + j];
        }
        if (!allowed || !region->holds(w, &extra))
            continue;
        for (int k = 0; k < m; k++) {
            rows[1 + k] = 1 + k;
            entries[1 + k] =
                ospo_is_identity(problem) ? w[k] : ospo_dot(outcome + (1 + k) * D, w, D);
        }
        entries[1 + m] = total;
        int column = glp_add_cols(direct->lp, 1);
        glp_set_col_bnds(direct->lp, column, GLP_LO, 0, 0);
        glp_set_obj_coef(direct->lp, column, ospo_dot(outcome, w, D) + extra);
        glp_set_mat_col(direct->lp, column, 1 + m, rows, entries);
        points++;
    }
    const double weight = ospo_round_weight(rounds, t);
    glp_set_row_bnds(direct->lp, rows[1 + m], problem->hard || !points ? GLP_UP : GLP_FX, weight,
                     weight);
}

/* Adds tangents where the solution lies beyond a parabola. False if there is no need. */
static bool add_tangents(Direct *direct) {
    const ProblemSettings *settings = direct->settings;
    int m = direct->m, rows = glp_get_num_rows(direct->lp);
    for (int k = 0; k < m; k++) {
        double v = glp_get_col_prim(direct->lp, 1 + k);
        double offset = v - entry(settings->resources.center, k, 0);
        if (settings->utility.kind == UTILITY_BALANCE &&
            glp_get_col_prim(direct->lp, 1 + m + k) > v * (1 - v) + 2e-9)
            add_cut(direct, 1 + m + k, 1, k, 1 - 2 * v, v * v);
        if (!settings->resources.radius.word &&
            glp_get_col_prim(direct->lp, 1 + 2 * m + k) < offset * offset - 2e-9)
            add_cut(direct, 1 + 2 * m + k, -1, k, -2 * offset, offset * (2 * v - offset));
    }
    return glp_get_num_rows(direct->lp) > rows;
}

static double direct_optimum(const Built *built, const RegionCase *region, const Rounds *rounds) {
    int m = (int)built->problem.resources;
    Direct direct = {glp_create_prob(), &built->settings, m};
    glp_set_obj_dir(direct.lp, GLP_MAX);
    glp_add_cols(direct.lp, 1 + 3 * m);
    for (int k = 0; k < m; k++) {
        add_row(&direct, 1, (int[]){0, 1 + k}, (double[]){0, -1}, 0);
        glp_set_row_bnds(direct.lp, 1 + k, GLP_FX, 0, 0);
    }
    add_set(&direct);
    add_utility(&direct);
    for (size_t t = 0; t < rounds->count; t++)
        add_round(&direct, &built->problem, region, rounds, t);
    glp_smcp options;
    glp_init_smcp(&options);
    options.msg_lev = GLP_MSG_OFF;
    options.tol_bnd = options.tol_dj = 1e-10;
    do
        assert_int_equal(glp_simplex(direct.lp, &options), 0);
    while (glp_get_status(direct.lp) == GLP_OPT && add_tangents(&direct));
    double optimum = glp_get_status(direct.lp) == GLP_OPT ? glp_get_obj_val(direct.lp) : NAN;
    glp_free_env();
    return optimum;
}

static double bound_of(const Built *built, const Rounds *rounds) {
    Error error;
    OfflineBound bound;
    assert_ok(ospo_offline_bound(&built->context, &built->problem, rounds, &bound, &error));
    assert_int_equal(isnan(bound.slack) != 0, isnan(bound.value) != 0);
    if (fabs(bound.value) > 0.1)
        assert_near(bound.slack, 0, 1e-6);
    return bound.value;
}

/* These problems have too few resources for the bound to choose the ascent, so it is called. It may
 * give up, which leaves the problem to the cutting planes. */
static int ascents_tried, ascents_closed;

static void check_ascent(const Built *built, const Rounds *rounds, double optimum) {
    if (!ospo_ascent_applies(&built->problem))
        return;
    OfflineBound bound;
    ascents_tried += !isnan(optimum);
    if (ospo_ascent_bound(&built->context, &built->problem, rounds, &bound, &(Error){0}) !=
        STATUS_OK)
        return;
    ascents_closed++;
    assert_near(bound.value, optimum, 1e-6 * fmax(fabs(optimum), 0.1));
    assert_near(bound.slack, 0, 1e-6);
}

static void check_bound(const Built *built, const Rounds *rounds, double optimum,
                        const char *settings) {
    const double bound = bound_of(built, rounds);
    const double error = fabs(bound - optimum) / fmax(fabs(optimum), 0.1);
    if (!(error <= 1e-6) && !(isnan(bound) && isnan(optimum)))
        fail_msg("%s: %.12g, not %.12g", settings, bound, optimum);
}

/* The same rounds, stored as each item's uses. */
static void check_sparse_form(const Problem *dense, Rounds rounds, double optimum,
                              const char *settings) {
    if (dense->blocks == 1)
        return;
    Built built = {.inputs.sparsity.uses = dense->resources};
    const Problem *problem = build(&built, "%s", settings);
    assert_true(ospo_is_sparse(problem));
    double *outcomes = NEW(&built.arena, double, ospo_outcome_size(problem) * rounds.count);
    for (size_t t = 0; t < rounds.count; t++) {
        const double *from = ospo_round_outcome(dense, &rounds, t);
        double *to = memcpy(outcomes + t * ospo_outcome_size(problem), from, D * sizeof *from);
        ResourceUse uses[D];
        for (size_t j = 0; j < D; j++)
            ospo_problem_set_uses(problem, to, j, uses, ospo_list_uses(dense, from, j, uses));
    }
    rounds.outcomes = outcomes;
    check_bound(&built, &rounds, optimum, settings);
    ospo_arena_free(&built.arena);
}

/* Returns whether any plan reaches the set. */
static bool check_case(const RegionCase *region, const char *set, const char *utility,
                       uint64_t *seed) {
    Built built = {0};
    char settings[512];
    snprintf(settings, sizeof settings, "%s %s utility.kind=%s", region->settings, set, utility);
    const Problem *problem = build(&built, "%s", settings);
    double outcomes[MOST_ROUNDS * 4 * D], weights[MOST_ROUNDS];
    uint8_t present[MOST_ROUNDS * D];
    Rounds rounds = {(size_t)draw(seed, 1, MOST_ROUNDS + 1), outcomes,
                     draw(seed, 0, 1) < 0.3 ? present : NULL, .weights = NULL};
    bool ties = draw(seed, 0, 1) < 0.3;
    double shift = draw(seed, 0, 1) < 0.2 ? -2 : 0;
    for (size_t at = 0; at < rounds.count * problem->blocks * D; at++) {
        double value = at / D % problem->blocks ? draw(seed, -0.2, 2) : shift + draw(seed, -1, 4);
        outcomes[at] = ties ? round(value) : value;
    }
    for (size_t at = 0; at < rounds.count * D; at++)
        present[at] = draw(seed, 0, 1) < 0.8;
    for (size_t t = 0; t < rounds.count; t++)
        weights[t] = t % 5 == 4 ? 0 : draw(seed, 0.01, 3);
    rounds.weights = draw(seed, 0, 1) < 0.3 ? weights : NULL;
    double optimum = direct_optimum(&built, region, &rounds);
    check_bound(&built, &rounds, optimum, settings);
    check_sparse_form(problem, rounds, optimum, settings);
    check_ascent(&built, &rounds, optimum);
    ospo_arena_free(&built.arena);
    return !isnan(optimum);
}

static void equals_the_direct_program(void **state) {
    (void)state;
#define SOFT "resources.mode=soft "
#define IDENTITY "resources.consumption=identity "
    static const char *const sets[] = {
        "resources.count=2",
        "resources.upper=0.9",
        "resources.upper=[0.5,1.5,0]",
        SOFT "resources.upper=[2,2.2,9]",
        SOFT "resources.lower=[2.9,1] resources.upper=[5,2.3]",
        SOFT "resources.lower=20 resources.upper=30",
        "resources.matrix=[[1,1,1],[1,-2,0]] resources.limits=[4,0] resources.upper=1.5",
        SOFT "resources.matrix=[[1,-1],[-1,1]] resources.limits=0",
        "resources.count=3 resources.radius=2",
        SOFT "resources.center=[3,2] resources.radius=0.25",
        SOFT "resources.center=[9,-9] resources.radius=1",
        IDENTITY "resources.upper=0.2",
        IDENTITY SOFT "resources.upper=0.6",
        IDENTITY SOFT "resources.center=0.4 resources.radius=0.43",
    };
    static const char *const utilities[] = {
        "none", "balance", "piecewise_linear utility.breakpoints=[0.3,2] utility.slopes=[2,0.5,-3]",
        "leftover utility.prices=0.7"};
    write_file("integer.lp", INTEGER_LP);
    uint64_t seed = 1;
    int reached[2] = {0};
    for (int pass = 0; pass < PASSES; pass++) {
        for (const RegionCase *region = regions; region < regions + 3; region++) {
            check_case(region, "", "none", &seed);
            for (size_t set = 0; set < sizeof sets / sizeof *sets; set++)
                for (size_t u = 0; u < (strstr(sets[set], "upper") ? 4U : 3U); u++)
                    reached[check_case(region, sets[set], utilities[u], &seed)]++;
        }
    }
    assert_true(reached[true] > 3 * reached[false] && reached[false] > 0);
    assert_at_most(0.9 * ascents_tried, ascents_closed);
}

/* A ball that holds every plan leaves the problem to the cutting planes, and changes no optimum.
 * Every path starts on one of two edges, so none stays under a budget of 0.4. */
static void both_methods_agree_on_many_resources(void **state) {
    (void)state;
    enum { ROUNDS = 20, EDGES = 71 };
    static double outcomes[ROUNDS * EDGES];
    uint64_t seed = 4;
    for (int at = 0; at < ROUNDS * EDGES; at++)
        outcomes[at] = draw(&seed, 0, 1);
    const char *const sets[] = {"radius=100", "upper=2", "upper=0.4"};
    double bounds[3];
    for (int at = 0; at < 3; at++) {
        Built built = {0};
        build(&built,
              "problem.kind=grid_path problem.rows=6 problem.columns=7 " IDENTITY SOFT
              "utility.kind=balance resources.%s",
              sets[at]);
        assert_int_equal(ospo_ascent_applies(&built.problem), at > 0);
        bounds[at] = bound_of(&built, &(Rounds){ROUNDS, outcomes, .present = NULL});
        ospo_arena_free(&built.arena);
    }
    assert_near(bounds[1] / bounds[0], 1, 2e-7);
    assert_true(isnan(bounds[2]));
}

/* Rewards in millions and resources in bytes and in days give the same plan. */
static void does_not_depend_on_units(void **state) {
    (void)state;
    enum { ROUNDS = 200 };
    static double outcomes[2][ROUNDS * 3 * 10];
    const double units[] = {1e-6, 1e12, 1e-5};
    uint64_t seed = 2;
    for (int at = 0; at < ROUNDS * 3 * 10; at++) {
        outcomes[0][at] = exp(draw(&seed, -3, 3));
        outcomes[1][at] = outcomes[0][at] * units[at / 10 % 3];
    }
    Built plain = {0}, scaled = {0};
    build(&plain, "resources.upper=[1,2]");
    build(&scaled, "resources.upper=[1e12,2e-5]");
    assert_near(bound_of(&scaled, &(Rounds){ROUNDS, outcomes[1], .present = NULL}) /
                    bound_of(&plain, &(Rounds){ROUNDS, outcomes[0], .present = NULL}) / units[0],
                1, 2e-7);
    ospo_arena_free(&plain.arena);
    ospo_arena_free(&scaled.arena);
}

/* The best plan spends (1 + r) / 2 in the best round, however much more the region allows. */
static void is_accurate_where_it_is_tiny_beside_the_region(void **state) {
    (void)state;
    for (int digits = 1; digits <= 6; digits++) {
        FILE *file = create_file("wide.lp");
        fprintf(file, "max\n x\nst\n x <= 1e%d\nend\n", digits);
        fclose(file);
        Built built = {0};
        build(&built, "problem.kind=lp problem.file=wide.lp resources.consumption=identity "
                      "utility.kind=balance");
        assert_near(bound_of(&built, &(Rounds){3, (double[]){1, 2.2, 0.5}, .present = NULL}), 2.56,
                    2.56e-6);
        ospo_arena_free(&built.arena);
    }
}

enum { HEAVY_ROUNDS = 300 };

/* With one item and one budget, the best plan takes the rounds in the order of reward per unit. */
static double greedy_optimum(double (*outcomes)[2], double budget) {
    double left = budget * HEAVY_ROUNDS, reward = 0, last = INFINITY;
    while (left > 0) {
        const double *best = (const double[]){0, 1};
        for (int t = 0; t < HEAVY_ROUNDS; t++) {
            const double rate = outcomes[t][0] / outcomes[t][1];
            best = rate < last && rate > best[0] / best[1] ? outcomes[t] : best;
        }
        last = best[0] / best[1];
        reward += last * fmin(left, best[1]);
        left -= best[1];
    }
    return reward / HEAVY_ROUNDS;
}

static void is_tight_where_some_rounds_dwarf_the_budget(void **state) {
    (void)state;
    uint64_t seed = 3;
    for (int spread = 10; spread <= 40; spread += 2) {
        double outcomes[HEAVY_ROUNDS][2];
        for (int t = 0; t < HEAVY_ROUNDS; t++) {
            outcomes[t][1] = exp(draw(&seed, 0, spread));
            outcomes[t][0] = exp(draw(&seed, 0, spread));
        }
        Built built = {0};
        build(&built, "problem.items=1 problem.accept=1 resources.upper=20");
        const double bound = bound_of(&built, &(Rounds){HEAVY_ROUNDS, *outcomes, .present = NULL});
        assert_near(bound / greedy_optimum(outcomes, 20), 1 + 5e-7, 5e-7);
        ospo_arena_free(&built.arena);
    }
}

/* Takes its one item where that pays, until it has been called `*calls_left` times. */
static int tiring_oracle(void *calls_left, const double *cost, double *decision) {
    decision[0] = cost[0] > 0;
    return (*(int *)calls_left)-- <= 0;
}

static Status bound_within(int calls, const double *outcomes, OfflineBound *bound) {
    Built built = {.inputs = {.oracle = tiring_oracle, .user = &calls}};
    build(&built, "problem.items=1 resources.upper=1");
    const Status status =
        ospo_offline_bound(&built.context, &built.problem, &(Rounds){2, outcomes, .present = NULL},
                           bound, &(Error){0});
    ospo_arena_free(&built.arena);
    return status;
}

static void a_search_that_breaks_down_gives_what_it_has(void **state) {
    (void)state;
    const double outcomes[] = {6, 4, 1, 1}, optimum = 1.5;
    OfflineBound bound;
    assert_int_equal(bound_within(1, outcomes, &bound), STATUS_FAILED);
    assert_int_equal(bound_within(2, outcomes, &bound), STATUS_OK);
    assert_near(bound.value, 3.5, 1e-9);
    assert_near(bound.slack, 1, 1e-9); /* the best plan so far is to leave every round void */
    for (int calls = 3; calls < 30; calls++) {
        assert_int_equal(bound_within(calls, outcomes, &bound), STATUS_OK);
        assert_at_most(optimum, bound.value);
        assert_at_most(bound.value * (1 - bound.slack), optimum + 1e-9);
    }
    assert_near(bound.slack, 0, 1e-7);
    assert_int_equal(bound_within(99, (double[]){1, 1e308, 1e308, 1e-9}, &bound), STATUS_OK);
    assert_at_most(5e307, bound.value);
}

static void heeds_the_stop_flag_and_keeps_no_memory(void **state) {
    (void)state;
    atomic_bool stop = false;
    Built built = {.context.stop = &stop};
    build(&built, "problem.items=1 problem.accept=1 resources.upper=1");
    size_t used = built.arena.used;
    Rounds rounds = {2, (double[]){6, 4, 1, 1}, .present = NULL};
    assert_near(bound_of(&built, &rounds), 1.5, 1e-9);
    assert_int_equal(built.arena.used, used);
    stop = true;
    OfflineBound bound;
    Error error;
    assert_int_equal(ospo_offline_bound(&built.context, &built.problem, &rounds, &bound, &error),
                     STATUS_STOPPED);
    ospo_arena_free(&built.arena);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(equals_the_direct_program),
        cmocka_unit_test(both_methods_agree_on_many_resources),
        cmocka_unit_test(does_not_depend_on_units),
        cmocka_unit_test(is_accurate_where_it_is_tiny_beside_the_region),
        cmocka_unit_test(is_tight_where_some_rounds_dwarf_the_budget),
        cmocka_unit_test(a_search_that_breaks_down_gives_what_it_has),
        cmocka_unit_test(heeds_the_stop_flag_and_keeps_no_memory),
    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, remove_scratch_folder);
}
