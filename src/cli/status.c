/* ospo status. It reads no trace and needs no lock, so it is quick during a run. */
#include <stdio.h>
#include <string.h>

#include "cli/cli.h"
#include "store/keys.h"
#include "store/lock.h"
#include "store/runs.h"

enum { FAILURES_LISTED = 20 };

typedef struct {
    Results *results;
    int8_t *statuses; /* [trials] */
    size_t done, failed, left;
    int64_t listed; /* the most failures to list */
    Holder holder;
    Runs runs;
    KeyReader keys;
    Text trial; /* the overrides of the failure last read */
    Reason reason;
} Survey;

static Status survey_file(const char *path, Arena *arena, Survey *survey, Error *error) {
    TRY(results_open(path, arena, &survey->results, error));
    size_t trials = survey->results->layout.trials;
    survey->statuses = NEW(arena, int8_t, trials);
    TRY(key_reader_create(survey->results, arena, &survey->keys, error));
    TRY(dataset_read(&survey->results->fields[FIELD_STATUS], 0, trials, survey->statuses, error));
    for (size_t trial = 0; trial < trials; trial++) {
        survey->done += survey->statuses[trial] == TRIAL_DONE;
        survey->failed += survey->statuses[trial] == TRIAL_FAILED;
    }
    survey->left = trials - survey->done - survey->failed;
    Place place;
    TRY(place_find(path, arena, &place, error));
    survey->holder = lock_holder(&place);
    return runs_read(survey->results, arena, &survey->runs, error);
}

static const char *state_of(const Survey *survey) {
    if (survey->holder.text[0])
        return "running";
    if (survey->left > 0)
        return "stopped";
    return survey->failed > 0 ? "failed" : "complete";
}

static Status list_failures(Survey *survey, void (*print)(const Survey *, size_t trial, bool first),
                            Error *error) {
    int64_t count = 0;
    for (size_t trial = 0; trial < survey->results->layout.trials && count < survey->listed;
         trial++) {
        if (survey->statuses[trial] != TRIAL_FAILED)
            continue;
        ospo_text_clear(&survey->trial);
        TRY(key_reader_describe(&survey->keys, trial, &survey->trial, error));
        TRY(results_read_reason(survey->results, trial, &survey->reason, error));
        print(survey, trial, count++ == 0);
    }
    return STATUS_OK;
}

static void print_failure(const Survey *survey, size_t trial, bool first) {
    printf("%s  trial %zu (%s): %s\n", first ? "\nFailures:\n" : "", trial,
           ospo_text_string(&survey->trial), survey->reason.text);
}

static Status print_text(Survey *survey, Error *error) {
    const char *holder = survey->holder.text;
    printf("state:    %s%s%s%s\n", state_of(survey), *holder ? " (" : "", holder,
           *holder ? ")" : "");
    printf("trials:   %zu\ndone:     %zu\nfailed:   %zu\nleft:     %zu\n",
           survey->results->layout.trials, survey->done, survey->failed, survey->left);
    if (survey->runs.count > 0) {
        const Run *last = &survey->runs.runs[survey->runs.count - 1];
        printf("launches: %zu, the last at %s on %d rank%s\n", survey->runs.count, last->time,
               last->ranks, plural((size_t)last->ranks));
    }
    TRY(list_failures(survey, print_failure, error));
    if (survey->failed > (size_t)survey->listed)
        printf("  and %zu more; --all lists them\n", survey->failed - (size_t)survey->listed);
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

static void print_json_failure(const Survey *survey, size_t trial, bool first) {
    printf("%s{\"trial\": %zu, \"overrides\": ", first ? "" : ", ", trial);
    print_json_string(ospo_text_string(&survey->trial));
    fputs(", \"reason\": ", stdout);
    print_json_string(survey->reason.text);
    putchar('}');
}

static Status print_json(Survey *survey, Error *error) {
    printf("{\"state\": \"%s\", \"trials\": %zu, \"done\": %zu, \"failed\": %zu, \"left\": %zu, "
           "\"launches\": %zu, \"failures\": [",
           state_of(survey), survey->results->layout.trials, survey->done, survey->failed,
           survey->left, survey->runs.count);
    TRY(list_failures(survey, print_json_failure, error));
    puts("]}");
    return STATUS_OK;
}

static Status show_status(const Arguments *arguments, Arena *arena, Error *error) {
    size_t format = 0;
    TRY(cli_flag_choice(arguments, "format", "text|json", &format, error));
    Survey survey = {.listed = cli_flag(arguments, "all") ? INT64_MAX : FAILURES_LISTED,
                     .trial = {.arena = arena}};
    TRY(survey_file(arguments->operand, arena, &survey, error));
    TRY(format == 0 ? print_text(&survey, error) : print_json(&survey, error));
    if (!cli_flag(arguments, "check") || survey.left + survey.failed == 0)
        return STATUS_OK;
    return FAIL(error, survey.left > 0 ? STATUS_STOPPED : STATUS_FAILED, "%s", "");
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
