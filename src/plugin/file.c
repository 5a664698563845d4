/* What plugin_read gives, and which of several plug-ins gets which parameter. */
#include <string.h>

#include "base/hash.h"
#include "base/plugin_name.h"
#include "plugin/session.h"

#define ANY_KEYWORD "**"

/* Two texts, each with its NUL, and then the code. */
PluginFile plugin_file(Blob source) {
    if (source.size == 0)
        return (PluginFile){.arguments = ""};
    const char *arguments = source.bytes, *imports = strchr(arguments, '\0') + 1,
               *code = strchr(imports, '\0') + 1;
    return (PluginFile){
        arguments, {imports, strlen(imports)}, {code, source.size - (size_t)(code - arguments)}};
}

static bool has_argument(const PluginInputs *inputs, PluginRole role, const char *name) {
    return ospo_list_has(plugin_file(inputs->sources[role]).arguments, name);
}

/* Among the plug-ins of this role's owner. With no name, it counts them all. */
static size_t count_with(const PluginInputs *inputs, PluginRole role, const char *name) {
    size_t count = 0;
    for (PluginRole other = 0; other < PLUGIN_ROLES; other++)
        count += plugin_owner(other) == plugin_owner(role) && inputs->sources[other].size > 0 &&
                 (!name || has_argument(inputs, other, name));
    return count;
}

/* A lone plug-in gets every parameter, so that Python says what is wrong with the call. */
static bool takes(const PluginInputs *inputs, PluginRole role, const char *name) {
    if (count_with(inputs, role, NULL) <= 1)
        return true;
    return has_argument(inputs, role, count_with(inputs, role, name) > 0 ? name : ANY_KEYWORD);
}

static const char *name_in(const Option *option) {
    return strrchr(option->key, '.') + 1;
}

void plugin_format_parameters(Text *out, const PluginInputs *inputs, PluginRole role) {
    Parameters own = *inputs->parameters;
    for (size_t at = 0; own.options && own.options[at].key; at++)
        if (!takes(inputs, role, name_in(&own.options[at])))
            own.values[at].kind = ANY_UNSET;
    parameters_format(out, &own, plugin_owner(role));
}

Status plugin_check_parameters(const PluginInputs *inputs, PluginRole role, Error *error) {
    const Parameters *all = inputs->parameters;
    if (count_with(inputs, role, NULL) <= 1 || count_with(inputs, role, ANY_KEYWORD) > 0)
        return STATUS_OK;
    for (size_t at = 0; all->options && all->options[at].key; at++) {
        const char *name = name_in(&all->options[at]);
        if (parameter_is_given(all, at, plugin_owner(role)) && count_with(inputs, role, name) == 0)
            return REFUSE(error, all->options[at].key,
                          "none of the method's plug-ins has an argument '%s'", name);
    }
    return STATUS_OK;
}

static uint64_t with_blob(uint64_t hash, Blob blob) {
    for (size_t at = 0; at < blob.size; at++)
        hash = ospo_hash_word(hash, ((const unsigned char *)blob.bytes)[at]);
    return hash;
}

uint64_t plugin_hash(const PluginInputs *inputs, PluginRole role) {
    if (!inputs->names[role])
        return 0;
    const PluginFile file = plugin_file(inputs->sources[role]);
    SCOPED Arena scratch = {0};
    Text call = {.arena = &scratch};
    ospo_text_add(&call, ospo_plugin_short_name(inputs->names[role]));
    plugin_format_parameters(&call, inputs, role);
    const uint64_t hash = ospo_hash_text(0, ospo_text_string(&call));
    return with_blob(with_blob(hash, file.code), file.imports);
}
