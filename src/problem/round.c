#include "problem/round.h"

static Status check_feedback(const Problem *problem, const RoundSpec *spec,
                             const FeedbackSettings *feedback, Error *error) {
    const bool lists_consumption = feedback->known & KNOWN_CONSUMPTION;
    if (lists_consumption && problem->resources == 0)
        return REFUSE(error, "feedback.known",
                      "feedback.known has consumption, but the problem has no resources");
    if (feedback->delay > 0 && spec->knows_all)
        return REFUSE(
            error, "feedback.delay",
            "feedback.delay has nothing to delay, since feedback.known has the whole outcome");
    if (spec->limited && problem->blocks == 1)
        return REFUSE(error, "data.consumption_limit",
                      "data.consumption_limit needs a consumption that is predicted");
    if (spec->limited && lists_consumption)
        return REFUSE(error, "data.consumption_limit",
                      "data.consumption_limit is for a consumption that is uncertain, but "
                      "feedback.known has it; give only one");
    return STATUS_OK;
}

Status ospo_round_spec(const Problem *problem, const Shape *shape, const FeedbackSettings *feedback,
                       Foresight foresight, RoundSpec *spec, Error *error) {
    const bool lists_consumption = feedback->known & KNOWN_CONSUMPTION;
    const bool consumption_varies = problem->blocks > 1;
    *spec = (RoundSpec){.horizon = shape->horizon,
                        .history = shape->history,
                        .features = shape->features,
                        .width = ospo_shape_width(shape, problem->items),
                        .per_item = shape->per_item,
                        .raw = shape->raw,
                        .limited = shape->limited,
                        .forecast = shape->forecast,
                        .coding = shape->coding,
                        .reward_known = feedback->known & KNOWN_REWARD,
                        .consumption_known = lists_consumption || !consumption_varies};
    spec->shows_blocks = spec->reward_known || (lists_consumption && consumption_varies);
    spec->knows_some = spec->shows_blocks || spec->limited;
    spec->knows_all = spec->reward_known && spec->consumption_known;
    spec->foresight = spec->knows_all ? FORESIGHT_OUTCOME : foresight;

    /* A policy that has seen the whole outcome has nothing more to be shown, or to wait for. */
    const bool has_seen_all = spec->foresight == FORESIGHT_OUTCOME;
    spec->feedback = has_seen_all ? FEEDBACK_FULL : feedback->kind;
    spec->delay = has_seen_all ? 0 : (size_t)feedback->delay;
    const bool picks_one = problem->items == 1 || problem->region->most == 1;
    spec->evidence =
        spec->feedback == FEEDBACK_TOTAL && picks_one ? FEEDBACK_CHOSEN : spec->feedback;

    spec->reserves =
        spec->delay > 0 && problem->resources > 0 && (spec->consumption_known || spec->limited);
    /* The identity is known, but the paper's policy leaves its budget to the prices. So it counts
     * here only where feedback.known lists it. */
    spec->keeps_budget = problem->hard && (lists_consumption || spec->limited);
    return check_feedback(problem, spec, feedback, error);
}

void ospo_mark_seen(const Problem *problem, const RoundSpec *spec, FeedbackKind kind,
                    const double *decision, const uint8_t *present, uint8_t *seen) {
    for (size_t block = 0; block < problem->blocks; block++) {
        const bool known = ospo_block_is_known(spec, block);
        for (size_t j = 0; j < problem->items; j++) {
            const bool absent = present && !present[j];
            *seen++ = known || absent || (kind == FEEDBACK_CHOSEN && decision[j] != 0);
        }
    }
}
