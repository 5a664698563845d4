/* Regions with a big M, against brute force over their integer columns. */
#include "problem/offline/bound.h"
#include "problems.h"

enum { ITEMS = 4, COSTS = 6 };

/* Ways to write "x is at most `free` unless y is on", with what each asks of the solver. */
typedef enum {
    PLAIN,    /* x <= free + M y */
    NEGATED,  /* the same, as a lower bound */
    INVERTED, /* x + M n <= free + M, where n is 1 - y */
    DIVIDED,  /* x / M - y <= free / M */
    BALANCED, /* an equation with a slack column, which no tightening reaches */
    CHAINED,  /* through a continuous column */
    COUNTED,  /* y is any whole number up to 3, and x also needs y batches */
    FORMS,
} Form;

typedef struct {
    Form form[ITEMS];
    double big[ITEMS], most[ITEMS], free[ITEMS], fee[ITEMS], batch[ITEMS];
    double total; /* the limit on the sum of x */
    int switches; /* the limit on the sum of y */
} Charges;

/* Sizes are multiples of a quarter of the unit, which adds to M without rounding. */
static Charges draw_charges(uint64_t *seed, double big, double unit) {
    Charges charges = {.total = unit * ceil(draw(seed, 4, 60)) / 4,
                       .switches = (int)draw(seed, 1, 6)};
    const bool mixed = draw(seed, 0, 1) < 0.5;
    const Form shared = (Form)draw(seed, 0, FORMS);
    for (int j = 0; j < ITEMS; j++) {
        charges.form[j] = mixed ? (Form)draw(seed, 0, FORMS) : shared;
        charges.big[j] = big * ceil(draw(seed, 0, 3));
        charges.most[j] = draw(seed, 0, 1) < 0.3 ? 1e30 : unit * ceil(draw(seed, 2, 24)) / 4;
        charges.free[j] = draw(seed, 0, 1) < 0.3 ? unit / 4 : 0;
        charges.fee[j] = draw(seed, 0.1, 8);
        charges.batch[j] = unit * ceil(draw(seed, 1, 8)) / 4;
    }
    return charges;
}

static void write_link(FILE *file, const Charges *charges, int j) {
    const double big = charges->big[j], free = charges->free[j];
    switch (charges->form[j]) {
    case NEGATED:
        fprintf(file, " %.17g y%d - x%d >= %.17g\n", big, j, j, -free);
        break;
    case INVERTED:
        fprintf(file, " x%d + %.17g n%d <= %.17g\n n%d + y%d = 1\n", j, big, j, big + free, j, j);
        break;
    case DIVIDED:
        fprintf(file, " %.17g x%d - y%d <= %.17g\n", 1 / big, j, j, free / big);
        break;
    case BALANCED:
        fprintf(file, " x%d + s%d - %.17g y%d = %.17g\n", j, j, big, j, free);
        break;
    case CHAINED:
        fprintf(file, " x%d - %.17g s%d <= %.17g\n s%d - y%d <= 0\n", j, big, j, free, j, j);
        break;
    default:
        fprintf(file, " x%d - %.17g y%d <= %.17g\n", j, big, j, free);
    }
    if (charges->form[j] == COUNTED)
        fprintf(file, " x%d - %.17g y%d <= %.17g\n", j, charges->batch[j], j, charges->batch[j]);
}

static int most_count(const Charges *charges, int j) {
    return charges->form[j] == COUNTED ? 3 : 1;
}

static void write_charges(const Charges *charges) {
    FILE *file = create_file("charges.lp");
    fputs("max\n 0 x0 + 0 x1 + 0 x2 + 0 x3", file);
    for (int j = 0; j < ITEMS; j++)
        fprintf(file, " - %.17g y%d + 0 n%d", charges->fee[j], j, j);
    fprintf(file, "\nst\n x0 + x1 + x2 + x3 <= %.17g\n y0 + y1 + y2 + y3 <= %d\n", charges->total,
            charges->switches);
    for (int j = 0; j < ITEMS; j++)
        write_link(file, charges, j);
    fputs("bounds\n", file);
    for (int j = 0; j < ITEMS; j++)
        fprintf(file, " x%d <= %.17g\n y%d <= %d\n", j, charges->most[j], j,
                most_count(charges, j));
    fputs("general\n y0 y1 y2 y3\nbinary\n n0 n1 n2 n3\nend\n", file);
    fclose(file);
}

static double capacity(const Charges *charges, int j, int count) {
    const double most = fmin(charges->most[j], charges->free[j] + charges->big[j] * count);
    return charges->form[j] == COUNTED ? fmin(most, charges->batch[j] * (1 + count)) : most;
}

/* Fills the best items first. room: [ITEMS], used up. */
static double fill(const double *cost, double *room, double total) {
    double value = 0;
    for (int turn = 0; turn < ITEMS; turn++) {
        int best = 0;
        for (int j = 1; j < ITEMS; j++)
            best = cost[j] * (room[j] > 0) > cost[best] * (room[best] > 0) ? j : best;
        const double amount = cost[best] > 0 ? fmin(room[best], total) : 0;
        value += cost[best] * amount;
        total -= amount;
        room[best] = 0;
    }
    return value;
}

/* The best value at a cost; or with none, the most `extra` that goes with a decision. */
static double brute_force(const Charges *charges, const double *cost, const double *decision) {
    double best = -INFINITY;
    for (int counts = 0; counts < 1 << 2 * ITEMS; counts++) {
        double room[ITEMS], value = 0;
        int on = 0;
        bool allowed = true;
        for (int j = 0; j < ITEMS; j++) {
            const int count = counts >> 2 * j & 3;
            room[j] = capacity(charges, j, count);
            allowed &= count <= most_count(charges, j);
            allowed &= cost || decision[j] <= room[j] + 1e-8 * charges->total;
            value -= charges->fee[j] * count;
            on += count;
        }
        if (allowed && on <= charges->switches)
            best = fmax(best, value + (cost ? fill(cost, room, charges->total) : 0));
    }
    return best;
}

/* Returns whether the region has the decision. */
static bool compare_check(Region *region, const Charges *charges, const double *decision) {
    Error error;
    double extra = 0;
    const double expected = brute_force(charges, NULL, decision);
    const Status status = region->ops->check(region, decision, NULL, &extra, &error);
    if (expected == -INFINITY) {
        assert_int_equal(status, STATUS_BAD_INPUT);
        return false;
    }
    assert_ok(status);
    assert_near(extra, expected, 1e-9);
    return true;
}

/* Returns how many of the random decisions were refused. */
static int compare_region(uint64_t *seed, double big, double unit) {
    const Charges charges = draw_charges(seed, big, unit);
    write_charges(&charges);
    Built built = {0};
    Region *region =
        build(&built, "problem.kind=lp problem.file=charges.lp problem.decisions=x*")->region;
    int refused = 0;
    for (int turn = 0; turn < COSTS; turn++) {
        double cost[ITEMS], decision[ITEMS];
        uint8_t present[ITEMS];
        for (int j = 0; j < ITEMS; j++) {
            present[j] = draw(seed, 0, 1) < 0.9;
            cost[j] = present[j] * draw(seed, -1, 4) / unit;
        }
        assert_near(best_value(region, cost, present, decision), brute_force(&charges, cost, NULL),
                    1e-6);
        assert_true(compare_check(region, &charges, decision));
        for (int j = 0; j < ITEMS; j++)
            decision[j] = fmin(charges.most[j], charges.total * floor(draw(seed, 0, 3)) / 8);
        refused += !compare_check(region, &charges, decision);
    }
    ospo_arena_free(&built.arena);
    return refused;
}

static void the_oracle_and_the_check_equal_brute_force(void **state) {
    (void)state;
    uint64_t seed = 1;
    int refused = 0;
    for (int digits = 2; digits <= 14; digits++)
        for (int repeat = 0; repeat < 4; repeat++) {
            refused += compare_region(&seed, pow(10, digits), 1);
            refused += compare_region(&seed, pow(10, digits), 1024);
            if (digits <= 12)
                refused += compare_region(&seed, pow(10, digits), 1.0 / 256);
        }
    assert_true(refused > 0);
}

/* The budget allows half a unit a round. The rounds that are worth the fee earn 3 and 1. */
static void the_offline_bound_pays_the_charge(void **state) {
    (void)state;
    write_file("one.lp",
               "max\n 0 x - 4 y\nst\n x - 1e12 y <= 0\nbounds\n x <= 1\nbinary\n y\nend\n");
    Built built = {0};
    build(&built, "problem.kind=lp problem.file=one.lp problem.decisions=x "
                  "resources.consumption=identity resources.upper=0.5");
    Error error;
    OfflineBound bound;
    const Rounds rounds = {3, (double[]){7, 2, 5}, .present = NULL};
    assert_ok(ospo_offline_bound(&built.context, &built.problem, &rounds, &bound, &error));
    assert_near(bound.value, (3 + 0.5 * 1) / 3, 1e-6);
    ospo_arena_free(&built.arena);
}

/* With M as it is written, the search would visit 2^40 nodes. */
static void many_charges_need_no_long_search(void **state) {
    (void)state;
    enum { MANY = 40 };
    write_file("many.mod", "var x{1..40} >= 0, <= 1; var y{1..40} binary;\n"
                           "minimize fees: sum{j in 1..40} 2 * y[j];\n"
                           "s.t. link{j in 1..40}: x[j] <= 1e12 * y[j];\nend;\n");
    double cost[MANY], decision[MANY];
    for (int j = 0; j < MANY; j++)
        cost[j] = j % 2 ? 3 : 1;
    Built built = {0};
    build(&built, "problem.kind=lp problem.file=many.mod problem.decisions=x*");
    assert_near(best_value(built.problem.region, cost, NULL, decision), 20, 1e-9);
    ospo_arena_free(&built.arena);
}

/* Within GLPK's tolerance a = b is a point. There is none, but the proof takes a million steps. */
static void what_cannot_be_settled_is_refused(void **state) {
    (void)state;
    write_file("hard.lp", "max\n x\nst\n x + 1e12 a - 1e12 b = 5\n"
                          "bounds\n x <= 1\n a <= 1e6\n b <= 1e6\ngeneral\n a b\nend\n");
    assert_refused((ProblemInputs){0}, "problem.kind=lp problem.file=hard.lp", NULL,
                   "cannot be solved reliably");
}

static void a_region_that_needs_the_tolerance_is_infeasible(void **state) {
    (void)state;
    write_file("none.lp", "max\n x\nst\n x - 1e9 y <= 0\n z - 1e9 w <= 0\n y + w <= 1\n"
                          "bounds\n 1 <= x <= 2\n 1 <= z <= 2\nbinary\n y w\nend\n");
    assert_refused((ProblemInputs){0}, "problem.kind=lp problem.file=none.lp", NULL,
                   "no integer point");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_oracle_and_the_check_equal_brute_force),
        cmocka_unit_test(the_offline_bound_pays_the_charge),
        cmocka_unit_test(many_charges_need_no_long_search),
        cmocka_unit_test(what_cannot_be_settled_is_refused),
        cmocka_unit_test(a_region_that_needs_the_tolerance_is_infeasible),
    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, remove_scratch_folder);
}
