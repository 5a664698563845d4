#include "sweep/block.h"

Cell cell_at(const Plan *plan, size_t number) {
    size_t low = 0;
    for (size_t high = plan->block_count; high - low > 1;) {
        size_t middle = low + (high - low) / 2;
        if (plan->blocks[middle].first_cell <= number)
            low = middle;
        else
            high = middle;
    }
    return (Cell){plan, &plan->blocks[low], number};
}

size_t cell_position(Cell cell, size_t key) {
    const Block *block = cell.block;
    const size_t *roles = cell.plan->config.roles, at = cell.number - block->first_cell;
    if (key == roles[LOSS])
        return block->pairs[at % block->pair_count].loss;
    if (key == roles[MODEL])
        return block->pairs[at % block->pair_count].model;
    return block->strides[key] ? at / block->strides[key] % block->keys[key]->axis.count : 0;
}

OptionValue cell_label(Cell cell, size_t key) {
    const size_t position = cell_position(cell, key);
    const Key *given = cell.block->keys[key];
    OptionValue value = position == NO_POSITION ? given->initial : axis_at(&given->axis, position);
    if (key == cell.plan->config.roles[HORIZON] && value.either.word && cell.plan->horizons)
        value.either = (NumberOrWord){.number = cell.plan->horizons[cell.number]};
    return value;
}

const KeySet *cell_preset(Cell cell) {
    const Config *config = &cell.plan->config;
    return config_preset(config, cell_label(cell, config->roles[LOSS]).choice);
}

/* A method's own keys change its preset, and no others do. */
static bool takes_from(Cell cell, const KeySet *preset, size_t key) {
    const KeySet *method = cell.block->sets[SET_METHOD];
    const bool is_own = method && method->keys[key] && !method->keys[key]->no_model;
    return preset && preset->keys[key] && (!is_own || key == cell.plan->config.roles[LOSS]);
}

Key *cell_source(Cell cell, size_t key) {
    const KeySet *preset = cell_preset(cell);
    return takes_from(cell, preset, key) ? preset->keys[key] : cell.block->keys[key];
}

TrialSettings cell_settings(Cell cell) {
    const Plan *plan = cell.plan;
    TrialSettings settings = cell.block->base.trial;
    for (const Column *column = plan->columns; column < plan->columns + plan->column_count;
         column++) {
        if (column->key != NO_KEY) {
            const OptionValue value = cell_label(cell, column->key);
            ospo_option_put(plan->config.keys[column->key].field, &settings, &value);
        }
    }
    settings.policy.problem.resources.awaits_budgets = settings.data.kind == DATA_GENERATOR;
    const KeySet *preset = config_preset(&plan->config, settings.policy.loss);
    for (size_t key = 0; preset && key < plan->config.key_count; key++)
        if (takes_from(cell, preset, key))
            ospo_option_put(preset->keys[key]->field, &settings, key_first(preset->keys[key]));
    return settings;
}

size_t cell_input(Cell cell) {
    size_t input = 0;
    for (size_t at = 0; at < cell.plan->column_count; at++) {
        const size_t key = cell.plan->columns[at].key;
        if (key != NO_KEY && block_varies_inputs(cell.block, key))
            input = input * cell.block->keys[key]->axis.count + cell_position(cell, key);
    }
    return cell.block->first_input + input;
}
