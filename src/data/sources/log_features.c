/* How a log's columns become features. They go by the levels of data.file, which is read last and
 * so has them all. */
#include <math.h>
#include <string.h>

#include "data/sources/logs.h"
#include "learn/models/model.h"
#include "policy/method.h"

/* Nothing is coded unless there are more labels than this in all, which is too many for the blend's
 * ridge and for exploration's leverages. Results depend on both sizes. */
enum { ONE_HOT_LABELS_MOST = 512 };

/* A column with no more labels than this is faster as 0/1 features. */
enum { ONE_HOT_COLUMN_MOST = 100 };

static bool has_many_labels(const Log *log, size_t column) {
    return log_is_categorical(log, column) && log->levels[column] > ONE_HOT_COLUMN_MOST;
}

static bool is_coded(const Logs *logs, size_t column) {
    return logs->shape.coding.columns > 0 && has_many_labels(&logs->main.log, column);
}

/* How many features a column makes, apart from any code. */
static size_t feature_count(const Logs *logs, size_t column) {
    const Log *main = &logs->main.log;
    if (log_is_categorical(main, column))
        return is_coded(logs, column) ? 0 : main->levels[column];
    return main->levels[column] == 0 ? 1 : calendar_size(main->levels[column]);
}

static void write_codes(const Log *main, const double *record, double *codes) {
    for (size_t column = 0, first = 0; column < main->header.columns; column++) {
        if (has_many_labels(main, column)) {
            *codes++ = (double)first + record[column];
            first += main->levels[column];
        }
    }
}

/* One hole anywhere gives every column of numbers or dates an indicator. A model's size bears on
 * its first decision, so indicators for some columns alone would tell which have holes to come. */
void logs_write_features(const Logs *logs, const double *record, double *features) {
    const Log *main = &logs->main.log;
    for (size_t column = 0; column < main->header.columns; column++) {
        if (main->levels[column] == 0)
            *features = record[column];
        else if (!log_is_categorical(main, column))
            calendar_code(main->levels[column], record[column], features);
        else if (!is_coded(logs, column))
            features[(size_t)record[column]] = 1;
        features += feature_count(logs, column);
    }
    if (logs->gaps)
        for (size_t column = 0; column < main->header.columns; column++)
            if (!log_is_categorical(main, column))
                *features++ = isnan(record[column]) != 0;
    if (logs->shape.coding.columns > 0)
        write_codes(main, record, features);
}

/* Plug-ins are given 0/1 features, and the exact solver needs them under partial feedback. */
static bool takes_codes(const PolicySettings *policy) {
    static const MethodPlugins none = {0};
    const MethodPlugins plugins = ospo_method_plugins(policy);
    if (memcmp(&plugins, &none, sizeof none) != 0)
        return false;
    const Loss *loss =
        ospo_loss_has_model(policy->loss) ? ospo_loss_at((size_t)policy->loss) : NULL;
    return policy->feedback.kind == FEEDBACK_FULL ||
           ospo_model_for(loss, &policy->learn) != &ospo_exact_model;
}

static Status choose_coding(Logs *logs, const PolicySettings *policy, Arena *arena, Error *error) {
    const Log *main = &logs->main.log;
    uint32_t *sizes = NEW(arena, uint32_t, main->header.columns);
    TRY(ospo_arena_check(arena, error));
    Coding coding = {.sizes = sizes};
    size_t labels = 0;
    for (size_t column = 0; column < main->header.columns; column++) {
        labels += log_is_categorical(main, column) ? main->levels[column] : 0;
        if (has_many_labels(main, column)) {
            sizes[coding.columns++] = main->levels[column];
            coding.labels += main->levels[column];
        }
    }
    if (labels > ONE_HOT_LABELS_MOST && takes_codes(policy))
        logs->shape.coding = coding;
    return STATUS_OK;
}

Status logs_lay_out_features(Logs *logs, const PolicySettings *policy, Arena *arena, Error *error) {
    const Log *main = &logs->main.log;
    const LogHeader *forecast = &logs->forecast.log.header, *history = &logs->history.log.header;
    const size_t holes = (size_t)forecast->holes + history->holes + main->header.holes;
    TRY(choose_coding(logs, policy, arena, error));
    size_t widest = 0;
    logs->shape.features = logs->shape.coding.columns;
    for (size_t column = 0; column < main->header.columns; column++) {
        const size_t size = feature_count(logs, column);
        const bool may_lack = holes > 0 && !log_is_categorical(main, column);
        logs->shape.features += size + may_lack;
        widest = may_lack && size > widest ? size : widest;
    }
    if (logs->shape.features > LOG_MAX_FEATURES)
        return REFUSE(error, "data.features",
                      "with those for dates, missing values and any labels that this method takes "
                      "one-hot, there are %zu features; the limit is %d",
                      logs->shape.features, LOG_MAX_FEATURES);
    logs->history.start = forecast->rounds;
    logs->main.start = forecast->rounds + history->rounds;
    if (holes > 0)
        logs->gaps = gaps_create(logs->main.start + main->header.rounds,
                                 main->header.per_item ? main->header.items : 1,
                                 logs->shape.features, holes * widest, arena);
    return ospo_arena_check(arena, error);
}
