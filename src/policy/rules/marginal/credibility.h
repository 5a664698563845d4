/* Weighs the sample's menus: the forecast against the past, and the latest rounds against the older
 * ones. Each gets the weight that its errors so far allow, as in Buhlmann's credibility theory. */
#ifndef OSPO_POLICY_RULES_MARGINAL_CREDIBILITY_H
#define OSPO_POLICY_RULES_MARGINAL_CREDIBILITY_H

#include "policy/rules/marginal/sample.h"

typedef struct {
    double forecast; /* its share of the weight */
    double rounds;   /* how many independent rounds the whole is as good as; may be infinite */
    double recent;   /* over about how many past rounds their weight is spread */
    double drift;    /* the squared error that it leaves, in variances of one round */
} Credit;

typedef struct {
    Sample *sample;
    double *before; /* [most types]: each one's share of the forecast's rounds that are over */
} Credibility;

Status ospo_credibility_create(Sample *sample, Credibility *credibility, Error *error);

/* Sets the weights of a sample that has just been drawn. The drift is at least `earlier_drift`. */
Credit ospo_credibility_weigh(Credibility *credibility, double earlier_drift);

#endif
