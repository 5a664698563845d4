/* The roles of a plug-in. Each has a file here, a class in python/ospo_plugin/_host.py, and its
 * place in the settings in trial/files.c. A part of the method also has a row in method.c. */
#include "plugin/roles.h"

static const struct {
    const char *key;
    PluginOwner owner;
} ROLES[PLUGIN_ROLES] = {
    [PLUGIN_POLICY] = {"policy", OWNER_METHOD},
    [PLUGIN_MODEL] = {"model", OWNER_METHOD},
    [PLUGIN_LOSS] = {"loss", OWNER_METHOD},
    [PLUGIN_RULE] = {"duals.rule", OWNER_METHOD},
    [PLUGIN_GENERATOR] = {"data.generator", OWNER_DATA},
    [PLUGIN_MEASURES] = {"report.measures", OWNER_REPORT},
};

const char *plugin_key(PluginRole role) {
    return ROLES[role].key;
}

PluginOwner plugin_owner(PluginRole role) {
    return ROLES[role].owner;
}
