/* A dual rule in Python, inside the built-in policy. It keeps no schedule: its price is read after
 * each call, and holds from the next decision on. */
#include <string.h>

#include "plugin/record.h"
#include "policy/rules/rule.h"

typedef struct {
    Rule rule;
    RuleKind kind;
    Plugin *plugin;
    Outbox *outbox;
    const RuleContext *context;
} PythonRule;

static Status ask_price(PythonRule *r, MessageKind kind, Error *error) {
    const RuleContext *context = r->context;
    const size_t resources = context->problem->resources;
    const void *bytes = NULL;
    const Header header = outbox_take(r->outbox, kind, &bytes);
    const double *price = NULL;
    TRY(session_ask_numbers(r->plugin, header, bytes, resources, "the rule", &price, error));
    memcpy(context->price, price, resources * sizeof *price);
    if (context->learner && ospo_learner_is_fitted(context->learner))
        ospo_learner_set_price(context->learner, context->price);
    return STATUS_OK;
}

static Status observe(Rule *rule, const Feedback *feedback, Error *error) {
    PythonRule *r = (PythonRule *)rule;
    outbox_add_outcome(r->outbox, feedback);
    return ask_price(r, MESSAGE_OBSERVE, error);
}

static Status start(Rule *rule, Error *error) {
    return ask_price((PythonRule *)rule, MESSAGE_START, error);
}

/* The history is played at the price that the rule was made with. */
static Status read_first_price(Plugin *plugin, Error *error) {
    return ask_price(plugin->part, MESSAGE_OBSERVE, error);
}

static Status create(const RuleContext *context, Rule **rule, Error *error) {
    PythonRule *r = (PythonRule *)((const char *)context->kind - offsetof(PythonRule, kind));
    r->context = context;
    *rule = &r->rule;
    return outbox_create(r->plugin, &r->outbox, error);
}

Status plugin_bind_rule(Plugin *plugin, PolicySettings *settings, Error *error) {
    Arena *arena = plugin->session->context->arena;
    PythonRule *r = plugin->part = NEW(arena, PythonRule, 1);
    TRY(ospo_arena_check(arena, error));
    *r = (PythonRule){{.observe = observe, .start = start}, ospo_plugin_rule, .plugin = plugin};
    r->kind.create = create;
    plugin->open = read_first_price;
    settings->duals.bound_rule = &r->kind;
    return STATUS_OK;
}
