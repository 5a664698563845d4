#include "learn/feedback/masked_batch.h"

#include <string.h>

#include "base/random.h"

enum { REDRAWS = 16 };

Status ospo_masked_create(const History *history, MaskedBatch *masked, Error *error) {
    Arena *arena = history->task->context->arena;
    const size_t lanes = history->task->lanes, size = history->task->problem->items * lanes;
    *masked = (MaskedBatch){.history = history,
                            .chosen = NEW(arena, ChosenEntry, size),
                            .mask = NEW(arena, float, size),
                            .mean = NEW(arena, float, size),
                            .errors = NEW(arena, double, lanes),
                            .spreads = NEW(arena, double, lanes),
                            .words = NEW(arena, uint32_t, lanes)};
    return ospo_arena_check(arena, error);
}

static bool saw_any(const History *history, size_t row) {
    for (size_t j = 0; j < history->task->problem->items; j++)
        if (ospo_history_saw(history, row, j))
            return true;
    return false;
}

void ospo_masked_redraw(MaskedBatch *masked, uint64_t step, uint32_t *rows, size_t count) {
    const History *history = masked->history;
    for (size_t lane = 0, draws = 0, left = 0; lane < count; lane++) {
        while (!saw_any(history, rows[lane])) {
            if (left == 0) {
                if (draws == REDRAWS)
                    return;
                ospo_random_words(history->task->seed, STREAM_REDRAWS, step * REDRAWS + draws++,
                                  masked->words, count);
                ospo_history_draw(history, masked->words, count);
                left = count;
            }
            rows[lane] = masked->words[--left];
        }
    }
}

/* Each item takes a part that goes with its variance. Under a link, that is the square of the
 * link's slope, mean^2 + 4ab. Without one, all are alike. */
static void part_totals(MaskedBatch *masked, size_t lanes, const BlockScale *link, float *actual) {
    const double least = link ? 4.0 * link->positive * link->negative : 1;
    memset(masked->errors, 0, lanes * sizeof *masked->errors);
    memset(masked->spreads, 0, lanes * sizeof *masked->spreads);
    for (ChosenEntry *entry = masked->chosen; entry < masked->chosen + masked->count; entry++) {
        const double mean = masked->mean[entry->at];
        entry->part = entry->amount * (link ? mean * mean + least : least);
        masked->errors[entry->lane] += entry->amount * (actual[entry->at] - mean);
        masked->spreads[entry->lane] += entry->amount * entry->part;
    }
    for (size_t lane = 0; lane < lanes; lane++)
        masked->errors[lane] =
            masked->spreads[lane] > 0 ? masked->errors[lane] / masked->spreads[lane] : 0;
    for (const ChosenEntry *entry = masked->chosen; entry < masked->chosen + masked->count; entry++)
        actual[entry->at] =
            (float)(masked->mean[entry->at] + entry->part * masked->errors[entry->lane]);
}

static void find_chosen(MaskedBatch *masked, const uint32_t *rows, const Batch *batch) {
    const size_t items = batch->task->problem->items;
    masked->count = 0;
    for (size_t lane = 0; lane < batch->count; lane++) {
        const float *amounts = masked->history->decisions + rows[lane] * items;
        for (size_t j = 0; j < items; j++) {
            masked->chosen[masked->count] =
                (ChosenEntry){j * batch->lanes + lane, lane, amounts[j], 0};
            masked->count += amounts[j] != 0;
        }
    }
    memset(masked->mask, 0, batch->size * sizeof *masked->mask);
    for (size_t n = 0; n < masked->count; n++)
        masked->mask[masked->chosen[n].at] = 1;
}

void ospo_masked_load(MaskedBatch *masked, const uint32_t *rows, const Batch *batch,
                      float *actual) {
    const Task *task = batch->task;
    const size_t size = batch->size;
    find_chosen(masked, rows, batch);
    if (!ospo_fits_totals(task))
        return;
    if (task->loss->target != TARGET_OUTCOME) {
        memcpy(masked->mean, batch->predicted, size * sizeof *masked->mean);
        part_totals(masked, batch->lanes, NULL, actual);
        return;
    }
    for (size_t k = 0; k < task->blocks; k++) {
        const BlockScale scale =
            ospo_output_scale(task, &batch->scales[task->first_target_block + k]);
        memcpy(masked->mean, batch->predicted + k * size, size * sizeof *masked->mean);
        ospo_outputs_to_means(task, &scale, masked->mean, size);
        part_totals(masked, batch->lanes, task->loss->link ? &scale : NULL, actual + k * size);
    }
}
