/* A node tries a random part of the columns. A large node takes the best bar of a column's
 * histogram. A small one tries a few random bars, as extremely randomised trees do (Geurts, Ernst
 * and Wehenkel), which is faster and smooths the forest. */
#include "learn/models/tree.h"

#include <math.h>
#include <string.h>

#include "base/random.h"
#include "learn/models/split_queue.h"

enum { LARGE = 64 }; /* examples in a node */
enum { BARS = 7, PAIR = 2 * ENTRY_UNIT };
enum { DECIDED_BINS = 8 }; /* each bar costs the oracle two solves */

/* A node that is yet to be split. */
typedef struct {
    uint32_t node, start, count;
    uint32_t constant; /* so many of the first `columns` have one value in it */
} Pending;

struct TreeGrower {
    const Context *context;
    TreeRule rule;
    size_t size; /* of an entry */
    const Growth *growth;
    uint64_t random;
    uint32_t *columns; /* in the order tried */
    Pending *pending;
    uint8_t *codes;      /* [examples]: of one node in one column */
    float *own;          /* [examples][size]: its entries, times their weights */
    float *bins;         /* [CODES][size] */
    float *total, *left; /* [size] */
    SplitQueue queue;
};

bool ospo_tree_is_sound(const TreeNode *nodes, size_t leaves_most, size_t columns) {
    for (size_t at = 0; at < 2 * leaves_most; at++) {
        const size_t next = nodes[at].next;
        if (nodes[at].column
                ? nodes[at].column > columns || next <= at || next + 1 >= 2 * leaves_most
                : next >= leaves_most)
            return false;
    }
    return true;
}

/* Several trees at a time, so that one's wait for its node hides the others'. */
void ospo_trees_descend(const TreeNode *nodes, size_t stride, size_t trees, const float *values,
                        uint32_t *leaves) {
    enum { TOGETHER = 8 };
    for (size_t first = 0; first < trees; first += TOGETHER) {
        const size_t count = trees - first < TOGETHER ? trees - first : TOGETHER;
        uint32_t at[TOGETHER] = {0};
        for (uint32_t moved = 1; moved;) {
            moved = 0;
            for (size_t k = 0; k < count; k++) {
                const TreeNode node = nodes[(first + k) * stride + at[k]];
                const uint32_t splits = node.column > 0;
                const uint32_t next = node.next + (values[node.column - splits] > node.bar);
                at[k] += splits * (next - at[k]);
                moved |= splits;
            }
        }
        for (size_t k = 0; k < count; k++)
            leaves[first + k] = nodes[(first + k) * stride + at[k]].next;
    }
}

static uint32_t draw_below(TreeGrower *g, size_t count) {
    g->random = g->random * 6364136223846793005U + 1442695040888963407U;
    return ospo_below((uint32_t)(g->random >> 32), count);
}

/* Through a copy, which the compiler makes one vector. */
static inline void add_entry(float *sum, const float *entry, size_t size) {
    for (size_t at = 0; at < size; at += ENTRY_UNIT) {
        float part[ENTRY_UNIT];
        for (size_t i = 0; i < ENTRY_UNIT; i++)
            part[i] = sum[at + i] + entry[at + i];
        memcpy(sum + at, part, sizeof part);
    }
}

static inline Status consider(TreeGrower *g, Split split, Split *best, Error *error) {
    const float *left = g->left, *total = g->total, least = (float)g->rule.leaf_size;
    if (left[0] < least || total[0] - left[0] < least)
        return STATUS_OK;
    if (g->rule.region)
        return ospo_split_queue_add(&g->queue, split, left, total, best, error);
    float squares = 0;
    const float share = left[0] / total[0];
    for (size_t i = 1; i <= g->rule.targets; i++)
        squares += (left[i] - share * total[i]) * (left[i] - share * total[i]);
    split.score = squares / (left[0] * (total[0] - left[0]));
    if (split.score > best->score)
        *best = split;
    return STATUS_OK;
}

/* `size` entries of `left`, from `at` on. With a constant size, the sums stay in registers. */
static inline void sum_part(TreeGrower *g, size_t count, uint32_t code, size_t at, size_t size) {
    static const float TAKEN[] = {0, 1}; /* a branch here would be mispredicted half the time */
    float sum[PAIR] = {0};
    const float *own = g->own + at;
    for (size_t n = 0; n < count; n++, own += g->size) {
        const float taken = TAKEN[(g->codes[n] - code - 1) >> 31];
        for (size_t i = 0; i < size; i++)
            sum[i] += taken * own[i];
    }
    memcpy(g->left + at, sum, size * sizeof *sum);
}

static void sum_left(TreeGrower *g, size_t count, uint32_t code) {
    size_t at = 0;
    for (; at + PAIR <= g->size; at += PAIR)
        sum_part(g, count, code, at, PAIR);
    if (at < g->size)
        sum_part(g, count, code, at, ENTRY_UNIT);
}

/* Each addition to a bin waits for the one before it, and a sparse column has nearly all in one
 * bin. So the first example's bin, which is likely that one, is summed in a register. */
static void fill_narrow_bins(TreeGrower *g, size_t count, size_t low, size_t shift) {
    const uint8_t *codes = g->codes;
    const float *own = g->own;
    const size_t first = (codes[0] - low) >> shift;
    float *bins = g->bins, sum[ENTRY_UNIT] = {0};
    for (size_t n = 0; n < count; n++, own += ENTRY_UNIT) {
        const size_t bin = (codes[n] - low) >> shift;
        if (bin == first)
            add_entry(sum, own, ENTRY_UNIT);
        else
            add_entry(bins + bin * ENTRY_UNIT, own, ENTRY_UNIT);
    }
    memcpy(bins + first * ENTRY_UNIT, sum, sizeof sum);
}

static Status try_histogram(TreeGrower *g, size_t count, uint32_t column, size_t low, size_t high,
                            Split *best, Error *error) {
    const size_t size = g->size, most = g->rule.region ? DECIDED_BINS : count / 4;
    size_t shift = 0;
    while ((high - low) >> shift >= most)
        shift++;
    const size_t last = (high - low) >> shift;
    /* Two bins have one bar, whose sum is faster in registers. */
    if (last == 1) {
        const uint32_t code = (uint32_t)(low + ((size_t)1 << shift) - 1);
        sum_left(g, count, code);
        return consider(g, (Split){0, column + 1, code}, best, error);
    }
    memset(g->bins, 0, (last + 1) * size * sizeof *g->bins);
    if (size == ENTRY_UNIT)
        fill_narrow_bins(g, count, low, shift);
    else
        for (size_t n = 0; n < count; n++)
            add_entry(g->bins + ((g->codes[n] - low) >> shift) * size, g->own + n * size, size);
    memset(g->left, 0, size * sizeof *g->left);
    for (size_t bin = 0; bin < last; bin++) {
        if (g->bins[bin * size] == 0)
            continue;
        add_entry(g->left, g->bins + bin * size, size);
        TRY(consider(g, (Split){0, column + 1, (uint32_t)(low + ((bin + 1) << shift) - 1)}, best,
                     error));
    }
    return STATUS_OK;
}

/* A tree that may split down to single examples makes up for a poor bar further down. */
static Status try_random_bars(TreeGrower *g, size_t count, uint32_t column, size_t low, size_t high,
                              Split *best, Error *error) {
    const size_t wanted = g->rule.leaf_size > 1 ? BARS : 1, range = high - low;
    const size_t bars = wanted < range ? wanted : range;
    for (size_t bar = 0; bar < bars; bar++) {
        const uint32_t code = (uint32_t)(low + (bar * range + draw_below(g, range)) / bars);
        sum_left(g, count, code);
        TRY(consider(g, (Split){0, column + 1, code}, best, error));
    }
    return STATUS_OK;
}

static bool are_alike(const TreeGrower *g, const uint32_t *examples, size_t count) {
    const float *entries = g->growth->entries;
    for (size_t n = 1; n < count; n++)
        for (size_t i = 1; i <= g->rule.targets; i++)
            if (entries[examples[n] * g->size + i] != entries[examples[0] * g->size + i])
                return false;
    return true;
}

/* Sets `own` and `total`. */
static void gather_entries(TreeGrower *g, const uint32_t *examples, size_t count) {
    const size_t size = g->size;
    for (size_t at = 0; at < size; at += ENTRY_UNIT) {
        float sum[ENTRY_UNIT] = {0};
        for (size_t n = 0; n < count; n++) {
            const float *entry = g->growth->entries + examples[n] * size + at;
            float own[ENTRY_UNIT];
            const float weight = g->growth->weights[examples[n]];
            for (size_t i = 0; i < ENTRY_UNIT; i++)
                sum[i] += own[i] = weight * entry[i];
            memcpy(g->own + n * size + at, own, sizeof own);
        }
        memcpy(g->total + at, sum, sizeof sum);
    }
}

static void gather_codes(TreeGrower *g, const uint32_t *examples, size_t count, size_t column,
                         uint8_t *low, uint8_t *high) {
    const Binned *binned = g->growth->binned;
    const uint8_t *restrict from = binned->codes + column * binned->examples;
    uint8_t *restrict codes = g->codes, least = UINT8_MAX, most = 0;
#pragma GCC unroll 4
    for (size_t n = 0; n < count; n++)
        codes[n] = from[examples[n]];
    /* A loop of its own over whole vectors, which the compiler can vectorise. */
    memset(codes + count, codes[0], LANES);
    for (size_t n = 0; n < ospo_pad(count); n++) {
        least = codes[n] < least ? codes[n] : least;
        most = codes[n] > most ? codes[n] : most;
    }
    *low = least;
    *high = most;
}

static void swap(uint32_t *a, uint32_t *b) {
    const uint32_t kept = *a;
    *a = *b;
    *b = kept;
}

/* Goes on past its part of the columns while none of them can split the node. */
static Status find_split(TreeGrower *g, Pending *node, Split *best, Error *error) {
    const uint32_t *examples = g->growth->examples + node->start;
    const size_t columns = g->growth->binned->columns, count = node->count;
    const size_t wanted = (size_t)ceil(fmax(sqrt((double)columns), (double)columns / 4));
    *best = (Split){-INFINITY, 0, 0};
    if (are_alike(g, examples, count))
        return STATUS_OK;
    gather_entries(g, examples, count);
    if (g->total[0] < 2 * (float)g->rule.leaf_size)
        return STATUS_OK;
    for (size_t at = node->constant;
         at < columns && (at < node->constant + wanted || (!best->column && g->queue.count == 0));
         at++) {
        swap(&g->columns[at], &g->columns[at + draw_below(g, columns - at)]);
        const uint32_t column = g->columns[at];
        uint8_t low = 0, high = 0;
        gather_codes(g, examples, count, column, &low, &high);
        if (low == high)
            swap(&g->columns[at], &g->columns[node->constant++]);
        else if (count >= LARGE)
            TRY(try_histogram(g, count, column, low, high, best, error));
        else
            TRY(try_random_bars(g, count, column, low, high, best, error));
    }
    return ospo_split_queue_flush(&g->queue, best, error);
}

/* Moves the left side to the front, and counts it. Sets the bar halfway across the gap. */
static uint32_t partition(const Growth *growth, Pending node, Split split, float *bar) {
    const Binned *binned = growth->binned;
    const uint8_t *codes = binned->codes + (split.column - 1) * binned->examples;
    const float *edges = binned->edges + (size_t)(split.column - 1) * CODES;
    uint32_t *examples = growth->examples + node.start, count = 0;
    uint8_t under = UINT8_MAX,
            over = UINT8_MAX; /* the least distances to each side, which wrap on the other */
    for (size_t n = 0; n < node.count; n++) {
        const uint32_t example = examples[n], code = codes[example];
        const uint8_t down = (uint8_t)(split.code - code), up = (uint8_t)(code - split.code - 1);
        examples[n] = examples[count];
        examples[count] = example;
        count += code <= split.code;
        under = down < under ? down : under;
        over = up < over ? up : over;
    }
    *bar = edges[split.code - under] / 2 + edges[split.code + over] / 2;
    return count;
}

Status ospo_tree_grow(TreeGrower *grower, Growth *growth, Error *error) {
    grower->growth = growth;
    grower->random = growth->seed;
    for (uint32_t column = 0; column < growth->binned->columns; column++)
        grower->columns[column] = column;
    Pending *pending = grower->pending;
    size_t waiting = 0;
    uint32_t nodes = 1;
    growth->leaves = 0;
    pending[waiting++] = (Pending){0, 0, (uint32_t)growth->count, 0};
    while (waiting > 0) {
        TRY(ospo_check_stop(grower->context, error));
        Pending node = pending[--waiting];
        Split split;
        TRY(find_split(grower, &node, &split, error));
        if (!split.column) {
            growth->nodes[node.node] = (TreeNode){0, (uint32_t)growth->leaves, 0};
            growth->ends[growth->leaves++] = node.start + node.count;
            continue;
        }
        float bar = 0;
        const uint32_t below = partition(growth, node, split, &bar);
        growth->nodes[node.node] = (TreeNode){split.column, nodes, bar};
        pending[waiting++] =
            (Pending){nodes + 1, node.start + below, node.count - below, node.constant};
        pending[waiting++] = (Pending){nodes, node.start, below, node.constant};
        nodes += 2;
    }
    return STATUS_OK;
}

Status ospo_tree_grower_create(const Task *task, TreeRule rule, size_t examples_most,
                               TreeGrower **grower, Error *error) {
    Arena *arena = task->context->arena;
    const size_t size = ospo_entry_size(rule.targets), own = examples_most * size,
                 bins = CODES * size;
    const TreeGrower made = {.context = task->context,
                             .rule = rule,
                             .size = size,
                             .columns = NEW(arena, uint32_t, ospo_columns_most(task)),
                             .pending = NEW(arena, Pending, examples_most + 1),
                             .codes = NEW(arena, uint8_t, examples_most + LANES),
                             .own = NEW(arena, float, own),
                             .bins = NEW(arena, float, bins),
                             .total = NEW(arena, float, size),
                             .left = NEW(arena, float, size),
                             .queue = ospo_split_queue(rule.region, arena)};
    *grower = NEW(arena, TreeGrower, 1);
    TRY(ospo_arena_check(arena, error));
    **grower = made;
    return STATUS_OK;
}
