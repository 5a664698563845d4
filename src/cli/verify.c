/* ospo verify. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "cli/one_trial.h"
#include "cluster/compute.h"
#include "cluster/provenance.h"
#include "store/keys.h"
#include "store/stored_plan.h"

enum { LISTED = 20, DEFAULT_SAMPLE = 10 };

/* What the default sample may cost. */
#define BUDGET_SECONDS 60.0

typedef struct {
    uint32_t trial;
    float seconds;
    const Run *run;
} Candidate;

typedef struct {
    Results *results;
    Plan *plan; /* NULL where no trial is to be run again */
    Runs runs;
    Run now;
    KeyReader keys;
    Text text;
    bool may_run_code;
    size_t checked, damaged, different, corrected, of_plugins;
    const char *other_kernel; /* of some trial that cannot be run again here */
    Candidate *candidates;    /* the intact done trials that can */
    size_t candidate_count;
} Check;

static Status print_trial(Check *check, size_t trial, const char *finding, Error *error) {
    ospo_text_clear(&check->text);
    TRY(key_reader_describe(&check->keys, trial, &check->text, error));
    printf("  trial %zu (%s): %s\n", trial, ospo_text_string(&check->text), finding);
    return STATUS_OK;
}

static Status note_trial(void *user, const Audited *audited, Error *error) {
    Check *check = user;
    const Record *record = audited->record;
    check->checked++;
    if (!audited->intact)
        return check->damaged++ < LISTED
                   ? print_trial(check, audited->trial, "does not match its checksum", error)
                   : STATUS_OK;
    if (!check->plan || record->status != TRIAL_DONE || (size_t)record->run >= check->runs.count ||
        backfill_needed(check->keys.results, check->plan, audited) != BACKFILL_NONE)
        return STATUS_OK;
    const Run *run = &check->runs.runs[record->run];
    if (!check->may_run_code && plan_plugin_sets(check->plan, audited->trial).count > 0)
        check->of_plugins++;
    else if (strcmp(run->kernel, check->now.kernel) != 0)
        check->other_kernel = run->kernel;
    else
        check->candidates[check->candidate_count++] =
            (Candidate){(uint32_t)audited->trial, (float)record->seconds, run};
    return STATUS_OK;
}

static const char *build_of(const Check *check, const Run *run) {
    Text text = {.arena = check->text.arena};
    run_describe(run, &text);
    return ospo_text_string(&text);
}

static Status run_again(Check *check, const Manifest *manifest, const Candidate *candidate,
                        const TraceRows *rows, Error *error) {
    Workload workload = {manifest->plan, manifest->inputs, check->results->layout, NULL};
    Assignment assignment = {
        candidate->trial, manifest_size_of(manifest, candidate->trial).trace_points, .seconds = 0};
    if (assignment.points > workload.layout.points)
        return FAIL(error, STATUS_BAD_INPUT, "%s is damaged: its traces are too short",
                    check->results->name);
    Record record, stored;
    Reason reason;
    TRY(results_read_records(check->results, candidate->trial, 1, &stored, error));
    TRY(workload_run(&workload, assignment, rows, 0, &record, &reason));
    if (record.status == TRIAL_DONE && records_agree(&record, &stored))
        return STATUS_OK;
    unsigned corrected = 0;
    TRY(manifest_corrections(manifest, candidate->trial, candidate->run->ospo_version, &corrected,
                             error));
    check->corrected += corrected != 0;
    if (corrected || check->different++ >= LISTED)
        return STATUS_OK;
    char finding[REASON_BYTES + 64] = "gives other results now";
    if (record.status != TRIAL_DONE)
        snprintf(finding, sizeof finding, "fails now: %s", reason.text);
    else if (!run_has_same_arithmetic(candidate->run, &check->now))
        snprintf(finding, sizeof finding, "gives other results than under %s",
                 build_of(check, candidate->run));
    return print_trial(check, candidate->trial, finding, error);
}

/* One trial from each of `sample` equal stretches of the plan, at a place that varies. */
static Status check_sample(Check *check, const Arguments *arguments, size_t sample, Arena *arena,
                           Error *error) {
    Manifest manifest;
    TRY_AT(stored_manifest(check->results, arguments->overrides, check->may_run_code, arena,
                           &manifest, error),
           error, "cannot run trials again (--sample 0 checks without): ");
    TraceRows rows;
    TRY(trace_rows_create(&check->results->layout, 1, arena, &rows, error));
    double budget = cli_flag(arguments, "sample") ? INFINITY : BUDGET_SECONDS;
    size_t count = 0;
    for (size_t at = 0; at < sample; at++) {
        size_t first = at * check->candidate_count / sample;
        size_t end = (at + 1) * check->candidate_count / sample;
        const Candidate *candidate = &check->candidates[first + at * 2654435761U % (end - first)];
        if (candidate->seconds > budget)
            continue;
        budget -= candidate->seconds;
        TRY(run_again(check, &manifest, candidate, &rows, error));
        count++;
    }
    printf("run again: %zu trial%s, %zu different\n", count, plural(count), check->different);
    if (check->corrected > 0)
        printf("corrected: %zu more differ%s, where a later version has corrected the method; "
               "'ospo run' on the file says which to run again\n",
               check->corrected, check->corrected == 1 ? "s" : "");
    if (count < sample)
        cli_warn("%zu long trial%s of the sample went unchecked; --sample N has no time limit",
                 sample - count, plural(sample - count));
    return STATUS_OK;
}

static Status verify(const Arguments *arguments, Arena *arena, Error *error) {
    int64_t sample = DEFAULT_SAMPLE;
    TRY(cli_flag_integer(arguments, "sample", 0, INT32_MAX, &sample, error));
    Check check = {.text = {.arena = arena},
                   .may_run_code = cli_flag(arguments, RUN_PLUGINS) != NULL};
    TRY(results_open(arguments->operand, arena, &check.results, error));
    const Results *results = check.results;
    TRY(runs_read(results, arena, &check.runs, error));
    TRY(provenance_of_process(&check.now, error));
    check.candidates = NEW(arena, Candidate, results->layout.trials);
    TRY(key_reader_create(results, arena, &check.keys, error));
    if (sample > 0)
        TRY(stored_plan(results, arena, &check.plan, error));
    bool keys_intact = false;
    TRY(keys_are_intact(results, &keys_intact, error));
    TRY(results_audit(results, NULL, note_trial, &check, error));
    printf("checksums: %zu of %zu trials have been run, %zu damaged%s\n", check.checked,
           results->layout.trials, check.damaged, keys_intact ? "" : "; key columns damaged");
    if (check.damaged > 0 || !keys_intact)
        return FAIL(error, STATUS_FAILED, "%s is damaged; running its sweep again repairs it",
                    results->name);
    if (sample > 0 && check.other_kernel)
        cli_warn("trials from the kernel %s are not run again on %s; OSPO_KERNEL chooses one",
                 check.other_kernel, check.now.kernel);
    if (check.of_plugins > 0)
        cli_warn("%zu trial%s of plug-ins %s not run again; --" RUN_PLUGINS
                 " lets %s run that code",
                 check.of_plugins, plural(check.of_plugins), check.of_plugins == 1 ? "is" : "are",
                 results->name);
    size_t count = (size_t)sample < check.candidate_count ? (size_t)sample : check.candidate_count;
    if (count > 0)
        TRY(check_sample(&check, arguments, count, arena, error));
    if (check.different > 0)
        return FAIL(error, STATUS_FAILED, "this program does not reproduce %s", results->name);
    return STATUS_OK;
}

const Command verify_command = {
    .name = "verify",
    .summary = "check a file's checksums, and run a sample of its trials again",
    .description = "It changes nothing. Where an input file has moved, give its new path under its "
                   "key, as in\n"
                   "data.file=PATH or problem.file=PATH.\n",
    .operand = "FILE.h5",
    .takes_overrides = true,
    .flags =
        (const Flag[]){
            {"sample", .value = "N", .help = "trials to run again (default 10, within a minute)"},
            RUN_PLUGINS_FLAG,
            {0},
        },
    .run = verify,
};
