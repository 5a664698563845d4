/* ospo run. Every rank goes through the same steps, and the root alone speaks. */
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#include "cli/cli.h"
#include "cli/duration.h"
#include "cli/run_output.h"
#include "cluster/launch.h"
#include "cluster/preparation.h"
#include "cluster/process.h"
#include "cluster/provenance.h"
#include "store/fill_copy.h"
#include "store/repeats.h"

typedef enum { IO_PARALLEL, IO_ROOT, IO_UNCHOSEN } Io;

typedef struct {
    const Arguments *arguments;
    Arena *arena;
    Arena held; /* the lock, which goes before MPI does */
    bool quiet;
    Io io;
    double start;
    Launch launch;

    /* On the root alone. */
    Run run;
    Place place;
    Preparation preparation;
    size_t ran; /* trials handed out */
} Job;

static Status read_flags(Job *job, Error *error) {
    size_t io = IO_UNCHOSEN;
    TRY(cli_flag_choice(job->arguments, "io", "parallel|root", &io, error));
    job->io = (Io)io;
    job->quiet = cli_flag(job->arguments, "quiet") != NULL;
    const char *limit = cli_flag(job->arguments, "time-limit");
    double seconds = 0;
    if (limit && !duration_parse(limit, &seconds))
        return FAIL(error, STATUS_BAD_INPUT,
                    "--time-limit must be a time above zero such as 90, 45m, 1h30m or 1:30:00, not "
                    "'%s'",
                    limit);
    if (limit)
        process_limit_time(seconds);
    return STATUS_OK;
}

static Status read_rerun(const Job *job, const Plan *plan, Selection **rerun, Error *error) {
    const char *text = cli_flag(job->arguments, "rerun");
    if (!text)
        return STATUS_OK;
    Names terms;
    TRY(selection_split(text, job->arena, &terms, error));
    TRY_AT(selection_parse(plan, terms, rerun, error), error, "--rerun ");
    return STATUS_OK;
}

/* The lock comes before the inputs, which may take a while, so that a second job is refused at
 * once.
 */
static Status prepare_on_root(Job *job, Error *error) {
    const Arguments *arguments = job->arguments;
    Plan *plan = NULL;
    Selection *rerun = NULL;
    TRY(plan_load(arguments->operand, arguments->overrides, job->arena, &plan, error));
    TRY(read_rerun(job, plan, &rerun, error));
    TRY(place_find(cli_flag(arguments, "output"), job->arena, &job->place, error));
    TRY(lock_acquire(&job->place, &job->held, &job->launch.holder, error));
    job->launch.root_writes_all =
        job->io == IO_UNCHOSEN ? place_file_system(&job->place).is_unsafe : job->io == IO_ROOT;
    snprintf(job->run.io, sizeof job->run.io, job->launch.root_writes_all ? "root" : "parallel");
    job->preparation.arena = job->arena;
    job->preparation.request =
        (PrepareRequest){.place = &job->place,
                         .plan = plan,
                         .rerun = rerun,
                         .run = &job->run,
                         .overwrite = cli_flag(arguments, "overwrite") != NULL,
                         .retry_failed = cli_flag(arguments, "retry-failed") != NULL};
    TRY(preparation_run(&job->preparation, error));
    return announce(&job->place, &job->preparation.prepared, &job->run, job->quiet, job->arena,
                    error);
}

static bool is_root(const Job *job) {
    return job->launch.world.rank == ROOT;
}

/* Collective. */
static bool root_finds(const Job *job, bool answer) {
    return world_reduce(is_root(job) && answer, MPI_MAX);
}

static Status run_pass(Job *job, const Place *place, Error *error) {
    Launch *launch = &job->launch;
    Prepared *prepared = &job->preparation.prepared;
    ProgressBar progress_bar = progress_bar_start(job->quiet || !is_root(job));
    launch->dispatcher = (Dispatcher){.manifest = &prepared->manifest,
                                      .table = &prepared->table,
                                      .run = (int32_t)prepared->runs.count - 1,
                                      .counts_costs = cli_flag(job->arguments, "timing") != NULL,
                                      .show = progress_bar_show,
                                      .user = &progress_bar};
    Status status = launch_pass(launch, place, job->arena, error);
    progress_bar_end(&progress_bar);
    launch->dispatcher.user = NULL;
    job->ran += launch->dispatcher.schedule.count;
    return status;
}

static Status run_new_trials(Job *job, TrialTable *table, Error *error) {
    TRY(run_pass(job, &job->place, error));
    Status status = STATUS_OK;
    if (is_root(job))
        status = repeats_update(&job->place, job->launch.manifest, REPEATS_NOT_DONE, table, error);
    return world_agree(&job->launch.world, status, error);
}

static Status fill_in_reports(Job *job, TrialTable *table, Error *error) {
    const Launch *launch = &job->launch;
    Status status = STATUS_OK;
    if (is_root(job))
        status = fill_copy_create(&job->place, launch->manifest, table, process_stop_flag(), error);
    TRY(world_agree(&launch->world, status, error));
    const Place copy = fill_copy_place(&job->place);
    if (root_finds(job, table->to_backfill > 0))
        TRY(run_pass(job, &copy, error));
    if (is_root(job))
        status = fill_copy_publish(&job->place, launch->manifest, table, error);
    return world_agree(&launch->world, status, error);
}

static Status run_what_is_left(Job *job, Error *error) {
    TrialTable *table = &job->preparation.prepared.table;
    if (!root_finds(job, trial_table_has_work(table)))
        return STATUS_OK;
    job->launch.manifest = &job->preparation.prepared.manifest;
    TRY(launch_start(&job->launch, job->arena, error));
    if (is_root(job) && job->launch.inputs.copies > 0)
        cli_warn("%d ranks each hold a copy of the inputs, %.0f MB, since their node could not "
                 "share one; /dev/shm needs that much room",
                 job->launch.inputs.copies, (double)job->launch.inputs.bytes / 1e6);
    if (root_finds(job, trial_table_left(table) > 0))
        TRY(run_new_trials(job, table, error));
    const bool may_fill = trial_table_left(table) == 0 && process_stop_cause() == 0;
    if (root_finds(job, may_fill && table->to_backfill > 0))
        TRY(fill_in_reports(job, table, error));
    return STATUS_OK;
}

static void print_costs(const Dispatcher *dispatcher) {
    const DispatchCosts *costs = &dispatcher->costs;
    double trials = (double)dispatcher->schedule.finished.trials;
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    fprintf(stderr,
            "timing: trials %.3f CPU s; root's main thread %.3f CPU s; root's memory %.0f MB\n",
            dispatcher->schedule.finished.seconds + dispatcher->schedule.timings.spent,
            costs->total_seconds, (double)usage.ru_maxrss * 1024 / 1e6);
    if (costs->batches > 0 && costs->outcomes > 0)
        fprintf(stderr, "timing: %.2f us per batch over %zu batches; %.3f us per trial over %zu\n",
                1e6 * costs->batch_seconds / (double)costs->batches, costs->batches,
                1e6 * (costs->outcome_seconds / (double)costs->outcomes +
                       costs->write_seconds / trials),
                costs->outcomes);
}

static Status report_stop(const Job *job, Error *error) {
    static const char *const causes[NSIG] = {[SIGALRM] = "at the time limit",
                                             [SIGUSR1] = "by SIGUSR1",
                                             [SIGTERM] = "by SIGTERM",
                                             [SIGINT] = "by SIGINT",
                                             [SIGHUP] = "by SIGHUP"};
    const char *cause = process_stop_cause() > 0 ? causes[process_stop_cause()] : "early";
    const TrialTable *table = &job->preparation.prepared.table;
    if (!job->launch.manifest)
        return FAIL(error, STATUS_STOPPED, "stopped %s, before %s was changed", cause,
                    job->place.name);
    return FAIL(error, STATUS_STOPPED,
                "stopped %s with %zu of %zu trials left; to resume, run the same command again%s",
                cause, trial_table_left(table) + table->to_backfill, table->trials,
                cli_flag(job->arguments, "overwrite") ? " without --overwrite"
                : cli_flag(job->arguments, "rerun")   ? " without --rerun"
                                                      : "");
}

static Status conclude(Job *job, Status status, Error *error) {
    const TrialTable *table = &job->preparation.prepared.table;
    const char *name = job->place.name;
    if (status == STATUS_STOPPED)
        return report_stop(job, error);
    const size_t ran = job->ran;
    if (ran > 0 && cli_flag(job->arguments, "timing"))
        print_costs(&job->launch.dispatcher);
    const bool cut_short =
        trial_table_left(table) > 0 || (table->to_backfill > 0 && process_stop_cause() != 0);
    if (status == STATUS_OK && cut_short)
        return report_stop(job, error);
    TRY(status);
    if (!job->quiet && ran > 0)
        fprintf(stderr, "%s: ran %zu trial%s in %s\n", name, ran, plural(ran),
                duration_format(wall_seconds() - job->start).text);
    else if (!job->quiet)
        fprintf(stderr, "%s: nothing is left to run\n", name);
    print_closing_table(job->place.path, &job->preparation.prepared.manifest, table, job->arena);
    if (table->to_backfill > 0)
        return FAIL(
            error, STATUS_FAILED,
            "the report of %zu trial%s could not be filled in: %s. They keep their results, and "
            "--rerun replaces those",
            table->to_backfill, plural(table->to_backfill), job->launch.dispatcher.unfilled.text);
    if (table->failed == 0)
        return STATUS_OK;
    return FAIL(error, STATUS_FAILED,
                "%zu of %zu trials failed; 'ospo status' lists them, and --retry-failed runs them "
                "again",
                table->failed, table->trials);
}

static Status run_together(Job *job, Status flags, Error *error) {
    const World *world = &job->launch.world;
    TRY(world_agree(world, flags, error));
    TRY(provenance_gather(world, job->arena, &job->run, error));
    TRY(world_agree(world, is_root(job) ? prepare_on_root(job, error) : STATUS_OK, error));
    return run_what_is_left(job, error);
}

static Status run(const Arguments *arguments, Arena *arena, Error *error) {
    process_catch_signals();
    Job job = {.arguments = arguments, .arena = arena, .start = wall_seconds()};
    Status flags = read_flags(&job, error);
    TRY(world_join(&job.launch.world, error));
    Status status = run_together(&job, flags, error);
    ospo_arena_free(&job.held);
    bool is_broken = status == STATUS_FAILED || status == STATUS_NO_MEMORY;
    /* mpirun kills every rank when one fails, and srun reports each that does. So the root alone
     * gives the exit status, and says all before any rank can exit. */
    status = is_root(&job) ? conclude(&job, status, error) : STATUS_OK;
    status = cli_report(status, error);
    bool thread_ended = compute_end(&job.launch.compute);
    if (is_broken) {
        world_barrier();
        _exit(EXIT_FAILED);
    }
    inputs_release(&job.launch.inputs);
    world_leave(&job.launch.world, (int)cli_exit_status(status));
    if (!thread_ended || job.preparation.is_abandoned)
        _exit((int)cli_exit_status(status));
    return status;
}

const Command run_command = {
    .name = "run",
    .summary = "run, resume or grow a sweep",
    .description =
        "Start it with mpirun or srun to use more than one core; see 'ospo doctor'. The same "
        "command\n"
        "resumes a sweep that was stopped or killed, on any number of ranks. With more seeds or\n"
        "other new values, it keeps the finished trials and runs only the new ones. With a new\n"
        "report, such as report.offline_bound=true, it fills that in.\n",
    .operand = "CONFIG",
    .takes_overrides = true,
    .is_collective = true,
    .flags =
        (const Flag[]){
            {"output", 'o', "FILE.h5", "the results file", true},
            {"overwrite", .help = "start afresh; replaces only a file that ospo wrote"},
            {"retry-failed", .help = "run the failed trials again"},
            {"rerun", .value = "KEY=VALUE,...",
             .help = "run the matching trials again, and keep the rest"},
            {"time-limit", .value = "TIME", .help = "stop, resumably, after 90, 45m or 1:30:00"},
            {"io", .value = "parallel|root",
             .help = "who writes (default root on NFS, SMB and FUSE)"},
            {"quiet", 'q', .help = "show no progress"},
            {"timing", .help = "report what dispatch cost the root"},
            {0},
        },
    .run = run,
};
