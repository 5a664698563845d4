/* Online mean imputation of missing features, from earlier rounds only.
 *
 * A gap gets the mean of its item's earlier values; or, where there are none, that of all items' so
 * far. A feature that has had no value at all gets 0, and is from then on counted from its first
 * value. Otherwise those zeros would lie far outside a feature such as a pressure of 1013 +- 5, and
 * a model could not learn its slope. */
#ifndef OSPO_DATA_SOURCES_GAPS_H
#define OSPO_DATA_SOURCES_GAPS_H

#include <stdint.h>

#include "base/arena.h"

typedef struct {
    double mean, count;
} RunningMean;

typedef struct {
    size_t features;
    size_t seen;         /* rounds so far */
    RunningMean *own;    /* [items][features] */
    RunningMean *pooled; /* [features] */
    double *origin;      /* [features]; NaN from a gap with nothing before it until a value */
    double *fills;       /* of the rounds so far, so that any can be filled again */
    size_t *first_fill;  /* [rounds + 1] */
} Gaps;

/* items: 1 where they share their features. gaps: how many NaNs the rounds have in all, at most.
 * The caller checks the arena. */
Gaps *gaps_create(size_t rounds, size_t items, size_t features, size_t gaps, Arena *arena);

/* A round's features: a row for each place, or one for all. */
typedef struct {
    size_t count;
    double *features;       /* [count][features] */
    const uint8_t *present; /* [count]; or NULL where all are */
    const uint32_t *ids;    /* [count], as in an Offer */
} FeatureRows;

/* round: at most `seen`. */
void gaps_fill(Gaps *gaps, size_t round, const FeatureRows *rows);

#endif
