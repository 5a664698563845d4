#include "learn/models/columns.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { QUANTILE_SAMPLE = 1024 };

/* The sample's outermost values get an edge each, as they lie furthest apart. */
enum { TAIL = 16, BODY = CODES - 2 * TAIL };

/* A label's mean target counts this many examples of the overall mean among its own. */
#define LABEL_PRIOR 10.0

typedef struct {
    uint32_t column;
    uint32_t is_label; /* then it adds `rank` to its column where it is above `middle` */
    float middle, rank;
} Role;

typedef struct {
    float low, high;
    bool is_flag;
    double sum, count; /* of the targets of the examples where it is high */
} FeatureStats;

struct Columns {
    const History *history;
    Role *roles;        /* [features] */
    float *item_ranks;  /* [d], for the last column; only with intercepts */
    float *label_ranks; /* [labels], for the columns of codes, which follow the features' */

    Binned binned;
    FeatureStats *stats;       /* [features + the items with intercepts] */
    FeatureStats *label_stats; /* [labels] */
    uint32_t *claimed; /* [examples]: 1 + the latest column in which the example has a label */
    float *table; /* [columns][QUANTILE_SAMPLE + 2]: some values, then the least and the most */
    float *stored, *values;
};

static const float *combine(Columns *c, const float *stored, size_t item) {
    const Task *task = c->history->task;
    memset(c->values, 0, ospo_columns_most(task) * sizeof *c->values);
    for (size_t f = 0; f < task->features; f++) {
        const Role role = c->roles[f];
        const float label = stored[f] > role.middle ? role.rank : 0;
        c->values[role.column] += role.is_label ? label : stored[f];
    }
    float *rank = c->values + (task->features ? c->roles[task->features - 1].column + 1 : 0);
    for (size_t f = task->inputs; f < ospo_codes_end(task); f++)
        *rank++ = c->label_ranks[(uint32_t)stored[f]];
    if (task->intercepts)
        *rank = c->item_ranks[item];
    return c->values;
}

static size_t item_of(const Columns *c, uint32_t example) {
    const size_t per_round = c->history->task->examples_per_round;
    return ospo_history_item(c->history, example / per_round, example % per_round);
}

const float *ospo_columns_of_example(Columns *columns, uint32_t example) {
    return combine(columns, ospo_history_example(columns->history, example),
                   item_of(columns, example));
}

const float *ospo_columns_of_input(Columns *columns, const Inputs *inputs, size_t column) {
    const History *history = columns->history;
    for (size_t f = 0; f < history->task->features; f++) {
        const float seen = inputs->x[f * inputs->columns + column] - history->shift[f];
        columns->stored[f] = history->scale[f] > 0 ? seen / history->scale[f] : 0;
    }
    for (size_t f = history->task->inputs; f < history->task->example_width; f++)
        columns->stored[f] = inputs->x[f * inputs->columns + column];
    return combine(columns, columns->stored, ospo_input_item(history->task, inputs, column));
}

bool ospo_columns_are_sound(const Columns *columns) {
    for (size_t f = 0; f < columns->history->task->features; f++)
        if (columns->roles[f].column > f)
            return false;
    return true;
}

static void gather_stats(Columns *c, Pool pool, const float *targets) {
    const Task *task = c->history->task;
    FeatureStats *stats = c->stats, *items = stats + task->features;
    memset(items, 0, ospo_intercept_count(task) * sizeof *items);
    for (size_t f = 0; f < task->features; f++) {
        const float first = ospo_history_example(c->history, pool.examples[0])[f];
        stats[f] = (FeatureStats){first, first, true, 0, 0};
    }
    for (size_t n = 0; n < pool.count; n++) {
        const float *x = ospo_history_example(c->history, pool.examples[n]);
        for (size_t f = 0; f < task->features; f++) {
            FeatureStats *s = &stats[f];
            if (x[f] != s->low && x[f] != s->high) {
                s->is_flag &= s->low == s->high;
                s->low = x[f] < s->low ? x[f] : s->low;
                s->high = x[f] > s->high ? x[f] : s->high;
            }
        }
        if (task->intercepts) {
            FeatureStats *own = &items[item_of(c, pool.examples[n])];
            own->sum += targets[n];
            own->count++;
        }
    }
}

/* Marks the examples that have the flag set as the column's, unless one of them already is. */
static bool claim(Columns *c, Pool pool, const float *targets, size_t feature, uint32_t column) {
    FeatureStats *s = &c->stats[feature];
    s->sum = s->count = 0;
    for (size_t n = 0; n < pool.count && s->low < s->high; n++) {
        if (ospo_history_example(c->history, pool.examples[n])[feature] != s->high)
            continue;
        if (c->claimed[n] == column + 1)
            return false;
        c->claimed[n] = column + 1;
        s->sum += targets[n];
        s->count++;
    }
    return true;
}

/* The targets have a mean of 0, which is then the rank of an example with no label. */
static float rank_of(const FeatureStats *gather_stats) {
    return (float)(gather_stats->sum / (gather_stats->count + LABEL_PRIOR));
}

static void rank_labels(Columns *c, Pool pool, const float *targets) {
    const Task *task = c->history->task;
    const size_t labels = task->spec->coding.labels;
    memset(c->label_stats, 0, labels * sizeof *c->label_stats);
    for (size_t f = task->inputs; f < ospo_codes_end(task); f++) {
        for (size_t n = 0; n < pool.count; n++) {
            FeatureStats *s =
                &c->label_stats[(uint32_t)ospo_history_example(c->history, pool.examples[n])[f]];
            s->sum += targets[n];
            s->count++;
        }
    }
    for (size_t label = 0; label < labels; label++)
        c->label_ranks[label] = rank_of(&c->label_stats[label]);
}

static size_t assign_roles(Columns *c, Pool pool, const float *targets) {
    const Task *task = c->history->task;
    uint32_t columns = 0;
    memset(c->claimed, 0, pool.count * sizeof *c->claimed);
    for (size_t f = 0; f < task->features; f++) {
        const FeatureStats *s = &c->stats[f];
        const bool joins =
            f > 0 && s->is_flag && s[-1].is_flag && claim(c, pool, targets, f, columns - 1);
        if (!joins && s->is_flag)
            claim(c, pool, targets, f, columns);
        columns += !joins;
        c->roles[f] = (Role){columns - 1, joins, s->low / 2 + s->high / 2, rank_of(s)};
        if (joins)
            c->roles[f - 1].is_label = true;
    }
    for (size_t j = 0; j < ospo_intercept_count(task); j++)
        c->item_ranks[j] = rank_of(&c->stats[task->features + j]);
    return columns + task->spec->coding.columns + task->intercepts;
}

static int compare_floats(const void *a, const void *b) {
    const float x = *(const float *)a, y = *(const float *)b;
    return (x > y) - (x < y);
}

/* Edges lie halfway between neighbouring values, and those left over are infinite. */
static void find_edges(float *values, size_t count, float *edges) {
    qsort(values, count, sizeof *values, compare_floats);
    size_t distinct = 1, made = 0, body = 0;
    for (size_t n = 1; n < count; n++)
        distinct += values[n] != values[n - 1];
    for (size_t n = 1; n < count && made < CODES - 1; n++) {
        const bool due =
            distinct <= CODES || n <= TAIL || n + TAIL >= count || n * BODY >= (body + 1) * count;
        if (values[n] == values[n - 1] || !due)
            continue;
        body += n * BODY >= (body + 1) * count;
        const float halfway = values[n - 1] / 2 + values[n] / 2;
        edges[made++] = halfway < values[n] ? halfway : values[n - 1];
    }
    while (made < CODES)
        edges[made++] = INFINITY;
}

static void cut_columns(Columns *c, Pool pool) {
    const size_t columns = c->binned.columns, row = QUANTILE_SAMPLE + 2;
    const size_t step = (pool.count + QUANTILE_SAMPLE - 1) / QUANTILE_SAMPLE;
    size_t kept = 2;
    for (size_t n = 0; n < pool.count; n++) {
        const float *values = ospo_columns_of_example(c, pool.examples[n]);
        /* Not the first of each step, which would follow the items' period. */
        const bool sampled = n % step == n / step % step;
        for (size_t k = 0; k < columns; k++) {
            float *own = c->table + k * row;
            own[0] = n == 0 || values[k] < own[0] ? values[k] : own[0];
            own[1] = n == 0 || values[k] > own[1] ? values[k] : own[1];
            if (sampled)
                own[kept] = values[k];
        }
        kept += sampled;
    }
    for (size_t k = 0; k < columns; k++)
        find_edges(c->table + k * row, kept, c->binned.edges + k * CODES);
}

static uint8_t code_of(const float *edges, float value) {
    size_t code = 0;
    for (size_t half = CODES / 2; half > 0; half /= 2)
        code += value > edges[code + half - 1] ? half : 0;
    return (uint8_t)code;
}

const Binned *ospo_columns_fit(Columns *columns, Pool pool, const float *targets) {
    Binned *binned = &columns->binned;
    gather_stats(columns, pool, targets);
    rank_labels(columns, pool, targets);
    binned->columns = assign_roles(columns, pool, targets);
    binned->examples = pool.count;
    cut_columns(columns, pool);
    for (size_t n = 0; n < pool.count; n++) {
        const float *values = ospo_columns_of_example(columns, pool.examples[n]);
        for (size_t k = 0; k < binned->columns; k++)
            binned->codes[k * pool.count + n] = code_of(binned->edges + k * CODES, values[k]);
    }
    return binned;
}

Status ospo_columns_create(const History *history, size_t examples_most, Columns **columns,
                           Error *error) {
    const Task *task = history->task;
    Arena *arena = task->context->arena;
    const size_t most = ospo_columns_most(task), codes = most * examples_most, edges = most * CODES;
    const size_t table = most * (QUANTILE_SAMPLE + 2),
                 stats = task->features + ospo_intercept_count(task);
    const Columns made = {
        .history = history,
        .roles = NEW_STATE(arena, "model.roles", Role, task->features),
        .item_ranks = NEW_STATE(arena, "model.item_ranks", float, ospo_intercept_count(task)),
        .label_ranks = NEW_STATE(arena, "model.label_ranks", float, task->spec->coding.labels),
        .binned = {.codes = NEW(arena, uint8_t, codes), .edges = NEW(arena, float, edges)},
        .stats = NEW(arena, FeatureStats, stats),
        .label_stats = NEW(arena, FeatureStats, task->spec->coding.labels),
        .claimed = NEW(arena, uint32_t, examples_most),
        .table = NEW(arena, float, table),
        .stored = NEW(arena, float, task->example_width),
        .values = NEW(arena, float, most + 1)};
    *columns = NEW(arena, Columns, 1);
    TRY(ospo_arena_check(arena, error));
    **columns = made;
    return STATUS_OK;
}
