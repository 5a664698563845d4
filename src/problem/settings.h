/* The keys under problem, resources and utility. */
#ifndef OSPO_PROBLEM_SETTINGS_H
#define OSPO_PROBLEM_SETTINGS_H

#include "base/option.h"

typedef struct {
    const char *kind;
} ProblemSettings;

extern const Option ospo_problem_options[];

#endif
