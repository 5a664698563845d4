/* Depth-first branch and bound, with a Lagrangian relaxation of the limit on the count: each item
 * pays a fee, and the bound is the fee for every place left plus the best fractional filling of the
 * room. With the best fee this is the linear relaxation, which stays tight where costs are equal or
 * follow weights. */
#include <stdlib.h>

#include "problem/regions/knapsack/knapsack.h"
#include "problem/vector.h"

/* Counts and not times, so that a trial ends the same way on every machine. */
enum { NODES_MOST = 50000000, NODES_PER_SLICE = 1 << 16, FEES_MOST = 30 };

/* A branch must promise this share of the best value on top of it. */
static const double GAIN = 1e-13;

typedef struct {
    double cost, weight;
    double yield; /* the cost less the fee, for a unit of weight; 0 where that is not positive */
    size_t item;
} Candidate;

typedef struct {
    size_t next; /* the first candidate that is not decided */
    double value, weight;
} Node;

/* A filling. Its priced value is value + fee * spare. */
typedef struct {
    double value, spare;
} Filling;

struct PackingSearch {
    const Context *context;
    const Packing *packing;
    Candidate *candidates; /* [items] */
    size_t count;
    size_t places;  /* the most candidates that can be taken */
    double *needed; /* [1 + accept]: the least weight of so many candidates */
    Node *path;     /* [1 + accept]: by the number taken */
    double fee;
};

Status ospo_packing_search_create(const Context *context, const Packing *packing,
                                  PackingSearch **search, Error *error) {
    Arena *arena = context->arena;
    const PackingSearch made = {context, packing, NEW(arena, Candidate, packing->items),
                                .needed = NEW(arena, double, 1 + packing->accept),
                                .path = NEW(arena, Node, 1 + packing->accept)};
    *search = NEW(arena, PackingSearch, 1);
    TRY(ospo_arena_check(arena, error));
    **search = made;
    return STATUS_OK;
}

/* Lists the candidates, and makes the lightest of them the decision. Returns its value. */
static double start(PackingSearch *search, const double *cost, double *decision) {
    const Packing *packing = search->packing;
    double value = 0;
    search->count = search->places = 0;
    for (size_t at = 0; at < packing->items; at++) {
        const size_t j = packing->lightest[at];
        const double weight = packing->weights[j], total = search->needed[search->places] + weight;
        decision[j] = 0;
        if (cost[j] <= (packing->exactly ? -INFINITY : 0) || weight > packing->room)
            continue;
        search->candidates[search->count++] = (Candidate){cost[j], weight, 0, j};
        if (search->places < packing->accept && total <= packing->room) {
            search->needed[++search->places] = total;
            value += cost[j];
            decision[j] = 1;
        }
    }
    return value;
}

static int by_yield(const void *one, const void *other) {
    const Candidate *a = one, *b = other;
    if (a->yield != b->yield)
        return a->yield > b->yield ? -1 : 1;
    if (a->cost != b->cost)
        return a->cost > b->cost ? -1 : 1;
    if (a->weight != b->weight)
        return a->weight < b->weight ? -1 : 1;
    return a->item < b->item ? -1 : 1;
}

static void sort_at(PackingSearch *search, double fee) {
    search->fee = fee;
    for (Candidate *c = search->candidates; c < search->candidates + search->count; c++)
        c->yield = c->cost <= fee ? 0 : c->weight > 0 ? (c->cost - fee) / c->weight : INFINITY;
    qsort(search->candidates, search->count, sizeof(Candidate), by_yield);
}

/* The best fractional completion of a node, at the fee. */
static Filling relax(const PackingSearch *search, Node node, size_t places) {
    Filling filling = {node.value, (double)places};
    double room = search->packing->room - node.weight;
    const Candidate *end = search->candidates + search->count;
    for (const Candidate *c = search->candidates + node.next; c < end && c->yield > 0; c++) {
        const double share = c->weight <= room ? 1 : room / c->weight;
        filling.value += share * c->cost;
        filling.spare -= share;
        if (c->weight > room)
            break;
        room -= c->weight;
    }
    return filling;
}

/* The bound is convex in the fee, and each filling is a tangent. Goes to where two of them meet. */
static void choose_fee(PackingSearch *search, double lightest_value) {
    Filling full = {lightest_value, 0}, sparse = {0, (double)search->places};
    double fee = 0;
    for (int step = 0; step < FEES_MOST; step++) {
        sort_at(search, fee);
        const Filling filling = relax(search, (Node){0}, search->places);
        if (filling.spare == 0)
            return;
        *(filling.spare > 0 ? &sparse : &full) = filling;
        fee = (full.value - sparse.value) / (sparse.spare - full.spare);
        fee = search->packing->exactly ? fee : fmax(fee, 0);
        if (fee == search->fee || !isfinite(fee))
            return;
    }
}

static bool is_promising(const PackingSearch *search, Node node, size_t places, double best) {
    const Packing *packing = search->packing;
    if (places == 0 || node.next + (packing->exactly ? places : 1) > search->count ||
        node.weight + search->needed[packing->exactly ? places : 1] > packing->room)
        return false;
    const Filling filling = relax(search, node, places);
    return filling.value + search->fee * filling.spare > best + GAIN * fabs(best);
}

/* Leaves out the node's next candidate, and with it those that are no lighter and no better. */
static void pass_over(const PackingSearch *search, Node *node) {
    const Candidate *candidates = search->candidates, *left = &candidates[node->next++];
    while (node->next < search->count && candidates[node->next].weight >= left->weight &&
           candidates[node->next].cost <= left->cost)
        node->next++;
}

static Status explore(PackingSearch *search, double best, double *decision, Error *error) {
    const Packing *packing = search->packing;
    Node *path = search->path;
    size_t taken = 0;
    path[0] = (Node){0};
    for (size_t nodes = 1; nodes <= NODES_MOST; nodes++) {
        if (nodes % NODES_PER_SLICE == 0)
            TRY(ospo_check_stop(search->context, error));
        const Node node = path[taken];
        if (!is_promising(search, node, search->places - taken, best)) {
            if (taken == 0)
                return STATUS_OK;
            pass_over(search, &path[--taken]);
            continue;
        }
        const Candidate *next = &search->candidates[node.next];
        if (node.weight + next->weight > packing->room) {
            pass_over(search, &path[taken]);
            continue;
        }
        path[++taken] = (Node){node.next + 1, node.value + next->cost, node.weight + next->weight};
        if (path[taken].value > best && (!packing->exactly || taken == search->places)) {
            best = path[taken].value;
            memset(decision, 0, packing->items * sizeof *decision);
            for (size_t at = 0; at < taken; at++)
                decision[search->candidates[path[at].next].item] = 1;
        }
    }
    return FAIL(error, STATUS_FAILED,
                "the search for the best knapsack grows too large: round problem.weights to fewer "
                "digits");
}

Status ospo_packing_search_solve(PackingSearch *search, const double *cost, double *decision,
                                 Error *error) {
    const Packing *packing = search->packing;
    const double value = start(search, cost, decision);
    if (packing->exactly && search->places < packing->accept) {
        memset(decision, 0, packing->items * sizeof *decision);
        return STATUS_OK;
    }
    if (search->places == search->count)
        return STATUS_OK;
    choose_fee(search, value);
    return explore(search, value, decision, error);
}
