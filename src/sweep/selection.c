#include "sweep/selection.h"

#include <string.h>

#include "base/plugin_name.h"
#include "sweep/block.h"

typedef struct {
    size_t key;   /* NO_KEY for `case` and `method` */
    SetKind kind; /* of those two */
    Value names;  /* likewise */
    Key values;
    bool blank; /* the model `none`, or the 0 of `degree` and `noise` for a log, will do */
} Condition;

struct Selection {
    Condition *terms;
    size_t count;
};

static bool is_blank(const Config *config, size_t key, const Value *item) {
    if (key == config->roles[DEGREE] && !config->keys[key].applies)
        return item->kind == VALUE_SCALAR && strcmp(item->text, "0") == 0;
    return value_is_no_model(config->keys[key].field.option, item);
}

static Status parse_values(const Config *config, const char *text, Condition *term, Error *error) {
    Value list = {0};
    TRY(assignment_values(config, term->key, text, &list, error));
    Value *items = NEW(config->arena, Value, list.count);
    TRY(ospo_arena_check(config->arena, error));
    size_t count = 0;
    for (size_t at = 0; at < list.count; at++) {
        if (is_blank(config, term->key, &list.items[at]))
            term->blank = true;
        else
            items[count++] = list.items[at];
    }
    const Key *shared = &config->keys[term->key];
    term->values = (Key){shared->field, .initial = shared->initial};
    if (count == 0 && term->blank)
        return STATUS_OK;
    TRY(key_assign(&term->values, items, count, ".", config->arena, &(const Value *){NULL}, error));
    if (term->key == config->roles[NOISE] && !shared->applies)
        term->blank = axis_find(&term->values.axis, &(OptionValue){.real = 0}) != NO_POSITION;
    return STATUS_OK;
}

static Status parse_term(const Config *config, const char *typed, Condition *term, Error *error) {
    Assignment given;
    TRY(assignment_split(typed, config->arena, &given, error));
    *term = (Condition){NO_KEY, .kind = assignment_picks(given.name)};
    if (term->kind != SET_KINDS)
        return assignment_names(config, term->kind, given.text, &term->names, error);
    TRY(config_find_key(config, given.name, &term->key, error));
    return parse_values(config, given.text, term, error);
}

Status selection_parse(const Plan *plan, Names terms, Selection **selection, Error *error) {
    Arena *arena = plan->config.arena;
    Selection made = {NEW(arena, Condition, terms.count), terms.count};
    *selection = NEW(arena, Selection, 1);
    TRY(ospo_arena_check(arena, error));
    for (size_t at = 0; at < terms.count; at++)
        TRY_AT(parse_term(&plan->config, terms.names[at], &made.terms[at], error), error,
               "%.200s: ", terms.names[at]);
    **selection = made;
    return STATUS_OK;
}

/* A term starts after a comma or a space, outside quotes, where a key and its = follow. */
static bool starts_term(const char *text) {
    const size_t size =
        strspn(text, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_.");
    return size > 0 && text[size] == '=';
}

Status selection_split(const char *text, Arena *arena, Names *terms, Error *error) {
    char *copy = ospo_arena_text(arena, text);
    const char **names = NEW(arena, const char *, strlen(text) + 1);
    TRY(ospo_arena_check(arena, error));
    size_t count = 0;
    names[count++] = copy;
    bool quoted = false;
    for (char *at = copy; *at; at++) {
        quoted ^= *at == '"' && (at == copy || at[-1] != '\\');
        const size_t gap = strspn(at, ", ");
        if (!quoted && gap > 0 && starts_term(at + gap)) {
            *at = '\0';
            at += gap - 1;
            names[count++] = at + 1;
        }
    }
    *terms = (Names){names, count};
    return STATUS_OK;
}

static bool lists(const Condition *term, const OptionValue *value) {
    return term->values.axis.count > 0 && axis_find(&term->values.axis, value) != NO_POSITION;
}

/* By the name of its file, as a row of the results has it. */
static bool lists_plugin(const Condition *term, const char *plugin) {
    const Axis *axis = &term->values.axis;
    for (size_t at = 0; at < axis->span_count; at++) {
        const char *listed = ospo_option_plugin(axis->option, &axis->spans[at].first);
        if (listed && strcmp(ospo_plugin_short_name(listed), ospo_plugin_short_name(plugin)) == 0)
            return true;
    }
    return false;
}

static bool has_name(const Condition *term, const KeySet *set) {
    for (size_t at = 0; set && at < term->names.count; at++)
        if (strcmp(term->names.items[at].text, set->name) == 0)
            return true;
    return false;
}

static bool is_column(const Plan *plan, size_t key) {
    for (size_t at = 0; at < plan->column_count; at++)
        if (plan->columns[at].key == key)
            return true;
    return false;
}

static bool holds(const Condition *term, Cell cell, Comparison how) {
    const size_t *roles = cell.plan->config.roles, key = term->key;
    if (key == NO_KEY)
        return has_name(term, cell.block->sets[term->kind]);
    if (key == roles[SEED])
        return true;
    const size_t shown = cell_shown_key(cell, key);
    if (cell_position(cell, shown) == NO_POSITION || !cell.block->keys[key]->applies)
        return term->blank;
    const OptionValue label = cell_label(cell, shown);
    const char *plugin = ospo_option_plugin(cell.block->keys[shown]->field.option, &label);
    if (plugin)
        return lists_plugin(term, plugin);
    if (key == roles[LOSS] || key == roles[MODEL])
        return lists(term, &label);
    if (how == BY_ROW && is_column(cell.plan, key) && lists(term, &label))
        return true;
    const Key *source = cell_source(cell, key);
    return cell_uses(cell, key) &&
           lists(term, source == cell.block->keys[key] ? &label : key_first(source));
}

bool selection_has_cell(const Selection *selection, const Plan *plan, size_t cell, Comparison how) {
    for (size_t at = 0; at < selection->count; at++)
        if (!holds(&selection->terms[at], cell_at(plan, cell), how))
            return false;
    return true;
}

bool selection_has_seed(const Selection *selection, const Plan *plan, size_t at) {
    const size_t key = plan->config.roles[SEED];
    const OptionValue seed = axis_at(&plan->config.keys[key].axis, at);
    for (const Condition *term = selection->terms; term < selection->terms + selection->count;
         term++)
        if (term->key == key && !lists(term, &seed))
            return false;
    return true;
}
