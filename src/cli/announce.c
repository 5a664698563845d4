/* What a run says before its trials start. */
#include <stdio.h>
#include <string.h>

#include "cli/cli.h"
#include "cli/run_output.h"
#include "cli/status_counts.h"
#include "cluster/launcher.h"
#include "trial/corrections.h"

/* chosen: [group_count] of scratch. */
static void warn_of_build(const char *name, const StatusCounts *counts, size_t build,
                          const Run *now, bool *chosen, Arena *arena) {
    for (size_t at = 0; at < counts->group_count; at++)
        chosen[at] = counts->groups[at].by_build[build] > 0;
    Text text = {.arena = arena};
    run_describe(counts->builds[build], &text);
    ospo_text_add(&text, ": ");
    status_counts_list_methods(counts, chosen, &text);
    ospo_text_add(&text, ". This is ");
    run_describe(now, &text);
    ospo_text_add(&text, ", whose results can differ; --rerun ");
    status_counts_rerun_value(counts, chosen, &text);
    cli_warn("%s has trials from %s runs them again", name, ospo_text_string(&text));
}

/* The version of the oldest program behind a cell's done trials; NULL where it has none. */
static const char *oldest_version(const Prepared *prepared, size_t cell) {
    const size_t seeds = plan_seed_count(prepared->manifest.plan);
    const Record *records = prepared->table.records + cell * seeds;
    const char *oldest = NULL;
    for (const Record *record = records; record < records + seeds; record++) {
        if (record->status != TRIAL_DONE || (size_t)record->run >= prepared->runs.count)
            continue;
        const char *version = prepared->runs.runs[record->run].ospo_version;
        oldest = !oldest || strverscmp(version, oldest) < 0 ? version : oldest;
    }
    return oldest;
}

static Status warn_of_corrections(const char *name, const Prepared *prepared,
                                  const StatusCounts *counts, bool *chosen, Arena *arena,
                                  Error *error) {
    const Plan *plan = prepared->manifest.plan;
    unsigned *of_groups = NEW(arena, unsigned, counts->group_count), all = 0;
    TRY(ospo_arena_check(arena, error));
    for (size_t cell = 0; cell < plan_cell_count(plan); cell++) {
        const char *version = oldest_version(prepared, cell);
        unsigned bits = 0;
        if (version)
            TRY(manifest_corrections(&prepared->manifest, cell * plan_seed_count(plan), version,
                                     &bits, error));
        of_groups[counts->group_of[cell]] |= bits;
        all |= bits;
    }
    for (unsigned which = 0; corrections[which].what; which++) {
        if (!(all >> which & 1))
            continue;
        for (size_t at = 0; at < counts->group_count; at++)
            chosen[at] = of_groups[at] >> which & 1;
        Text methods = {.arena = arena}, rerun = {.arena = arena};
        status_counts_list_methods(counts, chosen, &methods);
        status_counts_rerun_value(counts, chosen, &rerun);
        cli_warn("ospo %s corrected %s, and %s has earlier results of %s. Add --rerun %s to this "
                 "command to run them again",
                 corrections[which].since, corrections[which].what, name,
                 ospo_text_string(&methods), ospo_text_string(&rerun));
    }
    return STATUS_OK;
}

static Status warn_of_other_builds(const char *name, const Prepared *prepared, const Run *now,
                                   Arena *arena, Error *error) {
    const TrialTable *table = &prepared->table;
    const StatusColumns columns = {NEW(arena, int8_t, table->trials),
                                   NEW(arena, int32_t, table->trials)};
    TRY(ospo_arena_check(arena, error));
    for (size_t trial = 0; trial < table->trials; trial++) {
        columns.statuses[trial] = table->records[trial].status;
        columns.runs[trial] = table->records[trial].run;
    }
    StatusCounts counts;
    TRY(status_counts_create(prepared->manifest.plan, columns, &prepared->runs, arena, &counts,
                             error));
    bool *chosen = NEW(arena, bool, counts.group_count);
    TRY(ospo_arena_check(arena, error));
    for (size_t build = 0; build < counts.build_count; build++)
        if (!run_has_same_arithmetic(counts.builds[build], now))
            warn_of_build(name, &counts, build, now, chosen, arena);
    return warn_of_corrections(name, prepared, &counts, chosen, arena, error);
}

static size_t repeats_left(const Prepared *prepared) {
    const TrialTable *table = &prepared->table;
    size_t repeats = 0;
    for (size_t trial = 0; trial < table->trials; trial++)
        repeats += table->records[trial].status == TRIAL_LEFT &&
                   manifest_original(&prepared->manifest, trial) != trial;
    return repeats;
}

/* Half is no warning: where a core has two threads, Slurm counts it twice. */
static void warn_of_idle_cpus(const Prepared *prepared, const Run *now) {
    const TrialTable *table = &prepared->table;
    const size_t cpus = launcher_job_cpus(), ranks = (size_t)now->ranks;
    const size_t trials = trial_table_left(table) - repeats_left(prepared) + table->to_backfill;
    if (2 * ranks < cpus && ranks < trials)
        cli_warn(
            "this job has %zu CPUs, and the run uses %zu; ask Slurm for one task for each CPU, "
            "and start them all with srun or mpirun",
            cpus, ranks);
    else if (2 * trials < cpus)
        cli_warn("this job has %zu CPUs, and only %zu trial%s to run; a smaller job would end as "
                 "soon",
                 cpus, trials, plural(trials));
}

static void tell_work(const char *name, const Prepared *prepared, const Run *now) {
    const TrialTable *table = &prepared->table;
    const size_t repeats = repeats_left(prepared);
    fprintf(stderr, "%s: ", name);
    if (trial_table_left(table) > 0)
        fprintf(stderr, "running %zu of %zu trial%s", trial_table_left(table) - repeats,
                table->trials, plural(table->trials));
    if (trial_table_left(table) > 0 && prepared->before > 0 && prepared->before != table->trials)
        fprintf(stderr, " (%zu before; %zu kept)", prepared->before, table->done + table->failed);
    if (table->to_backfill > 0)
        fprintf(stderr, "%sfilling in the report of %zu done trial%s",
                trial_table_left(table) > 0 ? " and " : "", table->to_backfill,
                plural(table->to_backfill));
    fprintf(stderr, " on %d rank%s", now->ranks, plural((size_t)now->ranks));
    if (repeats > 0)
        fprintf(stderr, "; %zu more ha%s the same effective settings, and will be copied", repeats,
                repeats == 1 ? "s" : "ve");
    fputc('\n', stderr);
}

static void tell_of_file_system(const Place *place, const Run *now, bool quiet) {
    const FileSystem system = place_file_system(place);
    if (system.is_unsafe && strcmp(now->io, "root") != 0)
        cli_warn(
            "%s is on %s, where writes from several nodes can be lost; leave out --io parallel",
            place->name, system.name);
    else if (system.is_unsafe && !quiet)
        fprintf(stderr, "%s: on %s the root does all the writing (--io root)\n", place->name,
                system.name);
    if (!place_can_reserve(place))
        cli_warn("the space of %s cannot be reserved on this file system, so a full disk would "
                 "show only during the run",
                 place->name);
}

Status announce(const Place *place, const Prepared *prepared, const Run *now, bool quiet,
                Arena *arena, Error *error) {
    const char *name = place->name;
    cli_warn_all(plan_warnings(prepared->manifest.plan));
    if (prepared->damaged > 0)
        cli_warn("%s has %zu damaged trial%s, which will be run again", name, prepared->damaged,
                 plural(prepared->damaged));
    if (prepared->damaged_keys)
        cli_warn("the key columns of %s were damaged, and have been written again", name);
    if (prepared->table.done > 0)
        TRY(warn_of_other_builds(name, prepared, now, arena, error));
    if (!trial_table_has_work(&prepared->table))
        return STATUS_OK;
    if (strchr(now->kernel, ','))
        cli_warn("the ranks use different CPU kernels (%s), so results can differ in their last "
                 "bits from rank to rank; OSPO_KERNEL chooses one for all",
                 now->kernel);
    warn_of_idle_cpus(prepared, now);
    tell_of_file_system(place, now, quiet);
    if (!quiet)
        tell_work(name, prepared, now);
    return STATUS_OK;
}
