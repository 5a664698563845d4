/* The keys under problem, resources and utility. */
#ifndef OSPO_PROBLEM_SETTINGS_H
#define OSPO_PROBLEM_SETTINGS_H

#include "base/option.h"

enum { MOST_ITEMS = 1000000, MOST_RESOURCES = 10000 };

/* Each enum follows the order of its key's words. */
typedef enum { SENSE_MAXIMIZE, SENSE_MINIMIZE } Sense;
typedef enum { CONSUMPTION_PREDICTED, CONSUMPTION_IDENTITY } Consumption;
typedef enum { MODE_HARD, MODE_SOFT } BudgetMode;
typedef enum { OVERDRAW_VOID, OVERDRAW_KEEP, OVERDRAW_REJECT } Overdraw;
typedef enum { REGION_KNAPSACK, REGION_GRID_PATH, REGION_DAG, REGION_LP, REGION_KINDS } RegionId;
typedef enum {
    UTILITY_NONE,
    UTILITY_LEFTOVER,
    UTILITY_BALANCE,
    UTILITY_PIECEWISE,
    UTILITY_MAX_MIN,
    UTILITY_KINDS
} UtilityId;
typedef enum {
    LP_AUTO,
    LP_CPLEX,
    LP_FIXED_MPS,
    LP_FREE_MPS,
    LP_MATHPROG,
    LP_EITHER_MPS, /* no choice of problem.format: what `auto` finds for an MPS file */
} LpFormat;

typedef struct {
    NumberOrWord count;
    Consumption consumption;
    BudgetMode mode;
    Overdraw overdraw;
    Numbers soft;
    NumberOrWord period;
    Numbers upper, lower, total;
    Numbers matrix, limits;
    Numbers center;
    NumberOrWord radius;
    bool awaits_budgets; /* no key: a generator may yet give some with its instance */
} ResourceSettings;

typedef struct {
    UtilityId kind;
    Numbers prices;
    Numbers breakpoints, slopes;
} UtilitySettings;

typedef struct {
    RegionId kind;
    Sense sense;
    NumberOrWord items;
    int64_t accept;
    bool exactly;
    Numbers weights;
    double capacity; /* 0 where it is not given */
    int64_t rows, columns;
    const char *file;
    LpFormat format;
    const char *data_file;
    Names decisions;
    const char *source, *sink, *encoding;
    ResourceSettings resources;
    UtilitySettings utility;
} ProblemSettings;

extern const Option ospo_problem_options[];

/* Whether a bound or a utility gives the resources a price. */
bool ospo_resources_have_prices(const ProblemSettings *settings);

#endif
