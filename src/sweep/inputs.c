/* The distinct sets of input files, numbered like trials over the axes that change them. */
#include "sweep/check.h"
#include "sweep/key.h"

size_t plan_input_count(const Plan *plan) {
    size_t count = 1;
    for (size_t k = 0; k < plan->column_count; k++)
        if (plan->columns[k]->changes_inputs)
            count *= plan->columns[k]->axis.count;
    return count;
}

size_t plan_input_of(const Plan *plan, size_t trial) {
    size_t input = 0;
    for (size_t k = 0; k < plan->column_count; k++) {
        const Key *key = plan->columns[k];
        if (key->changes_inputs)
            input = input * key->axis.count + key_position(plan, key, trial);
    }
    return input;
}

size_t plan_input_trial(const Plan *plan, size_t input) {
    size_t trial = 0;
    for (size_t k = plan->column_count; k-- > 0;) {
        const Key *key = plan->columns[k];
        if (key->changes_inputs) {
            trial += input % key->axis.count * key->stride;
            input /= key->axis.count;
        }
    }
    return trial;
}

Status plan_read_inputs(const Plan *plan, Arena *arena, TrialInputs **inputs, Error *error) {
    size_t count = plan_input_count(plan);
    *inputs = NEW(arena, TrialInputs, count);
    TRY(ospo_arena_check(arena, error));
    for (size_t input = 0; input < count; input++) {
        TrialSettings settings;
        plan_settings(plan, plan_input_trial(plan, input), &settings);
        Status status = trial_read_inputs(&settings, arena, &(*inputs)[input], error);
        if (status != STATUS_OK) {
            plan_blame(plan, error);
            return status;
        }
    }
    return STATUS_OK;
}
