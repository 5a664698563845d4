/* What the knapsacks with and without weights share, and the solvers of the first. */
#ifndef OSPO_PROBLEM_REGIONS_KNAPSACK_KNAPSACK_H
#define OSPO_PROBLEM_REGIONS_KNAPSACK_KNAPSACK_H

#include "problem/regions/region.h"

/* Refuses a decision of the wrong number of items. Under `exactly` it is to be empty where
 * `available`, the most items that could be taken, is short of `accept`. */
Status ospo_knapsack_check_count(const Region *region, const double *decision, size_t accept,
                                 bool exactly, size_t available, Error *error);

/* room: the most weight of a round, where the region has weights. */
Status ospo_knapsack_describe(const Region *region, bool exactly, double room, Arena *arena,
                              LpModel *model, Error *error);

/* The knapsack problem with weights, and with a limit on the number of items. */
typedef struct {
    size_t items;
    size_t accept; /* the most items, or their number if `exactly`; that many can fit */
    bool exactly;
    const double *weights;  /* [items], none negative */
    const size_t *lightest; /* [items]: the items by rising weight */
    double room;            /* the most total weight, with an allowance for rounding */
} Packing;

/* Two exact solvers. cost: [items], to be maximised, and -infinity for an absent item. Unless
 * `exactly`, only positive costs are taken. Where too few items are present, none is. */

/* Dynamic programming, for weights that are small multiples of one step. */
typedef struct PackingTable PackingTable;

/* Sets *table to NULL for other weights. `counted` is false where the room implies `accept`. */
Status ospo_packing_table_create(Arena *arena, const Packing *packing, bool counted,
                                 PackingTable **table, Error *error);
size_t ospo_packing_table_cells(const PackingTable *table);
void ospo_packing_table_solve(PackingTable *table, const double *cost, double *decision);

/* Branch and bound, for any weights. The packing must outlive it. */
typedef struct PackingSearch PackingSearch;

Status ospo_packing_search_create(const Context *context, const Packing *packing,
                                  PackingSearch **search, Error *error);
/* Fails if the search grows too large. */
Status ospo_packing_search_solve(PackingSearch *search, const double *cost, double *decision,
                                 Error *error);

#endif
