/* LP and MPS files as each modelling tool writes and means them. */
#include "problems.h"

#define LP "problem.kind=lp problem.file="

#define GUROBI "\\ LP format - for model browsing. Use MPS format to capture full model detail.\n"
#define CAP " cap: 2 a + b <= 9\n"
#define MPS_ROWS "NAME\nROWS\n N o\n L cap\n"
#define INTEGERS "COLUMNS\n M 'MARKER' 'INTORG'\n a cap 2\n b cap 1\n M 'MARKER' 'INTEND'\n"
#define MPS(rest) MPS_ROWS INTEGERS "RHS\n r cap 9\n" rest "ENDATA\n"

/* The region has two items. The best values are for the rewards (7, 3), and then (-7, -3). */
typedef struct {
    const char *text;
    double best, best_negated;
} Case;

static double best_for(Region *region, double first, double second) {
    double decision[2], extra = NAN;
    Error error;
    assert_ok(ospo_region_solve(region, (double[]){first, second}, NULL, decision, &extra, &error));
    return first * decision[0] + second * decision[1] + extra;
}

static void check_cases(const Case *cases, size_t count, const char *settings) {
    for (const Case *at = cases; at < cases + count; at++) {
        write_file("model", at->text);
        Built built = {0};
        Region *region = build(&built, LP "model %s", settings)->region;
        if (region->items != 2)
            fail_msg("%zu items in\n%s", region->items, at->text);
        const double best = best_for(region, 7, 3), negated = best_for(region, -7, -3);
        if (!(fabs(best - at->best) + fabs(negated - at->best_negated) < 1e-9))
            fail_msg("%g and %g from\n%s", best, negated, at->text);
        ospo_arena_free(&built.arena);
    }
}

#define CHECK(cases, settings) check_cases(cases, sizeof(cases) / sizeof *(cases), settings)

static void bounds_of_mps_files(void **state) {
    (void)state;
    static const Case cases[] = {
        {MPS(""), 10, 0},
        {MPS("BOUNDS\n LO B a 0\n LO B b 0\n"), 31, 0},
        {MPS("BOUNDS\n LO B a 2\n"), 31, -14},
        {MPS("BOUNDS\n LI B a 0\n UI B a 10E20\n PL B b\n"), 31, 0},
        {MPS("BOUNDS\n FR B a\n UP B a 2.5\n LO B a -1.5\n"), 17, 7},
        {MPS("BOUNDS\n UP a 3\n BV b\n"), 24, 0},
        {MPS("BOUNDS\n FR B a\n BV B a\n UP B b Inf\n"), 28, 0},
        {MPS("RANGES\n cap 2\nBOUNDS\n PL B a\n"), 31, -24},
        {MPS_ROWS " G low\nCOLUMNS\n a cap 2 low 1\n b cap 1\nRHS\n cap 9 low -4\n o 10\n"
                  "BOUNDS\n UP B a -1\nENDATA\n",
         26, 28},
        {"ROWS\nN o\nE cap\nCOLUMNS\na cap 2\nb cap 1\nRHS\nRHS cap 9\nRANGES\nR cap -3\nENDATA\n",
         31.5, -18},
        {MPS_ROWS "LAZYCONS 2\n L lazy\nUSERCUTS\nCOLUMNS\n a cap 2 lazy 1\n b cap 1\n"
                  "RHS\n r cap 9 lazy 1\nSOS\nQUADOBJ\nENDATA\n",
         28, 0},
    };
    CHECK(cases, "");
    static const Case fixed_binaries[] = {
        {MPS("BOUNDS\n FX B a 0\n BV B a\n"), 3, 0},
        {MPS("BOUNDS\n BV B a\n FX B a 1\n"), 10, -7},
    };
    CHECK(fixed_binaries, "problem.decisions=[a,b]");
}

static void dialects_of_lp_files(void **state) {
    (void)state;
    static const Case cases[] = {
        {"max\n obj: +1 a  +3\nst\n" CAP " r1: <= +4\nbounds\nbin\ngen\n a\n b\nsemi\nend\n", 31,
         0},
        {"Maximize\n 10 + a\nSubject To\nBinaries\n a b\nEnd\n", 10, 0},
        {"min\n obj:\nbounds\n a <= 1\n 2 >= b >= -1\n", 13, 3},
        {"min\nst\n" CAP " cap: a <= 1\n K\xc3\xb6ln: b >= 1\n pick_==_1:x: b <= 2\nend\n", 13, -3},
        {"min\nst\n my row : 2a+b<=9\nc2:a + a + -1 a + 1 <= 2\nend\n", 28, 0},
        {"minimize\nobj: \nsubject to\nc: 6 <= 2 a + 1 b <= 9\nd: 0 <= 1\nEnd\n", 31.5, -18},
        {"min\nst\n -inf <= 2 * a\n\n + b\xc2\xa0<= 9\nLazy Constraints 2\n a <= 1\nUser Cuts\nend",
         28, 0},
        {"minimize\nsubject to\n" CAP "Bounds\na free\nb <= 5\nBinary\na\nb\nEnd\n", 10, 0},
        {"  Maximize\n  a\n  Subject To\n" CAP "  Generals\n  a b\n  End\n", 31, 0},
        {"Minimize\nOBJ: bin\nSubject To\nc: 2 bin + end <= 9\nGenerals\nbin\nend\nEnd\n", 31, 0},
        {"min\n gen\nst\n 2 gen + st <= 9\nbounds\n gen <= 9\ngen\n gen\n st\nend\n", 31, 0},
        {"Minimize\nOBJ: 1x\nSubject To\nc: 2 1x + 2e_y <= 9\nEnd\n", 31.5, 0},
        {"min\nst\n c[1]: 2 x[a-b, \xc3\xa9] + y(1,-2) <= 9\nend\n", 31.5, 0},
        {"Maximize:\n a\nSubject To:\n" CAP "Bounds:\n -1 <= b <= 1\nEnd\n", 32, 3},
        {"max\nmaximize:\n+1 a\ns.t.\nend:\n+2 a\n+1 b\n<= 9\nend\n", 31.5, 0},
        {"max\n bounds\n + st\nst 2 bounds + st <= 9\nGeneral bounds st\nend", 31, 0},
        {"min\nst\n c: 2 t_08:30 + e1 <= 9\nend\n", 31.5, 0},
        {GUROBI "Minimize\n \nSubject To\n a=b: 2 max-1 + 3+b <= 9\nEnd\n", 31.5, 0},
    };
    CHECK(cases, "");
}

/* Each is 6 <= 2 a + b <= 9, and a constant. */
static void columns_that_a_writer_adds_change_nothing(void **state) {
    (void)state;
#define RANGED " 6 <= 2 a + b <= 9\n"
    static const Case cases[] = {
        {"max\no:\n+4 ONE_VAR_CONSTANT\ns.t.\n" RANGED "bounds\n 1 <= ONE_VAR_CONSTANT <= 1\nend\n",
         31.5, -18},
        {"max\nx1:\n+4 x2\ns.t.\n" RANGED "c:\n+0 x2\n<= 2\nbounds\n 1 <= x2 <= 1\nend\n", 31.5,
         -18},
        {"Minimize\nOBJ: __dummy\nSubject To\n_dummy: __dummy = 0\ne: __dummy <= 1\n" RANGED, 31.5,
         -18},
        {GUROBI "Maximize\n 5 Constant\nSubject To\n R4: 2 a + b + RgR4 = 9\n"
                "Bounds\n RgR4 <= 3\n Constant = 1\nEnd\n",
         31.5, -18},
        {"max\nst\n c#0: 2 a + b - Rgc#0 = 6\nBounds\n 0 <= Rgc#0 <= 3\nEnd\n", 31.5, -18},
        {"max\nst\n c: + 2 a + b - ~r_1 = 6\nBounds\n 0 <= ~r_1 <= 3\nEnd\n", 31.5, -18},
        {MPS_ROWS " E one\nCOLUMNS\n a cap 2\n b cap 1\n ONE_VAR_CONSTANT o 4 one 1\n"
                  "RHS\n r cap 9 one 1\nRANGES\n r cap 3\nENDATA\n",
         31.5, -18},
    };
    CHECK(cases, "");
    CHECK(cases, "problem.decisions=[a,b]");
    CHECK(cases, "problem.decisions=\"*\"");
}

static void a_column_with_one_value_is_no_item_by_default(void **state) {
    (void)state;
    static const Case cases[] = {
        {"max\n 9 f\nst\n 2 a + b + f <= 11\nbounds\n f = 2\nend\n", 31.5, 0},
        {"max\n 9 f\nst\n 2 a + b + g <= 11\n 2 f = 2\n g - f = 1\nend\n", 31.5, 0},
        {"max\nst\n" CAP " f + g >= 2\n h + i <= 0\nbin\n f g\nend\n", 31.5, 0},
        {"max\nst\n" CAP " 3 f <= 2\nbounds\n 0.5 <= g <= 1.5\ngen\n f g\nend\n", 31.5, 0},
        {"max\nst\n c: Rgreen + Rgrey = 1\nend\n", 7, -3},
    };
    CHECK(cases, "");
    static const Case kept[] = {{"max\n 9 f\nst\n" CAP "bounds\n f = 1\nend\n", 40.5, 9}};
    CHECK(kept, "problem.decisions=[a,b]");
}

static void cplex_means_an_mps_file_to_be_minimised(void **state) {
    (void)state;
    static const Case cases[] = {{"* ENCODING=ISO-8859-1\n" MPS_ROWS
                                  "COLUMNS\n a cap 2\n b cap 1\n y o -5\nRHS\n r cap 9\n"
                                  "BOUNDS\n BV B y\nENDATA\n",
                                  36.5, 5}};
    CHECK(cases, "problem.decisions=[a,b]");
}

static void read_with_notes(const char *settings, size_t log_items, const char *facts,
                            const char *warning) {
    Built built = {0};
    build(&built, LP "%s", settings);
    Notes notes = ospo_notes(&built.arena);
    Blob file;
    Error error;
    assert_ok(ospo_problem_read(&built.settings, (ReadContext){log_items, &notes}, &built.arena,
                                &file, &error));
    if (!strstr(ospo_text_string(&notes.facts), facts))
        fail_msg("wanted '%s' in\n%s", facts, ospo_text_string(&notes.facts));
    assert_true(warning ? strstr(ospo_text_string(&notes.warnings), warning) != NULL
                        : notes.warnings.size == 0);
    ospo_arena_free(&built.arena);
}

static void the_notes_say_what_was_read_and_a_log_may_cover_fixed_columns(void **state) {
    (void)state;
    write_file("m.lp", "min\n Constant + 2 y\nst\n f + a + y <= 2\nbounds\n f = 0\n Constant = 1\n"
                       "bin\n y\nend\n");
    read_with_notes("m.lp", 0,
                    "rows: 1\ncolumns: 4, 1 of them integer\nitems: 2: y, a\n"
                    "left out: f (can take one value only)\nleft out: Constant (added",
                    NULL);
    read_with_notes("m.lp", 2, "items: 2: y, a\n", NULL);
    read_with_notes("m.lp", 3, "items: 3: y, f, a\n", NULL);
    read_with_notes("m.lp problem.decisions=a", 0, "minimised as the file says", NULL);
    write_file("m.mps", MPS_ROWS "COLUMNS\n a cap 2\n y o 5 cap 1\nRHS\n r cap 9\nENDATA\n");
    read_with_notes("m.mps problem.decisions=a", 0, "left out: y (not in problem.decisions)",
                    "m.mps states no direction");
    read_with_notes("m.mps problem.decisions=a problem.sense=minimize", 0, "minimised", NULL);
}

static void what_is_not_linear_is_refused_as_that(void **state) {
    (void)state;
#define HEAD "max\n a\nst\n" CAP
    static const struct {
        const char *text;
        int line;
        const char *what;
    } cases[] = {
        {"min\n obj: a + [ 2 a ^ 2 ] / 2\nst\nend\n", 2, "a quadratic term"},
        {"min\n obj: a\n [ 2 a ^ 2 ] / 2\nst\nend\n", 3, "a quadratic term"},
        {GUROBI HEAD " q: [ a * b ] <= 1\n", 6, "a quadratic term"},
        {HEAD " q: a*b <= 1\n", 5, "a product"},
        {HEAD " q: a^2 <= 1\n", 5, "a product or a power"},
        {HEAD " i: z = 1 -> a <= 1\n", 5, "an indicator constraint"},
        {HEAD " s: S1:: a:1 b:2\n", 5, "a special ordered set"},
        {HEAD "SOS\n s0: S1 :: a:1 b:2\nEnd\n", 6, "a special ordered set"},
        {HEAD "Semi-continuous\n a\nEnd\n", 6, "a semi-continuous column"},
        {HEAD "gen\n b\nsemi\n a\nend\n", 8, "a semi-continuous column"},
        {HEAD "General Constraints\n g: a = MAX ( b , 1 )\nEnd\n", 6, "a general constraint"},
        {HEAD "PWLObj\n a: (0, 0) (1, 1)\nEnd\n", 6, "a piecewise-linear"},
        {GUROBI "Maximize\n a + __pwl(b)\n", 3, "a piecewise-linear"},
        {MPS("QUADOBJ\n a a 2\n"), 13, "a quadratic term"},
        {MPS("QCMATRIX cap\n a b 2\n"), 13, "a quadratic term"},
        {MPS("") "NAME\nQMATRIX\n a a 2\nENDATA\n", 15, "a quadratic term"},
        {MPS("BOUNDS\n SC B a 3\n"), 13, "a semi-continuous column"},
        {MPS("SOS\n S1 s0\n"), 13, "a special ordered set"},
        {MPS_ROWS "COLUMNS\n S1 s 'MARKER' 'SOSORG'\n", 6, "a special ordered set"},
        {MPS("INDICATORS\n IF cap b 1\n"), 13, "an indicator constraint"},
        {MPS("GENCONS\n MAX g\n"), 13, "a general constraint"},
        {MPS("PWLOBJ\n a 0 0\n"), 13, "a piecewise-linear"},
        {"var a;\nvar b;\ns.t. c: a * b <= 1;\n", 3, "a product"},
    };
    for (size_t at = 0; at < sizeof cases / sizeof *cases; at++) {
        char words[200];
        snprintf(words, sizeof words, "model:%d: the model is not linear: it has %s",
                 cases[at].line, cases[at].what);
        write_file("model", cases[at].text);
        assert_refused((ProblemInputs){0}, LP "model", NULL, words);
    }
}

static void what_cannot_be_known_is_refused(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {GUROBI "Minimize\nSubject To\n c: x + x <= 1\n", "model:4: two columns are called 'x'"},
        {"Minimize multi-objectives\n a: Priority=0\n",
         "model:1: the model has several objectives"},
        {GUROBI "Minimize\nSubject To\n c: 12 + x <= 1\n", "model:4: a column is called 12"},
        {"ROWS\n N a 0 1 1e-06 0\n", "model:2: the model has several objectives"},
        {"max: 3x;\nc: x <= 1;\n", "model:1: expected Maximize or Minimize"},
        {"max\n 5 0 + 3 1\n", "model:2: expected the name of a column, and found '0'"},
        {HEAD " 2 (a + b) <= 1\n", "model:5: expected the name of a column"},
        {HEAD " a <= b\n", "model:5: expected a number as the right side"},
        {HEAD " a <= 1 + b\n", "model:5: expected the end of the line"},
        {HEAD " 1 <= a >= 2\n", "model:5: a range is written as"},
        {HEAD " a + 1e200 b <= 2\n", "model:5: the coefficient 1e+200 is outside"},
        {HEAD " a +\n", "model:5: the file ends where"},
        {HEAD "end\n a <= 1\n", "model:6: expected nothing after End"},
        {HEAD " never: >= 1\n", "infeasible"},
        {"max\n a\nbounds\n a = 1\n", "nothing to decide"},
        {MPS_ROWS " L cap\n", "model:5: two rows are called 'cap'"},
        {MPS_ROWS "COLUMNS\n a cap 1\n b cap 1\n a o 1\n",
         "model:8: the column 'a' comes a second"},
        {MPS_ROWS "COLUMNS\n a cap 1\n a cap 2\n", "model:7: the column has a second coefficient"},
        {MPS_ROWS "COLUMNS\n a cap 1\n", "model:6: the file ends before ENDATA"},
        {MPS(" other o 1\n"), "model:12: RHS has two vectors"},
        {MPS("BOUND\n"), "model:12: 'BOUND' is no section"},
        {MPS("BOUNDS\n UB B a 1\n"), "model:13: 'UB' is no type of bound"},
        {MPS("ROWS\n"), "model:12: this section is out of order"},
    };
    for (size_t at = 0; at < sizeof cases / sizeof *cases; at++) {
        write_file("model", cases[at][0]);
        assert_refused((ProblemInputs){0}, LP "model", NULL, cases[at][1]);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bounds_of_mps_files),
        cmocka_unit_test(dialects_of_lp_files),
        cmocka_unit_test(columns_that_a_writer_adds_change_nothing),
        cmocka_unit_test(a_column_with_one_value_is_no_item_by_default),
        cmocka_unit_test(cplex_means_an_mps_file_to_be_minimised),
        cmocka_unit_test(the_notes_say_what_was_read_and_a_log_may_cover_fixed_columns),
        cmocka_unit_test(what_is_not_linear_is_refused_as_that),
        cmocka_unit_test(what_cannot_be_known_is_refused),
    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, remove_scratch_folder);
}
