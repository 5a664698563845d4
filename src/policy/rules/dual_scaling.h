/* What past rounds say of the sizes of rewards and consumption. By these a descent rule measures
 * each face of the resource set in a unit of its own, and sees which faces cannot bind. */
#ifndef OSPO_POLICY_RULES_DUAL_SCALING_H
#define OSPO_POLICY_RULES_DUAL_SCALING_H

#include "policy/rules/rule.h"

/* Over all rounds, of max over S of r'w. */
typedef struct {
    double sum, absolute_sum;
} BestRewards;

/* Of one block of outcomes, summed over the sampled rounds. Index 1 is for its negative entries. */
typedef struct {
    double total[2];   /* over a round's items */
    double largest[2]; /* of a round's items */
} BlockSizes;

typedef struct {
    double rounds; /* sampled */
    double reach;  /* the largest entry of any decision seen */
} Sampled;

typedef struct {
    const RuleContext *context;
    BestRewards *best;
    Sampled *sampled;
    BlockSizes *blocks; /* [blocks] */
    double *decision;   /* [items] of scratch */
    ResourceUse *uses;  /* [most_uses] of scratch */
    double *largest;    /* [resources][2], all 0 between rounds; only for a sparse consumption */
} DualScaling;

Status ospo_scaling_create(const RuleContext *context, DualScaling *scaling, Error *error);
Status ospo_scaling_observe(DualScaling *scaling, const Feedback *feedback, Error *error);

/* What a round's decision is worth: the mean best reward. Where that is not positive, as with
 * costs, its size stands in, or else the size of the largest reward or cost. */
double ospo_scaling_reward(const DualScaling *scaling);

typedef struct {
    /* How far inside the face a round can keep: its budget, plus what consumption can move away
     * from it. By the theorems a price need not exceed the reward over this. */
    double unit;
    double boost; /* at least 1, where meeting the face may cost more than the best reward */
    bool idle;    /* taking every item of every round would not have reached it */
} FaceSize;

/* faces: [ray_count] */
void ospo_scaling_measure(const DualScaling *scaling, FaceSize *faces);

#endif
