/* A trial with report.measures: one more observer keeps its rounds for the user's function. */
#include "kernels/kernels.h"
#include "plugin/measures.h"
#include "trial/simulation.h"

typedef struct {
    const Trial *given;
    Arena *arena;
    PlayedTrial played;
} Recorder;

static Status make_room(Recorder *recorder, const RoundReport *report, Error *error) {
    PlayedTrial *played = &recorder->played;
    const size_t horizon = report->source->shape.horizon;
    const size_t decisions = horizon * report->problem->items,
                 amounts = horizon * report->problem->resources;
    played->counted = NEW(recorder->arena, double, horizon);
    played->earned = NEW(recorder->arena, double, horizon);
    played->decisions = NEW(recorder->arena, double, decisions);
    played->consumed = NEW(recorder->arena, double, amounts);
    played->price = NEW(recorder->arena, double, amounts);
    return ospo_arena_check(recorder->arena, error);
}

static void copy_row(double *rows, size_t row, const double *values, size_t width) {
    for (size_t at = 0; at < width; at++)
        rows[row * width + at] = values[at];
}

static Status record_round(void *user, const RoundReport *report, Error *error) {
    Recorder *recorder = user;
    const PlayedTrial *played = &recorder->played;
    const Problem *problem = report->problem;
    const size_t row = report->round - 1;
    if (!played->counted)
        TRY(make_room(recorder, report, error));
    copy_row(played->price, row, report->price, problem->resources);
    if (report->counted) {
        played->counted[row] = 1;
        played->earned[row] = report->reward;
        copy_row(played->decisions, row, report->decision, problem->items);
        copy_row(played->consumed, row, report->consumption, problem->resources);
    }
    const Trial *given = recorder->given;
    return given->observer ? given->observer(given->user, report, error) : STATUS_OK;
}

/* The play has ended and taken its source with it, so the rounds are opened again. */
static Status measure(const Recorder *recorder, Measures *measures, Error *error) {
    const Trial *trial = recorder->given;
    Context context = {.arena = recorder->arena, .stop = trial->stop};
    Problem problem;
    RoundSpec spec;
    PlayedTrial played = recorder->played;
    played.settings = &trial->settings->policy;
    played.problem = &problem;
    played.spec = &spec;
    TRY(ospo_kernels_select(&context.kernels, error));
    TRY(trial_open_source(&context, trial, &problem, &played.source, error));
    TRY(ospo_method_spec(played.settings, &problem, &played.source->shape, &spec, error));
    PluginInputs inputs = trial_plugin_inputs(trial, OWNER_REPORT);
    inputs.item_names = played.source->item_names;
    return plugin_measure(&context, &inputs, &played, measures, error);
}

Status trial_run_measured(const Trial *trial, Summary *summary, const Traces *traces,
                          Measures *measures, Error *error) {
    measures->names.count = 0;
    if (!trial->settings->report.measures)
        return trial_run(trial, summary, traces, error);
    SCOPED Arena arena = {.limit = trial->memory_limit};
    Recorder recorder = {trial, .arena = &arena};
    Trial observed = *trial;
    observed.observer = record_round;
    observed.user = &recorder;
    TRY(trial_run(&observed, summary, traces, error));
    return measure(&recorder, measures, error);
}
