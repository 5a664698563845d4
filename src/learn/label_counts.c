#include "learn/label_counts.h"

#include <math.h>
#include <string.h>

LabelCounts ospo_label_counts_create(const Task *task) {
    Arena *arena = task->context->arena;
    const size_t labels = task->spec->coding.labels;
    return (LabelCounts){
        .seen = NEW_STATE(arena, "history.label_counts", uint32_t, labels),
        .totals = NEW_STATE(arena, "model.label_totals", LabelTotals, labels > 0),
        .counts = NEW_STATE(arena, "model.label_counts", uint32_t, labels),
        .common = NEW_STATE(arena, "model.common_labels", uint32_t, ospo_common_labels_most(task))};
}

void ospo_label_counts_refresh(const Task *task, size_t examples, LabelCounts *counts) {
    const size_t labels = task->spec->coding.labels;
    if (labels == 0)
        return;
    const uint32_t least = (uint32_t)((examples + COMMON_ONE_IN - 1) / COMMON_ONE_IN);
    uint32_t common = 0;
    memcpy(counts->counts, counts->seen, labels * sizeof *counts->counts);
    for (uint32_t label = 0; label < labels; label++)
        if (counts->counts[label] >= least)
            counts->common[common++] = label;
    *counts->totals = (LabelTotals){(uint32_t)examples, least, common};
}

LabelScale ospo_label_scale(const Task *task, const LabelCounts *counts, size_t label) {
    if (!task->standardize)
        return (LabelScale){1, 0};
    const double share = (double)counts->counts[label] / counts->totals->examples;
    const double scale = share > 0 && share < 1 ? 1 / sqrt(share * (1 - share)) : 0;
    return (LabelScale){scale, -share * scale};
}
