/* The vector kernels of the hot path, chosen for the CPU at run time.
 *
 * A batch lies across the vector lanes: an array [rows][lanes] holds one column per sample, and
 * `lanes` is a multiple of LANES. No kernel allocates. */
#ifndef OSPO_KERNELS_KERNELS_H
#define OSPO_KERNELS_KERNELS_H

#include <stddef.h>
#include <stdint.h>

#include "base/error.h"

enum { LANES = 16, TOP_K_MOST = 32 };

static inline size_t ospo_pad(size_t count) {
    return (count + LANES - 1) / LANES * LANES;
}

/* Node 0 is the source and node nodes - 1 the sink; every edge has tail < head. */
typedef struct {
    size_t nodes, edges;
    const uint32_t *tail, *head; /* [edges], sorted by head */
    const uint32_t *item;        /* [edges]: the edge's row in costs and decisions */
} Dag;

typedef struct Kernels {
    const char *name;

    /* In each lane, 1 for the `accept` (1 to TOP_K_MOST) largest positive costs and 0 for the rest.
     * The earlier item wins a tie. cost, decision: [items][lanes]. */
    void (*top_k)(const float *cost, size_t items, size_t accept, size_t lanes, float *decision);

    /* In each lane, 1 on the edges of the longest path. Into each node, the earlier edge wins a
     * tie. A lane whose every path has length -infinity gets no edge.
     * cost, decision: [edges][lanes]; scratch: [3 * nodes][LANES]. */
    void (*longest_path)(const Dag *dag, const float *cost, size_t lanes, float *scratch,
                         float *decision);
} Kernels;

/* The fastest set that this CPU runs, or the one named by the environment variable OSPO_KERNEL. */
Status ospo_kernels_select(const Kernels **kernels, Error *error);

/* The sets that this CPU runs, fastest first and the portable one last; NULL past the end. */
const Kernels *ospo_kernels_at(size_t at);

#endif
