/* posix_spawn shares the rank's memory until the exec, and runs no fork handlers. So it is safe
 * after MPI_Init, where a fork would touch the pages that the network has pinned. */
#include "plugin/spawn.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { FIRST_END = 3, PIPE_BYTES = 1 << 20 };

/* It first takes the working folder off the path, where a user's signal.py would hide Python's. */
static const char LOADER[] = "import sys; sys.path[:] = filter(None, sys.path); "
                             "s = open(3, 'rb', closefd=False).read(int(sys.argv[1])); "
                             "s = s.decode().split('\\0'); sources = dict(zip(s[::2], s[1::2])); "
                             "exec(sources['_bootstrap']); run(sources)  # ospo";

/* A rank has one core, and a trial's bits must not depend on the order of a set of strings. */
static char *const SETTINGS[] = {
    "OMP_NUM_THREADS=1",        "OPENBLAS_NUM_THREADS=1",   "MKL_NUM_THREADS=1",
    "BLIS_NUM_THREADS=1",       "NUMEXPR_NUM_THREADS=1",    "NUMBA_NUM_THREADS=1",
    "RAYON_NUM_THREADS=1",      "POLARS_MAX_THREADS=1",     "LOKY_MAX_CPU_COUNT=1",
    "TF_NUM_INTRAOP_THREADS=1", "TF_NUM_INTEROP_THREADS=1", "PYTHONHASHSEED=0",
};
enum { SETTING_COUNT = sizeof SETTINGS / sizeof *SETTINGS };

/* With these, a library that starts MPI would take the child for its rank. */
static const char *const LAUNCHER_PREFIXES[] = {"OMPI_",  "PMI_",  "PMIX_",
                                                "HYDRA_", "PALS_", "SLURM_NODELIST="};

const char *spawn_interpreter(void) {
    const char *named = getenv("OSPO_PYTHON");
    return named && *named ? named : "python3";
}

static bool is_passed_on(const char *entry) {
    for (size_t at = 0; at < SETTING_COUNT; at++)
        if (strncmp(entry, SETTINGS[at], strcspn(SETTINGS[at], "=") + 1) == 0)
            return false;
    for (size_t at = 0; at < sizeof LAUNCHER_PREFIXES / sizeof *LAUNCHER_PREFIXES; at++)
        if (strncmp(entry, LAUNCHER_PREFIXES[at], strlen(LAUNCHER_PREFIXES[at])) == 0)
            return false;
    return true;
}

static char **child_environment(Arena *arena) {
    size_t count = 0, kept = 0;
    while (environ[count])
        count++;
    char **entries = NEW(arena, char *, count + SETTING_COUNT + 1);
    for (size_t at = 0; entries && at < count + SETTING_COUNT; at++)
        if (at >= count || is_passed_on(environ[at]))
            entries[kept++] = at < count ? environ[at] : SETTINGS[at - count];
    return entries;
}

/* Sets the rank's ends, and the child's, which lie past the descriptors that they are to become. */
static bool open_ends(int *own, int *theirs) {
    for (Pipe end = 0; end < PIPES; end++) {
        int pair[2];
        if (pipe2(pair, O_CLOEXEC) != 0)
            return false;
        const bool writes = end == PIPE_REQUESTS || end == PIPE_LIFELINE;
        own[end] = pair[writes];
        theirs[end] = fcntl(pair[!writes], F_DUPFD_CLOEXEC, FIRST_END + PIPES);
        close(pair[!writes]);
        if (theirs[end] < 0 || fcntl(own[end], F_SETFL, O_NONBLOCK) != 0)
            return false;
    }
    /* A history, or a generator's instance, then goes in one write. */
    fcntl(own[PIPE_REQUESTS], F_SETPIPE_SZ, PIPE_BYTES);
    fcntl(own[PIPE_REPLIES], F_SETPIPE_SZ, PIPE_BYTES);
    return true;
}

/* What it prints goes to stderr, since stdout may be a CSV or a config. The signals that stop a
 * sweep stay blocked until it has made them harmless: a scheduler sends them to every process of a
 * job, and the child's death would be taken for a failed trial. */
static int start(const int *theirs, char *const *words, char *const *environment, pid_t *pid) {
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_adddup2(&actions, STDERR_FILENO, STDOUT_FILENO);
    for (int end = 0; end < PIPES; end++)
        posix_spawn_file_actions_adddup2(&actions, theirs[end], FIRST_END + end);
    sigset_t blocked;
    sigfillset(&blocked);
    sigdelset(&blocked, SIGCHLD);
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setsigmask(&attributes, &blocked);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETPGROUP);
    const int result = posix_spawnp(pid, words[0], &actions, &attributes, words, environment);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
    return result;
}

/* The pipe's signal for "ready" becomes a SIGKILL. That works however the rank dies, and whatever
 * the child is stuck in, and it takes the child's own children too. */
static void tie(int lifeline, pid_t group) {
    fcntl(lifeline, F_SETOWN, -group);
    fcntl(lifeline, F_SETSIG, SIGKILL);
    fcntl(lifeline, F_SETFL, O_ASYNC);
}

static void close_all(const int *descriptors, size_t count) {
    for (size_t at = 0; at < count; at++)
        if (descriptors[at] >= 0)
            close(descriptors[at]);
}

void spawn_close(const Spawned *spawned) {
    close_all(spawned->ends, PIPES);
    close_all(&spawned->spare, 1);
}

Status spawn_python(size_t source_size, Spawned *spawned, Error *error) {
    Spawned made = {.ends = {-1, -1, -1, -1}};
    int theirs[PIPES] = {-1, -1, -1, -1};
    char size[24];
    snprintf(size, sizeof size, "%zu", source_size);
    const char *words[] = {spawn_interpreter(), "-u", "-c", LOADER, size, NULL};
    SCOPED Arena scratch = {0};
    char **environment = child_environment(&scratch);
    int result = ENOMEM;
    if (environment)
        result = open_ends(made.ends, theirs)
                     ? start(theirs, (char *const *)words, environment, &made.pid)
                     : errno;
    if (result == 0)
        tie(theirs[PIPE_LIFELINE], made.pid);
    made.spare = theirs[PIPE_REQUESTS];
    close_all(theirs + 1, PIPES - 1);
    if (result != 0) {
        spawn_close(&made);
        return FAIL(error, STATUS_FAILED,
                    "cannot start %s for a plug-in: %s; name a Python with NumPy in OSPO_PYTHON",
                    words[0], strerror(result));
    }
    *spawned = made;
    return STATUS_OK;
}
