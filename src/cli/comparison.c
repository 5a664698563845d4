#include "cli/comparison.h"

#include <math.h>
#include <string.h>

#include "sweep/columns.h"

static double value_of(const Summary *summary, Measure measure) {
    const double values[MEASURE_COUNT] = {summary->relative_regret, summary->offline_gap,
                                          summary->objective, summary->infeasibility,
                                          (double)summary->rounds_played};
    return values[measure];
}

/* Welford's method. */
static Mean mean_of(const Record *records, size_t seeds, Measure measure) {
    Mean result = {0};
    double squares = 0;
    for (const Record *record = records; record < records + seeds; record++) {
        const double value = value_of(&record->summary, measure);
        if (record->status != TRIAL_DONE || !isfinite(value))
            continue;
        const double step = value - result.mean;
        result.mean += step / (double)++result.count;
        squares += step * (value - result.mean);
    }
    if (result.count > 1)
        result.standard_error = sqrt(squares / (double)(result.count - 1) / (double)result.count);
    return result;
}

void comparison_add(MethodComparison *comparison, size_t setting, size_t method,
                    const Manifest *manifest, size_t trial, const Record *records,
                    Overrun overrun) {
    const TrialSettings settings = plan_settings(manifest->plan, trial);
    const char *loss = plan_value(manifest->plan, trial, COLUMN_LOSS).text;
    Entry entry = {.exists = true,
                   .minimises = settings.policy.problem.sense == SENSE_MINIMIZE,
                   .competes = strcmp(loss, "true_model") != 0 && strcmp(loss, "hindsight") != 0,
                   .twin = manifest_twin(manifest, trial),
                   .horizon = plan_value(manifest->plan, trial, COLUMN_HORIZON).integer,
                   .overrun = overrun};
    for (Measure measure = 0; measure < MEASURE_COUNT; measure++)
        entry.means[measure] = mean_of(records + trial, plan_seed_count(manifest->plan), measure);

    Entry *column = comparison->entries[setting];
    column[method] = entry;
    for (const Entry *other = column; other < column + METHODS_MOST; other++)
        comparison->twins_differ |= other->exists && other->twin != entry.twin;
    comparison->knows_outcome |= entry.twin == 0;
    comparison->lacks_bound |= !settings.report.offline_bound;
    comparison->minimises |= entry.minimises;
    comparison->maximises |= !entry.minimises;
    comparison->is_infeasible |= entry.means[MEASURE_INFEASIBILITY].mean > 0;
    comparison->replays_log |= settings.data.kind == DATA_CSV || settings.data.kind == DATA_HDF5;
}

Measure comparison_measure(const MethodComparison *comparison) {
    if (!comparison->twins_differ && !comparison->knows_outcome)
        return MEASURE_RELATIVE_REGRET;
    return comparison->lacks_bound ? MEASURE_OBJECTIVE : MEASURE_OFFLINE_GAP;
}

bool comparison_breaks_bound(const MethodComparison *comparison, size_t setting, size_t method) {
    const Entry *column = comparison->entries[setting], *own = &column[method];
    double peak = 0;
    for (const Entry *each = column; each < column + METHODS_MOST; each++)
        peak = fmax(peak, each->overrun.peak);
    const double share = peak > 0 ? own->overrun.breach / peak : own->overrun.breach;
    return own->competes && share > overrun_tolerance(own->horizon);
}

bool comparison_stops_early(const MethodComparison *comparison, size_t setting, size_t method) {
    const Entry *column = comparison->entries[setting], *own = &column[method];
    double cost = 0;
    for (const Entry *each = column; each < column + METHODS_MOST; each++) {
        const Mean objective = each->means[MEASURE_OBJECTIVE];
        cost += (each->minimises ? 1 : -1) * objective.mean * (double)objective.count;
    }
    return own->competes && cost > 0 && own->overrun.skipped > overrun_tolerance(own->horizon);
}
