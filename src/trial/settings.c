#include "trial/settings.h"

#include <stddef.h>

#define AT(field) offsetof(ReportSettings, field)

static const Option report_options[] = {
    {"report.offline_bound", OPTION_BOOL, AT(offline_bound), "false",
     .help = "add the offline optimum, and the gap to it", .flags = OPTION_REPORT},
    {"report.fluid_bound", OPTION_BOOL, AT(fluid_bound), "false",
     .help = "add the offline optimum on the means, which stands for the paper's OPT, and the gap "
             "to it",
     .flags = OPTION_REPORT},
    {"report.holdout", OPTION_INTEGER, AT(holdout), "0",
     "add the final model's normalised SPO loss on this many fresh rounds", .low = 0, .high = 1e9,
     .flags = OPTION_REPORT},
    {"report.prices", OPTION_BOOL, AT(prices), "false", .help = "add the prices to the traces",
     .flags = OPTION_REPORT},
    {"report.measures", OPTION_PLUGIN, AT(measures), NULL,
     .help = "a function in Python of a finished trial; each name that it returns is a column",
     .flags = OPTION_REPORT},
    {"report.trace_points", OPTION_INTEGER_OR_WORD, AT(trace_points), "100",
     "points in each trace; all is one per round", .low = 1, .high = 1e9, .words = "all",
     .flags = OPTION_REPORT},
    {0},
};

const OptionGroup trial_option_groups[] = {
    POLICY_OPTION_GROUPS(offsetof(TrialSettings, policy)),
    {data_options, offsetof(TrialSettings, data)},
    {report_options, offsetof(TrialSettings, report)},
    {0},
};
