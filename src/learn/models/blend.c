/* A weighted mean of unlike models, which share one history. Before they learn from new rounds,
 * each predicts them, and their weights follow from the decisions that would have followed.
 */
#include <math.h>
#include <string.h>

#include "learn/known.h"
#include "learn/models/ensemble_weights.h"
#include "learn/models/members.h"
#include "learn/models/network.h"
#include "learn/ranges.h"

typedef struct {
    Task task;
    History history; /* the blend's, with this task */
    Model *model;
    /* [capacity][blocks][items]: what it predicted of each round before it learned from it. NULL
     * unless it would repeat the outcome if it were asked again. */
    float *out_of_sample;
} Member;

typedef struct {
    Model model;
    const History *history;
    Member members[MEMBERS_MOST];
    size_t count;
    const Member *means; /* the one that is asked alone while no feature varies; or NULL */
    EnsembleWeights *ensemble;
    Ranges ranges;    /* of the targets; all zero where predictions are not kept within them */
    uint64_t *scored; /* the rounds seen at the last fit */
    float *weights;   /* [count] */

    uint32_t *rows;     /* [lanes] */
    float *x, *clipped; /* [example_width][columns] */
    float *ones, *zeros;
    float *targets, *outcomes; /* [blocks][items][lanes], for the task's blocks and the problem's */
    double *costs;             /* [lanes][count + 1][items] */
    uint8_t *present;          /* [items] */
} Blend;

/* The inputs as the networks see them. */
static Inputs clip(Blend *b, const Inputs *inputs) {
    const Task *task = b->history->task;
    const size_t first = ospo_first_scaled(task);
    if (first == task->features)
        return *inputs;
    memcpy(b->clipped, inputs->x, task->example_width * inputs->columns * sizeof *b->clipped);
    task->context->kernels->rescale(b->clipped + first * inputs->columns, task->features - first,
                                    inputs->columns, b->ones, b->zeros, FEATURE_MOST);
    Inputs clipped = *inputs;
    clipped.x = b->clipped;
    return clipped;
}

static size_t target_count(const Task *task) {
    return task->blocks * task->problem->items;
}

/* Sets `targets`. A member that learns from decisions predicts in a scale of its own. */
static void predict_by(Blend *b, const Member *member, const Inputs *inputs) {
    member->model->predict(member->model, inputs, b->targets);
    if (member->task.loss->target == TARGET_OUTCOME)
        ospo_ranges_clip(&b->ranges, inputs->columns, b->targets);
}

static void predict(Model *model, const Inputs *inputs, float *outcome) {
    Blend *b = (Blend *)model;
    const Task *task = b->history->task;
    const Kernels *kernels = task->context->kernels;
    const size_t size = task->blocks * task->outputs * inputs->columns, width = target_count(task);
    const Inputs clipped = clip(b, inputs);
    memset(outcome, 0, size * sizeof *outcome);
    for (size_t at = 0; at < b->count; at++) {
        const Member *member = &b->members[at];
        if (b->weights[at] == 0)
            continue;
        if (member->out_of_sample && inputs->rows)
            kernels->gather(&(Gather){member->out_of_sample, width, width, 1, NULL, inputs->rows,
                                      inputs->lanes, b->targets, inputs->lanes});
        else
            predict_by(b, member, member->task.clips ? &clipped : inputs);
        kernels->combine(1, outcome, b->weights[at], b->targets, size, outcome);
    }
}

/* From outcomes [problem's blocks][items][lanes], sets that member's costs in each lane. */
static void price_outcomes(Blend *b, const float *outcomes, size_t member, const Inputs *inputs,
                           size_t count, const double *price) {
    const Problem *problem = b->history->task->problem;
    const size_t items = problem->items, lanes = inputs->lanes;
    for (size_t lane = 0; lane < count; lane++) {
        double *cost = b->costs + (lane * (b->count + 1) + member) * items;
        for (size_t j = 0; j < items; j++) {
            cost[j] = outcomes[j * lanes + lane] - ospo_fixed_charge(problem, price, j);
            for (size_t k = 1; k < problem->blocks; k++)
                cost[j] -= price[k - 1] * outcomes[(k * items + j) * lanes + lane];
        }
    }
}

static void ask(Blend *b, const Member *member, const Inputs *inputs, size_t count) {
    const size_t width = target_count(&member->task);
    predict_by(b, member, inputs);
    for (size_t lane = 0; member->out_of_sample && lane < count; lane++)
        for (size_t i = 0; i < width; i++)
            member->out_of_sample[b->rows[lane] * width + i] = b->targets[i * inputs->lanes + lane];
}

static Status judge_round(Blend *b, size_t lane, Error *error) {
    const Task *task = b->history->task;
    const size_t size = (b->count + 1) * task->problem->items;
    const double *costs = b->costs + lane * size;
    for (size_t i = 0; i < size; i++)
        if (!isfinite(costs[i]))
            return FAIL(
                error, STATUS_FAILED,
                "the model diverged: a prediction is not finite; try a lower training.rate");
    if (ospo_judged_by_error(task)) {
        const float *decision = b->history->decisions + b->rows[lane] * task->problem->items;
        ospo_ensemble_add_errors(b->ensemble, costs, decision,
                                 task->spec->evidence == FEEDBACK_TOTAL);
        return STATUS_OK;
    }
    for (size_t j = 0; j < task->examples_per_round; j++)
        b->present[j] = ospo_history_has(b->history, b->rows[lane], j);
    return ospo_ensemble_add(b->ensemble, costs, task->spec->per_item ? b->present : NULL, error);
}

/* The `count` rounds from this age to younger ones. Unless they are judged, it only fills in
 * `out_of_sample`. */
static Status score_batch(Blend *b, size_t age, size_t count, bool judged, const double *price,
                          Error *error) {
    const History *history = b->history;
    const Task *task = history->task;
    const size_t lanes = ospo_pad(count), columns = task->examples_per_round * lanes;
    for (size_t lane = 0; lane < lanes; lane++)
        b->rows[lane] = ospo_history_row(history, lane < count ? age - lane : age);
    ospo_history_features(history, b->rows, lanes, b->x);
    const Inputs inputs = {b->x, lanes, columns, columns, NULL}, clipped = clip(b, &inputs);
    const bool partly = task->spec->knows_some;
    for (size_t at = 0; at < b->count; at++) {
        ask(b, &b->members[at], b->members[at].task.clips ? &clipped : &inputs, count);
        if (!judged)
            continue;
        if (partly)
            ospo_known_complete_rows(history, b->rows, lanes, b->targets, b->outcomes);
        price_outcomes(b, partly ? b->outcomes : b->targets, at, &inputs, count, price);
    }
    if (!judged)
        return STATUS_OK;
    ospo_history_blocks(history, 0, task->problem->blocks, b->rows, lanes, b->outcomes);
    price_outcomes(b, b->outcomes, b->count, &inputs, count, price);
    for (size_t lane = 0; lane < count; lane++)
        TRY(judge_round(b, lane, error));
    return STATUS_OK;
}

static Status score(Blend *b, size_t fresh, bool judged, const double *price, Error *error) {
    const size_t lanes = b->history->task->lanes;
    for (size_t left = fresh; left > 0; left -= left < lanes ? left : lanes) {
        TRY(ospo_check_stop(b->history->task->context, error));
        TRY(score_batch(b, left - 1, left < lanes ? left : lanes, judged, price, error));
    }
    return STATUS_OK;
}

static bool features_vary(const History *history) {
    for (size_t f = 0; f < history->task->features; f++)
        if (history->scale[f] != 0)
            return true;
    return history->task->spec->coding.labels > 0;
}

/* While no feature has varied there are only the items' means to learn. The ridge has them exactly,
 * and the others would add noise that is too small to be judged, but large enough to sway a price.
 */
static void weigh(Blend *b) {
    ospo_ensemble_weigh(b->ensemble, b->weights);
    if (!b->means || features_vary(b->history))
        return;
    for (size_t at = 0; at < b->count; at++)
        b->weights[at] = &b->members[at] == b->means ? 1 : 0;
}

static Status fit(Model *model, const double *price, Error *error) {
    Blend *b = (Blend *)model;
    const History *history = b->history;
    const size_t rounds = *history->rounds, held = ospo_history_held(history), before = *b->scored;
    const size_t fresh = rounds - before < held ? rounds - before : held;
    *b->scored = rounds;
    /* Later rounds count for more, as they judge models more like today's. */
    const double aged = fmax(0, 1 - (double)fresh / (double)held);
    ospo_ensemble_fade(b->ensemble,
                       pow(aged, 1.5) * pow(history->task->settings.forgetting, (double)fresh));
    if (before > 0)
        TRY(score(b, fresh, true, price, error));
    weigh(b);
    ospo_ranges_refresh(&b->ranges);
    for (size_t at = 0; at < b->count; at++) {
        Member *member = &b->members[at];
        member->task.pace = b->weights[at] > 0 ? PACE_MEMBER : PACE_IDLE_MEMBER;
        TRY(member->model->fit(member->model, price, error));
    }
    return before > 0 ? STATUS_OK : score(b, fresh, false, price, error);
}

static bool is_sound(const Model *model) {
    const Blend *b = (const Blend *)model;
    for (size_t at = 0; at < b->count; at++) {
        const Model *own = b->members[at].model;
        if (own->is_sound && !own->is_sound(own))
            return false;
    }
    return true;
}

static double estimate(const Task *task, double fits) {
    double total = 0, subsets = 1;
    for (size_t at = 0; at < MEMBER_COUNT; at++) {
        Task own;
        const ModelKind *kind = ospo_member_task(at, task, &own);
        total += kind ? kind->estimate(&own, fits) : 0;
        subsets *= kind ? 2 : 1;
    }
    return total + (double)task->horizon * subsets * ospo_region_estimate(task->problem->region);
}

static Status add_member(Blend *b, size_t at, Error *error) {
    Member *member = &b->members[b->count];
    Arena *arena = b->history->task->context->arena;
    const ModelKind *kind = ospo_member_task(at, b->history->task, &member->task);
    if (!kind)
        return STATUS_OK;
    b->count++;
    if (kind == &ospo_ridge_model && !b->means)
        b->means = member;
    member->history = *b->history;
    member->history.task = &member->task;
    const ArenaBlock *last = arena->newest;
    TRY(kind->create(&member->history, &member->model, error));
    /* A gather reads up to LANES floats past the end of its table. */
    const size_t out_of_sample = b->history->capacity * target_count(&member->task) + LANES;
    if (kind == &ospo_forest_model)
        member->out_of_sample = NEW_STATE(arena, "model.foretold", float, out_of_sample);
    ospo_rename_state(arena, last, ospo_member_name(at));
    return ospo_arena_check(arena, error);
}

static Status create(const History *history, Model **model, Error *error) {
    const Task *task = history->task;
    Arena *arena = task->context->arena;
    const size_t items = task->problem->items, lanes = task->lanes;
    const size_t inputs = task->example_width * task->examples_per_round * lanes,
                 targets = target_count(task) * lanes;
    const size_t outcomes = ospo_outcome_size(task->problem) * lanes,
                 costs = lanes * (MEMBERS_MOST + 1) * items;
    Blend *b = NEW(arena, Blend, 1);
    TRY(ospo_arena_check(arena, error));
    *b = (Blend){.model = {.fit = fit, .predict = predict, .is_sound = is_sound},
                 .history = history,
                 .scored = NEW_STATE(arena, "model.scored", uint64_t, 1),
                 .weights = NEW_STATE(arena, "model.shares", float, MEMBERS_MOST),
                 .rows = NEW(arena, uint32_t, lanes),
                 .x = NEW(arena, float, inputs),
                 .clipped = NEW(arena, float, inputs),
                 .ones = NEW(arena, float, task->inputs),
                 .zeros = NEW(arena, float, task->inputs),
                 .targets = NEW(arena, float, targets),
                 .outcomes = NEW(arena, float, outcomes),
                 .costs = NEW(arena, double, costs),
                 .present = NEW(arena, uint8_t, items)};
    /* The parts of a total are imputed, so their range is no limit of the items'. */
    if (ospo_in_robust_blend(task) && task->spec->evidence != FEEDBACK_TOTAL)
        b->ranges = ospo_ranges_create(history, task->first_target_block, task->blocks);
    TRY(ospo_arena_check(arena, error));
    for (size_t f = 0; f < task->inputs; f++)
        b->ones[f] = 1;
    for (size_t at = 0; at < MEMBER_COUNT && b->count < MEMBERS_MOST; at++)
        TRY(add_member(b, at, error));
    *model = &b->model;
    return ospo_ensemble_create(history, b->count, &b->ensemble, error);
}

#define BLEND_KIND                                                                        \
    TRAINER_KEYS " training.hidden training.layers training.solve_ratio",                 \
        .uses_gradient = true, .unclipped = true, .create = create, .estimate = estimate, \
        .needs = FEEDBACK_TOTAL

const ModelKind ospo_blend_model = {"blend", BLEND_KIND};
const ModelKind ospo_robust_blend_model = {"robust_blend", BLEND_KIND};
