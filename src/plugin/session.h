/* The inside of a Session, for the files of this folder. */
#ifndef OSPO_PLUGIN_SESSION_H
#define OSPO_PLUGIN_SESSION_H

#include "plugin/child.h"
#include "plugin/plugin.h"
#include "problem/budget/oracle.h"

typedef struct Plugin Plugin;

struct Plugin {
    Session *session;
    PluginRole role;
    const char *name;
    Child *child;    /* NULL until it begins, and once the child has ended */
    char where[256]; /* the FILE:LINE to blame for a bad answer */

    /* Set by its role. */
    void *part;
    Text handshake; /* members of the handshake's JSON, each with its comma */
    Status (*open)(Plugin *plugin, Error *error); /* once it has begun; or NULL */
    /* Answers MESSAGE_ARRAY, with room from service_room; or NULL. */
    Status (*array)(Plugin *plugin, size_t number, Blob *answer, Error *error);
    Status (*finish)(Plugin *plugin, Error *error); /* of a trial that has not failed; or NULL */
};

struct Session {
    const Context *context;
    PluginInputs inputs;
    Plugin plugins[PLUGIN_ROLES], *end; /* in the order of their roles */
    Error fault; /* the first failure of any, which every later request gives again */

    /* What the plug-ins are told, and may ask about. Both are NULL where there is no problem yet.
     */
    const Problem *problem;
    const RoundSpec *spec;
    PolicySettings settings; /* with the plug-ins' parts bound */

    /* Only for a whole policy in Python. */
    Policy *policy;
    const Offer *offer;       /* that awaits its decision; or NULL */
    BudgetedOracle *budgeted; /* where such a decision can be made to fit; or NULL */

    /* For the children's own requests. */
    Arena answers;
    double *answer;
    size_t answer_room;
    uint8_t *present; /* [items] */
};

enum { ANY_SIZE = -1 };

/* Sends a request, serves the child's own, and gives the reply, which must be of this many bytes.
 */
Status session_ask(Plugin *plugin, Header header, const void *bytes, ptrdiff_t reply_size,
                   Message *reply, Error *error);

/* The same for a reply of `count` doubles, which fails unless each fits the models' float32.
 * `source` names what the plug-in returned them from. */
Status session_ask_numbers(Plugin *plugin, Header header, const void *bytes, size_t count,
                           const char *source, const double **numbers, Error *error);

/* The answer to a request of a child's. It lasts until the next one. */
Status service_answer(Plugin *plugin, const Message *request, Blob *answer, Error *error);

/* Makes the answer `count` doubles, which are at Session.answer. */
Status service_room(Session *session, size_t count, Blob *answer, Error *error);

/* Of several plug-ins, each gets the parameters that it names, and one that takes any keyword gets
 * those that none names. The check refuses one that none takes. */
void plugin_format_parameters(Text *out, const PluginInputs *inputs, PluginRole role);
Status plugin_check_parameters(const PluginInputs *inputs, PluginRole role, Error *error);

/* Adds the JSON that tells the child of the plug-in, the problem and the trial. */
void handshake_write(const Plugin *plugin, Text *out);

/* Puts the plug-in's part into the settings, or refuses them. A whole policy sets Session.policy.
 */
typedef Status PluginBinder(Plugin *plugin, PolicySettings *settings, Error *error);
PluginBinder plugin_bind_policy, plugin_bind_model, plugin_bind_loss, plugin_bind_rule;

#endif
