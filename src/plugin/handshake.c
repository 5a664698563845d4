/* What the child is told before a trial: all that a policy may know before round 1. */
#include <inttypes.h>
#include <math.h>

#include "plugin/session.h"

static void add_real(Text *out, double number) {
    ospo_anything_format(out, &(Anything){ANY_REAL, .real = number});
}

/* The tightest of the faces that bound this resource alone. sign: 1 from above, -1 from below. */
static double bound_of(const ResourceSet *set, size_t k, double sign) {
    double bound = INFINITY;
    for (size_t i = 0; set->offsets && i < set->ray_count; i++)
        if (set->rays[i][k] == sign)
            bound = fmin(bound, set->offsets[i]);
    return sign * bound;
}

static void add_bounds(Text *out, const char *name, const ResourceSet *set, double sign) {
    ospo_text_format(out, "\"%s\": [", name);
    for (size_t k = 0; k < set->resources; k++) {
        ospo_text_add(out, k ? ", " : "");
        add_real(out, bound_of(set, k, sign));
    }
    ospo_text_add(out, "], ");
}

static void add_soft(Text *out, const Problem *problem) {
    ospo_text_add(out, "\"soft\": [");
    for (size_t k = 0; k < problem->resources; k++)
        ospo_text_format(out, "%s%d", k ? ", " : "", !problem->hard || ospo_is_soft(problem, k));
    ospo_text_add(out, "], ");
}

static void add_weights(Text *out, const Region *region) {
    ospo_text_add(out, "\"weights\": [");
    for (size_t j = 0; region->weights && j < region->items; j++) {
        ospo_text_add(out, j ? ", " : "");
        add_real(out, region->weights[j]);
    }
    ospo_text_add(out, "], ");
}

static void add_problem(Text *out, const Session *session) {
    const Problem *problem = session->problem;
    const RoundSpec *spec = session->spec;
    const struct {
        const char *name;
        uint64_t count;
    } counts[] = {
        {"horizon", spec->horizon},
        {"period", ospo_period_after(problem, spec->horizon, 0).length},
        {"history", spec->history},
        {"features", spec->features},
        {"per_item", spec->per_item},
        {"limited", spec->limited},
        {"forecast_types", spec->forecast ? spec->forecast->types : 0},
        {"items", problem->items},
        {"resources", problem->resources},
        {"identity", ospo_is_identity(problem)},
        {"hard", problem->hard},
        {"minimize", problem->sign < 0},
        {"feedback", session->settings.feedback.kind},
        {"delay", (uint64_t)session->settings.feedback.delay},
    };
    for (size_t at = 0; at < sizeof counts / sizeof *counts; at++)
        ospo_text_format(out, "\"%s\": %" PRIu64 ", ", counts[at].name, counts[at].count);
    add_bounds(out, "upper", problem->set, 1);
    add_bounds(out, "lower", problem->set, -1);
    add_soft(out, problem);
    add_weights(out, problem->region);
}

/* Whether an earlier plug-in of the session has run the same file. */
static bool joins_another(const Plugin *plugin) {
    const Plugin *first = plugin->session->plugins;
    while (first->child != plugin->child)
        first++;
    return first != plugin;
}

void handshake_write(const Plugin *plugin, Text *out) {
    const Session *session = plugin->session;
    ospo_text_format(out, "{%s\"role\": \"%s\", \"joins\": %d, \"seed\": %" PRId64 ", ",
                     ospo_text_string(&plugin->handshake), plugin_key(plugin->role),
                     joins_another(plugin), session->inputs.seed);
    if (session->problem)
        add_problem(out, session);
    ospo_text_add(out, "\"plugin\": ");
    ospo_value_put_in_quotes(out, plugin->name);
    ospo_text_add(out, ", \"parameters\": ");
    plugin_format_parameters(out, &session->inputs, plugin->role);
    ospo_text_add(out, "}");
}
