/* ospo status. It needs no lock, and reads traces only while a report is being filled in. */
#include <stdio.h>
#include <string.h>

#include "cli/cli.h"
#include "cli/grid.h"
#include "cli/status_counts.h"
#include "store/backfill.h"
#include "store/keys.h"
#include "store/lock.h"
#include "store/stored_plan.h"

enum { FAILURES_LISTED = 20 };

typedef struct {
    Results *results;
    StatusColumns columns;
    size_t done, failed, left;
    size_t unfilled;     /* done, but for a report */
    StatusCounts counts; /* empty where there is nothing to tell methods apart by */
    int64_t listed;      /* the most failures to list */
    Holder holder;
    Runs runs;
    KeyReader keys;
    Text trial; /* the overrides of the failure last read */
    Reason reason;
} FileStatus;

/* A config that this version cannot read leaves the totals, which need none. */
static Status count_by_method(FileStatus *file, Arena *arena, Error *error) {
    Plan *plan = NULL;
    if (stored_plan(file->results, arena, &plan, &(Error){0}) != STATUS_OK)
        return STATUS_OK;
    StatusCounts *counts = &file->counts;
    TRY(status_counts_create(plan, file->columns, &file->runs, arena, counts, error));
    if (!counts->has_methods && !plan_case(plan, 0).name && counts->build_count < 2)
        *counts = (StatusCounts){0};
    return backfill_count(file->results, plan, &file->unfilled, error);
}

static Status read_status(const char *path, Arena *arena, FileStatus *file, Error *error) {
    TRY(results_open(path, arena, &file->results, error));
    size_t trials = file->results->layout.trials;
    file->columns = (StatusColumns){NEW(arena, int8_t, trials), NEW(arena, int32_t, trials)};
    TRY(key_reader_create(file->results, arena, &file->keys, error));
    TRY(dataset_read(&file->results->fields[FIELD_STATUS], 0, trials, file->columns.statuses,
                     error));
    TRY(dataset_read(&file->results->fields[FIELD_RUN], 0, trials, file->columns.runs, error));
    for (size_t trial = 0; trial < trials; trial++) {
        file->done += file->columns.statuses[trial] == TRIAL_DONE;
        file->failed += file->columns.statuses[trial] == TRIAL_FAILED;
    }
    file->left = trials - file->done - file->failed;
    Place place;
    TRY(place_find(path, arena, &place, error));
    file->holder = lock_holder(&place);
    TRY(runs_read(file->results, arena, &file->runs, error));
    return count_by_method(file, arena, error);
}

static const char *state_of(const FileStatus *file) {
    if (file->holder.text[0])
        return "running";
    if (file->left + file->unfilled > 0)
        return "stopped";
    return file->failed > 0 ? "failed" : "complete";
}

static Status list_failures(FileStatus *file,
                            void (*print)(const FileStatus *, size_t trial, bool first),
                            Error *error) {
    int64_t count = 0;
    for (size_t trial = 0; trial < file->results->layout.trials && count < file->listed; trial++) {
        if (file->columns.statuses[trial] != TRIAL_FAILED)
            continue;
        ospo_text_clear(&file->trial);
        TRY(key_reader_describe(&file->keys, trial, &file->trial, error));
        TRY(results_read_reason(file->results, trial, &file->reason, error));
        print(file, trial, count++ == 0);
    }
    return STATUS_OK;
}

static void print_failure(const FileStatus *file, size_t trial, bool first) {
    printf("%s  trial %zu (%s): %s\n", first ? "\nFailures:\n" : "", trial,
           ospo_text_string(&file->trial), file->reason.text);
}

static void print_groups(const StatusCounts *counts, Arena *arena) {
    const bool has_cases = counts->groups[0].of_case.name;
    Grid grid = {.entries.arena = arena};
    if (has_cases)
        grid_add(&grid, "case");
    grid_add(&grid, "method");
    grid_add(&grid, "done");
    grid_add(&grid, "failed");
    grid_add(&grid, "left");
    for (size_t build = 0; counts->build_count > 1 && build < counts->build_count; build++)
        grid_add(&grid, "by build %zu", build + 1);
    for (const Group *group = counts->groups; group < counts->groups + counts->group_count;
         group++) {
        grid_end_row(&grid);
        if (has_cases)
            grid_add(&grid, "%s", group->of_case.title);
        grid_add(&grid, "%s", group->method.title);
        grid_add(&grid, "%zu", group->done);
        grid_add(&grid, "%zu", group->failed);
        grid_add(&grid, "%zu", group->left);
        for (size_t build = 0; counts->build_count > 1 && build < counts->build_count; build++)
            grid_add(&grid, "%zu", group->by_build[build]);
    }
    grid_end_row(&grid);
    putchar('\n');
    grid_print(&grid);
    for (size_t build = 0; counts->build_count > 1 && build < counts->build_count; build++) {
        Text text = {.arena = arena};
        run_describe(counts->builds[build], &text);
        printf("%sbuild %zu: %s\n", build ? "" : "\n", build + 1, ospo_text_string(&text));
    }
}

/* The Slurm jobs that have launched on the file, in order. A requeue is listed once. */
static void print_jobs(const Runs *runs) {
    const char *last = "";
    for (const Run *run = runs->runs; run < runs->runs + runs->count; run++) {
        if (!run->slurm_job[0] || strcmp(run->slurm_job, last) == 0)
            continue;
        printf("%s %s", *last ? "" : "jobs:    ", run->slurm_job);
        last = run->slurm_job;
    }
    if (*last)
        putchar('\n');
}

static Status print_text(FileStatus *file, Error *error) {
    const char *holder = file->holder.text;
    printf("state:    %s%s%s%s\n", state_of(file), *holder ? " (" : "", holder, *holder ? ")" : "");
    printf("trials:   %zu\ndone:     %zu\nfailed:   %zu\nleft:     %zu\n",
           file->results->layout.trials, file->done, file->failed, file->left);
    if (file->unfilled > 0)
        printf("unfilled: %zu done trial%s lack%s a report that was added\n", file->unfilled,
               plural(file->unfilled), file->unfilled == 1 ? "s" : "");
    if (file->runs.count > 0) {
        const Run *last = &file->runs.runs[file->runs.count - 1];
        printf("launches: %zu, the last at %s on %d rank%s\n", file->runs.count, last->time,
               last->ranks, plural((size_t)last->ranks));
    }
    print_jobs(&file->runs);
    if (file->counts.group_count > 0)
        print_groups(&file->counts, file->trial.arena);
    TRY(list_failures(file, print_failure, error));
    if (file->failed > (size_t)file->listed)
        printf("  and %zu more; --all lists them\n", file->failed - (size_t)file->listed);
    return STATUS_OK;
}

static void print_json_string(const char *text) {
    putchar('"');
    while (*text) {
        unsigned code = 0;
        size_t size = ospo_utf8_decode(text, &code);
        if (size == 0 || code < ' ' || code == '"' || code == '\\')
            printf("\\u%04x", (unsigned char)*text);
        else
            fwrite(text, 1, size, stdout);
        text += size ? size : 1;
    }
    putchar('"');
}

static void print_json_failure(const FileStatus *file, size_t trial, bool first) {
    printf("%s{\"trial\": %zu, \"overrides\": ", first ? "" : ", ", trial);
    print_json_string(ospo_text_string(&file->trial));
    fputs(", \"reason\": ", stdout);
    print_json_string(file->reason.text);
    putchar('}');
}

static void print_json_field(const char *before, const char *name, const char *text) {
    printf("%s\"%s\": ", before, name);
    print_json_string(text);
}

static void print_json_group(const StatusCounts *counts, const Group *group) {
    print_json_field("{", "method", group->method.name);
    print_json_field(", ", "label", group->method.title);
    if (group->of_case.name)
        print_json_field(", ", "case", group->of_case.name);
    printf(", \"done\": %zu, \"failed\": %zu, \"left\": %zu, \"builds\": [", group->done,
           group->failed, group->left);
    const char *opening = "{";
    for (size_t build = 0; build < counts->build_count; build++) {
        const Run *run = counts->builds[build];
        if (group->by_build[build] == 0)
            continue;
        print_json_field(opening, "ospo_version", run->ospo_version);
        print_json_field(", ", "git_commit", run->git_commit);
        print_json_field(", ", "build", run->build);
        print_json_field(", ", "kernel", run->kernel);
        printf(", \"done\": %zu}", group->by_build[build]);
        opening = ", {";
    }
    fputs("]}", stdout);
}

static Status print_json(FileStatus *file, Error *error) {
    printf("{\"state\": \"%s\", \"trials\": %zu, \"done\": %zu, \"failed\": %zu, \"left\": %zu, "
           "\"launches\": %zu, \"failures\": [",
           state_of(file), file->results->layout.trials, file->done, file->failed, file->left,
           file->runs.count);
    TRY(list_failures(file, print_json_failure, error));
    putchar(']');
    if (file->unfilled > 0)
        printf(", \"unfilled\": %zu", file->unfilled);
    const StatusCounts *counts = &file->counts;
    for (size_t at = 0; at < counts->group_count; at++) {
        fputs(at ? ", " : ", \"methods\": [", stdout);
        print_json_group(counts, &counts->groups[at]);
    }
    puts(counts->group_count > 0 ? "]}" : "}");
    return STATUS_OK;
}

static Status show_status(const Arguments *arguments, Arena *arena, Error *error) {
    size_t format = 0;
    TRY(cli_flag_choice(arguments, "format", "text|json", &format, error));
    FileStatus file = {.listed = cli_flag(arguments, "all") ? INT64_MAX : FAILURES_LISTED,
                       .trial = {.arena = arena}};
    TRY(read_status(arguments->operand, arena, &file, error));
    TRY(format == 0 ? print_text(&file, error) : print_json(&file, error));
    const size_t to_do = file.left + file.unfilled;
    if (!cli_flag(arguments, "check") || to_do + file.failed == 0)
        return STATUS_OK;
    return FAIL(error, to_do > 0 ? STATUS_STOPPED : STATUS_FAILED, "%s", "");
}

const Command status_command = {
    .name = "status",
    .summary = "count the done, failed and remaining trials; works during a run",
    .operand = "FILE.h5",
    .flags =
        (const Flag[]){
            {"format", .value = "text|json", .help = "json is for scripts (default text)"},
            {"all", .help = "list every failure, and not only the first 20"},
            {"check", .help = "exit with 75 if trials are left, or else with 1 if any failed"},
            {0},
        },
    .run = show_status,
};
