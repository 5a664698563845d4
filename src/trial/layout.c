/* Which layout each party of a trial gets its rounds in, and the way back to the users' own. */
#include <string.h>

#include "policy/method.h"
#include "trial/simulation.h"

/* A decision that is kept for other rounds must mean the same items in each. */
static bool caches_solutions(const PolicySettings *settings) {
    const MethodKeys keys = ospo_method_keys(settings);
    for (size_t at = 0; at < keys.count; at++)
        if (ospo_list_has(keys.lists[at], "training.solve_ratio"))
            return settings->learn.solve_ratio < 1;
    return false;
}

Sparsity simulation_usable_sparsity(const PolicySettings *settings, Sparsity of_data) {
    const MethodPlugins plugins = ospo_method_plugins(settings);
    if (plugins.policy || plugins.model || plugins.loss || plugins.rule ||
        caches_solutions(settings))
        return (Sparsity){0};
    /* A prediction or a mean of V is dense, and a V that is known is among a learner's features. */
    const Foresight foresight = ospo_method_foresight(settings->loss);
    const bool knows_all = settings->feedback.known == (KNOWN_REWARD | KNOWN_CONSUMPTION);
    if (foresight == FORESIGHT_OUTCOME || (foresight == FORESIGHT_NONE && knows_all))
        return of_data;
    return (Sparsity){.places = of_data.places};
}

/* Takes [blocks][places] to [blocks][d], with 0 for an absent item. */
static const double *unpack(const Problem *problem, const Arrival *arrival, const double *packed,
                            size_t blocks, double *whole) {
    memset(whole, 0, blocks * problem->catalog * sizeof *whole);
    for (size_t j = 0; j < problem->items; j++)
        if (!arrival->present || arrival->present[j])
            for (size_t k = 0; k < blocks; k++)
                whole[k * problem->catalog + ospo_item_at(arrival->ids, j)] =
                    packed[k * problem->items + j];
    return whole;
}

void simulation_unpack_report(Simulation *s, RoundReport *report) {
    Unpacked *whole = &s->unpacked;
    if (!whole->source)
        return;
    const Problem *problem = report->problem;
    report->decision = unpack(problem, report->arrival, report->decision, 1, whole->decision);
    if (report->predicted) {
        ospo_problem_spread(problem, report->predicted, whole->spread);
        report->predicted =
            unpack(problem, report->arrival, whole->spread, problem->blocks, whole->predicted);
    }
    whole->arrival = whole->source->arrival(whole->source, report->round - 1);
    report->arrival = &whole->arrival;
    report->problem = &whole->problem;
    report->source = whole->source;
}
