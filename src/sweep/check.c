#include "sweep/check.h"

#include <string.h>

#include "base/number.h"
#include "sweep/identity.h"
#include "sweep/limits.h"
#include "sweep/measure_probe.h"

enum { TRACES = 5 }; /* round, regret, relative_regret, infeasibility and objective */

/* What the cells share. */
typedef struct {
    const TrialInputs *inputs;
    size_t bytes; /* of the inputs */
    SolveTimer timer;
    MeasureProbe probe;
} CheckContext;

static size_t input_bytes(const Plan *plan, const TrialInputs *inputs) {
    size_t bytes = 0;
    for (size_t k = 0; k < plan_input_count(plan); k++)
        for (size_t file = 0; file < TRIAL_FILES; file++)
            bytes += inputs[k].files[file].size;
    return bytes;
}

static Status refuse_memory(Error *error) {
    return FAIL(error, STATUS_BAD_INPUT,
                "a trial needs more memory than this machine has, or than the limit of %zu GiB a "
                "rank; lower the horizon, report.trace_points, or the size of the problem or model",
                PLAN_MAX_MEMORY >> 30);
}

/* Adds a trial's warning to the plan's, unless an earlier trial gave the same. */
static Status add_warning(Plan *plan, size_t trial, Error *warning, Error *error) {
    const Names known = plan->warnings;
    if (warning->message[0] == '\0')
        return STATUS_OK;
    for (size_t at = 0; at < known.count; at++)
        if (strstr(known.names[at], warning->message))
            return STATUS_OK;
    plan_blame(plan, trial, warning);
    return plan_add_warning(plan, warning->message, error);
}

/* A sweep over hundreds of logs is told of the first few. */
static Status add_readers_warnings(Plan *plan, const TrialInputs *inputs, Error *error) {
    const size_t most = plan->warnings.count + 20;
    Error line;
    for (size_t set = 0; set < plan_input_count(plan); set++) {
        for (size_t file = 0; file < TRIAL_FILES; file++) {
            const char *rest = ospo_text_string(&inputs[set].notes[file].warnings);
            while (plan->warnings.count <= most && ospo_note_next(&rest, &line)) {
                if (plan->warnings.count == most)
                    ospo_error_set(&line, STATUS_OK, NULL,
                                   "the input files may have more such warnings");
                TRY(add_warning(plan, 0, &line, error));
            }
        }
    }
    return STATUS_OK;
}

/* Adds one cell to the totals, but for its time. */
static Status check_cell(Plan *plan, size_t trial, CheckContext *context, CellSize *cell,
                         uint32_t *horizon, PlanSize *total, Error *error) {
    const TrialSettings settings = plan_settings(plan, trial);
    const TrialInputs own = plan_trial_inputs(plan, context->inputs, trial);
    Trial built = {.settings = &settings,
                   .inputs = &own,
                   .memory_limit = PLAN_MAX_MEMORY,
                   .timer = &context->timer};
    TrialSize size = {0};
    Status status = trial_check(&built, &size, error);
    if (status != STATUS_OK)
        return status == STATUS_NO_MEMORY ? refuse_memory(error) : status;
    total->varies_by_seed |= settings.data.kind == DATA_GENERATOR;
    if (settings.data.kind == DATA_GENERATOR)
        size.resources =
            ospo_larger(size.resources, (size_t)settings.policy.problem.resources.count.number);
    const ReportSettings *report = &settings.report;
    size_t points = report->trace_points.word ? size.horizon : (size_t)report->trace_points.number;
    size_t traces = points * sizeof(double) * (TRACES + (report->prices ? size.resources : 0));
    total->bytes = ospo_larger(total->bytes, size.bytes + traces + context->bytes);
    total->input_bytes = context->bytes;
    if (total->bytes > PLAN_MAX_MEMORY)
        return refuse_memory(error);
    *horizon = (uint32_t)size.horizon;
    *cell = (CellSize){(uint32_t)points, 0, (float)size.seconds, size.untimed, size.knows_outcome};
    total->horizon = ospo_larger(total->horizon, size.horizon);
    total->resources = ospo_larger(total->resources, size.resources);
    total->trace_points = ospo_larger(total->trace_points, points);
    total->offline_bound |= report->offline_bound;
    total->fluid_bound |= report->fluid_bound;
    total->holdout |= report->holdout > 0;
    total->prices |= report->prices;
    TRY(measure_probe_cell(&context->probe, plan, trial, &built, &size, error));
    return add_warning(plan, trial, &size.warning, error);
}

/* Says where the fault was given, and which trial has it if the ones before it were sound. */
static void blame_trial(const Plan *plan, size_t trial, Error *error) {
    if (trial > 0 || plan->block_count > 1) {
        Text note = {.arena = plan->config.arena};
        ospo_text_add(&note, " (in the trial ");
        plan_describe(plan, trial, &note);
        ospo_text_add(&note, ")");
        strncat(error->message, ospo_text_string(&note),
                sizeof error->message - 1 - strlen(error->message));
    }
    if (error->key)
        plan_blame(plan, trial, error);
    else
        ospo_error_prefix(error, "%s: ", plan->config.origin);
}

/* The one horizon of all the cells that the shared key gives `auto`; 0 if they have none, or
 * several. */
static uint32_t uniform_horizon(const Plan *plan, const Key *key) {
    const size_t index = plan->config.roles[HORIZON];
    uint32_t found = 0;
    for (size_t number = 0; number < plan->cell_count; number++) {
        const Cell cell = cell_at(plan, number);
        if (cell.block->keys[index] != key ||
            !axis_at(&key->axis, cell_position(cell, index)).either.word)
            continue;
        if (found && found != plan->horizons[number])
            return 0;
        found = plan->horizons[number];
    }
    return found;
}

/* So that the resolved config says how long the trials are. */
static Status spell_out_auto(Plan *plan, Error *error) {
    Key *key = &plan->config.keys[plan->config.roles[HORIZON]];
    const uint32_t horizon = uniform_horizon(plan, key);
    if (horizon == 0)
        return STATUS_OK;
    const Axis given = key->axis;
    Axis axis;
    TRY(axis_begin(&axis, given.option, given.span_count, plan->config.arena, error));
    for (const Span *span = given.spans; span < given.spans + given.span_count; span++) {
        OptionValue value = span->first;
        if (value.either.word)
            value.either = (NumberOrWord){.number = horizon};
        axis_add(&axis, &value, span->count);
    }
    Status status = axis_end(&axis, error);
    if (status == STATUS_OK)
        key->axis = axis;
    else
        key_blame(key, plan->config.origin, error);
    return status;
}

static Status find_repeats(const Plan *plan, CellSize *cells, PlanSize *size, Error *error) {
    SCOPED Arena scratch = {0};
    HashedCell *sorted = NEW(&scratch, HashedCell, plan->cell_count);
    TRY(ospo_arena_check(&scratch, error));
    for (size_t cell = 0; cell < plan->cell_count; cell++)
        sorted[cell] = (HashedCell){cell_results(cell_at(plan, cell)), 0, cell};
    hashed_cells_sort(sorted, plan->cell_count);
    for (size_t at = 0, first = 0; at < plan->cell_count; at++) {
        first = sorted[at].first == sorted[first].first ? first : at;
        CellSize *cell = &cells[sorted[at].cell];
        cell->original = (uint32_t)sorted[first].cell;
        cell->seconds = at == first ? cell->seconds : 0;
        size->repeats += at != first;
        size->untimed += at == first && cell->untimed;
    }
    for (size_t cell = 0; cell < plan->cell_count; cell++)
        size->seconds += cells[cell].seconds * (double)plan->seed_count;
    return STATUS_OK;
}

Status plan_check(Plan *plan, const TrialInputs *inputs, PlanSize *size, Error *error) {
    CellSize *cells = NEW(plan->config.arena, CellSize, plan->cell_count);
    uint32_t *horizons = NEW(plan->config.arena, uint32_t, plan->cell_count);
    TRY(ospo_arena_check(plan->config.arena, error));
    TRY(plan_find_used_keys(plan, error));
    TRY(add_readers_warnings(plan, inputs, error));
    *size = (PlanSize){.cells = cells};
    CheckContext context = {inputs, .bytes = input_bytes(plan, inputs),
                            .probe.sizes.arena = plan->config.arena};
    for (size_t cell = 0; cell < plan->cell_count; cell++) {
        size_t trial = cell * plan->seed_count;
        Status status =
            check_cell(plan, trial, &context, &cells[cell], &horizons[cell], size, error);
        if (status != STATUS_OK) {
            blame_trial(plan, trial, error);
            return status;
        }
    }
    if (measure_probe_end(&context.probe, error) != STATUS_OK) {
        blame_trial(plan, context.probe.failed_trial, error);
        return STATUS_BAD_INPUT;
    }
    size->measures = context.probe.names;
    plan->horizons = horizons;
    TRY(spell_out_auto(plan, error));
    return find_repeats(plan, cells, size, error);
}
