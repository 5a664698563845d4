/* Where a trial's rounds come from: the paper's polynomial, a replayed log, request types, or a
 * user's generator. */
#ifndef OSPO_DATA_SOURCE_H
#define OSPO_DATA_SOURCE_H

#include "base/notes.h"
#include "data/instance.h"
#include "data/settings.h"
#include "referee/referee.h"

/* Where drawn rounds start, so that they are the same for every horizon and none of its own. */
#define HOLDOUT_START ((size_t)1 << 40)
#define HISTORY_START ((size_t)1 << 41)

typedef struct Source Source;

/* The first member of each source's own struct. */
struct Source {
    /* Any round below the horizon, or from history_start or holdout_start on, in any order; fastest
     * in sequence. The arrays belong to the source, and last until its next call. */
    Arrival (*arrival)(Source *source, size_t round);
    /* For a round below the horizon: its place in the log, or that of its type, from 1; 0 for no
     * request. NULL for the polynomial. */
    size_t (*place)(Source *source, size_t round);
    /* Only for request types with rates: the horizon in expectation, as rounds with weights that
     * are in proportion to how often each is due. Count them first, which also says how many stand
     * for a period of so many rounds, or 0 for none. Then take them in order. */
    size_t (*count_expected)(Source *source, size_t period, size_t *per_period);
    Arrival (*expected)(Source *source, size_t at, double *weight);
    Shape shape;
    size_t history_start; /* the first of the shape.history rounds that come before round 1 */
    size_t holdout_start; /* the first of the rounds that no policy trains on */
    const char *const *item_names; /* [items], where a log names them; or NULL */
    bool ignores_seed;             /* every seed has the same rounds */
};

typedef struct {
    const DataSettings *data;
    const PolicySettings *policy; /* for the horizon, the seed and data.features */
    const Problem *problem;
    const Blob *files;        /* [DATA_FILES], from source_read */
    const Instance *instance; /* of data.generator, whose log is then among the files; or NULL */
    size_t holdout;           /* how many fresh rounds will be asked for */
    bool expected;            /* Arrival.expected will be read; never where V is sparse */
} SourceRequest;

/* Reads and checks the files into flat bytes that are the same for the same contents. Only keys
 * flagged OPTION_INPUT have a bearing on them. files: [DATA_FILES], empty where none is named.
 * notes: [DATA_FILES], which are added to. names: for a log, as feature_names gives them. */
Status source_read(const DataSettings *data, Names features, Arena *arena, Blob *files,
                   Notes *notes, Blob *names, Error *error);

/* With `auto` resolved. Neither this nor source_sizes needs the request's problem. */
size_t source_horizon(const SourceRequest *request);

/* Fills in the horizon, and the sizes that a log dictates. */
void source_sizes(const SourceRequest *request, ProblemInputs *inputs);

/* Refuses a request that the kind cannot serve. The files' bytes must outlive the source. */
typedef Status SourceMaker(const Context *context, const SourceRequest *request, Source **source,
                           Error *error);

/* The source that data.kind names, which is one of the others. */
SourceMaker source_create, polynomial_create, replay_create, requests_create, generated_create;

#endif
