#include "problem/regions/path.h"

#include <math.h>
#include <string.h>

#include "problem/regions/lp_model.h"
#include "problem/vector.h"

/* With no more items than this, a path is a set of bits. */
enum { WORD = 64 };

typedef struct {
    Region region;
    Dag dag;
    uint32_t *end;   /* [nodes]: one past the node's last incoming edge */
    uint32_t *via;   /* [nodes]: the last edge of the longest path to the node */
    uint64_t *taken; /* [nodes]: all the items of that path, where they fit a word */
    double *length;  /* [nodes] */
    float *lengths;  /* [nodes][2 * LANES], for the kernel */
    uint32_t *marks; /* [nodes + edges], likewise */
} Path;

static void spell_out(uint64_t bits, size_t items, double *decision) {
    static const Pair pairs[] = {{0, 0}, {1, 0}, {0, 1}, {1, 1}};
    for (size_t j = 0; j + 1 < items; j += 2, bits >>= 2)
        memcpy(decision + j, &pairs[bits & 3], sizeof(Pair));
    if (items % 2)
        decision[items - 1] = (double)(bits & 1);
}

/* As `solve`, but each node carries its whole path, which saves the slow walk back. */
static Status solve_small(Region *region, const double *cost, double *decision, double *extra,
                          Error *error) {
    (void)error;
    const Path *path = (Path *)region;
    const uint32_t *tail = path->dag.tail, *item = path->dag.item, *end = path->end;
    double *restrict length = path->length;
    uint64_t *restrict taken = path->taken;
    const size_t sink = path->dag.nodes - 1;
    for (size_t node = 1, edge = 0; node <= sink; node++) {
        double longest = length[tail[edge]] + cost[item[edge]];
        uint64_t best = taken[tail[edge]] | (uint64_t)1 << item[edge];
        for (edge++; edge < end[node]; edge++) {
            const double through = length[tail[edge]] + cost[item[edge]];
            const uint64_t other = taken[tail[edge]] | (uint64_t)1 << item[edge];
            best ^= (best ^ other) & -(uint64_t)(through > longest);
            longest = through > longest ? through : longest;
        }
        length[node] = longest;
        taken[node] = best;
    }
    spell_out(length[sink] > -INFINITY ? taken[sink] : 0, region->items, decision);
    *extra = 0;
    return STATUS_OK;
}

static Status solve(Region *region, const double *cost, double *decision, double *extra,
                    Error *error) {
    (void)error;
    const Path *path = (Path *)region;
    const uint32_t *tail = path->dag.tail;
    const uint32_t *item = path->dag.item;
    double *restrict length = path->length;
    uint32_t *restrict via = path->via;
    size_t sink = path->dag.nodes - 1;
    memset(decision, 0, region->items * sizeof *decision);
    uint32_t edge = 0;
    for (size_t node = 1; node <= sink; node++) {
        uint32_t best = edge;
        double longest = length[tail[edge]] + cost[item[edge]];
        for (edge++; edge < path->end[node]; edge++) {
            double through = length[tail[edge]] + cost[item[edge]];
            /* Arithmetic, since a branch here is a coin toss. */
            best += (edge - best) & -(uint32_t)(through > longest);
            longest = through > longest ? through : longest;
        }
        length[node] = longest;
        via[node] = best;
    }
    if (length[sink] > -INFINITY)
        for (size_t node = sink; node > 0; node = tail[via[node]])
            decision[item[via[node]]] = 1;
    *extra = 0;
    return STATUS_OK;
}

/* Whether the present items hold a path from the source to the sink. */
static bool has_path(const Path *path, const uint8_t *present) {
    const Dag *dag = &path->dag;
    uint32_t *reached = memset(path->via, 0, dag->nodes * sizeof *path->via);
    reached[0] = true;
    for (size_t edge = 0; edge < dag->edges; edge++)
        reached[dag->head[edge]] |= reached[dag->tail[edge]] && present[dag->item[edge]];
    return reached[dag->nodes - 1];
}

static Status check(Region *region, const double *decision, const uint8_t *present, double *extra,
                    Error *error) {
    (void)extra;
    const Path *path = (Path *)region;
    const Dag *dag = &path->dag;
    size_t chosen = 0, walked = 0, node = dag->nodes - 1;
    TRY(ospo_region_count_chosen(region, decision, &chosen, error));
    if (chosen == 0 && present && !has_path(path, present))
        return STATUS_OK;
    /* Edges are sorted by head, so one pass walks back from the sink. */
    for (size_t edge = dag->edges; edge-- > 0;) {
        if (dag->head[edge] == node && decision[dag->item[edge]] == 1) {
            node = dag->tail[edge];
            walked++;
        }
    }
    if (node != 0 || walked != chosen)
        return FAIL(error, STATUS_BAD_INPUT, "its edges are not one path from source to sink");
    return STATUS_OK;
}

static void solve_lanes(Region *region, const float *cost, size_t lanes, float *decision) {
    const Path *path = (Path *)region;
    if (path->dag.edges < region->items)
        memset(decision, 0, region->items * lanes * sizeof *decision);
    region->context->kernels->longest_path(&path->dag, cost, lanes, path->lengths, path->marks,
                                           decision);
}

/* A unit of flow, with a row for each node. */
static Status describe(const Region *region, Arena *arena, LpModel *model, Error *error) {
    const Dag *dag = &((const Path *)region)->dag;
    size_t *edge_of = NEW(arena, size_t, region->items); /* from 1; 0 for an item on no path */
    TRY(ospo_region_start_model(region, dag->nodes, arena, model, error));
    LinearProgram *program = &model->program;
    program->range[0] = (Range){-1, -1};
    program->range[dag->nodes - 1] = (Range){1, 1};
    for (size_t edge = 0; edge < dag->edges; edge++)
        edge_of[dag->item[edge]] = 1 + edge;
    for (size_t j = 0; j < region->items; j++) {
        ospo_program_add_column(program, 0, (Range){0, edge_of[j] ? 1 : 0}, true);
        if (edge_of[j]) {
            ospo_program_add_entry(program, dag->tail[edge_of[j] - 1], -1);
            ospo_program_add_entry(program, dag->head[edge_of[j] - 1], 1);
        }
    }
    return STATUS_OK;
}

Status ospo_path_create(const Context *context, const Dag *dag, size_t items, Region **region,
                        Error *error) {
    static const RegionOps large = {solve, check, solve_lanes, describe};
    static const RegionOps small = {solve_small, check, solve_lanes, describe};
    const RegionOps *ops = items <= WORD ? &small : &large;
    Arena *arena = context->arena;
    Path *path = NEW(arena, Path, 1);
    Path made = {
        .region = {.ops = ops, .context = context, .items = items, .most = dag->nodes - 1},
        .dag = *dag,
        .end = NEW(arena, uint32_t, dag->nodes),
        .via = NEW(arena, uint32_t, dag->nodes),
        .taken = NEW(arena, uint64_t, dag->nodes),
        .length = NEW(arena, double, dag->nodes),
        .lengths = NEW(arena, float, 2 * dag->nodes * LANES),
        .marks = NEW(arena, uint32_t, dag->nodes + dag->edges),
    };
    TRY(ospo_arena_check(arena, error));
    for (uint32_t edge = 0; edge < dag->edges; edge++)
        made.end[dag->head[edge]] = edge + 1;
    *path = made;
    *region = &path->region;
    return STATUS_OK;
}
