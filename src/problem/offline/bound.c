/* Minimises the Lagrangian dual by cutting planes. For any theta and lambda, with p their sum,
 *
 *     (1/T) sum over t of max over S of (r_t - V_t p)'w  +  max over the set of theta'v
 *                                                        +  max over v of lambda'v + u(v)
 *
 * is an upper bound, and costs one pass of the oracle. Any mixture of the plans that such passes
 * return is a lower bound, if its consumption is in the set. The search ends when the two meet. */
#include "problem/offline/bound.h"

#include "problem/offline/ascent.h"
#include "problem/offline/master_program.h"
#include "problem/vector.h"

/* In the master's units. Their ratio is the least distance from the set that counts as one. */
static const double HOPELESS = 1e5, HUGE_PRICE = 1e13;

/* In typical prices. */
static const double WIDE_BOX = 1e4;

typedef struct {
    const Problem *problem;
    Groups groups;
    Master *master;
    DualPoint dual;
    Mixture mixture;
    Units units;
    double *sizes;        /* [resources]: the consumption's units */
    double *price, *used; /* [resources] */
    double upper, lower;  /* the best bounds so far */
    double attained;      /* as `lower`, but of plans that were measured against the set */
    double *attained_at;  /* [resources]: the consumption of the plan that gave it */
    double *nearest;      /* [resources] */
    double *center;       /* [resources]: the price that gave `upper` */
    double radius;        /* of the box of prices around it */
    double mass;          /* the mean of |w|_1, where a pass has been asked for it */
    size_t stalls;        /* steps since `upper` last fell */
} Search;

/* One pass at the price. Sets the groups' plans, and the mixture to their average. */
static Status play_all(Search *search, bool measure_mass, Error *error) {
    TRY(ospo_groups_play(&search->groups, search->price, measure_mass ? &search->mass : NULL,
                         error));
    search->mixture.reward = ospo_groups_average(&search->groups, search->mixture.consumption);
    return STATUS_OK;
}

static void update_lower_bound(Search *search, bool known_feasible) {
    ResourceSet *set = search->problem->set;
    const Utility *utility = search->problem->utility;
    const double *v = search->mixture.consumption;
    const bool inside = set->ops->contains(set, v);
    if (!known_feasible && !inside)
        return;
    const double value = search->mixture.reward + utility->ops->value(utility, v);
    search->lower = fmax(search->lower, value);
    /* The master's tolerance is in its own units, which may dwarf the set. */
    if (value > search->attained && (inside || ospo_is_near_the_set(set, v, search->nearest))) {
        search->attained = value;
        memcpy(search->attained_at, v, set->resources * sizeof *v);
    }
}

/* Sets *value to the dual function at the dual point. */
static Status evaluate_dual(Search *search, bool first, double *value, Error *error) {
    ResourceSet *set = search->problem->set;
    const Utility *utility = search->problem->utility;
    DualPoint *dual = &search->dual;
    const double *v = search->mixture.consumption;
    size_t m = set->resources;
    for (size_t k = 0; k < m; k++)
        search->price[k] = dual->theta[k] + dual->lambda[k];
    TRY(play_all(search, first, error));
    update_lower_bound(search, false);
    if (!set->offsets) {
        TRY(set->ops->support(set, dual->theta, v, dual->set_point, error));
        dual->support = ospo_dot(dual->theta, dual->set_point, m);
    }
    utility->ops->support(utility, dual->lambda, v, dual->utility_point);
    const double terms[] = {
        search->mixture.reward,
        -ospo_dot(search->price, v, m),
        dual->support,
        ospo_dot(dual->lambda, dual->utility_point, m),
        utility->ops->value(utility, dual->utility_point),
    };
    *value = ospo_sum_upward(terms, sizeof terms / sizeof *terms);
    if (!isfinite(*value) && !first)
        return FAIL(error, STATUS_FAILED, "the data overflow");
    return STATUS_OK;
}

static void update_upper_bound(Search *search, double value) {
    if (value < search->upper) {
        search->upper = value;
        memcpy(search->center, search->price, search->problem->resources * sizeof *search->price);
    }
}

/* Relative to the bound, or to a hundredth of the unit of reward where that is larger. */
static double tolerance(const Search *search) {
    return OFFLINE_GAP * fmax(fabs(search->upper), 1e-2 * search->units.reward);
}

/* Where rounding has stalled the search, ten times the gap will do. */
static bool gap_is_closed(const Search *search) {
    return search->upper - search->lower <= tolerance(search) * (search->stalls < 20 ? 1 : 10);
}

/* Returns the weighted sum of |r| over all the rounds and items, and sets `sizes` to those of |V|.
 */
static double sum_sizes(Search *search) {
    const Problem *problem = search->problem;
    const Rounds *rounds = search->groups.rounds;
    ResourceUse *uses = search->groups.play.uses;
    double reward = 0;
    for (size_t t = 0; t < rounds->count; t++) {
        const double *outcome = ospo_round_outcome(problem, rounds, t);
        const double weight = ospo_round_weight(rounds, t);
        for (size_t j = 0; weight > 0 && j < problem->items; j++) {
            reward += weight * fabs(outcome[j]);
            for (size_t at = ospo_list_uses(problem, outcome, j, uses); at-- > 0;)
                search->sizes[uses[at].resource] += weight * fabs(uses[at].amount);
        }
    }
    return reward;
}

/* From such a sum: the size under a typical decision, or that `seen` under the first pass's. */
static double unit_of(const Search *search, double sum, double seen) {
    const Problem *problem = search->problem;
    const size_t items = ospo_is_sparse(problem) ? problem->items : problem->catalog;
    const double entries = search->groups.weight * (double)items;
    const double mass = search->mass > 0 ? search->mass : 1;
    const double unit = fmax(fabs(seen), mass * sum / entries);
    return unit > 0 ? unit : 1;
}

/* From the first pass. */
static Status choose_units(Search *search, Error *error) {
    const Problem *problem = search->problem;
    const Utility *utility = problem->utility;
    const double *v = search->mixture.consumption;
    TRY(problem->set->ops->project(problem->set, v, search->used, error));
    const double rewards = sum_sizes(search);
    double seen = fabs(search->mixture.reward);
    for (size_t k = 0; k < problem->resources; k++) {
        search->sizes[k] = unit_of(search, search->sizes[k], v[k]);
        if (utility->ops->term)
            seen += fabs(utility->ops->term(utility, k, search->used[k]));
    }
    if (!utility->ops->term)
        seen += fabs(utility->ops->value(utility, search->sizes));
    search->units = (Units){unit_of(search, rewards, seen), .consumption = search->sizes};
    return STATUS_OK;
}

/* In hard mode every round may be void. */
static bool void_is_feasible(const Problem *problem) {
    return problem->hard && ospo_resource_set_has_zero(problem->set);
}

/* The whole program needs no box, whose every move would cost a pivot for each price. */
static double first_radius(const Search *search) {
    const bool is_whole = search->groups.single && void_is_feasible(search->problem);
    return (is_whole ? WIDE_BOX : 1) / (double)search->problem->resources;
}

static Status start_master(Search *search, Error *error) {
    const Problem *problem = search->problem;
    DualPoint *dual = &search->dual;
    TRY(problem->set->ops->project(problem->set, search->mixture.consumption, dual->set_point,
                                   error));
    memcpy(dual->utility_point, dual->set_point, problem->resources * sizeof *dual->set_point);
    search->radius = first_radius(search);
    search->stalls = 0;
    ospo_master_start(search->master, search->units, dual);
    return STATUS_OK;
}

/* One solve of the master and one pass. The box grows while it is what limits the descent, and
 * shrinks after a step uphill. */
static Status step(Search *search, Error *error) {
    TRY(ospo_master_solve(search->master, search->center, search->radius, &search->mixture,
                          &search->dual, error));
    bool boxed = search->mixture.trades;
    update_lower_bound(search, !boxed);
    if (gap_is_closed(search))
        return STATUS_OK;
    double promised = search->upper - search->mixture.value;
    double value = 0;
    TRY(evaluate_dual(search, false, &value, error));
    double gained = search->upper - value;
    update_upper_bound(search, value);
    bool learned = false;
    TRY(ospo_master_add(search->master, &search->dual, &learned, error));
    if (promised <= tolerance(search) || !learned)
        search->radius *= boxed ? 4 : 1;
    else if (gained >= promised / 2)
        search->radius *= boxed ? 2 : 1;
    else if (gained < 0)
        search->radius /= 2;
    search->stalls = gained > 0 || search->lower == -INFINITY ? 0 : search->stalls + 1;
    return STATUS_OK;
}

/* Tries the last theta, made so large that rewards count for nothing. Where it separates the set
 * from every plan, the dual function there is far below any objective (Farkas's lemma). */
static Status try_to_separate(Search *search, bool *separated, Error *error) {
    size_t m = search->problem->resources;
    double *theta = search->dual.theta;
    double size = 0;
    for (size_t k = 0; k < m; k++)
        size = fmax(size, fabs(theta[k]) * search->units.consumption[k] / search->units.reward);
    if (size == 0)
        return STATUS_OK;
    for (size_t k = 0; k < m; k++)
        theta[k] *= HUGE_PRICE / size;
    search->dual.support *= HUGE_PRICE / size;
    double value = 0;
    TRY(evaluate_dual(search, false, &value, error));
    *separated = value < -HOPELESS * search->units.reward;
    return STATUS_OK;
}

/* Leaves the upper bound NaN where no plan reaches the set. */
static Status run_boxstep(Search *search, size_t steps, Error *error) {
    TRY(start_master(search, error));
    for (; steps > 0; steps--) {
        TRY(step(search, error));
        if (gap_is_closed(search))
            return STATUS_OK;
        bool separated = false;
        if (search->lower == -INFINITY && !void_is_feasible(search->problem) && search->radius > 1)
            TRY(try_to_separate(search, &separated, error));
        if (separated) {
            search->upper = NAN;
            return STATUS_OK;
        }
    }
    return FAIL(error, STATUS_FAILED, "it lies between %.9g and %.9g, and the gap does not close",
                search->lower, search->upper);
}

/* Where the bound has come out far smaller than the unit of reward, so that its gap is wide beside
 * it, searches again in a smaller unit. Rounding may defeat that, and then the bound stands. */
static Status rescale_rewards(Search *search, Error *error) {
    for (int attempt = 0; attempt < 3; attempt++) {
        double gap = search->upper - search->lower;
        if (!(gap > 10 * OFFLINE_GAP * fabs(search->upper)))
            break;
        search->units.reward = fmax(fabs(search->upper), 1e-4 * search->units.reward);
        if (gap_is_closed(search))
            continue;
        Status status = run_boxstep(search, 100 + search->problem->resources, error);
        if (status != STATUS_OK)
            return status == STATUS_FAILED ? STATUS_OK : status;
    }
    return STATUS_OK;
}

static double slack_of(const Search *search) {
    const double gap = search->upper - search->attained;
    if (isinf(search->upper))
        return INFINITY;
    return gap <= 0 ? 0 : gap / fabs(search->upper);
}

/* Units from the plan at the best price, moved into the set. */
static Status choose_units_at_center(Search *search, Error *error) {
    const Problem *problem = search->problem;
    const size_t m = problem->resources;
    memcpy(search->price, search->center, m * sizeof *search->price);
    TRY(play_all(search, false, error));
    TRY(problem->set->ops->project(problem->set, search->mixture.consumption, search->used, error));
    const double size = fmax(ospo_norm(search->used, m), problem->set->size);
    for (size_t k = 0; k < m; k++)
        search->sizes[k] = fmin(search->sizes[k], size);
    search->units = (Units){fabs(search->upper), search->sizes, .uneven = true};
    return STATUS_OK;
}

/* With heavy tails the first pass uses millions of times what the set allows, and in its units the
 * master cannot tell the set from its surroundings. So a loose bound is sought again in units of
 * the set. A bound that turns out to have been tight is kept as it is. */
static Status rescale_consumption(Search *search, Error *error) {
    const double before = search->upper;
    for (int attempt = 0; attempt < 3 && slack_of(search) > 10 * OFFLINE_GAP && search->upper != 0;
         attempt++) {
        search->lower = search->attained;
        const double upper = search->upper;
        Status status = choose_units_at_center(search, error);
        if (status == STATUS_OK)
            status = run_boxstep(search, 200 + search->problem->resources, error);
        if (status != STATUS_OK && status != STATUS_FAILED)
            return status;
        if (isnan(search->upper))
            search->upper = upper;
    }
    if (before - search->attained <= 10 * OFFLINE_GAP * fabs(before))
        search->upper = before;
    return STATUS_OK;
}

static Status close_gap(Search *search, Error *error) {
    const Utility *utility = search->problem->utility;
    ospo_clip_lambda(utility, search->dual.lambda);
    if (void_is_feasible(search->problem)) /* `used` is still 0 */
        search->attained = utility->ops->value(utility, search->used);
    double value = 0;
    TRY(evaluate_dual(search, true, &value, error));
    if (!isfinite(value))
        return STATUS_OK;
    update_upper_bound(search, value);
    if (gap_is_closed(search) || utility->resources == 0)
        return STATUS_OK;
    Status status = choose_units(search, error);
    if (status == STATUS_OK)
        status = run_boxstep(search, 1000 + 5 * utility->resources, error);
    if (status == STATUS_OK)
        status = rescale_rewards(search, error);
    if (status != STATUS_OK && status != STATUS_FAILED)
        return status;
    /* Beside the unit of reward, a bound this close to 0 is as tight as rounding allows. */
    if (!search->units.consumption ||
        search->upper - search->attained <= 1e-12 * search->units.reward)
        return STATUS_OK;
    return rescale_consumption(search, error);
}

/* The search must not move. */
static Status create_search(const Context *context, const Problem *problem, const Rounds *rounds,
                            Search *search, Error *error) {
    Arena *arena = context->arena;
    size_t m = problem->resources;
    *search = (Search){
        .problem = problem,
        .dual.theta = NEW(arena, double, m),
        .dual.lambda = NEW(arena, double, m),
        .dual.set_point = NEW(arena, double, m),
        .dual.utility_point = NEW(arena, double, m),
        .mixture.consumption = NEW(arena, double, m),
        .sizes = NEW(arena, double, m),
        .price = NEW(arena, double, m),
        .used = NEW(arena, double, m),
        .center = NEW(arena, double, m),
        .upper = INFINITY,
        .lower = -INFINITY,
        .attained = -INFINITY,
        .attained_at = NEW(arena, double, m),
        .nearest = NEW(arena, double, m),
    };
    TRY(ospo_groups_create(context, problem, rounds, &search->groups, error));
    return ospo_master_create(&search->groups, &search->master, error);
}

static Status bound_by_cutting_planes(const Context *context, const Problem *problem, Rounds rounds,
                                      OfflineBound *bound, double *consumption, Error *error) {
    if (ospo_is_sparse(problem) && !rounds.planner)
        TRY(ospo_rounds_merge(context->arena, problem, &rounds, error));
    Search search;
    TRY(create_search(context, problem, &rounds, &search, error));
    TRY(close_gap(&search, error));
    *bound = (OfflineBound){search.upper, slack_of(&search)};
    if (consumption)
        memcpy(consumption, search.attained_at, problem->resources * sizeof *consumption);
    return STATUS_OK;
}

/* A dense master's time goes by the number of resources that have a price. Of many that are
 * predicted, few bind at once. */
static bool tries_ascent(const Problem *problem) {
    const bool all_priced = ospo_is_identity(problem) || problem->utility->steep;
    return problem->resources > 64 && all_priced && !ospo_is_sparse(problem) &&
           ospo_ascent_applies(problem);
}

Status ospo_bound_as_a_whole(const Context *context, const Problem *problem, const Rounds *rounds,
                             OfflineBound *bound, double *consumption, Error *error) {
    SCOPED Arena scratch = {.limit = context->arena->limit};
    const Context own = {&scratch, context->kernels, context->stop};
    if (tries_ascent(problem) && !rounds->planner && !consumption) {
        const Status status = ospo_ascent_bound(&own, problem, rounds, bound, error);
        if (status == STATUS_OK || status == STATUS_STOPPED)
            return status;
        ospo_arena_free(&scratch);
    }
    return bound_by_cutting_planes(&own, problem, *rounds, bound, consumption, error);
}

Status ospo_offline_size(const Context *context, const Problem *problem, size_t count,
                         size_t *bytes, Error *error) {
    SCOPED Arena scratch = {.limit = context->arena->limit};
    const Context own = {&scratch, context->kernels, context->stop};
    Search search;
    const Status status = create_search(&own, problem, &(Rounds){.count = count}, &search, error);
    *bytes = scratch.used + (ospo_is_sparse(problem) ? ospo_rounds_merge_bytes(count) : 0);
    if (status == STATUS_OK)
        *bytes += ospo_master_solve_bytes(search.master);
    /* An ascent that passes the limit gives way to the cutting planes. */
    const size_t ascent = tries_ascent(problem) ? ospo_ascent_bytes(problem, count) : 0;
    if (ascent > *bytes && (scratch.limit == 0 || ascent <= scratch.limit))
        *bytes = ascent;
    return status;
}
