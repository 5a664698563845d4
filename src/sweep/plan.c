/* From a trial's number to its settings and its names. */
#include "sweep/plan.h"

#include "data/readers/foreign.h"
#include "sweep/block.h"

Names plan_warnings(const Plan *plan) {
    return plan->warnings;
}

Status plan_add_warning(Plan *plan, const char *line, Error *error) {
    Arena *arena = plan->config.arena;
    const size_t count = plan->warnings.count;
    const char **lines =
        (const char **)ospo_arena_grow(arena, (void *)plan->warnings.names, count, sizeof *lines);
    const char *copy = ospo_arena_text(arena, line);
    TRY(ospo_arena_check(arena, error));
    lines[count] = copy;
    plan->warnings = (Names){lines, count + 1};
    return STATUS_OK;
}

size_t plan_trial_count(const Plan *plan) {
    return plan->cell_count * plan->seed_count;
}

size_t plan_seed_count(const Plan *plan) {
    return plan->seed_count;
}

size_t plan_cell_count(const Plan *plan) {
    return plan->cell_count;
}

static OptionValue seed_of(const Plan *plan, size_t trial) {
    return axis_at(&plan->config.keys[plan->config.roles[SEED]].axis, trial % plan->seed_count);
}

TrialSettings plan_settings(const Plan *plan, size_t trial) {
    TrialSettings settings = cell_settings(cell_of_trial(plan, trial));
    settings.policy.seed = seed_of(plan, trial).integer;
    return settings;
}

static PlanName name_of(const Plan *plan, size_t trial, SetKind kind) {
    const KeySet *set = cell_of_trial(plan, trial).block->sets[kind];
    return set ? (PlanName){set->name, set_title(set)} : (PlanName){0};
}

PlanName plan_case(const Plan *plan, size_t trial) {
    return name_of(plan, trial, SET_CASE);
}

PlanName plan_method(const Plan *plan, size_t trial) {
    return name_of(plan, trial, SET_METHOD);
}

bool plan_sweeps(const Plan *plan, size_t trial, size_t column) {
    const size_t key = plan->columns[column].key;
    const Cell cell = cell_of_trial(plan, trial);
    return key != NO_KEY && cell.block->keys[key]->axis.count > 1 &&
           cell_position(cell, key) != NO_POSITION;
}

void plan_describe(const Plan *plan, size_t trial, Text *out) {
    const Cell cell = cell_of_trial(plan, trial);
    const char *space = "";
    for (size_t at = 0; at < plan->column_count; at++) {
        const Column *column = &plan->columns[at];
        if (column->key == NO_KEY ? !column->shown.varies
                                  : at != SEED && !plan_sweeps(plan, trial, at))
            continue;
        ospo_text_format(out, "%s%s=", space, column->shown.name);
        space = " ";
        if (column->key == NO_KEY) {
            ospo_value_quote(out, cell.block->sets[column->kind]->name);
            continue;
        }
        const OptionValue value = at == SEED ? seed_of(plan, trial) : cell_label(cell, column->key);
        ospo_option_format(out, plan->config.keys[column->key].field.option, &value);
    }
}

void plan_blame(const Plan *plan, size_t trial, Error *error) {
    const size_t key = error->key ? config_key(&plan->config, error->key) : NO_KEY;
    foreign_name_config(plan->config.origin, error);
    if (key != NO_KEY)
        key_blame(cell_of_trial(plan, trial).block->keys[key], plan->config.origin, error);
}
