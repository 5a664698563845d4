/* Exponential weights (Hedge) over the subsets of the members, since a mean of unlike models often
 * beats each of them. A subset decides on its members' mean cost. Its weight grows with its total
 * reward over the noise of that total, and is shared equally among its members. */
#include "learn/models/ensemble_weights.h"

#include <math.h>
#include <string.h>

#include "learn/models/model.h"
#include "problem/vector.h"

/* In `blend`, a lead of one standard deviation multiplies a subset's weight by e to this power. */
#define RATE 3.0
/* The first member alone starts with this many times another subset's weight. */
#define FIRST_PRIOR 5.0
/* No round counts for more than this many typical ones, or heavy tails would drown the rest. */
#define ROUND_MOST 3.0
/* A member with less than this part of the largest share is not worth asking. */
#define SHARE_LEAST 0.1

typedef struct {
    double rounds; /* each with its faded weight */
    double size; /* their sum of the root mean square of the subsets' leads over the mean subset */
    double squares; /* their sum of its square, as clipped, with squared weights */
} Noise;

/* Subset t, from 1, has the members whose bits are set in t. */
struct EnsembleWeights {
    Region *region;
    bool robust; /* not of totals: they are seldom rare, and too noisy to spare the sharper rule */
    size_t members, subsets;
    double *leads; /* [subsets] */
    Noise *noise;
    double *earned;                  /* [subsets] */
    double *cost, *decision, *sizes; /* [items] */
};

static double subset_size(size_t subset) {
    double size = 0;
    for (; subset; subset >>= 1)
        size += (double)(subset & 1);
    return size;
}

void ospo_ensemble_fade(EnsembleWeights *ensemble, double keep) {
    for (size_t subset = 1; subset < ensemble->subsets; subset++)
        ensemble->leads[subset] *= keep;
    Noise *noise = ensemble->noise;
    *noise = (Noise){noise->rounds * keep, noise->size * keep, noise->squares * keep * keep};
}

static void set_subset_cost(EnsembleWeights *ensemble, size_t subset, const double *costs) {
    const size_t items = ensemble->region->items;
    memset(ensemble->cost, 0, items * sizeof *ensemble->cost);
    for (size_t member = 0; member < ensemble->members; member++)
        if (subset >> member & 1)
            ospo_add_scaled(ensemble->cost, 1 / subset_size(subset), costs + member * items, items);
}

static Status play(EnsembleWeights *ensemble, size_t subset, const double *costs,
                   const uint8_t *present, Error *error) {
    const size_t items = ensemble->region->items;
    set_subset_cost(ensemble, subset, costs);
    double extra = 0;
    TRY(ospo_region_solve(ensemble->region, ensemble->cost, present, ensemble->decision, &extra,
                          error));
    ensemble->earned[subset] =
        extra + ospo_dot(costs + ensemble->members * items, ensemble->decision, items);
    return STATUS_OK;
}

/* A fixed limit would judge by the median round, which has no reward where rewards are rare. So it
 * grows as the root of the rounds, as in Catoni's estimate of a mean. */
static double round_most(const EnsembleWeights *ensemble) {
    const Noise *noise = ensemble->noise;
    const double most = ROUND_MOST * noise->size / fmax(noise->rounds, 1e-300);
    return ensemble->robust ? most * sqrt(fmax(noise->rounds, 1)) : most;
}

/* Adds the round whose rewards are in `earned`. */
static void add_round(EnsembleWeights *ensemble) {
    const double subsets = (double)(ensemble->subsets - 1);
    double mean = 0, squares = 0;
    bool differ = false;
    for (size_t subset = 1; subset < ensemble->subsets; subset++) {
        mean += ensemble->earned[subset] / subsets;
        differ |= ensemble->earned[subset] != ensemble->earned[1];
    }
    if (!differ)
        return;
    for (size_t subset = 1; subset < ensemble->subsets; subset++)
        squares += (ensemble->earned[subset] - mean) * (ensemble->earned[subset] - mean) / subsets;
    Noise *noise = ensemble->noise;
    const double size = sqrt(squares), most = round_most(ensemble);
    const double share = noise->size > 0 && size > most ? most / size : 1;
    for (size_t subset = 1; subset < ensemble->subsets; subset++)
        ensemble->leads[subset] += share * (ensemble->earned[subset] - mean);
    *noise = (Noise){noise->rounds + 1, noise->size + share * size,
                     noise->squares + share * share * squares};
}

Status ospo_ensemble_add(EnsembleWeights *ensemble, const double *costs, const uint8_t *present,
                         Error *error) {
    for (size_t subset = 1; subset < ensemble->subsets; subset++)
        TRY(play(ensemble, subset, costs, present, error));
    add_round(ensemble);
    return STATUS_OK;
}

static double relative_square(double miss, double size) {
    return size > 0 ? (miss / size) * (miss / size) : 0;
}

void ospo_ensemble_add_errors(EnsembleWeights *ensemble, const double *costs, const float *decision,
                              bool total) {
    const size_t items = ensemble->region->items, members = ensemble->members;
    double total_size = 0;
    for (size_t j = 0; j < items; j++) {
        ensemble->sizes[j] = 0;
        for (size_t member = 0; member < members; member++)
            ensemble->sizes[j] += fabs(decision[j] * costs[member * items + j]) / (double)members;
        total_size += ensemble->sizes[j];
    }
    for (size_t subset = 1; subset < ensemble->subsets; subset++) {
        double misses = 0, squares = 0;
        set_subset_cost(ensemble, subset, costs);
        for (size_t j = 0; j < items; j++) {
            const double miss = decision[j] * (ensemble->cost[j] - costs[members * items + j]);
            misses += miss;
            squares += relative_square(miss, ensemble->sizes[j]);
        }
        ensemble->earned[subset] = total ? -relative_square(misses, total_size) : -squares;
    }
    add_round(ensemble);
}

/* Of a subset that is this far behind the best. The normal density takes a lag within the noise for
 * a tie, so the weights do not swing by chance. */
static double likelihood(const EnsembleWeights *ensemble, double lag) {
    const double noise = sqrt(ensemble->noise->squares);
    if (!(noise > 0))
        return 1;
    return exp(ensemble->robust ? -pow(lag / noise, 2) / 2 : RATE / noise * -lag);
}

void ospo_ensemble_weigh(const EnsembleWeights *ensemble, float *weights) {
    double best = -INFINITY, shares[MEMBERS_MOST] = {0}, most = 0, total = 0;
    for (size_t subset = 1; subset < ensemble->subsets; subset++)
        best = fmax(best, ensemble->leads[subset]);
    for (size_t subset = 1; subset < ensemble->subsets; subset++) {
        const double weight = likelihood(ensemble, best - ensemble->leads[subset]) /
                              subset_size(subset) * (subset == 1 ? FIRST_PRIOR : 1);
        for (size_t member = 0; member < ensemble->members; member++)
            shares[member] += subset >> member & 1 ? weight : 0;
    }
    for (size_t member = 0; member < ensemble->members; member++)
        most = fmax(most, shares[member]);
    for (size_t member = 0; member < ensemble->members; member++) {
        shares[member] = shares[member] >= SHARE_LEAST * most ? shares[member] : 0;
        total += shares[member];
    }
    for (size_t member = 0; member < ensemble->members; member++)
        weights[member] = (float)(shares[member] / total);
}

Status ospo_ensemble_create(const History *history, size_t members, EnsembleWeights **ensemble,
                            Error *error) {
    const Task *task = history->task;
    Arena *arena = task->context->arena;
    const size_t subsets = (size_t)1 << members, items = task->problem->items;
    const EnsembleWeights made = {.region = task->problem->region,
                                  .robust = ospo_in_robust_blend(task) && !ospo_fits_totals(task),
                                  .members = members,
                                  .subsets = subsets,
                                  .leads = NEW_STATE(arena, "model.leads", double, subsets),
                                  .noise = NEW_STATE(arena, "model.noise", Noise, 1),
                                  .earned = NEW(arena, double, subsets),
                                  .cost = NEW(arena, double, items),
                                  .decision = NEW(arena, double, items),
                                  .sizes = NEW(arena, double, items)};
    *ensemble = NEW(arena, EnsembleWeights, 1);
    TRY(ospo_arena_check(arena, error));
    **ensemble = made;
    return STATUS_OK;
}
