/* Makes the policy of a method whose parts are plug-ins. */
#include "plugin/session.h"

static PluginBinder *const BINDERS[PLUGIN_ROLES] = {
    [PLUGIN_POLICY] = plugin_bind_policy,
    [PLUGIN_MODEL] = plugin_bind_model,
    [PLUGIN_LOSS] = plugin_bind_loss,
    [PLUGIN_RULE] = plugin_bind_rule,
};

Status session_make_policy(Session *session, const PolicySettings *settings, const Problem *problem,
                           const RoundSpec *spec, Policy **policy, Error *error) {
    session->problem = problem;
    session->spec = spec;
    session->settings = *settings;
    for (Plugin *plugin = session->plugins; plugin < session->end; plugin++)
        TRY(BINDERS[plugin->role](plugin, &session->settings, error));
    *policy = session->policy;
    return *policy ? STATUS_OK
                   : ospo_primal_dual_create(session->context, &session->settings, problem, spec,
                                             policy, error);
}
