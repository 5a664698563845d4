/* The paths of a directed acyclic graph from an edge list. Item j is the file's edge j. */
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "problem/kinds.h"
#include "problem/readers/edge_list.h"
#include "problem/readers/region_file.h"
#include "problem/regions/path.h"

enum { TAIL, HEAD };
static const uint32_t NONE = UINT32_MAX;

/* The first of the flat bytes. Nodes and edges on no path from source to sink are left out. */
typedef struct {
    size_t nodes, edges, items, name_bytes;
} DagSizes;

typedef struct {
    uint32_t *tail, *head, *item;
    char *names; /* of the items, end to end */
} DagArrays;

static DagArrays carve(Carver *carver, DagSizes sizes) {
    DagArrays arrays;
    CARVE(carver, DagSizes, 1);
    arrays.tail = CARVE(carver, uint32_t, sizes.edges);
    arrays.head = CARVE(carver, uint32_t, sizes.edges);
    arrays.item = CARVE(carver, uint32_t, sizes.edges);
    arrays.names = CARVE(carver, char, sizes.name_bytes);
    return arrays;
}

typedef struct {
    EdgeList list;
    /* The edges with a node at their TAIL or HEAD, in the file's order, as linked lists. */
    uint32_t *first[2]; /* [nodes] */
    uint32_t *next[2];  /* [edges] */
    uint32_t *waiting;  /* [nodes]: edges into it from nodes not yet in `order` */
    uint32_t *order;    /* [nodes]: every edge goes forward in it */
    bool *reached[2];   /* [nodes]: from the source, and back from the sink */
    uint32_t *number;   /* [nodes]: among those that are kept */
    uint32_t *repeat;   /* [edges]: 1 for the first edge between its nodes, 2 for the next */
} Graph;

static Status link_edges(Graph *graph, Arena *arena, Error *error) {
    const EdgeList *list = &graph->list;
    graph->waiting = NEW(arena, uint32_t, list->nodes);
    graph->order = NEW(arena, uint32_t, list->nodes);
    graph->repeat = NEW(arena, uint32_t, list->edges);
    graph->number = NEW(arena, uint32_t, list->nodes);
    for (int side = TAIL; side <= HEAD; side++) {
        graph->first[side] = NEW(arena, uint32_t, list->nodes);
        graph->next[side] = NEW(arena, uint32_t, list->edges);
        graph->reached[side] = NEW(arena, bool, list->nodes);
        TRY(ospo_arena_check(arena, error));
        memset(graph->first[side], 0xff, list->nodes * sizeof(uint32_t));
        for (uint32_t edge = (uint32_t)list->edges; edge-- > 0;) {
            uint32_t node = list->edge[edge].ends[side];
            graph->next[side][edge] = graph->first[side][node];
            graph->first[side][node] = edge;
            graph->waiting[node] += side == HEAD;
        }
    }
    return STATUS_OK;
}

/* A node that still waits has an edge from another that does, so walking back ends in a cycle.
 * Of that cycle, the last edge in the file is blamed. */
static Status refuse_cycle(Graph *graph, Error *error) {
    const EdgeList *list = &graph->list;
    uint32_t *via = graph->first[HEAD];
    uint32_t node = 0;
    while (graph->waiting[node] == 0)
        node++;
    for (bool *seen = graph->reached[TAIL]; !seen[node]; node = list->edge[via[node]].ends[TAIL]) {
        seen[node] = true;
        while (graph->waiting[list->edge[via[node]].ends[TAIL]] == 0)
            via[node] = graph->next[HEAD][via[node]];
    }
    uint32_t last = via[node];
    for (uint32_t on = node; (on = list->edge[via[on]].ends[TAIL]) != node;)
        last = via[on] > last ? via[on] : last;
    const Edge *edge = &list->edge[last];
    return FAIL(error, STATUS_BAD_INPUT,
                "%s:%u: the edge from '%s' to '%s' closes a cycle, and the graph must have none: "
                "of a two-way link, keep the direction that leads to the sink",
                list->path, edge->line, list->names[edge->ends[TAIL]],
                list->names[edge->ends[HEAD]]);
}

/* Kahn's algorithm. */
static Status sort_nodes(Graph *graph, Error *error) {
    const EdgeList *list = &graph->list;
    size_t sorted = 0;
    for (uint32_t node = 0; node < list->nodes; node++)
        if (graph->waiting[node] == 0)
            graph->order[sorted++] = node;
    for (size_t at = 0; at < sorted; at++)
        for (uint32_t edge = graph->first[TAIL][graph->order[at]]; edge != NONE;
             edge = graph->next[TAIL][edge])
            if (--graph->waiting[list->edge[edge].ends[HEAD]] == 0)
                graph->order[sorted++] = list->edge[edge].ends[HEAD];
    return sorted == list->nodes ? STATUS_OK : refuse_cycle(graph, error);
}

/* A header of unknown words would pass for an edge, and shift every item by one. */
static Status check_first_edge(const Graph *graph, Error *error) {
    const EdgeList *list = &graph->list;
    const uint32_t *ends = list->edge[0].ends;
    bool alone = list->edges > 1;
    for (int side = TAIL; side <= HEAD; side++)
        alone &= graph->next[side][0] == NONE && graph->first[!side][ends[side]] == NONE;
    if (!alone)
        return STATUS_OK;
    return FAIL(error, STATUS_BAD_INPUT,
                "%s:%u: the edge from '%s' to '%s' meets no other; if this is a header, name the "
                "columns tail and head, or start the line with #",
                list->path, list->edge[0].line, list->names[ends[TAIL]], list->names[ends[HEAD]]);
}

/* The source (TAIL) or the sink (HEAD): the named node, or the only one that could be. */
static Status find_end(const Graph *graph, int side, const char *given, Arena *scratch,
                       uint32_t *end, Error *error) {
    const EdgeList *list = &graph->list;
    const char *key = side == TAIL ? "problem.source" : "problem.sink";
    const char *name = given ? ospo_node_spelling(list, given, scratch) : NULL;
    *end = NONE;
    for (uint32_t node = 0; node < list->nodes; node++) {
        if (name ? strcmp(name, list->names[node]) != 0 : graph->first[!side][node] != NONE)
            continue;
        if (*end != NONE)
            return FAIL(error, STATUS_BAD_INPUT,
                        "%s: paths could %s at '%s' (line %u) or at '%s' (line %u): set %s, or "
                        "mend the line",
                        list->path, side == TAIL ? "start" : "end", list->names[*end],
                        list->edge[graph->first[side][*end]].line, list->names[node],
                        list->edge[graph->first[side][node]].line, key);
        *end = node;
    }
    if (*end == NONE)
        return REFUSE(error, key, "%s is '%s', which is no node of %s", key, name ? name : "",
                      list->path);
    return STATUS_OK;
}

/* Marks the nodes that paths from the source (TAIL) reach, or that reach the sink (HEAD).
 * to: the other end. */
static void spread(Graph *graph, int side, uint32_t from, uint32_t to) {
    const EdgeList *list = &graph->list;
    bool *reached = graph->reached[side];
    reached[from] = true;
    for (size_t at = 0; at < list->nodes; at++) {
        uint32_t node = graph->order[side == TAIL ? at : list->nodes - 1 - at];
        if (node != from && node != to && ospo_is_zone(list, node))
            reached[node] = false;
        if (!reached[node])
            continue;
        for (uint32_t edge = graph->first[side][node]; edge != NONE; edge = graph->next[side][edge])
            reached[list->edge[edge].ends[!side]] = true;
    }
}

static bool is_on_a_path(const Graph *graph, uint32_t edge) {
    const uint32_t *ends = graph->list.edge[edge].ends;
    return graph->reached[TAIL][ends[TAIL]] && graph->reached[HEAD][ends[HEAD]];
}

/* Counts by head in `waiting`, which the sort has left all 0. */
static void number_parallel_edges(Graph *graph) {
    const EdgeList *list = &graph->list;
    const uint32_t *next = graph->next[TAIL];
    for (size_t node = 0; node < list->nodes; node++) {
        for (uint32_t edge = graph->first[TAIL][node]; edge != NONE; edge = next[edge])
            graph->repeat[edge] = ++graph->waiting[list->edge[edge].ends[HEAD]];
        for (uint32_t edge = graph->first[TAIL][node]; edge != NONE; edge = next[edge])
            graph->waiting[list->edge[edge].ends[HEAD]] = 0;
    }
}

/* "a->b", and then "a->b#2". Returns the bytes that it takes; `name` may be NULL with no room. */
static size_t name_edge(const Graph *graph, uint32_t edge, char *name, size_t room) {
    const char *tail = graph->list.names[graph->list.edge[edge].ends[TAIL]];
    const char *head = graph->list.names[graph->list.edge[edge].ends[HEAD]];
    uint32_t repeat = graph->repeat[edge];
    return 1 + (size_t)(repeat > 1 ? snprintf(name, room, "%s->%s#%u", tail, head, repeat)
                                   : snprintf(name, room, "%s->%s", tail, head));
}

static DagSizes measure(Graph *graph) {
    const EdgeList *list = &graph->list;
    DagSizes sizes = {.items = list->edges};
    for (size_t at = 0; at < list->nodes; at++) {
        uint32_t node = graph->order[at];
        graph->number[node] = (uint32_t)sizes.nodes;
        sizes.nodes += graph->reached[TAIL][node] && graph->reached[HEAD][node];
    }
    for (uint32_t edge = 0; edge < list->edges; edge++) {
        sizes.edges += is_on_a_path(graph, edge);
        sizes.name_bytes += name_edge(graph, edge, NULL, 0);
    }
    return sizes;
}

static void fill(const Graph *graph, DagArrays arrays, size_t name_bytes) {
    const EdgeList *list = &graph->list;
    size_t kept = 0;
    for (size_t at = 0; at < list->nodes; at++) {
        for (uint32_t edge = graph->first[HEAD][graph->order[at]]; edge != NONE;
             edge = graph->next[HEAD][edge]) {
            if (!is_on_a_path(graph, edge))
                continue;
            arrays.tail[kept] = graph->number[list->edge[edge].ends[TAIL]];
            arrays.head[kept] = graph->number[list->edge[edge].ends[HEAD]];
            arrays.item[kept++] = edge;
        }
    }
    size_t used = 0;
    for (uint32_t edge = 0; edge < list->edges; edge++)
        used += name_edge(graph, edge, arrays.names + used, name_bytes - used);
}

static void take_notes(const Graph *graph, const char *name, uint32_t source, uint32_t sink,
                       Arena *scratch, Text *facts) {
    const EdgeList *list = &graph->list;
    Listing all = ospo_name_listing(scratch), idle = ospo_name_listing(scratch);
    for (uint32_t edge = 0; edge < list->edges; edge++, name += strlen(name) + 1) {
        ospo_list_name(&all, name);
        if (!is_on_a_path(graph, edge))
            ospo_list_name(&idle, name);
    }
    ospo_note(facts, "nodes: %zu, with paths from %.80s to %.80s", list->nodes, list->names[source],
              list->names[sink]);
    ospo_note(facts, "items: %zu: %s", all.count, ospo_listing_end(&all));
    if (idle.count > 0)
        ospo_note(facts, "on no path: %s", ospo_listing_end(&idle));
}

Status ospo_dag_read(const ProblemSettings *settings, ReadContext context, Arena *arena, Blob *file,
                     Error *error) {
    SCOPED Arena scratch = {.limit = arena->limit};
    Graph graph;
    uint32_t source = 0;
    uint32_t sink = 0;
    const char *encoding = strcasecmp(settings->encoding, "auto") ? settings->encoding : NULL;
    TRY(ospo_edge_list_read(settings->file, encoding, &scratch, &graph.list, error));
    TRY(link_edges(&graph, &scratch, error));
    TRY(check_first_edge(&graph, error));
    TRY(sort_nodes(&graph, error));
    TRY(find_end(&graph, TAIL, settings->source, &scratch, &source, error));
    TRY(find_end(&graph, HEAD, settings->sink, &scratch, &sink, error));
    spread(&graph, TAIL, source, sink);
    spread(&graph, HEAD, sink, source);
    number_parallel_edges(&graph);
    DagSizes sizes = measure(&graph);
    if (sizes.edges == 0)
        return REFUSE(error, settings->sink ? "problem.sink" : "problem.source",
                      "%s has no path from '%s' to '%s'", settings->file, graph.list.names[source],
                      graph.list.names[sink]);
    Carver carver = {0};
    carve(&carver, sizes);
    carver = (Carver){NEW(arena, char, carver.size), 0};
    TRY(ospo_arena_check(arena, error));
    memcpy(carver.bytes, &sizes, sizeof sizes);
    const DagArrays arrays = carve(&carver, sizes);
    fill(&graph, arrays, sizes.name_bytes);
    if (context.notes)
        take_notes(&graph, arrays.names, source, sink, &scratch, &context.notes->facts);
    *file = (Blob){carver.bytes, carver.size};
    return STATUS_OK;
}

bool ospo_dag_is_sound(Blob file) {
    DagSizes sizes;
    Carver measured = {0};
    if (!file.bytes || !ospo_take_sizes(file, &sizes, sizeof sizes / sizeof(size_t)))
        return false;
    carve(&measured, sizes);
    if (measured.size != file.size || sizes.edges == 0 || sizes.edges > sizes.items)
        return false;
    const DagArrays arrays = carve(&(Carver){(char *)file.bytes, 0}, sizes);
    uint32_t node = 0;
    for (size_t edge = 0; edge < sizes.edges; edge++) {
        node += arrays.head[edge] != node;
        if (arrays.head[edge] != node || arrays.tail[edge] >= node ||
            arrays.item[edge] >= sizes.items)
            return false;
    }
    return node + 1 == sizes.nodes && ospo_has_names(arrays.names, sizes.name_bytes, sizes.items);
}

Status ospo_dag_create(const Context *context, const ProblemSettings *settings,
                       const ProblemInputs *inputs, Region **region, Error *error) {
    (void)settings;
    DagSizes sizes;
    memcpy(&sizes, inputs->file.bytes, sizeof sizes);
    DagArrays arrays = carve(&(Carver){(char *)inputs->file.bytes, 0}, sizes);
    Dag dag = {sizes.nodes, sizes.edges, arrays.tail, arrays.head, arrays.item};
    TRY(ospo_path_create(context, &dag, sizes.items, region, error));
    (*region)->names = ospo_split_names(context->arena, arrays.names, sizes.items);
    return ospo_arena_check(context->arena, error);
}
