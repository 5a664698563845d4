#include "plugin/parameters.h"

#include <string.h>

#include "base/plugin_name.h"

const Option parameter_options[] = {
    [OWNER_DATA] = {"data.parameters.NAME", OPTION_ANY, offsetof(Parameters, values),
                    .help = "a keyword argument of data.generator", .when = "data.kind=generator"},
    [OWNER_METHOD] = {"parameters.NAME", OPTION_ANY, offsetof(Parameters, values),
                      .help = "a keyword argument of the method's plug-in",
                      .flags = OPTION_METHOD | OPTION_UNFIXED},
    {0},
};

static size_t prefix_size(const Option *pattern) {
    return strlen(pattern->key) - strlen("NAME");
}

const Option *parameter_pattern(const char *key) {
    for (const Option *pattern = parameter_options; pattern->key; pattern++)
        if (strncmp(key, pattern->key, prefix_size(pattern)) == 0)
            return pattern;
    return NULL;
}

bool parameter_is_given(const Parameters *parameters, size_t at, PluginOwner owner) {
    return parameters->values[at].kind != ANY_UNSET &&
           parameter_pattern(parameters->options[at].key) == &parameter_options[owner];
}

static const char *name_of(const char *key) {
    return key + prefix_size(parameter_pattern(key));
}

Status parameter_add(Option *options, const char *key, const Option **added, Error *error) {
    const char *name = name_of(key);
    if (!ospo_is_identifier(name, strlen(name)) || strlen(name) > PARAMETER_NAME_MOST)
        return FAIL(
            error, STATUS_BAD_INPUT,
            "a parameter needs a name that Python allows, of at most %d bytes, not '%.100s'",
            PARAMETER_NAME_MOST, name);
    size_t count = 0;
    while (options[count].key)
        count++;
    if (count == PARAMETERS_MOST)
        return FAIL(error, STATUS_BAD_INPUT, "more than the limit of %d names under parameters",
                    PARAMETERS_MOST);
    options[count] = *parameter_pattern(key);
    options[count].key = key;
    options[count].offset += count * sizeof(Anything);
    *added = &options[count];
    return STATUS_OK;
}

/* The first that is set and comes after this key; or NULL. */
static const Option *next_by_name(const Parameters *parameters, PluginOwner owner,
                                  const char *after) {
    const Option *options = parameters->options, *next = NULL;
    for (size_t at = 0; options && options[at].key; at++)
        if (parameter_is_given(parameters, at, owner) && strcmp(options[at].key, after) > 0 &&
            (!next || strcmp(options[at].key, next->key) < 0))
            next = &options[at];
    return next;
}

void parameters_format(Text *out, const Parameters *parameters, PluginOwner owner) {
    const char *before = "";
    ospo_text_add(out, "{");
    for (const Option *option; (option = next_by_name(parameters, owner, before));
         before = option->key) {
        ospo_text_add(out, *before ? ", " : "");
        ospo_value_put_in_quotes(out, name_of(option->key));
        ospo_text_add(out, ": ");
        ospo_anything_format(out, &parameters->values[option - parameters->options]);
    }
    ospo_text_add(out, "}");
}

uint64_t parameters_hash(const Parameters *parameters, PluginOwner owner) {
    uint64_t hash = 0;
    for (size_t at = 0; parameters->options && parameters->options[at].key; at++)
        if (parameter_is_given(parameters, at, owner))
            hash += ospo_option_hash(&parameters->options[at],
                                     &(OptionValue){.any = parameters->values[at]});
    return hash;
}
