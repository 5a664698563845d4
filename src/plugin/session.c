/* The life of plug-ins in one trial. */
#include "plugin/session.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/plugin_name.h"

static Status exchange(Plugin *plugin, Header header, const void *bytes, Message *reply,
                       Error *error) {
    Child *child = plugin->child;
    const Context *context = plugin->session->context;
    for (Error refusal;;) {
        TRY(child_send(child, context, plugin->role, header, bytes, plugin->where, error));
        TRY(child_receive(child, context, plugin->where, reply, error));
        if (reply->header.kind <= MESSAGE_ERROR)
            return STATUS_OK;
        Blob answer = {0};
        const Status status = service_answer(plugin, reply, &answer, &refusal);
        /* A plug-in may be stuck in a loop that asks, and so never be waited for. */
        TRY(ospo_check_stop(context, error));
        if (status != STATUS_OK)
            answer = (Blob){refusal.message, strlen(refusal.message)};
        header = (Header){status == STATUS_OK ? MESSAGE_REPLY : MESSAGE_ERROR, 0, answer.size};
        bytes = answer.bytes;
    }
}

/* Other plug-ins of the same file have lost their child too. */
static void drop_child(Session *session, Child *child) {
    child_end(child);
    for (Plugin *plugin = session->plugins; plugin < session->end; plugin++)
        plugin->child = plugin->child == child ? NULL : plugin->child;
}

static Status ask(Plugin *plugin, Header header, const void *bytes, ptrdiff_t reply_size,
                  Message *reply, Error *error) {
    Status status = exchange(plugin, header, bytes, reply, error);
    if (status == STATUS_OK && reply->header.kind == MESSAGE_ERROR)
        return FAIL(error, STATUS_FAILED, "%.*s", (int)reply->header.size,
                    (const char *)reply->bytes);
    if (status == STATUS_OK && reply_size != ANY_SIZE && reply->header.size != (size_t)reply_size)
        status = FAIL(error, STATUS_FAILED, "%s: the plug-in's answer has the wrong size",
                      plugin->where);
    if (status != STATUS_OK)
        drop_child(plugin->session, plugin->child);
    return status;
}

Status session_ask(Plugin *plugin, Header header, const void *bytes, ptrdiff_t reply_size,
                   Message *reply, Error *error) {
    Error *fault = &plugin->session->fault;
    if (fault->status == STATUS_OK &&
        ask(plugin, header, bytes, reply_size, reply, fault) == STATUS_OK)
        return STATUS_OK;
    *error = *fault;
    return fault->status;
}

Status session_ask_numbers(Plugin *plugin, Header header, const void *bytes, size_t count,
                           const char *source, const double **numbers, Error *error) {
    Message reply = {0};
    TRY(session_ask(plugin, header, bytes, (ptrdiff_t)(count * sizeof(double)), &reply, error));
    const double *all = *numbers = reply.bytes;
    for (size_t at = 0; at < count; at++) {
        if (!(fabs(all[at]) <= FLT_MAX)) {
            ospo_error_set(&plugin->session->fault, STATUS_FAILED, NULL, "%s: %s returned %s",
                           plugin->where, source, isnan(all[at]) ? "NaN" : "a number beyond 3e38");
            return session_vet(plugin->session, STATUS_FAILED, error);
        }
    }
    return STATUS_OK;
}

static Status connect_child(Plugin *plugin, Error *error) {
    snprintf(plugin->where, sizeof plugin->where, "%s", ospo_plugin_short_name(plugin->name));
    const Session *session = plugin->session;
    return child_for(plugin->name, session->inputs.of_twin, session->context, &plugin->child,
                     error);
}

/* Before any trial, a failure is a fault of the config's key. */
static Status as_refusal(const Plugin *plugin, Status status, Error *error) {
    if (status != STATUS_FAILED)
        return status;
    error->key = plugin_key(plugin->role);
    return error->status = STATUS_BAD_INPUT;
}

Status plugin_read(PluginRole role, const char *name, Arena *arena, Blob *source, Error *error) {
    Session session = {.context = &(Context){.arena = arena}, .end = session.plugins};
    Plugin plugin = {&session, role, .name = name};
    Message reply = {0};
    Status status = connect_child(&plugin, error);
    if (status == STATUS_OK)
        status =
            ask(&plugin, (Header){MESSAGE_READ, 0, strlen(name)}, name, ANY_SIZE, &reply, error);
    if (status != STATUS_OK)
        return as_refusal(&plugin, status, error);
    *source = ospo_arena_blob(arena, (Blob){reply.bytes, reply.header.size});
    return ospo_arena_check(arena, error);
}

static void free_answers(void *session) {
    ospo_arena_free(&((Session *)session)->answers);
}

Status session_create(const Context *context, const PluginInputs *inputs, Session **session,
                      Error *error) {
    Arena *arena = context->arena;
    Session *made = NULL;
    for (PluginRole role = 0; role < PLUGIN_ROLES; role++) {
        if (!inputs->names[role])
            continue;
        if (!made) {
            made = NEW(arena, Session, 1);
            TRY(ospo_arena_check(arena, error));
            *made = (Session){context, *inputs, .end = made->plugins};
            ospo_arena_defer(arena, free_answers, made);
        }
        *made->end++ = (Plugin){made, role, inputs->names[role], .handshake = {.arena = arena}};
    }
    *session = made;
    return ospo_arena_check(arena, error);
}

static Blob source_of(const Plugin *plugin) {
    return plugin->session->inputs.sources[plugin->role];
}

static Status send_handshake(Plugin *plugin, MessageKind kind, Message *reply, Error *error) {
    TRY(connect_child(plugin, error));
    Text text = {.arena = &plugin->session->answers};
    handshake_write(plugin, &text);
    const size_t size = text.size;
    ospo_text_add_bytes(&text, source_of(plugin).bytes, source_of(plugin).size);
    TRY(ospo_arena_check(text.arena, error));
    return session_ask(plugin, (Header){kind, (uint32_t)size, text.size}, text.bytes, ANY_SIZE,
                       reply, error);
}

Status session_check(Session *session, Error *error) {
    if (!session)
        return STATUS_OK;
    TRY(plugin_check_parameters(&session->inputs, session->plugins[0].role, error));
    Message reply = {0};
    for (Plugin *plugin = session->plugins; plugin < session->end; plugin++)
        if (source_of(plugin).size > 0)
            TRY(as_refusal(plugin, send_handshake(plugin, MESSAGE_CHECK, &reply, error), error));
    return STATUS_OK;
}

Status session_begin(Session *session, Error *error) {
    if (!session)
        return STATUS_OK;
    for (Plugin *plugin = session->plugins; plugin < session->end; plugin++) {
        if (source_of(plugin).size == 0)
            return FAIL(error, STATUS_FAILED, "%s has not been loaded", plugin->name);
        Message reply = {0};
        TRY(send_handshake(plugin, MESSAGE_BEGIN, &reply, error));
        snprintf(plugin->where, sizeof plugin->where, "%.*s", (int)reply.header.size,
                 (const char *)reply.bytes);
        if (plugin->open)
            TRY(plugin->open(plugin, error));
    }
    return STATUS_OK;
}

Status session_vet(const Session *session, Status status, Error *error) {
    if (session && session->fault.status != STATUS_OK) {
        *error = session->fault;
        return error->status;
    }
    if (session && status == STATUS_FAILED)
        ospo_error_prefix(error, "%s: ", session->plugins[0].where);
    return status;
}

static Status end_plugin(Plugin *plugin, Error *error) {
    Message reply = {0};
    TRY(ask(plugin, (Header){.kind = MESSAGE_END}, NULL, sizeof(double), &reply, error));
    child_charge(plugin->child, *(const double *)reply.bytes);
    return STATUS_OK;
}

Status session_end(Session *session, Status status, Error *error) {
    if (!session)
        return status;
    for (Plugin *plugin = session->plugins; plugin < session->end; plugin++)
        if (status == STATUS_OK && plugin->finish)
            status = plugin->finish(plugin, error);
    if (session->fault.status != STATUS_OK)
        status = session_vet(session, status, error);
    for (Plugin *plugin = session->plugins; plugin < session->end; plugin++) {
        if (plugin->child && status == STATUS_OK)
            status = end_plugin(plugin, error);
        else if (plugin->child && status != STATUS_STOPPED)
            end_plugin(plugin, &(Error){0});
    }
    return status;
}
