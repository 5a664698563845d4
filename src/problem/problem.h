/* One decision problem: a region, a resource set and a utility, built from the settings.
 *
 * A round's outcome is an array [blocks][items]: block 0 is the reward r, and block 1 + k is what
 * each item uses of resource k (column k of V). Where V is the identity there is only block 0.
 * Where it is sparse, what follows block 0 is for the consumption's functions alone to read. */
#ifndef OSPO_PROBLEM_PROBLEM_H
#define OSPO_PROBLEM_PROBLEM_H

#include "base/notes.h"
#include "problem/regions/region.h"
#include "problem/resources/set.h"
#include "problem/resources/utility.h"
#include "problem/settings.h"

typedef struct Problem Problem;

/* An entry of V that is not 0. */
typedef struct {
    size_t resource;
    double amount;
} ResourceUse;

/* How V is stored and multiplied. `consumption` is an outcome past its reward, or a limit. */
typedef struct {
    /* cost [items] = r - V price */
    void (*cost)(const Problem *problem, const double *outcome, const double *price, double *cost);
    /* Returns r'w, and sets consumed [resources] = V'w. */
    double (*apply)(const Problem *problem, const double *outcome, const double *decision,
                    double *consumed);
    /* Sets V'w alone. */
    void (*consume)(const Problem *problem, const double *consumption, const double *decision,
                    double *consumed);
    /* One entry of V. */
    double (*amount)(const Problem *problem, const double *consumption, size_t item,
                     size_t resource);
    /* Sets uses [most_uses] to an item's, by rising resource, and returns how many it has. */
    size_t (*list)(const Problem *problem, const double *consumption, size_t item,
                   ResourceUse *uses);
} ConsumptionOps;

/* V as [resources][items]; V = I, which is stored nowhere; and V as a few uses for each item. */
extern const ConsumptionOps ospo_dense_consumption, ospo_identity_consumption,
    ospo_sparse_consumption;

/* The fewest items that make a long catalog. */
enum { LONG_CATALOG = 33 };

/* How little room the rounds need. All zero gives every item a place, and every entry of V. */
typedef struct {
    size_t places; /* the most items that are present in a round */
    size_t uses;   /* the most resources that an item uses */
} Sparsity;

struct Problem {
    Region *region;
    ResourceSet *set; /* never NULL: all of space where none is given */
    Utility *utility; /* never NULL: zero where none is given */
    size_t catalog;   /* d, as users count the items */
    /* The places in a round's arrays. Where they are fewer than d, each round's present items are
     * packed into the first, in order. That count comes from the future: never decide by it. */
    size_t items;
    /* Its rounds are of a kind that may be packed. Whether they are or not, random draws and
     * averages over items then go by those that are present. */
    bool long_catalog;
    size_t resources; /* m, which may be 0 */
    size_t blocks;    /* 1 + m, or 1 where V is the identity */
    const ConsumptionOps *consumption;
    size_t most_uses;        /* of one item */
    size_t consumption_size; /* how many numbers V is stored in */
    /* The set without its targets, which hold only at the end. Where it has none, or nothing else,
     * this is the set itself. */
    ResourceSet *budget;
    const uint8_t *soft; /* [resources]: those of resources.soft; or NULL */
    size_t period;       /* each so many rounds must be in the set; 0 where only the horizon must */
    bool hard;           /* no round may leave the budget */
    Overdraw overdraw;   /* what becomes of one that would */
    double sign;         /* -1 where users' r is a cost, else 1. Code below sees sign * r only. */
};

static inline bool ospo_is_soft(const Problem *problem, size_t resource) {
    return problem->soft && problem->soft[resource];
}

static inline bool ospo_is_identity(const Problem *problem) {
    return problem->consumption == &ospo_identity_consumption;
}

static inline bool ospo_is_sparse(const Problem *problem) {
    return problem->consumption == &ospo_sparse_consumption;
}

static inline bool ospo_is_packed(const Problem *problem) {
    return problem->items < problem->catalog;
}

/* Whether a place takes a random draw, or counts in an average over items. present may be NULL. */
static inline bool ospo_place_counts(const Problem *problem, const uint8_t *present, size_t place) {
    return !problem->long_catalog || !present || present[place];
}

/* How many of an outcome's blocks lie in it as [blocks][items]. */
static inline size_t ospo_dense_blocks(const Problem *problem) {
    return ospo_is_sparse(problem) ? 1 : problem->blocks;
}

/* What an item pays for the consumption that is no part of an outcome. */
static inline double ospo_fixed_charge(const Problem *problem, const double *price, size_t item) {
    return ospo_is_identity(problem) ? price[item] : 0;
}

/* How many numbers an outcome is. */
static inline size_t ospo_outcome_size(const Problem *problem) {
    return problem->items + problem->consumption_size;
}

/* A caller's own oracle, in place of problem.kind. It maximises cost'w and returns 0. */
typedef int (*OracleCallback)(void *user, const double *cost, double *decision);

/* What a problem needs beyond its settings. All zero is valid where no file is named. */
typedef struct {
    Blob file;     /* from ospo_problem_read */
    bool from_log; /* the next two are a log's sizes, which the settings must fit */
    size_t items;
    size_t resources;  /* the log's consumption blocks */
    size_t horizon;    /* over which resources.total is spread, without a period */
    Sparsity sparsity; /* followed as far as the region and the consumption allow */
    OracleCallback oracle;
    void *user;
} ProblemInputs;

/* What a trial adds to the reading of a region's file. All zero is valid. */
typedef struct {
    size_t log_items; /* how many items its log has rewards for; 0 with no log */
    Notes *notes;     /* gets what was read; or NULL */
} ReadContext;

/* Reads and checks problem.file (an LP or an edge list), if the kind has one, into flat bytes that
 * are the same for the same contents. Refuses an empty, infeasible or unbounded region. */
Status ospo_problem_read(const ProblemSettings *settings, ReadContext context, Arena *arena,
                         Blob *file, Error *error);

/* For bytes that claim to be from ospo_problem_read: refuses any that are not safe to use. */
Status ospo_problem_verify(const ProblemSettings *settings, Blob file, Error *error);

/* The context and the file's bytes must outlive the problem; the settings need not. */
Status ospo_problem_create(const Context *context, const ProblemSettings *given,
                           const ProblemInputs *inputs, Problem *problem, Error *error);

/* Copies an outcome as users give it, with the reward turned into one to maximise. */
void ospo_problem_signed(const Problem *problem, const double *given, double *outcome);

/* Writes an outcome out as [blocks][items], however it is stored. */
void ospo_problem_spread(const Problem *problem, const double *outcome, double *dense);

/* Empties an outcome that was all zeros before ospo_problem_set_uses filled it. */
void ospo_problem_clear(const Problem *problem, double *outcome);

/* For each item on offer in a cleared outcome: sets its uses, which rise by resource. */
void ospo_problem_set_uses(const Problem *problem, double *outcome, size_t item,
                           const ResourceUse *uses, size_t count);

/* How many numbers at the start of an outcome say all that it holds. */
size_t ospo_outcome_extent(const Problem *problem, const double *outcome);

static inline void ospo_problem_cost(const Problem *problem, const double *outcome,
                                     const double *price, double *cost) {
    problem->consumption->cost(problem, outcome, price, cost);
}

static inline double ospo_problem_apply(const Problem *problem, const double *outcome,
                                        const double *decision, double *consumed) {
    return problem->consumption->apply(problem, outcome, decision, consumed);
}

static inline void ospo_problem_consume(const Problem *problem, const double *consumption,
                                        const double *decision, double *consumed) {
    problem->consumption->consume(problem, consumption, decision, consumed);
}

/* What an item of an outcome uses of resource k. */
static inline double ospo_amount(const Problem *problem, const double *outcome, size_t item,
                                 size_t k) {
    return problem->consumption->amount(problem, outcome + problem->items, item, k);
}

/* Sets uses [most_uses] to those of an item of an outcome, and returns how many it has. */
static inline size_t ospo_list_uses(const Problem *problem, const double *outcome, size_t item,
                                    ResourceUse *uses) {
    return problem->consumption->list(problem, outcome + problem->items, item, uses);
}

#endif
