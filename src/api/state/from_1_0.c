/* All that is known of release 1.0.0's saved states.
 *
 * The body is a run of parts with no names: the options as the caller gave them, the region, and
 * then the blocks of state, in the reverse of the order that name_blocks lists. */
#include <string.h>

#include "api/settings.h"
#include "api/state/format.h"
#include "learn/models/model.h"
#include "policy/method.h"
#include "policy/preset.h"
#include "policy/rules/rule.h"

enum { MOST_PARTS = 64, PADDING = 16 /* floats after each table of the history */ };

static const PresetKey DEFAULTS[] = {
    {"seed", "1"},
    {"loss", "spo_plus"},
    {"model", "linear"},
    {"data.features", "5"},
    {"data.per_item", "false"},
    {"schedule.period", "10"},
    {"schedule.beta", "none"},
    {"duals.rule", "mirror"},
    {"duals.step", "adaptive"},
    {"duals.scale", "0.25"},
    {"duals.gradient_bound", "auto"},
    {"duals.zeta", "auto"},
    {"duals.momentum", "0.8"},
    {"duals.integral", "0.5"},
    {"duals.derivative", "0"},
    {"duals.memory", "8192"},
    {"duals.iterations", "4"},
    {"duals.caution", "15"},
    {"duals.guard", "0"},
    {"problem.kind", "knapsack"},
    {"problem.sense", "maximize"},
    {"problem.items", "auto"},
    {"problem.accept", "3"},
    {"problem.rows", "4"},
    {"problem.columns", "4"},
    {"resources.count", "auto"},
    {"resources.consumption", "predicted"},
    {"resources.mode", "hard"},
    {"resources.overdraw", "void"},
    {"resources.radius", "none"},
    {"utility.kind", "none"},
    {"training.solver", "adam"},
    {"training.standardize", "auto"},
    {"training.item_intercepts", "false"},
    {"training.hidden", "128"},
    {"training.layers", "1"},
    {"training.steps", "10"},
    {"training.batch", "32"},
    {"training.epochs", "0"},
    {"training.rate", "0.01"},
    {"training.rate_decay", "0"},
    {"training.averaging", "0"},
    {"training.weight_decay", "0"},
    {"training.window", "0"},
    {"training.forgetting", "1"},
    {"training.perturbation", "0.5"},
    {"training.warm_start", "200"},
    {"training.samples", "2"},
    {"training.trees", "32"},
    {"training.leaf_size", "3"},
    {0},
};

/* With `fixed_only`, passes over the keys that a preset leaves to the caller. */
static Status set_keys(const PresetKey *keys, bool fixed_only, ApiSettings *settings, Arena *arena,
                       Error *error) {
    for (; keys->key; keys++) {
        OptionField field;
        TRY(ospo_options_find(ospo_api_groups, keys->key, &field, error));
        if (!fixed_only || ospo_preset_fixes(field.option))
            TRY(ospo_options_set(ospo_api_groups, settings, keys->key, keys->value, arena, error));
    }
    return STATUS_OK;
}

static Status read_settings(Blob options, ApiSettings *settings, Arena *arena, Error *error) {
    TRY(ospo_options_defaults(ospo_api_groups, settings, arena, error));
    TRY(set_keys(DEFAULTS, false, settings, arena, error));
    TRY(ospo_api_set_options(options, settings, arena, error));
    if (!ospo_preset_named_by(settings->policy.loss))
        return STATUS_OK;
    TRY(set_keys(DEFAULTS, true, settings, arena, error));
    return set_keys(ospo_tuned_of_1_0.keys, false, settings, arena, error);
}

/* Blocks under "old." have no like in format 2. They are converted below, or not needed. */
#define LIST(parts, ...) list(parts, (const char *const[]){__VA_ARGS__, NULL})

static void list(Parts *parts, const char *const *names) {
    for (; *names; names++)
        parts->parts[parts->count++].name = *names;
}

static void name_model(const PolicySettings *settings, Parts *parts) {
    const char *loss = ospo_method_name((size_t)settings->loss);
    const char *model = ospo_model_name((size_t)settings->learn.model);
    if (strcmp(loss, "saa") == 0) {
        LIST(parts, "model.summed", "model.sum", "model.weight", "model.mean");
    } else if (strcmp(model, "forest") == 0) {
        LIST(parts, "model.grown", "model.nodes", "model.leaves");
    } else if (strcmp(model, "linear") == 0 && settings->learn.solver == SOLVER_EXACT &&
               ospo_list_has("ls_cost ls_pred", loss)) {
        LIST(parts, "model.summed", "model.sums", "model.weights");
    } else {
        LIST(parts, "model.progress", "model.weights", "model.first", "model.second",
             "model.folded");
        if (settings->learn.averaging > 0)
            LIST(parts, "model.averaged");
    }
}

static void name_rule(const char *rule, Parts *parts) {
    if (strcmp(rule, "resolve") == 0) {
        LIST(parts, "rule.weights", "rule.slopes", "rule.sizes", "rule.squares",
             "old.recent_predicted", "old.recent_actual", "old.recent_absent");
        return;
    }
    LIST(parts, "rule.fresh", "rule.spent", "rule.best_rewards", "rule.theta", "rule.theta_squares",
         "rule.theta_largest", "rule.lambda", "rule.lambda_squares", "rule.lambda_largest");
    if (strcmp(rule, "entropic") == 0)
        LIST(parts, "rule.ray_logits", "rule.end_logits");
    if (strcmp(rule, "pid") == 0)
        LIST(parts, "rule.average", "rule.previous");
}

static void name_blocks(const PolicySettings *settings, Parts *parts) {
    if (settings->problem.kind == REGION_LP)
        LIST(parts, "region.basis");
    LIST(parts, "old.account", "referee.used", "referee.features", "old.predicted",
         "referee.decision", "referee.present", "policy.price", "model.fitted");
    LIST(parts, "history.features", "history.outcomes", "history.rounds", "model.block_scales",
         "model.feature_scale", "model.feature_shift", "history.seen", "history.origin",
         "history.sum", "history.square", "history.tallies");
    name_model(settings, parts);
    name_rule(ospo_rule_name((size_t)settings->duals.rule), parts);
    LIST(parts, "old.decided", "old.present");
}

static Status unexpected(Error *error) {
    return FAIL(error, STATUS_BAD_INPUT, "its parts are not those that its options call for");
}

/* `copy` is zero on entry. */
static Status copy_part(const Parts *parts, const char *name, void *copy, size_t size,
                        Error *error) {
    const Part *part = ospo_part_named(parts, name);
    if (part->size != size)
        return unexpected(error);
    memcpy(copy, part->kept.bytes, part->kept.size);
    return STATUS_OK;
}

/* One block held what are now three. A word is a count, or the bits of a double. */
static Status split_account(Parts *parts, Arena *arena, Error *error) {
    struct {
        uint64_t rounds, played, updates, next_update;
        uint8_t finished, partial;
        uint64_t reward, extra;
    } old = {0};
    uint8_t decided = 0;
    TRY(copy_part(parts, "old.account", &old, sizeof old, error));
    TRY(copy_part(parts, "old.decided", &decided, sizeof decided, error));
    const struct {
        const char *name;
        size_t count;
        uint64_t words[4];
    } made[] = {{"referee.accounts", 4, {old.rounds, old.played, old.finished, old.reward}},
                {"referee.turn", 2, {decided, old.extra}},
                {"policy.next_update", 2, {old.updates, old.next_update}}};
    for (size_t at = 0; at < sizeof made / sizeof *made; at++) {
        const Blob words = {made[at].words, made[at].count * sizeof(uint64_t)};
        parts->parts[parts->count++] =
            ospo_part_whole(made[at].name, ospo_arena_blob(arena, words));
    }
    return ospo_arena_check(arena, error);
}

/* Presence lay in the constant input that ends each item's features: 1, or 0 for an absent item. */
static Status extract_presence(Parts *parts, size_t features, Arena *arena, Error *error) {
    const Part *table = ospo_part_named(parts, "history.features");
    const size_t row = (features + 1) * sizeof(float), padding = PADDING * sizeof(float);
    if (table->size < padding)
        return unexpected(error);
    const size_t kept = table->kept.size / row;
    float *present = NEW(arena, float, kept);
    TRY(ospo_arena_check(arena, error));
    for (size_t at = 0; at < kept; at++)
        memcpy(present + at, (const char *)table->kept.bytes + (at + 1) * row - sizeof(float),
               sizeof(float));
    const size_t rows = (table->size - padding) / row;
    if (kept > rows)
        return unexpected(error);
    parts->parts[parts->count++] =
        (Part){"history.present", rows * sizeof(float) + padding, {present, kept * sizeof(float)}};
    return STATUS_OK;
}

Status ospo_state_from_1_0(Blob body, bool had_oracle, Arena *arena, Parts *parts, Error *error) {
    Part options, region = {.name = PART_REGION};
    ApiSettings settings;
    *parts = (Parts){NEW(arena, Part, MOST_PARTS), 0};
    TRY(ospo_arena_check(arena, error));
    TRY(ospo_state_take(&body, &options, error));
    TRY(ospo_state_take(&body, &region, error));
    TRY(read_settings(options.kept, &settings, arena, error));
    name_blocks(&settings.policy, parts);
    for (size_t at = parts->count; at-- > 0;)
        TRY(ospo_state_take(&body, &parts->parts[at], error));
    if (body.size > 0)
        return unexpected(error);

    TRY(split_account(parts, arena, error));
    if (settings.per_item)
        TRY(extract_presence(parts, (size_t)settings.policy.features.count, arena, error));
    /* Its duals are in one unit for all resources, and go on so, that its price may not jump. */
    parts->parts[parts->count++] = ospo_part_whole("rule.one_unit", (Blob){"\1", 1});
    Blob spelled;
    TRY(ospo_api_spell_out(&settings, had_oracle, arena, &spelled, error));
    parts->parts[parts->count++] = ospo_part_whole(PART_SETTINGS, spelled);
    parts->parts[parts->count++] = region;
    if (had_oracle)
        parts->parts[parts->count++] = (Part){.name = PART_ORACLE};
    return STATUS_OK;
}
