#include "sweep/differences.h"

#include <inttypes.h>
#include <string.h>

#include "base/plugin_name.h"
#include "data/labels.h"
#include "policy/method.h"
#include "sweep/block.h"
#include "sweep/inputs.h"

enum { LONGEST_SHOWN = 120 }; /* bytes of a value or an axis in a message */
enum { CELLS_MOST = 8 };      /* each is compared with every later cell */

struct Differences {
    const Plan *before, *after;
    Arena *arena;
    /* "KEY (was ..., now ...)" or NULL for each key up to the parameters, and one for those. */
    const char **of_keys;
    const char *of_sets[SET_PRESET];
    const char *file_key, *file_path;
    size_t cells, last_cell;
    Labels rows;      /* the method of each cell; or without methods, its plug-in */
    const char *role; /* the key of that */
    bool is_mixed;    /* those do not select the cells */
};

typedef struct {
    Cell cell;
    TrialSettings settings;
    InputHashes files;
} ResolvedCell;

Status differences_create(const Plan *before, const Plan *after, Arena *arena,
                          Differences **differences, Error *error) {
    Differences made = {before,
                        after,
                        arena,
                        NEW(arena, const char *, before->config.first_parameter + 1),
                        .last_cell = SIZE_MAX,
                        .rows.arena = arena};
    *differences = NEW(arena, Differences, 1);
    TRY(ospo_arena_check(arena, error));
    **differences = made;
    return STATUS_OK;
}

static ResolvedCell resolve_cell(const Plan *plan, size_t number) {
    const Cell cell = cell_at(plan, number);
    return (ResolvedCell){cell, cell_settings(cell), plan_hashes(plan, number * plan->seed_count)};
}

/* The loss as it was given, so that a preset goes by its name. */
static OptionValue value_in(const ResolvedCell *resolved, size_t key) {
    if (key == resolved->cell.plan->config.roles[LOSS])
        return cell_label(resolved->cell, key);
    return ospo_option_get(resolved->cell.block->keys[key]->field, &resolved->settings);
}

static bool values_differ(const ResolvedCell *was, const ResolvedCell *now, size_t key) {
    const Option *option = was->cell.block->keys[key]->field.option;
    const OptionValue one = value_without_folder(option, value_in(was, key)),
                      other = value_without_folder(option, value_in(now, key));
    return ospo_option_compare(option, &one, &other) != 0;
}

static Text parameters_of(const ResolvedCell *resolved, PluginOwner owner, Arena *arena) {
    Text text = {.arena = arena};
    parameters_format(&text, &resolved->settings.parameters, owner);
    return text;
}

static bool parameters_differ(const ResolvedCell *was, const ResolvedCell *now, PluginOwner owner) {
    return trial_first_plugin(&was->settings, owner) != PLUGIN_ROLES &&
           trial_first_plugin(&now->settings, owner) != PLUGIN_ROLES &&
           parameters_hash(&was->settings.parameters, owner) !=
               parameters_hash(&now->settings.parameters, owner);
}

static bool files_differ(const ResolvedCell *was, const ResolvedCell *now) {
    return memcmp(&was->files, &now->files, sizeof was->files) != 0;
}

static bool key_differs(const ResolvedCell *was, const ResolvedCell *now, size_t key) {
    const Config *config = &was->cell.plan->config;
    const Option *option = config->keys[key].field.option;
    if (key == config->roles[SEED] || !cell_uses(was->cell, key) || !cell_uses(now->cell, key) ||
        !values_differ(was, now, key))
        return false;
    /* A file may move, so only an axis names another one. */
    if (ospo_option_names_file(option, value_in(was, key).text) &&
        ospo_option_names_file(option, value_in(now, key).text))
        return files_differ(was, now) &&
               (was->cell.block->keys[key]->swept || now->cell.block->keys[key]->swept);
    return !(option->flags & OPTION_METHOD) || key == config->roles[LOSS] ||
           !values_differ(was, now, config->roles[LOSS]);
}

static bool name_differs(const ResolvedCell *was, const ResolvedCell *now, SetKind kind) {
    const KeySet *one = was->cell.block->sets[kind], *other = now->cell.block->sets[kind];
    return one && (!other || strcmp(one->name, other->name) != 0);
}

/* A name outweighs a loss, which outweighs the other keys. */
static size_t distance(const ResolvedCell *was, const ResolvedCell *now) {
    const Config *config = &was->cell.plan->config;
    size_t total =
        (size_t)parameters_differ(was, now, OWNER_DATA) + parameters_differ(was, now, OWNER_METHOD);
    for (size_t key = NAME_KEY + 1; key < config->first_parameter; key++)
        if (key_differs(was, now, key))
            total += key == config->roles[LOSS] ? config->key_count : 1;
        else
            total += cell_uses(was->cell, key) != cell_uses(now->cell, key);
    for (SetKind kind = 0; kind < SET_PRESET; kind++)
        total += name_differs(was, now, kind) ? 2 * config->key_count : 0;
    return total;
}

static void add_shortened(Text *out, const Text *text) {
    const char *string = ospo_text_string(text);
    size_t size = strnlen(string, LONGEST_SHOWN);
    while ((string[size] & 0xC0) == 0x80)
        size--;
    ospo_text_format(out, "%.*s%s", (int)size, string, string[size] ? "..." : "");
}

static const char *phrase(const char *name, const Text *was, const Text *now) {
    Text out = {.arena = was->arena};
    ospo_text_format(&out, "%s (was ", name);
    add_shortened(&out, was);
    ospo_text_add(&out, ", now ");
    add_shortened(&out, now);
    ospo_text_add(&out, ")");
    return ospo_text_string(&out);
}

static void add_value(Text *out, const Option *option, const OptionValue *value) {
    if (ospo_option_is_unset(option, value))
        ospo_text_add(out, "not given");
    else
        ospo_option_format(out, option, value);
}

static void note_key(Differences *self, size_t index, const OptionValue *value, const Key *later) {
    const Option *option = later->field.option;
    if (self->of_keys[index])
        return;
    Text was = {.arena = self->arena}, now = {.arena = self->arena};
    add_value(&was, option, value);
    if (later->axis.count == 1)
        add_value(&now, option, key_first(later));
    else
        axis_format(&now, &later->axis);
    self->of_keys[index] = phrase(option->key, &was, &now);
}

static void note_name(Differences *self, SetKind kind, const char *name) {
    Text was = {.arena = self->arena}, now = {.arena = self->arena};
    ospo_text_add(&was, name);
    config_list_sets(&now, &self->after->config, kind);
    if (!self->of_sets[kind])
        self->of_sets[kind] = phrase(set_nouns[kind], &was, &now);
}

static ResolvedCell nearest_to(const ResolvedCell *was, const Plan *after) {
    size_t nearest = 0, least = SIZE_MAX;
    for (size_t cell = 0; cell < after->cell_count; cell++) {
        const ResolvedCell other = resolve_cell(after, cell);
        const size_t score =
            2 * distance(was, &other) + files_differ(was, &other); /* files break ties */
        nearest = score < least ? cell : nearest;
        least = score < least ? score : least;
    }
    return resolve_cell(after, nearest);
}

static void note_cell(Differences *self, size_t cell) {
    const Config *config = &self->before->config;
    const ResolvedCell was = resolve_cell(self->before, cell), now = nearest_to(&was, self->after);
    const char *key = NULL, *path = NULL;
    if (distance(&was, &now) == 0 &&
        inputs_differ(&now.settings, was.files, now.files, &key, &path)) {
        self->file_key = key;
        self->file_path = path;
    }
    bool is_gone = false;
    for (SetKind kind = 0; kind < SET_PRESET; kind++) {
        if (name_differs(&was, &now, kind)) {
            note_name(self, kind, was.cell.block->sets[kind]->name);
            is_gone |= self->after->config.sets[kind].count > 0;
        }
    }
    const bool of_data = parameters_differ(&was, &now, OWNER_DATA);
    const PluginOwner owner = of_data ? OWNER_DATA : OWNER_METHOD;
    if (!is_gone && parameters_differ(&was, &now, owner) &&
        !self->of_keys[config->first_parameter]) {
        const Text one = parameters_of(&was, owner, self->arena),
                   other = parameters_of(&now, owner, self->arena);
        self->of_keys[config->first_parameter] =
            phrase(of_data ? "data.parameters" : "parameters", &one, &other);
    }
    for (size_t index = NAME_KEY + 1; index < config->first_parameter; index++) {
        const OptionValue value = value_in(&was, index);
        if (!is_gone && key_differs(&was, &now, index))
            note_key(self, index, &value,
                     index == config->roles[LOSS] ? now.cell.block->keys[index]
                                                  : cell_source(now.cell, index));
    }
}

static void note_row(Differences *self, size_t cell) {
    static const char PLAIN[] =
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_.:-";
    const ResolvedCell was = resolve_cell(self->before, cell);
    const PluginRole plugin = trial_first_plugin(&was.settings, OWNER_METHOD);
    const KeySet *method = was.cell.block->sets[SET_METHOD];
    if (plugin == PLUGIN_ROLES) {
        self->is_mixed = true;
        return;
    }
    const char *name =
        method ? method->name : ospo_plugin_short_name(trial_plugin(&was.settings, plugin));
    const char *role = method ? set_nouns[SET_METHOD] : plugin_key(plugin);
    self->is_mixed |= name[strspn(name, PLAIN)] || (self->role && strcmp(role, self->role) != 0) ||
                      labels_add(&self->rows, name, &(size_t){0}, &(Error){0}) != STATUS_OK;
    self->role = role;
}

/* As --rerun takes them. */
static void add_all_seeds(Text *out, const Plan *plan) {
    const Axis *seeds = &plan->config.keys[plan->config.roles[SEED]].axis;
    for (size_t at = 0; at < seeds->span_count; at++) {
        const Span *span = &seeds->spans[at];
        ospo_text_format(out, "%s%" PRId64, at ? "," : "seed=", span->first.integer);
        if (span->count > 1)
            ospo_text_format(out, "..%" PRId64, span->first.integer + (int64_t)span->count - 1);
    }
}

const char *differences_selection(const Differences *differences) {
    Text text = {.arena = differences->arena};
    if (differences->is_mixed || !differences->role) {
        if (!differences->file_key || differences->cells < differences->before->cell_count)
            return "KEY=VALUE";
        add_all_seeds(&text, differences->before);
        return ospo_text_string(&text);
    }
    ospo_text_add(&text, differences->role);
    for (size_t at = 0; at < differences->rows.count; at++)
        ospo_text_format(&text, "%s%s", at ? "," : "=", differences->rows.names[at]);
    return ospo_text_string(&text);
}

void differences_note(Differences *differences, size_t trial) {
    const Plan *before = differences->before;
    const size_t index = before->config.roles[SEED], cell = trial / before->seed_count;
    const Key *seeds = &differences->after->config.keys[index];
    const OptionValue seed = axis_at(&before->config.keys[index].axis, trial % before->seed_count);
    if (axis_find(&seeds->axis, &seed) == NO_POSITION)
        note_key(differences, index, &seed, seeds);
    if (cell == differences->last_cell)
        return;
    differences->last_cell = cell;
    if (++differences->cells <= CELLS_MOST)
        note_cell(differences, cell);
    if (!differences->is_mixed)
        note_row(differences, cell);
}

bool differences_in_file(const Differences *differences, const char **key, const char **path) {
    *key = differences->file_key;
    *path = differences->file_path;
    return *key;
}

void differences_describe(const Differences *differences, Text *out) {
    const size_t start = out->size, keys = differences->before->config.first_parameter + 1;
    for (size_t at = 0; at < SET_PRESET + keys; at++) {
        const char *text =
            at < SET_PRESET ? differences->of_sets[at] : differences->of_keys[at - SET_PRESET];
        if (text)
            ospo_text_format(out, "%s%s", out->size > start ? "; " : "", text);
    }
}
