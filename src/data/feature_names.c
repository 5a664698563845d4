/* The order is that of code_features in sources/logs.c. */
#include "data/feature_names.h"

#include "data/readers/vocabulary.h"

static const char *const OF_DATES[] = {"monday",    "tuesday",  "wednesday", "thursday",
                                       "friday",    "saturday", "sunday",    "month_sin",
                                       "month_cos", "year_sin", "year_cos",  "decades"};
static const char *const OF_TIMES[] = {"day_sin", "day_cos", "half_day_sin", "half_day_cos"};

/* An HDF5 dataset may give several features, which are numbered from 1. */
static void add_column(Text *out, const Vocabulary *vocabulary, size_t column) {
    const char *const *names = vocabulary->features;
    const size_t place = vocabulary->places[column];
    const bool has_next =
        column + 1 < vocabulary->header.columns && vocabulary->places[column + 1] > 0;
    ospo_text_add(out, names[column]);
    if (place > 0 || has_next)
        ospo_text_format(out, "_%zu", place + 1);
}

static void add_names(Text *out, const Vocabulary *vocabulary, size_t column, const char *joint,
                      Names endings) {
    for (size_t at = 0; at < endings.count; at++) {
        add_column(out, vocabulary, column);
        ospo_text_format(out, "%s%s", joint, endings.names[at]);
        ospo_text_add_bytes(out, "", 1);
    }
}

Blob feature_names(const Vocabulary *vocabulary, const Log *main, Arena *arena) {
    const Names plain = {(const char *const[]){""}, 1};
    const Names dates = {OF_DATES, sizeof OF_DATES / sizeof *OF_DATES};
    const Names times = {OF_TIMES, sizeof OF_TIMES / sizeof *OF_TIMES};
    Text out = {.arena = arena};
    for (size_t column = 0; column < main->header.columns; column++) {
        const uint32_t levels = main->levels[column];
        if (levels == 0)
            add_names(&out, vocabulary, column, "", plain);
        if (log_is_categorical(main, column))
            add_names(&out, vocabulary, column, "=",
                      (Names){vocabulary->levels[column].names, levels});
        if (levels & HOLDS_DATES)
            add_names(&out, vocabulary, column, "_", dates);
        if (levels & HOLDS_TIMES)
            add_names(&out, vocabulary, column, "_", times);
    }
    for (size_t column = 0; column < main->header.columns; column++)
        if (!log_is_categorical(main, column))
            add_names(&out, vocabulary, column, "_missing", plain);
    return (Blob){out.bytes, out.size};
}
