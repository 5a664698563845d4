/* What is known of an outcome before its decision: how it becomes inputs of the model, what it
 * leaves the model to predict, and how the two make a whole outcome again.
 *
 * A model's targets are the blocks that are not known. Under a limit L, consumption is split as
 *
 *     V_k = share * L_k + rest_k,
 *
 * where an item's share is the mean of V_k / L_k over the resources with L_k > 0. So one target
 * learns from every round whether a booking is kept, and for bookings every rest is zero. A row of
 * the history is then (r, V, L) and the targets (r unless it is known, the rests, the share). */
#ifndef OSPO_LEARN_KNOWN_H
#define OSPO_LEARN_KNOWN_H

#include "learn/history.h"

/* Sets the task's blocks, and its features: the raw ones and the known inputs. */
void ospo_known_lay_out(Task *task);

/* Puts a round and what was known of it in the form of the history's. */
typedef struct {
    const Task *task;
    double *units;  /* [resources]: the first size seen of each, which makes them fit to be added */
    double *shares; /* the sum and the count of the shares seen */
    double *features; /* [examples][features, then codes] */
    double *row;      /* [row_blocks][items] */
    double *numbered; /* an offer's features, where each example's end with its item */
} Encoder;

Status ospo_encoder_create(const Task *task, Encoder *encoder, Error *error);

/* A round's features as a predictor takes them: where items are packed, each example's end with the
 * number of its item. Valid until the next call. */
const double *ospo_offer_features(Encoder *encoder, const Offer *offer);

/* The given features, with each example's known inputs before its codes. Valid until the next call.
 */
const double *ospo_encode_features(Encoder *encoder, const double *given, const Known *known);

/* The history's row for a round that is about to be recorded, and before its features are encoded.
 */
const double *ospo_encode_outcome(Encoder *encoder, const uint8_t *present, const Known *known,
                                  const double *outcome);

/* What a task's targets are divided by: 1, or under Task.per_unit the item's size. x [inputs] is as
 * stored where `stride` is 0, and else as a model sees it, with entries that far apart. */
double ospo_item_size(const History *history, const float *x, size_t stride, size_t place);

/* charge [blocks]: what a unit of each target adds to the cost; for the share, at the mean limit.
 */
void ospo_known_charges(const History *history, const double *price, float *charge);

/* outcome [problem's blocks][items], from predicted targets [blocks][items]. */
void ospo_known_complete(const History *history, const Known *known, const double *targets,
                         double *outcome);

/* The same for rows of the history, with the lanes last in both arrays. */
void ospo_known_complete_rows(const History *history, const uint32_t *rows, size_t lanes,
                              const float *targets, float *outcome);

/* Under a limit: from a loss's gradient [items][lanes] in the cost of those outcomes, to its slope
 * in the targets. Where a bound holds a consumption, only a slope that leads back inside passes.
 * charge [problem's blocks]: 1, then -price. */
void ospo_known_slope(const History *history, const uint32_t *rows, size_t lanes,
                      const float *targets, const float *charge, const float *gradient,
                      float *slope);

#endif
