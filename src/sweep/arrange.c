/* Plan order: from a config to its blocks, its columns, and the numbers of its cells and inputs.
 * A stored config must give the same numbers in every later version. */
#include <stdlib.h>
#include <string.h>

#include "data/labels.h"
#include "policy/method.h"
#include "sweep/block.h"
#include "sweep/inputs.h"
#include "sweep/limits.h"

/* Where a method is a preset, the preset's keys are as good as its own. */
static const KeySet *sole_preset(const Config *config, const KeySet *method) {
    const Key *loss = method ? method->keys[config->roles[LOSS]] : NULL;
    return loss && loss->axis.count == 1 ? config_preset(config, key_first(loss)->choice) : NULL;
}

static Key *resolve_key(const Config *config, const Block *block, size_t key) {
    const KeySet *method = block->sets[SET_METHOD];
    const KeySet *const order[] = {method, sole_preset(config, method), block->sets[SET_CASE]};
    for (size_t at = 0; at < sizeof order / sizeof(const KeySet *); at++)
        if (order[at] && order[at]->keys[key])
            return order[at]->keys[key];
    return &config->keys[key];
}

static bool applies_in(const Config *config, const Block *block, const Option *option) {
    while (option->when) {
        const Option *subject = ospo_option_condition(config->groups, option).option;
        const Axis *axis = &block->keys[config_key(config, subject->key)]->axis;
        bool holds = false;
        for (size_t k = 0; k < axis->span_count; k++)
            holds |= ospo_option_condition_holds(option, subject, &axis->spans[k].first);
        if (!holds)
            return false;
        option = subject;
    }
    return true;
}

static Status list_pairs(const Config *config, Block *block, Error *error) {
    const Key *losses = block->keys[config->roles[LOSS]],
              *models = block->keys[config->roles[MODEL]];
    const KeySet *method = block->sets[SET_METHOD];
    const bool own_model = method && method->keys[config->roles[MODEL]] && !models->no_model;
    const size_t most = losses->axis.count * models->axis.count;
    block->pairs = NEW(config->arena, LossAndModel, most);
    TRY(ospo_arena_check(config->arena, error));
    if (block->keys[config->policy_key]->given) {
        block->pairs[block->pair_count++] = (LossAndModel){NO_POSITION, NO_POSITION};
        return STATUS_OK;
    }
    for (size_t at = 0; at < losses->axis.count; at++) {
        const int loss = axis_at(&losses->axis, at).choice;
        const bool has_model =
            ospo_loss_has_model(loss) || (own_model && config_preset(config, loss));
        if (has_model && models->no_model) {
            ospo_error_set(error, STATUS_BAD_INPUT, NULL, "the loss %s needs a model",
                           ospo_method_name((size_t)loss));
            key_blame(models, config->origin, error);
            return STATUS_BAD_INPUT;
        }
        for (size_t model = 0; model < (has_model ? models->axis.count : 1); model++)
            block->pairs[block->pair_count++] = (LossAndModel){at, has_model ? model : NO_POSITION};
    }
    return STATUS_OK;
}

/* Gives the block a key of its own, where another key lifts this one's default. */
static Status lift_default(const Config *config, Block *block, size_t index, Error *error) {
    Key *key = block->keys[index];
    const Option *option = key->field.option;
    if (!option->lifted_by || key->given ||
        !block->keys[config_key(config, option->lifted_by)]->given)
        return STATUS_OK;
    Key *own = block->keys[index] = NEW(config->arena, Key, 1);
    TRY(ospo_arena_check(config->arena, error));
    key->lifted = true;
    *own = (Key){.field = key->field};
    if (option->type == OPTION_CHOICE)
        own->initial.choice = (int)option->high;
    else
        own->initial.integer = (int64_t)option->high;
    return key_reset(own, config->arena, error);
}

static Status fill_block(const Config *config, Block *block, Error *error) {
    block->keys = NEW(config->arena, Key *, config->key_count);
    block->strides = NEW(config->arena, uint32_t, config->key_count);
    TRY(ospo_arena_check(config->arena, error));
    block->base = config->defaults;
    for (size_t k = 0; k < config->key_count; k++)
        block->keys[k] = resolve_key(config, block, k);
    for (size_t k = 0; k < config->key_count; k++) {
        TRY(lift_default(config, block, k, error));
        Key *key = block->keys[k];
        key->reaches = true;
        key->applies |= applies_in(config, block, key->field.option);
        if (k != config->roles[MODEL])
            ospo_option_put(key->field, &block->base, key_first(key));
    }
    return list_pairs(config, block, error);
}

static Status create_blocks(Plan *plan, Error *error) {
    const Config *config = &plan->config;
    const KeySets *cases = &config->sets[SET_CASE], *methods = &config->sets[SET_METHOD];
    const size_t each = methods->count ? methods->count : 1;
    plan->block_count = (cases->count ? cases->count : 1) * each;
    if (plan->block_count > PLAN_MAX_BLOCKS)
        return FAIL(error, STATUS_BAD_INPUT,
                    "%s: %zu cases times %zu methods is more than the limit of %d", config->origin,
                    cases->count, methods->count, PLAN_MAX_BLOCKS);
    plan->blocks = NEW(config->arena, Block, plan->block_count);
    TRY(ospo_arena_check(config->arena, error));
    for (size_t at = 0; at < plan->block_count; at++) {
        Block *block = &plan->blocks[at];
        block->sets[SET_CASE] = cases->count ? cases->sets[at / each] : NULL;
        block->sets[SET_METHOD] = methods->count ? methods->sets[at % each] : NULL;
        TRY(fill_block(config, block, error));
    }
    return STATUS_OK;
}

static bool is_free_axis(const Plan *plan, size_t key) {
    if (config_has_role(&plan->config, key))
        return false;
    for (size_t at = 0; at < plan->block_count; at++)
        if (plan->blocks[at].keys[key]->swept)
            return true;
    return false;
}

static int by_name(const void *a, const void *b) {
    return strcmp(((const Column *)a)->shown.name, ((const Column *)b)->shown.name);
}

static Column key_column(const Config *config, size_t key) {
    return (Column){.shown.name = config->keys[key].field.option->key, .key = key};
}

/* By name rather than by table, so that a new key moves no other. */
static Status list_columns(Plan *plan, Error *error) {
    const Config *config = &plan->config;
    Column *columns = plan->columns = NEW(config->arena, Column, config->key_count + SET_KINDS);
    TRY(ospo_arena_check(config->arena, error));
    size_t count = 0;
    for (Role role = 0; role < ROLES; role++)
        columns[count++] = key_column(config, config->roles[role]);
    for (int kind = SET_METHOD; kind >= SET_CASE; kind--)
        if (config->sets[kind].count > 0)
            columns[count++] = (Column){{.name = set_nouns[kind]}, NO_KEY, (SetKind)kind};
    const size_t fixed = count;
    for (size_t key = 0; key < config->key_count; key++)
        if (is_free_axis(plan, key))
            columns[count++] = key_column(config, key);
    qsort(columns + fixed, count - fixed, sizeof *columns, by_name);
    plan->column_count = count;
    return STATUS_OK;
}

static bool has_stride(const Plan *plan, size_t column) {
    return column != LOSS && column != MODEL && column != SEED &&
           plan->columns[column].key != NO_KEY;
}

static Status check_count(const Plan *plan, Error *error) {
    const Key *longest = &plan->config.keys[plan->config.roles[SEED]];
    double cells = 0;
    for (const Block *block = plan->blocks; block < plan->blocks + plan->block_count; block++) {
        double product = (double)block->pair_count;
        for (size_t column = 0; column < plan->column_count; column++) {
            if (!has_stride(plan, column))
                continue;
            const Key *key = block->keys[plan->columns[column].key];
            product *= (double)key->axis.count;
            longest = key->axis.count > longest->axis.count ? key : longest;
        }
        cells += product;
    }
    const double trials = cells * (double)plan->seed_count;
    if (trials > PLAN_MAX_TRIALS)
        ospo_error_set(error, STATUS_BAD_INPUT, NULL,
                       "the sweep has %.15g trials, more than the limit of %d", trials,
                       PLAN_MAX_TRIALS);
    else if (cells > PLAN_MAX_CELLS)
        ospo_error_set(error, STATUS_BAD_INPUT, NULL,
                       "the sweep has %.15g trials for each seed, more than the limit of %d", cells,
                       PLAN_MAX_CELLS);
    else
        return STATUS_OK;
    key_blame(longest, plan->config.origin, error);
    return STATUS_BAD_INPUT;
}

static void number_cells(Plan *plan) {
    plan->cell_count = 0;
    for (Block *block = plan->blocks; block < plan->blocks + plan->block_count; block++) {
        size_t stride = block->pair_count;
        for (size_t column = plan->column_count; column-- > 0;) {
            if (has_stride(plan, column)) {
                block->strides[plan->columns[column].key] = (uint32_t)stride;
                stride *= block->keys[plan->columns[column].key]->axis.count;
            }
        }
        block->first_cell = plan->cell_count;
        block->cell_count = stride;
        plan->cell_count += stride;
    }
}

static bool same_inputs(const Config *config, const Block *one, const Block *other) {
    for (size_t k = 0; k < config->key_count; k++)
        if ((config->keys[k].field.option->flags & OPTION_INPUT) &&
            one->keys[k] != other->keys[k] &&
            !axis_equal(&one->keys[k]->axis, &other->keys[k]->axis))
            return false;
    return true;
}

static bool names_plugin(const Config *config, const Block *block) {
    for (size_t key = 0; key < config->key_count; key++)
        if (key_names_plugin(block->keys[key]))
            return true;
    return false;
}

static Status list_plugins(Plan *plan, Error *error) {
    Labels plugins = {.arena = plan->config.arena};
    for (const Block *block = plan->blocks; block < plan->blocks + plan->block_count; block++) {
        const size_t cells = names_plugin(&plan->config, block) ? block->cell_count : 0;
        for (size_t cell = 0; cell < cells; cell++) {
            const TrialSettings settings =
                cell_settings((Cell){plan, block, block->first_cell + cell});
            for (PluginRole role = 0; role < PLUGIN_ROLES; role++)
                if (trial_plugin(&settings, role))
                    TRY(labels_add(&plugins, trial_plugin(&settings, role), &(size_t){0}, error));
        }
    }
    plan->plugins = (Names){plugins.names, plugins.count};
    return STATUS_OK;
}

/* A block has a set of inputs for each combination of its OPTION_INPUT axes, and shares them with
 * any earlier block that agrees on those keys. */
static Status number_inputs(Plan *plan, Error *error) {
    const Config *config = &plan->config;
    const Block **owners = NEW(config->arena, const Block *, plan->block_count);
    TRY(ospo_arena_check(config->arena, error));
    size_t owner_count = 0;
    plan->input_count = 0;
    for (Block *block = plan->blocks; block < plan->blocks + plan->block_count; block++) {
        size_t owner = owner_count;
        while (owner > 0 && !same_inputs(config, owners[owner - 1], block))
            owner--;
        block->first_input = owner ? owners[owner - 1]->first_input : plan->input_count;
        if (owner)
            continue;
        owners[owner_count++] = block;
        size_t sets = 1;
        for (size_t key = 0; key < config->key_count; key++)
            sets *= block_varies_inputs(block, key) ? block->keys[key]->axis.count : 1;
        plan->input_count += sets;
    }
    TRY(list_plugins(plan, error));
    const size_t first_plugin = plan->input_count;
    plan->plugin_roles = NEW(config->arena, PluginRole, plan->plugins.count);
    plan->input_count += plan->plugins.count;
    plan->input_cells = NEW(config->arena, uint32_t, plan->input_count);
    TRY(ospo_arena_check(config->arena, error));
    for (size_t cell = plan->cell_count; cell-- > 0;) {
        const PluginSets sets = plan_plugin_sets(plan, cell * plan->seed_count);
        plan->input_cells[cell_input(cell_at(plan, cell))] = (uint32_t)cell;
        for (const PluginSet *set = sets.of; set < sets.of + sets.count; set++) {
            plan->input_cells[set->input] = (uint32_t)cell;
            plan->plugin_roles[set->input - first_plugin] = set->role;
        }
    }
    return STATUS_OK;
}

Status plan_arrange(Plan *plan, Error *error) {
    plan->used = NULL;
    plan->seed_count = plan->config.keys[plan->config.roles[SEED]].axis.count;
    TRY(create_blocks(plan, error));
    TRY(list_columns(plan, error));
    TRY(check_count(plan, error));
    number_cells(plan);
    TRY(number_inputs(plan, error));
    return columns_prepare(plan, error);
}
