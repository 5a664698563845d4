/* Dynamic programming over the weights. Layer j of the table holds the best value of the first j
 * items, for each count and each room. */
#include <float.h>

#include "problem/regions/knapsack/knapsack.h"
#include "problem/vector.h"

enum { CELLS_MOST = 1 << 20, DECIMALS_MOST = 4 };

struct PackingTable {
    size_t items;
    bool exactly;
    size_t rooms, counts; /* counts is 1 where items are not counted */
    size_t *steps;        /* [items]: the weights, in whole steps; `rooms` for any that is larger */
    size_t *item;         /* [items]: the one that makes each layer from the one before */
    double *best;         /* [1 + items][counts][rooms] */
};

/* The largest whole number that divides each weight times the scale; 0 where one is not whole. */
static double step_at(const Packing *packing, double scale) {
    double step = 0;
    for (size_t j = 0; j < packing->items; j++) {
        const double weight = packing->weights[j] * scale;
        if (packing->weights[j] > packing->room)
            continue;
        if (weight > 0x1p40 || fabs(weight - round(weight)) > 2 * DBL_EPSILON * weight)
            return 0;
        step = ospo_common_divisor(round(weight), step);
    }
    return step;
}

Status ospo_packing_table_create(Arena *arena, const Packing *packing, bool counted,
                                 PackingTable **table, Error *error) {
    const size_t items = packing->items, counts = counted ? 1 + packing->accept : 1;
    double scale = 1, step = step_at(packing, scale);
    for (int decimals = 0; step == 0 && decimals < DECIMALS_MOST; decimals++) {
        scale *= 10;
        step = step_at(packing, scale);
    }
    *table = NULL;
    if (step == 0)
        return STATUS_OK;
    const double rooms = 1 + floor(packing->room * scale / step);
    if (rooms * (double)counts * (double)(1 + items) > CELLS_MOST)
        return STATUS_OK;
    const size_t layer = counts * (size_t)rooms, cells = (1 + items) * layer;
    const PackingTable made = {items,
                               packing->exactly,
                               (size_t)rooms,
                               counts,
                               NEW(arena, size_t, items),
                               NEW(arena, size_t, items),
                               NEW(arena, double, cells)};
    *table = NEW(arena, PackingTable, 1);
    TRY(ospo_arena_check(arena, error));
    for (size_t j = 0; j < items; j++)
        made.steps[j] = packing->weights[j] > packing->room
                            ? made.rooms
                            : (size_t)round(packing->weights[j] * scale / step);
    if (packing->exactly)
        for (size_t at = made.rooms; at < layer; at++)
            made.best[at] = -INFINITY;
    **table = made;
    return STATUS_OK;
}

size_t ospo_packing_table_cells(const PackingTable *table) {
    return table->items * table->counts * table->rooms;
}

/* One row of a layer, from the rows that hold with the item left out and with it taken. */
static void fill_row(double *restrict row, const double *left, const double *taken, size_t rooms,
                     size_t steps, double cost) {
    memcpy(row, left, steps * sizeof *row);
#pragma GCC unroll 4
    for (size_t room = steps; room < rooms; room++) {
        const double with = taken[room - steps] + cost;
        row[room] = with > left[room] ? with : left[room];
    }
}

void ospo_packing_table_solve(PackingTable *table, const double *cost, double *decision) {
    const size_t rooms = table->rooms, layer = table->counts * rooms;
    const size_t one_item = table->counts > 1 ? rooms : 0;
    const double least = table->exactly ? -INFINITY : 0;
    double *best = table->best;
    size_t layers = 0;
    for (size_t j = 0; j < table->items; j++) {
        decision[j] = 0;
        if (cost[j] <= least || table->steps[j] >= rooms)
            continue;
        for (size_t at = one_item; at < layer; at += rooms)
            fill_row(best + layer + at, best + at, best + at - one_item, rooms, table->steps[j],
                     cost[j]);
        table->item[layers++] = j;
        best += layer;
    }
    for (size_t at = layer - 1; layers-- > 0; best -= layer) {
        if (best[at] > (best - layer)[at]) {
            decision[table->item[layers]] = 1;
            at -= one_item + table->steps[table->item[layers]];
        }
    }
}
