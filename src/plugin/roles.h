/* What a plug-in can be. */
#ifndef OSPO_PLUGIN_ROLES_H
#define OSPO_PLUGIN_ROLES_H

#include "base/arena.h"

/* A trial has at most one plug-in in each role. */
typedef enum {
    PLUGIN_POLICY,
    PLUGIN_MODEL,
    PLUGIN_LOSS,
    PLUGIN_RULE,
    PLUGIN_GENERATOR,
    PLUGIN_MEASURES,
    PLUGIN_ROLES
} PluginRole;

/* What a role belongs to. The data's plug-ins end before the method's begin, and the report's begin
 * after those have ended, so that none can change the numbers of another. */
typedef enum { OWNER_DATA, OWNER_METHOD, OWNER_REPORT } PluginOwner;

const char *plugin_key(PluginRole role); /* that names it in a config */
PluginOwner plugin_owner(PluginRole role);

/* The parts of what plugin_read gives. Only the last two are the plug-in's identity. */
typedef struct {
    const char *arguments; /* the keywords that it takes, with spaces between; ** for any */
    Blob imports;          /* the user's own modules that it imports; never empty */
    Blob code;             /* its file, as 1.1.0 hashed it */
} PluginFile;

/* All are empty for an empty source. */
PluginFile plugin_file(Blob source);

#endif
