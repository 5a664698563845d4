/* A random forest. Each tree grows on a bootstrap sample of one pool of examples, and predicts its
 * leaf's mean targets. A new price takes effect at once, since those are not costs.
 *
 * Growing costs O(n log n), so the trees are regrown only once a tenth of the rounds are new, which
 * keeps a trial near O(T). Until then, new rounds join the leaves that they fall in.
 *
 * Under partial feedback, an example with several items has few that were seen. A leaf then keeps a
 * weight for each item, in which an imputed outcome counts for little. */
#include <math.h>
#include <string.h>

#include "base/random.h"
#include "learn/models/splits.h"

enum { POOL_MOST = 32768 }; /* examples */
#define FRESH_WEIGHT 2.0F   /* of an example that joins a leaf, which favours the present */
#define IMPUTED_WEIGHT 0.05F

static const double REGROW_SHARES[] = {
    [PACE_ALONE] = 0.1, [PACE_MEMBER] = 0.3, [PACE_IDLE_MEMBER] = 0.75};

typedef struct {
    uint64_t grown, joined; /* the rounds seen at the last growth, and at the last fit */
} Progress;

typedef struct {
    Model model;
    const History *history;
    size_t trees, width;
    size_t own_weights;              /* the items, where a leaf has a weight for each; or 0 */
    size_t rounds_most, leaves_most; /* in the pool, and in one tree */
    Progress *progress;
    Columns *columns;
    TreeNode *nodes; /* [trees][2 * leaves_most] */
    /* [trees][leaves_most][1 + width + own_weights]: the weight of its examples, their mean, and
     * the items' weights */
    float *leaves;

    Splits splits;
    TreeGrower *grower;
    Pool pool;
    uint32_t *words, *examples, *ends; /* each [the most examples] */
    float *weights;                    /* likewise */
    float *targets;                    /* [width + own_weights] */
    uint32_t *reached;                 /* [trees] */
} Forest;

static TreeNode *nodes_of(const Forest *forest, size_t tree) {
    return forest->nodes + 2 * tree * forest->leaves_most;
}

static size_t leaf_size(const Forest *forest) {
    return 1 + forest->width + forest->own_weights;
}

static float *leaf_of(const Forest *forest, size_t tree, size_t leaf) {
    return forest->leaves + (tree * forest->leaves_most + leaf) * leaf_size(forest);
}

static void descend(const Forest *forest, const float *values) {
    ospo_trees_descend(forest->nodes, 2 * forest->leaves_most, forest->trees, values,
                       forest->reached);
}

static void predict(Model *model, const Inputs *inputs, float *outcome) {
    const Forest *forest = (Forest *)model;
    const size_t width = forest->width;
    float *restrict sum = forest->targets;
    for (size_t column = 0; column < inputs->used; column++) {
        descend(forest, ospo_columns_of_input(forest->columns, inputs, column));
        memset(sum, 0, width * sizeof *sum);
        for (size_t tree = 0; tree < forest->trees; tree++) {
            const float *leaf = leaf_of(forest, tree, forest->reached[tree]);
            for (size_t i = 0; i < width; i++)
                sum[i] += leaf[1 + i];
        }
        for (size_t i = 0; i < width; i++)
            outcome[i * inputs->columns + column] = sum[i] / (float)forest->trees;
    }
}

/* A leaf counts for an item by the part of its weight that the item has. */
static void predict_by_item(Model *model, const Inputs *inputs, float *outcome) {
    const Forest *forest = (Forest *)model;
    const size_t width = forest->width, items = forest->own_weights;
    float *sum = forest->targets, *total = sum + width;
    for (size_t column = 0; column < inputs->used; column++) {
        descend(forest, ospo_columns_of_input(forest->columns, inputs, column));
        memset(sum, 0, (width + items) * sizeof *sum);
        for (size_t tree = 0; tree < forest->trees; tree++) {
            const float *leaf = leaf_of(forest, tree, forest->reached[tree]);
            const float *weights = leaf + 1 + width, part = leaf[0] > 0 ? 1 / leaf[0] : 0;
            for (size_t start = 0; start < width; start += items)
                for (size_t j = 0; j < items; j++)
                    sum[start + j] += part * weights[j] * leaf[1 + start + j];
            for (size_t j = 0; j < items; j++)
                total[j] += part * weights[j];
        }
        for (size_t start = 0; start < width; start += items)
            for (size_t j = 0; j < items; j++)
                outcome[(start + j) * inputs->columns + column] =
                    total[j] > 0 ? sum[start + j] / total[j] : 0;
    }
}

static void join_by_item(const Forest *forest, size_t row, float weight, float *restrict leaf) {
    const size_t items = forest->own_weights;
    const float *targets = ospo_history_targets(forest->history, row);
    const float *amounts = forest->history->decisions + row * items;
    float *weights = leaf + 1 + forest->width, *restrict shares = forest->targets;
    for (size_t j = 0; j < items; j++) {
        const float own = weight * (amounts[j] != 0 ? 1 : IMPUTED_WEIGHT);
        weights[j] += own;
        shares[j] = own / weights[j];
    }
    for (size_t start = 0; start < forest->width; start += items)
        for (size_t j = 0; j < items; j++)
            leaf[1 + start + j] += shares[j] * (targets[start + j] - leaf[1 + start + j]);
}

static void join_leaf(const Forest *forest, uint32_t example, float weight, float *restrict leaf) {
    const size_t per_round = forest->history->task->examples_per_round;
    const float *targets =
        ospo_history_targets(forest->history, example / per_round) + example % per_round;
    leaf[0] += weight;
    if (forest->own_weights) {
        join_by_item(forest, example, weight, leaf);
        return;
    }
    const float share = weight / leaf[0];
    for (size_t i = 0; i < forest->width; i++)
        leaf[1 + i] += share * (targets[i * per_round] - leaf[1 + i]);
}

static void join_round(Forest *forest, size_t row) {
    const size_t per_round = forest->history->task->examples_per_round;
    for (size_t place = 0; place < per_round; place++) {
        if (!ospo_is_example(forest->history, row, place))
            continue;
        const uint32_t example = (uint32_t)(row * per_round + place);
        descend(forest, ospo_columns_of_example(forest->columns, example));
        for (size_t tree = 0; tree < forest->trees; tree++)
            join_leaf(forest, example, FRESH_WEIGHT, leaf_of(forest, tree, forest->reached[tree]));
    }
}

/* How many rounds the pool has room for. Of a long catalog, a round takes the room of the fullest
 * one so far. */
static size_t pool_rounds(const Forest *forest) {
    const History *history = forest->history;
    if (!history->task->problem->long_catalog || !history->present)
        return forest->rounds_most;
    size_t fullest = 1;
    for (size_t row = 0; row < ospo_history_held(history); row++) {
        size_t count = 0;
        for (size_t place = 0; place < history->task->examples_per_round; place++)
            count += ospo_history_has(history, row, place);
        fullest = count > fullest ? count : fullest;
    }
    return (POOL_MOST + fullest - 1) / fullest;
}

/* Every round once, where they fit and count alike; else a weighted draw. */
static void fill_pool(Forest *forest, uint64_t index) {
    const History *history = forest->history;
    const Task *task = history->task;
    const size_t held = ospo_history_held(history);
    const size_t room = pool_rounds(forest), count = held < room ? held : room;
    const bool draws = count < held || task->settings.forgetting < 1;
    if (draws) {
        ospo_random_words(task->seed, STREAM_FOREST, index, forest->words, count);
        ospo_history_draw(history, forest->words, count);
    }
    forest->pool.count = 0;
    for (size_t n = 0; n < count; n++) {
        const size_t row = draws ? forest->words[n] : n;
        for (size_t place = 0; place < task->examples_per_round; place++)
            if (ospo_is_example(history, row, place))
                forest->pool.examples[forest->pool.count++] =
                    (uint32_t)(row * task->examples_per_round + place);
    }
}

static Status grow_tree(Forest *forest, const Binned *binned, size_t tree, uint64_t index,
                        Error *error) {
    const size_t pooled = forest->pool.count;
    ospo_splits_enter(&forest->splits, pooled, tree == 0, index);
    ospo_random_words(forest->history->task->seed, STREAM_FOREST, index + 1, forest->words,
                      pooled + 1);
    Growth growth = {binned, forest->splits.entries, forest->weights,        forest->examples,
                     0,      forest->words[pooled],  nodes_of(forest, tree), forest->ends,
                     0};
    memset(forest->weights, 0, pooled * sizeof *forest->weights);
    for (size_t n = 0; n < pooled; n++)
        forest->weights[ospo_below(forest->words[n], pooled)]++;
    for (uint32_t n = 0; n < pooled; n++) {
        growth.examples[growth.count] = n;
        growth.count += forest->weights[n] > 0;
    }
    TRY(ospo_tree_grow(forest->grower, &growth, error));
    memset(leaf_of(forest, tree, 0), 0, growth.leaves * leaf_size(forest) * sizeof(float));
    for (size_t leaf = 0, n = 0; leaf < growth.leaves; leaf++)
        for (; n < growth.ends[leaf]; n++)
            join_leaf(forest, forest->pool.examples[growth.examples[n]],
                      forest->weights[growth.examples[n]], leaf_of(forest, tree, leaf));
    return STATUS_OK;
}

static Status regrow(Forest *forest, const double *price, Error *error) {
    const uint64_t index = 2 * *forest->history->rounds * (forest->trees + 1);
    fill_pool(forest, index);
    if (forest->pool.count == 0)
        return STATUS_OK;
    ospo_splits_score(&forest->splits, forest->pool, price);
    const Binned *binned = ospo_columns_fit(forest->columns, forest->pool, forest->splits.ranking);
    for (size_t tree = 0; tree < forest->trees; tree++)
        TRY(grow_tree(forest, binned, tree, index + 2 * (tree + 1), error));
    return STATUS_OK;
}

static Status fit(Model *model, const double *price, Error *error) {
    Forest *forest = (Forest *)model;
    const History *history = forest->history;
    Progress *progress = forest->progress;
    const size_t held = ospo_history_held(history), rounds = *history->rounds;
    const size_t fresh = rounds - progress->joined;
    const double memory = fmin((double)held, 1 / (1 - history->task->settings.forgetting));
    progress->joined = rounds;
    if ((double)(rounds - progress->grown) >= memory * REGROW_SHARES[history->task->pace]) {
        progress->grown = rounds;
        return regrow(forest, price, error);
    }
    for (size_t age = fresh < held ? fresh : held; age-- > 0;)
        join_round(forest, ospo_history_row(history, age));
    return STATUS_OK;
}

static bool is_sound(const Model *model) {
    const Forest *forest = (const Forest *)model;
    for (size_t tree = 0; tree < forest->trees; tree++)
        if (!ospo_tree_is_sound(nodes_of(forest, tree), forest->leaves_most,
                                ospo_columns_most(forest->history->task)))
            return false;
    return ospo_columns_are_sound(forest->columns);
}

/* Regrowth follows the rounds, whatever the number of fits. */
static double estimate(const Task *task, double fits) {
    (void)fits;
    const double solves = ospo_split_rule_for(task) == SPLIT_DECISION ? 20 : 0;
    const double example =
        0.3 / REGROW_SHARES[task->pace] *
        (900 + 150 * sqrt((double)task->features) + 15 * (double)(task->blocks * task->outputs));
    return (double)(task->horizon * task->examples_per_round) * (double)task->settings.trees *
           (example + solves * ospo_region_estimate(task->problem->region));
}

static void warn(const Loss *loss, const RoundSpec *spec, Error *warning) {
    static const char *const rules[] = {
        [SPLIT_OUTCOME] = "the squared error of (r, V), as for ls_pred",
        [SPLIT_ASINH] = "the squared error of asinh of (r, V), as for log_link",
        [SPLIT_COST] = "the squared error of the cost, as for ls_cost",
        [SPLIT_DECISION] = "decision error, as for spo_plus",
    };
    const SplitRule rule = ospo_split_rule(loss, !spec->per_item && !spec->knows_some);
    const char *cause =
        spec->per_item ? " with per-item features" : " with a known part or a limit";
    if (rule != loss->split)
        ospo_error_set(warning, STATUS_OK, "model",
                       "the forest has no rule for the loss %s%s, and splits by %s", loss->name,
                       rule != ospo_split_rule(loss, true) ? cause : "", rules[rule]);
}

static Status create(const History *history, Model **model, Error *error) {
    const Task *task = history->task;
    Arena *arena = task->context->arena;
    if (history->capacity > UINT32_MAX / task->examples_per_round)
        return REFUSE(error, "horizon", "a forest learns from at most 2^32 rounds times items");
    const size_t trees = (size_t)task->settings.trees, width = task->blocks * task->outputs;
    size_t rounds_most = (POOL_MOST + task->examples_per_round - 1) / task->examples_per_round;
    rounds_most = rounds_most < history->capacity ? rounds_most : history->capacity;
    /* Rounds with fewer items may fill the pool more closely. */
    const bool spare =
        task->problem->long_catalog && history->present && rounds_most < history->capacity;
    const size_t examples = (rounds_most + spare) * task->examples_per_round;
    const size_t leaves_most = examples / (size_t)task->settings.leaf_size + 1;
    const size_t own_weights = ospo_learns_from_seen(task) && task->outputs > 1 ? task->outputs : 0;
    const size_t leaves = trees * leaves_most, leaf_entries = leaves * (1 + width + own_weights);
    Forest *forest = NEW(arena, Forest, 1);
    TRY(ospo_arena_check(arena, error));
    *forest = (Forest){.model = {.fit = fit,
                                 .predict = own_weights ? predict_by_item : predict,
                                 .is_sound = is_sound},
                       .history = history,
                       .trees = trees,
                       .width = width,
                       .own_weights = own_weights,
                       .rounds_most = rounds_most,
                       .leaves_most = leaves_most,
                       .progress = NEW_STATE(arena, "model.growth", Progress, 1),
                       .nodes = NEW_STATE(arena, "model.tree_nodes", TreeNode, 2 * leaves),
                       .leaves = NEW_STATE(arena, "model.weighted_leaves", float, leaf_entries),
                       .pool = {NEW(arena, uint32_t, examples), 0},
                       .words = NEW(arena, uint32_t, examples + 1),
                       .examples = NEW(arena, uint32_t, examples),
                       .weights = NEW(arena, float, examples),
                       .ends = NEW(arena, uint32_t, leaves_most),
                       .targets = NEW(arena, float, width + own_weights),
                       .reached = NEW(arena, uint32_t, trees)};
    *model = &forest->model;
    TRY(ospo_columns_create(history, examples, &forest->columns, error));
    TRY(ospo_splits_create(history, examples, &forest->splits, error));
    return ospo_tree_grower_create(task, forest->splits.tree, examples, &forest->grower, error);
}

const ModelKind ospo_forest_model = {"forest", HISTORY_KEYS " training.trees training.leaf_size",
                                     .create = create, .estimate = estimate, .warn = warn};
