/* The sparse consumption, and the ways into and out of an outcome that may have one.
 *
 * It is a count of items, and then for each of those `most_uses` pairs of a resource and an amount.
 * An amount of 0 ends an item's pairs. Items past the count use nothing, and their room is never
 * read. All are doubles, so that an outcome stays one flat array, and all zeros is an empty one. */
#include "problem/sparse_consumption.h"

enum { RESOURCE, AMOUNT, PAIR };

static size_t items_in(const double *consumption) {
    return (size_t)consumption[0];
}

/* Where an item's pairs start. */
static size_t start_of(const Problem *problem, size_t item) {
    return 1 + item * problem->most_uses * PAIR;
}

typedef struct {
    const double *pair, *end;
} Cursor;

static Cursor first_use(const Problem *problem, const double *consumption, size_t item) {
    if (item >= items_in(consumption))
        return (Cursor){consumption, consumption};
    return (Cursor){consumption + start_of(problem, item),
                    consumption + start_of(problem, item + 1)};
}

static bool next_use(Cursor *cursor, ResourceUse *use) {
    if (cursor->pair == cursor->end || cursor->pair[AMOUNT] == 0)
        return false;
    *use = (ResourceUse){(uint32_t)cursor->pair[RESOURCE], cursor->pair[AMOUNT]};
    cursor->pair += PAIR;
    return true;
}

static void sparse_cost(const Problem *problem, const double *outcome, const double *price,
                        double *cost) {
    const double *consumption = outcome + problem->items;
    const size_t items = items_in(consumption);
    memmove(cost, outcome, problem->items * sizeof *cost);
    for (size_t j = 0; j < items; j++) {
        Cursor cursor = first_use(problem, consumption, j);
        for (ResourceUse use; next_use(&cursor, &use);)
            cost[j] -= price[use.resource] * use.amount;
    }
}

static void sparse_consume(const Problem *problem, const double *consumption,
                           const double *decision, double *consumed) {
    const size_t items = items_in(consumption);
    memset(consumed, 0, problem->resources * sizeof *consumed);
    for (size_t j = 0; j < items; j++) {
        if (decision[j] == 0)
            continue;
        Cursor cursor = first_use(problem, consumption, j);
        for (ResourceUse use; next_use(&cursor, &use);)
            consumed[use.resource] += use.amount * decision[j];
    }
}

static double sparse_apply(const Problem *problem, const double *outcome, const double *decision,
                           double *consumed) {
    const double *consumption = outcome + problem->items;
    sparse_consume(problem, consumption, decision, consumed);
    double reward = 0;
    for (size_t j = 0; j < items_in(consumption); j++)
        reward += outcome[j] * decision[j];
    return reward;
}

static double sparse_amount(const Problem *problem, const double *consumption, size_t item,
                            size_t resource) {
    Cursor cursor = first_use(problem, consumption, item);
    for (ResourceUse use; next_use(&cursor, &use);)
        if (use.resource == resource)
            return use.amount;
    return 0;
}

static size_t sparse_list(const Problem *problem, const double *consumption, size_t item,
                          ResourceUse *uses) {
    Cursor cursor = first_use(problem, consumption, item);
    size_t count = 0;
    while (next_use(&cursor, &uses[count]))
        count++;
    return count;
}

const ConsumptionOps ospo_sparse_consumption = {sparse_cost, sparse_apply, sparse_consume,
                                                sparse_amount, sparse_list};

void ospo_sparse_lay_out(Problem *problem, size_t uses) {
    problem->consumption = &ospo_sparse_consumption;
    problem->most_uses = uses;
    problem->consumption_size = start_of(problem, problem->items);
}

size_t ospo_outcome_extent(const Problem *problem, const double *outcome) {
    if (!ospo_is_sparse(problem))
        return ospo_outcome_size(problem);
    return problem->items + start_of(problem, items_in(outcome + problem->items));
}

void ospo_problem_clear(const Problem *problem, double *outcome) {
    memset(outcome, 0, ospo_outcome_extent(problem, outcome) * sizeof *outcome);
}

void ospo_problem_set_uses(const Problem *problem, double *outcome, size_t item,
                           const ResourceUse *uses, size_t count) {
    double *consumption = outcome + problem->items;
    if (!ospo_is_sparse(problem)) {
        for (size_t n = 0; n < count; n++)
            consumption[uses[n].resource * problem->items + item] = uses[n].amount;
        return;
    }
    if (item >= items_in(consumption))
        consumption[0] = (double)(item + 1);
    double *pair = consumption + start_of(problem, item);
    for (size_t n = 0; n < count; n++, pair += PAIR) {
        pair[RESOURCE] = (double)uses[n].resource;
        pair[AMOUNT] = uses[n].amount;
    }
}

void ospo_problem_spread(const Problem *problem, const double *outcome, double *dense) {
    const size_t items = problem->items;
    if (!ospo_is_sparse(problem)) {
        memcpy(dense, outcome, ospo_outcome_size(problem) * sizeof *dense);
        return;
    }
    memcpy(dense, outcome, items * sizeof *dense);
    memset(dense + items, 0, problem->resources * items * sizeof *dense);
    for (size_t j = 0; j < items; j++) {
        Cursor cursor = first_use(problem, outcome + items, j);
        for (ResourceUse use; next_use(&cursor, &use);)
            dense[(1 + use.resource) * items + j] = use.amount;
    }
}
