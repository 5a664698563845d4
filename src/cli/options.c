/* `ospo options`: the option tables, as a manual. */
#include <stdio.h>
#include <string.h>

#include "cli/cli.h"
#include "learn/models/model.h"
#include "policy/rules/rule.h"
#include "sweep/config/config.h"

enum { INDENT = 4, WIDTH = 100 };

/* In the order of a study: the problem, its data, the methods, the sweep and the results. */
static const struct {
    const char *key, *gist;
} leading[] = {
    {"problem.kind", "what a round may choose: items, a path or a point of an LP"},
    {"problem.accept", "the most items that a round may take"},
    {"problem.sense", "whether outcomes are rewards or costs"},
    {"resources.total", "the budgets of the whole horizon"},
    {"resources.upper", "or the budgets of a round, on average"},
    {"feedback.known", "the parts of an outcome that are seen before the decision"},
    {"feedback.kind", "whether every item's outcome is seen, the chosen ones' or their total"},
    {"data.generator", "your Python function that draws an instance"},
    {"data.kind", "where else the rounds come from, such as a CSV log"},
    {"data.file", "the log"},
    {"data.features", "its columns that are known before the decision"},
    {"data.reward", "its columns of rewards"},
    {"data.consumption", "its columns for each resource"},
    {"loss", "what the model is trained on, or the preset tuned"},
    {"model", "what predicts the outcomes"},
    {"duals.rule", "how the resources are priced"},
    {"policy", "your Python class that makes the decisions itself"},
    {"horizon", "the number of rounds"},
    {"seed", "the random draws; 1..40 gives 40 trials"},
    {"report.offline_bound", "adds the gap to the offline optimum"},
};

/* As comments, since scripts take a line that starts with a letter for a key. */
static void print_leading(void) {
    puts("# The keys that most users need. 'ospo options KEY' says more of one.");
    for (size_t at = 0; at < sizeof leading / sizeof *leading; at++)
        printf("#   %-22s%s\n", leading[at].key, leading[at].gist);
    puts("\n# Every key:");
}

/* Folds at spaces, and indents every line. */
static void print_folded(const char *text) {
    while (*text) {
        size_t size = strlen(text);
        if (size > WIDTH - INDENT) {
            const char *space = memrchr(text, ' ', WIDTH - INDENT + 1);
            size = space ? (size_t)(space - text) : strcspn(text, " ");
        }
        printf("%*s%.*s\n", INDENT, "", (int)size, text);
        text += size + strspn(text + size, " ");
    }
}

static void add_user(Text *out, size_t *count, const char *keys, const char *key,
                     const char *name) {
    if (ospo_list_has(keys, key))
        ospo_text_format(out, "%s%s", ++*count > 1 ? ", " : "; used by ", name);
}

/* The losses, models and dual rules that read the key. */
static void add_users(Text *out, const char *key) {
    size_t count = 0;
    for (size_t at = 0; ospo_loss_at(at); at++)
        add_user(out, &count, ospo_loss_at(at)->keys, key, ospo_loss_at(at)->name);
    for (size_t at = 0; ospo_model_at(at); at++)
        add_user(out, &count, ospo_model_at(at)->keys, key, ospo_model_at(at)->name);
    add_user(out, &count, ospo_mean_model.keys, key, "saa");
    for (size_t at = 0; ospo_rule_at(at); at++)
        add_user(out, &count, ospo_rule_at(at)->keys, key, ospo_rule_at(at)->name);
}

static void print_option(const Option *option, Text *takes) {
    if (option->initial)
        printf("%s (default: %s)\n", option->key, option->initial);
    else
        printf("%s\n", option->key);
    print_folded(option->help);
    ospo_text_clear(takes);
    ospo_text_add(takes, "takes ");
    ospo_option_describe(takes, option);
    if (option->when) {
        ospo_text_add(takes, "; only where ");
        ospo_option_describe_conditions(takes, option->when);
    }
    add_users(takes, option->key);
    if (option->used) {
        ospo_text_add(takes, "; has an effect where ");
        ospo_option_describe_conditions(takes, option->used);
    }
    print_folded(ospo_text_string(takes));
}

static bool is_selected(const char *key, const char *selection) {
    size_t size = selection ? strlen(selection) : 0;
    return !selection || (strncmp(key, selection, size) == 0 && (!key[size] || key[size] == '.'));
}

/* Two keys are in one section where they agree up to the first dot, or neither has one. */
static bool same_section(const char *a, const char *b) {
    size_t size = strcspn(a, ".");
    return a[size] ? strncmp(a, b, size + 1) == 0 : !strchr(b, '.');
}

/* The rows that the selection names, in the tables' order. */
static size_t select_rows(const OptionGroup *groups, const char *selection, const Option **rows) {
    size_t count = 0;
    for (OptionWalk walk = {.group = groups}; ospo_options_next(&walk);)
        if (is_selected(walk.field.option->key, selection) && ++count && rows)
            rows[count - 1] = walk.field.option;
    return count;
}

static Status run(const Arguments *arguments, Arena *arena, Error *error) {
    const OptionGroup *groups = NULL;
    TRY(config_options(arena, &groups, error));
    const char *selection = arguments->operand;
    if (selection && parameter_pattern(selection))
        selection = parameter_pattern(selection)->key;
    size_t count = select_rows(groups, selection, NULL);
    if (!count)
        return ospo_options_find(groups, arguments->operand, &(OptionField){0}, error);
    const Option **rows = NEW(arena, const Option *, count);
    TRY(ospo_arena_check(arena, error));
    select_rows(groups, selection, rows);
    if (!selection)
        print_leading();
    Text takes = {.arena = arena};
    for (size_t first = 0; first < count; first++) {
        if (!rows[first])
            continue;
        const char *section = rows[first]->key;
        fputs(first ? "\n" : "", stdout);
        for (size_t k = first; k < count; k++) {
            if (rows[k] && same_section(section, rows[k]->key)) {
                print_option(rows[k], &takes);
                rows[k] = NULL;
            }
        }
    }
    return ospo_arena_check(arena, error);
}

const Command options_command = {
    .name = "options",
    .summary = "list every config key with its default and meaning",
    .description =
        "KEY narrows the list to one key, such as training.rate, or one section, such as "
        "training.\n",
    .operand = "[KEY]",
    .run = run,
};
