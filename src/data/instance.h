/* What a user's generator gave for one seed and one setting, as logs. */
#ifndef OSPO_DATA_INSTANCE_H
#define OSPO_DATA_INSTANCE_H

#include "base/option.h"

typedef struct {
    const char *where; /* the generator's FILE:LINE */
    bool takes_horizon;
    size_t bytes; /* of memory */

    /* A log of the rounds in the order of play: the history, the horizon, then the holdout. With
     * rates, it is one of request types. */
    Blob log;
    Blob means;     /* the same with the means for outcomes; or empty */
    int mean_parts; /* the KNOWN_ bits of the parts whose means were given */

    Blob rates;            /* as data.rates is read; or empty */
    bool has_own_rates;    /* else they are only the frequencies of the types below */
    const uint32_t *types; /* [turns], the number of types for no request; NULL to draw them */
    size_t turns;

    Numbers total, upper, lower;
} Instance;

#endif
