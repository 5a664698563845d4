/* Which keys bear on which cells. */
#include <string.h>

#include "base/hash.h"
#include "policy/method.h"
#include "sweep/block.h"

enum { REMEMBERED = 256 };

/* Cells with the same fingerprint use the same keys. */
typedef struct {
    uint64_t fingerprint;
    size_t cell;
} Surveyed;

static void mark_used(Plan *plan, Cell cell, size_t key) {
    const size_t bit = cell.number * plan->config.key_count + key;
    plan->used[bit / 8] |= (uint8_t)(1U << bit % 8);
}

/* Whether a condition of some key may name this one. */
static bool is_in_a_condition(const Config *config, size_t key) {
    const char *name = config->keys[key].field.option->key;
    for (size_t other = 0; other < config->key_count; other++) {
        const Option *option = config->keys[other].field.option;
        if ((option->when && strstr(option->when, name)) ||
            (option->used && strstr(option->used, name)))
            return true;
    }
    return false;
}

/* decisive: [column_count], for the columns that conditions or presets go by. */
static uint64_t fingerprint_of(Cell cell, const MethodKeys *keys, const bool *decisive) {
    uint64_t hash = ospo_hash_word(0, (uintptr_t)cell.block);
    for (size_t at = 0; at < keys->count; at++)
        hash = ospo_hash_word(hash, (uintptr_t)keys->lists[at]);
    for (size_t at = 0; at < cell.plan->column_count; at++)
        if (decisive[at])
            hash = ospo_hash_word(hash, cell_position(cell, cell.plan->columns[at].key));
    return hash;
}

static void survey_cell(Plan *plan, Cell cell, const bool *decisive, Surveyed *surveyed) {
    const Config *config = &plan->config;
    const TrialSettings settings = cell_settings(cell);
    const MethodKeys keys = ospo_method_keys(&settings.policy);
    const uint64_t fingerprint = fingerprint_of(cell, &keys, decisive);
    Surveyed *like = &surveyed[fingerprint % REMEMBERED];
    if (like->fingerprint == fingerprint) {
        for (size_t key = 0; key < config->key_count; key++)
            if (cell_uses((Cell){plan, cell.block, like->cell}, key))
                mark_used(plan, cell, key);
        return;
    }
    *like = (Surveyed){fingerprint, cell.number};
    for (size_t key = NAME_KEY + 1; key < config->key_count; key++) {
        const OptionField field = config->keys[key].field;
        if (!ospo_key_is_used(config->groups, field.option, &settings, &keys) ||
            (key >= config->first_parameter && !cell.block->keys[key]->given))
            continue;
        mark_used(plan, cell, key);
        cell_source(cell, key)->used = true;
    }
    cell.block->keys[cell_shown_key(cell, config->roles[LOSS])]->used = true;
}

Status plan_find_used_keys(Plan *plan, Error *error) {
    if (plan->used)
        return STATUS_OK;
    Arena *arena = plan->config.arena;
    const size_t bits = plan->cell_count * plan->config.key_count;
    plan->used = NEW(arena, uint8_t, bits / 8 + 1);
    bool *decisive = NEW(arena, bool, plan->column_count);
    TRY(ospo_arena_check(arena, error));
    for (size_t at = 0; at < plan->column_count; at++) {
        const size_t key = plan->columns[at].key;
        decisive[at] = key != NO_KEY &&
                       (key == plan->config.roles[LOSS] || is_in_a_condition(&plan->config, key));
    }
    Surveyed surveyed[REMEMBERED] = {{0}};
    for (size_t cell = 0; cell < plan->cell_count; cell++)
        survey_cell(plan, cell_at(plan, cell), decisive, surveyed);
    plan->config.keys[NAME_KEY].used = true;
    return STATUS_OK;
}
