/* Which trials of an earlier release are told of a correction. */
#include "rig.h"
#include "scratch.h"
#include "trial/corrections.h"

static void write_program(const char *name, const char *coefficient, const char *integers) {
    FILE *file = create_file(name);
    fprintf(file,
            "Maximize\n obj: x - 9 y\nSubject To\n open: x - %s y <= 0\n"
            "Bounds\n x <= 1\n y <= 1\n%sEnd\n",
            coefficient, integers);
    fclose(file);
}

static void each_correction_concerns_its_own_trials(void **state) {
    (void)state;
#define LP "problem.kind=lp problem.decisions=[x] problem.file="
    const struct {
        const char *settings, *told;
    } cases[] = {
        {KNAPSACK, NULL},
        {"resources.upper=[1,2]", "the prices"},
        {"resources.upper=[1,2] duals.rule=resolve", NULL},
        {KNAPSACK "loss=ls_pred", "ls_pred"},
        {KNAPSACK "loss=ls_pred training.solver=exact", NULL},
        {"loss=ls_cost training.weight_decay=auto", "weight decay"},
        {KNAPSACK "loss=tuned", NULL},
        {LP "plain.lp loss=perturbation_gradient", "kept objective"},
        {"model=forest", "the forest"},
        {"loss=ls_cost training.solver=exact training.standardize=always", "the exact solver"},
        {LP "wide.lp", "large coefficient"},
        {LP "plain.lp", NULL},
        {LP "continuous.lp", NULL},
        {KNAPSACK "report.offline_bound=true degree=20", "offline bound"},
        {KNAPSACK "report.offline_bound=true degree=16", NULL},
        {"feedback.kind=chosen loss=saa", "partial feedback"},
        {"feedback.kind=total loss=tuned_v2", "partial feedback"},
        {"feedback.kind=chosen loss=true_model", NULL},
        {"data.kind=csv data.file=labels.csv data.features=[c] data.categorical=[c] "
         "data.reward=[r] problem.accept=1",
         "labels"},
    };
    FILE *log = create_file("labels.csv");
    fputs("c,r\n", log);
    for (int label = 0; label < 600; label++)
        fprintf(log, "l%d,1\n", label);
    fclose(log);
    write_program("wide.lp", "1e6", "General\n y\n");
    write_program("plain.lp", "10", "General\n y\n");
    write_program("continuous.lp", "1e6", "");
    for (size_t at = 0; at < sizeof cases / sizeof *cases; at++) {
        Rig rig;
        Error error;
        unsigned bits = 0, wanted = 0;
        rig_open(&rig, "%s", cases[at].settings);
        assert_ok(corrections_concerning(&rig.trial, &bits, &error));
        for (unsigned k = 0; cases[at].told && corrections[k].what; k++)
            wanted |= (unsigned)(strstr(corrections[k].what, cases[at].told) != NULL) << k;
        if (bits != wanted || (cases[at].told && !bits))
            fail_msg("%s: corrections %x, not %x", cases[at].settings, bits, wanted);
        assert_int_equal(bits & corrections_after("1.0.0"), bits);
        assert_int_equal(corrections_after(OSPO_VERSION), 0);
        ospo_arena_free(&rig.arena);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(each_correction_concerns_its_own_trials)};
    return cmocka_run_group_tests(tests, enter_scratch_folder, remove_scratch_folder);
}
