/* The table that ends a run: each method's mean and its standard error.
 *
 * It averages over seeds and nothing else. A row is a method, with those of its swept keys that it
 * uses. A column is a case or a setting of the problem, up to a few, at its longest horizon. */
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/number.h"
#include "cli/cli.h"
#include "cli/comparison.h"
#include "cli/grid.h"
#include "cli/run_output.h"
#include "data/labels.h"
#include "sweep/columns.h"

enum { SETTINGS_ACROSS = 4, TEXT_MOST = 40, DECIMALS = 4 };

/* Values that differ by this share of their size differ by rounding alone. */
#define ROUNDING 1e-12

typedef struct {
    const Plan *plan;
    Arena *arena;
    Labels methods, settings; /* which may count more than are kept */
    size_t method_trials[METHODS_MOST], setting_trials[SETTINGS_MOST]; /* the first of each */
    MethodComparison comparison;
    int64_t horizon; /* 0 where the settings differ in it */
    bool has_shorter, has_gaps, has_breach, has_early_stop;
} Table;

static int64_t horizon_of(const Plan *plan, size_t trial) {
    return plan_value(plan, trial, COLUMN_HORIZON).integer;
}

/* With `whole` unset, long text keeps only its end, where paths differ. */
static void add_value(const Plan *plan, size_t trial, size_t key, bool whole, Text *out) {
    const PlanColumn column = plan_column(plan, key);
    const PlanValue value = plan_value(plan, trial, key);
    if (plan_ignores(plan, trial, key))
        ospo_text_add(out, "-");
    else if (strcmp(column.name, "case") == 0)
        ospo_text_add(out, plan_case(plan, trial).title);
    else if (column.type == PLAN_INTEGER)
        ospo_text_format(out, "%" PRId64, value.integer);
    else if (column.type == PLAN_REAL)
        ospo_text_format(out, "%.*g", whole ? 17 : 10, value.real);
    else if (!whole && strlen(value.text) > TEXT_MOST)
        ospo_text_format(out, "...%s", strchr(value.text, 0) - TEXT_MOST);
    else
        ospo_text_add(out, value.text);
}

static bool is_setting_key(const Plan *plan, size_t key) {
    const PlanColumn column = plan_column(plan, key);
    return key != COLUMN_HORIZON && key != COLUMN_SEED && column.varies && !column.of_method;
}

/* The swept keys of its own that the trial uses, as "training.rate=0.1". */
static void add_method_keys(const Plan *plan, size_t trial, Text *out) {
    const char *space = "";
    for (size_t key = 0; key < plan_column_count(plan); key++) {
        const bool is_named = !plan_method(plan, trial).name && key <= COLUMN_SEED;
        if (is_named || !plan_column(plan, key).of_method || !plan_sweeps(plan, trial, key) ||
            plan_ignores(plan, trial, key))
            continue;
        ospo_text_format(out, "%s%s=", space, plan_column(plan, key).name);
        add_value(plan, trial, key, false, out);
        space = " ";
    }
}

/* The number of this text, and a note of the first trial to have it. */
static size_t number_of(Labels *labels, Text *text, size_t *trials, size_t most, size_t trial) {
    const size_t before = labels->count;
    size_t number = most;
    labels_add(labels, ospo_text_string(text), &number, &(Error){0});
    if (number == before && number < most)
        trials[number] = trial;
    ospo_text_clear(text);
    return number;
}

static size_t find_setting(Table *table, size_t trial, Text *text) {
    for (size_t key = 0; key < plan_column_count(table->plan); key++) {
        if (is_setting_key(table->plan, key)) {
            add_value(table->plan, trial, key, true, text);
            ospo_text_add(text, "\n");
        }
    }
    return number_of(&table->settings, text, table->setting_trials, SETTINGS_MOST, trial);
}

static size_t find_method(Table *table, size_t trial, Text *text) {
    const Plan *plan = table->plan;
    if (plan_method(plan, trial).name)
        ospo_text_format(text, "%s\n", plan_method(plan, trial).name);
    else
        ospo_text_format(text, "%s %s\n", plan_value(plan, trial, COLUMN_LOSS).text,
                         plan_value(plan, trial, COLUMN_MODEL).text);
    add_method_keys(plan, trial, text);
    return number_of(&table->methods, text, table->method_trials, METHODS_MOST, trial);
}

static Status fill(Table *table, const Manifest *manifest, const Results *results,
                   const TrialTable *trials, Error *error) {
    const Plan *plan = table->plan;
    const size_t seeds = plan_seed_count(plan);
    Text text = {.arena = table->arena};
    for (size_t trial = 0; trial < trials->trials; trial += seeds) {
        const size_t setting = find_setting(table, trial, &text);
        if (setting < SETTINGS_MOST &&
            horizon_of(plan, trial) > horizon_of(plan, table->setting_trials[setting]))
            table->setting_trials[setting] = trial;
    }
    table->horizon = horizon_of(plan, table->setting_trials[0]);
    OverrunMeter meter;
    TRY(overrun_meter_create(plan, results, trials->records, table->arena, &meter, error));
    for (size_t trial = 0; trial < trials->trials; trial += seeds) {
        const size_t setting = find_setting(table, trial, &text);
        if (setting >= SETTINGS_MOST)
            continue;
        if (horizon_of(plan, trial) < horizon_of(plan, table->setting_trials[setting])) {
            table->has_shorter = true;
            continue;
        }
        table->horizon = table->horizon == horizon_of(plan, trial) ? table->horizon : 0;
        const size_t method = find_method(table, trial, &text);
        if (method >= METHODS_MOST)
            continue;
        Overrun overrun;
        TRY(overrun_measure(&meter, trial, &overrun, error));
        comparison_add(&table->comparison, setting, method, manifest, trial, trials->records,
                       overrun);
    }
    return STATUS_OK;
}

static void add_method(const Table *table, size_t method, int loss_width, Grid *grid) {
    const Plan *plan = table->plan;
    const size_t trial = table->method_trials[method];
    Text keys = {.arena = table->arena};
    add_method_keys(plan, trial, &keys);
    const char *gap = keys.size > 0 ? "  " : "";
    const int model_width = keys.size > 0 ? (int)plan_column(plan, COLUMN_MODEL).width : 0;
    if (plan_method(plan, trial).title)
        grid_add(grid, "%s%s%s", plan_method(plan, trial).title, gap, ospo_text_string(&keys));
    else
        grid_add(grid, "%-*s  %-*s%s%s", loss_width, plan_value(plan, trial, COLUMN_LOSS).text,
                 model_width, plan_value(plan, trial, COLUMN_MODEL).text, gap,
                 ospo_text_string(&keys));
}

/* Enough decimals that neither the mean nor its error shows as 0. Seeds that agree have no error.
 */
static void add_mean(Mean mean, int least_decimals, const char *marks, Grid *grid) {
    const bool varies = mean.standard_error > ROUNDING * fabs(mean.mean);
    const double smallest = varies ? mean.standard_error : fabs(mean.mean) / 100;
    const int decimals =
        smallest > 0 ? (int)fmax(least_decimals, ceil(-log10(smallest))) : least_decimals;
    if (mean.count == 0)
        grid_add(grid, " none%s", marks);
    else if (varies)
        grid_add(grid, "% .*f (%.*f)%s", decimals, mean.mean, decimals, mean.standard_error, marks);
    else
        grid_add(grid, "% .*f%s", decimals, mean.mean, marks);
}

static void add_entry(Table *table, size_t setting, size_t method, Measure measure, Grid *grid) {
    const MethodComparison *comparison = &table->comparison;
    const Entry *entry = &comparison->entries[setting][method];
    if (!entry->exists) {
        grid_add(grid, "%s", "");
        return;
    }
    const bool has_gaps = entry->means[measure].count < plan_seed_count(table->plan);
    const bool breaks_bound = comparison_breaks_bound(comparison, setting, method);
    const bool stops_early = comparison_stops_early(comparison, setting, method);
    const bool is_unfair =
        measure == comparison_measure(comparison) && (breaks_bound || stops_early);
    table->has_gaps |= has_gaps;
    table->has_breach |= breaks_bound;
    table->has_early_stop |= stops_early;
    char marks[3];
    snprintf(marks, sizeof marks, "%s%s", has_gaps ? "*" : "", is_unfair ? "!" : "");
    add_mean(entry->means[measure], measure == MEASURE_ROUNDS_PLAYED ? 1 : DECIMALS, marks, grid);
}

static void print_block(Table *table, Measure measure, size_t first, size_t end) {
    const Plan *plan = table->plan;
    Grid grid = {.entries.arena = table->arena};
    Text value = {.arena = table->arena};
    for (size_t key = 0; key < plan_column_count(plan); key++) {
        if (key == COLUMN_HORIZON ? table->horizon > 0 : !is_setting_key(plan, key))
            continue;
        grid_add(&grid, "%s", plan_column(plan, key).name);
        for (size_t setting = first; setting < end; setting++) {
            ospo_text_clear(&value);
            add_value(plan, table->setting_trials[setting], key, false, &value);
            grid_add(&grid, " %s", ospo_text_string(&value));
        }
        grid_end_row(&grid);
    }
    for (size_t method = 0; method < ospo_smaller(table->methods.count, METHODS_MOST); method++) {
        add_method(table, method, (int)plan_column(plan, COLUMN_LOSS).width, &grid);
        for (size_t setting = first; setting < end; setting++)
            add_entry(table, setting, method, measure, &grid);
        grid_end_row(&grid);
    }
    putchar('\n');
    grid_print(&grid);
}

static void tell_of_the_rest(const Labels *labels, size_t most, const char *noun) {
    if (labels->count > most)
        printf("\nThese are the first %zu of %zu %s; 'ospo-analyze summary' gives them all.\n",
               most, labels->count, noun);
}

static void print_measure(Table *table, Measure measure) {
    const size_t count = ospo_smaller(table->settings.count, SETTINGS_MOST);
    for (size_t first = 0; first < count; first += SETTINGS_ACROSS)
        print_block(table, measure, first, ospo_smaller(first + SETTINGS_ACROSS, count));
}

static const char *title_of(const MethodComparison *comparison) {
    const Measure measure = comparison_measure(comparison);
    if (measure != MEASURE_OBJECTIVE)
        return measure == MEASURE_OFFLINE_GAP ? "Offline gap" : "Relative regret";
    if (comparison->minimises && comparison->maximises)
        return "Objective (lower is better only where problem.sense is minimize)";
    return comparison->minimises ? "Objective (lower is better)" : "Objective (higher is better)";
}

static void print_heading(const Table *table) {
    const size_t seeds = plan_seed_count(table->plan);
    fputs(title_of(&table->comparison), stdout);
    if (table->horizon > 0)
        printf(" at horizon %" PRId64 "%s", table->horizon,
               table->has_shorter ? ", the longest" : "");
    else if (table->has_shorter)
        fputs(" at each setting's longest horizon", stdout);
    if (seeds > 1)
        printf(": mean (standard error) over %zu seeds\n", seeds);
    else
        puts(", on one seed");
}

static void print_notes(const Table *table) {
    const MethodComparison *comparison = &table->comparison;
    if (table->has_gaps)
        puts("\n* Leaves out seeds that failed or have no finite value.");
    if (table->has_breach)
        puts("\n! Disqualified for breaking a soft constraint.");
    if (table->has_early_stop)
        puts("\n! Disqualified for stopping early, since rounds not played cost nothing.");
    if (comparison->knows_outcome)
        puts("\nRelative regret is not shown: where the whole outcome is known, it ranks nothing.");
    else if (comparison->twins_differ)
        puts("\nRelative regret is not shown: the methods do not share a hindsight twin.");
    if (comparison->replays_log && plan_seed_count(table->plan) > 1)
        puts("\nThe seeds share the rows of one log, so this speaks of that log alone. Another "
             "sample\n"
             "may rank the methods differently.");
    tell_of_the_rest(&table->settings, SETTINGS_MOST, "settings");
    tell_of_the_rest(&table->methods, METHODS_MOST, "methods");
}

void print_closing_table(const char *path, const Manifest *manifest, const TrialTable *trials,
                         Arena *arena) {
    Table *table = NEW(arena, Table, 1);
    if (!table || trials->done == 0)
        return;
    table->plan = manifest->plan;
    table->arena = table->methods.arena = table->settings.arena = arena;
    Results *results = NULL;
    Error error = {0};
    if (results_open(path, arena, &results, &error) != STATUS_OK ||
        fill(table, manifest, results, trials, &error) != STATUS_OK) {
        cli_warn("no closing table: %s", error.message);
        return;
    }
    print_heading(table);
    print_measure(table, comparison_measure(&table->comparison));
    if (table->comparison.is_infeasible) {
        puts("\nInfeasibility: how far the average consumption is from the constraints");
        print_measure(table, MEASURE_INFEASIBILITY);
    }
    if (table->has_early_stop) {
        puts("\nRounds played");
        print_measure(table, MEASURE_ROUNDS_PLAYED);
    }
    print_notes(table);
}
