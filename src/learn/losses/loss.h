/* A training loss, known by its gradient. To add one, write NAME.c here and list it in LOSSES. */
#ifndef OSPO_LEARN_LOSSES_LOSS_H
#define OSPO_LEARN_LOSSES_LOSS_H

#include "learn/losses/oracle_cache.h"

/* The arrays are [items][lanes] for a loss on costs, and [blocks][items][lanes] otherwise. */
typedef struct {
    const Task *task;
    const BlockScale *scales;  /* [row_blocks]: the reward's first, and the targets' from
                                  task->first_target_block on */
    size_t lanes, count;       /* the lanes past `count` are ignored */
    size_t size;               /* items * lanes */
    uint64_t step;             /* counts the batches, for a loss that draws random numbers */
    const float *present;      /* [items][lanes], 1 or 0; NULL where every item always is */
    const float *predicted;    /* c_hat, or the model's outputs z before any scaling */
    const float *actual;       /* c, or the targets */
    float *gradient;           /* of the sum over lanes, with respect to `predicted` */
    float *spare, *shifted;    /* [items][lanes] of scratch; ospo_batch_solve uses `shifted` */
    OracleCache *oracle_cache; /* for ospo_batch_solve; or NULL */
    /* Where the batch comes from, which no built-in loss needs. */
    const History *history;
    const uint32_t *rows; /* [lanes] */
    const float *x;       /* [inputs][examples * lanes] */
    const double *price;  /* [resources] */
} Batch;

typedef enum {
    TARGET_DECISION, /* sees c_hat and c, and asks the oracle */
    TARGET_COST,     /* sees c_hat and c */
    TARGET_OUTCOME,  /* sees the unknown part of (r, V), whatever the price */
} Target;

/* What a forest, which takes no gradients, splits by in order to follow a loss. */
typedef enum {
    SPLIT_NONE,     /* the loss has no rule: its target chooses one, and the user is warned */
    SPLIT_OUTCOME,  /* the squared error of (r, V), each block in its own scale */
    SPLIT_ASINH,    /* the same of asinh of (r, V), each block over a tenth of its scale */
    SPLIT_COST,     /* the squared error of c */
    SPLIT_DECISION, /* the reward of the best single decision for each side */
} SplitRule;

typedef struct Loss {
    const char *name;
    Target target;
    int units;    /* the power of the reward's unit in the loss */
    bool whole;   /* though it is no loss on decisions, it may need every item's outcome */
    bool squares; /* least squares, which a linear model can solve exactly */
    SplitRule split;
    const char *keys; /* those that `gradient` reads, with spaces between; or NULL */
    Status (*gradient)(const Batch *batch, Error *error);
    /* Turns one block's outputs z into predictions, in place, given its ospo_output_scale; NULL for
     * scale->size * z. */
    void (*link)(const Kernels *kernels, const BlockScale *scale, float *z, size_t size);
    /* A guess at the nanoseconds of `gradient` for each round; NULL where too few to count. */
    double (*estimate)(const Task *task);
} Loss;

#define LOSSES(X) \
    X(spo_plus) X(ls_cost) X(ls_pred) X(perturbation_gradient) X(fenchel_young) X(log_link)

#define DECLARE_LOSS(name) extern const Loss ospo_##name;
LOSSES(DECLARE_LOSS)

#define NUMBER_LOSS(name) LOSS_##name,
enum { LOSSES(NUMBER_LOSS) LOSS_COUNT };

/* NULL past the end. */
const Loss *ospo_loss_at(size_t at);

/* What is known of a user's loss before it is bound: all but its gradient. */
extern const Loss ospo_plugin_loss;

/* The loss of a choice of the `loss` key; NULL for a method that has none. */
const Loss *ospo_loss_chosen(int choice, const LearnSettings *settings);

/* What a network's outputs for a block are measured in: the block's own scale, or 1 without
 * training.scale_outputs. */
static inline BlockScale ospo_output_scale(const Task *task, const BlockScale *block) {
    if (task->settings.scale_outputs)
        return *block;
    return (BlockScale){1, block->positive > 0 ? 1.0F : 0.0F, block->negative > 0 ? 1.0F : 0.0F,
                        block->spread};
}

/* Turns one block's outputs z into predictions, in place, given that scale. */
static inline void ospo_outputs_to_means(const Task *task, const BlockScale *scale, float *z,
                                         size_t size) {
    if (task->loss->link)
        task->loss->link(task->context->kernels, scale, z, size);
    else
        task->context->kernels->combine(scale->size, z, 0, z, size, z);
}

/* decision = w*(a x + b y) in each lane, over the items present. */
Status ospo_batch_solve(const Batch *batch, float a, const float *x, float b, const float *y,
                        float *decision, Error *error);

#endif
