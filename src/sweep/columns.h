/* The columns that identify a trial in the results: horizon, degree, noise, loss, model and seed,
 * then the other swept keys alphabetically, under their dotted names. */
#ifndef OSPO_SWEEP_COLUMNS_H
#define OSPO_SWEEP_COLUMNS_H

#include "sweep/plan.h"

/* A key is text unless each of its values is a lone number, so growth can change a column's type.
 * The types of the first six never change. */
typedef enum { PLAN_INTEGER, PLAN_REAL, PLAN_TEXT } PlanColumnType;

typedef struct {
    const char *name;
    PlanColumnType type;
    size_t width;  /* of text: the bytes of the longest value, with no terminator; at least 1 */
    size_t values; /* on its axis */
} PlanColumn;

/* The member that the column's type names. Text belongs to the plan. */
typedef union {
    int64_t integer;
    double real;
    const char *text;
} PlanValue;

size_t plan_column_count(const Plan *plan);
PlanColumn plan_column(const Plan *plan, size_t column);

/* `model` is "none" for a loss without one. `degree` and `noise` are 0 in a sweep of logs. A
 * horizon of `auto` is 0 until plan_check resolves it. */
PlanValue plan_value(const Plan *plan, size_t trial, size_t column);

#endif
