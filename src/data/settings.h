/* The keys under data, with degree and noise. */
#ifndef OSPO_DATA_SETTINGS_H
#define OSPO_DATA_SETTINGS_H

#include "base/option.h"

typedef struct {
    const char *kind;

    int64_t degree;
    double noise, offset, drift;

    const char *file;
    Names reward, categorical;
    NameGroups consumption;
    const char *round, *item; /* or NULL */
    const char *order;
    const char *encoding, *decimal;
} DataSettings;

extern const Option data_options[];

#endif
