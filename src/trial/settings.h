/* Everything that defines one trial, and the keys under report. */
#ifndef OSPO_TRIAL_SETTINGS_H
#define OSPO_TRIAL_SETTINGS_H

#include "data/settings.h"
#include "plugin/parameters.h"
#include "policy/settings.h"

typedef struct {
    bool offline_bound, fluid_bound, prices;
    int64_t holdout;
    NumberOrWord trace_points; /* or `all` */
    const char *measures;      /* a plug-in; or NULL */
} ReportSettings;

/* Plain data: a copy shares the text and lists, which live in the arena that parsed them. A trial
 * takes them with their preset spelled out. */
typedef struct {
    PolicySettings policy;
    DataSettings data;
    ReportSettings report;
    Parameters parameters;
} TrialSettings;

/* Every key of a trial but its parameters, with offsets into TrialSettings. */
extern const OptionGroup trial_option_groups[];

#endif
