/* One simulation: a source, a policy and its hindsight twin, giving a summary and traces. */
#ifndef OSPO_TRIAL_TRIAL_H
#define OSPO_TRIAL_TRIAL_H

#include "plugin/measure_names.h"
#include "plugin/roles.h"
#include "trial/memo.h"

/* Those of the data come first, by their DataFile, and the plug-ins last, by their PluginRole. */
enum { FILE_REGION = DATA_FILES, FILE_PLUGINS, TRIAL_FILES = FILE_PLUGINS + PLUGIN_ROLES };

/* The files that a trial names, read once. Trials that agree on the OPTION_INPUT keys share them.
 */
typedef struct {
    Blob files[TRIAL_FILES];  /* empty where none is named */
    Notes notes[TRIAL_FILES]; /* only where the files were read, and not on other ranks */
    Blob feature_names;       /* of a log */
    const Instance *instance; /* of data.generator; NULL but within a trial */
} TrialInputs;

typedef struct {
    size_t horizon; /* with `auto` resolved */
    size_t items, resources;
    size_t bytes;       /* of memory, the inputs apart */
    double seconds;     /* a rough estimate of the CPU time */
    bool untimed;       /* it cannot be estimated, and `seconds` covers only the parts that can */
    bool knows_outcome; /* feedback.known leaves nothing to predict */
    Error warning; /* where the trial will not do as its settings say; else the message is empty */
} TrialSize;

typedef struct {
    Blob file; /* of the region */
    double sign;
    double nanoseconds; /* of one solve; 0 if none was timed */
    bool known;         /* else that is a floor at best */
} SolveTime;

enum { TIMED_REGIONS_MOST = 256 };

/* The regions that have been timed, so that a sweep times each once. It starts as all zeros. */
typedef struct {
    SolveTime times[TIMED_REGIONS_MOST];
    size_t count;
    double seconds; /* that the timing took */
} SolveTimer;

/* Objectives are as users see them: costs where problem.sense is minimize. A regret or gap is
 * positive where the policy does worse. What was not asked for is NaN. */
typedef struct {
    double objective, hindsight_objective, relative_regret, infeasibility;
    double offline_bound, offline_gap, offline_slack, holdout_loss;
    double fluid_bound, fluid_gap;
    double reward; /* the average over the horizon: the objective without the utility */
    int64_t rounds_played;
} Summary;

/* The caller's arrays. Point k (from 1) is round ceil(k T / points), so the last is round T, and
 * rounds repeat where T < points. */
typedef struct {
    size_t points;
    int64_t *round;                                   /* [points] */
    double *regret, *relative_regret, *infeasibility; /* [points] */
    double *objective;                                /* [points]; or NULL */
    double *prices;                                   /* [points][resources]; or NULL */
    double *consumed; /* [resources], the average over the horizon; or NULL */
    size_t resources; /* those past the trial's own are NaN */
} Traces;

/* One round as the policy played it. The arrays last until the observer returns. */
typedef struct {
    size_t round; /* from 1 */
    const Problem *problem;
    Source *source;
    const Arrival *arrival;
    const double *decision;    /* [items] */
    const double *price;       /* [resources], as the decision saw it; NaN if there is none */
    double reward;             /* as users see it */
    const double *consumption; /* [resources] */
    /* [blocks][items], with the reward as users see it and 0 for an absent item; NULL unless the
     * trial asks for predictions and the policy makes them. */
    const double *predicted;
    bool counted; /* false for a round that overdraws a hard budget and is void */
} RoundReport;

typedef struct {
    const TrialSettings *settings;
    const TrialInputs *inputs;
    size_t memory_limit;                                                     /* bytes; 0 for none */
    const atomic_bool *stop;                                                 /* or NULL */
    Status (*observer)(void *user, const RoundReport *report, Error *error); /* or NULL */
    void *user;
    bool predictions;           /* fill RoundReport.predicted, which changes none of the numbers */
    PolicyMaker *create_policy; /* in place of the policy that the settings name; or NULL */
    SolveTimer *timer;          /* lets trial_check time a region that is hard to guess; or NULL */
    Memo *memo;                 /* of earlier trials, which changes none of the numbers; or NULL */
    double *policy_seconds; /* for the CPU time of the policy alone, with its plug-in; or NULL */
    bool dense; /* lays the rounds out in full however sparse they are, to compare with */
} Trial;

/* The key that names one of the files, and the path that it gives or NULL. */
const char *trial_file_key(size_t file);
const char *trial_file_path(const TrialSettings *settings, size_t file);

/* The file that a key of this many bytes names; TRIAL_FILES for none. */
size_t trial_file_of_key(const char *key, size_t size);

/* The name of the trial's plug-in in this role; or NULL. */
const char *trial_plugin(const TrialSettings *settings, PluginRole role);

/* PLUGIN_ROLES where this owner has none. */
PluginRole trial_first_plugin(const TrialSettings *settings, PluginOwner owner);

/* Of a dual rule in Python: its code and its parameters. 0 for a built-in one. */
uint64_t trial_rule_hash(const Trial *trial);

/* All but the plug-ins. */
Status trial_read_inputs(const TrialSettings *settings, Arena *arena, TrialInputs *inputs,
                         Error *error);

/* Adds the role's plug-in, if there is one. That runs its code, and without it no trial can. */
Status trial_read_plugin(const TrialSettings *settings, PluginRole role, Arena *arena,
                         TrialInputs *inputs, Error *error);

/* Builds the trial without playing it, so it refuses whatever trial_run would refuse. The seed has
 * no bearing on the answer. */
Status trial_check(const Trial *trial, TrialSize *size, Error *error);

/* traces may be NULL. The numbers depend on the settings, the inputs and the kernels alone. */
Status trial_run(const Trial *trial, Summary *summary, const Traces *traces, Error *error);

/* The same, and then report.measures, of which there may be none. */
Status trial_run_measured(const Trial *trial, Summary *summary, const Traces *traces,
                          Measures *measures, Error *error);

/* Given the summary's objective, fills the three offline figures with the bits that trial_run
 * gives under report.offline_bound. It plays no policy. */
Status trial_offline_bound(const Trial *trial, Summary *summary, Error *error);

/* Likewise the two fluid figures, under report.fluid_bound. */
Status trial_fluid_bound(const Trial *trial, Summary *summary, Error *error);

/* The problem and the source of a trial, for a caller that wants the arrivals alone. */
Status trial_open_source(const Context *context, const Trial *trial, Problem *problem,
                         Source **source, Error *error);

#endif
