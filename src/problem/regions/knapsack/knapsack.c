/* At most `accept` of the items, and only those with a positive cost; or exactly so many, whatever
 * their sign. The earlier wins a tie. */
#include "problem/regions/knapsack/knapsack.h"

#include <float.h>

#include "base/random.h"
#include "kernels/kernels.h"
#include "problem/kinds.h"
#include "problem/regions/lp_model.h"
#include "problem/vector.h"

/* A heap is the fastest where at most one item in SPARSE is taken. */
enum { NETWORK_MOST = 8, SPARSE = 64 };

typedef struct {
    Region region;
    size_t accept;
    bool exactly;
    double *spare; /* [2][items] */
} Knapsack;

/* An insertion network: each cost passes down a sorted list of `depth` places, with no branch. For
 * a constant depth the list stays in registers. */
static inline double by_network(const double *cost, size_t items, size_t depth, size_t accept,
                                double least) {
    double top[NETWORK_MOST];
    for (size_t place = 0; place < depth; place++)
        top[place] = least;
#pragma GCC unroll 2
    for (size_t j = 0; j < items; j++) {
        double passed = cost[j];
        for (size_t place = 0; place < depth; place++) {
            double held = top[place];
            top[place] = held > passed ? held : passed;
            passed = held < passed ? held : passed;
        }
    }
    return top[accept - 1];
}

/* Keeps the largest costs in a heap with the least on top. */
static double by_heap(const double *cost, size_t items, size_t accept, double least, double *heap) {
    for (size_t at = 0; at < accept; at++)
        heap[at] = least;
    for (size_t j = 0; j < items; j++) {
        if (cost[j] <= heap[0])
            continue;
        size_t at = 0;
        for (size_t child = 1; child < accept; at = child, child = 2 * child + 1) {
            child += child + 1 < accept && heap[child + 1] < heap[child];
            if (cost[j] <= heap[child])
                break;
            heap[at] = heap[child];
        }
        heap[at] = cost[j];
    }
    return heap[0];
}

/* Quickselect with no branch on a cost. Each pass copies the costs above the pivot to the front of
 * the other buffer, and those below it to the back. */
static double by_partition(const double *cost, size_t items, size_t accept, double *spare) {
    uint64_t mixer = 1; /* so that no order of the costs is slow */
    for (size_t count = items, turn = 0;; turn ^= 1) {
        double picks[3];
        for (size_t i = 0; i < 3; i++) {
            mixer = mixer * 6364136223846793005U + 1442695040888963407U;
            picks[i] = cost[ospo_below((uint32_t)(mixer >> 32), count)];
        }
        const size_t rank = 3 * (accept - 1) / count + 1;
        const double pivot = by_network(picks, 3, 3, rank, -INFINITY);
        double *front = spare + turn * items, *back = front + count - 1;
        double *above = front, *below = back;
        for (size_t j = 0; j < count; j++) {
            const double value = *above = *below = cost[j];
            above += value > pivot;
            below -= value < pivot;
        }
        const size_t higher = (size_t)(above - front), lower = (size_t)(back - below);
        if (accept <= higher) {
            cost = front;
            count = higher;
        } else if (accept > count - lower) {
            cost = below + 1;
            accept -= count - lower;
            count = lower;
        } else {
            return pivot;
        }
    }
}

/* The accept-th largest cost, or the least that may be taken if that is larger. */
static double threshold(const Knapsack *knapsack, const double *cost) {
    size_t items = knapsack->region.items;
    size_t accept = knapsack->accept;
    const double least = knapsack->exactly ? -DBL_MAX : DBL_TRUE_MIN;
    if (accept <= 3)
        return by_network(cost, items, 3, accept, least);
    if (accept <= NETWORK_MOST)
        return by_network(cost, items, NETWORK_MOST, accept, least);
    if (accept * SPARSE <= items)
        return by_heap(cost, items, accept, least, knapsack->spare);
    return fmax(least, by_partition(cost, items, accept, knapsack->spare));
}

/* decision = cost >= least. Returns the number of ones. */
static size_t mark(const double *cost, size_t items, double least, double *decision) {
    PairMask count = {0, 0};
    for (size_t j = 0; j + 1 < items; j += 2) {
        PairMask take = (PairMask)(ospo_pair(cost + j) >= (Pair){least, least});
        count -= take;
        take &= (PairMask)(Pair){1, 1};
        memcpy(decision + j, &take, sizeof take);
    }
    if (items % 2) {
        count[0] += cost[items - 1] >= least;
        decision[items - 1] = cost[items - 1] >= least;
    }
    return (size_t)(count[0] + count[1]);
}

static Status solve(Region *region, const double *cost, double *decision, double *extra,
                    Error *error) {
    (void)error;
    const Knapsack *knapsack = (Knapsack *)region;
    double least = threshold(knapsack, cost);
    size_t taken = mark(cost, region->items, least, decision);
    for (size_t j = region->items - 1; taken > knapsack->accept; j--) {
        if (cost[j] == least) {
            decision[j] = 0;
            taken--;
        }
    }
    if (knapsack->exactly && taken < knapsack->accept)
        memset(decision, 0, region->items * sizeof *decision);
    *extra = 0;
    return STATUS_OK;
}

Status ospo_knapsack_check_count(const Region *region, const double *decision, size_t accept,
                                 bool exactly, size_t available, Error *error) {
    size_t chosen = 0;
    TRY(ospo_region_count_chosen(region, decision, &chosen, error));
    if (exactly ? chosen != accept && (chosen > 0 || available >= accept) : chosen > accept)
        return FAIL(error, STATUS_BAD_INPUT, "it takes %zu item%s, and problem.accept is %s%zu",
                    chosen, chosen == 1 ? "" : "s", exactly ? "exactly " : "", accept);
    return STATUS_OK;
}

static Status check(Region *region, const double *decision, const uint8_t *present, double *extra,
                    Error *error) {
    (void)extra;
    const Knapsack *knapsack = (Knapsack *)region;
    size_t available = region->items;
    if (present && knapsack->exactly)
        for (size_t j = 0; j < region->items; j++)
            available -= !present[j];
    return ospo_knapsack_check_count(region, decision, knapsack->accept, knapsack->exactly,
                                     available, error);
}

Status ospo_knapsack_describe(const Region *region, bool exactly, double room, Arena *arena,
                              LpModel *model, Error *error) {
    enum { COUNT_ROW, WEIGHT_ROW, ROWS };
    TRY(ospo_region_start_model(region, ROWS, arena, model, error));
    LinearProgram *program = &model->program;
    const double most = (double)region->most;
    program->range[COUNT_ROW] = (Range){exactly ? most : -INFINITY, most};
    program->range[WEIGHT_ROW] = (Range){-INFINITY, region->weights ? 1 : INFINITY};
    for (size_t j = 0; j < region->items; j++) {
        ospo_program_add_column(program, 0, (Range){0, 1}, true);
        ospo_program_add_entry(program, COUNT_ROW, 1);
        if (region->weights)
            ospo_program_add_entry(program, WEIGHT_ROW, fmin(region->weights[j] / room, 2));
    }
    return STATUS_OK;
}

static Status describe(const Region *region, Arena *arena, LpModel *model, Error *error) {
    return ospo_knapsack_describe(region, ((const Knapsack *)region)->exactly, 0, arena, model,
                                  error);
}

static void solve_lanes(Region *region, const float *cost, size_t lanes, float *decision) {
    size_t accept = ((Knapsack *)region)->accept;
    region->context->kernels->top_k(cost, region->items, accept, lanes, decision);
}

Status ospo_unweighted_create(const Context *context, const ProblemSettings *settings,
                              const ProblemInputs *inputs, Region **region, Error *error) {
    static const RegionOps with_kernel = {solve, check, solve_lanes, describe};
    static const RegionOps without_kernel = {solve, check, NULL, describe};
    size_t items = ospo_items_wanted(settings, inputs);
    size_t accept = (size_t)settings->accept;
    if (accept > items)
        return REFUSE(error, "problem.accept", "problem.accept is %zu, more than the %zu item%s",
                      accept, items, items == 1 ? "" : "s");
    Knapsack *knapsack = NEW(context->arena, Knapsack, 1);
    double *spare = NEW(context->arena, double, accept > NETWORK_MOST ? 2 * items : 0);
    TRY(ospo_arena_check(context->arena, error));
    const RegionOps *ops = settings->exactly ? &without_kernel : &with_kernel;
    *knapsack = (Knapsack){
        {.ops = ops, .context = context, .items = items, .most = accept, .interchangeable = true},
        accept,
        settings->exactly,
        spare};
    knapsack->region.nanoseconds = settings->exactly ? 5 * (double)items : 0;
    *region = &knapsack->region;
    return STATUS_OK;
}
