/* The past rounds in float32, and the scales that they give to features and outcomes.
 *
 * Under partial feedback a row is whole all the same: see feedback/imputer.h. Its decision says
 * which entries were seen, and only those count in the scales. */
#ifndef OSPO_LEARN_HISTORY_H
#define OSPO_LEARN_HISTORY_H

#include "learn/label_counts.h"

/* The keys that every model reads, and those with the one that scales the features. */
#define MEMORY_KEYS "training.window training.forgetting training.item_intercepts"
#define HISTORY_KEYS MEMORY_KEYS " training.standardize"

/* A standardised feature is clipped here, or one outlier would throw a network far off. */
#define FEATURE_MOST 10.0F

/* A smaller amount is a solver's rounding, which says nothing of its item in a total. */
static inline bool ospo_is_chosen(double amount) {
    return amount > 1e-9 || amount < -1e-9;
}

/* Of the entries of one block of outcomes, as of the last refresh. */
typedef struct {
    float size;               /* the mean absolute value */
    float positive, negative; /* the parts of it that the entries of each sign make up */
    float spread;             /* the standard deviation over `size` */
} BlockScale;

static inline double ospo_block_mean(const BlockScale *scale) {
    return (double)scale->positive - scale->negative;
}

/* By more than the rounding of its sums. */
static inline bool ospo_block_varies(const BlockScale *scale) {
    return scale->spread > 1e-6F;
}

static inline double ospo_block_deviation(const BlockScale *scale) {
    return (double)scale->spread * scale->size;
}

typedef struct {
    const Task *task;
    size_t capacity; /* rows; round t lies in row t % capacity */
    size_t feature_width, outcome_width;
    size_t tally_width; /* row_blocks * d */
    float *features;    /* [capacity][examples][example_width], less `origin`; 0 if absent */
    float *outcomes;    /* [capacity][row_blocks][items] */
    float *present;     /* [capacity][items], 1 or 0; NULL unless items have their own features */
    size_t *rounds;     /* recorded so far */

    /* What the model was last fitted with, and so a part of its state. */
    BlockScale *blocks;   /* [row_blocks] */
    float *scale, *shift; /* [inputs]: a model sees scale * stored feature + shift */
    LabelCounts labels;

    double *example_count; /* rounds, or with per-item features (round, present item) pairs */
    double *appearances;   /* [d]: the rounds that showed its outcome; only for intercepts */
    double *origin;        /* [features]: the first values seen, which keeps float32 precise */
    double *sum, *square;  /* [features] */
    double *tallies; /* [3][row_blocks][d]: sums of the values, their absolute values and their
                        squares */

    /* NULL under full feedback. */
    float *decisions; /* [capacity][items] */
    double *chosen;   /* the number of (round, chosen item) pairs */
    size_t *revised;  /* the rounds recorded when the imputed entries were last replaced */
} History;

Status ospo_history_create(const Task *task, History *history, Error *error);

/* features: [examples][features, then codes]. outcome: a row, [row_blocks][items]. */
void ospo_history_record(History *history, const double *features, const uint8_t *present,
                         const double *outcome);

/* The same under partial feedback, for the outcome of this decision [items]. */
void ospo_history_record_partial(History *history, const double *features, const uint8_t *present,
                                 const double *outcome, const double *decision);

/* Brings the scales up to date. They change here alone, so a model keeps seeing its own. */
void ospo_history_refresh(History *history);

/* How many rounds are held: the latest ones, up to the window. */
static inline size_t ospo_history_held(const History *history) {
    return *history->rounds < history->capacity ? *history->rounds : history->capacity;
}

/* The row of the round of a given age; the latest round has age 0. */
static inline uint32_t ospo_history_row(const History *history, size_t age) {
    return (uint32_t)((*history->rounds - 1 - age) % history->capacity);
}

/* Whether a row has an example in this place: always, unless it is an absent item. */
static inline bool ospo_history_has(const History *history, size_t row, size_t place) {
    return !history->present ||
           history->present[row * history->task->examples_per_round + place] != 0;
}

/* Whether a row's outcome for this item was seen, alone or in a total. */
static inline bool ospo_history_saw(const History *history, size_t row, size_t item) {
    return !history->decisions ||
           history->decisions[row * history->task->problem->items + item] != 0;
}

/* Whether a row has this example, and the outcome of any of its items was seen. */
static inline bool ospo_history_saw_example(const History *history, size_t row, size_t place) {
    if (!history->decisions)
        return ospo_history_has(history, row, place);
    for (size_t output = 0; output < history->task->outputs; output++)
        if (ospo_history_saw(history, row, place + output))
            return true;
    return false;
}

/* Whether the imputed entries of every row are those of the latest fit. */
static inline bool ospo_history_is_freshly_imputed(const History *history) {
    return history->revised && *history->revised == *history->rounds;
}

/* How many values of each block have been seen. */
static inline double ospo_history_entries(const History *history) {
    return history->chosen ? *history->chosen
                           : *history->example_count * (double)history->task->outputs;
}

/* The stored inputs and codes of example number row * examples_per_round + place. */
static inline const float *ospo_history_example(const History *history, size_t example) {
    return history->features + example * history->task->example_width;
}

/* Which item is in a row's place, where that has one. */
static inline size_t ospo_history_item(const History *history, size_t row, size_t place) {
    const Task *task = history->task;
    if (!ospo_is_packed(task->problem))
        return place;
    return (uint32_t)ospo_history_example(history, row * task->examples_per_round +
                                                       place)[ospo_codes_end(task)];
}

/* A row's targets, [blocks][items]. */
static inline const float *ospo_history_targets(const History *history, size_t row) {
    const Task *task = history->task;
    return history->outcomes + row * history->outcome_width +
           task->first_target_block * task->problem->items;
}

/* Whether the numbers that a saved state has put here are ones that a model can learn from. */
bool ospo_history_is_sound(const History *history);

/* Replaces random words with rows, drawn with replacement by their forgetting weight. */
void ospo_history_draw(const History *history, uint32_t *words, size_t count);

/* For a model that keeps weighted sums of the rounds up to `*summed`: multiply the sums by `*keep`,
 * then add the rounds of the ages below the result, each with weight forgetting^age. */
size_t ospo_history_catch_up(const History *history, size_t *summed, double *keep);

/* x [example_width][examples * lanes], as a model sees it. */
void ospo_history_features(const History *history, const uint32_t *rows, size_t lanes, float *x);

/* values [count][items][lanes]: the rows' blocks from `first` on. */
void ospo_history_blocks(const History *history, size_t first, size_t count, const uint32_t *rows,
                         size_t lanes, float *values);

/* present [items][lanes], 1 or 0; only where items have their own features. */
void ospo_history_presence(const History *history, const uint32_t *rows, size_t lanes,
                           float *present);

/* Today's features as a model sees them: x [example_width][ospo_pad(examples)]. */
void ospo_history_today(const History *history, const double *features, float *x);

#endif
