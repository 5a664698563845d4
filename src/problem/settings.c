#include "problem/settings.h"

#include <math.h>
#include <stddef.h>

#include "problem/kinds.h"

#define AT(field) offsetof(ProblemSettings, field)
#define FINITE .low = -1e30, .high = 1e30

const Option ospo_problem_options[] = {
    {"problem.kind", OPTION_CHOICE, AT(kind), "knapsack", "the region of each round's decision",
     .flags = OPTION_INPUT, .word_at = ospo_region_name},
    {"problem.sense", OPTION_CHOICE, AT(sense), "maximize", "minimize treats r as a cost",
     .words = "maximize|minimize"},
    {"problem.items", OPTION_INTEGER_OR_WORD, AT(items), "auto",
     "items on offer in a round, d; auto is a log's count, or 10", .low = 1, .high = MOST_ITEMS,
     .words = "auto", .when = "problem.kind=knapsack"},
    {"problem.accept", OPTION_INTEGER, AT(accept), "3", "the most items accepted in a round",
     .low = 1, .high = MOST_ITEMS, .when = "problem.kind=knapsack"},
    {"problem.rows", OPTION_INTEGER, AT(rows), "4", "rows of nodes in the grid", .low = 1,
     .high = MOST_ITEMS, .when = "problem.kind=grid_path"},
    {"problem.columns", OPTION_INTEGER, AT(columns), "4", "columns of nodes in the grid", .low = 1,
     .high = MOST_ITEMS, .when = "problem.kind=grid_path"},

    {"resources.count", OPTION_INTEGER_OR_WORD, AT(resources.count), "auto",
     "the number of resources, m; auto goes by the log and the other keys", .low = 0,
     .high = MOST_RESOURCES, .words = "auto"},
    {"resources.consumption", OPTION_CHOICE, AT(resources.consumption), "predicted",
     "whether V is predicted, or each item uses one unit of a resource of its own",
     .words = "predicted|identity"},
    {"resources.mode", OPTION_CHOICE, AT(resources.mode), "hard",
     "on leaving the resource set, hard ends the trial and soft plays on", .words = "hard|soft"},
    {"resources.overdraw", OPTION_CHOICE, AT(resources.overdraw), "void",
     "whether the round that ends a hard trial counts", .words = "void|keep"},
    {"resources.upper", OPTION_VECTOR, AT(resources.upper), NULL,
     "the most average consumption per round: one number, or one per resource", .low = -INFINITY,
     .high = INFINITY},
    {"resources.lower", OPTION_VECTOR, AT(resources.lower), NULL,
     "the least average consumption per round: one number, or one per resource", .low = -INFINITY,
     .high = INFINITY},

    {"utility.kind", OPTION_CHOICE, AT(utility.kind), "none",
     "the concave utility of the average consumption", .word_at = ospo_utility_name},
    {"utility.prices", OPTION_VECTOR, AT(utility.prices), NULL,
     "what a unit left over sells for: one number, or one per resource", FINITE,
     .when = "utility.kind=leftover"},
    {0},
};
