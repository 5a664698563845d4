#include "sweep/measure_probe.h"

#include "policy/method.h"

/* A function may fail on some trials and not on others, so a few more are tried. */
enum { FAILURES_MOST = 12 };

/* The hindsight policy has nothing to train. */
static TrialSettings quickest(const TrialSettings *settings) {
    TrialSettings quick = *settings;
    quick.policy = ospo_policy_twin(&settings->policy);
    quick.policy.duals.rule = 0;
    return quick;
}

static bool try_trial(MeasureProbe *probe, size_t trial, const Trial *built, TrialSettings settings,
                      Measures *measures) {
    settings.report = (ReportSettings){.measures = settings.report.measures};
    const Trial probed = {
        .settings = &settings, .inputs = built->inputs, .memory_limit = built->memory_limit};
    Error error;
    if (trial_run_measured(&probed, &(Summary){0}, NULL, measures, &error) == STATUS_OK)
        return true;
    if (probe->failures++ == 0) {
        probe->failed_trial = trial;
        probe->failure = error;
    }
    return false;
}

static Status add_names(MeasureNames *known, const MeasureNames *found, Error *error) {
    for (size_t at = 0; at < found->count; at++) {
        const char *name = found->of[at];
        if (measure_find(known, name) == known->count && !measure_add(known, name, strlen(name)))
            return REFUSE(error, "report.measures",
                          "the sweep has more than the limit of %d measures", MEASURES_MOST);
    }
    return STATUS_OK;
}

Status measure_probe_cell(MeasureProbe *probe, const Plan *plan, size_t trial, const Trial *built,
                          const TrialSize *size, Error *error) {
    if (built->inputs->files[FILE_PLUGINS + PLUGIN_MEASURES].size == 0 ||
        probe->failures >= FAILURES_MOST)
        return STATUS_OK;
    Error key;
    ospo_error_set(&key, STATUS_OK, NULL, "%zu %zu %s", size->items, size->resources,
                   built->settings->report.measures);
    if (labels_find(&probe->sizes, key.message) != NO_LABEL)
        return STATUS_OK;
    const TrialSettings last = plan_settings(plan, trial + plan_seed_count(plan) - 1);
    Measures measures = {.names_only = true};
    if (!try_trial(probe, trial, built, quickest(built->settings), &measures) &&
        !try_trial(probe, trial, built, last, &measures))
        return STATUS_OK;
    TRY(labels_add(&probe->sizes, key.message, &(size_t){0}, error));
    return add_names(&probe->names, &measures.names, error);
}

Status measure_probe_end(const MeasureProbe *probe, Error *error) {
    if (probe->failures == 0 || probe->names.count > 0)
        return STATUS_OK;
    return REFUSE(error, "report.measures", "%.1500s", probe->failure.message);
}
