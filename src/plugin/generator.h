/* A source of rounds in Python: data.generator. */
#ifndef OSPO_PLUGIN_GENERATOR_H
#define OSPO_PLUGIN_GENERATOR_H

#include "data/instance.h"
#include "plugin/plugin.h"

typedef struct {
    PluginInputs inputs;
    size_t horizon, history;
    uint64_t key; /* the same for calls that differ in the seed alone */
} GeneratorCall;

/* Calls the generator, and builds what it gave in the arena. */
Status generator_call(const Context *context, const GeneratorCall *call, Arena *arena,
                      Instance *instance, Error *error);

/* The same, but that a recent call's instance or failure is given again. The instance lasts until
 * the next call. Only one thread at a time may call. */
Status generator_instance(const Context *context, const GeneratorCall *call,
                          const Instance **instance, Error *error);

#endif
