/* Linear programs as people save them, and GLPK's good behaviour. */
#include <glpk.h>
#include <pthread.h>
#include <zlib.h>

#include "problem/lp/glpk_session.h"
#include "problems.h"

#define LP "problem.kind=lp problem.file="

/* One model in every language: x + y <= 4, x <= 3 z, y <= 2.5, z binary at a cost of 5. */
#define CPLEX_BODY \
    "Subject To\n both: x + y <= 4\n open: x - 3 z <= 0\nBounds\n y <= 2.5\nBinary\n z\nEnd\n"
#define CPLEX "\\ A comment\nMinimize\n cost: 0 x + 0 y + 5 z\n" CPLEX_BODY
#define FREE_BODY(z_cost)                                                                         \
    "ROWS\n N cost\n L both\n L open\n\nCOLUMNS\n x both 1 open 1\n\ty\tboth\t1\n z cost " z_cost \
    " open -3\nRHS\n rhs both 4\nBOUNDS\n UP b y 2.5\n BV b z\nENDATA"
#define FIXED                                                              \
    "NAME          SMALL\nROWS\n N  cost\n L  in all\n L  open\nCOLUMNS\n" \
    "    x         in all              1.   open                1.\n"      \
    "    y         in all              1.\n"                               \
    "    z         cost                5.   open               -3.\n"      \
    "RHS\n              in all              4.\nBOUNDS\n"                  \
    " UP b         y                  2.5\n BV b         z\nENDATA\n"
#define MATHPROG                                                                  \
    "param most;\nvar x >= 0;\nvar y >= 0, <= 2.5;\nvar z binary;\n"              \
    "maximize gain: -5 * z;\ns.t. both: x + y <= most;\ns.t. open: x <= 3 * z;\n" \
    "printf \"noise\\n\";\n"

static void check_small(const char *settings, double fee) {
    Built built = {0};
    Region *region = build(&built, LP "%s problem.decisions=[y,x*]", settings)->region;
    assert_int_equal(region->items, 2);
    assert_string_equal(region->names[0], "y");
    double decision[2];
    assert_near(best_value(region, (double[]){1, 4}, NULL, decision), 13 - fee, 1e-12);
    assert_near(best_value(region, (double[]){1, 2}, NULL, decision), fmax(2.5, 7 - fee), 1e-12);
    ospo_arena_free(&built.arena);
}

static void write_gzip(const char *name, const char *text) {
    gzFile file = gzopen(name, "wb");
    gzputs(file, text);
    gzclose(file);
}

static void write_as_windows_does(const char *name, const char *text, bool wide) {
    FILE *file = create_file(name);
    fputs(wide ? "\xff\xfe" : "\xef\xbb\xbf", file);
    for (; *text; text++) {
        if (*text == '\n')
            fwrite("\r", 1, 1 + wide, file);
        fwrite((char[]){*text, 0}, 1, 1 + wide, file);
    }
    fclose(file);
}

static void every_format_and_encoding_reads_alike(void **state) {
    (void)state;
    static const char *const files[][2] = {
        {"small.LP", CPLEX},
        {"free.mps", "NAME small\n" FREE_BODY("5")},
        {"fixed.mps", FIXED},
        {"small.mod", MATHPROG "data;\nparam most := 4;\nend;\n"},
    };
    for (size_t at = 0; at < sizeof files / sizeof *files; at++) {
        char settings[100];
        snprintf(settings, sizeof settings, "%s problem.sense=minimize", files[at][0]);
        write_file(files[at][0], files[at][1]);
        check_small(settings, 5);
        for (int wide = 0; wide < 2; wide++) {
            write_as_windows_does(files[at][0], files[at][1], wide);
            check_small(settings, 5);
        }
        write_gzip("nameless.gz", files[at][1]);
        check_small("nameless.gz problem.sense=minimize", 5);
    }
    write_file("model.lp", MATHPROG);
    write_gzip("small.dat.gz", "param most := 4;\n");
    check_small("model.lp problem.format=mathprog problem.data_file=small.dat.gz", 5);
}

static void kept_costs_go_the_way_that_the_file_states(void **state) {
    (void)state;
    write_file("small.lp", CPLEX);
    check_small("small.lp problem.sense=maximize", 5);
    write_file("free.mps", "NAME small\n" FREE_BODY("5"));
    check_small("free.mps problem.sense=maximize", -5);
    write_file("free.mps", "NAME small\nOBJSENSE\n    MAX\n" FREE_BODY("-5"));
    check_small("free.mps problem.sense=minimize", 5);
    write_file("free.mps", "OBJSENSE MINIMIZE\nNAME small\n" FREE_BODY("5"));
    check_small("free.mps problem.sense=maximize", 5);
    write_file("free.mps", "*SENSE:Minimize\nNAME small\n" FREE_BODY("5"));
    check_small("free.mps problem.sense=maximize", 5);
}

static void names_may_have_brackets_and_the_objective_may_be_empty(void **state) {
    (void)state;
#define INDEXED "Subject To\n c[1]: y + x[1] + x[2] + x[3] <= 2\nEnd\n"
    static const char *const texts[] = {
        "var x{1..3} binary;\nvar y binary;\ns.t. c: sum{i in 1..3} x[i] + y <= 2;\nend;\n",
        "\\ model\nMinimize\n \n" INDEXED,
        "Maximize\n obj: \\ none\n" INDEXED,
        "Maximize\n obj: x[1]\n" INDEXED,
    };
    for (size_t at = 0; at < sizeof texts / sizeof *texts; at++) {
        write_file("indexed", texts[at]);
        Built some = {0}, all = {0};
        Region *region = build(&some, LP "indexed problem.decisions=\"x[*]\"")->region;
        assert_int_equal(region->items, 3);
        assert_string_equal(region->names[2], "x[3]");
        assert_int_equal(build(&all, LP "indexed")->items, 4);
        ospo_arena_free(&some.arena);
        ospo_arena_free(&all.arena);
    }
}

static void faults_are_refused_with_file_and_line(void **state) {
    (void)state;
    static const char *const cases[][4] = {
        {"a.lp", " \n", "", "a.lp: the file is empty"},
        {"a.lp", "max\n x\nst\n x <= 1\n x + <= 2\nend\n", "",
         "a.lp:5: expected the name of a column, and found '<='"},
        {"a.lp", "max\n x\nst\n x <= 1e999\nend\n", "", "a.lp:4: "},
        {"a.mps", "NAME\nROWS\n N c\n\nCOLUMNS\n x d 1\nENDATA\n", "",
         "a.mps:6: the row 'd' is not in ROWS"},
        {"a.mps", "NAME\nROWS\n N c\nCOLUMNS\n x c nan\nENDATA\n", "", "a.mps:5: "},
        {"a.mps", FIXED, "problem.format=free_mps", "a.mps:"},
        {"a.mod", "var x;\n\ns.t. c: y <= 1;\n", "", "a.mod:3: y not defined"},
        {"a.mod", MATHPROG, "", "a.mod:6: no value for most"},
        {"a.mod", MATHPROG, "problem.data_file=a.mps", "a.mps:1: "},
        {"a.mod", "param p := 1;\nend;\n", "", "a.mod: the region is empty"},
        {"a.lp", CPLEX, "problem.data_file=a.lp", "is for MathProg"},
        {"a.lp", CPLEX, "problem.decisions=[x,w*]", "'w*' in problem.decisions matches no column"},
        {"a.lp", "max\n x\nst\n x <= 1\n x >= 2\nend\n", "", "a.lp: the region is infeasible"},
        {"a.lp", "max\n x\nst\n x <= 9\nbounds\n 3 <= x <= 2\nend\n", "", "x would be at least 3"},
        {"a.lp", "max\n x\nst\n 2 x = 1\ngeneral\n x\nend\n", "", "no integer point"},
        {"a.lp", "max\n x + y + z\nst\n x + z <= 1\nend\n", "", "the decision y from above"},
        {"a.lp", "max\n x\nst\n x + y = 0\n x <= 1\nbounds\n x free\n y free\nend\n", "",
         "the decision y from above"},
        {"a.lp", "max\n x\nst\n x <= 1\nbounds\n x >= -1e30\nend\n", "", "x from below"},
        {"a.lp", "max\n x + y\nst\n x <= 1\nend\n", "problem.decisions=x",
         "objective is unbounded"},
    };
    for (size_t at = 0; at < sizeof cases / sizeof *cases; at++) {
        char settings[200];
        snprintf(settings, sizeof settings, LP "%s %s", cases[at][0], cases[at][2]);
        write_file(cases[at][0], cases[at][1]);
        assert_refused((ProblemInputs){0}, settings, NULL, cases[at][3]);
    }
    assert_refused((ProblemInputs){0}, LP "missing.lp", NULL, "missing.lp: No such file");
    assert_refused((ProblemInputs){0}, LP ".", NULL, "Is a directory");
    write_gzip("a.lp.gz", CPLEX);
    assert_int_equal(truncate("a.lp.gz", 60), 0);
    assert_refused((ProblemInputs){0}, LP "a.lp.gz", NULL, "a.lp.gz: the gzip data are damaged");
}

static void netlib_files_give_their_published_optima(void **state) {
    (void)state;
    static const struct {
        const char *name;
        double minimum;
    } files[] = {{"afiro.mps", -464.75314286},
                 {"kb2.mps", -1749.9001299},
                 {"boeing2.mps", -315.01872802},
                 {"sc50b.lp", -70}};
    if (symlink(OSPO_SOURCE_DIR "/../shared/data/lp", "netlib") != 0 || access("netlib", R_OK) != 0)
        skip();
    for (size_t at = 0; at < sizeof files / sizeof *files; at++) {
        char path[100];
        snprintf(path, sizeof path, "netlib/%s", files[at].name);
        glp_term_out(GLP_OFF);
        glp_prob *lp = glp_create_prob();
        assert_int_equal(strstr(path, ".mps") ? glp_read_mps(lp, GLP_MPS_DECK, NULL, path)
                                              : glp_read_lp(lp, NULL, path),
                         0);
        /* Every column is a decision; or the first alone, and the rest keep their costs. */
        const char *patterns[] = {"*", glp_get_col_name(lp, 1)};
        for (int kept = 0; kept < 2; kept++) {
            Built built = {0};
            build(&built, LP "%s problem.sense=minimize problem.decisions=\"%s\"", path,
                  patterns[kept]);
            double cost[200], decision[200];
            for (size_t j = 0; j < built.problem.items; j++)
                cost[j] = -glp_get_obj_coef(lp, (int)j + 1);
            assert_near(-best_value(built.problem.region, cost, NULL, decision) / files[at].minimum,
                        1, 1e-10);
            ospo_arena_free(&built.arena);
        }
        glp_free_env();
    }
}

enum { PLAYS = 200 };
#define TIES "max\n a + b + c + d\nst\n a + b + c + d = 1\nend\n"

typedef struct {
    Built built;
    double decisions[PLAYS][4];
    Status status;
} Player;

/* Costs of 0 and 1 tie, so that the basis decides. */
static void *play(void *data) {
    Player *player = data;
    uint64_t seed = 1;
    for (int round = 0; round < PLAYS && player->status == STATUS_OK; round++) {
        double cost[4];
        for (int j = 0; j < 4; j++)
            cost[j] = round > 0 && draw(&seed, 0, 1) < 0.7;
        Error error;
        player->status = ospo_region_solve(player->built.problem.region, cost, NULL,
                                           player->decisions[round], NULL, &error);
    }
    return NULL;
}

static void the_state_blocks_hold_the_warm_start(void **state) {
    (void)state;
    write_file("ties.lp", TIES);
    for (int favourite = 0; favourite < 4; favourite++) {
        Built saved = {0}, restored = {0};
        Region *before = build(&saved, LP "ties.lp")->region;
        Region *after = build(&restored, LP "ties.lp")->region;
        assert_int_equal(saved.inputs.file.size, restored.inputs.file.size);
        assert_memory_equal(saved.inputs.file.bytes, restored.inputs.file.bytes,
                            saved.inputs.file.size);
        double cost[4] = {0}, decision[4];
        cost[favourite] = 1;
        best_value(before, cost, NULL, decision);
        const ArenaBlock *to = restored.arena.newest;
        for (const ArenaBlock *from = saved.arena.newest; from; from = from->next, to = to->next)
            if (from->name)
                memcpy(to->bytes, from->bytes, from->size);
        best_value(after, (double[]){1, 1, 1, 1}, NULL, decision);
        assert_near(decision[favourite], 1, 0);
        ospo_arena_free(&saved.arena);
        ospo_arena_free(&restored.arena);
    }
}

static void regions_move_between_threads_and_share_nothing(void **state) {
    (void)state;
    write_file("ties.lp", TIES);
    static Player players[3];
    pthread_t threads[3];
    for (int at = 0; at < 3; at++)
        build(&players[at].built, LP "ties.lp");
    play(&players[0]);
    for (int at = 1; at < 3; at++)
        assert_int_equal(pthread_create(&threads[at], NULL, play, &players[at]), 0);
    for (int at = 0; at < 3; at++) {
        if (at > 0)
            pthread_join(threads[at], NULL);
        assert_int_equal(players[at].status, STATUS_OK);
        assert_memory_equal(players[at].decisions, players[0].decisions, sizeof players->decisions);
        ospo_arena_free(&players[at].built.arena);
    }
}

static Status misuse_glpk(void *data, const char *printed, Error *error) {
    (void)data;
    (void)printed;
    (void)error;
    glp_add_rows(glp_create_prob(), -1);
    return STATUS_OK;
}

static int count_text(void *count, const char *text) {
    *(size_t *)count += strlen(text);
    return 1;
}

static void the_embedding_programs_glpk_is_undisturbed(void **state) {
    (void)state;
    write_file("small.lp", CPLEX);
    Error error;
    assert_int_equal(ospo_glpk_run(misuse_glpk, NULL, &error), STATUS_FAILED);
    size_t printed = 0;
    glp_term_hook(count_text, &printed);
    glp_prob *own = glp_create_prob();
    glp_add_cols(own, 3);
    check_small("small.lp", 5);
    assert_int_equal(ospo_glpk_run(misuse_glpk, NULL, &error), STATUS_FAILED);
    assert_non_null(strstr(error.message, "the solver broke down"));
    assert_null(strstr(error.message, "glp_"));
    assert_int_equal(glp_get_num_cols(own), 3);
    glp_printf("mine");
    assert_int_equal(printed, 4);
    glp_free_env();
}

static void *raise_soon(void *flag) {
    usleep(20000);
    atomic_store((atomic_bool *)flag, true);
    return NULL;
}

/* Jeroslow's program: branch and bound needs 2^30 nodes to see that an even sum is not odd. */
static void a_long_integer_solve_heeds_the_stop_flag(void **state) {
    (void)state;
    write_file("hard.mod", "var x{1..61} binary;\ns.t. c: sum{i in 1..61} 2 * x[i] <= 61;\nend;\n");
    atomic_bool stop = false;
    Built built = {.context.stop = &stop};
    Region *region = build(&built, LP "hard.mod")->region;
    double cost[61], decision[61];
    for (int j = 0; j < 61; j++)
        cost[j] = 1 + 1e-5 * sqrt(j);
    pthread_t thread;
    assert_int_equal(pthread_create(&thread, NULL, raise_soon, &stop), 0);
    Error error;
    Status status = ospo_region_solve(region, cost, NULL, decision, NULL, &error);
    pthread_join(thread, NULL);
    assert_int_equal(status, STATUS_STOPPED);
    ospo_arena_free(&built.arena);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_format_and_encoding_reads_alike),
        cmocka_unit_test(kept_costs_go_the_way_that_the_file_states),
        cmocka_unit_test(names_may_have_brackets_and_the_objective_may_be_empty),
        cmocka_unit_test(faults_are_refused_with_file_and_line),
        cmocka_unit_test(netlib_files_give_their_published_optima),
        cmocka_unit_test(the_state_blocks_hold_the_warm_start),
        cmocka_unit_test(regions_move_between_threads_and_share_nothing),
        cmocka_unit_test(the_embedding_programs_glpk_is_undisturbed),
        cmocka_unit_test(a_long_integer_solve_heeds_the_stop_flag),
    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, remove_scratch_folder);
}
