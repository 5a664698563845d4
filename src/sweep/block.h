/* The inside of a plan, for the files of this folder.
 *
 * A block is one case with one method: the product of the axes that hold for that pair. A config
 * with neither is one block. A cell is one point of that product, and has a trial for each seed. */
#ifndef OSPO_SWEEP_BLOCK_H
#define OSPO_SWEEP_BLOCK_H

#include "sweep/columns.h"
#include "sweep/config/config.h"

/* Positions on the two axes. A loss without a model has NO_POSITION, and a user's policy has it
 * twice. */
typedef struct {
    size_t loss, model;
} LossAndModel;

typedef struct {
    const KeySet *sets[SET_PRESET]; /* its case and its method; or NULL */
    Key **keys;          /* [key_count]: the method's, or the case's, or the shared one */
    uint32_t *strides;   /* [key_count]: cells from one value of an axis to the next */
    LossAndModel *pairs; /* the fastest axis */
    size_t pair_count;
    size_t first_cell, cell_count;
    size_t first_input;
    SweepSettings base; /* with each axis at its first value, and the default model */
} Block;

typedef struct {
    PlanColumn shown;
    size_t key;   /* NO_KEY for `case` and `method` */
    SetKind kind; /* of those two */
} Column;

struct Plan {
    Config config;
    Column *columns;
    size_t column_count;
    Block *blocks;
    size_t block_count, cell_count, seed_count;
    uint32_t *input_cells; /* [input_count]: the first cell that reads each set of inputs */
    size_t input_count;
    Names plugins;            /* each is a set of inputs of its own, and those sets come last */
    PluginRole *plugin_roles; /* [plugins.count]: of the first use of each */
    bool may_run_code;
    Names warnings;

    uint8_t *used;            /* [cell_count][key_count] bits; NULL before plan_find_used_keys */
    const uint32_t *horizons; /* [cell_count], with `auto` resolved; or NULL */
    const struct InputHashes *hashes; /* [input_count]; or NULL */
};

static inline size_t first_plugin_input(const Plan *plan) {
    return plan->input_count - plan->plugins.count;
}

/* A plug-in's set has it in the role of its first use. */
static inline PluginRole plugin_input_role(const Plan *plan, size_t input) {
    return plan->plugin_roles[input - first_plugin_input(plan)];
}

typedef struct {
    const Plan *plan;
    const Block *block;
    size_t number; /* in the plan */
} Cell;

Cell cell_at(const Plan *plan, size_t number);

static inline Cell cell_of_trial(const Plan *plan, size_t trial) {
    return cell_at(plan, trial / plan->seed_count);
}

/* The position of the cell's value on the key's axis; NO_POSITION for the model `none`. */
size_t cell_position(Cell cell, size_t key);

/* The key whose values are in this key's column: itself, but `policy` in place of `loss`. */
static inline size_t cell_shown_key(Cell cell, size_t key) {
    const Config *config = &cell.plan->config;
    return key == config->roles[LOSS] && cell.block->keys[config->policy_key]->given
               ? config->policy_key
               : key;
}

/* The cell's value of a key, as its row is labelled, with a horizon of `auto` resolved if it can
 * be. */
OptionValue cell_label(Cell cell, size_t key);

/* The preset that the cell's loss names; or NULL. */
const KeySet *cell_preset(Cell cell);

/* The key whose value the cell's trials run with: the block's, or that of the preset. */
Key *cell_source(Cell cell, size_t key);

/* With the preset spelled out, and the first seed. */
TrialSettings cell_settings(Cell cell);

/* The number of the cell's set of inputs. */
size_t cell_input(Cell cell);

/* Whether the key's axis gives the block's trials different input files. */
static inline bool block_varies_inputs(const Block *block, size_t key) {
    return (block->keys[key]->field.option->flags & OPTION_INPUT) &&
           block->keys[key]->axis.count > 1;
}

/* Whether the key can change the cell's numbers. After plan_find_used_keys. */
static inline bool cell_uses(Cell cell, size_t key) {
    const size_t bit = cell.number * cell.plan->config.key_count + key;
    return cell.plan->used[bit / 8] >> bit % 8 & 1;
}

/* Refuses a key that has a meaning for no trial, and lists the warnings of a config. */
Status plan_warn_unused_keys(Plan *plan, Error *error);

/* Keeps a copy of the line. */
Status plan_add_warning(Plan *plan, const char *line, Error *error);

/* The steps from a config to a plan, in order. plan_arrange may be repeated after a key changes. */
Status plan_arrange(Plan *plan, Error *error);
Status columns_prepare(Plan *plan, Error *error);

#endif
