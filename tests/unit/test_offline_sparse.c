/* The offline bound on many sparse resources, against GLPK on one program with every round in it.
 */
#include <glpk.h>

#include "base/hash.h"
#include "problem/offline/bound.h"
#include "problems.h"

enum { ITEMS = 6, USES = 3, RESOURCES = 60 };

typedef struct {
    size_t types, rounds; /* round t is of type t % types */
    int accept;
    double spread; /* of the logarithm of the units */
} Case;

typedef struct {
    double reward;
    ResourceUse uses[USES];
    size_t count; /* 0 where it is absent */
} Item;

/* The same for every round of a type. It is given no reward where it is absent. */
static Item item_of(const Case *c, size_t round, size_t j, uint64_t case_seed) {
    uint64_t seed = ospo_hash_word(ospo_hash_word(case_seed, round % c->types), j);
    Item item = {.count = (size_t)draw(&seed, 0, USES + 1)};
    item.reward = item.count > 0 ? ceil(draw(&seed, -2, 18)) / 2 : 0;
    for (size_t at = 0; at < item.count; at++) {
        const size_t band = RESOURCES / item.count;
        item.uses[at].resource = at * band + (size_t)draw(&seed, 0, (double)band);
        item.uses[at].amount = ceil(draw(&seed, 0, 3));
    }
    return item;
}

static double budget_of(size_t k) {
    return 0.008 * (double)(k % 7);
}

static double direct_optimum(const Case *c, uint64_t seed) {
    glp_prob *lp = glp_create_prob();
    glp_set_obj_dir(lp, GLP_MAX);
    glp_add_rows(lp, RESOURCES + (int)c->rounds);
    for (size_t k = 0; k < RESOURCES; k++)
        glp_set_row_bnds(lp, 1 + (int)k, GLP_UP, 0, budget_of(k) * (double)c->rounds);
    for (size_t t = 0; t < c->rounds; t++) {
        int rows[2 + USES] = {0, 1 + RESOURCES + (int)t};
        double entries[2 + USES] = {0, 1};
        glp_set_row_bnds(lp, rows[1], GLP_UP, 0, c->accept);
        for (size_t j = 0; j < ITEMS; j++) {
            const Item item = item_of(c, t, j, seed);
            const int column = glp_add_cols(lp, 1);
            for (size_t at = 0; at < item.count; at++) {
                rows[2 + at] = 1 + (int)item.uses[at].resource;
                entries[2 + at] = item.uses[at].amount;
            }
            glp_set_mat_col(lp, column, 1 + (int)item.count, rows, entries);
            glp_set_col_bnds(lp, column, GLP_DB, 0, 1);
            glp_set_obj_coef(lp, column, item.reward);
        }
    }
    glp_term_out(GLP_OFF);
    assert_int_equal(glp_simplex(lp, NULL), 0);
    assert_int_equal(glp_get_status(lp), GLP_OPT);
    const double optimum = glp_get_obj_val(lp) / (double)c->rounds;
    glp_free_env();
    return optimum;
}

/* units: the reward's, and then each resource's. */
static Rounds write_rounds(const Case *c, uint64_t seed, const double *units, Built *built) {
    const Problem *problem = &built->problem;
    double *outcomes = NEW(&built->arena, double, ospo_outcome_size(problem) * c->rounds);
    uint8_t *present = NEW(&built->arena, uint8_t, c->rounds * ITEMS);
    for (size_t t = 0; t < c->rounds; t++) {
        double *outcome = outcomes + t * ospo_outcome_size(problem);
        for (size_t j = 0; j < ITEMS; j++) {
            Item item = item_of(c, t, j, seed);
            for (size_t at = 0; at < item.count; at++)
                item.uses[at].amount *= units[1 + item.uses[at].resource];
            outcome[j] = item.reward * units[0];
            present[t * ITEMS + j] = item.count > 0;
            ospo_problem_set_uses(problem, outcome, j, item.uses, item.count);
        }
    }
    return (Rounds){c->rounds, outcomes, present, .weights = NULL};
}

static void check_case(const Case *c, uint64_t seed) {
    double units[1 + RESOURCES];
    uint64_t unit_seed = seed;
    for (size_t at = 0; at <= RESOURCES; at++)
        units[at] = exp(draw(&unit_seed, -c->spread, c->spread));
    char budgets[32 * RESOURCES], *end = budgets;
    for (size_t k = 0; k < RESOURCES; k++)
        end += sprintf(end, ",%.17g", budget_of(k) * units[1 + k]);
    Built built = {.inputs.sparsity.uses = USES};
    build(&built, "problem.items=%d problem.accept=%d resources.upper=[%s]", ITEMS, c->accept,
          budgets + 1);
    const Rounds rounds = write_rounds(c, seed, units, &built);
    Error error;
    OfflineBound bound;
    assert_ok(ospo_offline_bound(&built.context, &built.problem, &rounds, &bound, &error));
    const double excess = bound.value / units[0] / direct_optimum(c, seed) - 1;
    assert_at_most(-1e-10, excess);
    assert_at_most(excess, bound.slack + 1e-8);
    assert_at_most(bound.slack, 1e-6);
    ospo_arena_free(&built.arena);
}

static void equals_the_whole_program_in_any_units(void **state) {
    (void)state;
    for (uint64_t seed = 1; seed <= 24; seed++) {
        const Case c = {seed % 2 ? 40 : 150, 150, 1 + (int)(seed % 3), seed % 4 < 2 ? 0 : 25};
        check_case(&c, seed);
    }
}

static void groups_rounds_that_far_outnumber_the_resources(void **state) {
    (void)state;
    check_case(&(Case){800, 800, 1, 10}, 1);
}

static size_t size_of(size_t resources, size_t uses) {
    Built built = {.inputs.sparsity.uses = uses};
    build(&built, "resources.count=%zu resources.upper=1", resources);
    size_t bytes = 0;
    Error error;
    assert_ok(ospo_offline_size(&built.context, &built.problem, 1000, &bytes, &error));
    ospo_arena_free(&built.arena);
    return bytes;
}

static void its_memory_follows_the_non_zeros(void **state) {
    (void)state;
    assert_true(size_of(10000, USES) < (size_t)200 << 20);
    assert_true(size_of(10000, 0) > 4 * size_of(10000, USES));
    assert_true(size_of(10000, 0) < (size_t)2 << 30);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(equals_the_whole_program_in_any_units),
        cmocka_unit_test(groups_rounds_that_far_outnumber_the_resources),
        cmocka_unit_test(its_memory_follows_the_non_zeros),
    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, remove_scratch_folder);
}
