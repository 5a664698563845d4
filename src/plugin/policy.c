/* A whole policy in Python. An outcome waits, and travels with the next offer, so that a round is
 * one exchange. */
#include <string.h>

#include "plugin/record.h"

typedef struct {
    Policy policy;
    Plugin *plugin;
    Outbox *outbox;
    double *price; /* [resources]; NULL unless it is wanted */
} PythonPolicy;

/* The reply is the decision, if one is asked for, and then the price, if that is wanted. */
static Status send_outbox(PythonPolicy *p, MessageKind kind, double *decision, Error *error) {
    const Problem *problem = p->plugin->session->problem;
    const size_t decided = decision ? problem->items * sizeof(double) : 0,
                 priced = p->price ? problem->resources * sizeof(double) : 0;
    const void *bytes = NULL;
    const Header header = outbox_take(p->outbox, kind, &bytes);
    Message reply;
    TRY(session_ask(p->plugin, header, bytes, (ptrdiff_t)(decided + priced), &reply, error));
    if (decision)
        memcpy(decision, reply.bytes, decided);
    if (p->price)
        memcpy(p->price, (const char *)reply.bytes + decided, priced);
    return STATUS_OK;
}

static Status deliver(Plugin *plugin, Error *error) {
    PythonPolicy *p = plugin->part;
    return outbox_has_outcome(p->outbox) ? send_outbox(p, MESSAGE_OBSERVE, NULL, error) : STATUS_OK;
}

static Status decide(Policy *policy, const Offer *offer, double *decision, Error *error) {
    PythonPolicy *p = (PythonPolicy *)policy;
    outbox_add_offer(p->outbox, offer);
    p->plugin->session->offer = offer;
    const Status status = send_outbox(p, MESSAGE_DECIDE, decision, error);
    p->plugin->session->offer = NULL;
    return status;
}

static Status observe(Policy *policy, const Feedback *feedback, Error *error) {
    PythonPolicy *p = (PythonPolicy *)policy;
    TRY(deliver(p->plugin, error));
    outbox_add_outcome(p->outbox, feedback);
    return p->price ? deliver(p->plugin, error) : STATUS_OK;
}

static Status start(Policy *policy, Error *error) {
    return send_outbox((PythonPolicy *)policy, MESSAGE_START, NULL, error);
}

Status plugin_bind_policy(Plugin *plugin, PolicySettings *settings, Error *error) {
    (void)settings;
    static const PolicyOps ops = {.decide = decide, .observe = observe, .start = start};
    Session *session = plugin->session;
    Arena *arena = session->context->arena;
    const Problem *problem = session->problem;
    PythonPolicy *p = NEW(arena, PythonPolicy, 1);
    double *price = session->inputs.wants_prices ? NEW(arena, double, problem->resources) : NULL;
    TRY(ospo_arena_check(arena, error));
    *p = (PythonPolicy){{&ops, price}, plugin, .price = price};
    ospo_text_format(&plugin->handshake, "\"wants_price\": %d, ", price != NULL);
    session->policy = &p->policy;
    plugin->part = p;
    plugin->finish = deliver;
    if (session->spec->keeps_budget)
        TRY(ospo_budgeted_create(session->context, problem, &session->budgeted, error));
    return outbox_create(plugin, &p->outbox, error);
}
