/* The keys under data, with degree and noise. */
#ifndef OSPO_DATA_SETTINGS_H
#define OSPO_DATA_SETTINGS_H

#include "base/option.h"

/* Each enum follows the order of its key's words. */
typedef enum {
    DATA_POLYNOMIAL,
    DATA_CSV,
    DATA_HDF5,
    DATA_REQUESTS,
    DATA_GENERATOR,
    DATA_KINDS
} DataKind;
typedef enum { ORDER_SHUFFLE, ORDER_FILE } RoundOrder;
typedef enum { DECIMAL_AUTO, DECIMAL_POINT, DECIMAL_COMMA } DecimalMark;

typedef struct {
    DataKind kind;

    const char *generator;

    int64_t degree;
    double noise, offset, drift;

    const char *file, *rates;
    const char *history;  /* a count or a path */
    const char *forecast; /* none, rates or a path */
    Names reward, categorical;
    NameGroups consumption, limit;
    const char *round, *item; /* or NULL */
    Names decision, consumed; /* only in a history of past decisions */
    const char *earned;       /* likewise; or NULL */
    RoundOrder order;
    const char *encoding;
    DecimalMark decimal;
} DataSettings;

extern const Option data_options[];

/* In the order in which they are read. Labels are numbered in it, so that nothing that a policy has
 * before round 1 depends on the rounds that it will play. */
typedef enum { FILE_HISTORY, FILE_FORECAST, FILE_LOG, FILE_RATES, DATA_FILES } DataFile;

/* The choices of data.kind; NULL past the last. */
const char *source_kind_at(size_t at);

/* The key that names a file, and the path that it gives or NULL. */
const char *source_file_key(DataFile file);
const char *source_file_path(const DataSettings *data, DataFile file);

/* 0 where data.history is a log. */
size_t data_history_count(const DataSettings *data);

bool data_forecasts_rates(const DataSettings *data);

#endif
