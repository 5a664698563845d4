/* The kept tableau and its branch and bound, against GLPK's optimum of the same programs.
 * `test_simplex N` tries N times as many. Run it with 100 after a change to a tolerance: some
 * faults show once in a few thousand solves. */
#include <glpk.h>

#include "problem/lp/backends.h"
#include "problem/lp/tableau/certificate.h"
#include "problem/regions/lp_model.h"
#include "problem/vector.h"
#include "problems.h"

enum { ROWS = 12, COLUMNS = 24, SAMPLES = 4 };

typedef enum { PLAIN, DEGENERATE, BADLY_SCALED, INTEGER } Family;

static size_t effort = 1;

static int whole(uint64_t *seed, int low, int high) {
    return (int)floor(draw(seed, low, high + 1));
}

/* A range of any kind that holds the value. In a degenerate program most of them end at it. */
static Range range_around(uint64_t *seed, double value, bool tight) {
    const double low = value - whole(seed, 0, tight ? 0 : 3), high = value + whole(seed, 0, 3);
    const Range kinds[] = {{low, high}, {low, INFINITY}, {-INFINITY, high}, {value, value}};
    return kinds[whole(seed, 0, 3)];
}

static void spoil_scales(uint64_t *seed, LinearProgram *program) {
    double factor[ROWS + COLUMNS];
    for (size_t v = 0; v < program->rows + program->columns; v++) {
        factor[v] = pow(10, draw(seed, -4, 4));
        program->range[v].low *= factor[v];
        program->range[v].high *= factor[v];
    }
    for (size_t j = 0; j < program->columns; j++)
        for (int at = program->start[j] + 1; at <= program->start[j + 1]; at++)
            program->entry[at] *= factor[program->row[at] - 1] / factor[program->rows + j];
}

/* It has a point. A column with an open range is closed by a row of its own. */
static LinearProgram random_program(uint64_t *seed, Family family, Arena *arena) {
    const size_t shared = (size_t)whole(seed, 0, ROWS - 3), rows = shared + 3;
    const size_t columns = (size_t)whole(seed, 3, family == INTEGER ? 12 : COLUMNS);
    Error error;
    LinearProgram program;
    assert_ok(
        ospo_program_create(arena, (ProgramRoom){rows, columns, .scaled = true}, &program, &error));
    double activity[ROWS] = {0};
    for (size_t j = 0; j < columns; j++) {
        const double x = whole(seed, 0, 3) > 1 ? whole(seed, -1, 2) : 0;
        const Range box = {x - whole(seed, 0, 1), x + whole(seed, 0, 3)};
        const Range open[] = {{-INFINITY, INFINITY}, {box.low, INFINITY}, {-INFINITY, box.high}};
        const bool integer = family == INTEGER && whole(seed, 0, 3) > 0;
        ospo_program_add_column(&program, 0, j < 3 ? open[j] : box, integer);
        for (size_t i = 0; i < shared; i++) {
            const double entry = family == DEGENERATE ? whole(seed, -1, 1) : draw(seed, -3, 5);
            if (entry == 0 || whole(seed, 0, 1))
                continue;
            const double value = family == INTEGER ? ceil(4 * fabs(entry)) / 4 : entry;
            ospo_program_add_entry(&program, i, value);
            activity[i] += value * x;
        }
        if (j < 3) {
            ospo_program_add_entry(&program, shared + j, 2);
            program.range[shared + j] = (Range){-5, 7};
        }
    }
    for (size_t i = 0; i < shared; i++)
        program.range[i] = range_around(seed, activity[i], family == DEGENERATE);
    if (family == BADLY_SCALED)
        spoil_scales(seed, &program);
    assert_ok(ospo_lp_choose_scales(&program, &error));
    return program;
}

typedef struct {
    size_t optima, proved;
} Tally;

static void assert_feasible(const LinearProgram *program, const double *x) {
    for (size_t i = 0; i < program->rows; i++) {
        double sum = 0, size = 1 / program->scale[i];
        for (size_t j = 0; j < program->columns; j++) {
            for (int at = program->start[j] + 1; at <= program->start[j + 1]; at++) {
                sum += (size_t)program->row[at] == i + 1 ? program->entry[at] * x[j] : 0;
                size += (size_t)program->row[at] == i + 1 ? fabs(program->entry[at] * x[j]) : 0;
            }
        }
        assert_at_most(program->range[i].low - sum, 1e-9 * size);
        assert_at_most(sum - program->range[i].high, 1e-9 * size);
    }
    for (size_t j = 0; j < program->columns; j++) {
        const Range range = program->range[program->rows + j];
        assert_near(x[j],
                    ospo_clamp(program->integer[j] ? round(x[j]) : x[j], range.low, range.high), 0);
    }
}

/* Costs near one of a few samples, with ties, and now and then with some columns held at 0. */
static void vary(uint64_t *seed, LinearProgram *program, const Range *ranges, size_t sample) {
    uint64_t own = sample;
    const bool absences = whole(seed, 0, 3) == 0, ties = whole(seed, 0, 3) == 0;
    for (size_t j = 0; j < program->columns; j++) {
        const Range range = ranges[program->rows + j];
        const double cost = draw(&own, -2, 2) + draw(seed, -1, 1);
        const bool absent = absences && range.low <= 0 && range.high >= 0 && !whole(seed, 0, 7);
        program->cost[j] = ties ? round(cost) : cost / program->scale[program->rows + j];
        program->range[program->rows + j] = absent ? (Range){0, 0} : range;
    }
    ospo_program_normalise_costs(program);
}

typedef struct {
    Context context;
    LinearProgram program;
    WarmSolver *solver;
    LpSolution ours, glpk;
    LpSolution hints[SAMPLES]; /* each sample's last optimum */
} Duel;

static LpSolution new_solution(Arena *arena, const LinearProgram *program) {
    return (LpSolution){NEW(arena, uint8_t, program->rows + program->columns),
                        .x = NEW(arena, double, program->columns)};
}

static void copy_solution(const LinearProgram *program, const LpSolution *from, LpSolution *to) {
    memcpy(to->basis, from->basis, program->rows + program->columns);
    memcpy(to->x, from->x, program->columns * sizeof *to->x);
}

static void assert_same_value(const LinearProgram *program, const double *x, const double *other) {
    double size = 0;
    for (size_t j = 0; j < program->columns; j++)
        size += fabs(program->cost[j]) * (fabs(x[j]) + program->scale[program->rows + j]);
    assert_near(ospo_dot(program->cost, x, program->columns),
                ospo_dot(program->cost, other, program->columns), 1e-8 * size);
}

/* Plays the region's part: GLPK's optimum stands where the tableau gives none. hint may be NULL. */
static void duel(Duel *d, double unit, LpSolution *hint, Tally *tally) {
    Error error;
    LinearProgram *program = &d->program;
    assert_ok(ospo_glpk_solve(&d->context, program, (LpSettings){0}, &d->glpk, &error));
    for (size_t j = 0; j < program->columns; j++)
        program->cost[j] *= unit;
    if (d->glpk.verdict != LP_OPTIMAL) {
        WarmSolver *other = NULL; /* since a failure rests a solver */
        assert_ok(ospo_warm_create(&d->context, program, &other, &error));
        assert_false(ospo_warm_solve(other, (LpHint){0}, &d->glpk));
        return;
    }
    const bool hinted = hint && hint->basis[0] != 0;
    if (hinted)
        copy_solution(program, hint, &d->ours);
    const bool warm = d->ours.basis[0] != 0;
    tally->optima += warm;
    if (ospo_warm_solve(d->solver, (LpHint){hinted, .point = hinted ? hint->x : NULL}, &d->ours)) {
        tally->proved += warm;
        assert_feasible(program, d->ours.x);
        assert_same_value(program, d->ours.x, d->glpk.x);
    } else {
        copy_solution(program, &d->glpk, &d->ours);
    }
    if (hint)
        copy_solution(program, &d->ours, hint);
}

static void compare(uint64_t *seed, LinearProgram given, size_t solves, Arena *arena,
                    Tally *tally) {
    static const double units[] = {1, 1e-6, 1e6};
    Error error;
    const size_t variables = given.rows + given.columns;
    const Kernels *kernels = ospo_kernels_at((size_t)whole(seed, 0, 2));
    Duel d = {{arena, kernels ? kernels : ospo_kernels_at(0), NULL},
              given,
              .ours = new_solution(arena, &given),
              .glpk = new_solution(arena, &given)};
    d.program.range = memcpy(NEW(arena, Range, variables), given.range, variables * sizeof(Range));
    d.program.cost = NEW(arena, double, given.columns);
    for (size_t sample = 0; sample < SAMPLES; sample++)
        d.hints[sample] = new_solution(arena, &given);
    assert_ok(ospo_warm_create(&d.context, &d.program, &d.solver, &error));
    for (size_t solve = 0; d.solver && solve < solves; solve++) {
        const size_t sample = (size_t)whole(seed, 0, SAMPLES);
        vary(seed, &d.program, given.range, sample);
        duel(&d, units[whole(seed, 0, 2)], sample < SAMPLES ? &d.hints[sample] : NULL, tally);
    }
}

/* Most answers must be the tableau's own, or the comparison would be of GLPK with itself. */
static void assert_mostly_proved(const char *what, Tally tally, size_t solves, double share) {
    print_message("%s: %zu optima, of which the tableau proved %zu\n", what, tally.optima,
                  tally.proved);
    assert_true(tally.optima > solves * 6 / 10);
    assert_at_most(share * (double)tally.optima, (double)tally.proved);
}

static void random_programs(void **state) {
    (void)state;
    static const char *const names[] = {"plain", "degenerate", "badly scaled", "integer"};
    const size_t programs = 100 * effort, solves = 30;
    for (Family family = PLAIN; family <= INTEGER; family++) {
        Tally tally = {0};
        uint64_t seed = family;
        for (size_t at = 0; at < programs; at++) {
            Arena arena = {0};
            compare(&seed, random_program(&seed, family, &arena), solves, &arena, &tally);
            ospo_arena_free(&arena);
        }
        assert_mostly_proved(names[family], tally, programs * solves, 0.99);
    }
}

static void netlib_programs(void **state) {
    (void)state;
    if (symlink(OSPO_SOURCE_DIR "/../shared/data/lp", "netlib") != 0 || access("netlib", R_OK) != 0)
        skip();
    static const char *const names[] = {"afiro.mps", "kb2.mps", "boeing2.mps", "sc50b.lp"};
    for (uint64_t at = 0; at < sizeof names / sizeof *names; at++) {
        Built built = {0};
        Region *region = build(&built, "problem.kind=lp problem.file=netlib/%s", names[at])->region;
        LpModel model;
        Error error;
        Tally tally = {0};
        assert_ok(region->ops->describe(region, &built.arena, &model, &error));
        compare(&(uint64_t){at}, model.program, 100 * effort, &built.arena, &tally);
        assert_mostly_proved(names[at], tally, 100 * effort, 0.9);
        ospo_arena_free(&built.arena);
    }
}

/* Each column has about four entries, and the table fills in. */
static void write_sparse_equations(const char *name, int rows, int columns) {
    FILE *file = create_file(name);
    uint64_t seed = 1;
    fputs("Maximize\n x0\nSubject To\n", file);
    for (int i = 0; i < rows; i++) {
        int sum = 0;
        for (int j = 0; j < columns; j++) {
            const int entry = j % rows == i || whole(&seed, 1, rows) <= 3 ? whole(&seed, 1, 9) : 0;
            if (entry > 0)
                fprintf(file, " + %d x%d", entry, j);
            sum += entry;
        }
        fprintf(file, " = %d\n", sum);
    }
    fputs("End\n", file);
    fclose(file);
}

static void large_and_dense_tables_are_left_to_glpk(void **state) {
    (void)state;
    static const int sizes[][3] = {{40, 80, 2}, {260, 520, 0}, {60, 4400, 0}};
    for (size_t at = 0; at < sizeof sizes / sizeof *sizes; at++) {
        Built built = {0};
        LpModel model;
        Error error;
        Tally tally = {0};
        write_sparse_equations("sparse.lp", sizes[at][0], sizes[at][1]);
        Region *region = build(&built, "problem.kind=lp problem.file=sparse.lp")->region;
        assert_ok(region->ops->describe(region, &built.arena, &model, &error));
        compare(&(uint64_t){at}, model.program, 3, &built.arena, &tally);
        assert_int_equal(tally.proved, sizes[at][2]);
        ospo_arena_free(&built.arena);
    }
}

/* GLPK scales these columns down by about 1e6, and their rewards with them. */
static void glpk_sees_small_rewards_under_large_coefficients(void **state) {
    (void)state;
    Built built = {0};
    double decision[2];
    write_file("large.lp", "Maximize\n a + b\nSubject To\n 1e12 a + 2e12 b <= 2e12\nEnd\n");
    Region *region = build(&built, "problem.kind=lp problem.file=large.lp")->region;
    assert_near(best_value(region, (double[]){-1, 1e-5}, NULL, decision), 1e-5, 1e-18);
    ospo_arena_free(&built.arena);
}

/* max 3 x + 2 y with x + y <= 4, 0 <= x <= 3 and y >= 0 is 11, at a dual of 2. */
static void certificates_refuse_what_is_wrong(void **state) {
    (void)state;
    Range range[] = {{-INFINITY, 4}, {0, 3}, {0, INFINITY}};
    const double cost[] = {3, 2}, unit[] = {1, 1, 1};
    const LinearProgram program = {1,
                                   2,
                                   range,
                                   .start = (int[]){0, 1, 2},
                                   .row = (int[]){0, 1, 1},
                                   .entry = (double[]){0, 1, 1}};
    Arena arena = {0};
    Certificate proof;
    Error error;
    assert_ok(ospo_certificate_create(&arena, &program, unit, &proof, &error));
    assert_true(ospo_certify_point(&proof, range, (double[]){3, 1}, 1e-10));
    assert_false(ospo_certify_point(&proof, range, (double[]){3, 1 + 1e-8}, 1e-10));
    assert_false(ospo_certify_point(&proof, range, (double[]){3.5, 0}, 1e-10));
    assert_false(ospo_certify_point(&proof, range, (double[]){0, NAN}, 1e-10));
    static const double bounds[][2] = {{2, 11}, {3, 12}, {1.9, INFINITY}, {-1, INFINITY}};
    for (size_t at = 0; at < sizeof bounds / sizeof *bounds; at++) {
        proof.duals[0] = bounds[at][0];
        assert_true(ospo_certify_bound(&proof, range, cost, 1e-11).value == bounds[at][1]);
    }
    ospo_arena_free(&arena);
}

/* Scaling can leave a cost far below the noise on a column with a long range. */
static void a_bound_counts_the_smallest_cost(void **state) {
    (void)state;
    Range range[] = {{-INFINITY, 1}, {0, 1}, {0, 1e6}};
    const double cost[] = {1, 1e-12}, unit[] = {1, 1, 1};
    const LinearProgram program = {
        1, 2, range, .start = (int[]){0, 1, 1}, .row = (int[]){0, 1}, .entry = (double[]){0, 1}};
    Arena arena = {0};
    Certificate proof;
    Error error;
    assert_ok(ospo_certificate_create(&arena, &program, unit, &proof, &error));
    assert_near(ospo_certify_bound(&proof, range, cost, 1e-11).value, 1 + 1e-6, 1e-15);
    ospo_arena_free(&arena);
}

/* max y with 1e-12 x >= 1e-9: the entry is no pivot, so the row looks as if it cannot be met. */
static void a_false_ray_does_not_prove_a_known_point(void **state) {
    (void)state;
    const LinearProgram program = {1,
                                   2,
                                   (Range[]){{1e-9, INFINITY}, {0, INFINITY}, {0, 1}},
                                   .start = (int[]){0, 1, 1},
                                   .row = (int[]){0, 1},
                                   .entry = (double[]){0, 1e-12},
                                   .cost = (double[]){0, 1}};
    Arena arena = {0};
    const Context context = {&arena, ospo_kernels_at(0), NULL};
    LpSolution solution = {(uint8_t[]){GLP_BS, GLP_NL, GLP_NL}, .x = (double[]){0, 0}};
    WarmSolver *solver = NULL;
    Error error;
    assert_ok(ospo_warm_create(&context, &program, &solver, &error));
    assert_false(ospo_warm_solve(solver, (LpHint){true, .point = (double[]){2000, 0}}, &solution));
    ospo_arena_free(&arena);
}

#define KNAPSACKS                                                                                \
    "Maximize\n 0 a + 0 b + 0 c + 0 d + 0 e\nSubject To\n 3.1 a + 4.7 b + 5.3 c + 2.9 d + 6.1 e" \
    " <= 11\n 5.9 a + 2.3 b + 3.7 c + 6.7 d + 1.3 e <= 10\n"

static void copy_state(const Arena *from, Arena *to) {
    const ArenaBlock *source = from->newest;
    for (ArenaBlock *block = to->newest; block; block = block->next, source = source->next)
        if (block->name)
            memcpy(block->bytes, source->bytes, block->size);
}

/* Overwrites a few of the words that a saved state holds, with numbers or with any bits. */
static void damage_state(uint64_t *seed, Arena *arena) {
    for (ArenaBlock *block = arena->newest; block; block = block->next) {
        if (!block->name || strcmp(block->name, "region.tableau") != 0)
            continue;
        for (int count = 0; count < 4; count++) {
            const double numbers[] = {draw(seed, -2, 2), NAN, INFINITY};
            double *word = (double *)block->bytes + whole(seed, 0, (int)block->size / 8 - 1);
            memcpy(word, count ? (const void *)&numbers[whole(seed, 0, 2)] : seed, sizeof *word);
        }
    }
}

/* A copy of the state goes on bit for bit, on any kernels. A damaged one still finds the optimum.
 */
static void the_state_is_all_that_is_kept(void **state) {
    (void)state;
    write_file("0.lp", KNAPSACKS "End\n");
    write_file("1.lp", KNAPSACKS "General\n a b c d e\nEnd\n");
    uint64_t seed = 1;
    for (size_t turn = 0; turn < 100 * effort; turn++) {
        Built built[3] = {0};
        double cost[5], decision[3][5], value[3];
        for (size_t at = 0; at < 3; at++)
            build(&built[at], "problem.kind=lp problem.file=%zu.lp", turn % 2);
        if (ospo_kernels_at(turn % 3))
            built[1].context.kernels = ospo_kernels_at(turn % 3);
        for (size_t solve = 0; solve < 12; solve++) {
            if (solve == 6) {
                copy_state(&built[0].arena, &built[1].arena);
                copy_state(&built[0].arena, &built[2].arena);
                damage_state(&seed, &built[2].arena);
            }
            for (size_t j = 0; j < 5; j++)
                cost[j] = whole(&seed, -1, 3);
            for (size_t at = 0; at < (solve < 6 ? 1 : 3); at++)
                value[at] = best_value(built[at].problem.region, cost, NULL, decision[at]);
            if (solve >= 6) {
                assert_memory_equal(decision[0], decision[1], sizeof decision[0]);
                assert_near(value[2], value[0], 1e-9);
            }
        }
        for (size_t at = 0; at < 3; at++)
            ospo_arena_free(&built[at].arena);
    }
}

int main(int count, char **arguments) {
    if (count == 2)
        effort = strtoul(arguments[1], NULL, 10);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_programs),
        cmocka_unit_test(netlib_programs),
        cmocka_unit_test(large_and_dense_tables_are_left_to_glpk),
        cmocka_unit_test(glpk_sees_small_rewards_under_large_coefficients),
        cmocka_unit_test(certificates_refuse_what_is_wrong),
        cmocka_unit_test(a_bound_counts_the_smallest_cost),
        cmocka_unit_test(a_false_ray_does_not_prove_a_known_point),
        cmocka_unit_test(the_state_is_all_that_is_kept),
    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, remove_scratch_folder);
}
