#ifndef OSPO_PROBLEM_SPARSE_CONSUMPTION_H
#define OSPO_PROBLEM_SPARSE_CONSUMPTION_H

#include "problem/problem.h"

/* Makes the problem's consumption sparse, with room for so many uses of each item. */
void ospo_sparse_lay_out(Problem *problem, size_t uses);

#endif
