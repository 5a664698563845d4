/* An edge list or a TNTP network: a line per edge, with its tail and its head. */
#ifndef OSPO_PROBLEM_READERS_EDGE_LIST_H
#define OSPO_PROBLEM_READERS_EDGE_LIST_H

#include <stdint.h>

#include "base/arena.h"

typedef struct {
    uint32_t ends[2]; /* the tail and the head */
    uint32_t line;
} Edge;

/* Edges are in the order of the file, and nodes in the order of their names. */
typedef struct {
    const char *path;
    size_t nodes, edges;
    const char **names; /* [nodes] */
    Edge *edge;         /* [edges] */
    long first_through; /* of a TNTP network: the nodes with lower numbers are zones; else 0 */
} EdgeList;

/* A path may start or end at a zone, but not pass through it. */
bool ospo_is_zone(const EdgeList *list, uint32_t node);

/* Refuses a list with no edge. encoding: as for ospo_text_file_read. */
Status ospo_edge_list_read(const char *path, const char *encoding, Arena *arena, EdgeList *list,
                           Error *error);

/* The list's own spelling of a node's name; or the name, if it has no such node. */
const char *ospo_node_spelling(const EdgeList *list, const char *name, Arena *arena);

#endif
