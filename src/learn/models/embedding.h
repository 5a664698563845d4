/* A network's weights on coded labels: a row for each label, which is looked up where a 0/1 feature
 * would be multiplied. A pass and a step cost what the batch touches, however many labels there
 * are.
 *
 * A common label (label_counts.h) is trained exactly as its 0/1 feature would be. Dense Adam moves
 * every weight at every step, so a rare label gets lazy Adam instead:
 *
 *   - Its feature is not centred. The biases learn that shift.
 *   - Its row is stepped only by a batch that has the label. The weight decay and the second
 *     moment first catch up on the steps between.
 *   - That step goes at once as far as momentum would have carried the row over the next ones. */
#ifndef OSPO_LEARN_MODELS_EMBEDDING_H
#define OSPO_LEARN_MODELS_EMBEDDING_H

#include "learn/models/model.h"

typedef struct Embedding Embedding;

/* width: of a row, a multiple of LANES. */
Status ospo_embedding_create(const History *history, size_t width, Embedding **embedding,
                             Error *error);

/* For setting the first weights. */
float *ospo_embedding_row(Embedding *embedding, size_t label);

/* sums [used][width]: what each example's labels add, by the weights in training or their average.
 */
void ospo_embedding_forward(Embedding *embedding, bool averaged, const Inputs *inputs, float *sums);

/* Keeps the gradient for the next step. slope: like the sums. */
void ospo_embedding_backward(Embedding *embedding, const Inputs *inputs, const float *slope);

/* Takes the gain, the rate and the decay of the step that the network's other weights take. */
void ospo_embedding_step(Embedding *embedding, const AdamStep *step);

/* After each fit: the average becomes `keep` of itself, and the rest the weights in training. */
void ospo_embedding_average(Embedding *embedding, float keep);

#endif
