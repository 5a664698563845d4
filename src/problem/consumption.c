/* The dense and the identity consumption.
 *
 * The dense one takes a few blocks at a time, through inline functions whose constant count of
 * blocks lets the compiler keep every price or sum in a register. */
#include "problem/problem.h"
#include "problem/vector.h"

enum { CHUNK = 4 };

/* cost = from - the sum over k < count of price[k] * block k. `from` may be `cost`. */
static inline void charge(const double *from, const double *blocks, const double *price,
                          size_t count, size_t items, double *cost) {
    double held[CHUNK];
    memcpy(held, price, count * sizeof *price);
    for (size_t j = 0; j + 1 < items; j += 2) {
        Pair pair = ospo_pair(from + j);
        for (size_t k = 0; k < count; k++)
            pair -= held[k] * ospo_pair(blocks + k * items + j);
        memcpy(cost + j, &pair, sizeof pair);
    }
    if (items % 2) {
        double last = from[items - 1];
        for (size_t k = 0; k < count; k++)
            last -= held[k] * blocks[(k + 1) * items - 1];
        cost[items - 1] = last;
    }
}

static void dense_cost(const Problem *problem, const double *outcome, const double *price,
                       double *cost) {
    size_t items = problem->items;
    const double *from = outcome;
    const double *blocks = outcome + items;
    size_t left = problem->resources;
    for (; left >= CHUNK; left -= CHUNK, price += CHUNK, blocks += CHUNK * items, from = cost)
        charge(from, blocks, price, CHUNK, items, cost);
    if (left == 3)
        charge(from, blocks, price, 3, items, cost);
    else if (left == 2)
        charge(from, blocks, price, 2, items, cost);
    else if (left == 1)
        charge(from, blocks, price, 1, items, cost);
    else if (from != cost)
        memcpy(cost, from, items * sizeof *cost);
}

/* Returns block 0 times the decision, and sets rest[k - 1] to that of block k, for k < count. */
static inline double weigh(const double *blocks, const double *decision, size_t count, size_t items,
                           double *rest) {
    Pair sums[CHUNK] = {{0}};
    for (size_t j = 0; j + 1 < items; j += 2)
        for (size_t k = 0; k < count; k++)
            sums[k] += ospo_pair(blocks + k * items + j) * ospo_pair(decision + j);
    if (items % 2)
        for (size_t k = 0; k < count; k++)
            sums[k] += (Pair){blocks[(k + 1) * items - 1] * decision[items - 1], 0};
    for (size_t k = 1; k < count; k++)
        rest[k - 1] = sums[k][0] + sums[k][1];
    return sums[0][0] + sums[0][1];
}

static double dense_apply(const Problem *problem, const double *outcome, const double *decision,
                          double *consumption) {
    size_t items = problem->items;
    size_t left = problem->blocks;
    while (left > CHUNK) {
        left -= CHUNK;
        consumption[left - 1] =
            weigh(outcome + left * items, decision, CHUNK, items, consumption + left);
    }
    if (left == 4)
        return weigh(outcome, decision, 4, items, consumption);
    if (left == 3)
        return weigh(outcome, decision, 3, items, consumption);
    if (left == 2)
        return weigh(outcome, decision, 2, items, consumption);
    return weigh(outcome, decision, 1, items, consumption);
}

static void dense_consume(const Problem *problem, const double *consumption, const double *decision,
                          double *consumed) {
    for (size_t k = 0; k < problem->resources; k++)
        consumed[k] = weigh(consumption + k * problem->items, decision, 1, problem->items, NULL);
}

static double dense_amount(const Problem *problem, const double *consumption, size_t item,
                           size_t resource) {
    return consumption[resource * problem->items + item];
}

static size_t dense_list(const Problem *problem, const double *consumption, size_t item,
                         ResourceUse *uses) {
    size_t count = 0;
    for (size_t k = 0; k < problem->resources; k++) {
        const double amount = dense_amount(problem, consumption, item, k);
        if (amount != 0)
            uses[count++] = (ResourceUse){k, amount};
    }
    return count;
}

const ConsumptionOps ospo_dense_consumption = {dense_cost, dense_apply, dense_consume, dense_amount,
                                               dense_list};

static void identity_cost(const Problem *problem, const double *outcome, const double *price,
                          double *cost) {
    for (size_t j = 0; j < problem->items; j++)
        cost[j] = outcome[j] - price[j];
}

static void identity_consume(const Problem *problem, const double *consumption,
                             const double *decision, double *consumed) {
    (void)consumption;
    memcpy(consumed, decision, problem->items * sizeof *decision);
}

static double identity_apply(const Problem *problem, const double *outcome, const double *decision,
                             double *consumed) {
    identity_consume(problem, NULL, decision, consumed);
    return weigh(outcome, decision, 1, problem->items, NULL);
}

static double identity_amount(const Problem *problem, const double *consumption, size_t item,
                              size_t resource) {
    (void)problem, (void)consumption;
    return item == resource;
}

static size_t identity_list(const Problem *problem, const double *consumption, size_t item,
                            ResourceUse *uses) {
    (void)problem, (void)consumption;
    *uses = (ResourceUse){item, 1};
    return 1;
}

const ConsumptionOps ospo_identity_consumption = {identity_cost, identity_apply, identity_consume,
                                                  identity_amount, identity_list};
