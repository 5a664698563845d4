/* ospo trial: one trial, round by round, as CSV. */
#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "base/number.h"
#include "cli/one_trial.h"

static void print_outcome_names(const char *kind, const Problem *problem,
                                const char *const *items) {
    char prefix[64];
    for (size_t block = 0; block < problem->blocks; block++) {
        if (block == 0)
            snprintf(prefix, sizeof prefix, "%s_reward_", kind);
        else
            snprintf(prefix, sizeof prefix, "%s_consumption_%zu_", kind, block);
        put_names(stdout, prefix, items, problem->items);
    }
}

static Status print_header(const RoundReport *report, Error *error) {
    const Problem *problem = report->problem;
    const char *const *items = NULL;
    TRY(item_headings(problem, report->source, &items, error));
    const char *const *resources = ospo_is_identity(problem) ? items : NULL;
    fputs("round,data_round,counted,reward", stdout);
    put_names(stdout, "decision_", items, problem->items);
    put_names(stdout, "consumption_", resources, problem->resources);
    put_names(stdout, "price_", resources, problem->resources);
    if (report->predicted) {
        print_outcome_names("predicted", problem, items);
        print_outcome_names("actual", problem, items);
    }
    putchar('\n');
    return STATUS_OK;
}

static Status print_round(void *user, const RoundReport *report, Error *error) {
    (void)user;
    const Problem *problem = report->problem;
    Source *source = report->source;
    if (report->round == 1)
        TRY(print_header(report, error));
    size_t data_round = source->place ? source->place(source, report->round - 1) : report->round;
    printf("%zu,%zu,%d", report->round, data_round, report->counted);
    put_numbers(stdout, &report->reward, 1);
    put_numbers(stdout, report->decision, problem->items);
    put_numbers(stdout, report->consumption, problem->resources);
    put_numbers(stdout, report->price, problem->resources);
    if (report->predicted) {
        put_numbers(stdout, report->predicted, problem->blocks * problem->items);
        put_numbers(stdout, report->arrival->outcome, problem->blocks * problem->items);
    }
    putchar('\n');
    if (ferror(stdout))
        return FAIL(error, STATUS_FAILED, "cannot write to stdout: %s", strerror(errno));
    return STATUS_OK;
}

static void print_figure(const char *name, double value) {
    if (!isnan(value))
        fprintf(stderr, "%-19s %s\n", name, ospo_number_format(value).text);
}

static Status run(const Arguments *arguments, Arena *arena, Error *error) {
    OneTrial one;
    TRY(one_trial_load(arguments, true, arena, &one, error));
    one.trial.observer = print_round;
    one.trial.predictions = cli_flag(arguments, "predictions") != NULL;
    double policy_seconds = 0;
    one.trial.policy_seconds = &policy_seconds;
    const Traces traces = {.consumed = NEW(arena, double, one.resources),
                           .resources = one.resources};
    TRY(ospo_arena_check(arena, error));
    Measures measures = {0};
    Summary summary;
    TRY(trial_run_measured(&one.trial, &summary, &traces, &measures, error));
    fflush(stdout);
    fprintf(stderr, "%-20s%" PRId64 "\n", "rounds_played", summary.rounds_played);
    print_figure("objective", summary.objective);
    print_figure("hindsight_objective", summary.hindsight_objective);
    print_figure("relative_regret", summary.relative_regret);
    print_figure("infeasibility", summary.infeasibility);
    print_figure("offline_bound", summary.offline_bound);
    print_figure("offline_gap", summary.offline_gap);
    print_figure("offline_slack", summary.offline_slack);
    print_figure("fluid_bound", summary.fluid_bound);
    print_figure("fluid_gap", summary.fluid_gap);
    print_figure("holdout_loss", summary.holdout_loss);
    print_figure("reward", summary.reward);
    if (cli_flag(arguments, "timing"))
        print_figure("policy_seconds", policy_seconds);
    for (size_t k = 0; k < one.resources; k++) {
        char name[32];
        snprintf(name, sizeof name, "consumed_%zu", k + 1);
        print_figure(name, traces.consumed[k]);
    }
    for (size_t at = 0; at < measures.names.count; at++)
        print_figure(measures.names.of[at], measures.values[at]);
    if (one.record.status == TRIAL_DONE && one.record.summary.objective != summary.objective)
        cli_warn("%s has the objective %s for this trial, from another build or CPU kernel",
                 arguments->operand, ospo_number_format(one.record.summary.objective).text);
    return STATUS_OK;
}

const Command trial_command = {
    .name = "trial",
    .summary = "play one trial, and print each round as CSV",
    .description =
        "A row has the round's reward, its decision for each item, and its consumption and price\n"
        "for each resource. data_round is the round's place in a log before shuffling, or the "
        "place\n"
        "of its request type, with 0 for no request. counted is 0 for a round that overdraws a "
        "hard\n"
        "budget and is void. The summary goes to stderr.\n"
        "Of a config this plays the first trial; pick another with overrides, as in seed=7. Of a\n"
        "results file it plays the first trial that has every KEY=VALUE, as the file defines it.\n",
    .operand = "CONFIG|FILE.h5",
    .takes_overrides = true,
    .flags =
        (const Flag[]){
            {"predictions", .help = "add each item's predicted and actual reward and consumption"},
            {"timing", .help = "add policy_seconds, the CPU time of the method, to the summary"},
            RUN_PLUGINS_FLAG,
            {0},
        },
    .run = run,
};
