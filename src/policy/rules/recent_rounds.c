#include "policy/rules/recent_rounds.h"

#include <math.h>
#include <string.h>

#include "policy/rules/sparse_rounds.h"

/* Round t lies in slot t % capacity, which is lane slot % lanes of chunk slot / lanes. */
struct RecentRounds {
    const RuleContext *context;
    size_t capacity, lanes;
    size_t size;      /* items * lanes */
    float *predicted; /* [chunk][blocks][items][lanes] */
    float *actual;    /* [chunk][blocks - 1][items][lanes]: V */
    float *absent;    /* [chunk][items][lanes]: -infinity or 0; only where items can be absent */
    float *cost, *decision, *chosen; /* [items][lanes] */
    float *ones, *offset;            /* [items] */
    uint32_t *rows;                  /* [lanes] */
    double *totals;      /* [blocks - 1][items]: the sum of `actual`; only where rounds are alike */
    SparseRounds sparse; /* in place of all those arrays, where the consumption is sparse */
};

static size_t kept(const RecentRounds *recent) {
    return recent->context->round_count < recent->capacity ? recent->context->round_count
                                                           : recent->capacity;
}

/* Entry 0 of a round, counted from 0, in an array with `blocks` blocks. Entries lie `lanes` apart.
 */
static float *lane_of(const RecentRounds *recent, float *array, size_t blocks, size_t round) {
    const size_t slot = round % recent->capacity;
    return array + slot / recent->lanes * blocks * recent->size + slot % recent->lanes;
}

static void set_actual(RecentRounds *recent, float *round, size_t entry, float amount) {
    if (recent->totals)
        recent->totals[entry] += (double)amount - round[entry * recent->lanes];
    round[entry * recent->lanes] = amount;
}

void ospo_recent_record(RecentRounds *recent, const Feedback *feedback) {
    const Offer *offer = feedback->offer;
    const size_t items = recent->context->problem->items, blocks = recent->context->problem->blocks;
    const size_t round = offer->ordinal - 1, lanes = recent->lanes;
    if (ospo_is_sparse(recent->context->problem)) {
        ospo_sparse_rounds_record(&recent->sparse, round % recent->capacity, offer);
        return;
    }
    float *actual = lane_of(recent, recent->actual, blocks - 1, round);
    for (size_t i = 0; i < (blocks - 1) * items; i++)
        set_actual(recent, actual, i, (float)feedback->outcome[items + i]);
    if (!recent->context->learner) {
        float *predicted = lane_of(recent, recent->predicted, blocks, round);
        for (size_t i = 0; i < blocks * items; i++)
            predicted[i * lanes] = (float)offer->outcome[i];
    }
    if (recent->context->spec->per_item) {
        float *absent = lane_of(recent, recent->absent, 1, round);
        for (size_t j = 0; j < items; j++)
            absent[j * lanes] = offer->present[j] ? 0 : -INFINITY;
    }
}

void ospo_recent_restore(RecentRounds *recent) {
    const RuleContext *context = recent->context;
    if (!context->learner)
        return;
    const History *history = ospo_learner_history(context->learner);
    const size_t items = context->problem->items, blocks = context->problem->blocks;
    for (size_t age = 0; age < kept(recent); age++) {
        const size_t round = context->round_count - 1 - age, row = ospo_history_row(history, age);
        const float *consumption = history->outcomes + row * history->outcome_width + items;
        float *actual = lane_of(recent, recent->actual, blocks - 1, round);
        for (size_t i = 0; i < (blocks - 1) * items; i++)
            set_actual(recent, actual, i, consumption[i]);
        if (!context->spec->per_item)
            continue;
        float *absent = lane_of(recent, recent->absent, 1, round);
        for (size_t j = 0; j < items; j++)
            absent[j * recent->lanes] = ospo_history_has(history, row, j) ? 0 : -INFINITY;
    }
}

Status ospo_recent_refresh(RecentRounds *recent, Error *error) {
    Learner *learner = recent->context->learner;
    if (!learner)
        return STATUS_OK;
    const History *history = ospo_learner_history(learner);
    if (ospo_history_is_freshly_imputed(history))
        ospo_recent_restore(recent);
    const size_t count = recent->totals ? 1 : kept(recent);
    const size_t lanes = recent->lanes, capacity = recent->capacity;
    const size_t latest = (recent->context->round_count - 1) % capacity;
    const size_t blocks = recent->context->problem->blocks;
    for (size_t first = 0; first < count; first += lanes) {
        TRY(ospo_check_stop(recent->context->base, error));
        for (size_t lane = 0; lane < lanes; lane++) {
            size_t slot = first + lane < count ? first + lane : first;
            size_t age = slot <= latest ? latest - slot : latest + capacity - slot;
            recent->rows[lane] = ospo_history_row(history, age);
        }
        /* NOLINTNEXTLINE(clang-analyzer-core.DivideZero): a batch has at least LANES lanes */
        float *predicted = recent->predicted + first / lanes * blocks * recent->size;
        ospo_learner_predict_rows(learner, recent->rows, lanes, predicted);
    }
    return STATUS_OK;
}

static Status decide(RecentRounds *recent, size_t chunk, size_t count, const double *price,
                     Error *error) {
    const Problem *problem = recent->context->problem;
    const Kernels *kernels = recent->context->base->kernels;
    const size_t size = recent->size, lanes = recent->lanes;
    const float *predicted = recent->predicted + chunk * problem->blocks * size;
    float *cost = recent->cost;
    if (ospo_is_identity(problem)) {
        memcpy(cost, predicted, size * sizeof *cost);
        kernels->rescale(cost, problem->items, lanes, recent->ones, recent->offset, INFINITY);
    }
    for (size_t k = 1; k < problem->blocks; k++)
        kernels->combine(1, k == 1 ? predicted : cost, (float)-price[k - 1], predicted + k * size,
                         size, cost);
    if (recent->context->spec->per_item)
        kernels->combine(1, cost, 1, recent->absent + chunk * size, size, cost);
    TRY(ospo_region_solve_lanes(problem->region, cost, lanes, count, recent->decision, error));
    if (count < lanes)
        for (size_t at = 0; at < size; at += lanes)
            memset(recent->decision + at + count, 0, (lanes - count) * sizeof *recent->decision);
    return STATUS_OK;
}

static Status add_by_lanes(RecentRounds *recent, const double *price, double *consumption,
                           Error *error) {
    const Problem *problem = recent->context->problem;
    const Kernels *kernels = recent->context->base->kernels;
    const size_t count = kept(recent), size = recent->size, lanes = recent->lanes;
    const size_t measured = problem->blocks - 1;
    memset(recent->chosen, 0, size * sizeof *recent->chosen);
    if (ospo_is_identity(problem))
        for (size_t j = 0; j < problem->items; j++)
            recent->offset[j] = (float)-price[j];
    for (size_t chunk = 0; chunk * lanes < count; chunk++) {
        TRY(ospo_check_stop(recent->context->base, error));
        size_t left = count - chunk * lanes;
        TRY(decide(recent, chunk, left < lanes ? left : lanes, price, error));
        for (size_t k = 0; k < measured; k++)
            consumption[k] += kernels->dot(recent->actual + (chunk * measured + k) * size,
                                           recent->decision, size);
        if (ospo_is_identity(problem))
            kernels->combine(1, recent->chosen, 1, recent->decision, size, recent->chosen);
    }
    if (ospo_is_identity(problem))
        for (size_t j = 0; j < problem->items; j++)
            for (size_t lane = 0; lane < lanes; lane++)
                consumption[j] += recent->chosen[j * lanes + lane];
    return STATUS_OK;
}

static Status add_by_totals(RecentRounds *recent, const double *price, double *consumption,
                            Error *error) {
    const Problem *problem = recent->context->problem;
    TRY(decide(recent, 0, 1, price, error));
    for (size_t k = 0; k < problem->resources; k++)
        for (size_t j = 0; j < problem->items; j++)
            consumption[k] +=
                recent->totals[k * problem->items + j] * recent->decision[j * recent->lanes];
    return STATUS_OK;
}

static Status add_by_rounds(RecentRounds *recent, const double *price, double *consumption,
                            Error *error) {
    TRY(ospo_check_stop(recent->context->base, error));
    for (size_t slot = 0; slot < kept(recent); slot++)
        TRY(ospo_sparse_rounds_replay(&recent->sparse, slot, price, consumption, error));
    return STATUS_OK;
}

Status ospo_recent_consumption(RecentRounds *recent, const double *price, double *consumption,
                               Error *error) {
    const Problem *problem = recent->context->problem;
    memset(consumption, 0, problem->resources * sizeof *consumption);
    if (recent->totals)
        TRY(add_by_totals(recent, price, consumption, error));
    else if (ospo_is_sparse(problem))
        TRY(add_by_rounds(recent, price, consumption, error));
    else
        TRY(add_by_lanes(recent, price, consumption, error));
    for (size_t k = 0; k < problem->resources; k++)
        consumption[k] /= (double)kept(recent);
    return STATUS_OK;
}

/* Whether every round has the same prediction, the mean of the history, and so one decision. An LP
 * is left out, as its ties depend on the solves before. */
static bool are_alike(const RuleContext *context, const History *history) {
    return history && !history->task->loss && !context->spec->per_item &&
           !context->spec->knows_some && !ospo_is_identity(context->problem) &&
           context->problem->region->ops->solve_lanes;
}

static float *new_rounds(const RuleContext *context, const char *name, size_t count) {
    Arena *arena = context->base->arena;
    return context->learner ? NEW(arena, float, count) : NEW_STATE(arena, name, float, count);
}

Status ospo_recent_create(const RuleContext *context, RecentRounds **recent, Error *error) {
    Arena *arena = context->base->arena;
    const History *history = context->learner ? ospo_learner_history(context->learner) : NULL;
    const size_t items = context->problem->items, blocks = context->problem->blocks;
    const size_t held = history ? history->capacity : context->horizon + context->spec->history;
    const size_t memory = (size_t)context->settings.memory.number,
                 capacity = memory < held ? memory : held;
    const size_t lanes = ospo_replay_lanes(history);
    const size_t size = items * lanes, total = (capacity + lanes - 1) / lanes * size;
    const size_t predictions = total * blocks;
    RecentRounds *r = *recent = NEW(arena, RecentRounds, 1);
    TRY(ospo_arena_check(arena, error));
    if (ospo_is_sparse(context->problem)) {
        *r = (RecentRounds){
            context, capacity,
            .sparse = ospo_sparse_rounds(arena, context->problem, context->spec, capacity)};
        return ospo_arena_check(arena, error);
    }
    *r = (RecentRounds){
        .context = context,
        .capacity = capacity,
        .lanes = lanes,
        .size = size,
        .predicted = new_rounds(context, "policy.recent_outcomes", predictions),
        .actual = new_rounds(context, "policy.recent_consumption", predictions - total),
        .absent = new_rounds(context, "policy.recent_absent", context->spec->per_item ? total : 0),
        .cost = NEW(arena, float, size),
        .decision = NEW(arena, float, size),
        .chosen = NEW(arena, float, size),
        .ones = NEW(arena, float, items),
        .offset = NEW(arena, float, items),
        .totals = are_alike(context, history) ? NEW(arena, double, (blocks - 1) * items) : NULL,
        .rows = NEW(arena, uint32_t, lanes)};
    TRY(ospo_arena_check(arena, error));
    for (size_t j = 0; j < items; j++)
        r->ones[j] = 1;
    return STATUS_OK;
}
