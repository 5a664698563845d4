/* The decision error of the final model at the final price, on rounds that it never saw. */
#include <math.h>

#include "trial/simulation.h"

Status simulation_holdout(Simulation *s, double *loss, Error *error) {
    const Problem *problem = &s->player.problem;
    Referee *referee = &s->player.referee;
    const double *price = referee->policy->price;
    Source *source = s->player.source;
    *loss = NAN;
    if (!referee->policy->ops->predict_cost || !price)
        return STATUS_OK;
    double lost = 0, optimal = 0;
    for (size_t n = 0; n < (size_t)s->trial->settings->report.holdout; n++) {
        TRY(ospo_check_stop(&s->context, error));
        const Arrival arrival = source->arrival(source, source->holdout_start + n);
        ospo_problem_signed(problem, arrival.outcome, s->outcome);
        ospo_problem_cost(problem, s->outcome, price, s->cost);
        TRY(ospo_referee_predict_cost(referee, &arrival, s->predicted, error));
        double best = 0, got = 0;
        TRY(ospo_region_solve(problem->region, s->cost, arrival.present, s->best, &best, error));
        TRY(ospo_region_solve(problem->region, s->predicted, arrival.present, s->decision, &got,
                              error));
        for (size_t j = 0; j < problem->items; j++) {
            best += s->cost[j] * s->best[j];
            got += s->cost[j] * s->decision[j];
        }
        lost += best - got;
        optimal += fabs(best);
    }
    *loss = lost == 0 ? 0 : lost / optimal;
    return STATUS_OK;
}
