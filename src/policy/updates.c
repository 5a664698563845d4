#include "policy/updates.h"

#include <math.h>

/* `auto` updates more often under partial feedback, where a stale model also chooses what the next
 * one can learn from. */
static double effective_beta(const PolicySettings *settings) {
    if (settings->beta.word == BETA_AUTO)
        return settings->feedback.kind == FEEDBACK_FULL ? 1.5 : 1.25;
    return settings->beta.word == BETA_NONE ? 1 : settings->beta.number;
}

Status ospo_updates_create(const PolicySettings *settings, Arena *arena, Updates *updates,
                           Error *error) {
    *updates = (Updates){.period = settings->beta.word == BETA_NONE ? (size_t)settings->period : 0,
                         .beta = effective_beta(settings),
                         .next = NEW_STATE(arena, "policy.next_update", NextUpdate, 1)};
    TRY(ospo_arena_check(arena, error));
    ospo_updates_advance(updates);
    return STATUS_OK;
}

void ospo_updates_advance(Updates *updates) {
    NextUpdate *next = updates->next;
    next->number++;
    /* The small addition keeps a whole power such as 4^1.5 from rounding down. */
    next->round = updates->period > 0
                      ? next->number * updates->period
                      : (uint64_t)fmin(pow((double)next->number, updates->beta) + 1e-7, 1e18);
}

double ospo_updates_count(const Updates *updates, size_t rounds) {
    return updates->period > 0 ? (double)rounds / (double)updates->period
                               : pow((double)rounds, 1 / updates->beta);
}
