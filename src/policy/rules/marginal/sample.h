/* The rounds that stand for those to come: the latest ones and those of a forecast, as menus.
 *
 * A decision goes by the model's prediction, as a real one would, and consumes what the round
 * really did, or what the forecast says. */
#ifndef OSPO_POLICY_RULES_MARGINAL_SAMPLE_H
#define OSPO_POLICY_RULES_MARGINAL_SAMPLE_H

#include "policy/rules/marginal/archive.h"
#include "policy/rules/marginal/menus.h"
#include "policy/rules/planning/demand.h"

typedef struct {
    const RuleContext *context;
    Menus menus; /* the forecast's come first */
    CellWriter writer;

    size_t memory, held;    /* the most past rounds, and those among the menus */
    uint32_t *menu_of_age;  /* [held]; the latest round has age 0 */
    Archive *archive;       /* only where there is no learner */
    uint32_t *menu_of_kind; /* [the archive's kinds] */
    float *predicted;       /* [blocks][items][lanes]; only where there is one */
    uint32_t *rows;         /* [lanes] */

    Demand demand;            /* all zero with no forecast */
    size_t most_types, types; /* the same, of the forecast's types */
    uint32_t *order;          /* [forecast types]: any start of it is a fair sample */
    double *outcome;          /* of scratch */
} Sample;

/* Counts the forecast in the multipliers' sizes. */
Status ospo_sample_create(Multipliers *multipliers, Sample *sample, Error *error);

/* Keeps a round, and gives its cells. */
Cells ospo_sample_observe(Sample *sample, const Feedback *feedback);

/* Makes the menus afresh, with no weights, and of at most `window` past rounds. Their rewards count
 * `growth` times. */
Status ospo_sample_draw(Sample *sample, const double *spreads, double window, double growth,
                        Error *error);

#endif
