#include "data/settings.h"

#include <stddef.h>

#include "data/source.h"

#define AT(field) offsetof(DataSettings, field)
#define SYNTHETIC "data.kind=polynomial"

const Option data_options[] = {
    {"data.kind", OPTION_CHOICE, AT(kind), "polynomial",
     "where rounds come from: the generator, or a log to replay", .word_at = source_kind_at},
    {"degree", OPTION_INTEGER, AT(degree), "6", "the degree of the generator's polynomial",
     .low = 1, .high = 32, .when = SYNTHETIC},
    {"noise", OPTION_REAL, AT(noise), "0.5",
     "each entry is multiplied by a uniform draw from [1 - noise, 1 + noise]", .low = 0, .high = 10,
     .when = SYNTHETIC},
    {"data.offset", OPTION_REAL, AT(offset), "1", "the constant inside the generator's polynomial",
     .low = -1000, .high = 1000, .when = SYNTHETIC},
    {"data.drift", OPTION_REAL, AT(drift), "0",
     "how far the generator's weights move towards a second draw over the horizon, from 0 to 1",
     .low = 0, .high = 1, .when = SYNTHETIC},
    {0},
};
