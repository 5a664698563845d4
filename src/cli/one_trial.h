/* What `trial` and `generate` share: one trial of a config or of a results file, and CSV with a
 * column per item. */
#ifndef OSPO_CLI_ONE_TRIAL_H
#define OSPO_CLI_ONE_TRIAL_H

#include <stdio.h>

#include "cli/cli.h"
#include "store/layout.h"
#include "sweep/plan.h"

/* A results file may come from anyone, so the code that it names runs only with this flag. */
#define RUN_PLUGINS "run-plugins"
#define RUN_PLUGINS_FLAG \
    { RUN_PLUGINS, .help = "run the Python code that FILE.h5 names" }

typedef struct {
    TrialSettings settings;
    TrialInputs inputs;
    Trial trial; /* points at the two members above */
    size_t resources;
    Record record; /* what a results file has for it; its status is TRIAL_LEFT otherwise */
} OneTrial;

/* The first trial of a config with its overrides, or the first of a results file that the KEY=VALUE
 * terms select. It has been checked. Where there are more, stderr says which this is. Its
 * plug-in is loaded only for a command that `plays` it. */
Status one_trial_load(const Arguments *arguments, bool plays, Arena *arena, OneTrial *one,
                      Error *error);

/* What heads the items' columns: the log's or the region's names, or NULL where those are not given
 * or not distinct. */
Status item_headings(const Problem *problem, const Source *source, const char *const **names,
                     Error *error);

/* Writes ",PREFIXname" for each of `count` names, or for the numbers from 1 where names is NULL.
 * The prefix begins with a letter, so no cell can be a spreadsheet formula. */
void put_names(FILE *out, const char *prefix, const char *const *names, size_t count);

/* Writes ",value" for each, in text that reads back to the same bits. */
void put_numbers(FILE *out, const double *values, size_t count);

#endif
