#include "sweep/match.h"

#include <string.h>

#include "sweep/key.h"

enum { LONGEST_SHOWN = 120 }; /* bytes of a value or an axis in a message */

/* A key that is swept or changed, as it is in the two plans. */
typedef struct {
    const Key *before, *after;
    size_t lost; /* the position of a value that a trial had and `after` lacks; or NO_POSITION */
} Pair;

struct PlanMatch {
    const Plan *before, *after;
    Pair *pairs;
    size_t pair_count;
    bool identity;
};

static bool has_no_bearing(const Key *before, const Key *after) {
    if (before->swept || after->swept)
        return false;
    const Option *option = before->field.option;
    bool both_name_files = option->type == OPTION_PATH && before->axis.spans[0].first.text &&
                           after->axis.spans[0].first.text;
    return both_name_files || !before->applies || !after->applies ||
           axis_equal(&before->axis, &after->axis);
}

Status plan_match_create(const Plan *before, const Plan *after, Arena *arena, PlanMatch **match,
                         Error *error) {
    PlanMatch *made = NEW(arena, PlanMatch, 1);
    Pair *pairs = NEW(arena, Pair, before->key_count);
    TRY(ospo_arena_check(arena, error));
    *made = (PlanMatch){before, after, pairs, .identity = true};
    for (size_t k = 1; k < before->key_count; k++) { /* all but `name` */
        const Key *was = &before->keys[k], *now = &after->keys[k];
        if (has_no_bearing(was, now))
            continue;
        pairs[made->pair_count++] = (Pair){was, now, NO_POSITION};
        made->identity &= was->swept == now->swept && axis_equal(&was->axis, &now->axis);
    }
    *match = made;
    return STATUS_OK;
}

bool plan_match_is_identity(const PlanMatch *match) {
    return match->identity;
}

static bool applies_to(const Plan *plan, const Key *key, size_t trial) {
    TrialSettings settings;
    plan_settings(plan, trial, &settings);
    return ospo_option_applies(plan->groups, key->field.option, &settings);
}

/* Where the trial's value stands on the later axis, or NO_POSITION. */
static size_t follow(const Plan *plan, Pair *pair, size_t trial) {
    size_t position = key_position(plan, pair->before, trial);
    if (position == NO_POSITION)
        return 0;
    OptionValue value = axis_at(&pair->before->axis, position);
    size_t found = axis_find(&pair->after->axis, &value);
    if (found != NO_POSITION)
        return found;
    /* With several values, taking any for this one could send two trials to one place. */
    if (pair->before->axis.count == 1 && !applies_to(plan, pair->before, trial))
        return 0;
    if (pair->lost == NO_POSITION)
        pair->lost = position;
    return NO_POSITION;
}

size_t plan_match_find(PlanMatch *match, size_t trial) {
    const Plan *after = match->after;
    size_t number = 0;
    bool matched = true;
    for (Pair *pair = match->pairs; pair < match->pairs + match->pair_count; pair++) {
        size_t position = follow(match->before, pair, trial);
        if (position == NO_POSITION)
            matched = false;
        else if (pair->after == after->columns[LOSS])
            number += after->first_method[position] * plan_seed_count(after);
        else if (pair->after == after->columns[MODEL])
            number += position * plan_seed_count(after);
        else
            number += position * pair->after->stride;
    }
    return matched ? number : PLAN_NO_TRIAL;
}

static void add_shortened(Text *out, Text *text) {
    const char *string = ospo_text_string(text);
    size_t size = strnlen(string, LONGEST_SHOWN);
    while ((string[size] & 0xC0) == 0x80)
        size--;
    ospo_text_format(out, "%.*s%s", (int)size, string, string[size] ? "..." : "");
    ospo_text_clear(text);
}

static void add_value(Text *out, const Key *key, size_t position) {
    OptionValue value = axis_at(&key->axis, position);
    if (key_is_unset(key, &value))
        ospo_text_add(out, "not given");
    else
        ospo_option_format(out, key->field.option, &value);
}

void plan_match_differences(const PlanMatch *match, Text *out) {
    Text part = {.arena = out->arena};
    const char *separator = "";
    for (const Pair *pair = match->pairs; pair < match->pairs + match->pair_count; pair++) {
        if (pair->lost == NO_POSITION)
            continue;
        ospo_text_format(out, "%s%s (was ", separator, pair->before->field.option->key);
        add_value(&part, pair->before, pair->lost);
        add_shortened(out, &part);
        ospo_text_add(out, ", now ");
        if (pair->after->axis.count == 1)
            add_value(&part, pair->after, 0);
        else
            axis_format(&part, &pair->after->axis);
        add_shortened(out, &part);
        ospo_text_add(out, ")");
        separator = "; ";
    }
}
