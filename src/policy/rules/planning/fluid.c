#include "policy/rules/planning/fluid.h"

#include <limits.h>
#include <math.h>

/* The share of a reward within which it ties with its price. */
#define TIE 1e-9

/* Sets the units, and returns how many amounts are not 0. */
static size_t measure(Fluid *fluid) {
    const Demand *demand = &fluid->demand;
    const Problem *problem = demand->context->problem;
    size_t entries = 0;
    for (size_t column = 0; column < demand->forecast->types * problem->items; column++) {
        const double *outcome = ospo_demand_outcome(demand, column / problem->items);
        const size_t item = column % problem->items;
        fluid->units[0] = fmax(fluid->units[0], fabs(outcome[item]));
        for (size_t k = 0; k < problem->resources; k++) {
            const double amount = ospo_amount(problem, outcome, item, k);
            fluid->units[1 + k] = fmax(fluid->units[1 + k], fabs(amount));
            entries += amount != 0;
        }
    }
    for (size_t k = 0; k <= problem->resources; k++)
        fluid->units[k] = fluid->units[k] > 0 ? fluid->units[k] : 1;
    return entries;
}

static void fill_columns(Fluid *fluid) {
    const Problem *problem = fluid->demand.context->problem;
    LinearProgram *program = &fluid->program;
    for (size_t column = 0; column < program->room.columns; column++) {
        const size_t type = column / problem->items, item = column % problem->items;
        const double *outcome = ospo_demand_outcome(&fluid->demand, type);
        ospo_program_add_column(program, outcome[item] / fluid->units[0], (Range){0, 0}, false);
        for (size_t k = 0; k < problem->resources; k++)
            ospo_program_add_entry(program, k,
                                   ospo_amount(problem, outcome, item, k) / fluid->units[1 + k]);
        if (program->rows > problem->resources)
            ospo_program_add_entry(program, problem->resources + type, 1);
    }
}

Status ospo_fluid_create(const RuleContext *context, Fluid *fluid, Error *error) {
    Arena *arena = context->base->arena;
    const size_t resources = context->problem->resources, items = context->problem->items;
    const size_t types = context->spec->forecast->types, columns = types * items;
    const size_t rows = resources + (context->picks < items ? types : 0);
    *fluid = (Fluid){.units = NEW(arena, double, 1 + resources),
                     .budgets = NEW(arena, double, resources),
                     .rounds = NEW(arena, double, types),
                     .basis = NEW_STATE(arena, "rule.basis", uint8_t, rows + columns)};
    TRY(ospo_arena_check(arena, error));
    TRY(ospo_demand_create(context, &fluid->demand, error));
    const size_t entries = measure(fluid) + columns;
    if (entries > INT_MAX / 32)
        return REFUSE(error, "duals.rule", "the forecast is too large for an LP; use resolve");
    TRY(ospo_program_create(arena, (ProgramRoom){rows, columns, .entries = entries},
                            &fluid->program, error));
    fill_columns(fluid);
    TRY(ospo_lp_solver_create(context->base, &fluid->program, (LpSettings){.method = LP_DIRECT},
                              &fluid->solver, error));
    fluid->taken = fluid->solver.solution.x;
    for (size_t k = 0; k < resources; k++)
        fluid->budgets[k] = ospo_round_budget(context, k);
    return STATUS_OK;
}

void ospo_fluid_expect(Fluid *fluid, const RemainingBudget *period, size_t played) {
    for (size_t type = 0; type < fluid->demand.forecast->types; type++)
        fluid->rounds[type] = ospo_demand_within(&fluid->demand, period, played, type);
}

static void set_ranges(Fluid *fluid, const RemainingBudget *budget) {
    const Demand *demand = &fluid->demand;
    const size_t resources = demand->context->problem->resources;
    const size_t items = demand->context->problem->items, rows = fluid->program.rows;
    Range *range = fluid->program.range;
    for (size_t k = 0; k < resources; k++) {
        const double left = ospo_budget_left(budget, k, fluid->budgets[k]);
        range[k] = (Range){-INFINITY, fmax(left, 0) / fluid->units[1 + k]};
    }
    for (size_t type = 0; type < demand->forecast->types; type++) {
        const double rounds = fluid->rounds[type];
        const uint8_t *present = ospo_demand_present(demand, type);
        if (rows > resources)
            range[resources + type] = (Range){-INFINITY, (double)demand->context->picks * rounds};
        for (size_t j = 0; j < items; j++)
            range[rows + type * items + j] = (Range){0, !present || present[j] ? rounds : 0};
    }
}

Status ospo_fluid_solve(Fluid *fluid, const RemainingBudget *budget, uint8_t *basis, double *price,
                        Error *error) {
    const RuleContext *context = fluid->demand.context;
    set_ranges(fluid, budget);
    LpSolution *solution = &fluid->solver.solution;
    solution->basis = basis;
    TRY(ospo_lp_solve(&fluid->solver, NULL, error));
    if (solution->verdict != LP_OPTIMAL)
        return FAIL(error, STATUS_FAILED, "the LP on the forecast has no optimum");
    for (size_t k = 0; k < context->problem->resources; k++)
        price[k] = fmax(solution->duals[k], 0) * fluid->units[0] / fluid->units[1 + k];
    return STATUS_OK;
}

Status ospo_fluid_update(Fluid *fluid, Error *error) {
    const RuleContext *context = fluid->demand.context;
    ospo_fluid_expect(fluid, &context->budget, ospo_rounds_over(&context->budget));
    return ospo_fluid_solve(fluid, &context->budget, fluid->basis, context->price, error);
}

void ospo_fluid_cost(const Problem *problem, const double *outcome, const double *price,
                     double *cost) {
    ospo_problem_cost(problem, outcome, price, cost);
    for (size_t j = 0; j < problem->items; j++)
        cost[j] += TIE * fabs(outcome[j]);
}

double ospo_fluid_estimate(const RuleContext *context) {
    return 3e4 + 2e3 * (double)(context->spec->forecast->types * context->problem->items);
}
