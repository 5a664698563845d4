/* The offline bound where each period's average must be in the set.
 *
 * Only the utility ties the periods together. At a fixed slope of it, each period is an offline
 * problem of its own. So the search runs on the problem without its set, and a pass of that search
 * solves the periods (nested decomposition). A linear utility needs one pass. */
#include "problem/kinds.h"
#include "problem/offline/bound.h"
#include "problem/vector.h"

typedef struct {
    Planner planner;
    const Context *context;
    const Rounds *rounds;
    Problem priced;      /* with the utility -slopes'v */
    double *slopes;      /* [resources] */
    double *consumption; /* [resources]: of a period's plan; NULL where it would cancel out */
    double *gaps;        /* [periods]: the most by which each was overstated, times its weight */
    bool unreachable;    /* no plan of some period reaches the set */
} Periods;

static Rounds period_at(const Periods *periods, size_t first) {
    const Rounds *all = periods->rounds;
    const size_t left = all->count - first;
    return (Rounds){left < all->period ? left : all->period,
                    ospo_round_outcome(&periods->priced, all, first),
                    ospo_round_present(&periods->priced, all, first),
                    .weights = all->weights ? all->weights + first : NULL};
}

static double total_weight(const Rounds *rounds) {
    double sum = 0;
    for (size_t t = 0; t < rounds->count; t++)
        sum += ospo_round_weight(rounds, t);
    return sum;
}

/* A plan gets the reward that makes it worth its period's bound, so the whole is a bound too. */
static Status add_period(Periods *periods, size_t first, double *sum, Error *error) {
    const size_t resources = periods->priced.resources;
    const Rounds period = period_at(periods, first);
    const double weight = total_weight(&period);
    OfflineBound bound;
    TRY(ospo_bound_as_a_whole(periods->context, &periods->priced, &period, &bound,
                              periods->consumption, error));
    periods->unreachable |= isnan(bound.value);
    double *gap = &periods->gaps[first / periods->rounds->period];
    *gap = fmax(*gap, isinf(bound.slack) ? INFINITY : weight * bound.slack * fabs(bound.value));
    sum[0] += weight * bound.value;
    if (periods->consumption) {
        sum[0] += weight * ospo_dot(periods->slopes, periods->consumption, resources);
        ospo_add_scaled(sum + 1, weight, periods->consumption, resources);
    }
    return STATUS_OK;
}

static Status add_best(Planner *planner, size_t first, size_t end, const double *price, double *sum,
                       Error *error) {
    Periods *periods = (Periods *)planner;
    memcpy(periods->slopes, price, periods->priced.resources * sizeof *price);
    for (; first < end; first += periods->rounds->period)
        TRY(add_period(periods, first, sum, error));
    return STATUS_OK;
}

static Status bound_by_periods(const Context *context, const Problem *problem, const Rounds *rounds,
                               OfflineBound *bound, Error *error) {
    Arena *arena = context->arena;
    const size_t resources = problem->resources, count = ospo_count_periods(rounds);
    const bool linear = ospo_utility_is_linear(problem->utility);
    Periods periods = {{add_best},
                       context,
                       rounds,
                       *problem,
                       .slopes = NEW(arena, double, resources),
                       .consumption = linear ? NULL : NEW(arena, double, resources),
                       .gaps = NEW(arena, double, count)};
    TRY(ospo_charges_create(context, periods.slopes, resources, &periods.priced.utility, error));
    Problem unbounded = *problem;
    unbounded.hard = false;
    TRY(ospo_resource_set_create(context, &(ResourceSettings){.radius.word = 1}, resources,
                                 &unbounded.set, error));
    Rounds planned = *rounds;
    planned.planner = &periods.planner;
    TRY(ospo_bound_as_a_whole(context, &unbounded, &planned, bound, NULL, error));
    double gap = 0;
    for (size_t at = 0; at < count; at++)
        gap += periods.gaps[at];
    if (periods.unreachable && isinf(bound->value))
        *bound = (OfflineBound){NAN, NAN};
    else if (gap > 0 && isfinite(bound->value))
        bound->slack += gap / total_weight(rounds) / fabs(bound->value);
    return STATUS_OK;
}

Status ospo_offline_bound(const Context *context, const Problem *problem, const Rounds *rounds,
                          OfflineBound *bound, Error *error) {
    SCOPED Arena scratch = {.limit = context->arena->limit};
    const Context own = {&scratch, context->kernels, context->stop};
    const Status status = rounds->period > 0
                              ? bound_by_periods(&own, problem, rounds, bound, error)
                              : ospo_bound_as_a_whole(&own, problem, rounds, bound, NULL, error);
    if (status != STATUS_OK && status != STATUS_STOPPED)
        ospo_error_prefix(error, "the offline bound: ");
    return status;
}
