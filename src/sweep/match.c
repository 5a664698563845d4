#include "sweep/match.h"

#include <string.h>

#include "base/plugin_name.h"
#include "sweep/identity.h"

struct PlanMatch {
    const Plan *before, *after;
    size_t *cells;      /* [before's cells]: the later number of each, or PLAN_NO_TRIAL */
    HashedCell *places; /* [after's cells] */
};

static double trace_points(const TrialSettings *settings) {
    const NumberOrWord *points = &settings->report.trace_points;
    return points->word ? settings->policy.horizon.number : points->number;
}

static bool same_name(const char *plugin, const char *other) {
    return plugin && strcmp(ospo_plugin_short_name(plugin), ospo_plugin_short_name(other)) == 0;
}

static bool reports_all_of(Cell later, Cell earlier) {
    const TrialSettings now = cell_settings(later);
    const TrialSettings was = cell_settings(earlier);
    if (was.report.measures && !(same_name(now.report.measures, was.report.measures) &&
                                 cell_report_code(later) == cell_report_code(earlier)))
        return false;
    return now.report.offline_bound >= was.report.offline_bound &&
           now.report.fluid_bound >= was.report.fluid_bound &&
           now.report.prices >= was.report.prices && trace_points(&now) >= trace_points(&was) &&
           (was.report.holdout == 0 || now.report.holdout == was.report.holdout);
}

/* Of the entries from `at` on that share its first hash, or both: one that reports the same as the
 * earlier cell, or else the first that reports more. */
static size_t best_report(const Plan *after, const HashedCell *later, size_t at, HashedCell wanted,
                          bool both, Cell earlier) {
    const uint64_t results = cell_results(earlier);
    size_t found = PLAN_NO_TRIAL;
    for (; at < after->cell_count && later[at].first == wanted.first &&
           (!both || later[at].second == wanted.second);
         at++) {
        const Cell cell = cell_at(after, later[at].cell);
        if (cell_results(cell) == results)
            return cell.number;
        if (found == PLAN_NO_TRIAL && reports_all_of(cell, earlier))
            found = cell.number;
    }
    return found;
}

/* later: sorted by identity, then by labels. */
static size_t find_cell(const Plan *after, const HashedCell *later, Cell earlier) {
    const HashedCell wanted = {cell_identity(earlier), cell_labels(earlier), 0};
    size_t at = hashed_cells_find(later, after->cell_count, wanted.first, wanted.second);
    const size_t alike = best_report(after, later, at, wanted, true, earlier);
    if (alike != PLAN_NO_TRIAL)
        return alike;
    at = hashed_cells_find(later, after->cell_count, wanted.first, 0);
    return best_report(after, later, at, wanted, false, earlier);
}

Status plan_match_create(const Plan *before, const Plan *after, Arena *arena, PlanMatch **match,
                         Error *error) {
    PlanMatch made = {before, after, NEW(arena, size_t, before->cell_count),
                      NEW(arena, HashedCell, after->cell_count)};
    *match = NEW(arena, PlanMatch, 1);
    TRY(ospo_arena_check(arena, error));
    HashedCell *later = made.places; /* until every cell is matched */
    for (size_t cell = 0; cell < after->cell_count; cell++)
        later[cell] = (HashedCell){cell_identity(cell_at(after, cell)),
                                   cell_labels(cell_at(after, cell)), cell};
    hashed_cells_sort(later, after->cell_count);
    for (size_t cell = 0; cell < before->cell_count; cell++)
        made.cells[cell] = find_cell(after, later, cell_at(before, cell));
    for (size_t cell = 0; cell < after->cell_count; cell++)
        made.places[cell] = (HashedCell){cell_place(cell_at(after, cell), before), 0, cell};
    hashed_cells_sort(made.places, after->cell_count);
    **match = made;
    return STATUS_OK;
}

static const Axis *seeds_of(const Plan *plan) {
    return &plan->config.keys[plan->config.roles[SEED]].axis;
}

static bool same_titles(const Config *before, const Config *after) {
    for (SetKind kind = 0; kind < SET_PRESET; kind++) {
        const KeySets *was = &before->sets[kind], *now = &after->sets[kind];
        if (was->count != now->count)
            return false;
        for (size_t at = 0; at < was->count; at++)
            if (strcmp(set_title(was->sets[at]), set_title(now->sets[at])) != 0)
                return false;
    }
    return true;
}

static bool same_column(const PlanMatch *match, size_t column) {
    const PlanColumn was = plan_column(match->before, column),
                     now = plan_column(match->after, column);
    if (strcmp(was.name, now.name) != 0 || was.type != now.type)
        return false;
    for (size_t trial = 0; trial < plan_trial_count(match->before);
         trial += match->before->seed_count) {
        const PlanValue one = plan_value(match->before, trial, column);
        const PlanValue other = plan_value(match->after, trial, column);
        if (was.type == PLAN_TEXT ? strcmp(one.text, other.text) != 0
                                  : one.integer != other.integer)
            return false;
    }
    return true;
}

bool plan_match_is_identity(const PlanMatch *match) {
    const Plan *before = match->before, *after = match->after;
    bool same = before->cell_count == after->cell_count &&
                before->column_count == after->column_count &&
                axis_equal(seeds_of(before), seeds_of(after)) &&
                same_titles(&before->config, &after->config);
    for (size_t cell = 0; same && cell < before->cell_count; cell++)
        same = match->cells[cell] == cell;
    for (size_t column = 0; same && column < before->column_count; column++)
        same = same_column(match, column);
    return same;
}

static size_t later_seed(const PlanMatch *match, size_t trial) {
    const OptionValue seed = axis_at(seeds_of(match->before), trial % match->before->seed_count);
    return axis_find(seeds_of(match->after), &seed);
}

size_t plan_match_find(const PlanMatch *match, size_t trial) {
    const size_t cell = match->cells[trial / match->before->seed_count],
                 seed = later_seed(match, trial);
    return cell == PLAN_NO_TRIAL || seed == NO_POSITION ? PLAN_NO_TRIAL
                                                        : cell * match->after->seed_count + seed;
}

bool plan_match_has_successor(const PlanMatch *match, size_t trial) {
    const size_t count = match->after->cell_count;
    const uint64_t place = cell_place(cell_of_trial(match->before, trial), match->before);
    const size_t at = hashed_cells_find(match->places, count, place, 0);
    return at < count && match->places[at].first == place &&
           later_seed(match, trial) != NO_POSITION;
}
