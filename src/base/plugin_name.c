#include "base/plugin_name.h"

#include <string.h>

#include "base/text.h"

/* Past ASCII it leaves out only controls, spaces and separators. Python judges the rest. */
static bool is_letter(unsigned code) {
    if (code < 0x80)
        return code == '_' || ((code | 0x20) >= 'a' && (code | 0x20) <= 'z');
    return code > 0xA0 && !(code >= 0x2000 && code < 0x2030) && code != 0xFEFF && code != 0xFFFE &&
           code != 0xFFFF;
}

bool ospo_is_identifier(const char *text, size_t size) {
    for (size_t at = 0, length = 0; at < size; at += length) {
        unsigned code = 0;
        length = ospo_utf8_decode(text + at, &code);
        if (!length || !(is_letter(code) || (at > 0 && code >= '0' && code <= '9')))
            return false;
    }
    return size > 0;
}

static bool is_dotted(const char *text, size_t size) {
    const char *dot = NULL;
    for (; (dot = memchr(text, '.', size)); size -= (size_t)(dot + 1 - text), text = dot + 1)
        if (!ospo_is_identifier(text, (size_t)(dot - text)))
            return false;
    return ospo_is_identifier(text, size);
}

size_t ospo_plugin_origin_size(const char *plugin) {
    return (size_t)(strrchr(plugin, ':') - plugin);
}

bool ospo_plugin_is_file(const char *plugin) {
    const size_t size = ospo_plugin_origin_size(plugin), ending = strlen(".py");
    return size > ending && strncmp(plugin + size - ending, ".py", ending) == 0;
}

bool ospo_names_plugin(const char *text) {
    const char *colon = strrchr(text, ':');
    return colon && is_dotted(colon + 1, strlen(colon + 1)) &&
           (ospo_plugin_is_file(text) || is_dotted(text, (size_t)(colon - text)));
}

const char *ospo_plugin_short_name(const char *plugin) {
    return basename(plugin);
}
