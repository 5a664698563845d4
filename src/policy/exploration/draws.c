/* The random draws that the ways of exploring share. */
#include "base/random.h"
#include "policy/exploration/exploration.h"

/* Enough to outweigh what an LP's other columns earn. */
#define OVER_EXTRA 1e6

double ospo_exploration_chance(const ExplorationContext *context, const Offer *offer) {
    uint32_t word = 0;
    ospo_random_words(context->seed, STREAM_EXPLORATION, offer->ordinal, &word, 1);
    return ospo_uniform(word);
}

void ospo_random_cost(const ExplorationContext *context, const Offer *offer, double *cost) {
    const Region *region = context->problem->region;
    ospo_random_words(context->seed, STREAM_RANDOM_DECISIONS, offer->ordinal, context->words,
                      region->items);
    for (size_t j = 0, drawn = 0; j < region->items; j++) {
        cost[j] = ospo_uniform(context->words[drawn]) * (region->has_extra ? OVER_EXTRA : 1);
        drawn += ospo_place_counts(context->problem, offer->present, j);
    }
}
