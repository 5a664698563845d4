#include "cli/one_trial.h"

#include <string.h>

#include "base/number.h"
#include "data/labels.h"
#include "sweep/limits.h"

Status one_trial_load(const Arguments *arguments, Arena *arena, OneTrial *one, Error *error) {
    TRY(plan_load(arguments->operand, arguments->overrides.names, arguments->overrides.count, arena,
                  &one->plan, error));
    plan_settings(one->plan, 0, &one->settings);
    one->trial = (Trial){
        .settings = &one->settings, .inputs = &one->inputs, .memory_limit = PLAN_MAX_MEMORY};
    TrialSize size;
    Status status = trial_read_inputs(&one->settings, arena, &one->inputs, error);
    if (status == STATUS_OK)
        status = trial_check(&one->trial, &size, error);
    if (status != STATUS_OK) {
        plan_blame(one->plan, error);
        return status;
    }
    size_t count = plan_trial_count(one->plan);
    if (count > 1) {
        Text first = {.arena = arena};
        plan_describe(one->plan, 0, &first);
        fprintf(stderr, "Taking the first of %zu trials; override these to pick another: %s\n",
                count, ospo_text_string(&first));
    }
    return ospo_arena_check(arena, error);
}

Status item_headings(const Problem *problem, const Source *source, const char *const **names,
                     Error *error) {
    *names = source->item_names ? source->item_names : problem->region->names;
    Arena arena = {0};
    Labels seen = {.arena = &arena};
    Status status = STATUS_OK;
    for (size_t at = 0, number = 0; *names && status == STATUS_OK && at < problem->items; at++) {
        status = labels_add(&seen, (*names)[at], &number, error);
        if (number != at)
            *names = NULL;
    }
    ospo_arena_free(&arena);
    return status;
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
