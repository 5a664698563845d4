/* The keys under `parameters` and `data.parameters`, which a config invents for its plug-ins. */
#ifndef OSPO_PLUGIN_PARAMETERS_H
#define OSPO_PLUGIN_PARAMETERS_H

#include "base/option.h"
#include "plugin/roles.h"

/* Of one config. docs/file-formats.md states them. */
enum { PARAMETERS_MOST = 64, PARAMETER_NAME_MOST = 64 };

typedef struct {
    const Option *options; /* a row for each name of the config, as a table; or NULL */
    Anything values[PARAMETERS_MOST];
} Parameters;

/* What `ospo options` shows, and the pattern of each row. Offsets are into Parameters. */
extern const Option parameter_options[];

/* The pattern of a key in one of these sections; or NULL. */
const Option *parameter_pattern(const char *key);

/* Whether this is a row of the owner's, and is set. */
bool parameter_is_given(const Parameters *parameters, size_t at, PluginOwner owner);

/* Adds a row to a table that has room for PARAMETERS_MOST. The key must outlive it. */
Status parameter_add(Option *options, const char *key, const Option **added, Error *error);

/* Adds the owner's that are set, by name, as a mapping of ospo_anything_format's values. */
void parameters_format(Text *out, const Parameters *parameters, PluginOwner owner);

uint64_t parameters_hash(const Parameters *parameters, PluginOwner owner);

#endif
