#include "policy/rules/marginal/credibility.h"

#include "policy/rules/marginal/drift.h"

/* A squared difference counts from this many standard deviations above what noise would give. */
#define DOUBT 3

Status ospo_credibility_create(Sample *sample, Credibility *credibility, Error *error) {
    Arena *arena = sample->context->base->arena;
    *credibility = (Credibility){sample, NEW(arena, double, sample->most_types)};
    return ospo_arena_check(arena, error);
}

/* Gives the past weights that add up to 1, and returns how many rounds they are as good as. */
static double weigh_past(Sample *sample, double keep) {
    const double rounds = (double)sample->held;
    double weight = keep < 1 ? (1 - keep) / (1 - pow(keep, rounds)) : 1 / rounds, squares = 0;
    for (size_t age = 0; age < sample->held; age++) {
        sample->menus.all[sample->menu_of_age[age]].weight += weight;
        squares += weight * weight;
        weight *= keep;
    }
    return 1 / squares;
}

/* How many rounds a part of the forecast is as good as: those that are over, and those to come. */
typedef struct {
    double before, after;
} Rows;

/* Gives each type its share of the rounds to come, and of those that are over. */
static Rows weigh_forecast(Credibility *credibility) {
    Sample *sample = credibility->sample;
    const Demand *demand = &sample->demand;
    const RemainingBudget *budget = &sample->context->budget;
    const size_t played = sample->context->rounds;
    const size_t first = played > sample->held ? played - sample->held : 0;
    const double thinning = (double)demand->forecast->types / (double)sample->types;
    const double left = ospo_rounds_left(budget);
    double before_sum = 0, after_sum = 0;
    Rows squares = {0, 0};
    for (size_t at = 0; at < sample->types; at++) {
        const size_t type = sample->order[at];
        const double after = ospo_demand_within(demand, budget, ospo_rounds_over(budget), type);
        const double before =
            ospo_demand_after(demand, first, type) - ospo_demand_after(demand, played, type);
        sample->menus.all[at].weight = after;
        credibility->before[at] = before;
        before_sum += before;
        after_sum += after;
        squares.before += before * before;
        squares.after += after * after;
    }
    /* Rates may leave a chance of an empty round, and a log leaves none. */
    const bool exact = demand->forecast->rates;
    const double over = exact ? (double)(played - first) / thinning : before_sum;
    const double to_come = exact ? left / thinning : after_sum;
    for (size_t at = 0; at < sample->types; at++) {
        sample->menus.all[at].weight /= to_come > 0 ? to_come : 1;
        credibility->before[at] /= over > 0 ? over : 1;
    }
    return (Rows){over > 0 ? exact ? INFINITY : over * over / squares.before : 0,
                  to_come > 0 ? exact ? INFINITY : to_come * to_come / squares.after : 0};
}

/* Of one measure of the menus' best choices. */
typedef struct {
    double seen, before, after;        /* its means */
    double seen_square, before_square; /* those of its square */
} Means;

static void add_to_means(const Credibility *credibility, size_t menu, double value, Means *means) {
    const double weight = credibility->sample->menus.all[menu].weight;
    if (menu >= credibility->sample->types) {
        means->seen += weight * value;
        means->seen_square += weight * value * value;
    } else {
        means->after += weight * value;
        means->before += credibility->before[menu] * value;
        means->before_square += credibility->before[menu] * value * value;
    }
}

/* Squared differences, in variances of one round, summed over some measures. */
typedef struct {
    double measures;
    double miss;   /* between the past and what was forecast for it */
    double change; /* between that and what is forecast for the rest */
} Differences;

static void add_differences(const Means *means, Differences *differences) {
    const double middle = (means->seen + means->before) / 2;
    const double square = (means->seen_square + means->before_square) / 2;
    const double variance = square - middle * middle;
    if (!(variance > 1e-9 * square))
        return;
    differences->measures++;
    differences->miss += pow(means->seen - means->before, 2) / variance;
    differences->change += pow(means->after - means->before, 2) / variance;
}

static Differences compare_surplus(const Credibility *credibility) {
    const Menus *menus = &credibility->sample->menus;
    Means means = {0};
    for (size_t at = 0; at < menus->count; at++)
        add_to_means(credibility, at, menus->costs[menus->all[at].best], &means);
    Differences differences = {0};
    add_differences(&means, &differences);
    return differences;
}

static Differences compare_demand(const Credibility *credibility) {
    const Menus *menus = &credibility->sample->menus;
    Differences differences = {0};
    for (size_t i = 0; i < menus->multipliers->count; i++) {
        Means means = {0};
        for (size_t at = menus->first_move[i]; at < menus->first_move[i + 1]; at++) {
            const Move *move = &menus->moves[at];
            const size_t menu = menus->menu_of[move->choice];
            if (menus->all[menu].best == move->choice)
                add_to_means(credibility, menu, move->real, &means);
        }
        add_differences(&means, &differences);
    }
    return differences;
}

/* The mean of a sum of squared differences, less what noise of this variance could explain. */
static double beyond_noise(double sum, double measures, double noise) {
    if (measures == 0)
        return 0;
    return fmax(0, sum / measures - noise * (1 + DOUBT * sqrt(2 / measures)));
}

/* Each source is weighed by the other's squared error as a guide to the rounds to come. */
static double forecast_share(const Credibility *credibility, double past, Rows rows) {
    if (rows.after == 0)
        return 0;
    if (past == 0)
        return 1;
    double miss = 0, change = 0;
    const Differences tests[] = {compare_surplus(credibility), compare_demand(credibility)};
    for (const Differences *test = tests; rows.before > 0 && test < tests + 2; test++) {
        miss = fmax(miss, beyond_noise(test->miss, test->measures, 1 / past + 1 / rows.before));
        change = fmax(change,
                      beyond_noise(test->change, test->measures, 1 / rows.before + 1 / rows.after));
    }
    const double of_past = 1 / past + change, of_forecast = 1 / rows.after + miss;
    return of_past / (of_past + of_forecast);
}

Credit ospo_credibility_weigh(Credibility *credibility, double earlier_drift) {
    Sample *sample = credibility->sample;
    const Drift drift = ospo_drift_measure(sample);
    const double recent = sample->held > 0 ? weigh_past(sample, drift.keep) : 0;
    const double error = fmax(drift.error, earlier_drift), past = recent / (1 + recent * error);
    if (sample->types == 0)
        return (Credit){0, past, recent, error};
    const Rows rows = weigh_forecast(credibility);
    const double share = forecast_share(credibility, past, rows);
    for (size_t at = 0; at < sample->menus.count; at++)
        sample->menus.all[at].weight *= at < sample->types ? share : 1 - share;
    const double variance = (share > 0 ? share * share / rows.after : 0) +
                            (share < 1 ? (1 - share) * (1 - share) / past : 0);
    return (Credit){share, variance > 0 ? 1 / variance : INFINITY, recent, error};
}
