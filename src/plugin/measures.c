/* The function asks for each array as it reads it, so a large one costs only those who use it. */
#include "plugin/measures.h"

#include "plugin/session.h"

/* As python/ospo_plugin/_measures.py numbers them. The last three come from the source. */
enum { COUNTED, EARNED, DECISIONS, CONSUMED, PRICE, FEATURES, PRESENT, OUTCOMES };

static size_t width_of(const PlayedTrial *played, size_t array) {
    const Problem *problem = played->problem;
    const size_t widths[] = {[COUNTED] = 1,
                             [EARNED] = 1,
                             [DECISIONS] = problem->items,
                             [CONSUMED] = problem->resources,
                             [PRICE] = problem->resources,
                             [FEATURES] = played->spec->width,
                             [PRESENT] = problem->items,
                             [OUTCOMES] = ospo_outcome_size(problem)};
    return array <= OUTCOMES ? widths[array] : 0;
}

static void copy_arrivals(const PlayedTrial *played, size_t array, double *out) {
    const size_t width = width_of(played, array);
    for (size_t round = 0; width > 0 && round < played->spec->horizon; round++, out += width) {
        const Arrival arrival = played->source->arrival(played->source, round);
        if (array != PRESENT)
            memcpy(out, array == FEATURES ? arrival.features : arrival.outcome,
                   width * sizeof *out);
        for (size_t j = 0; array == PRESENT && j < width; j++)
            out[j] = !arrival.present || arrival.present[j];
    }
}

static Status give_array(Plugin *plugin, size_t array, Blob *answer, Error *error) {
    const PlayedTrial *played = plugin->part;
    const double *const kept[FEATURES] = {played->counted, played->earned, played->decisions,
                                          played->consumed, played->price};
    const size_t count = played->spec->horizon * width_of(played, array);
    if (array < FEATURES) {
        *answer = (Blob){kept[array], count * sizeof(double)};
        return STATUS_OK;
    }
    TRY(service_room(plugin->session, count, answer, error));
    copy_arrivals(played, array, plugin->session->answer);
    return STATUS_OK;
}

/* The reply is the names with commas between, a NUL, and their values. */
static Status ask_measures(Plugin *plugin, Measures *measures, Error *error) {
    Message reply = {0};
    TRY(session_ask(plugin, (Header){MESSAGE_MEASURE, measures->names_only, 0}, NULL, ANY_SIZE,
                    &reply, error));
    const char *names = reply.bytes;
    const size_t start = strnlen(names, reply.header.size) + 1;
    if (start > reply.header.size || !measures_parse(names, &measures->names) ||
        reply.header.size - start != measures->names.count * sizeof(double))
        return FAIL(error, STATUS_FAILED, "%s: the plug-in's answer has the wrong size",
                    plugin->where);
    memcpy(measures->values, names + start, reply.header.size - start);
    return STATUS_OK;
}

Status plugin_measure(const Context *context, const PluginInputs *inputs, const PlayedTrial *played,
                      Measures *measures, Error *error) {
    Session *session = NULL;
    TRY(session_create(context, inputs, &session, error));
    PlayedTrial own = *played;
    session->problem = played->problem;
    session->spec = played->spec;
    session->settings = *played->settings;
    session->plugins[0].part = &own;
    session->plugins[0].array = give_array;
    Status status = session_begin(session, error);
    if (status == STATUS_OK)
        status = ask_measures(session->plugins, measures, error);
    return session_end(session, status, error);
}
