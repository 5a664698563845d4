/* The models that a blend is made of. */
#ifndef OSPO_LEARN_MODELS_MEMBERS_H
#define OSPO_LEARN_MODELS_MEMBERS_H

#include "learn/models/model.h"

enum { MEMBER_COUNT = 5 };

const char *ospo_member_name(size_t at);

/* Makes a member's task of the blend's, and gives its kind; or NULL where it has no use. */
const ModelKind *ospo_member_task(size_t at, const Task *blend, Task *own);

/* Under partial feedback nobody knows what another decision would have earned. So members that all
 * predict outcomes are judged by their errors on what was seen. */
static inline bool ospo_judged_by_error(const Task *blend) {
    return blend->spec->evidence != FEEDBACK_FULL && blend->loss->target == TARGET_OUTCOME;
}

#endif
