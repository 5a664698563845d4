/* Runs GLPK so that it never prints, never aborts and leaves no trace.
 *
 * GLPK keeps its memory and its hooks in one environment per thread, and the only way out of its
 * fatal errors is to free that environment. So each job gets a new one, and no GLPK object outlives
 * its job. Where the calling thread already has an environment, which is the embedding program's,
 * the job runs in a thread of its own. */
#ifndef OSPO_PROBLEM_LP_GLPK_SESSION_H
#define OSPO_PROBLEM_LP_GLPK_SESSION_H

#include "problem/lp/program.h"

/* `printed` is the end of what GLPK has tried to print, and grows as the job goes on. A job need
 * not free GLPK's objects, and must hold nothing else that needs freeing: it may never return. */
typedef Status GlpkJob(void *data, const char *printed, Error *error);

Status ospo_glpk_run(GlpkJob *job, void *data, Error *error);

/* The failure of a solve, in users' terms. */
Status ospo_glpk_broke_down(Error *error);

/* GLPK's type for these bounds, either of which may be infinite. */
int ospo_glpk_range_type(double low, double high);

/* Bounds as GLPK gives them, where the largest double stands for none. */
Range ospo_glpk_range(double low, double high);

#endif
