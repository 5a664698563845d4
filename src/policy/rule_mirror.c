/* The paper's rule: online mirror descent with the Euclidean distance. */
#include "policy/descent.h"

Status ospo_mirror_create(const Market *market, Rule **rule, Error *error) {
    Descent *descent = NULL;
    TRY(ospo_descent_create(market, sizeof *descent, ospo_descent_euclidean, &descent, error));
    *rule = &descent->rule;
    return STATUS_OK;
}
