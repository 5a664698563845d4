#include "learn/losses/solution_cache.h"

#include <math.h>

#include "kernels/kernels.h"

/* A cache holds fewer decisions where they would take more floats. They are scored in pages. */
enum { DECISIONS_MOST = 2048, FLOATS_MOST = 1 << 20, PAGE = 64 };

typedef struct {
    uint64_t hash;
    uint64_t used; /* the clock at its last use; 0 for an empty place */
} Entry;

struct SolutionCache {
    const Kernels *kernels;
    size_t items, lanes, capacity;
    uint64_t *clock;
    Entry *entries;   /* [capacity], filled from the first on */
    float *decisions; /* [capacity][items + 1]: a decision, and then its extra */

    float *cost;   /* [items + 1][lanes]: 0 for an absent item, and 1 for the extra */
    float *scores; /* [PAGE][lanes] */
    float *best;   /* [lanes]: the highest score so far; infinite where none is sought */
    size_t *place; /* [lanes]: whose it is */
};

Status ospo_solutions_create(const Region *region, size_t lanes, SolutionCache **cache,
                             Error *error) {
    Arena *arena = region->context->arena;
    const size_t width = region->items + 1, fitting = PAGE + FLOATS_MOST / width;
    const size_t capacity = fitting < DECISIONS_MOST ? fitting : DECISIONS_MOST;
    const size_t floats = capacity * width, costs = width * lanes, scores = PAGE * lanes;
    const SolutionCache made = {
        .kernels = region->context->kernels,
        .items = region->items,
        .lanes = lanes,
        .capacity = capacity,
        .clock = NEW_STATE(arena, "region.cache_clock", uint64_t, 1),
        .entries = NEW_STATE(arena, "region.cache_entries", Entry, capacity),
        .decisions = NEW_STATE(arena, "region.cache", float, floats),
        .cost = NEW(arena, float, costs),
        .scores = NEW(arena, float, scores),
        .best = NEW(arena, float, lanes),
        .place = NEW(arena, size_t, lanes),
    };
    *cache = NEW(arena, SolutionCache, 1);
    TRY(ospo_arena_check(arena, error));
    **cache = made;
    return STATUS_OK;
}

static float *decision_at(const SolutionCache *cache, size_t place) {
    return cache->decisions + place * (cache->items + 1);
}

void ospo_solutions_add(SolutionCache *cache, const float *decision, size_t lane, double extra) {
    uint64_t hash = 0;
    for (size_t j = 0; j < cache->items; j++) {
        uint32_t bits = 0;
        memcpy(&bits, &decision[j * cache->lanes + lane], sizeof bits);
        hash = (hash ^ (hash >> 29) ^ bits) * 0x9e3779b97f4a7c15U + 1;
    }
    size_t place = 0;
    for (size_t at = 0; at < cache->capacity; at++) {
        const Entry entry = cache->entries[at];
        if (entry.used == 0 || entry.hash == hash) {
            place = at;
            break;
        }
        place = entry.used < cache->entries[place].used ? at : place;
    }
    cache->entries[place] = (Entry){hash, ++*cache->clock};
    float *kept = decision_at(cache, place);
    for (size_t j = 0; j < cache->items; j++)
        kept[j] = decision[j * cache->lanes + lane];
    kept[cache->items] = (float)extra;
}

static bool is_allowed(const SolutionCache *cache, size_t place, const float *cost, size_t lane) {
    const float *kept = decision_at(cache, place);
    bool allowed = true;
    for (size_t j = 0; j < cache->items; j++)
        allowed &= cost[j * cache->lanes + lane] != -INFINITY || kept[j] == 0;
    return allowed;
}

static void take_costs(SolutionCache *cache, const float *cost, const bool *wanted) {
    const size_t lanes = cache->lanes, size = cache->items * lanes;
    for (size_t lane = 0; lane < lanes; lane++) {
        bool sought = wanted[lane];
        for (size_t at = lane; at < size; at += lanes) {
            sought &= cost[at] < INFINITY;
            cache->cost[at] = isfinite(cost[at]) ? cost[at] : 0;
        }
        cache->cost[size + lane] = 1;
        cache->best[lane] = sought ? -INFINITY : INFINITY;
    }
}

/* Returns how many decisions the page has. */
static size_t search_page(SolutionCache *cache, size_t first, const float *cost) {
    const size_t lanes = cache->lanes, width = cache->items + 1;
    size_t count = 0;
    while (count < PAGE && first + count < cache->capacity && cache->entries[first + count].used)
        count++;
    cache->kernels->multiply(&(Product){count, lanes, width, decision_at(cache, first), width, 1,
                                        .b = cache->cost, .c = cache->scores});
    for (size_t at = 0; at < count; at++) {
        const float *scores = cache->scores + at * lanes;
        int better = 0;
        for (size_t lane = 0; lane < lanes; lane++)
            better |= scores[lane] > cache->best[lane];
        for (size_t lane = 0; better && lane < lanes; lane++) {
            if (scores[lane] > cache->best[lane] && is_allowed(cache, first + at, cost, lane)) {
                cache->best[lane] = scores[lane];
                cache->place[lane] = first + at;
            }
        }
    }
    return count;
}

void ospo_solutions_answer(SolutionCache *cache, const float *cost, bool *wanted, float *decision) {
    take_costs(cache, cost, wanted);
    for (size_t first = 0; search_page(cache, first, cost) == PAGE;)
        first += PAGE;
    for (size_t lane = 0; lane < cache->lanes; lane++) {
        if (!isfinite(cache->best[lane]))
            continue;
        const float *kept = decision_at(cache, cache->place[lane]);
        for (size_t j = 0; j < cache->items; j++)
            decision[j * cache->lanes + lane] = kept[j];
        cache->entries[cache->place[lane]].used = ++*cache->clock;
        wanted[lane] = false;
    }
}
