/* The knapsack whose items have weights, which must fit a capacity in each round. */
#include <float.h>
#include <stdlib.h>

#include "problem/kinds.h"
#include "problem/regions/knapsack/knapsack.h"
#include "problem/vector.h"

typedef struct {
    Region region;
    Packing packing;
    size_t accept; /* as given */
    double capacity;
    PackingTable *table;
    PackingSearch *search; /* where there is no table */
} Weighted;

static Status solve(Region *region, const double *cost, double *decision, double *extra,
                    Error *error) {
    const Weighted *self = (Weighted *)region;
    *extra = 0;
    if (!self->table)
        return ospo_packing_search_solve(self->search, cost, decision, error);
    ospo_packing_table_solve(self->table, cost, decision);
    return STATUS_OK;
}

/* The most of the present items that fit together. */
static size_t most_that_fit(const Packing *packing, const uint8_t *present) {
    size_t count = 0;
    double total = 0;
    for (size_t at = 0; at < packing->items; at++) {
        const size_t j = packing->lightest[at];
        if (!present || present[j]) {
            total += packing->weights[j];
            count += total <= packing->room;
        }
    }
    return count;
}

static Status check(Region *region, const double *decision, const uint8_t *present, double *extra,
                    Error *error) {
    (void)extra;
    const Weighted *self = (Weighted *)region;
    const Packing *packing = &self->packing;
    TRY(ospo_knapsack_check_count(region, decision, self->accept, packing->exactly,
                                  packing->exactly ? most_that_fit(packing, present) : 0, error));
    /* The solvers add in another order, so this allows for rounding once more. */
    const double weight = ospo_dot(packing->weights, decision, packing->items);
    if (weight > packing->room + (packing->room - self->capacity))
        return FAIL(error, STATUS_BAD_INPUT, "its items weigh %.15g, and problem.capacity is %.15g",
                    weight, self->capacity);
    return STATUS_OK;
}

static Status describe(const Region *region, Arena *arena, LpModel *model, Error *error) {
    const Packing *packing = &((const Weighted *)region)->packing;
    return ospo_knapsack_describe(region, packing->exactly, packing->room, arena, model, error);
}

typedef struct {
    double weight;
    size_t item;
} Ranked;

static int by_weight(const void *one, const void *other) {
    const Ranked *a = one, *b = other;
    if (a->weight != b->weight)
        return a->weight < b->weight ? -1 : 1;
    return a->item < b->item ? -1 : 1;
}

static Status read_weights(const ProblemSettings *settings, Packing *packing, Arena *arena,
                           Error *error) {
    const size_t items = packing->items, given = settings->weights.columns;
    if (given == 0)
        return REFUSE(error, "problem.capacity", "problem.capacity needs problem.weights");
    if (settings->capacity == 0)
        return REFUSE(error, "problem.weights", "problem.weights needs problem.capacity");
    if (given != 1 && given != items)
        return REFUSE(error, "problem.weights", "problem.weights has %zu numbers, for %zu item%s",
                      given, items, items == 1 ? "" : "s");
    double *weights = NEW(arena, double, items);
    size_t *lightest = NEW(arena, size_t, items);
    Ranked *ranked = NEW(arena, Ranked, items);
    TRY(ospo_arena_check(arena, error));
    for (size_t j = 0; j < items; j++) {
        weights[j] = ospo_entry(&settings->weights, j, 0);
        ranked[j] = (Ranked){weights[j], j};
    }
    qsort(ranked, items, sizeof *ranked, by_weight);
    for (size_t at = 0; at < items; at++)
        lightest[at] = ranked[at].item;
    packing->weights = weights;
    packing->lightest = lightest;
    packing->room = settings->capacity * (1 + (double)(items + 4) * DBL_EPSILON);
    return STATUS_OK;
}

static Status check_room(const ProblemSettings *settings, size_t most, Error *error) {
    if (most == 0)
        return REFUSE(error, "problem.capacity", "problem.capacity is %g, less than every weight",
                      settings->capacity);
    if (settings->exactly && settings->accept == MOST_ITEMS)
        return REFUSE(error, "problem.exactly",
                      "with problem.weights, problem.exactly needs problem.accept");
    if (settings->exactly && (size_t)settings->accept > most)
        return REFUSE(error, "problem.exactly",
                      "problem.exactly asks for %zu items, but no more than %zu fit in "
                      "problem.capacity",
                      (size_t)settings->accept, most);
    return STATUS_OK;
}

Status ospo_weighted_create(const Context *context, const ProblemSettings *settings,
                            const ProblemInputs *inputs, Region **region, Error *error) {
    static const RegionOps ops = {solve, check, NULL, describe};
    const size_t items = ospo_items_wanted(settings, inputs), accept = (size_t)settings->accept;
    Weighted *self = NEW(context->arena, Weighted, 1);
    TRY(ospo_arena_check(context->arena, error));
    *self = (Weighted){.region = {.ops = &ops, .context = context, .items = items},
                       .packing = {.items = items, .exactly = settings->exactly},
                       .accept = accept,
                       .capacity = settings->capacity};
    Packing *packing = &self->packing;
    TRY(read_weights(settings, packing, context->arena, error));
    self->region.weights = packing->weights;
    const size_t most = most_that_fit(packing, NULL);
    TRY(check_room(settings, most, error));
    self->region.most = packing->accept = accept < most ? accept : most;
    TRY(ospo_packing_table_create(context->arena, packing, packing->exactly || accept < most,
                                  &self->table, error));
    *region = &self->region;
    self->region.nanoseconds =
        self->table ? 0.5 * (double)ospo_packing_table_cells(self->table) : 200 * (double)items;
    return self->table ? STATUS_OK
                       : ospo_packing_search_create(context, packing, &self->search, error);
}
