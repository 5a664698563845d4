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
     .flags = OPTION_INPUT, .words = "maximize|minimize"},
    {"problem.items", OPTION_INTEGER_OR_WORD, AT(items), "auto",
     "items on offer in a round, d; auto goes by a log or the weights, or is 10", .low = 1,
     .high = MOST_ITEMS, .words = "auto", .when = "problem.kind=knapsack", .known_as = "d arms"},
    {"problem.accept", OPTION_INTEGER, AT(accept), "3",
     "the most items accepted in a round; with problem.weights the default is no limit", .low = 1,
     .high = MOST_ITEMS, .when = "problem.kind=knapsack", .known_as = "k pick choose",
     .lifted_by = "problem.weights"},
    {"problem.exactly", OPTION_BOOL, AT(exactly), NULL,
     "take exactly problem.accept items, whatever their sign", .when = "problem.kind=knapsack"},
    {"problem.weights", OPTION_VECTOR, AT(weights), NULL,
     "what each item takes of problem.capacity: one number, or one per item", .low = 0,
     .high = 1e30, .when = "problem.kind=knapsack"},
    {"problem.capacity", OPTION_REAL, AT(capacity), NULL, "the most weight accepted in a round",
     .low = 0, .high = 1e30, .flags = OPTION_ABOVE_LOW, .when = "problem.kind=knapsack"},
    {"problem.rows", OPTION_INTEGER, AT(rows), "4", "rows of nodes in the grid", .low = 1,
     .high = MOST_ITEMS, .when = "problem.kind=grid_path"},
    {"problem.columns", OPTION_INTEGER, AT(columns), "4", "columns of nodes in the grid", .low = 1,
     .high = MOST_ITEMS, .when = "problem.kind=grid_path"},
    {"problem.file", OPTION_PATH, AT(file), NULL, "the linear program or edge list, gzipped or not",
     .flags = OPTION_INPUT, .when = "problem.kind=dag|lp"},
    {"problem.source", OPTION_TEXT, AT(source), NULL,
     "the node where paths start; by default the one with no edge into it", .flags = OPTION_INPUT,
     .when = "problem.kind=dag"},
    {"problem.sink", OPTION_TEXT, AT(sink), NULL,
     "the node where paths end; by default the one with no edge out of it", .flags = OPTION_INPUT,
     .when = "problem.kind=dag"},
    {"problem.encoding", OPTION_TEXT, AT(encoding), "auto",
     "the code page of an edge list that is not Unicode, such as windows-1252",
     .flags = OPTION_INPUT, .when = "problem.kind=dag"},
    {"problem.format", OPTION_CHOICE, AT(format), "auto",
     "the language of problem.file; auto goes by its name and its first word",
     .flags = OPTION_INPUT, .words = "auto|cplex|fixed_mps|free_mps|mathprog",
     .when = "problem.kind=lp"},
    {"problem.data_file", OPTION_PATH, AT(data_file), NULL, "the data section of a MathProg model",
     .flags = OPTION_INPUT, .when = "problem.kind=lp"},
    {"problem.decisions", OPTION_NAMES, AT(decisions), NULL,
     "the columns whose reward is predicted, with * and ? as wildcards; by default all that vary",
     .flags = OPTION_INPUT, .when = "problem.kind=lp"},

    {"resources.count", OPTION_INTEGER_OR_WORD, AT(resources.count), "auto",
     "the number of resources, m; auto goes by the log and the other keys", .low = 0,
     .high = MOST_RESOURCES, .words = "auto", .known_as = "m"},
    {"resources.consumption", OPTION_CHOICE, AT(resources.consumption), "predicted",
     "whether V is predicted, or each item uses one unit of a resource of its own",
     .words = "predicted|identity"},
    {"resources.mode", OPTION_CHOICE, AT(resources.mode), "hard",
     "on leaving the resource set, hard ends the trial and soft plays on", .words = "hard|soft"},
    {"resources.overdraw", OPTION_CHOICE, AT(resources.overdraw), "void",
     "a round that does not fit: void and keep end the trial, without or with it; reject plays on",
     .words = "void|keep|reject", .used = "resources.mode=hard"},
    {"resources.soft", OPTION_VECTOR, AT(resources.soft), NULL,
     "the resources, counted from 1, whose bounds are targets that hold only at the end", .low = 1,
     .high = MOST_RESOURCES, .used = "resources.mode=hard", .known_as = "target targets"},
    {"resources.period", OPTION_INTEGER_OR_WORD, AT(resources.period), "none",
     "every so many rounds the budgets start afresh, and what was left is lost", .low = 1,
     .high = 1e9, .words = "none", .known_as = "daily reset"},
    {"resources.upper", OPTION_VECTOR, AT(resources.upper), NULL,
     "the most average consumption per round: one number, or one per resource", .low = -INFINITY,
     .high = INFINITY, .known_as = "budget budgets B b"},
    {"resources.total", OPTION_VECTOR, AT(resources.total), NULL,
     "the budget of the horizon or of a period, in place of upper: one number, or one per resource",
     .low = -INFINITY, .high = INFINITY, .known_as = "inventory stock"},
    {"resources.lower", OPTION_VECTOR, AT(resources.lower), NULL,
     "the least average consumption per round: one number, or one per resource", .low = -INFINITY,
     .high = INFINITY},
    {"resources.matrix", OPTION_MATRIX, AT(resources.matrix), NULL,
     "A of the polyhedron A v <= b: a row per constraint, a column per resource", FINITE},
    {"resources.limits", OPTION_VECTOR, AT(resources.limits), NULL,
     "b of the polyhedron A v <= b: one number, or one per row", FINITE},
    {"resources.radius", OPTION_REAL_OR_WORD, AT(resources.radius), "none",
     "keep the average consumption in a Euclidean ball of this radius", .low = 0, .high = 1e30,
     .flags = OPTION_ABOVE_LOW, .words = "none"},
    {"resources.center", OPTION_VECTOR, AT(resources.center), NULL,
     "the center of that ball, if not 0: one number, or one per resource", FINITE},

    {"utility.kind", OPTION_CHOICE, AT(utility.kind), "none",
     "the concave utility of the average consumption", .word_at = ospo_utility_name},
    {"utility.prices", OPTION_VECTOR, AT(utility.prices), NULL,
     "what a unit left over sells for, or its weight in max_min: one number, or one per resource",
     FINITE, .when = "utility.kind=leftover|max_min"},
    {"utility.breakpoints", OPTION_MATRIX, AT(utility.breakpoints), NULL,
     "where the slope changes, in rising order: one list, or one per resource", FINITE,
     .when = "utility.kind=piecewise_linear"},
    {"utility.slopes", OPTION_MATRIX, AT(utility.slopes), NULL,
     "the slopes before, between and after the breakpoints: one list, or one per resource", FINITE,
     .when = "utility.kind=piecewise_linear"},
    {0},
};

static bool has_finite_entry(const Numbers *vector) {
    for (size_t k = 0; k < vector->columns; k++)
        if (isfinite(vector->values[k]))
            return true;
    return false;
}

bool ospo_resources_have_prices(const ProblemSettings *settings) {
    const ResourceSettings *resources = &settings->resources;
    return resources->awaits_budgets || has_finite_entry(&resources->upper) ||
           has_finite_entry(&resources->total) || has_finite_entry(&resources->lower) ||
           resources->matrix.rows > 0 || !resources->radius.word ||
           settings->utility.kind != UTILITY_NONE;
}
