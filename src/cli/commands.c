/* The table of commands, their help, and the way from main to one of them. */
#include <stdio.h>
#include <string.h>

#include "cli/cli.h"
#include "cluster/blas_library.h"
#include "cluster/launcher.h"
#include "cluster/process.h"
#include "commit.h"
#include "data/readers/hdf5_library.h"

static const Command *const commands[] = {
    &run_command,   &plan_command,     &status_command,  &export_command, &verify_command,
    &trial_command, &generate_command, &options_command, &doctor_command, NULL,
};

static void print_overview(FILE *stream) {
    fputs("Usage: ospo COMMAND [ARGUMENTS]\n\n"
          "Runs sweeps of online predict-then-optimize trials over MPI into one HDF5 file.\n\n"
          "Commands:\n",
          stream);
    for (const Command *const *command = commands; *command; command++)
        fprintf(stream, "  %-10s%s\n", (*command)->name, (*command)->summary);
    fputs("\nFlags:\n"
          "  -h, --help     show this help; after a command, show that command's\n"
          "      --version  show the version\n\n"
          "Example:\n"
          "  mpirun -n 2 ospo run configs/knapsack.yaml -o knapsack.h5 seed=1..10\n\n"
          "For tables, figures and reports of the results, see 'ospo-analyze --help'.\n\n"
          "Exit status: 0 complete; 1 a run-time failure or failed trials; 2 bad usage or input;\n"
          "75 stopped early and resumable.\n",
          stream);
}

static void print_flag(const Flag *flag) {
    char form[64];
    snprintf(form, sizeof form, "--%s %s", flag->name, flag->value ? flag->value : "");
    if (flag->letter)
        printf("  -%c, %-21s %s\n", flag->letter, form, flag->help);
    else
        printf("      %-21s %s\n", form, flag->help);
}

static void print_help(const Command *command) {
    printf("Usage: ospo %s", command->name);
    if (command->operand)
        printf(" %s", command->operand);
    for (const Flag *flag = command->flags; flag && flag->name; flag++) {
        if (flag->required && flag->letter)
            printf(" -%c %s", flag->letter, flag->value);
        else if (flag->required)
            printf(" --%s %s", flag->name, flag->value);
    }
    printf("%s%s\n\nospo %s: %s.\n", command->takes_overrides ? " [KEY=VALUE ...]" : "",
           command->flags ? " [FLAGS]" : "", command->name, command->summary);
    if (command->description)
        printf("\n%s", command->description);
    if (command->takes_overrides)
        fputs("\nKEY=VALUE overrides the config: commas make an axis (horizon=500,1000), two dots a"
              " range\n(seed=1..40), brackets a vector (resources.upper=[10,20,30]). See 'ospo "
              "options'.\nmethod=NAME,... and case=NAME,... pick among the config's methods and "
              "cases.\n",
              stdout);
    fputs("\nFlags:\n", stdout);
    for (const Flag *flag = command->flags; flag && flag->name; flag++)
        print_flag(flag);
    print_flag(&(Flag){"help", 'h', .help = "show this help"});
}

static bool is_help(const char *word) {
    return strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0;
}

static Status find_command(const char *name, const Command **found, Error *error) {
    for (const Command *const *command = commands; *command; command++) {
        if (strcmp((*command)->name, name) == 0) {
            *found = *command;
            return STATUS_OK;
        }
    }
    return FAIL(error, STATUS_BAD_INPUT, "unknown command '%s'; see 'ospo --help'", name);
}

static Status dispatch(int argc, char **argv, Arena *arena, Error *error) {
    if (argc < 2) {
        print_overview(stderr);
        return STATUS_BAD_INPUT;
    }
    if (strcmp(argv[1], "--version") == 0) {
        printf("ospo %s (commit %s)\n", OSPO_VERSION, OSPO_COMMIT);
        return STATUS_OK;
    }
    bool wants_help = is_help(argv[1]) || strcmp(argv[1], "help") == 0;
    if (wants_help && argc == 2) {
        print_overview(stdout);
        return STATUS_OK;
    }
    /* Under mpirun every rank finds the same fault in the usage, and rank 0 tells of it. */
    bool is_silent = launcher_gave_later_rank();
    const Command *command = NULL;
    if (find_command(argv[wants_help ? 2 : 1], &command, error) != STATUS_OK)
        return is_silent ? STATUS_OK : error->status;
    is_silent &= command->is_collective;
    for (int at = 2; at < argc && strcmp(argv[at], "--") != 0; at++)
        wants_help |= is_help(argv[at]);
    if (wants_help) {
        if (!is_silent)
            print_help(command);
        return STATUS_OK;
    }
    Arguments arguments;
    if (cli_parse(command, argc - 1, argv + 1, arena, &arguments, error) != STATUS_OK)
        return is_silent ? STATUS_OK : error->status;
    return command->run(&arguments, arena, error);
}

int cli_main(int argc, char **argv) {
    blas_limit_process();
    process_keep_freed_memory();
    hdf5_start();
    SCOPED Arena arena = {0};
    Error error = {0};
    Status status = cli_report(dispatch(argc, argv, &arena, &error), &error);
    return (int)cli_exit_status(status);
}
