/* A forecast's types in whole units of capacity: which items are worth taking, and what they use.
 */
#ifndef OSPO_POLICY_RULES_PLANNING_CATALOG_H
#define OSPO_POLICY_RULES_PLANNING_CATALOG_H

#include "policy/rules/planning/demand.h"

typedef struct {
    double upper;    /* the budget of one round; may be infinite */
    double unit;     /* the greatest common divisor of the amounts; 0 where it cannot run out */
    size_t capacity; /* of a whole period, in units */
    size_t first;    /* of its states in a row of all: 0 to capacity, and a spare for pairs */
} Stock;

typedef struct {
    size_t resource, item;
    size_t units; /* at least 1 */
} Use;

typedef struct {
    Demand demand;
    Stock *stocks; /* [resources] */
    size_t states;
    Use *uses;         /* of the items that pay, by type and then by resource */
    size_t *first_use; /* [types + 1] */
} Catalog;

/* Measures resource k. False where an item uses an amount of it that is not a whole number of
 * at least 0. `first` is left 0. */
bool ospo_stock_measure(const RuleContext *context, size_t k, Stock *stock);

/* Every resource must pass that. */
Status ospo_catalog_create(const RuleContext *context, Catalog *catalog, Error *error);

/* The whole units that are left of a period once this is used, up to the capacity; -1 if it is too
 * much. */
ptrdiff_t ospo_stock_left(const Stock *stock, const RemainingBudget *period, double used);

#endif
