/* A user's parts of a trial, which run in Python beside the rank. */
#ifndef OSPO_PLUGIN_PLUGIN_H
#define OSPO_PLUGIN_PLUGIN_H

#include "plugin/parameters.h"
#include "plugin/roles.h"
#include "policy/method.h"

/* Runs the plug-in's file, and refuses one that fails or lacks the name. Trials run these bytes,
 * whatever becomes of the file. */
Status plugin_read(PluginRole role, const char *name, Arena *arena, Blob *source, Error *error);

typedef struct {
    const char *names[PLUGIN_ROLES]; /* NULL for a role that has none */
    const Blob *sources; /* [PLUGIN_ROLES], from plugin_read; an empty one may not be run */
    const Parameters *parameters;
    int64_t seed;
    bool wants_prices;  /* someone will read Policy.price */
    bool of_twin;       /* they get children of their own, and so share nothing with the player's */
    Blob feature_names; /* of a log */
    const char *const *item_names; /* [items]; or NULL */
} PluginInputs;

/* Of one plug-in's name, code and parameters, wherever its file is. 0 where the role has none. */
uint64_t plugin_hash(const PluginInputs *inputs, PluginRole role);

/* The plug-ins of one owner in one trial, which begin, fail and end together. */
typedef struct Session Session;

/* Runs no Python. Where the inputs name no plug-in it gives NULL, which the functions after
 * session_make_policy take as a session with nothing to do. */
Status session_create(const Context *context, const PluginInputs *inputs, Session **session,
                      Error *error);

/* A PolicyMaker for the method's session. Each plug-in binds its part, and the policy is made. */
Status session_make_policy(Session *session, const PolicySettings *settings, const Problem *problem,
                           const RoundSpec *spec, Policy **policy, Error *error);

/* Refuses a plug-in that cannot be called as its role and its parameters require. */
Status session_check(Session *session, Error *error);

/* Before any of its parts is used. */
Status session_begin(Session *session, Error *error);

/* Takes the status of a step of the policy. Gives a plug-in's own failure, if there has been one,
 * and puts the first plug-in's line before any other. */
Status session_vet(const Session *session, Status status, Error *error);

/* Takes the trial's status, and gives its final one. */
Status session_end(Session *session, Status status, Error *error);

/* The CPU time that this process's plug-ins have spent on trials so far. */
double plugin_seconds(void);

#endif
