#include "plugin/record.h"

#include <math.h>
#include <string.h>

/* The parts of a record. An offer ends before `earned`. */
/* clang-format off */
#define PARTS(X) \
    X(round) X(used) X(reserved) X(features) X(present) X(known_reward) X(known_consumption) \
    X(limit) X(period) X(period_used) \
    X(earned) X(rejected) X(decision) X(consumed) X(reward) X(consumption)
/* clang-format on */
#define NUMBER_PART(name) PART_##name,
#define NAME_PART(name) #name,
enum { PARTS(NUMBER_PART) PART_COUNT };

/* Its length, the rounds that are left of it, and whether it is closed. */
enum { PERIOD_NUMBERS = 3 };

struct Outbox {
    size_t sizes[PART_COUNT];
    double *numbers;
    size_t filled;
    bool has_outcome;
    double *present; /* [items] of scratch */
};

static void add_parts(Outbox *outbox, const double *const *parts, size_t first, size_t end) {
    for (size_t at = first; at < end; at++) {
        if (outbox->sizes[at] > 0)
            memcpy(outbox->numbers + outbox->filled, parts[at - first],
                   outbox->sizes[at] * sizeof(double));
        outbox->filled += outbox->sizes[at];
    }
}

void outbox_add_offer(Outbox *outbox, const Offer *offer) {
    const RemainingBudget *budget = &offer->budget;
    const double round = (double)offer->round;
    const double period[PERIOD_NUMBERS] = {(double)budget->length, ospo_rounds_left(budget),
                                           budget->closed};
    for (size_t j = 0; j < outbox->sizes[PART_present]; j++)
        outbox->present[j] = offer->present[j];
    const double *const parts[PART_earned] = {
        &round,          offer->used,         offer->reserved,          offer->features,
        outbox->present, offer->known.reward, offer->known.consumption, offer->known.limit,
        period,          budget->used};
    add_parts(outbox, parts, PART_round, PART_earned);
}

void outbox_add_outcome(Outbox *outbox, const Feedback *feedback) {
    const size_t items = outbox->sizes[PART_reward], size = items + outbox->sizes[PART_consumption];
    const double rejected = feedback->rejected;
    const double *const parts[PART_COUNT - PART_earned] = {
        &feedback->earned,  &rejected,         feedback->decision,
        feedback->consumed, feedback->outcome, feedback->outcome + items};
    outbox_add_offer(outbox, feedback->offer);
    add_parts(outbox, parts, PART_earned, PART_COUNT);
    double *outcome = outbox->numbers + outbox->filled - size;
    for (size_t at = 0; feedback->seen && at < size; at++)
        outcome[at] = feedback->seen[at] ? outcome[at] : NAN;
    outbox->has_outcome = true;
}

bool outbox_has_outcome(const Outbox *outbox) {
    return outbox->has_outcome;
}

Header outbox_take(Outbox *outbox, MessageKind kind, const void **bytes) {
    const Header header = {kind, outbox->has_outcome, outbox->filled * sizeof(double)};
    *bytes = outbox->numbers;
    outbox->filled = 0;
    outbox->has_outcome = false;
    return header;
}

static void lay_out(const Problem *problem, const RoundSpec *spec, size_t *sizes) {
    const size_t items = problem->items, matrix = (problem->blocks - 1) * items;
    sizes[PART_round] = sizes[PART_earned] = sizes[PART_rejected] = 1;
    sizes[PART_used] = sizes[PART_reserved] = sizes[PART_consumed] = problem->resources;
    sizes[PART_period] = PERIOD_NUMBERS;
    sizes[PART_period_used] = problem->resources;
    sizes[PART_features] = spec->width;
    sizes[PART_present] = spec->per_item ? items : 0;
    sizes[PART_known_reward] = spec->reward_known ? items : 0;
    sizes[PART_known_consumption] = spec->consumption_known ? matrix : 0;
    sizes[PART_limit] = spec->limited ? matrix : 0;
    sizes[PART_decision] = sizes[PART_reward] = items;
    sizes[PART_consumption] = matrix;
}

Status outbox_create(Plugin *plugin, Outbox **outbox, Error *error) {
    static const char *const names[] = {PARTS(NAME_PART)};
    const Session *session = plugin->session;
    Arena *arena = session->context->arena;
    Outbox *made = *outbox = NEW(arena, Outbox, 1);
    TRY(ospo_arena_check(arena, error));
    lay_out(session->problem, session->spec, made->sizes);
    size_t total = 0;
    ospo_text_add(&plugin->handshake, "\"record\": {");
    for (size_t at = 0; at < PART_COUNT; total += made->sizes[at++])
        ospo_text_format(&plugin->handshake, "%s\"%s\": [%zu, %zu]", at ? ", " : "", names[at],
                         total, total + made->sizes[at]);
    ospo_text_add(&plugin->handshake, "}, ");
    made->numbers = NEW(arena, double, 2 * total);
    made->present = NEW(arena, double, session->problem->items);
    return ospo_arena_check(arena, error);
}
