#include "learn/models/model.h"

#define ADDRESS(name) &ospo_##name##_model,
static const ModelKind *const ALL[] = {MODELS(ADDRESS) NULL};

const ModelKind *ospo_model_at(size_t at) {
    return at < sizeof ALL / sizeof ALL[0] ? ALL[at] : NULL;
}

const char *ospo_model_name(size_t at) {
    return ospo_model_at(at) ? ALL[at]->name : NULL;
}

const ModelKind ospo_plugin_model = {
    "a plug-in", .keys = "parameters training.window training.forgetting training.standardize"};

static const ModelKind *chosen(const LearnSettings *settings) {
    if (settings->model != CHOICE_PLUGIN)
        return ALL[settings->model];
    return settings->bound_model ? settings->bound_model : &ospo_plugin_model;
}

bool ospo_model_has_solvers(const Loss *loss, const LearnSettings *settings) {
    return loss && loss->squares && chosen(settings)->exact;
}

const ModelKind *ospo_model_for(const Loss *loss, const LearnSettings *settings) {
    if (!loss)
        return &ospo_mean_model;
    const ModelKind *kind = chosen(settings);
    bool exact = ospo_model_has_solvers(loss, settings) && settings->solver == SOLVER_EXACT;
    return exact ? kind->exact : kind;
}
