#include "referee/periods.h"

Status ospo_periods_create(Arena *arena, const Problem *problem, size_t horizon, double *used,
                           Periods *periods, Error *error) {
    const size_t resources = problem->resources;
    const bool several = problem->period > 0;
    *periods = (Periods){
        .problem = problem,
        .horizon = horizon,
        .accounts = several ? NEW_STATE(arena, "referee.period", PeriodAccounts, 1)
                            : NEW(arena, PeriodAccounts, 1),
        .used = several ? NEW_STATE(arena, "referee.period_used", double, resources) : used,
        .nothing = NEW(arena, double, resources),
        .average = NEW(arena, double, resources)};
    return ospo_arena_check(arena, error);
}

/* Of the current period's average over so many rounds. */
static Status distance_to_set(const Periods *periods, size_t rounds, double *distance,
                              Error *error) {
    const Problem *problem = periods->problem;
    for (size_t k = 0; k < problem->resources; k++)
        periods->average[k] = periods->used[k] / (double)rounds;
    const Rounded sum = {periods->average, NULL, rounds + problem->catalog, rounds};
    *distance = 0;
    if (ospo_resource_set_admits(problem->set, &sum))
        return STATUS_OK;
    return ospo_resource_set_distance(problem->set, periods->average, distance, error);
}

Status ospo_periods_advance(Periods *periods, size_t played, Error *error) {
    const size_t length = periods->problem->period;
    PeriodAccounts *accounts = periods->accounts;
    double distance = 0;
    TRY(distance_to_set(periods, length, &distance, error));
    *accounts = (PeriodAccounts){.first = accounts->first + length,
                                 .played_before = played,
                                 .distances = accounts->distances + (double)length * distance};
    memset(periods->used, 0, periods->problem->resources * sizeof *periods->used);
    return STATUS_OK;
}

Status ospo_periods_infeasibility(const Periods *periods, size_t rounds, double *infeasibility,
                                  Error *error) {
    const size_t own = rounds - periods->accounts->first;
    double distance = 0;
    if (own > 0)
        TRY(distance_to_set(periods, own, &distance, error));
    *infeasibility =
        periods->accounts->distances / (double)rounds + (double)own / (double)rounds * distance;
    return STATUS_OK;
}

bool ospo_periods_agree(const Periods *periods, size_t settled, size_t played) {
    const PeriodAccounts *accounts = periods->accounts;
    return accounts->first ==
               ospo_period_after(periods->problem, periods->horizon, settled).first &&
           accounts->closed <= 1 && accounts->played_before <= played &&
           accounts->played_before <= accounts->first;
}
