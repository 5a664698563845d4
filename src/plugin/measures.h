/* A user's function of a finished trial. */
#ifndef OSPO_PLUGIN_MEASURES_H
#define OSPO_PLUGIN_MEASURES_H

#include "data/source.h"
#include "plugin/measure_names.h"
#include "plugin/plugin.h"

/* Each array has a row for every round of the horizon, which is zero unless the round counted. */
typedef struct {
    const PolicySettings *settings;
    const Problem *problem;
    const RoundSpec *spec;
    Source *source;
    double *counted, *earned; /* [horizon] */
    double *decisions;        /* [horizon][items] */
    double *consumed, *price; /* [horizon][resources]; a round that was played has its price */
} PlayedTrial;

/* inputs: the report's. */
Status plugin_measure(const Context *context, const PluginInputs *inputs, const PlayedTrial *played,
                      Measures *measures, Error *error);

#endif
