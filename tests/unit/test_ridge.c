/* The ridge that chooses its penalty, against a Cholesky solve at each penalty. */
#include "learn/lapack.h"
#include "learn/models/ridge/path.h"
#include "rig.h"

enum { COLUMNS = 7, TARGETS = 2 };

typedef struct {
    double gram[COLUMNS][COLUMNS], crosses[TARGETS][COLUMNS], squares[TARGETS];
} Sums;

static Sums draw_sums(uint64_t seed, size_t examples) {
    Sums sums = {0};
    for (size_t n = 0; n < examples; n++) {
        double x[COLUMNS];
        for (size_t i = 0; i < COLUMNS; i++)
            x[i] = draw(&seed, -1, 1) + (i > 0 ? x[i - 1] / 2 : 0);
        for (size_t i = 0; i < COLUMNS; i++)
            for (size_t f = 0; f < COLUMNS; f++)
                sums.gram[i][f] += x[i] * x[f];
        for (size_t target = 0; target < TARGETS; target++) {
            const double y = x[target] + draw(&seed, -1, 1);
            sums.squares[target] += y * y;
            for (size_t i = 0; i < COLUMNS; i++)
                sums.crosses[target][i] += x[i] * y;
        }
    }
    return sums;
}

/* Leaves the coefficients in `solved`, and gives the log of the marginal likelihood. */
static double by_cholesky(const Sums *sums, size_t examples, double penalty, Sums *solved) {
    Error error;
    *solved = *sums;
    for (size_t i = 0; i < COLUMNS; i++)
        solved->gram[i][i] += penalty;
    assert_ok(ospo_cholesky_solve((double *)solved->gram, COLUMNS, (double *)solved->crosses,
                                  TARGETS, &error));
    double evidence = 0;
    for (size_t target = 0; target < TARGETS; target++) {
        double residual = sums->squares[target];
        for (size_t i = 0; i < COLUMNS; i++) {
            residual -= solved->crosses[target][i] * sums->crosses[target][i];
            evidence -= log(solved->gram[i][i] / sqrt(penalty));
        }
        evidence -= (double)examples * log(residual / sums->squares[target]) / 2;
    }
    return evidence;
}

static void the_path_agrees_at_every_penalty(void **state) {
    (void)state;
    for (size_t examples = 3; examples < 200; examples *= 3) {
        for (int power = -3; power <= 3; power++) {
            const Sums sums = draw_sums(examples, examples);
            const double penalty = pow(10, power);
            Sums solved;
            Arena arena = {0};
            RidgePath path = ospo_ridge_path_create(&arena, COLUMNS, TARGETS);
            path.columns = COLUMNS;
            path.freedom = (double)examples;
            memcpy(path.gram, sums.gram, sizeof sums.gram);
            memcpy(path.crosses, sums.crosses, sizeof sums.crosses);
            memcpy(path.squares, sums.squares, sizeof sums.squares);
            ospo_ridge_path_reduce(&path);
            assert_near(ospo_ridge_path_evidence(&path, 0, TARGETS, penalty),
                        by_cholesky(&sums, examples, penalty, &solved), 1e-7);
            ospo_ridge_path_solve(&path, 0, TARGETS, penalty);
            for (size_t target = 0; target < TARGETS; target++)
                for (size_t i = 0; i < COLUMNS; i++)
                    assert_near(path.crosses[target * COLUMNS + i], solved.crosses[target][i],
                                1e-8);
            ospo_arena_free(&arena);
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_path_agrees_at_every_penalty)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
