#include "problem/resources/utility.h"

double ospo_utility_sum(const Utility *utility, const double *v) {
    double sum = 0;
    for (size_t k = 0; k < utility->resources; k++)
        sum += utility->ops->term(utility, k, v[k]);
    return sum;
}
