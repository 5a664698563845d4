#include "sweep/columns.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "sweep/block.h"

static PlanColumnType unpack_any(const Anything *value, PlanValue *cell) {
    if (value->kind >= ANY_TEXT)
        cell->text = value->text;
    else if (value->kind == ANY_REAL)
        cell->real = value->real;
    else
        cell->integer = value->kind == ANY_INTEGER ? value->integer : 0;
    return value->kind >= ANY_TEXT ? PLAN_TEXT : value->kind == ANY_REAL ? PLAN_REAL : PLAN_INTEGER;
}

/* What a value is on its own. Text is NULL where only the formatted value will do. */
static PlanColumnType unpack(const Option *option, const OptionValue *value, PlanValue *cell) {
    cell->text = NULL;
    switch (option->type) {
    case OPTION_INTEGER:
        cell->integer = value->integer;
        return PLAN_INTEGER;
    case OPTION_REAL:
        cell->real = value->real;
        return PLAN_REAL;
    case OPTION_INTEGER_OR_WORD:
        if (value->either.word)
            break;
        cell->integer = (int64_t)value->either.number;
        return PLAN_INTEGER;
    case OPTION_REAL_OR_WORD:
        if (value->either.word)
            break;
        cell->real = value->either.number;
        return PLAN_REAL;
    case OPTION_VECTOR:
    case OPTION_MATRIX:
        if (value->numbers.rows * value->numbers.columns != 1)
            break;
        cell->real = value->numbers.values[0];
        return PLAN_REAL;
    case OPTION_COUNT_OR_NAMES:
        if (value->count_or_names.names.count)
            break;
        cell->integer = value->count_or_names.count;
        return PLAN_INTEGER;
    case OPTION_PATH:
        if (!ospo_option_names_file(option, value->text) && isdigit((uint8_t)*value->text)) {
            cell->integer = strtoll(value->text, NULL, 10);
            return PLAN_INTEGER;
        }
        cell->text = value->text;
        break;
    case OPTION_TEXT:
    case OPTION_PLUGIN:
        cell->text = value->text;
        break;
    case OPTION_CHOICE:
        cell->text = ospo_option_plugin(option, value);
        break;
    case OPTION_ANY:
        return unpack_any(&value->any, cell);
    default:
        break;
    }
    return PLAN_TEXT;
}

/* A plug-in goes by its file's name, unless that would make two values of the axis alike. */
static OptionValue shown_value(const Axis *axis, size_t position) {
    const Option *option = axis->option;
    const OptionValue value = axis_at(axis, position), brief = value_without_folder(option, value);
    if (!ospo_option_plugin(option, &value))
        return value;
    for (size_t at = 0; at < axis->count; at++) {
        const OptionValue other = value_without_folder(option, axis_at(axis, at));
        if (at != position && ospo_option_compare(option, &brief, &other) == 0)
            return value;
    }
    return brief;
}

static Status prepare_texts(Key *key, Arena *arena, Error *error) {
    const Option *option = key->field.option;
    key->texts = NEW(arena, const char *, key->axis.count);
    Text formatted = {.arena = arena};
    for (size_t k = 0; k < key->axis.count; k++) {
        OptionValue value = shown_value(&key->axis, k);
        PlanValue cell;
        if (unpack(option, &value, &cell) != PLAN_TEXT || !cell.text) {
            ospo_text_clear(&formatted);
            if (!ospo_option_is_unset(option, &value))
                ospo_option_format(&formatted, option, &value);
            cell.text = ospo_arena_text(arena, ospo_text_string(&formatted));
        }
        TRY(ospo_arena_check(arena, error));
        key->texts[k] = cell.text;
    }
    return STATUS_OK;
}

static void widen(PlanColumn *column, const char *text) {
    if (strlen(text) > column->width)
        column->width = strlen(text);
}

static void prepare_set_column(const Config *config, Column *column) {
    const KeySets *sets = &config->sets[column->kind];
    column->shown =
        (PlanColumn){column->shown.name, PLAN_TEXT, 1, sets->count > 1, column->kind == SET_METHOD};
    for (size_t at = 0; at < sets->count; at++)
        widen(&column->shown, sets->sets[at]->name);
}

/* The block's key, or NULL where the block before has the same. */
static Key *new_key(const Plan *plan, size_t block, size_t key) {
    Key *own = plan->blocks[block].keys[key];
    return block > 0 && plan->blocks[block - 1].keys[key] == own ? NULL : own;
}

static Status widen_to_key(const Plan *plan, PlanColumn *column, size_t index, Error *error) {
    for (size_t block = 0; block < plan->block_count; block++) {
        Key *key = new_key(plan, block, index);
        if (!key)
            continue;
        TRY(prepare_texts(key, plan->config.arena, error));
        for (size_t k = 0; k < key->axis.count; k++)
            widen(column, key->texts[k]);
    }
    return STATUS_OK;
}

static Status prepare_key_column(const Plan *plan, size_t at, Error *error) {
    const size_t index = plan->columns[at].key;
    const Key *first = plan->blocks[0].keys[index];
    const Option *option = first->field.option;
    PlanColumn *column = &plan->columns[at].shown;
    *column = (PlanColumn){option->key, PLAN_INTEGER, at == MODEL ? strlen(NO_MODEL) : 1,
                           first->axis.count > 1, option->flags & OPTION_METHOD};
    for (size_t block = 0; block < plan->block_count; block++) {
        const Key *key = new_key(plan, block, index);
        if (!key)
            continue;
        column->varies |= !axis_equal(&first->axis, &key->axis);
        for (size_t span = 0; at != HORIZON && span < key->axis.span_count; span++) {
            const PlanColumnType type =
                unpack(option, &key->axis.spans[span].first, &(PlanValue){0});
            column->type = type > column->type ? type : column->type;
        }
    }
    if (at == LOSS)
        TRY(widen_to_key(plan, column, plan->config.policy_key, error));
    return column->type == PLAN_TEXT ? widen_to_key(plan, column, index, error) : STATUS_OK;
}

Status columns_prepare(Plan *plan, Error *error) {
    for (size_t at = 0; at < plan->column_count; at++) {
        if (plan->columns[at].key == NO_KEY)
            prepare_set_column(&plan->config, &plan->columns[at]);
        else
            TRY(prepare_key_column(plan, at, error));
    }
    return STATUS_OK;
}

size_t plan_column_count(const Plan *plan) {
    return plan->column_count;
}

PlanColumn plan_column(const Plan *plan, size_t column) {
    return plan->columns[column].shown;
}

/* `degree` and `noise`, where no trial has the generator. */
static bool is_blank(Cell cell, size_t column) {
    return column < ROLES && !cell.block->keys[cell.plan->columns[column].key]->applies;
}

PlanValue plan_value(const Plan *plan, size_t trial, size_t column) {
    const Column *own = &plan->columns[column];
    const Cell cell = cell_of_trial(plan, trial);
    if (own->key == NO_KEY)
        return (PlanValue){.text = cell.block->sets[own->kind]->name};
    const size_t index = cell_shown_key(cell, own->key);
    const Key *key = cell.block->keys[index];
    if (own->shown.type == PLAN_TEXT) {
        const size_t position = cell_position(cell, index);
        return (PlanValue){.text = position == NO_POSITION ? NO_MODEL : key->texts[position]};
    }
    const OptionValue value =
        column == SEED ? axis_at(&key->axis, trial % plan->seed_count) : cell_label(cell, own->key);
    PlanValue shown;
    const PlanColumnType type = unpack(key->field.option, &value, &shown);
    if (is_blank(cell, column) || type == PLAN_TEXT)
        memset(&shown, 0, sizeof shown);
    else if (type != own->shown.type)
        shown.real = (double)shown.integer;
    return shown;
}

bool plan_ignores(const Plan *plan, size_t trial, size_t column) {
    const size_t key = plan->columns[column].key;
    const Cell cell = cell_of_trial(plan, trial);
    if (key == NO_KEY || column == LOSS || column == MODEL || is_blank(cell, column))
        return false;
    return !cell_uses(cell, key) || cell_source(cell, key) != cell.block->keys[key];
}

void plan_list_ignored(const Plan *plan, size_t trial, Text *out) {
    const char *comma = "";
    for (size_t column = 0; column < plan->column_count; column++) {
        if (plan_ignores(plan, trial, column)) {
            ospo_text_format(out, "%s%s", comma, plan->columns[column].shown.name);
            comma = ",";
        }
    }
}

void plan_list_used(const Plan *plan, size_t trial, Text *out) {
    const Config *config = &plan->config;
    const Cell cell = cell_of_trial(plan, trial);
    ospo_text_add(out, "loss"); /* whose column also names a preset or a user's policy */
    for (size_t key = 0; key < config->key_count; key++) {
        const Option *option = config->keys[key].field.option;
        if (!cell_uses(cell, key) || (option->flags & OPTION_REPORT))
            continue;
        if (cell_source(cell, key) != cell.block->keys[key]) {
            ospo_text_format(out, ",presets.%s.%s", cell_preset(cell)->name, option->key);
        } else if (key != config->roles[LOSS]) {
            ospo_text_add(out, ",");
            ospo_text_add(out, option->key);
        }
    }
}
