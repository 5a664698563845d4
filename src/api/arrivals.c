#include "api/arrivals.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

/* Models are float32, which ends near 3e38. */
static const double LARGEST = 1e30;

/* How far the caller's sum may pass the sum of its limits. */
static const double TOTAL_ROUNDING = 1e-9;

enum { TYPES_MOST = 100000000 };

/* An array [rows][items][width]. */
typedef struct {
    const char *name;
    size_t rows, items, width;
    const uint8_t *present; /* [items], or NULL */
} Array;

/* Puts 0 for whatever belongs to an absent item. */
static Status copy_checked(const Array *array, const double *source, double *copy, Error *error) {
    const size_t size = array->rows * array->items * array->width;
    if (!source && size > 0)
        return FAIL(error, STATUS_BAD_INPUT, "%s is NULL", array->name);
    for (size_t at = 0; at < size; at++) {
        copy[at] =
            !array->present || array->present[at / array->width % array->items] ? source[at] : 0;
        if (!(fabs(copy[at]) <= LARGEST))
            return FAIL(error, STATUS_BAD_INPUT, "%s[%zu] is %g, not a number from %g to %g",
                        array->name, at, copy[at], -LARGEST, LARGEST);
    }
    return STATUS_OK;
}

static Status must_be_null(const char *name, const void *array, const char *reason, Error *error) {
    return array ? FAIL(error, STATUS_BAD_INPUT, "%s must be NULL%s", name, reason) : STATUS_OK;
}

static Status take_consumption(const Problem *problem, const double *given, const uint8_t *present,
                               const double *limit, double *consumption, Error *error) {
    if (problem->blocks == 1)
        return must_be_null("consumption", given,
                            ospo_is_identity(problem) ? ", since resources.consumption is identity"
                                                      : ", since the options give no resources",
                            error);
    TRY(copy_checked(&(Array){"consumption", problem->resources, problem->items, 1, present}, given,
                     consumption, error));
    for (size_t at = 0; limit && at < problem->resources * problem->items; at++)
        if (consumption[at] > limit[at] && (!present || present[at % problem->items]))
            return FAIL(error, STATUS_BAD_INPUT,
                        "consumption[%zu] is %.17g, above its limit of %.17g", at, consumption[at],
                        limit[at]);
    return STATUS_OK;
}

Status ospo_take_arrival(const Problem *problem, const RoundSpec *spec, const ospo_arrival *given,
                         OutcomeParts parts, const Room *room, Error *error) {
    const size_t items = problem->items;
    const char *unknown = " unless feedback.known has it";
    if (!given)
        return FAIL(error, STATUS_BAD_INPUT, "the arrival is NULL");
    if (!spec->per_item)
        TRY(must_be_null("present", given->present, " unless data.per_item is true", error));
    for (size_t j = 0; spec->per_item && j < items; j++)
        room->present[j] = !given->present || given->present[j];
    TRY(copy_checked(
        &(Array){"features", 1, spec->per_item ? items : 1, spec->features, room->present},
        given->features, room->features, error));
    TRY(spec->limited
            ? copy_checked(&(Array){"limit", problem->resources, items, 1, room->present},
                           given->limit, room->limit, error)
            : must_be_null("limit", given->limit, " unless data.consumption_limit is true", error));
    TRY(parts == PARTS_ALL || spec->reward_known
            ? copy_checked(&(Array){"reward", 1, items, 1, room->present}, given->reward,
                           room->outcome, error)
            : must_be_null("reward", given->reward, unknown, error));
    if (parts == PARTS_KNOWN && !spec->consumption_known)
        return must_be_null("consumption", given->consumption, unknown, error);
    return take_consumption(problem, given->consumption, room->present, room->limit,
                            room->outcome + items, error);
}

/* Where the part was given again, it must be the same. `known` is `sign` times what was given. */
static Status take_known(const char *name, bool given, const double *known, double sign,
                         size_t size, double *part, Error *error) {
    for (size_t at = 0; at < size; at++) {
        if (given && part[at] != sign * known[at])
            return FAIL(error, STATUS_BAD_INPUT, "%s[%zu] is %.17g, but it was known to be %.17g",
                        name, at, part[at], sign * known[at]);
        part[at] = sign * known[at];
    }
    return STATUS_OK;
}

/* The items whose numbers count, in a part of the outcome that was not known; NULL for all. */
static const uint8_t *shown_items(const Referee *referee, const OpenRound *round,
                                  const Room *room) {
    if (referee->spec->feedback == FEEDBACK_FULL)
        return round->present;
    for (size_t j = 0; j < referee->problem->items; j++)
        room->chosen[j] = round->decision[j] != 0;
    return room->chosen;
}

Status ospo_take_outcome(const Referee *referee, const OpenRound *round, const double *reward,
                         const double *consumption, const Room *room, Error *error) {
    const Problem *problem = referee->problem;
    const size_t items = problem->items, rest = ospo_outcome_size(problem) - items;
    const bool knew_reward = referee->spec->reward_known;
    const bool knew_consumption = referee->spec->consumption_known;
    const uint8_t *shown = shown_items(referee, round, room);
    double *outcome = room->outcome;
    if (reward || !knew_reward)
        TRY(copy_checked(&(Array){"reward", 1, items, 1, knew_reward ? round->present : shown},
                         reward, outcome, error));
    if (knew_reward)
        TRY(take_known("reward", reward != NULL, round->shown, problem->sign, items, outcome,
                       error));
    if (consumption || !knew_consumption)
        TRY(take_consumption(problem, consumption, knew_consumption ? round->present : shown,
                             round->limit, outcome + items, error));
    if (knew_consumption && rest > 0)
        TRY(take_known("consumption", consumption != NULL, round->shown + items, 1, rest,
                       outcome + items, error));
    return STATUS_OK;
}

/* most: [items], where the total's parts have limits; or NULL. */
static Status check_total(const char *name, double total, const double *decision,
                          const double *most, size_t items, Error *error) {
    double amounts = 0, bound = 0, slack = 0;
    for (size_t j = 0; j < items; j++) {
        amounts += fabs(decision[j]);
        bound += most && decision[j] >= 0 ? decision[j] * most[j] : INFINITY;
        slack += most ? TOTAL_ROUNDING * fabs(decision[j] * most[j]) : 0;
    }
    if (!(fabs(total) <= LARGEST))
        return FAIL(error, STATUS_BAD_INPUT, "%s is %g, not a number from %g to %g", name, total,
                    -LARGEST, LARGEST);
    if (amounts == 0 && total != 0)
        return FAIL(error, STATUS_BAD_INPUT, "%s is %g, but the decision chose nothing", name,
                    total);
    if (total > bound + slack)
        return FAIL(error, STATUS_BAD_INPUT, "%s is %.17g, above the decision's limit of %.17g",
                    name, total, bound);
    return STATUS_OK;
}

/* Checks the totals of the parts that were not known, and zeroes those parts of the outcome. */
static Status check_totals(const Referee *referee, const OpenRound *round, const Totals *totals,
                           double *outcome, Error *error) {
    const size_t items = referee->problem->items, blocks = referee->problem->blocks;
    if (!referee->spec->reward_known) {
        TRY(check_total("reward", totals->reward, round->decision, NULL, items, error));
        memset(outcome, 0, items * sizeof *outcome);
    }
    if (referee->spec->consumption_known)
        return STATUS_OK;
    if (!totals->consumed)
        return FAIL(error, STATUS_BAD_INPUT, "consumed is NULL");
    for (size_t k = 0; k + 1 < blocks; k++) {
        char name[40];
        snprintf(name, sizeof name, "consumed[%zu]", k);
        TRY(check_total(name, totals->consumed[k], round->decision,
                        round->limit ? round->limit + k * items : NULL, items, error));
        memset(outcome + (k + 1) * items, 0, items * sizeof *outcome);
    }
    return STATUS_OK;
}

Status ospo_take_totals(const Referee *referee, const OpenRound *round, const Totals *totals,
                        const Room *room, Error *error) {
    if (round->shown)
        ospo_problem_signed(referee->problem, round->shown, room->outcome);
    return check_totals(referee, round, totals, room->outcome, error);
}

Status ospo_take_past(const Referee *referee, const ospo_arrival *given, const double *decision,
                      const Totals *totals, const Room *room, Error *error) {
    const Problem *problem = referee->problem;
    const size_t items = problem->items;
    const RoundSpec *spec = referee->spec;
    if (!given)
        return FAIL(error, STATUS_BAD_INPUT, "the arrival is NULL");
    ospo_arrival before = *given;
    if (!totals) {
        before.reward = spec->reward_known ? given->reward : NULL;
        before.consumption = spec->consumption_known ? given->consumption : NULL;
    }
    TRY(ospo_take_arrival(problem, spec, &before, PARTS_KNOWN, room, error));
    TRY(copy_checked(&(Array){"decision", 1, items, 1, room->present}, decision, room->decision,
                     error));
    const OpenRound round = {
        .decision = room->decision, .present = room->present, .limit = room->limit};
    if (totals)
        return check_totals(referee, &round, totals, room->outcome, error);
    const uint8_t *shown = shown_items(referee, &round, room);
    if (!spec->reward_known)
        TRY(copy_checked(&(Array){"reward", 1, items, 1, shown}, given->reward, room->outcome,
                         error));
    if (spec->consumption_known)
        return STATUS_OK;
    return take_consumption(problem, given->consumption, shown, room->limit, room->outcome + items,
                            error);
}

/* Packed, this is followed by the arrays of a Forecast: those of doubles, and then `present`. */
typedef struct {
    uint64_t types, has_rates;
} Head;

/* How many numbers each array has for one type. */
typedef struct {
    size_t features, outcome, limit, rates, present;
} Widths;

static Widths widths_of(const Problem *problem, const RoundSpec *spec, bool has_rates) {
    return (Widths){spec->width, ospo_outcome_size(problem),
                    spec->limited ? problem->resources * problem->items : 0,
                    has_rates ? spec->horizon : 0, spec->per_item ? problem->items : 0};
}

static size_t doubles_of(const Widths *widths) {
    return widths->features + widths->outcome + widths->limit + widths->rates;
}

/* 0 where it is too large. */
static size_t packed_size(const Widths *widths, uint64_t types) {
    const size_t each = doubles_of(widths) * sizeof(double) + widths->present;
    return types <= TYPES_MOST && each <= SIZE_MAX / 2 / TYPES_MOST ? sizeof(Head) + types * each
                                                                    : 0;
}

static Status check_rates(const Forecast *forecast, size_t horizon, Error *error) {
    for (size_t round = 0; forecast->rates && round < horizon; round++) {
        double sum = 0;
        for (size_t at = round * forecast->types; at < (round + 1) * forecast->types; at++) {
            sum += forecast->rates[at];
            if (forecast->rates[at] < 0)
                return FAIL(error, STATUS_BAD_INPUT, "the forecast's rates[%zu] is negative", at);
        }
        if (sum > 1 + RATES_SLACK)
            return FAIL(error, STATUS_BAD_INPUT,
                        "the forecast's rates of round %zu add up to %.9g, which is more than 1",
                        round + 1, sum);
    }
    return STATUS_OK;
}

Status ospo_forecast_pack(const Problem *problem, const RoundSpec *spec, const ospo_forecast *given,
                          Arena *arena, Blob *packed, Error *error) {
    const size_t types = given->count;
    const Widths widths = widths_of(problem, spec, given->rates != NULL);
    const size_t size = packed_size(&widths, types);
    if (!given->types || types == 0 || size == 0)
        return FAIL(error, STATUS_BAD_INPUT, "the forecast must have from 1 to %d types",
                    TYPES_MOST);
    const size_t words = size / sizeof(double) + 1;
    double *bytes = NEW(arena, double, words);
    TRY(ospo_arena_check(arena, error));
    memcpy(bytes, &(Head){types, given->rates != NULL}, sizeof(Head));
    double *features = bytes + sizeof(Head) / sizeof(double),
           *outcomes = features + types * widths.features;
    double *limits = outcomes + types * widths.outcome, *rates = limits + types * widths.limit;
    uint8_t *present = (uint8_t *)(rates + types * widths.rates);
    for (size_t at = 0; at < types; at++) {
        const Room room = {features + at * widths.features, outcomes + at * widths.outcome,
                           spec->limited ? limits + at * widths.limit : NULL,
                           .present = spec->per_item ? present + at * widths.present : NULL};
        TRY_AT(ospo_take_arrival(problem, spec, &given->types[at], PARTS_ALL, &room, error), error,
               "the forecast's types[%zu]: ", at);
        for (size_t j = 0; j < problem->items; j++)
            room.outcome[j] *= problem->sign;
    }
    *packed = (Blob){bytes, size};
    return copy_checked(&(Array){"the forecast's rates", widths.rates, types, 1, NULL},
                        given->rates, rates, error);
}

Status ospo_forecast_unpack(const Problem *problem, const RoundSpec *spec, Blob packed,
                            Forecast *forecast, Error *error) {
    Head head = {0};
    if (packed.size >= sizeof head)
        memcpy(&head, packed.bytes, sizeof head);
    const size_t types = head.types;
    const Widths widths = widths_of(problem, spec, head.has_rates);
    if (types == 0 || packed.size != packed_size(&widths, types))
        return FAIL(error, STATUS_BAD_INPUT, "its forecast has the wrong size");
    const double *features = (const double *)packed.bytes + sizeof head / sizeof(double);
    for (size_t at = 0; at < types * doubles_of(&widths); at++)
        if (!(fabs(features[at]) <= LARGEST))
            return FAIL(error, STATUS_BAD_INPUT, "a number of its forecast is out of range");
    const double *outcomes = features + types * widths.features,
                 *limits = outcomes + types * widths.outcome;
    const double *rates = limits + types * widths.limit;
    *forecast = (Forecast){
        .types = types,
        .features = features,
        .present = spec->per_item ? (const uint8_t *)(rates + types * widths.rates) : NULL,
        .outcomes = outcomes,
        .limits = spec->limited ? limits : NULL,
        .rates = head.has_rates ? rates : NULL};
    return check_rates(forecast, spec->horizon, error);
}
