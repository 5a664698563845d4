#include "cluster/launcher.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* -1 where it is not set. */
static long variable(const char *name) {
    const char *text = getenv(name);
    return text && *text ? strtol(text, NULL, 10) : -1;
}

static long given_rank(void) {
    static const char *const names[] = {"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK"};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++)
        if (variable(names[i]) >= 0)
            return variable(names[i]);
    return -1;
}

bool launcher_gave_later_rank(void) {
    return given_rank() > 0;
}

/* A batch script and an interactive shell are one process each, whatever their allocation. */
static long copies_started(void) {
    static const char *const sizes[] = {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE"};
    for (size_t i = 0; i < sizeof sizes / sizeof *sizes; i++)
        if (variable(sizes[i]) > 0)
            return variable(sizes[i]);
    if (getenv("SLURM_PTY_PORT"))
        return 1;
    if (variable("SLURM_STEP_NUM_TASKS") > 0)
        return variable("SLURM_STEP_NUM_TASKS");
    return variable("SLURM_PROCID") > 0 ? variable("SLURM_NTASKS") : 1;
}

/* The list reads as in "72(x2),36". */
size_t launcher_job_cpus(void) {
    size_t total = 0;
    for (const char *at = getenv("SLURM_JOB_CPUS_PER_NODE"); at; at = strchr(at, ',')) {
        char *end = NULL;
        const size_t cpus = strtoul(at + (*at == ','), &end, 10);
        total += cpus * (strncmp(end, "(x", 2) == 0 ? strtoul(end + 2, NULL, 10) : 1);
        at = end;
    }
    return total;
}

/* The library that is loaded, which need not be the one compiled against: many share an ABI. */
static bool mpi_is(const char *vendor) {
    char version[MPI_MAX_LIBRARY_VERSION_STRING] = "";
    MPI_Get_library_version(version, &(int){0});
    return strstr(version, vendor) != NULL;
}

/* Or one of its derivatives, whatever that calls itself. */
static bool is_open_mpi(void) {
#ifdef OPEN_MPI
    return true;
#else
    return false;
#endif
}

const char *launcher_pmi_plugins(void) {
    if (is_open_mpi())
        return "pmix";
    if (mpi_is("CRAY MPICH"))
        return "cray_shasta pmi2";
    const char *intel_library = mpi_is("Intel") ? getenv("I_MPI_PMI_LIBRARY") : NULL;
    if (intel_library && strstr(intel_library, "libpmi.so"))
        return "none"; /* PMI-1 goes to srun itself */
    bool has_pmix = intel_library ? strstr(intel_library, "libpmix") != NULL
                                  : dlsym(RTLD_DEFAULT, "PMIx_Init") != NULL;
    return has_pmix ? "pmix pmi2" : "pmi2";
}

Status launcher_check(int ranks, Error *error) {
    long copies = copies_started();
    /* Open MPI aborts where it is given no rank. Others may still find theirs, as over PMI-1. */
    bool may_connect = ranks == 0 && (!is_open_mpi() || given_rank() >= 0);
    if (copies <= 1 || ranks > 1 || may_connect)
        return STATUS_OK;
    if (variable("SLURM_LOCALID") > 0 || variable("MPI_LOCALRANKID") > 0)
        return FAIL(error, STATUS_BAD_INPUT, "%s", "");
    const char *plugins = launcher_pmi_plugins();
    return FAIL(error, STATUS_BAD_INPUT,
                "%ld copies were started by a launcher that does not connect them, so each is rank "
                "0 of 1; use 'srun --mpi=%.*s', or the mpiexec of the MPI that ospo was built with",
                copies, (int)strcspn(plugins, " "), plugins);
}

void launcher_tune_mpi(void) {
    const bool alone = given_rank() < 0 && copies_started() <= 1;
    /* A site's module may name Slurm's library. Intel MPI then aborts if no srun serves it. */
    const char *intel_library = getenv("I_MPI_PMI_LIBRARY");
    if (alone || (intel_library && strstr(intel_library, "libpmi2") && !getenv("PMI_FD")))
        unsetenv("I_MPI_PMI_LIBRARY");
    if (!is_open_mpi())
        return;
    /* ROMIO is used where the library has it, under whatever name, and otherwise ompio. */
    setenv("OMPI_MCA_io_ompio_priority", "1", 0);
    /* ompio needs some kind of shared file pointer, and its first choice hangs on the semaphore of
     * a killed job. */
    setenv("OMPI_MCA_sharedfp", "lockedfile", 0);
    long local = variable("OMPI_COMM_WORLD_LOCAL_SIZE");
    /* Looking for network hardware takes a quarter of a second, and one node needs none. */
    if (alone || (local > 0 && local == variable("OMPI_COMM_WORLD_SIZE")))
        setenv("OMPI_MCA_pml", "ob1", 0);
    if (alone) {
        setenv("OMPI_MCA_btl", "self", 0);
        setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
        /* Every such process would use the same folder, and remove it under the others. */
        setenv("OMPI_MCA_orte_create_session_dirs", "0", 0);
        /* Under a plain srun, or in its interactive shell, Open MPI would insist on a PMI server.
         */
        unsetenv("SLURM_NODELIST");
    }
}

/* The launcher, where it runs on this node; or 0. MPICH and Intel MPI put a proxy between. */
static pid_t launcher_process(void) {
    for (pid_t process = getppid();;) {
        char path[64], line[128] = "";
        snprintf(path, sizeof path, "/proc/%d/stat", (int)process);
        FILE *file = fopen(path, "re");
        if (!file)
            return 0;
        /* "PID (NAME) STATE PARENT ..." */
        const char *name_end = fgets(line, sizeof line, file) ? strrchr(line, ')') : NULL;
        fclose(file);
        if (strstr(line, "mpirun") || strstr(line, "mpiexec") || strstr(line, "terun"))
            return process;
        if (!name_end || !strstr(line, "(hydra_"))
            return 0;
        process = (pid_t)strtol(name_end + strlen(") S "), NULL, 10);
    }
}

int launcher_open_terminal(void) {
    if (isatty(STDERR_FILENO))
        return dup(STDERR_FILENO);
    struct stat about;
    const pid_t launcher = launcher_process();
    if (launcher == 0 || fstat(STDERR_FILENO, &about) != 0 || !S_ISFIFO(about.st_mode))
        return -1;
    char path[64];
    snprintf(path, sizeof path, "/proc/%d/fd/2", (int)launcher);
    if (stat(path, &about) != 0 || !S_ISCHR(about.st_mode))
        return -1;
    int terminal = open(path, O_WRONLY | O_NOCTTY | O_CLOEXEC);
    if (terminal < 0 || isatty(terminal))
        return terminal;
    close(terminal);
    return -1;
}
