#include "sweep/check.h"

#include <string.h>

#include "sweep/key.h"
#include "sweep/limits.h"

enum { TRACES = 4 }; /* round, regret, relative_regret and infeasibility */

static size_t larger(size_t a, size_t b) {
    return a > b ? a : b;
}

static size_t input_bytes(const Plan *plan, const TrialInputs *inputs) {
    size_t bytes = 0;
    for (size_t k = 0; k < plan_input_count(plan); k++)
        bytes += inputs[k].region.size + inputs[k].log.size;
    return bytes;
}

static Status refuse_memory(Error *error) {
    return FAIL(error, STATUS_BAD_INPUT,
                "a trial needs more memory than this machine has, or than the limit of %zu GiB a "
                "rank; lower the horizon, report.trace_points, or the size of the problem or model",
                PLAN_MAX_MEMORY >> 30);
}

/* Adds one cell to the totals. */
static Status check_cell(const Plan *plan, size_t trial, const TrialInputs *inputs,
                         size_t shared_bytes, CellSize *cell, PlanSize *total, Error *error) {
    TrialSettings settings;
    plan_settings(plan, trial, &settings);
    Trial built = {.settings = &settings,
                   .inputs = &inputs[plan_input_of(plan, trial)],
                   .memory_limit = PLAN_MAX_MEMORY};
    TrialSize size = {0};
    Status status = trial_check(&built, &size, error);
    if (status != STATUS_OK)
        return status == STATUS_NO_MEMORY ? refuse_memory(error) : status;
    const ReportSettings *report = &settings.report;
    size_t points = report->trace_points.word ? size.horizon : (size_t)report->trace_points.number;
    size_t traces = points * sizeof(double) * (TRACES + (report->prices ? size.resources : 0));
    total->bytes = larger(total->bytes, size.bytes + traces + shared_bytes);
    if (total->bytes > PLAN_MAX_MEMORY)
        return refuse_memory(error);
    *cell = (CellSize){(uint32_t)size.horizon, (uint32_t)points, (float)size.seconds};
    total->horizon = larger(total->horizon, size.horizon);
    total->resources = larger(total->resources, size.resources);
    total->trace_points = larger(total->trace_points, points);
    total->seconds += size.seconds * (double)plan_seed_count(plan);
    total->offline_bound |= report->offline_bound;
    total->holdout |= report->holdout > 0;
    total->prices |= report->prices;
    return STATUS_OK;
}

/* Says where the fault was given, and which trial has it if the ones before it were sound. */
static void locate(const Plan *plan, size_t trial, Error *error) {
    if (trial > 0) {
        Text note = {.arena = plan->arena};
        ospo_text_add(&note, " (in the trial ");
        plan_describe(plan, trial, &note);
        ospo_text_add(&note, ")");
        strncat(error->message, ospo_text_string(&note),
                sizeof error->message - 1 - strlen(error->message));
    }
    if (error->key)
        plan_blame(plan, error);
    else
        ospo_error_prefix(error, "%s: ", plan->origin);
}

/* So that a sweep begun with `auto` can grow by horizons that are spelled out. */
static Status resolve_auto(Plan *plan, Error *error) {
    Key *key = plan->columns[HORIZON];
    const Axis given = key->axis;
    size_t cells_each = key->stride / plan_seed_count(plan);
    Axis axis;
    TRY(axis_begin(&axis, given.option, given.span_count, plan->arena, error));
    for (const Span *span = given.spans; span < given.spans + given.span_count; span++) {
        OptionValue value = span->first;
        const CellSize *cells = plan->cells + span->start * cells_each;
        bool uniform = value.either.word;
        for (size_t k = 1; uniform && k < cells_each; k++)
            uniform = cells[k].horizon == cells[0].horizon;
        if (uniform)
            value.either = (NumberOrWord){.number = cells[0].horizon};
        axis_add(&axis, &value, span->count);
    }
    Status status = axis_end(&axis, error);
    if (status == STATUS_OK)
        key->axis = axis;
    else
        plan_blame(plan, error);
    return status;
}

Status plan_check(Plan *plan, const TrialInputs *inputs, PlanSize *size, Error *error) {
    CellSize *cells = NEW(plan->arena, CellSize, plan_cell_count(plan));
    TRY(ospo_arena_check(plan->arena, error));
    *size = (PlanSize){.cells = cells};
    size_t shared_bytes = input_bytes(plan, inputs);
    for (size_t cell = 0; cell < plan_cell_count(plan); cell++) {
        size_t trial = cell * plan_seed_count(plan);
        Status status = check_cell(plan, trial, inputs, shared_bytes, &cells[cell], size, error);
        if (status != STATUS_OK) {
            locate(plan, trial, error);
            return status;
        }
    }
    plan->cells = cells;
    return resolve_auto(plan, error);
}
