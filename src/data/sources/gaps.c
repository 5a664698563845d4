#include "data/sources/gaps.h"

#include <float.h>
#include <math.h>

#include "problem/round.h"

Gaps *gaps_create(size_t rounds, size_t items, size_t features, size_t gaps, Arena *arena) {
    const size_t cells = items * features;
    const Gaps made = {.features = features,
                       .own = NEW(arena, RunningMean, cells),
                       .pooled = NEW(arena, RunningMean, features),
                       .origin = NEW(arena, double, features),
                       .fills = NEW(arena, double, gaps),
                       .first_fill = NEW(arena, size_t, rounds + 1)};
    Gaps *kept = NEW(arena, Gaps, 1);
    if (kept)
        *kept = made;
    return kept;
}

static double clamp_to_finite(double value) {
    return fmax(-DBL_MAX, fmin(value, DBL_MAX));
}

static void add_value(RunningMean *running, double value) {
    running->count++;
    running->mean =
        clamp_to_finite(running->mean + (value / running->count - running->mean / running->count));
}

static void shift_and_record(Gaps *gaps, size_t item, bool is_new, double *values) {
    for (size_t at = 0; at < gaps->features; at++) {
        if (isnan(values[at]))
            continue;
        if (isnan(gaps->origin[at]))
            gaps->origin[at] = values[at];
        if (gaps->origin[at] != 0)
            values[at] = clamp_to_finite(values[at] - gaps->origin[at]);
        if (is_new) {
            add_value(&gaps->own[item * gaps->features + at], values[at]);
            add_value(&gaps->pooled[at], values[at]);
        }
    }
}

static double running_mean(const Gaps *gaps, size_t item, size_t feature) {
    const RunningMean *own = &gaps->own[item * gaps->features + feature];
    return own->count > 0 ? own->mean : gaps->pooled[feature].mean;
}

void gaps_fill(Gaps *gaps, size_t round, const FeatureRows *rows) {
    double *features = rows->features;
    const bool is_new = round == gaps->seen;
    for (size_t row = 0; row < rows->count; row++)
        if (!rows->present || rows->present[row])
            shift_and_record(gaps, ospo_item_at(rows->ids, row), is_new,
                             features + row * gaps->features);
    size_t fill = gaps->first_fill[round];
    for (size_t at = 0; at < rows->count * gaps->features; at++) {
        if (!isnan(features[at]))
            continue;
        const size_t feature = at % gaps->features;
        if (is_new && gaps->pooled[feature].count == 0)
            gaps->origin[feature] = NAN;
        if (is_new)
            gaps->fills[fill] =
                running_mean(gaps, ospo_item_at(rows->ids, at / gaps->features), feature);
        features[at] = gaps->fills[fill++];
    }
    if (is_new)
        gaps->first_fill[++gaps->seen] = fill;
}
