#include "cli/one_trial.h"

#include <string.h>
#include <sys/stat.h>

#include "base/number.h"
#include "data/labels.h"
#include "store/runs.h"
#include "store/stored_plan.h"
#include "sweep/limits.h"
#include "sweep/selection.h"

static void warn_of_files(const TrialInputs *inputs) {
    Error line;
    for (size_t file = 0; file < TRIAL_FILES; file++) {
        const char *rest = ospo_text_string(&inputs->notes[file].warnings);
        while (ospo_note_next(&rest, &line))
            cli_warn("%s", line.message);
    }
}

/* To draw its rounds without playing them, a trial needs only the plug-ins of its data. */
static bool is_needed(PluginRole role, bool plays) {
    return plays || plugin_owner(role) == OWNER_DATA;
}

static Status open_trial(const Plan *plan, size_t trial, bool plays, Arena *arena, OneTrial *one,
                         Error *error) {
    one->settings = plan_settings(plan, trial);
    one->trial = (Trial){
        .settings = &one->settings, .inputs = &one->inputs, .memory_limit = PLAN_MAX_MEMORY};
    Status status = trial_read_inputs(&one->settings, arena, &one->inputs, error);
    for (PluginRole role = 0; status == STATUS_OK && role < PLUGIN_ROLES; role++)
        if (is_needed(role, plays))
            status = trial_read_plugin(&one->settings, role, arena, &one->inputs, error);
    TrialSize size = {0};
    if (status == STATUS_OK)
        status = trial_check(&one->trial, &size, error);
    if (status != STATUS_OK) {
        plan_blame(plan, trial, error);
        return status;
    }
    one->resources = size.resources;
    warn_of_files(&one->inputs);
    if (size.warning.message[0] != '\0') {
        plan_blame(plan, trial, &size.warning);
        cli_warn("%s", size.warning.message);
    }
    return STATUS_OK;
}

static void tell_which(const Plan *plan, size_t trial, size_t count, const char *verb,
                       Arena *arena) {
    Text first = {.arena = arena};
    plan_describe(plan, trial, &first);
    if (count > 1)
        fprintf(stderr, "Taking the first of %zu trials; %s these to pick another: %s\n", count,
                verb, ospo_text_string(&first));
}

static Status load_from_config(const Arguments *arguments, bool plays, Arena *arena, OneTrial *one,
                               Error *error) {
    Plan *plan = NULL;
    TRY(plan_load(arguments->operand, arguments->overrides, arena, &plan, error));
    TRY(open_trial(plan, 0, plays, arena, one, error));
    cli_warn_all(plan_warnings(plan));
    tell_which(plan, 0, plan_trial_count(plan), "override", arena);
    return STATUS_OK;
}

/* Sets the first trial that the terms select, and counts them all. */
static Status select_trial(const Plan *plan, Names terms, size_t *trial, size_t *count,
                           Error *error) {
    Selection *selection = NULL;
    TRY(selection_parse(plan, terms, &selection, error));
    size_t cell = 0, cells = 0, seed = 0, seeds = 0;
    for (size_t at = 0; at < plan_cell_count(plan); at++)
        if (selection_has_cell(selection, plan, at, BY_ROW) && cells++ == 0)
            cell = at;
    for (size_t at = 0; at < plan_seed_count(plan); at++)
        if (selection_has_seed(selection, plan, at) && seeds++ == 0)
            seed = at;
    *trial = cell * plan_seed_count(plan) + seed;
    *count = cells * seeds;
    return STATUS_OK;
}

static Status refuse_terms(const Results *results, const Plan *plan, Names terms, Arena *arena,
                           Error *error) {
    Text culprit = {.arena = arena}, example = {.arena = arena};
    for (size_t at = 0; at < terms.count; at++) {
        size_t count = 0;
        TRY(select_trial(plan, (Names){&terms.names[at], 1}, &(size_t){0}, &count, error));
        if (count == 0)
            ospo_text_clear(&culprit);
        ospo_text_format(&culprit, " %s", terms.names[at]);
        if (count == 0)
            break;
    }
    plan_describe(plan, 0, &example);
    return FAIL(error, STATUS_BAD_INPUT, "%s has no trial with%.800s; its first is %.800s",
                results->name, ospo_text_string(&culprit), ospo_text_string(&example));
}

static Status load_from_results(const Arguments *arguments, bool plays, Arena *arena, OneTrial *one,
                                Error *error) {
    Results *results = NULL;
    Plan *stored = NULL, *plan = NULL;
    TRY(results_open(arguments->operand, arena, &results, error));
    TRY(stored_plan(results, arena, &stored, error));
    TRY(plan_find_used_keys(stored, error));
    const Names given = arguments->overrides;
    const char **moved = NEW(arena, const char *, given.count),
               **picking = NEW(arena, const char *, given.count);
    TRY(ospo_arena_check(arena, error));
    Names moves = {moved, 0}, terms = {picking, 0};
    for (size_t at = 0; at < given.count; at++) {
        if (stored_plan_is_moved_by(stored, given.names[at]))
            moved[moves.count++] = given.names[at];
        else
            picking[terms.count++] = given.names[at];
    }
    size_t trial = 0, count = 0;
    TRY(select_trial(stored, terms, &trial, &count, error));
    if (count == 0)
        return refuse_terms(results, stored, terms, arena, error);
    TRY(plan_restore(results->name, results->config, moves, arena, &plan, error));
    if (plan_trial_count(plan) != plan_trial_count(stored))
        return FAIL(error, STATUS_BAD_INPUT, "a file that has moved takes one new path");
    one->settings = plan_settings(plan, trial);
    InputHashes recorded = plan_hashes(stored, trial);
    for (PluginRole role = 0; role < PLUGIN_ROLES; role++) {
        const char *name = trial_plugin(&one->settings, role);
        if (!is_needed(role, plays))
            recorded.of[FILE_PLUGINS + role] = 0;
        else if (name && !cli_flag(arguments, RUN_PLUGINS))
            return FAIL(
                error, STATUS_BAD_INPUT,
                "this trial of %s runs the code in %s; if you trust that, add --" RUN_PLUGINS,
                results->name, name);
    }
    TRY(open_trial(plan, trial, plays, arena, one, error));
    const char *key = NULL, *path = NULL;
    if (inputs_differ(&one->settings, recorded, inputs_hash(&one->inputs), &key, &path))
        return FAIL(error, STATUS_BAD_INPUT, "%s (%s) has changed since the trials of %s read it%s",
                    path, key, results->name, runs_misreading(results, key));
    tell_which(stored, trial, count, "give", arena);
    return results_read_records(results, trial, 1, &one->record, error);
}

/* A config may be a pipe, which must not be read twice. */
static bool names_results(const char *path) {
    const char *ending = strrchr(path, '.');
    struct stat about;
    return (ending && strcmp(ending, ".h5") == 0) ||
           (stat(path, &about) == 0 && S_ISREG(about.st_mode) && results_recognise(path));
}

Status one_trial_load(const Arguments *arguments, bool plays, Arena *arena, OneTrial *one,
                      Error *error) {
    *one = (OneTrial){0};
    TRY((names_results(arguments->operand) ? load_from_results : load_from_config)(
        arguments, plays, arena, one, error));
    return ospo_arena_check(arena, error);
}

Status item_headings(const Problem *problem, const Source *source, const char *const **names,
                     Error *error) {
    *names = source->item_names ? source->item_names : problem->region->names;
    SCOPED Arena arena = {0};
    Labels seen = {.arena = &arena};
    for (size_t at = 0, number = 0; *names && at < problem->items; at++) {
        TRY(labels_add(&seen, (*names)[at], &number, error));
        if (number != at)
            *names = NULL;
    }
    return STATUS_OK;
}

void put_names(FILE *out, const char *prefix, const char *const *names, size_t count) {
    for (size_t at = 0; at < count; at++) {
        if (!names) {
            fprintf(out, ",%s%zu", prefix, at + 1);
        } else if (!strpbrk(names[at], ",;\t\"\r\n")) {
            fprintf(out, ",%s%s", prefix, names[at]);
        } else {
            fprintf(out, ",\"%s", prefix);
            for (const char *letter = names[at]; *letter; letter++) {
                if (*letter == '"')
                    fputc('"', out);
                fputc(*letter, out);
            }
            fputc('"', out);
        }
    }
}

void put_numbers(FILE *out, const double *values, size_t count) {
    for (size_t at = 0; at < count; at++) {
        fputc(',', out);
        fputs(ospo_number_format(values[at]).text, out);
    }
}
