#include "cli/status_counts.h"

#include <string.h>

#include "data/labels.h"
#include "sweep/columns.h"

/* build_of: [runs->count]; SIZE_MAX for a launch that did no trial that is still there. */
static void list_builds(StatusColumns columns, size_t trials, const Runs *runs, size_t *build_of,
                        StatusCounts *counts) {
    for (size_t run = 0; run < runs->count; run++)
        build_of[run] = SIZE_MAX;
    for (size_t trial = 0; trial < trials; trial++)
        if (columns.statuses[trial] == TRIAL_DONE && (size_t)columns.runs[trial] < runs->count)
            build_of[columns.runs[trial]] = 0;
    for (size_t run = 0; run < runs->count; run++) {
        size_t *build = &build_of[run];
        while (*build < counts->build_count &&
               !run_has_same_arithmetic(counts->builds[*build], &runs->runs[run]))
            ++*build;
        if (*build == counts->build_count)
            counts->builds[counts->build_count++] = &runs->runs[run];
    }
}

static Group group_of(const Plan *plan, size_t trial, Text *name) {
    Group group = {plan_case(plan, trial), plan_method(plan, trial),
                   .loss = plan_value(plan, trial, COLUMN_LOSS).text};
    const char *model = plan_value(plan, trial, COLUMN_MODEL).text;
    ospo_text_clear(name);
    ospo_text_format(name, "%s\n%s", group.of_case.name ? group.of_case.name : "",
                     group.method.name ? group.method.name : group.loss);
    if (!group.method.name && strcmp(model, NO_MODEL) != 0)
        ospo_text_format(name, "/%s", model);
    return group;
}

static void count_cell(StatusColumns columns, size_t seeds, const Runs *runs,
                       const size_t *build_of, Group *group) {
    for (size_t seed = 0; seed < seeds; seed++) {
        const int8_t status = columns.statuses[seed];
        group->done += status == TRIAL_DONE;
        group->failed += status == TRIAL_FAILED;
        group->left += status != TRIAL_DONE && status != TRIAL_FAILED;
        if (status == TRIAL_DONE && (size_t)columns.runs[seed] < runs->count)
            group->by_build[build_of[columns.runs[seed]]]++;
    }
}

Status status_counts_create(const Plan *plan, StatusColumns columns, const Runs *runs, Arena *arena,
                            StatusCounts *counts, Error *error) {
    const size_t seeds = plan_seed_count(plan), trials = plan_trial_count(plan);
    size_t *build_of = NEW(arena, size_t, runs->count);
    *counts = (StatusCounts){.groups = NEW(arena, Group, plan_cell_count(plan)),
                             .group_of = NEW(arena, size_t, plan_cell_count(plan)),
                             .builds = NEW(arena, const Run *, runs->count),
                             .has_methods = plan_method(plan, 0).name};
    TRY(ospo_arena_check(arena, error));
    list_builds(columns, trials, runs, build_of, counts);
    Labels names = {.arena = arena};
    Text name = {.arena = arena};
    for (size_t trial = 0; trial < trials; trial += seeds) {
        Group group = group_of(plan, trial, &name);
        size_t at = 0;
        TRY(labels_add(&names, ospo_text_string(&name), &at, error));
        if (at == counts->group_count) {
            const char *own = strchr(names.names[at], '\n') + 1;
            group.method = counts->has_methods ? group.method : (PlanName){own, own};
            group.by_build = NEW(arena, size_t, counts->build_count);
            TRY(ospo_arena_check(arena, error));
            counts->groups[counts->group_count++] = group;
        }
        counts->group_of[trial / seeds] = at;
        count_cell((StatusColumns){columns.statuses + trial, columns.runs + trial}, seeds, runs,
                   build_of, &counts->groups[at]);
    }
    return STATUS_OK;
}

static void list_distinct(const StatusCounts *counts, const bool *chosen, bool for_rerun,
                          Text *out) {
    Labels seen = {.arena = out->arena};
    for (const Group *group = counts->groups; group < counts->groups + counts->group_count;
         group++) {
        const char *text = !for_rerun            ? group->method.title
                           : counts->has_methods ? group->method.name
                                                 : group->loss;
        if (!chosen[group - counts->groups] || labels_find(&seen, text) != NO_LABEL)
            continue;
        ospo_text_add(out, seen.count == 0 ? "" : for_rerun ? "," : "; ");
        (for_rerun ? ospo_value_quote : ospo_text_add)(out, text);
        labels_add(&seen, text, &(size_t){0}, &(Error){0});
    }
}

void status_counts_list_methods(const StatusCounts *counts, const bool *chosen, Text *out) {
    list_distinct(counts, chosen, false, out);
}

void status_counts_rerun_value(const StatusCounts *counts, const bool *chosen, Text *out) {
    Text value = {.arena = out->arena};
    ospo_text_add(&value, counts->has_methods ? "method=" : "loss=");
    list_distinct(counts, chosen, true, &value);
    const char *text = ospo_text_string(&value);
    const char *quote = strpbrk(text, "\"*") ? "'" : ""; /* any other special name is in quotes */
    ospo_text_add(out, quote);
    for (; *text; text++)
        ospo_text_format(out, *text == '\'' ? "'\\%c'" : "%c", *text);
    ospo_text_add(out, quote);
}
