#include "trial/corrections.h"

#include <math.h>
#include <string.h>

#include "learn/models/model.h"
#include "policy/method.h"
#include "policy/rules/rule.h"
#include "problem/regions/lp_model.h"

static bool has_equal_budgets(const ResourceSet *set) {
    if (!set->offsets)
        return true;
    bool equal = set->axes || set->ray_count == 0;
    for (size_t i = 0; equal && i < set->ray_count; i++)
        equal = set->offsets[i] == set->offsets[0] && set->offsets[i] > 0 &&
                ospo_face(set, i).ray[set->axes[i]] > 0;
    return equal;
}

static bool has_equal_slopes(const Utility *utility) {
    double width = 0;
    for (size_t k = 0; k < utility->resources; k++) {
        const double own = utility->high[k] - utility->low[k];
        if (own > 0 && width > 0 && own != width)
            return false;
        width = own > 0 ? own : width;
    }
    return true;
}

static bool prices_in_units(const Suspect *trial) {
    const PolicySettings *settings = &trial->settings->policy;
    const Problem *problem = trial->problem;
    const ResourceSet *set = problem->set;
    const RuleKind *rule = ospo_rule_at((size_t)settings->duals.rule);
    if (rule == &ospo_resolve_rule || rule == &ospo_auto_rule)
        return settings->duals.guard > 0 && !has_equal_budgets(set);
    const bool paces_unbounded =
        rule == &ospo_pacing_rule && set->ray_count > 0 && set->ray_count < set->resources;
    const bool costs_in_ball = !set->offsets && problem->sign < 0;
    return !has_equal_budgets(set) || !has_equal_slopes(problem->utility) || paces_unbounded ||
           costs_in_ball;
}

static bool squares_in_units(const Suspect *trial) {
    const PolicySettings *settings = &trial->settings->policy;
    return settings->loss == LOSS_ls_pred && trial->problem->blocks > 1 &&
           ospo_model_for(&ospo_ls_pred, &settings->learn) != &ospo_exact_model;
}

/* NULL for a method with no loss. */
static const ModelKind *model_of(const PolicySettings *settings) {
    const Loss *loss = ospo_loss_at((size_t)settings->loss);
    return loss ? ospo_model_for(loss, &settings->learn) : NULL;
}

static bool decay_of_squares(const Suspect *trial) {
    const PolicySettings *settings = &trial->settings->policy;
    return (settings->loss == LOSS_ls_pred || settings->loss == LOSS_ls_cost) &&
           settings->learn.weight_decay.word && model_of(settings)->uses_gradient;
}

static bool kept_objective(const Suspect *trial) {
    const PolicySettings *settings = &trial->settings->policy;
    return settings->loss == LOSS_perturbation_gradient && trial->problem->region->has_extra &&
           model_of(settings)->uses_gradient;
}

static bool rare_features(const Suspect *trial) {
    const PolicySettings *settings = &trial->settings->policy;
    return model_of(settings) == &ospo_exact_model &&
           (trial->shape->raw || settings->learn.standardize == STANDARDIZE_ALWAYS);
}

static bool grows_trees(const Suspect *trial) {
    return model_of(&trial->settings->policy) == &ospo_forest_model;
}

static bool has_big_m(const Suspect *trial) {
    if (trial->settings->policy.problem.kind != REGION_LP)
        return false;
    LpSizes sizes;
    memcpy(&sizes, trial->region.bytes, sizeof sizes);
    const LinearProgram program =
        ospo_lp_model(&(Carver){(char *)trial->region.bytes, 0}, sizes).program;
    double least = INFINITY, most = 0;
    for (size_t at = 1; at <= sizes.entries; at++) {
        least = fmin(least, fabs(program.entry[at]));
        most = fmax(most, fabs(program.entry[at]));
    }
    /* GLPK takes an integer column within 1e-5 of a whole number for that number. */
    return most > 1e4 * least && memchr(program.integer, 1, sizes.columns);
}

static bool bound_on_heavy_tails(const Suspect *trial) {
    const TrialSettings *settings = trial->settings;
    return settings->report.offline_bound && trial->problem->resources > 0 &&
           settings->data.kind == DATA_POLYNOMIAL && settings->data.degree > 16;
}

static bool learns_a_long_catalog(const Suspect *trial) {
    const PolicySettings *settings = &trial->settings->policy;
    const bool explores = settings->feedback.kind != FEEDBACK_FULL;
    return trial->problem->long_catalog && trial->shape->per_item &&
           (model_of(settings) || explores);
}

static bool learns_from_part(const Suspect *trial) {
    const PolicySettings *settings = &trial->settings->policy;
    return settings->feedback.kind != FEEDBACK_FULL &&
           (model_of(settings) || settings->loss == METHOD_SAA);
}

static bool has_coded_labels(const Suspect *trial) {
    return trial->shape->coding.labels > 0 && model_of(&trial->settings->policy);
}

const Correction corrections[] = {
    {"the prices under unequal budgets or lower bounds", "1.1.0", prices_in_units},
    {"ls_pred where rewards and consumption differ in size", "1.1.0", squares_in_units},
    {"automatic weight decay under least squares", "1.1.0", decay_of_squares},
    {"perturbation_gradient with an LP's kept objective", "1.1.0", kept_objective},
    {"the exact solver on rare feature values", "1.1.0", rare_features},
    {"the forest, which missed rare values and grows another way", "1.1.0", grows_trees},
    {"integer decisions under a large coefficient", "1.1.0", has_big_m},
    {"the offline bound at degrees above 16", "1.1.0", bound_on_heavy_tails},
    {"learning from a log that names many items, of which absent ones counted", "1.2.0",
     learns_a_long_catalog},
    {"learning and exploring under partial feedback, which followed the rewards' level", "1.2.0",
     learns_from_part},
    {"the models on logs with over 512 labels, which are now coded", "1.2.0", has_coded_labels},
    {0},
};

static Status check_all(const Context *context, const Trial *trial, unsigned *bits, Error *error) {
    Problem problem;
    Source *source = NULL;
    TRY(trial_open_source(context, trial, &problem, &source, error));
    const Suspect suspect = {trial->settings, trial->inputs->files[FILE_REGION], &problem,
                             &source->shape};
    for (unsigned at = 0; corrections[at].what; at++)
        *bits |= (unsigned)corrections[at].concerns(&suspect) << at;
    return STATUS_OK;
}

Status corrections_concerning(const Trial *trial, unsigned *bits, Error *error) {
    Arena arena = {0};
    Context context = {.arena = &arena};
    *bits = 0;
    TRY(ospo_kernels_select(&context.kernels, error));
    Status status = check_all(&context, trial, bits, error);
    ospo_arena_free(&arena);
    return status;
}

unsigned corrections_after(const char *version) {
    unsigned bits = 0;
    for (unsigned at = 0; corrections[at].what; at++)
        bits |= (unsigned)(strverscmp(version, corrections[at].since) < 0) << at;
    return bits;
}
