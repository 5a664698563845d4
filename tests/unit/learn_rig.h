/* A predictor on a rig's problem. */
#ifndef OSPO_TESTS_LEARN_RIG_H
#define OSPO_TESTS_LEARN_RIG_H

#include "learn/predictor.h"
#include "rig.h"

static inline Task rig_task(Rig *rig) {
    const PolicySettings *settings = &rig->settings.policy;
    return (Task){.context = &rig->context,
                  .problem = &rig->problem,
                  .spec = rig_spec(rig),
                  .loss = ospo_loss_at((size_t)settings->loss),
                  .settings = settings->learn,
                  .seed = (uint64_t)settings->seed};
}

static inline Predictor *rig_predictor_of(const Task *task) {
    Error error;
    Predictor *predictor = NULL;
    assert_ok(ospo_predictor_create(task, &predictor, &error));
    return predictor;
}

static inline Predictor *rig_predictor(Rig *rig, bool per_item) {
    rig->source->shape.per_item = per_item;
    const Task task = rig_task(rig);
    return rig_predictor_of(&task);
}

#endif
