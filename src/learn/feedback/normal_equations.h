/* Ridge regression on what partial feedback has shown, from running sums.
 *
 * An observation is a chosen item's targets, or a round's totals. Its regressors are the inputs of
 * each item in it, times that item's amount. Items that share a model share their coefficients.
 * Other items have their own, and form separate systems unless totals tie them together. */
#ifndef OSPO_LEARN_FEEDBACK_NORMAL_EQUATIONS_H
#define OSPO_LEARN_FEEDBACK_NORMAL_EQUATIONS_H

#include "learn/history.h"

typedef struct {
    bool totals;     /* observations are totals */
    bool features;   /* else the only input is the constant */
    bool intercepts; /* items that share a model each add their own */
    bool solves;     /* else it has no targets, and serves only for leverages */
} EquationsForm;

typedef struct {
    const History *history;
    EquationsForm form;
    size_t inputs;  /* of one item, the constant last */
    size_t sets;    /* of that many coefficients in a system; any intercepts follow them */
    size_t systems; /* each with `dimension` coefficients for each of `targets` targets */
    size_t dimension, targets;
    size_t *summed;
    double *sums;   /* [systems][dimension + targets][dimension]: X'X and then Y'X, of the stored
                       features */
    double *solved; /* likewise: the Cholesky factor and then the coefficients */
    double *row;    /* [dimension + targets] of scratch */
    double *prior;  /* [inputs] of scratch */
} NormalEquations;

/* The coefficients of one system. */
size_t ospo_equations_dimension(const Task *task, EquationsForm form);

Status ospo_equations_create(const History *history, EquationsForm form, NormalEquations *equations,
                             Error *error);

/* Each coefficient is pulled to 0 with so many examples' worth, and a constant to its block's mean.
 */
typedef struct {
    double feature, constant, intercept;
} Penalty;

/* Takes in the new rounds, and solves for the features as a model sees them. */
Status ospo_equations_fit(NormalEquations *equations, Penalty penalty, Error *error);

/* An item's coefficients [inputs] for one target. */
const double *ospo_equations_coefficients(const NormalEquations *equations, size_t item,
                                          size_t target);

double ospo_equations_intercept(const NormalEquations *equations, size_t item, size_t target);

/* The weight of an item's observations, without totals. */
double ospo_equations_count(const NormalEquations *equations, size_t item);

/* x'(X'X + penalty)^-1 x for one item, without totals or intercepts. x: the task's inputs, as a
 * model sees them and `stride` apart. */
double ospo_equations_leverage(const NormalEquations *equations, size_t item, const float *x,
                               size_t stride);

#endif
