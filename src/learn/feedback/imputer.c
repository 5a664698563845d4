#include "learn/feedback/imputer.h"

#include <math.h>
#include <string.h>

#include "learn/ranges.h"
#include "problem/vector.h"

#define REVISE_SHARE 0.1

struct Imputer {
    Predictor *predictor;
    Predictor *regression; /* the same one, or the network beside it */
    Ranges ranges;         /* all zero where imputed values are not kept within them */

    /* For imputing a batch of rows again. */
    uint32_t *rows;
    float *predicted;
    double *outcome, *stored; /* [blocks][items] */
    double *decision, *totals, *limit;
    uint8_t *seen, *present;
};

/* Each chosen item takes a part of the total's error, in proportion to its size. */
static void share_out_total(const double *decision, double total, size_t items, double *values) {
    double sizes = 0, amounts = 0;
    for (size_t j = 0; j < items; j++) {
        if (!ospo_is_chosen(decision[j]))
            continue;
        total -= decision[j] * values[j];
        sizes += decision[j] * decision[j] * fabs(values[j]);
        amounts += decision[j] * decision[j];
    }
    for (size_t j = 0; j < items; j++)
        if (ospo_is_chosen(decision[j]))
            values[j] += total * decision[j] * (sizes > 0 ? fabs(values[j]) / sizes : 1 / amounts);
}

/* One item alone has the whole total, with no rounding that could give a 0 a sign. */
static void impute_block(const Feedback *feedback, size_t block, size_t items, double *values) {
    const double *decision = feedback->decision;
    const double total =
        block == 0 ? feedback->earned - feedback->extra : feedback->consumed[block - 1];
    size_t hidden = 0, last = 0;
    for (size_t j = 0; j < items; j++) {
        if (feedback->seen[block * items + j]) {
            values[j] = feedback->outcome[block * items + j];
        } else if (ospo_is_chosen(decision[j])) {
            hidden++;
            last = j;
        }
    }
    if (hidden == 1)
        values[last] = total / decision[last];
    else if (hidden > 1)
        share_out_total(decision, total, items, values);
}

void ospo_impute(const Problem *problem, const Feedback *feedback, double *outcome) {
    for (size_t k = 0; k < problem->blocks; k++)
        impute_block(feedback, k, problem->items, outcome + k * problem->items);
}

/* Before the first fit, an item that was not chosen is taken to be like those that were. */
static void impute_by_mean(const Problem *problem, const Feedback *feedback, double *outcome) {
    const size_t items = problem->items;
    const double *decision = feedback->decision, *limit = feedback->offer->known.limit;
    for (size_t k = 0; k < problem->blocks; k++) {
        double sum = 0, count = 0, *values = outcome + k * items;
        for (size_t j = 0; j < items; j++) {
            sum += ospo_is_chosen(decision[j]) ? values[j] : 0;
            count += ospo_is_chosen(decision[j]);
        }
        for (size_t j = 0; count > 0 && j < items; j++)
            if (!ospo_is_chosen(decision[j]) && !feedback->seen[k * items + j])
                values[j] =
                    fmin(sum / count, k > 0 && limit ? limit[(k - 1) * items + j] : INFINITY);
    }
}

/* Nothing would ever correct a value far past those seen, and it could set the prices so high that
 * nothing more is seen. */
static void keep_in_range(const Imputer *imputer, double *outcome) {
    const Problem *problem = imputer->predictor->task.problem;
    for (size_t k = 0; k < imputer->ranges.blocks; k++) {
        const Range range = ospo_block_range(&imputer->ranges, k);
        if (ospo_block_is_known(imputer->predictor->task.spec, k) || range.at_low == 0)
            continue;
        for (size_t at = k * problem->items; at < (k + 1) * problem->items; at++)
            outcome[at] = ospo_clamp(outcome[at], range.low, range.high);
    }
}

void ospo_imputer_complete(Imputer *imputer, const Feedback *feedback, double *expected,
                           double *imputed) {
    const Problem *problem = imputer->predictor->task.problem;
    const Offer *offer = feedback->offer;
    ospo_predictor_predict(imputer->regression,
                           ospo_offer_features(&imputer->regression->encoder, offer), &offer->known,
                           expected);
    for (size_t i = 0; i < ospo_outcome_size(problem); i++)
        imputed[i] = isfinite(expected[i]) ? expected[i] : 0;
    keep_in_range(imputer, imputed);
    ospo_impute(problem, feedback, imputed);
    if (!*imputer->predictor->fitted)
        impute_by_mean(problem, feedback, imputed);
}

/* What a row's decision showed, as far as the history's floats have it. */
static Feedback feedback_of(Imputer *imputer, size_t row) {
    const History *history = &imputer->predictor->history;
    const Task *task = history->task;
    const size_t items = task->problem->items;
    const float *stored = history->outcomes + row * history->outcome_width;
    for (size_t j = 0; j < items; j++) {
        imputer->decision[j] = history->decisions[row * items + j];
        imputer->present[j] = ospo_history_has(history, row, j);
    }
    for (size_t k = 0, at = 0; k < task->problem->blocks; k++) {
        imputer->totals[k] = 0;
        for (size_t j = 0; j < items; j++, at++) {
            imputer->stored[at] = stored[at];
            imputer->totals[k] += imputer->decision[j] * stored[at];
        }
    }
    ospo_mark_seen(task->problem, task->spec, task->spec->evidence, imputer->decision,
                   imputer->present, imputer->seen);
    return (Feedback){.decision = imputer->decision,
                      .outcome = imputer->stored,
                      .seen = imputer->seen,
                      .earned = imputer->totals[0],
                      .consumed = imputer->totals + 1};
}

/* From one lane of `predicted`. A model that has diverged leaves the row as it is. */
static void revise_row(Imputer *imputer, size_t lane, size_t lanes) {
    Predictor *predictor = imputer->predictor;
    History *history = &predictor->history;
    const Problem *problem = predictor->task.problem;
    const size_t size = ospo_outcome_size(problem), row = imputer->rows[lane];
    float *stored = history->outcomes + row * history->outcome_width;
    for (size_t i = 0; i < size; i++) {
        imputer->outcome[i] = imputer->predicted[i * lanes + lane];
        if (!isfinite(imputer->outcome[i]))
            return;
    }
    const Feedback feedback = feedback_of(imputer, row);
    keep_in_range(imputer, imputer->outcome);
    ospo_impute(problem, &feedback, imputer->outcome);
    const double *revised = imputer->outcome;
    if (predictor->task.spec->limited) {
        for (size_t i = 0; i < size - problem->items; i++)
            imputer->limit[i] = stored[size + i];
        revised = ospo_encode_outcome(&predictor->encoder, NULL, &(Known){.limit = imputer->limit},
                                      imputer->outcome);
    }
    for (size_t i = 0; i < history->outcome_width; i++)
        stored[i] = (float)revised[i];
}

static Status revise(Imputer *imputer, Error *error) {
    const History *history = &imputer->predictor->history;
    const size_t held = ospo_history_held(history), lanes = imputer->regression->task.lanes;
    if ((double)(*history->rounds - *history->revised) < REVISE_SHARE * (double)held)
        return STATUS_OK;
    *history->revised = *history->rounds;
    for (size_t first = 0; first < held; first += lanes) {
        TRY(ospo_check_stop(history->task->context, error));
        for (size_t lane = 0; lane < lanes; lane++)
            imputer->rows[lane] = (uint32_t)(first + lane < held ? first + lane : first);
        ospo_predictor_predict_rows(imputer->regression, imputer->rows, lanes, imputer->predicted);
        for (size_t lane = 0; lane < lanes && first + lane < held; lane++)
            revise_row(imputer, lane, lanes);
    }
    return STATUS_OK;
}

Status ospo_imputer_fit(Imputer *imputer, const double *price, Error *error) {
    Model *model = imputer->predictor->model;
    TRY(ospo_predictor_fit(imputer->regression, price, error));
    ospo_ranges_refresh(&imputer->ranges);
    TRY(revise(imputer, error));
    return model == imputer->regression->model ? STATUS_OK : model->fit(model, price, error);
}

double ospo_imputer_estimate(const Imputer *imputer, double fits) {
    const Predictor *regression = imputer->regression;
    return regression == imputer->predictor ? 0
                                            : regression->kind->estimate(&regression->task, fits);
}

bool ospo_imputes_itself(const ModelKind *kind, const Loss *loss, FeedbackKind feedback) {
    return kind->needs >= feedback && (!kind->uses_gradient || loss->target == TARGET_OUTCOME);
}

/* The network of `tuned`, whatever the model's own keys say. */
static Status add_network(Imputer *imputer, Error *error) {
    const Predictor *predictor = imputer->predictor;
    static const OptionGroup groups[] = {{ospo_learn_options, 0}, {0}};
    static const char *const keys[][2] = {{"model", "mlp"}, TUNED_NETWORK};
    Arena *arena = predictor->task.context->arena;
    LearnSettings settings = {0};
    TRY(ospo_options_defaults(groups, &settings, arena, error));
    for (size_t at = 0; at < sizeof keys / sizeof *keys; at++)
        TRY(ospo_options_set(groups, &settings, keys[at][0], keys[at][1], arena, error));
    settings.window = predictor->task.settings.window;
    settings.forgetting = predictor->task.settings.forgetting;
    const ArenaBlock *last = arena->newest;
    TRY(ospo_predictor_share(predictor, &ospo_log_link, &settings, &imputer->regression, error));
    ospo_rename_state(arena, last, "imputer");
    return STATUS_OK;
}

Status ospo_imputer_create(Predictor *predictor, Imputer **imputer, Error *error) {
    const Task *task = &predictor->task;
    Arena *arena = task->context->arena;
    Imputer *made = *imputer = NEW(arena, Imputer, 1);
    TRY(ospo_arena_check(arena, error));
    made->predictor = made->regression = predictor;
    if (!ospo_imputes_itself(predictor->kind, task->loss, task->spec->evidence))
        TRY(add_network(made, error));
    const size_t lanes = made->regression->task.lanes, size = ospo_outcome_size(task->problem);
    const size_t predictions = size * lanes;
    const ArenaBlock *last = arena->newest;
    if (ospo_in_robust_blend(task))
        made->ranges = ospo_ranges_create(&predictor->history, 0, task->problem->blocks);
    ospo_rename_state(arena, last, "imputed");
    made->rows = NEW(arena, uint32_t, lanes);
    made->predicted = NEW(arena, float, predictions);
    made->outcome = NEW(arena, double, size);
    made->stored = NEW(arena, double, size);
    made->seen = NEW(arena, uint8_t, size);
    made->present = NEW(arena, uint8_t, task->problem->items);
    made->decision = NEW(arena, double, task->problem->items);
    made->totals = NEW(arena, double, task->problem->blocks);
    made->limit = NEW(arena, double, task->spec->limited ? size : 0);
    return ospo_arena_check(arena, error);
}
