/* A plan's input files. Trials that agree on the OPTION_INPUT keys share one set of them.
 * Each plug-in is one more set, with no other file, so that methods still share their data. */
#ifndef OSPO_SWEEP_INPUTS_H
#define OSPO_SWEEP_INPUTS_H

#include "sweep/plan.h"

/* Of the contents of one set, as read; 0 for a file that it lacks. */
typedef struct InputHashes {
    uint64_t of[TRIAL_FILES];
    uint64_t imports[PLUGIN_ROLES]; /* of a plug-in's own modules; 0 too in a file of 1.1.0 */
} InputHashes;

typedef struct {
    PluginRole role;
    size_t input;
} PluginSet;

/* The plug-ins of one trial. */
typedef struct {
    PluginSet of[PLUGIN_ROLES];
    size_t count;
} PluginSets;

size_t plan_input_count(const Plan *plan); /* at least 1 */
size_t plan_input_of(const Plan *plan, size_t trial);
PluginSets plan_plugin_sets(const Plan *plan, size_t trial);
size_t plan_input_trial(const Plan *plan, size_t input); /* the first trial that uses it */

/* inputs: [plan_input_count], in the plan's arena. A blob is empty where no file is named, and
 * for a plug-in where the plan may not run code; that keeps the stored hash. */
Status plan_read_inputs(Plan *plan, TrialInputs **inputs, Error *error);

/* All the files of one trial, from those sets. */
TrialInputs plan_trial_inputs(const Plan *plan, const TrialInputs *inputs, size_t trial);

InputHashes inputs_hash(const TrialInputs *inputs);

/* After plan_read_inputs or plan_restore_inputs; before them, all 0. */
InputHashes plan_hashes(const Plan *plan, size_t trial);
InputHashes plan_input_hashes(const Plan *plan, size_t input);

/* Tells a restored plan what reading and checking once found. hashes: [plan_input_count].
 * horizons: [plan_cell_count]. Both must outlive the plan. */
void plan_restore_inputs(Plan *plan, const InputHashes *hashes, const uint32_t *horizons);

/* A restored plan comes from a file that anyone may have written, so it loads no plug-in unless
 * the user has allowed that. Otherwise it takes the plug-ins' hashes from `stored`. */
void plan_allow_plugins(Plan *plan, bool allowed, const Plan *stored);

/* The key and the path of a file of the trial's whose hashes differ; false if none do. */
bool inputs_differ(const TrialSettings *settings, InputHashes one, InputHashes other,
                   const char **key, const char **path);

#endif
