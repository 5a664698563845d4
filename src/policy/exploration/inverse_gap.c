/* Inverse-gap weighting of the priced rewards, as in SquareCBwK (Han, Zeng, Wang, Xiang and Zhang).
 * Of K choices, one that is `gap` behind the best has the chance 1 / (K + gamma gap), and the best
 * has the rest. Gamma grows as sqrt(K t), in units of the rewards' spread. */
#include <math.h>

#include "policy/exploration/exploration.h"

#define GAMMA 4.0

static bool is_choice(const ExplorationContext *context, const Offer *offer, size_t choice) {
    if (choice == context->problem->items)
        return context->may_pass;
    return !offer->present || offer->present[choice];
}

/* A quarter of the range stands for the deviation, which itself would shrink to nothing under a
 * favourite with no noise. While all rewards have been the same, the only gap is to taking none. */
static double reward_unit(const ExplorationContext *context) {
    const double range = ospo_learner_reward_range(context->learner);
    if (range > 0)
        return range / 4;
    return context->rewards->size > 0 ? context->rewards->size : 1;
}

/* The choice after the last item is to take none, which is worth 0. */
static void choose(const ExplorationContext *context, const Offer *offer, double *cost) {
    const size_t items = context->problem->items;
    double best = context->may_pass ? 0 : -INFINITY, count = context->may_pass;
    size_t greedy = items;
    for (size_t j = 0; j < items; j++) {
        count += is_choice(context, offer, j);
        if (is_choice(context, offer, j) && cost[j] > best) {
            best = cost[j];
            greedy = j;
        }
    }
    const double unit = reward_unit(context);
    const double gamma = GAMMA * sqrt(count * (double)offer->ordinal) / (context->scale * unit);
    double left = ospo_exploration_chance(context, offer);
    for (size_t choice = 0; choice <= items; choice++) {
        if (choice == greedy || !is_choice(context, offer, choice))
            continue;
        left -= 1 / (count + gamma * (best - (choice < items ? cost[choice] : 0)));
        if (!(left < 0))
            continue;
        for (size_t j = 0; j < items; j++)
            cost[j] = j == choice ? unit : -unit;
        return;
    }
}

const ExplorationKind ospo_inverse_gap_exploration = {
    "inverse_gap", "exploration.scale", .choose = choose, .uses_range = true, .picks_one = true};
