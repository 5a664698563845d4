#include "policy/exploration/exploration.h"

#define ADDRESS(name) &ospo_##name##_exploration,
static const ExplorationKind *const ALL[] = {EXPLORATIONS(ADDRESS) NULL};

const ExplorationKind *ospo_exploration_at(size_t at) {
    return at < sizeof ALL / sizeof ALL[0] ? ALL[at] : NULL;
}

const char *ospo_exploration_name(size_t at) {
    return ospo_exploration_at(at) ? ALL[at]->name : NULL;
}
