/* The logs of a trial as rounds of its problem: data.file, and those of data.history and
 * data.forecast. They are read in place. */
#ifndef OSPO_DATA_SOURCES_LOGS_H
#define OSPO_DATA_SOURCES_LOGS_H

#include "data/log.h"
#include "data/sources/gaps.h"

typedef struct {
    Log log;
    const size_t *position; /* [the log's items]: in the region */
    const uint32_t *order;  /* [rounds]: in which they are played; NULL for the log's own */
    size_t start;           /* how many rounds the logs before it have */
} PlacedLog;

typedef struct {
    /* In the order in which a policy meets them. The first two have no rounds unless their keys
     * name files. */
    PlacedLog forecast, history, main;
    const Problem *problem; /* whose layout the rounds are given in */
    ResourceUse *uses;      /* [resources] of scratch */
    Gaps *gaps;             /* NULL where no log has a missing number */
    Shape shape;            /* has a forecast only where data.forecast names a file */
    const char *const *item_names;
} Logs;

/* Rounds laid out as a policy gets them. An array is NULL where the shape has no use for it. */
typedef struct {
    double *features, *outcomes, *limits;
    double *decision; /* [items]: of the latest round to come from a log of past decisions */
    uint8_t *present;
    uint32_t *ids;
    size_t items, feature_count, outcome_count, limit_count; /* of one round */
} RoundTable;

Status logs_open(const SourceRequest *request, Arena *arena, Logs *logs, Error *error);

/* Room for this many rounds, each with nothing on offer. The caller checks the arena. */
RoundTable logs_table(const Logs *logs, size_t rounds, Arena *arena);

Arrival round_table_at(const RoundTable *table, size_t row);

/* Writes a round of one of the logs, by its place in the order of play, over a row of the table,
 * and returns that. */
Arrival logs_load(const Logs *logs, const PlacedLog *from, size_t round, const RoundTable *table,
                  size_t row);

/* A forecast whose types are the rounds of one of the logs. rates: as in Forecast. */
Status logs_forecast(const Logs *logs, const PlacedLog *from, const double *rates,
                     const Problem *problem, Arena *arena, const Forecast **forecast, Error *error);

/* Sets the shape's features and their coding, and makes room for filling any holes. */
Status logs_lay_out_features(Logs *logs, const PolicySettings *policy, Arena *arena, Error *error);

/* The features of a record, with NaN for a missing one. `features` is zero on entry. */
void logs_write_features(const Logs *logs, const double *record, double *features);

/* How many features stand for a date or a time. holds: HOLDS_DATES, HOLDS_TIMES or both. */
size_t calendar_size(uint32_t holds);

/* A date is its weekday (seven 0/1 features from Monday on), the sine and cosine of its place in
 * the month and in the year, and the decades since 2000. A time is the sine and cosine of its place
 * in the day and in the half day. seconds: since 1970, or NaN for features that are all NaN. */
void calendar_code(uint32_t holds, double seconds, double *features);

/* Which of the region's items each of a log's items is. */
typedef struct {
    size_t *position;         /* [items]: in the region, of each of the log's */
    const char *const *names; /* [items], in the region's order; or NULL */
} ItemMatch;

/* By name where both sides have names in common, and otherwise by position. The log and the region
 * have the same number of items. */
Status item_match(const Log *log, const Region *region, Arena *arena, ItemMatch *match,
                  Error *error);

#endif
